//! Name constraints: RFC 5280 4.2.1.10, and 6.1.3 (b) and (c).
//!
//! Each name is compared with the constraints of every CA above it, one CA at a time, so no
//! intersection of subtrees is ever computed. A name that cannot be compared is a rejection.

use alloc::borrow::Cow;

use super::domain;
use super::outcome::each;
use crate::asn1::oid::oid;
use crate::asn1::{Element, decode, tag};
use crate::base::error::{Error, Result};
use crate::base::limits::{Budget, weight};
use crate::base::prelude::*;
use crate::context::{Chain, Checked};
use crate::x509::constraints::NameConstraints;
use crate::x509::{Certificate, GeneralName, oids};

/// RFC 9598: an e-mail address outside ASCII, which e-mail constraints bind.
const UTF8_MAILBOX: &[u8] = oid!("1.3.6.1.5.5.7.8.9");

pub(super) fn check(chain: &Chain, budget: &mut Budget) -> Checked {
    let mut above: Vec<(&Certificate, NameConstraints)> = Vec::new();
    each(chain, |index, certificate| {
        if !above.is_empty() && (index == 0 || !certificate.is_self_issued()) {
            let subject_texts = subject_texts(certificate)?;
            let names = names_of(certificate, &subject_texts, index == 0)?;
            for (ca, constraints) in &above {
                names.iter().try_for_each(|name| check_name(name, constraints, ca, budget))?;
            }
        }
        if let Some(item) = certificate.signed.item(oids::NAME_CONSTRAINTS) {
            above.push((certificate, NameConstraints::parse(&item.value)?));
        }
        Ok(())
    })
}

/// The subject's e-mail addresses and common names, whatever their string type.
fn subject_texts(certificate: &Certificate) -> Result<Vec<(&[u8], Cow<'_, str>)>> {
    let mut texts = Vec::new();
    for attribute in certificate.subject.attributes() {
        match (attribute.oid, attribute.text()) {
            (oids::EMAIL_ADDRESS | oids::COMMON_NAME, Some(text)) => texts.push((attribute.oid, text)),
            (oids::EMAIL_ADDRESS | oids::COMMON_NAME, None) => {
                bail!(NameConstraint, "an e-mail address or common name in its subject is not text")
            }
            _ => {}
        }
    }
    Ok(texts)
}

fn names_of<'a>(
    certificate: &'a Certificate,
    subject_texts: &'a [(&[u8], Cow<str>)],
    is_leaf: bool,
) -> Result<Vec<GeneralName<'a>>> {
    let mut names = certificate.alt_names()?;
    for index in 0..names.len() {
        if let GeneralName::Other { type_id: UTF8_MAILBOX, value } = names[index] {
            let mailbox: Element = decode(value, "SmtpUTF8Mailbox")?;
            ensure!(mailbox.tag == tag::UTF8_STRING, Malformed, "SmtpUTF8Mailbox is not a UTF8String");
            names.push(GeneralName::Email(mailbox.value));
        }
    }
    // We never match a common name, but the application may.
    let common_name_counts = is_leaf && !names.iter().any(|name| matches!(name, GeneralName::Dns(_)));
    for (id, text) in subject_texts {
        let text = text.as_bytes();
        if *id == oids::EMAIL_ADDRESS {
            names.push(GeneralName::Email(text));
        } else if common_name_counts && passes_for_host(text) {
            names.push(GeneralName::Dns(domain::without_final_dot(text)));
        }
    }
    if !certificate.subject.is_empty() {
        names.push(GeneralName::Directory(certificate.subject.clone()));
    }
    Ok(names)
}

/// Whether careless software could take this common name for a host name: software that stops reading
/// at a NUL, and accepts a wildcard anywhere.
fn passes_for_host(common_name: &[u8]) -> bool {
    let start = common_name.iter().take_while(|c| **c != 0);
    let name: Vec<u8> = start.map(|c| if *c == b'*' { b'x' } else { *c }).collect();
    let name = domain::without_final_dot(&name);
    name.contains(&b'.') && domain::is_host_name(name)
}

