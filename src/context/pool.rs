//! Certificates and CRLs, indexed by name.

use alloc::collections::BTreeMap;
use alloc::sync::Arc;

use crate::error::Result;
use crate::limits;
use crate::prelude::*;
use crate::x509::{Certificate, Crl, Name};

/// Objects by the normal form of a name.
pub struct Index<T> {
    by_name: BTreeMap<Vec<u8>, Vec<Arc<T>>>,
    count: usize,
}

impl<T> Default for Index<T> {
    fn default() -> Self {
        Self::EMPTY
    }
}

impl<T> Clone for Index<T> {
    fn clone(&self) -> Self {
        Self { by_name: self.by_name.clone(), count: self.count }
    }
}

impl<T> Index<T> {
    pub const EMPTY: Self = Self { by_name: BTreeMap::new(), count: 0 };

    fn insert(&mut self, name: &Name, object: &Arc<T>) -> Result<()> {
        limits::VERIFIER_OBJECTS.check(self.count + 1)?;
        self.by_name.entry(name.key().to_vec()).or_default().push(Arc::clone(object));
        self.count += 1;
        Ok(())
    }

    pub fn named(&self, name: &Name) -> &[Arc<T>] {
        self.by_name.get(name.key()).map_or(&[], Vec::as_slice)
    }

    pub fn iter(&self) -> impl Iterator<Item = &Arc<T>> {
        self.by_name.values().flatten()
    }

    pub fn is_empty(&self) -> bool {
        self.count == 0
    }
}

/// Certificates by subject.
pub type Pool = Index<Certificate>;

impl Pool {
    pub fn add(&mut self, certificate: &Arc<Certificate>) -> Result<()> {
        let repeated =
            |known: &Arc<Certificate>| known.der() == certificate.der() && known.trust == certificate.trust;
        if self.named(&certificate.subject).iter().any(repeated) {
            return Ok(());
        }
        self.insert(&certificate.subject, certificate)
    }

    /// The certificates with the same subject and key as this one, itself included.
    pub fn copies_of<'a>(&'a self, certificate: &Certificate) -> impl Iterator<Item = &'a Arc<Certificate>> {
        self.named(&certificate.subject).iter().filter(|known| known.certifies_same(certificate))
    }

    pub fn contains(&self, certificate: &Certificate) -> bool {
        self.named(&certificate.subject).iter().any(|known| known.der() == certificate.der())
    }
}

/// CRLs by issuer.
pub type CrlStore = Index<Crl>;

impl CrlStore {
    pub fn add(&mut self, crl: &Arc<Crl>) -> Result<()> {
        self.insert(&crl.issuer, crl)
    }
}

/// What a verifier trusts and knows.
#[derive(Clone, Default)]
pub struct Store {
    pub anchors: Pool,
    pub intermediates: Pool,
    pub crls: CrlStore,
}

/// The CRLs of one verification: the verifier's, and the request's.
#[derive(Clone, Copy)]
pub struct Crls<'a>(pub [&'a CrlStore; 2]);

impl<'a> Crls<'a> {
    pub fn is_empty(self) -> bool {
        self.0.iter().all(|store| store.is_empty())
    }

    pub fn named(self, issuer: &Name) -> impl Iterator<Item = &'a Arc<Crl>> + use<'a> {
        self.0.map(|store| store.named(issuer)).into_iter().flatten()
    }
}
