//! CRLs, indexed by issuer.

use alloc::collections::BTreeMap;
use alloc::sync::Arc;

use crate::base::error::Result;
use crate::base::limits;
use crate::base::prelude::*;
use crate::x509::{Crl, Name};

/// CRLs, by the normal form of their issuer.
#[derive(Clone, Default)]
pub struct CrlStore {
    by_issuer: BTreeMap<Vec<u8>, Vec<Arc<Crl>>>,
    count: usize,
}

impl CrlStore {
    pub const EMPTY: Self = Self { by_issuer: BTreeMap::new(), count: 0 };

    pub fn add(&mut self, crl: &Arc<Crl>) -> Result<()> {
        limits::VERIFIER_OBJECTS.check(self.count + 1)?;
        self.by_issuer.entry(crl.issuer.key().to_vec()).or_default().push(Arc::clone(crl));
        self.count += 1;
        Ok(())
    }

    pub fn named(&self, issuer: &Name) -> &[Arc<Crl>] {
        self.by_issuer.get(issuer.key()).map_or(&[], Vec::as_slice)
    }

    pub fn iter(&self) -> impl Iterator<Item = &Arc<Crl>> {
        self.by_issuer.values().flatten()
    }

    pub fn len(&self) -> usize {
        self.count
    }

    pub fn is_empty(&self) -> bool {
        self.count == 0
    }
}

/// The CRLs of one verification: the verifier's, and the request's.
#[derive(Clone, Copy)]
pub struct Crls<'a>(pub [&'a CrlStore; 2]);

impl<'a> Crls<'a> {
    pub fn is_empty(self) -> bool {
        self.0.iter().all(|store| store.is_empty())
    }

    pub fn iter(self) -> impl Iterator<Item = &'a Arc<Crl>> {
        self.0.into_iter().flat_map(CrlStore::iter)
    }

    pub fn named(self, issuer: &Name) -> impl Iterator<Item = &'a Arc<Crl>> + use<'a> {
        self.0.map(|store| store.named(issuer)).into_iter().flatten()
    }
}
