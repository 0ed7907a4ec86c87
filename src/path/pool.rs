//! Certificates and CRLs, indexed by name.

use std::collections::HashMap;
use std::sync::Arc;

use crate::error::Result;
use crate::limits;
use crate::x509::{Certificate, Crl, Name};

pub struct Index<T> {
    by_name: HashMap<Vec<u8>, Vec<Arc<T>>>,
    count: usize,
}

impl<T> Default for Index<T> {
    fn default() -> Self {
        Self { by_name: HashMap::new(), count: 0 }
    }
}

impl<T> Clone for Index<T> {
    fn clone(&self) -> Self {
        Self { by_name: self.by_name.clone(), count: self.count }
    }
}

impl<T> Index<T> {
    fn insert(&mut self, name: &Name, object: &Arc<T>) -> Result<()> {
        limits::VERIFIER_OBJECTS.check(self.count + 1)?;
        self.by_name.entry(name.key().to_vec()).or_default().push(Arc::clone(object));
        self.count += 1;
        Ok(())
    }

    pub fn named(&self, name: &Name) -> &[Arc<T>] {
        match self.count {
            0 => &[],
            _ => self.by_name.get(name.key()).map_or(&[], Vec::as_slice),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.count == 0
    }
}

/// Certificates by subject.
pub type Pool = Index<Certificate>;

impl Pool {
    pub fn add(&mut self, certificate: &Arc<Certificate>) -> Result<()> {
        self.insert(&certificate.subject, certificate)
    }

    /// Every copy of this very certificate. Copies may differ in their trust settings.
    pub fn copies<'a>(&'a self, certificate: &Certificate) -> impl Iterator<Item = &'a Arc<Certificate>> {
        self.named(&certificate.subject).iter().filter(|known| known.der() == certificate.der())
    }

    pub fn contains(&self, certificate: &Certificate) -> bool {
        self.copies(certificate).next().is_some()
    }
}

/// CRLs by issuer.
pub type CrlStore = Index<Crl>;

impl CrlStore {
    pub fn add(&mut self, crl: &Arc<Crl>) -> Result<()> {
        self.insert(&crl.issuer, crl)
    }
}
