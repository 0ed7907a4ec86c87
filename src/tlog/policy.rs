//! Whom a caller trusts (C2SP tlog-policy). Sigsum's policies have the same grammar, with 64 hex digits
//! in place of each verifier key.
//!
//! ```text
//! log KEY [URL]
//! witness NAME KEY [URL]
//! group NAME (all | any | K) MEMBER...
//! quorum (NAME | none)
//! ```

use super::key::{Key, Kind};
use crate::base::error::{Result, Within};
use crate::base::fingerprint::Fingerprint;
use crate::base::prelude::*;
use crate::base::text::{from_hex, quote};
use crate::base::{features, limits};
use crate::crypto::same_key;
use crate::merkle::note::parse_decimal;

/// A witness or a group. The two share one space of names, which is local to the policy.
#[derive(Clone)]
pub(super) struct Member {
    pub name: Vec<u8>,
    pub rule: Rule,
    is_in_group: bool,
}

#[derive(Clone)]
pub(super) enum Rule {
    Witness(Key),
    /// The members are indices, each below the group's own.
    Group {
        needed: usize,
        members: Vec<usize>,
    },
}

/// The logs, the witnesses and the quorum, with the caller's options.
#[derive(Clone, Default)]
pub struct Policy {
    pub(super) logs: Vec<Key>,
    /// In the order of the file.
    pub(super) members: Vec<Member>,
    /// `None` for `quorum none`.
    quorum: Option<usize>,
    /// Whether the keys are in Sigsum's form; `None` while there is no key.
    pub(super) is_sigsum: Option<bool>,
    /// The origin of the logs, where that is not their key's name.
    pub origin: Option<String>,
    /// In seconds.
    pub greatest_age: Option<u32>,
    pub(super) submitters: Vec<Key>,
}

/// A key counts once, whatever it is called: an Ed25519 cosignature does not cover the name.
fn is_same(one: &Key, other: &Key) -> bool {
    one.bytes == other.bytes || same_key(&one.bytes, &other.bytes)
}

impl Policy {
    pub fn parse(file: &[u8]) -> Result<Self> {
        features::TLOG.require()?;
        limits::WITNESS_POLICY_BYTES.check(file.len())?;
        let (mut policy, mut has_quorum) = (Self::default(), false);
        // The grammar has no CR and no byte-order mark, but a policy is the user's own file.
        let file = file.strip_prefix(b"\xef\xbb\xbf").unwrap_or(file);
        for (number, line) in (1..).zip(file.split(|byte| *byte == b'\n')) {
            let line = line.strip_suffix(b"\r").unwrap_or(line);
            policy.add_line(line, &mut has_quorum).within(format_args!("line {number} of the policy"))?;
        }
        ensure!(
            has_quorum,
            Malformed,
            "the policy has no quorum line; write \"quorum none\" to ask for no witness"
        );
        Ok(policy)
    }

    fn add_line(&mut self, line: &[u8], has_quorum: &mut bool) -> Result<()> {
        let is_text = line.iter().all(|byte| *byte == b'\t' || !byte.is_ascii_control());
        ensure!(is_text, Malformed, "it has a control character; save the file as UTF-8");
        let fields: Vec<_> =
            line.split(|byte| b" \t".contains(byte)).filter(|field| !field.is_empty()).collect();
        if fields.first().is_none_or(|first| first.starts_with(b"#")) {
            return Ok(());
        }
        let is_comment = |url: &[&[u8]]| url.first().is_some_and(|first| first.starts_with(b"#"));
        match fields[..] {
            [b"log", key, ref url @ ..] if url.len() < 2 && !is_comment(url) => self.add_log(key),
            [b"witness", name, key, ref url @ ..] if url.len() < 2 && !is_comment(url) => {
                self.add_witness(name, key)
            }
            [b"group", name, needed, ref members @ ..] => self.add_group(name, needed, members),
            [b"quorum", name] => {
                ensure!(!core::mem::replace(has_quorum, true), Malformed, "it is a second quorum line");
                self.quorum = (name != b"none").then(|| self.find(name)).transpose()?;
                Ok(())
            }
            [b"log" | b"witness" | b"group" | b"quorum", ..] => {
                bail!(Malformed, "it has too few or too many fields; a comment needs a line of its own")
            }
            _ => bail!(Malformed, "it does not start with log, witness, group or quorum"),
        }
    }

    /// `ed25519` is the kind that an Ed25519 key has in this place.
    fn read_key(&mut self, field: &[u8], ed25519: Kind) -> Result<Key> {
        let text = str::from_utf8(field).map_err(|_| error!(Malformed, "the key is not UTF-8"))?;
        let raw = from_hex(text).filter(|raw| raw.len() == 32);
        let is_sigsum = *self.is_sigsum.get_or_insert(raw.is_some());
        ensure!(
            is_sigsum == raw.is_some(),
            Malformed,
            "the policy mixes Sigsum's keys, in hex, with named ones"
        );
        raw.map_or_else(|| Key::from_vkey(text), |raw| Key::from_raw(ed25519, &raw))
    }

