//! Whose anchor counts when the caller's own stack has validated the path.
//!
//! During a migration that stack still holds the old root, which has the hybrid root's name and key
//! but no alternative key. A path that ended there would need no alternative signature. So the path
//! ends at the first issuer that the verifier has an anchor for, and the verifier's copy stands in.
//! Some stacks leave the root out, so that issuer may be the one above the last certificate. Only where
//! the verifier has none is the caller's anchor taken on trust.

use alloc::sync::Arc;

use super::links::conventional_link;
use super::{Verifier, paired};
use crate::base::error::Error;
use crate::base::prelude::*;
use crate::base::sorting::sort_by_key;
use crate::context::Context;
use crate::hybrid::{AltMode, has_alt_key};
use crate::link::Link;
use crate::path::{self, Goal, Path};
use crate::x509::Certificate;

fn refused(chain: &[Arc<Certificate>], index: usize, error: Error) -> Path {
    let mut path = Path::new(&chain.iter().collect::<Vec<_>>(), false);
    path.fail(index, error);
    path
}

/// Several anchors may have the name of a certificate's issuer. This ranks them, the least likely first.
/// A forger chooses the key identifier, and may choose a signature that cannot be checked here.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Evidence {
    KeyIdAlone,
    NotRuledOut,
    /// In doubt, a plain root must not stand in for a hybrid one.
    HybridNotRuledOut,
    Signature,
}

fn evidence(anchor: &Certificate, certificate: &Certificate) -> Option<Evidence> {
    let link = conventional_link(anchor, certificate);
    if link.proves_issuer() {
        Some(Evidence::Signature)
    } else if link.disproves_issuer() {
        (!certificate.is_self_issued() && anchor.may_be_key(certificate.authority_key_id.as_ref()))
            .then_some(Evidence::KeyIdAlone)
    } else if has_alt_key(anchor) {
        Some(Evidence::HybridNotRuledOut)
    } else {
        Some(Evidence::NotRuledOut)
    }
}

/// Of anchors that share a name, those with the best evidence of having issued the certificate.
fn likeliest_issuers<'a>(
    anchors: impl Iterator<Item = &'a Arc<Certificate>>,
    certificate: &Certificate,
) -> Vec<&'a Arc<Certificate>> {
    let weighed: Vec<_> =
        anchors.filter_map(|anchor| Some((evidence(anchor, certificate)?, anchor))).collect();
    let best = weighed.iter().map(|(evidence, _)| *evidence).max();
    weighed.iter().filter(|(evidence, _)| Some(*evidence) == best).map(|(_, anchor)| *anchor).collect()
}

/// The path of `below` under the first of `anchors` for which it holds. Hybrid
/// ones are tried first. `given` is what the caller had in the anchor's place.
fn check_under<'a>(
    context: &mut Context<'a>,
    below: &'a [Arc<Certificate>],
    mut anchors: Vec<&'a Arc<Certificate>>,
    given: Option<&Certificate>,
    goal: Goal,
) -> Option<Path> {
    sort_by_key(&mut anchors, |anchor| !has_alt_key(anchor));
    let mut first_failure = None;
    for anchor in anchors {
        let is_replaced = given.is_none_or(|given| given.der() != anchor.der());
        let path =
            path::augment(context, &below.iter().chain([anchor]).collect::<Vec<_>>(), is_replaced, goal);
        if path.failure.is_none() {
            return Some(path);
        }
        first_failure.get_or_insert(path);
    }
    first_failure
}

impl Verifier {
    /// The first certificate from `start` on that the verifier has an anchor for.
    fn first_known(&self, chain: &[Arc<Certificate>], start: usize) -> Option<usize> {
        (start..chain.len()).find(|index| self.store.anchors.copies_of(&chain[*index]).next().is_some())
    }

    /// A key that cannot be used here rules out no signature, but an anchor that made the signature does.
    fn has_other_issuer(&self, certificate: &Certificate, claimed: &Certificate) -> bool {
        let is_open = |link: Link| !link.proves_issuer() && !link.disproves_issuer();
        let mut namesakes = self.store.anchors.named(&certificate.issuer).iter();
        certificate.issuer != claimed.subject
            || (namesakes.clone().any(|anchor| !anchor.certifies_same(claimed))
                && is_open(conventional_link(claimed, certificate))
                && namesakes.any(|anchor| conventional_link(anchor, certificate).proves_issuer()))
    }

