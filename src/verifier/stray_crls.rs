//! CRLs that stand among the roots. OpenSSL loads them from there, so their owner may count on them.

use crate::base::features;
use crate::base::findings::Finding;
use crate::base::prelude::*;
use crate::crypto::Hash;
use crate::input::{self, Kind};
use crate::platform::HashSet;
use crate::store::CrlStore;

/// A warning for each trust file with CRLs, and their hashes if they can be read.
#[derive(Default)]
pub struct StrayCrls(Vec<(Finding, Option<Vec<[u8; 32]>>)>);

impl StrayCrls {
    pub fn note(&mut self, name: &str, file: &[u8]) {
        let message = format!("{name} holds a CRL, which is not used unless it is also given as one");
        let hashes = |crls: Vec<input::Object>| crls.iter().map(|crl| Hash::sha256(&crl.der)).collect();
        // Firmware has no room for the comparison, and always warns.
        let hashes = features::STD.built.then(|| input::read(file, &[Kind::Crl]).ok().map(hashes)).flatten();
        self.0.push((Finding::new("crl-in-trust-file", message), hashes));
    }

    /// For the files with a CRL that is not among those `used`.
    pub fn warnings(&self, used: &CrlStore) -> impl Iterator<Item = Finding> {
        let used: Option<HashSet<_>> = (features::STD.built && !self.0.is_empty())
            .then(|| used.iter().map(|crl| Hash::sha256(&crl.signed.der)).collect());
        let is_used = move |hash| used.as_ref().is_some_and(|used| used.contains(hash));
        self.0
            .iter()
            .filter(move |(_, hashes)| !hashes.as_ref().is_some_and(|hashes| hashes.iter().all(&is_used)))
            .map(|(warning, _)| warning.clone())
    }
}