    fn add_log(&mut self, field: &[u8]) -> Result<()> {
        limits::WITNESS_POLICY_ITEMS.check(self.logs.len() + 1)?;
        let key = self.read_key(field, Kind::Ed25519Log)?;
        ensure!(key.kind != Kind::Ed25519Witness, Malformed, "the key has type 4, which is a witness's");
        ensure!(
            !self.logs.iter().any(|known| is_same(known, &key)),
            Malformed,
            "an earlier log has the same key"
        );
        self.logs.push(key);
        Ok(())
    }

    fn add_witness(&mut self, name: &[u8], field: &[u8]) -> Result<()> {
        let key = self.read_key(field, Kind::Ed25519Witness)?;
        ensure!(
            matches!(key.kind, Kind::Ed25519Witness | Kind::MlDsa44),
            Malformed,
            "the key has type {}, which is a log's; a witness's has type 4 or 6",
            key.kind as u8
        );
        ensure!(
            !self.witnesses().any(|(_, known)| is_same(known, &key)),
            Malformed,
            "an earlier witness has the same key"
        );
        self.define(name, Rule::Witness(key))
    }

    fn add_group(&mut self, name: &[u8], needed: &[u8], names: &[&[u8]]) -> Result<()> {
        let mut members = Vec::new();
        for name in names {
            let index = self.find(name)?;
            let was_in_group = core::mem::replace(&mut self.members[index].is_in_group, true);
            ensure!(!was_in_group, Malformed, "{} is a member twice, and would count twice", quote(name));
            members.push(index);
        }
        let needed = match needed {
            b"all" => Some(members.len()),
            b"any" => Some(1),
            _ => {
                str::from_utf8(needed).ok().and_then(parse_decimal).and_then(|number| number.try_into().ok())
            }
        };
        let Some(needed) = needed.filter(|needed| (1..=members.len()).contains(needed)) else {
            bail!(Malformed, "a group has members, and needs all, any, or a number from 1 to their count");
        };
        self.define(name, Rule::Group { needed, members })
    }

    fn define(&mut self, name: &[u8], rule: Rule) -> Result<()> {
        limits::WITNESS_POLICY_ITEMS.check(self.members.len() + 1)?;
        ensure!(name != b"none" && self.find(name).is_err(), Malformed, "the name {} is taken", quote(name));
        self.members.push(Member { name: name.into(), rule, is_in_group: false });
        Ok(())
    }

    fn find(&self, name: &[u8]) -> Result<usize> {
        let found = self.members.iter().position(|member| member.name == name);
        found.ok_or_else(|| error!(Malformed, "no earlier line defines {}", quote(name)))
    }

    /// Covers the witnesses and the quorum.
    pub fn fingerprint(&self) -> Fingerprint {
        let with_number = |print: Fingerprint, number: &usize| print.with((*number as u64).to_be_bytes());
        let start = self.quorum.iter().fold(Fingerprint::new(), with_number);
        self.members.iter().fold(start, |print, member| match &member.rule {
            Rule::Witness(key) => print.with("witness").with(&key.name).with(&key.bytes),
            Rule::Group { needed, members } => {
                [needed].into_iter().chain(members).fold(print.with("group"), with_number)
            }
        })
    }

    /// Each with its index among the members.
    pub fn witnesses(&self) -> impl Iterator<Item = (usize, &Key)> {
        self.members.iter().enumerate().filter_map(|(index, member)| match &member.rule {
            Rule::Witness(key) => Some((index, key)),
            Rule::Group { .. } => None,
        })
    }

    /// `has_signed` is asked about each witness, by its index. The error names the groups that are short.
    pub fn check_quorum(&self, has_signed: &dyn Fn(usize) -> bool) -> Result<()> {
        // A group's members stand before it, so one pass decides.
        let mut is_met: Vec<bool> = Vec::new();
        for (index, member) in self.members.iter().enumerate() {
            is_met.push(match &member.rule {
                Rule::Witness(_) => has_signed(index),
                Rule::Group { needed, members } => {
                    members.iter().filter(|one| is_met[**one]).count() >= *needed
                }
            });
        }
        let Some(quorum) = self.quorum.filter(|quorum| !is_met[*quorum]) else { return Ok(()) };
        let (mut short, mut reasons) = (vec![quorum], Vec::new());
        while let Some(index) = short.pop() {
            let name = quote(&self.members[index].name);
            match &self.members[index].rule {
                Rule::Witness(_) if index == quorum => {
                    reasons.push(format!("the witness {name} has not cosigned"))
                }
                Rule::Witness(_) => {}
                Rule::Group { needed, members } => {
                    let present = members.iter().filter(|one| is_met[**one]).count();
                    reasons.push(format!("the group {name} has {present} of the {needed} that it needs"));
                    short.extend(members.iter().rev().filter(|one| !is_met[**one]));
                }
            }
        }
        bail!(Quorum, "too few witnesses have cosigned: {}", reasons.join("; "))
    }
}
