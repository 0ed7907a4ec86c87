//! Whose anchor counts when the caller's own stack has validated the path.
//!
//! During a migration that stack still holds the old root, which has the hybrid root's name and key
//! but no alternative key. A path that ended there would need no alternative signature. So the path
//! ends at the first issuer that the verifier has an anchor for, and the verifier's copy stands in.
//! Only where it has none is the caller's anchor taken on trust.

use alloc::sync::Arc;

use super::{Verifier, paired};
use crate::context::Context;
use crate::hybrid::has_alt_key;
use crate::path::{self, Goal, Path};
use crate::prelude::*;
use crate::sorting::sort_by_key;
use crate::x509::Certificate;

impl Verifier {
    /// The first certificate from `start` on that the verifier has an anchor for.
    fn first_known(&self, chain: &[Arc<Certificate>], start: usize) -> Option<usize> {
        (start..chain.len()).find(|index| self.store.anchors.copies_of(&chain[*index]).next().is_some())
    }

    /// Checks the caller's chain up to the first anchor of ours at index `start` or above.
    pub(super) fn check_callers_path<'a>(
        &'a self,
        context: &mut Context<'a>,
        chain: &'a [Arc<Certificate>],
        start: usize,
        goal: Goal,
    ) -> Path {
        let Some(end) = self.first_known(chain, start) else {
            return self.check_on_callers_word(context, chain, goal);
        };
        let mut copies: Vec<_> = self.store.anchors.copies_of(&chain[end]).collect();
        sort_by_key(&mut copies, |copy| !has_alt_key(copy));
        let mut first_failure = None;
        for copy in copies {
            let path = path::augment(
                context,
                &chain[..end].iter().chain([copy]).collect::<Vec<_>>(),
                copy.der() != chain[end].der(),
                goal,
            );
            if path.failure.is_some() {
                first_failure.get_or_insert(path);
            } else if has_alt_key(&chain[end]) && !has_alt_key(copy) {
                // A plain copy must not take a check away, so the caller's hybrid one has to hold too.
                return self.check_callers_path(context, chain, end + 1, goal);
            } else {
                return path;
            }
        }
        first_failure.expect("the verifier has a copy")
    }

    fn check_on_callers_word<'a>(
        &self,
        context: &mut Context<'a>,
        chain: &'a [Arc<Certificate>],
        goal: Goal,
    ) -> Path {
        let mut path = path::augment(context, &chain.iter().collect::<Vec<_>>(), false, goal);
        // That anchor may have been the hybrid one.
        let unreadable = chain.iter().rposition(|certificate| self.passed_over(&certificate.subject));
        if let (Some(index), None) = (unreadable, &path.failure) {
            path.fail(index, error!(NoPath, "the verifier's own anchor of this name cannot be read"));
        }
        path
    }

    /// What a delta's path may end at, besides the verifier's anchors: the caller's anchor and its
    /// delta, where the verifier has nothing in their place.
    pub(super) fn callers_anchors(&self, chain: &[Arc<Certificate>]) -> Vec<Arc<Certificate>> {
        let is_reached =
            chain.len() > 1 && self.first_known(chain, 1).is_none_or(|index| index == chain.len() - 1);
        let callers = chain.last().filter(|_| is_reached);
        let delta = paired::deltas(callers.into_iter().filter(|_| self.trust_delta_anchors));
        delta
            .chain(callers.cloned())
            .filter(|anchor| self.store.anchors.copies_of(anchor).next().is_none())
            .collect()
    }
}
