//! Finds and checks the successors of a trusted root. A "generation" is all the root certificates for
//! one key.

use alloc::sync::Arc;

use super::Commitment;
use crate::base::error::{Result, Status, Within};
use crate::base::limits;
use crate::base::prelude::*;
use crate::base::text::hex;
use crate::x509::Certificate;

/// Checks that a certificate's own keys signed it, and that it can serve as a trust anchor.
pub type RootCheck = fn(&Certificate) -> Result<()>;

/// Checks that a candidate is a valid self-signed root (RFC 8649 section 2). The caller compares its key
/// with the commitment.
fn check_successor(next: &Certificate, check_root: RootCheck) -> Result<()> {
    ensure!(
        next.is_self_issued(),
        RolloverInvalid,
        "it is not self-signed: its issuer is \"{}\"",
        next.issuer
    );
    // The commitment is checked first, because `check_root` would report a critical one as an unknown
    // extension.
    match Commitment::of(next) {
        Err(error) if error.status == Status::RolloverInvalid => Err(error),
        _ => check_root(next),
    }
}

/// Checks that `current` commits to the key of the first of `successors`, and each of those to the next.
pub fn follow(current: &Certificate, successors: &[Arc<Certificate>], check_root: RootCheck) -> Result<()> {
    limits::ROLLOVER_ROOTS.check(successors.len())?;
    let mut root = current;
    for next in successors {
        ensure!(
            Commitment::of(root).within(root)?.is_to(next),
            RolloverMismatch,
            "{next}: its key is not the one that {root} commits to"
        );
        ensure!(next.key != root.key, RolloverInvalid, "{root}: it commits to its own key");
        check_successor(next, check_root).within(next)?;
        root = next;
    }
    Ok(())
}

/// Fails if two certificates for one key commit to different successors, even if neither successor is
/// among the candidates. Commitments with different hash algorithms can be compared only if a
/// candidate's key matches one of them.
fn check_no_fork(
    generation: &[(&Arc<Certificate>, Commitment)],
    candidates: &[Arc<Certificate>],
) -> Result<()> {
    let Some((first, commitment)) = generation.first() else { return Ok(()) };
    let successor = candidates.iter().find(|next| generation.iter().any(|(_, any)| any.is_to(next)));
    for (index, (root, own)) in generation.iter().enumerate() {
        let agrees = match successor {
            Some(next) => own.is_to(next) == commitment.is_to(next),
            None => generation[..index]
                .iter()
                .all(|(_, other)| other.hash != own.hash || other.value == own.value),
        };
        ensure!(
            agrees,
            RolloverInvalid,
            "one key has committed to two successors, in {first} and in the one with serial number {}",
            hex(&root.serial)
        );
    }
    Ok(())
}

/// Follows the commitments from `current` as far as the candidates allow, and returns the newest
/// certificate of each generation, oldest generation first. Fails if there is no successor. The
/// candidates may be in any order. Invalid or unrelated ones are ignored, since anyone can add them.
pub fn advance<'a>(
    current: &'a Arc<Certificate>,
    candidates: &'a [Arc<Certificate>],
    check_root: RootCheck,
) -> Result<Vec<&'a Arc<Certificate>>> {
    let mut commitment = Commitment::of(current).within(current)?;
    limits::ROLLOVER_ROOTS.check(candidates.len())?;
    let mut refusal = error!(RolloverMismatch, "no certificate given has the key that {current} commits to");
    let twins =
        candidates.iter().filter(|twin| twin.key == current.key && check_successor(twin, check_root).is_ok());
    let own: Vec<_> = [current]
        .into_iter()
        .chain(twins)
        .filter_map(|root| Some((root, Commitment::of(root).ok()?)))
        .collect();
    check_no_fork(&own, candidates)?;
    // A candidate leaves `remaining` when its key is reached, so a cycle of commitments cannot loop.
    let mut remaining: Vec<_> = candidates.iter().filter(|candidate| candidate.key != current.key).collect();
    let mut successors = Vec::new();
    loop {
        let mut generation: Vec<_> =
            remaining.extract_if(.., |candidate| commitment.is_to(candidate)).collect();
        generation.retain(|next| {
            check_successor(next, check_root).within(next).map_err(|error| refusal = error).is_ok()
        });
        let age =
            |root: &&&'a Arc<Certificate>| (root.validity.not_before, root.validity.not_after, root.der());
        successors.extend(generation.iter().max_by_key(age).copied());

        let mut committed: Vec<_> =
            generation.into_iter().filter_map(|root| Some((root, Commitment::of(root).ok()?))).collect();
        check_no_fork(&committed, candidates)?;
        match committed.pop() {
            Some((_, next)) => commitment = next,
            None if successors.is_empty() => return Err(refusal),
            None => return Ok(successors),
        }
    }
}