fn check_name(
    name: &GeneralName,
    constraints: &NameConstraints,
    ca: &Certificate,
    budget: &mut Budget,
) -> Result<()> {
    budget.spend((constraints.permitted.len() + constraints.excluded.len()).saturating_mul(cost(name)))?;
    for base in &constraints.excluded {
        match relation(name, base) {
            Relation::OtherForm | Relation::Outside => {}
            Relation::Inside | Relation::Overlaps => {
                bail!(NameConstraint, "its name {name} is excluded by {ca}")
            }
            Relation::Unknown => return Err(incomparable(name, base, ca, "excludes")),
        }
    }
    let (mut is_constrained, mut unreadable) = (false, None);
    for base in &constraints.permitted {
        match relation(name, base) {
            Relation::Inside => return Ok(()),
            Relation::OtherForm => {}
            Relation::Outside | Relation::Overlaps => is_constrained = true,
            Relation::Unknown => unreadable = unreadable.or(Some(base)),
        }
    }
    if let Some(base) = unreadable {
        return Err(incomparable(name, base, ca, "permits"));
    }
    ensure!(!is_constrained, NameConstraint, "its name {name} is not among those that {ca} permits");
    Ok(())
}

/// The error for a name and a constraint that cannot be compared. It blames the name if that cannot be
/// compared even with a constraint that allows everything, and otherwise the constraint.
fn incomparable(name: &GeneralName, base: &GeneralName, ca: &Certificate, verb: &str) -> Error {
    let name_is_readable = match name {
        GeneralName::Dns(_) => relation(name, &GeneralName::Dns(b"")) == Relation::Inside,
        GeneralName::Email(_) => relation(name, &GeneralName::Email(b"")) == Relation::Inside,
        GeneralName::Uri(_) => relation(name, &GeneralName::Uri(b"")) == Relation::Inside,
        GeneralName::Ip(address) => matches!(address.len(), 4 | 16),
        GeneralName::Directory(name) => name.comparable,
        GeneralName::Other { .. } | GeneralName::Opaque { .. } => {
            return error!(
                NameConstraint,
                "{ca} {verb} names of the kind {base}, and constraints of that kind are not supported"
            );
        }
    };
    match name_is_readable {
        true => error!(
            NameConstraint,
            "{ca} {verb} {base}, a malformed constraint, so its name {name} cannot be checked"
        ),
        false => error!(
            NameConstraint,
            "its name {name} is malformed, and cannot be compared with {base}, which {ca} {verb}"
        ),
    }
}

fn cost(name: &GeneralName) -> usize {
    1 + match name {
        GeneralName::Email(text) | GeneralName::Dns(text) | GeneralName::Uri(text) => {
            text.len() / weight::TEXT_NAME_BYTES
        }
        GeneralName::Directory(name) => name.key().len() / weight::DIRECTORY_NAME_BYTES,
        _ => 0,
    }
}

/// Where a name lies with respect to one constraint.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Relation {
    /// The constraint is about another form of name.
    OtherForm,
    Inside,
    /// Only some readings of the name are inside, as with a wildcard that covers the constraint.
    Overlaps,
    Outside,
    /// The name or the constraint is malformed, or of a form that has no rule.
    Unknown,
}

impl From<bool> for Relation {
    fn from(inside: bool) -> Self {
        if inside { Self::Inside } else { Self::Outside }
    }
}

