//! Whose anchor counts when the caller's own stack has validated the path.
//!
//! During a migration that stack still holds the old root, which has the hybrid root's name and key
//! but no alternative key. A path that ended there would need no alternative signature. So the path
//! ends at the first issuer that the verifier has an anchor for, and the verifier's copy stands in.
//! Only where it has none is the caller's anchor taken on trust.

use std::sync::Arc;

use super::paired;
use crate::hybrid::has_alt_key;
use crate::path::{Goal, Path, Pool, Search};
use crate::x509::Certificate;

/// The index at which the caller's chain ends for us.
fn anchor_index(anchors: &Pool, chain: &[Arc<Certificate>]) -> usize {
    (1..chain.len())
        .find(|index| anchors.copies_of(&chain[*index]).next().is_some())
        .unwrap_or(chain.len() - 1)
}

/// The verifier's copies of the caller's anchor, hybrid ones first. A plain copy never replaces a
/// hybrid one, as that would take a check away.
fn replacements<'a>(anchors: &'a Pool, callers: &Certificate) -> Vec<&'a Arc<Certificate>> {
    let mut copies: Vec<_> =
        anchors.copies_of(callers).filter(|copy| has_alt_key(copy) || !has_alt_key(callers)).collect();
    copies.sort_by_key(|copy| !has_alt_key(copy));
    copies
}

/// The first valid path among those that differ in the anchor's copy, or else the first of them.
pub fn check<'a>(
    search: &mut Search<'a>,
    anchors: &'a Pool,
    chain: &'a [Arc<Certificate>],
    goal: Goal,
) -> Path {
    let end = anchor_index(anchors, chain);
    let copies = if end > 0 { replacements(anchors, &chain[end]) } else { Vec::new() };
    let mut ending_at = |anchor: &'a Arc<Certificate>| {
        search.augment(&chain[..end].iter().chain([anchor]).collect(), anchor.der() != chain[end].der(), goal)
    };
    let first = ending_at(copies.first().copied().unwrap_or(&chain[end]));
    if first.failure.is_none() {
        return first;
    }
    copies.into_iter().skip(1).map(ending_at).find(|path| path.failure.is_none()).unwrap_or(first)
}

/// What a delta's path may end at, besides the verifier's anchors.
pub fn anchors_for_delta(
    anchors: &Pool,
    chain: &[Arc<Certificate>],
    with_delta: bool,
) -> Vec<Arc<Certificate>> {
    let callers = chain.get(anchor_index(anchors, chain)).filter(|_| chain.len() > 1);
    let delta = paired::deltas(callers.into_iter().filter(|_| with_delta));
    delta.chain(callers.cloned()).filter(|anchor| replacements(anchors, anchor).is_empty()).collect()
}
