//! A verifier's fingerprint, to which the OpenSSL adapter ties resumable sessions.

use super::Verifier;
use super::links::LinkRules;
use crate::base::fingerprint::Fingerprint;
use crate::base::prelude::*;
use crate::path::PolicyInputs;
use crate::store::Store;

impl Verifier {
    /// Covers all that a verdict depends on, in whichever order it was added.
    pub fn fingerprint(&self) -> [u8; 32] {
        *self.fingerprint.get_or_init(|| Box::new(self.hash_settings().finish()))
    }

    /// Every field is named, so that a new one cannot be forgotten.
    fn hash_settings(&self) -> Fingerprint {
        let Self {
            store,
            policy,
            revocation,
            greatest_ocsp_age,
            paired,
            trust_delta_anchors,
            ct,
            links,
            unproven_anchors,
            file_warnings: _,
            delta_store: _,
            warnings: _,
            fingerprint: _,
        } = self;
        let Store { anchors, intermediates, crls } = store;
        let PolicyInputs { acceptable, explicit, inhibit_mapping, inhibit_any } = policy;
        let LinkRules { alt_mode, allowed, require_post_quantum, handled_by_caller } = &links.rules;
        let passed_over = unproven_anchors.iter().filter(|anchor| anchor.refusal().is_some());
        let of = |part: &[u8]| Fingerprint::new().with(part);
        Fingerprint::new()
            .with_set(anchors.iter().map(|anchor| of(anchor.der()).with(&anchor.trust.der)))
            .with_set(passed_over.filter_map(|anchor| Some(of(&anchor.subject.as_ref()?.der))))
            .with_set(intermediates.iter().map(|certificate| of(certificate.der())))
            .with_set(crls.iter().map(|crl| of(&crl.signed.der)))
            .with_set(acceptable.iter().map(|policy| of(policy)))
            .with_set(allowed.iter().map(|scheme| of(scheme.name().as_bytes())))
            .with_set(ct.iter().map(|(logs, policy)| logs.fingerprint().with(policy.name())))
            .with_set(links.mtc().into_iter().map(|checker| checker.settings.fingerprint()))
            .with_set(handled_by_caller.iter().map(|extension| of(extension)))
            .with_set(greatest_ocsp_age.iter().map(|age| of(&age.to_be_bytes())))
            .with([*revocation as u8, *paired as u8, *alt_mode as u8])
            .with(
                [explicit, inhibit_mapping, inhibit_any, trust_delta_anchors, require_post_quantum]
                    .map(|flag| u8::from(*flag)),
            )
    }
}
