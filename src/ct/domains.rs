//! The domains that a monitor watches for.

use super::summary::Summary;
use crate::base::error::{Result, Status, Within};
use crate::base::prelude::*;
use crate::base::text::quote;
use crate::base::{features, limits};
use crate::input;
use crate::platform::HashMap;

/// RFC 1035 2.3.4, as text.
const LONGEST_NAME: usize = 253;

/// A set of watched domains. A match costs one lookup for each label of a name, however many domains there
/// are.
#[derive(Default)]
pub struct Domains {
    /// In lower case, and with a NUL at the end for C.
    names: Vec<String>,
    /// Maps each domain to its index in `names`. The DNS root is the empty name.
    by_name: HashMap<Box<[u8]>, usize>,
    /// Maps a parent domain to its watched children, so that `*.a.test` finds `www.a.test`.
    by_parent: HashMap<Box<[u8]>, Vec<usize>>,
}

impl Domains {
    /// A dot at either end is dropped, so "." is every name.
    pub fn add(&mut self, domain: &str) -> Result<()> {
        features::CT.require()?;
        let name = domain.strip_suffix('.').unwrap_or(domain);
        let name = name.strip_prefix('.').unwrap_or(name).to_ascii_lowercase();
        let is_label = |label: &str| {
            !label.is_empty() && label.bytes().all(|c| c.is_ascii_alphanumeric() || c == b'-' || c == b'_')
        };
        ensure!(
            domain == "." || name.len() <= LONGEST_NAME && name.split('.').all(is_label),
            InvalidArgument,
            "{} is not a domain such as example.com; leave out a wildcard, and write other letters as xn--",
            quote(domain)
        );
        if !self.by_name.contains_key(name.as_bytes()) {
            limits::DOMAINS.check(self.names.len() + 1)?;
            let parent = name.split_once('.').map_or("", |(_, parent)| parent);
            self.by_parent.entry(parent.as_bytes().into()).or_default().push(self.names.len());
            self.by_name.insert(name.as_bytes().into(), self.names.len());
            self.names.push(if name.is_empty() { ".\0".into() } else { name + "\0" });
        }
        Ok(())
    }

    /// One on each line; `#` starts a comment.
    pub fn add_list(&mut self, bytes: &[u8]) -> Result<()> {
        features::CT.require()?;
        limits::INPUT_BYTES.check(bytes.len())?;
        let (text, mut any) = (input::decode_text(bytes)?, false);
        for (number, line) in
            (1..).zip(text.split(|c| *c == b'\n').flat_map(|line| line.trim_ascii().split(|c| *c == b'\r')))
        {
            let domain = line.split(|c| *c == b'#').next().unwrap_or_default().trim_ascii();
            if !domain.is_empty() {
                any = true;
                self.add(&String::from_utf8_lossy(domain))
                    .map_err(|error| error.recast(Status::InvalidArgument, Status::Malformed))
                    .within(format_args!("line {number}"))?;
            }
        }
        ensure!(any, Malformed, "the list has no domain");
        Ok(())
    }

    fn find(&self, name: &[u8]) -> Option<usize> {
        let name = name.strip_suffix(b".").unwrap_or(name);
        // Only the end of an overlong name can match a domain, so the buffer holds the longest domain and
        // the dots around it.
        let mut room = [0; LONGEST_NAME + 3];
        let end = &name[name.len().saturating_sub(room.len())..];
        let lower = &mut room[..end.len()];
        lower.copy_from_slice(end);
        lower.make_ascii_lowercase();

        let after_dots = (1..=lower.len()).filter(|start| lower[start - 1] == b'.');
        let mut suffixes =
            [0].into_iter().chain(after_dots).chain([lower.len()]).map(|start| &lower[start..]);
        suffixes.find_map(|suffix| self.by_name.get(suffix).copied()).or_else(|| self.covered_by(lower))
    }

    /// Finds a watched domain that a wildcard name covers. A partial wildcard such as `w*.a.test` counts:
    /// no CA may issue one, but OpenSSL accepts it.
    fn covered_by(&self, name: &[u8]) -> Option<usize> {
        let (label, parent) = name.split_at(name.iter().position(|c| *c == b'.')?);
        let (before, after) = label.split_at(label.iter().position(|c| *c == b'*')?);
        let covers = |index: &usize| {
            let own = self.names[*index].as_bytes().split(|c| *c == b'.').next();
            own.and_then(|own| own.strip_prefix(before)).is_some_and(|rest| rest.ends_with(&after[1..]))
        };
        self.by_parent.get(&parent[1..])?.iter().copied().find(covers)
    }

    /// A domain that one of the names equals, is below, or covers as a wildcard. It ends with a NUL.
    pub fn first_match(&self, summary: &Summary) -> Option<&str> {
        summary.names.iter().find_map(|name| self.find(name)).map(|index| self.names[index].as_str())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn matching_agrees_with_its_definition() {
        let mut random = fastrand::Rng::with_seed(19);
        let mut labels = |choices: &[&'static str]| -> Vec<&str> {
            (0..random.usize(1..5)).map(|_| choices[random.usize(..choices.len())]).collect()
        };
        for _ in 0..20_000 {
            let (domain, name) = (labels(&["a", "b", "ab"]), labels(&["a", "b", "ab", "*", "a*"]));
            let fits = name[0] == "*" || name[0] == "a*" && domain[0].starts_with('a');
            let covers = name.len() > 1 && fits && name[1..] == domain[1..];
            let mut domains = Domains::default();
            domains.add(&domain.join(".")).unwrap();
            for text in [name.join("."), name.join(".").to_uppercase() + "."] {
                assert_eq!(
                    domains.find(text.as_bytes()).is_some(),
                    covers || name.ends_with(&domain),
                    "{text} {domain:?}"
                );
            }
        }
    }

    #[test]
    fn a_name_of_any_length_is_below_its_domain() {
        let mut domains = Domains::default();
        domains.add_list(b"# Ours\r\n .A.test. # and below\r\n").unwrap();
        assert_eq!(domains.find(("x.".repeat(5000) + "a.test").as_bytes()), Some(0));
        assert_eq!(domains.find(("x".repeat(5000) + "a.test").as_bytes()), None);
        assert!(
            ["", "..", "*.a.test", "a..test", "b\u{fc}cher.test", "https://a.test"]
                .iter()
                .all(|bad| domains.add(bad).is_err())
        );
    }
}