fn relation(name: &GeneralName, base: &GeneralName) -> Relation {
    use GeneralName::{Directory, Dns, Email, Ip, Opaque, Other, Uri};
    let known = match (name, base) {
        (Dns(name), Dns(base)) => dns(domain::without_final_dot(name), base),
        (Email(name), Email(base)) => email(name, base),
        (Uri(name), Uri(base)) => uri_host(name).and_then(|host| host_in(host, base)),
        (Ip(address), Ip(base)) => ip(address, base),
        (Directory(name), Directory(base)) => match name.is_within(base) {
            true => Some(Relation::Inside),
            false => (name.comparable && base.comparable).then_some(Relation::Outside),
        },
        (Other { type_id: a, .. }, Other { type_id: b, .. }) if a == b => None,
        (Opaque { tag: a, .. }, Opaque { tag: b, .. }) if a == b => None,
        _ => Some(Relation::OtherForm),
    };
    known.unwrap_or(Relation::Unknown)
}

fn dns(name: &[u8], base: &[u8]) -> Option<Relation> {
    let wildcard = name.strip_prefix(b"*.");
    domain::is_valid(wildcard.unwrap_or(name)).then_some(())?;
    if base.is_empty() || base[0] == b'.' {
        return within(name, base);
    }
    domain::is_valid(base).then_some(())?;
    if name.eq_ignore_ascii_case(base) || domain::is_below(name, base) {
        return Some(Relation::Inside);
    }
    let covers_base = wildcard
        .zip(domain::parent(base))
        .is_some_and(|(suffix, parent)| suffix.eq_ignore_ascii_case(parent));
    Some(if covers_base { Relation::Overlaps } else { Relation::Outside })
}

/// An empty constraint covers every host. ".example.com" covers the hosts below example.com, and
/// "example.com" that host alone.
fn within(host: &[u8], base: &[u8]) -> Option<Relation> {
    match base {
        [] => Some(Relation::Inside),
        [b'.', parent @ ..] => domain::is_valid(parent).then(|| domain::is_below(host, parent).into()),
        _ => domain::is_valid(base).then(|| host.eq_ignore_ascii_case(base).into()),
    }
}

fn host_in(host: &[u8], base: &[u8]) -> Option<Relation> {
    within(host, base).filter(|_| domain::is_host_name(host))
}

fn split_mailbox(address: &[u8]) -> Option<(&[u8], &[u8])> {
    let at = address.iter().position(|c| *c == b'@')?;
    let local = &address[..at];
    // Quoting gives one mailbox many spellings.
    let plain =
        !local.is_empty() && !local.iter().any(|c| c.is_ascii_control() || b" \"\\(),:;<>".contains(c));
    plain.then(|| (local, &address[at + 1..]))
}

fn email(name: &[u8], base: &[u8]) -> Option<Relation> {
    let (local, host) = split_mailbox(name)?;
    if !base.contains(&b'@') {
        return host_in(host, base);
    }
    let (base_local, base_host) = split_mailbox(base).filter(|(_, host)| domain::is_valid(host))?;
    Some(match host_in(host, base_host)? {
        Relation::Inside if local == base_local => Relation::Inside,
        // Case counts in the local part (RFC 5280 7.5), but most mail servers ignore it.
        Relation::Inside if local.eq_ignore_ascii_case(base_local) => Relation::Overlaps,
        _ => Relation::Outside,
    })
}

/// The host of a URI with an authority (RFC 3986 3.2).
fn uri_host(uri: &[u8]) -> Option<&[u8]> {
    let colon = uri.iter().position(|c| !c.is_ascii_alphanumeric() && !b"+-.".contains(c))?;
    let authority = uri[colon..].strip_prefix(b"://")?.split(|c| b"/?#".contains(c)).next()?;
    // URL parsers disagree about where the host is when these appear.
    let unambiguous = authority.iter().all(|c| c.is_ascii_graphic() && *c != b'\\')
        && authority.iter().filter(|c| **c == b'@').count() <= 1;
    let mut host_and_port = authority.rsplit(|c| *c == b'@').next()?.splitn(2, |c| *c == b':');
    let host = domain::without_final_dot(host_and_port.next()?);
    (unambiguous && host_and_port.all(|port| port.iter().all(u8::is_ascii_digit))).then_some(host)
}

