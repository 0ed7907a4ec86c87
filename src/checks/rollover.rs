//! Root rollover (RFC 8649) from files. To the rules of `crate::rollover` this adds that each
//! successor's own signatures verify, and that it can serve as a trust anchor.

use alloc::sync::Arc;

use crate::base::error::{Result, Status, Within};
use crate::base::features;
use crate::base::findings::{Finding, Warned};
use crate::base::prelude::*;
use crate::context::Context;
use crate::crypto::{KeyInfo, PublicKey};
use crate::hybrid::{self, AltMode, has_alt_key};
use crate::path;
use crate::rollover::{self, Commitment};
use crate::store::Store;
use crate::verifier::links::{LinkRules, Links};
use crate::x509::{self, Certificate};

/// Checks a root's self-signatures, and that path validation would accept it as a trust anchor. A device
/// that replaced its root with an unusable one could never verify anything again.
pub fn check_root(root: &Certificate) -> Result<()> {
    // A root needs no alternative self-signature, but one that it has must be right.
    let has_alt_signature =
        [hybrid::ALT_ALGORITHM, hybrid::ALT_SIGNATURE].iter().any(|id| root.signed.item(id).is_some());
    let alt_mode = if has_alt_signature { AltMode::Require } else { AltMode::Ignore };
    LinkRules { alt_mode, ..LinkRules::default() }.check(&root.key, &root.signed, &root.signed).result()?;
    hybrid::alt_key(&root.signed)?.map(PublicKey::parse).transpose().within("its alternative key")?;
    ensure!(root.is_ca(), NotACa, "it is not a CA");
    path::check_anchor(
        &mut Context::new(&Store::default(), &[], &Links::new(LinkRules::default(), 0, 0)),
        root,
    )
}

/// Checks that each root in the file is the successor of the one before, starting from `current`, and
/// returns the last.
pub fn follow(current: &Arc<Certificate>, file: &[u8]) -> Result<Warned<Arc<Certificate>>> {
    features::ROLLOVER.require()?;
    let successors = x509::load_certificates(file)?;
    rollover::follow(current, &successors, check_root)?;
    Ok(conclude(current, successors.iter().collect()))
}

/// Returns the newest successor of `current` among the certificates of a file, which may be in any
/// order.
pub fn advance(current: &Arc<Certificate>, file: &[u8]) -> Result<Warned<Arc<Certificate>>> {
    features::ROLLOVER.require()?;
    let candidates = x509::load_certificates(file)?;
    Ok(conclude(current, rollover::advance(current, &candidates, check_root)?))
}

fn has_post_quantum_key(root: &Certificate) -> bool {
    let mut keys = [&*root.key].into_iter().chain(hybrid::alt_key(&root.signed).ok().flatten());
    keys.any(|key| KeyInfo::parse(key).is_ok_and(KeyInfo::is_post_quantum))
}

/// Returns the last successor, with warnings if a post-quantum key was lost or no further rollover is
/// possible. It gets the trust settings of `current`, because any settings in the file are unsigned and
/// could come from anyone.
fn conclude(current: &Arc<Certificate>, successors: Vec<&Arc<Certificate>>) -> Warned<Arc<Certificate>> {
    let (mut warnings, mut newest) = (Vec::new(), current);
    for next in successors {
        let drops_alt_key = has_alt_key(newest) && !has_alt_key(next);
        if (drops_alt_key || has_post_quantum_key(newest)) && !has_post_quantum_key(next) {
            let message = format!(
                "{newest} is hybrid or post-quantum, and its successor, {next}, has no post-quantum key"
            );
            warnings.push(Finding::new("rollover-drops-alt-key", message));
        }
        newest = next;
    }
    let dead_end = match Commitment::of(newest) {
        Ok(commitment) => commitment.is_to_key(&newest.key).then(|| "it commits to its own key".into()),
        Err(error) => (error.status != Status::RolloverAbsent).then(|| error.message.clone()),
    };
    if let Some(cause) = dead_end {
        warnings.push(Finding::new(
            "rollover-commitment-unusable",
            format!("no root can follow {newest}: {cause}"),
        ));
    }
    Warned { value: Arc::new(newest.trusted_like(current)), warnings }
}

#[cfg(all(test, feature = "rollover", feature = "sign"))]
mod tests;
