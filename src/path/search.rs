//! Depth-first search from a leaf to an anchor, with backtracking, under a work budget.
//!
//! Signatures are checked only once a candidate reaches an anchor, and from the top, so that a
//! stranger's keys cost next to nothing.

use std::collections::{HashMap, HashSet, VecDeque};
use std::sync::Arc;

use super::pool::Crls;
use super::validate::Stage;
use super::{CrlStore, Goal, Link, LinkCheck, Origin, Path, Store};
use crate::error::{Error, Result};
use crate::limits::{self, Budget};
use crate::x509::{Certificate, Name};

pub(super) type Chain<'a> = Vec<&'a Arc<Certificate>>;

/// The state of one verification, shared by every path that it looks for.
pub struct Search<'a> {
    pub(super) store: &'a Store,
    pub(super) crls: Crls<'a>,
    /// The certificates that came with the request.
    pub(super) offered: &'a [Arc<Certificate>],
    pub(super) link_check: &'a dyn LinkCheck,
    /// Links checked so far, by the addresses of issuer and signed object.
    links: HashMap<(usize, usize), Link>,
    pub(super) steps: Budget,
    link_budget: Budget,
    pub(super) comparisons: Budget,
    /// The CRL signers whose paths are being looked for, outermost first.
    pub(super) crl_signers: Vec<&'a Arc<Certificate>>,
}

/// The search for one path.
struct Attempt<'g> {
    goal: Goal<'g>,
    /// For a CRL signer, the anchor at which its path has to end (RFC 5280 6.3.3 (f)).
    anchor: Option<&'g Certificate>,
    best: Option<((Stage, usize), Path)>,
    finished: bool,
    /// How far each issuer name is from an anchor, worked out once there is a choice of issuers.
    distances: Option<HashMap<&'g [u8], usize>>,
    /// The addresses of certificates that lead nowhere and have been followed once, for the
    /// message. Without this, a mesh of CAs would be walked in every order.
    followed: HashSet<usize>,
}

impl Attempt<'_> {
    /// `None` if the certificate is known to lead to no anchor.
    fn distance(&self, certificate: &Certificate) -> Option<usize> {
        self.distances.as_ref().map_or(Some(0), |known| known.get(certificate.issuer.key()).copied())
    }

    /// The path is made only if it is the best so far, as its message may be long.
    fn record(&mut self, progress: (Stage, usize), path: impl FnOnce() -> Path) {
        if self.best.as_ref().is_none_or(|(best, _)| progress > *best) {
            self.best = Some((progress, path()));
        }
    }

    fn record_dead_end(&mut self, chain: &Chain, error: impl FnOnce() -> Error) {
        self.record((Stage::Building, chain.len()), || {
            let mut path = Path::new(chain, false);
            path.fail(chain.len() - 1, error());
            path
        });
    }
}

fn address<T>(object: &T) -> usize {
    std::ptr::from_ref(object).addr()
}

impl<'a> Search<'a> {
    pub fn new(store: &'a Store, offered: &'a [Arc<Certificate>], link_check: &'a dyn LinkCheck) -> Self {
        static NONE: CrlStore = CrlStore::EMPTY;
        Self {
            store,
            crls: Crls([&store.crls, &NONE]),
            offered,
            link_check,
            links: HashMap::new(),
            steps: Budget::new(limits::PATH_STEPS),
            link_budget: Budget::new(limits::PATH_LINKS),
            comparisons: Budget::new(limits::PATH_COMPARISONS),
            crl_signers: Vec::new(),
        }
    }

    pub fn with_crls(self, further: &'a CrlStore) -> Self {
        Self { crls: Crls([&self.store.crls, further]), ..self }
    }

    /// The first valid path, or else the one that got furthest.
    pub fn find(&mut self, leaf: &'a Arc<Certificate>, goal: Goal) -> Path {
        self.find_to(leaf, goal, None).unwrap_or_else(|exhausted| {
            let mut path = Path::new(&[leaf], false);
            path.fail(0, exhausted);
            path
        })
    }

    /// Here and below, `Err` means that a budget ran out, which ends the whole verification.
    pub(super) fn find_to(
        &mut self,
        leaf: &'a Arc<Certificate>,
        goal: Goal,
        anchor: Option<&Certificate>,
    ) -> Result<Path> {
        let mut attempt =
            Attempt { goal, anchor, best: None, finished: false, distances: None, followed: HashSet::new() };
        let mut chain = vec![leaf];
        if anchor.is_none() && self.store.anchors.contains(leaf) {
            self.judge(&chain, &mut attempt)?;
        } else {
            self.extend(&mut chain, &mut attempt)?;
        }
        attempt.best.map(|(_, path)| path).ok_or_else(|| error!(Internal, "the search left no result"))
    }

