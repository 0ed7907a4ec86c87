//! Certificates, indexed by subject.

use alloc::collections::BTreeMap;
use alloc::sync::Arc;

use once_cell::race::OnceBox;

use crate::base::error::Result;
use crate::base::limits;
use crate::base::prelude::*;
use crate::x509::{Anchor, Certificate, Name};

/// A certificate of a pool.
#[derive(Clone)]
enum Member {
    Parsed(Arc<Certificate>),
    FromFile(Arc<Anchor>),
}

impl Member {
    /// The bytes of the certificate, and of its trust settings.
    fn identity(&self) -> (&[u8], &[u8]) {
        match self {
            Self::Parsed(certificate) => (certificate.der(), &certificate.trust.der),
            Self::FromFile(anchor) => (&anchor.der, &anchor.trust.der),
        }
    }

    fn certificate(&self) -> Option<&Arc<Certificate>> {
        match self {
            Self::Parsed(certificate) => Some(certificate),
            Self::FromFile(anchor) => anchor.certificate(),
        }
    }
}

/// The members with one subject.
#[derive(Clone, Default)]
struct Namesakes {
    /// In the order of their adding, which is the order in which they are tried.
    members: Vec<Member>,
    /// Indices into `members`, in the order of their identities, so that a repeat is found quickly.
    sorted: Vec<usize>,
    /// Those that parse. Worked out when the name is first looked up.
    usable: OnceBox<Vec<Arc<Certificate>>>,
}

impl Namesakes {
    fn usable(&self) -> &[Arc<Certificate>] {
        self.usable
            .get_or_init(|| Box::new(self.members.iter().filter_map(Member::certificate).cloned().collect()))
    }
}

/// Certificates, by the normal form of their subject. Copies share the index until one of them changes.
#[derive(Clone, Default)]
pub struct Pool {
    by_subject: Arc<BTreeMap<Vec<u8>, Namesakes>>,
    count: usize,
}

impl Pool {
    pub fn add(&mut self, certificate: &Arc<Certificate>) -> Result<()> {
        self.insert(&certificate.subject, Member::Parsed(Arc::clone(certificate))).map(drop)
    }

    /// Leaves it unparsed. Says whether it was taken: a repeat is not, nor one with no readable subject.
    pub fn add_from_file(&mut self, anchor: &Arc<Anchor>) -> Result<bool> {
        anchor
            .subject
            .as_ref()
            .map_or(Ok(false), |subject| self.insert(subject, Member::FromFile(Arc::clone(anchor))))
    }

    fn insert(&mut self, subject: &Name, member: Member) -> Result<bool> {
        let namesakes = Arc::make_mut(&mut self.by_subject).entry(subject.key().to_vec()).or_default();
        let Namesakes { members, sorted, usable } = namesakes;
        let Err(place) = sorted.binary_search_by_key(&member.identity(), |known| members[*known].identity())
        else {
            return Ok(false);
        };
        limits::VERIFIER_OBJECTS.check(self.count + 1)?;
        sorted.insert(place, members.len());
        members.push(member);
        *usable = OnceBox::new();
        self.count += 1;
        Ok(true)
    }

    pub fn len(&self) -> usize {
        self.count
    }

    pub fn named(&self, subject: &Name) -> &[Arc<Certificate>] {
        self.by_subject.get(subject.key()).map_or(&[], Namesakes::usable)
    }

    pub fn iter(&self) -> impl Iterator<Item = &Arc<Certificate>> {
        self.by_subject.values().flat_map(Namesakes::usable)
    }

    /// The certificates with the same subject and key as this one, itself included.
    pub fn copies_of<'a>(&'a self, certificate: &Certificate) -> impl Iterator<Item = &'a Arc<Certificate>> {
        self.named(&certificate.subject).iter().filter(|known| known.certifies_same(certificate))
    }

    pub fn contains(&self, certificate: &Certificate) -> bool {
        self.by_subject.get(certificate.subject.key()).is_some_and(|Namesakes { members, sorted, .. }| {
            sorted.binary_search_by_key(&&certificate.der()[..], |known| members[*known].identity().0).is_ok()
        })
    }
}