    pub(super) fn check_callers_path<'a>(
        &'a self,
        context: &mut Context<'a>,
        chain: &'a [Arc<Certificate>],
        goal: Goal,
    ) -> Path {
        match chain.windows(2).position(|pair| self.has_other_issuer(&pair[0], &pair[1])) {
            Some(index) => {
                let next = &chain[index + 1];
                let error =
                    error!(NoPath, "{next} is not its issuer; a path runs from the leaf to the anchor");
                refused(chain, index, error)
            }
            None => self.check_up_to_anchor(context, chain, 1, goal),
        }
    }

    /// Checks the caller's chain up to the first anchor of ours at index `start` or above.
    fn check_up_to_anchor<'a>(
        &'a self,
        context: &mut Context<'a>,
        chain: &'a [Arc<Certificate>],
        start: usize,
        goal: Goal,
    ) -> Path {
        let Some(end) = self.first_known(chain, start) else {
            return self.check_whole(context, chain, goal);
        };
        let copies = self.store.anchors.copies_of(&chain[end]).collect();
        let path = check_under(context, &chain[..end], copies, Some(&chain[end]), goal)
            .expect("the verifier has a copy");
        if path.failure.is_none() && has_alt_key(&chain[end]) && !has_alt_key(&path.steps[end].certificate) {
            // Our copy of this CA has no alternative key, and the caller's has. Ours must not make the
            // check weaker, so the path is checked again with the caller's.
            return self.check_up_to_anchor(context, chain, end + 1, goal);
        }
        path
    }

    /// For a chain in which no issuer is an anchor of ours.
    fn check_whole<'a>(
        &'a self,
        context: &mut Context<'a>,
        chain: &'a [Arc<Certificate>],
        goal: Goal,
    ) -> Path {
        let top = chain.len() - 1;
        let last = &chain[top];
        let is_pinned = top == 0 && self.store.anchors.contains(last);
        // A copy of the last certificate has been tried in its place.
        let is_above = |anchor: &&Arc<Certificate>| !is_pinned && (top == 0 || !anchor.certifies_same(last));
        let above = likeliest_issuers(self.store.anchors.named(&last.issuer).iter().filter(is_above), last);
        if let Some(path) = check_under(context, chain, above, None, goal) {
            return path;
        }
        let rules = &self.links.rules;
        let needs_link =
            rules.require_post_quantum || matches!(rules.alt_mode, AltMode::Require | AltMode::Only);
        if top == 0 && needs_link && !is_pinned {
            let error = error!(
                NoPath,
                "its issuer is neither in the path nor an anchor, so no signature can be checked"
            );
            return refused(chain, 0, error);
        }
        let mut path = path::augment(context, &chain.iter().collect::<Vec<_>>(), false, goal);
        // An anchor of that name which we could not parse may be the hybrid root, so the caller's is not trusted.
        let unreadable = chain.iter().rposition(|certificate| self.passed_over(&certificate.subject));
        let unreadable = unreadable.or((!is_pinned && self.passed_over(&last.issuer)).then_some(top));
        if let (Some(index), None) = (unreadable, &path.failure) {
            path.fail(index, error!(NoPath, "the verifier's own anchor for it or its issuer cannot be read"));
        }
        path
    }

    /// What a delta's path may end at, besides the verifier's anchors: the caller's anchor and its
    /// delta, where the verifier has nothing in their place. `base_length` is that of the base's path.
    pub(super) fn callers_anchors(
        &self,
        chain: &[Arc<Certificate>],
        base_length: usize,
    ) -> Vec<Arc<Certificate>> {
        let is_reached = chain.len() > 1
            && base_length == chain.len()
            && self.first_known(chain, 1).is_none_or(|index| index == chain.len() - 1);
        let callers = chain.last().filter(|_| is_reached);
        let delta = paired::deltas(callers.into_iter().filter(|_| self.trust_delta_anchors));
        delta
            .chain(callers.cloned())
            .filter(|anchor| self.store.anchors.copies_of(anchor).next().is_none())
            .collect()
    }
}