    pub(super) fn check_budgets(&mut self) -> Result<()> {
        [&mut self.steps, &mut self.link_budget, &mut self.comparisons]
            .into_iter()
            .try_for_each(|budget| budget.spend(0))
    }

    fn judge(&mut self, chain: &Chain<'a>, attempt: &mut Attempt) -> Result<()> {
        let (stage, path) = self.validate(chain, attempt.goal)?;
        let index = path.failure.as_ref().map_or(0, |failure| failure.index);
        attempt.finished = stage.is_final(index, &path);
        if attempt.finished {
            attempt.best = None;
        }
        attempt.record((stage, chain.len() - index), || path);
        Ok(())
    }

    /// Untrusted certificates with this subject: the request's, then the verifier's.
    pub(super) fn untrusted(
        &self,
        subject: &'a Name,
    ) -> impl Iterator<Item = &'a Arc<Certificate>> + use<'a> {
        let offered = self.offered.iter().filter(move |certificate| certificate.subject == *subject);
        offered.chain(self.store.intermediates.named(subject))
    }

    /// The possible issuers, likeliest first, each with whether it is an anchor.
    fn candidates<'g>(
        &mut self,
        chain: &Chain<'a>,
        attempt: &mut Attempt<'g>,
    ) -> Result<Vec<(&'a Arc<Certificate>, bool)>>
    where
        'a: 'g,
    {
        let child = chain[chain.len() - 1];
        let anchors = self.store.anchors.named(&child.issuer).iter().map(|anchor| (anchor, true));
        let others = self.untrusted(&child.issuer).map(|certificate| (certificate, false));
        let mut candidates: Vec<(&Arc<Certificate>, bool)> = Vec::new();
        self.comparisons.spend(self.offered.len() * (child.issuer.key().len() / 1024))?;
        for (candidate, is_anchor) in anchors.chain(others) {
            self.steps.spend(1)?;
            self.comparisons.spend(chain.len() * (candidate.der().len() / 4096))?;
            let fits = if is_anchor {
                attempt.anchor.is_none_or(|wanted| wanted.certifies_same(candidate))
            } else {
                // RFC 4158 2.4.2: a loop is the same name and key again.
                let loops = Arc::ptr_eq(candidate, chain[0])
                    || chain[1..].iter().any(|seen| seen.certifies_same(candidate));
                !loops && (attempt.anchor.is_some() || !self.store.anchors.contains(candidate))
            };
            // Roots with an empty name are in use. A CA with one below them would count as
            // self-issued, and so escape path lengths and name constraints.
            if fits && (is_anchor || !candidate.subject.is_empty()) {
                candidates.push((candidate, is_anchor));
            }
        }
        if candidates.len() > 1 && attempt.distances.is_none() {
            attempt.distances = Some(self.distances(chain[0])?);
        }
        candidates.sort_by_key(|(candidate, is_anchor)| {
            let other_key = !candidate.may_be_key(child.authority_key_id.as_ref());
            let distance = if *is_anchor {
                0
            } else {
                attempt.distance(candidate).map_or(usize::MAX, |distance| distance + 1)
            };
            (other_key, distance, candidate.validity.check(attempt.goal.time).is_err())
        });
        Ok(candidates)
    }

    fn extend<'g>(&mut self, chain: &mut Chain<'a>, attempt: &mut Attempt<'g>) -> Result<()>
    where
        'a: 'g,
    {
        let child = chain[chain.len() - 1];
        if let Err(too_long) = limits::PATH_CERTIFICATES.check(chain.len() + 1) {
            attempt.record_dead_end(chain, || too_long);
            return Ok(());
        }
        let mut tried = false;
        for (issuer, is_anchor) in self.candidates(chain, attempt)? {
            // A key identifier that points elsewhere is believed, unless the signatures disprove it.
            let origin = if is_anchor { Origin::Anchored } else { Origin::Unknown };
            if !issuer.may_be_key(child.authority_key_id.as_ref())
                && !self.certificate_link(issuer, child, origin)?.proves_issuer()
            {
                continue;
            }
            tried = true;
            let is_dead = !is_anchor && attempt.distance(issuer).is_none();
            if is_dead && !attempt.followed.insert(address(&**issuer)) {
                continue;
            }
            chain.push(issuer);
            let outcome = if is_anchor { self.judge(chain, attempt) } else { self.extend(chain, attempt) };
            chain.pop();
            outcome?;
            if attempt.finished || self.is_known_broken(chain) {
                break;
            }
        }
        if !tried {
            let anchor = attempt.anchor;
            attempt.record_dead_end(chain, || self.missing_issuer(child, anchor));
        }
        Ok(())
    }

    /// By names alone, so that no forged certificate can hide a real one.
    fn distances(&mut self, leaf: &'a Certificate) -> Result<HashMap<&'a [u8], usize>> {
        let mut subjects_by_issuer: HashMap<&[u8], Vec<&[u8]>> =
            HashMap::from([(leaf.issuer.key(), Vec::new())]);
        let (mut unvisited, mut reached) = (vec![&leaf.issuer], VecDeque::new());
        while let Some(name) = unvisited.pop() {
            reached.extend(self.store.anchors.named(name).first().map(|_| (name.key(), 0)));
            for certificate in self.untrusted(name) {
                self.steps.spend(1)?;
                let subjects = subjects_by_issuer.entry(certificate.issuer.key()).or_insert_with(|| {
                    unvisited.push(&certificate.issuer);
                    Vec::new()
                });
                subjects.push(name.key());
            }
        }
        let mut distances = HashMap::new();
        while let Some((name, distance)) = reached.pop_front() {
            distances.entry(name).or_insert(distance);
            reached.extend(
                subjects_by_issuer.remove(name).into_iter().flatten().map(|subject| (subject, distance + 1)),
            );
        }
        Ok(distances)
    }

    /// Whether a link of the chain has failed, so that no way of completing it can help.
    fn is_known_broken(&self, chain: &Chain) -> bool {
        let failed = |pair: &[&Arc<Certificate>]| {
            self.links
                .get(&(address(&**pair[1]), address(&**pair[0])))
                .is_some_and(|link| link.result().is_err())
        };
        chain.windows(2).any(failed)
    }

    /// Why no issuer of `child` was tried.
    fn missing_issuer(&self, child: &'a Certificate, wanted_anchor: Option<&Certificate>) -> Error {
        let issuer = &child.issuer;
        let anchors = self.store.anchors.named(issuer);
        let key_id = child.authority_key_id.as_ref();
        let is_self_signed =
            child.is_self_issued() && key_id.is_some() && key_id == child.subject_key_id.as_ref();
        if wanted_anchor.is_some() && anchors.iter().any(|anchor| anchor.may_be_key(key_id)) {
            error!(
                NoPath,
                "its issuer \"{issuer}\" is another trust anchor than that of the certificate in question"
            )
        } else if is_self_signed || (child.is_self_issued() && anchors.is_empty()) {
            error!(NoPath, "it names itself as its issuer, and is not a trust anchor")
        } else if !anchors.is_empty() {
            error!(
                NoPath,
                "its issuer \"{issuer}\" is missing: the anchor of that name has another key identifier, and did not verify it"
            )
        } else if issuer.is_empty() {
            error!(NoPath, "its issuer has an empty name, which only a trust anchor may have, and none does")
        } else if self.untrusted(issuer).next().is_some() {
            error!(
                NoPath,
                "no certificate of its issuer \"{issuer}\" has the right key and leads to a trust anchor"
            )
        } else {
            error!(
                NoPath,
                "its issuer \"{issuer}\" is neither a trust anchor nor among the certificates given"
            )
        }
    }

    pub(super) fn certificate_link(
        &mut self,
        issuer: &'a Certificate,
        subject: &'a Certificate,
        origin: Origin,
    ) -> Result<Link> {
        self.link(issuer, subject, |check| check.check_certificate(issuer, subject, origin))
    }

    pub(super) fn link<T>(
        &mut self,
        issuer: &'a Certificate,
        object: &'a T,
        check: impl FnOnce(&dyn LinkCheck) -> Link,
    ) -> Result<Link> {
        let key = (address(issuer), address(object));
        if let Some(link) = self.links.get(&key) {
            return Ok(link.clone());
        }
        self.link_budget.spend(1)?;
        Ok(self.links.entry(key).or_insert(check(self.link_check)).clone())
    }
}
