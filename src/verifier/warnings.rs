//! What is amiss in a verifier's set-up.

use alloc::sync::Arc;

use super::Verifier;
use crate::base::findings::Finding;
use crate::base::prelude::*;
use crate::hybrid::{AltMode, has_alt_key};
use crate::mtc::Authority;
use crate::revocation::Revocation;
use crate::store::Pool;
use crate::x509::Certificate;

/// Warns of a root that is trusted both with and without its alternative key. An attacker who can forge
/// conventional signatures would build a path to the copy without, which needs no alternative signature.
fn plain_copy_warnings(anchors: &Pool) -> impl Iterator<Item = Finding> {
    let has_plain_copy = |anchor: &&Arc<Certificate>| {
        has_alt_key(anchor) && anchors.copies_of(anchor).any(|copy| !has_alt_key(copy))
    };
    anchors.iter().filter(has_plain_copy).map(|anchor| {
        let message = format!(
            "{anchor} is trusted both with and without its alternative key, so a stripped certificate can pass; remove the old copy"
        );
        Finding::new("anchor-has-plain-copy", message)
    })
}

impl Verifier {
    /// About its set-up.
    pub fn warnings(&self) -> &[Finding] {
        self.warnings.get_or_init(|| {
            let mut warnings = self.file_warnings.clone();
            if self.links.rules.alt_mode != AltMode::Ignore {
                warnings.extend(plain_copy_warnings(&self.store.anchors));
            }
            if self.revocation == Revocation::None && !self.store.crls.is_empty() {
                let message = "the verifier has CRLs, but its revocation mode is none";
                warnings.push(Finding::new("setting-unused", message.into()));
            }
            if !self.policy.acceptable.is_empty() && !self.policy.explicit {
                let message = "no explicit policy is required, so the acceptable ones bind only where a CA requires one";
                warnings.push(Finding::new("setting-unused", message.into()));
            }
            warnings.extend(self.ct.iter().flat_map(|(logs, _)| logs.warnings()));
            if let Some(checker) = self.links.mtc() {
                let all = self.store.anchors.iter().chain(self.store.intermediates.iter());
                warnings.extend(checker.settings.warnings(all.filter_map(|one| Authority::of(one).ok())));
            }
            let refusals = self.unproven_anchors.iter().filter_map(|anchor| anchor.refusal());
            warnings.extend(
                refusals.map(|error| {
                    Finding::new("anchor-passed-over", format!("not trusted: {}", error.message))
                }),
            );
            Box::new(warnings)
        })
    }
}
