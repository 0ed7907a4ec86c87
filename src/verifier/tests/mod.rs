//! Verdicts that join paths with hybrid and paired certificates.

mod augment;
mod links;
mod paired;

use alloc::sync::Arc;

use crate::crypto::Signer;
use crate::hybrid::ALT_KEY;
use crate::issue::{self, Issued, Signers};
use crate::testing::{Party, ca, leaf, new_key};
use crate::x509::Certificate;

fn reissued(party: &Party, issued: Issued) -> Party {
    Party { certificate: Arc::new(Certificate::parse(issued.value.into()).unwrap()), ..party.clone() }
}

fn hybrid(party: &Party, issuer: &Party, alt: &Signer) -> Party {
    reissued(party, issue::hybrid(Signers { main: issuer.key(), alt: Some(alt) }, party.der(), None).unwrap())
}

/// A hybrid root, a hybrid CA under it, and a leaf of that CA with and without its alternative signature.
struct Hybrids {
    root: Party,
    middle: Party,
    end: Party,
    stripped: Party,
}

impl Hybrids {
    fn new() -> Self {
        let (root_alt, middle_alt) = (new_key("ml-dsa-44"), new_key("ml-dsa-44"));
        let root = ca("root").self_signed();
        let root = hybrid(&root, &root, &root_alt);
        let middle =
            hybrid(&ca("middle").with(ALT_KEY, middle_alt.key.clone()).under(&root), &root, &root_alt);
        let stripped = leaf("end").under(&middle);
        Self { end: hybrid(&stripped, &middle, &middle_alt), root, middle, stripped }
    }
}
