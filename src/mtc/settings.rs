//! What a caller says of Merkle Tree Certificates.

use alloc::collections::BTreeMap;
use core::ops::RangeInclusive;

use super::authority::Authority;
use super::entry::INDEX_BITS;
use super::id;
use crate::base::error::Result;
use crate::base::findings::Finding;
use crate::base::fingerprint::Fingerprint;
use crate::base::prelude::*;
use crate::base::text::quote;
use crate::base::{features, limits};
use crate::merkle::Hash;
use crate::tlog::Policy;

/// Draft -08 changed nothing that is sent, so this name serves it too.
const FORMAT: &str = "plants-07";

/// The entries from `start` up to `end`, which is not one of them, in one log of a CA.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Subtree {
    pub log: u16,
    pub start: u64,
    pub end: u64,
}

impl Subtree {
    /// It is not empty, and starts where a full tree of at least its size could.
    pub(super) fn is_valid(self) -> bool {
        self.log != 0
            && self.start < self.end
            && self.end < 1 << INDEX_BITS
            && self.start.is_multiple_of((self.end - self.start).next_power_of_two())
    }
}

/// What is known of one CA beside its certificate.
#[derive(Clone, Default)]
pub(super) struct Known {
    pub subtrees: BTreeMap<Subtree, Hash>,
    pub revoked: Vec<RangeInclusive<u64>>,
}

#[derive(Clone, Default)]
pub struct Settings {
    is_on: bool,
    pub(super) cosigners: Option<Policy>,
    /// By the CA's id.
    pub(super) known: BTreeMap<Vec<u8>, Known>,
    item_count: usize,
}

impl Settings {
    pub fn set_format(&mut self, format: &str) -> Result<()> {
        features::MTC.require()?;
        ensure!(format == FORMAT, InvalidArgument, "the only format is {FORMAT}, and not {}", quote(format));
        self.is_on = true;
        Ok(())
    }

    pub fn set_cosigners(&mut self, policy: &Policy) -> Result<()> {
        features::MTC.require()?;
        policy.require_form(false)?;
        ensure!(
            policy.greatest_age.is_none(),
            InvalidArgument,
            "a certificate's cosignatures have no time, so the policy can have no greatest age"
        );
        self.cosigners = Some(policy.clone());
        Ok(())
    }

    fn add_to(&mut self, authority: &str) -> Result<&mut Known> {
        features::MTC.require()?;
        self.item_count += 1;
        limits::VERIFIER_OBJECTS.check(self.item_count)?;
        Ok(self.known.entry(id::from_dotted(authority)?).or_default())
    }

    pub fn trust_subtree(&mut self, authority: &str, subtree: Subtree, hash: Hash) -> Result<()> {
        let known = self.add_to(authority)?;
        let Subtree { log, start, end } = subtree;
        ensure!(subtree.is_valid(), InvalidArgument, "log {log} can have no subtree from {start} to {end}");
        let is_same = *known.subtrees.entry(subtree).or_insert(hash) == hash;
        ensure!(is_same, InvalidArgument, "the subtree from {start} to {end} is trusted with another hash");
        Ok(())
    }

    pub fn revoke(&mut self, authority: &str, serials: RangeInclusive<u64>) -> Result<()> {
        let known = self.add_to(authority)?;
        ensure!(!serials.is_empty(), InvalidArgument, "the first serial number is above the last");
        known.revoked.push(serials);
        Ok(())
    }

    /// Whether such certificates are accepted. Settings that would go unused are refused.
    pub fn is_on(&self) -> Result<bool> {
        ensure!(
            self.is_on || (self.cosigners.is_none() && self.known.is_empty()),
            InvalidArgument,
            "cosigners, subtrees and revoked serial numbers need the format of Merkle Tree Certificates"
        );
        Ok(self.is_on)
    }

    /// A mistyped id would otherwise revoke nothing, in silence.
    pub fn warnings<'a>(&self, authorities: impl Iterator<Item = Authority<'a>>) -> Vec<Finding> {
        let ids: Vec<_> = authorities.map(|authority| authority.id).collect();
        let strangers = self.known.keys().filter(|id| !ids.contains(&&id[..]));
        let warn = |dotted| {
            let message = format!(
                "subtrees or revoked serial numbers are given for {dotted}, a CA that the verifier lacks"
            );
            Finding::new("setting-unused", message)
        };
        strangers.filter_map(|id| id::to_dotted(id)).map(warn).collect()
    }

    pub fn fingerprint(&self) -> Fingerprint {
        let Self { is_on: _, cosigners, known, item_count: _ } = self;
        let numbers = |numbers: &[u64]| {
            numbers.iter().fold(Fingerprint::new(), |print, number| print.with(number.to_be_bytes()))
        };
        let of_authority = |(id, Known { subtrees, revoked }): (&Vec<u8>, &Known)| {
            let subtrees = subtrees
                .iter()
                .map(|(tree, hash)| numbers(&[tree.log.into(), tree.start, tree.end]).with(hash));
            let revoked = revoked.iter().map(|range| numbers(&[*range.start(), *range.end()]));
            Fingerprint::new().with(id).with_set(subtrees).with_set(revoked)
        };
        Fingerprint::new()
            .with(FORMAT)
            .with_set(cosigners.iter().map(Policy::fingerprint))
            .with_set(known.iter().map(of_authority))
    }
}