fn ip(address: &[u8], base: &[u8]) -> Option<Relation> {
    let (4 | 16, 8 | 32) = (address.len(), base.len()) else {
        return None;
    };
    let (network, mask) = base.split_at(base.len() / 2);
    let bits = mask.iter().fold(0u128, |bits, byte| bits << 8 | u128::from(*byte)) << (128 - 8 * mask.len());
    (bits.leading_ones() == bits.count_ones()).then_some(())?;
    let same_prefix = address.iter().zip(network).zip(mask).all(|((a, n), m)| (a ^ n) & m == 0);
    Some((address.len() == network.len() && same_prefix).into())
}

#[cfg(test)]
mod tests {
    use super::Relation::{Inside, Outside, Overlaps, Unknown};
    use super::*;

    fn assert_relations(
        form: fn(&'static [u8]) -> GeneralName<'static>,
        rows: &[(&'static str, &'static str, Relation)],
    ) {
        for (name, base, expected) in rows {
            assert_eq!(
                relation(&form(name.as_bytes()), &form(base.as_bytes())),
                *expected,
                "{name} against {base}"
            );
        }
    }

    #[test]
    fn dns_names() {
        assert_relations(
            GeneralName::Dns,
            &[
                ("A.example.com", "example.COM", Inside),
                ("example.com", "example.com", Inside),
                ("example.com", ".example.com", Outside),
                ("badexample.com", "example.com", Outside),
                ("anything.org", "", Inside),
                ("*.example.com", "example.com", Inside),
                ("*.example.com", ".example.com", Inside),
                ("*.example.com", "secret.example.com", Overlaps),
                ("*.example.com", "a.secret.example.com", Outside),
                ("s*.example.com", "secret.example.com", Unknown),
                ("example.com.", "example.com", Inside),
                ("a.example.com.", ".example.com", Inside),
                ("example.com..", "example.com", Unknown),
                ("example.com", "example.com.", Unknown),
                ("evil.org\0.example.com", "example.com", Unknown),
            ],
        );
    }

    #[test]
    fn email_addresses() {
        assert_relations(
            GeneralName::Email,
            &[
                ("a@example.com", "example.com", Inside),
                ("a@mail.example.com", "example.com", Outside),
                ("a@mail.example.com", ".example.com", Inside),
                ("a@EXAMPLE.com", "a@example.com", Inside),
                ("A@example.com", "a@example.com", Overlaps),
                ("b@example.com", "a@example.com", Outside),
                ("\"a\"@example.com", "a@example.com", Unknown),
                ("a@evil.org@example.com", "example.com", Unknown),
            ],
        );
    }

    #[test]
    fn uris() {
        assert_relations(
            GeneralName::Uri,
            &[
                ("https://user@a.example.com:8443/x?y", ".example.com", Inside),
                ("https://example.com", ".example.com", Outside),
                ("https://evil.org/@example.com", "example.com", Outside),
                ("https://evil.org#@example.com", "example.com", Outside),
                ("https://evil.org\\@example.com", "example.com", Unknown),
                ("https://192.0.2.1/", "example.com", Unknown),
                ("urn:example.com", "example.com", Unknown),
            ],
        );
    }

    #[test]
    fn ip_addresses() {
        let network = [192, 0, 2, 0, 255, 255, 255, 128];
        assert_eq!(ip(&[192, 0, 2, 127], &network), Some(Inside));
        assert_eq!(ip(&[192, 0, 2, 128], &network), Some(Outside));
        assert_eq!(ip(&[0; 16], &[0; 8]), Some(Outside));
        assert_eq!(ip(&[192, 0, 2, 1], &[192, 0, 2, 0, 255, 0, 255, 0]), None);
        assert_eq!(ip(&[192, 0, 2], &network), None);
    }
}
