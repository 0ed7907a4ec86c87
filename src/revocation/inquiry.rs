//! What a check of revocation is given.

use alloc::sync::Arc;

use crate::base::error::Result;
use crate::base::prelude::*;
use crate::base::time::Time;
use crate::context::Context;
use crate::x509::Certificate;

/// The warning for a revocation that was supplied, and did not count.
pub(super) const UNUSED: &str = "revocation-unused";

/// Which certificates need something that vouches for them, from the laxest to the strictest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Revocation {
    None,
    Leaf,
    All,
}

/// The best path that was found for a CRL's signer, and whether it is valid.
pub struct SignerPath {
    /// From the signer upwards.
    pub certificates: Vec<Arc<Certificate>>,
    /// Revocation is checked last, so after REVOCATION_UNKNOWN the path is valid in all else.
    pub verdict: Result<()>,
}

/// Finds the path of a CRL's signer (RFC 5280 6.3.3 (f)).
pub trait SignerPaths {
    /// For any purpose and policy. If `anchor` is given, the path has to end at it.
    fn find<'a>(
        &self,
        context: &mut Context<'a>,
        signer: &'a Arc<Certificate>,
        anchor: Option<&Certificate>,
        inquiry: Inquiry,
    ) -> Result<SignerPath>;
}

/// What is the same for every certificate of a path.
#[derive(Clone, Copy)]
pub struct Inquiry<'q> {
    pub mode: Revocation,
    pub time: Time,
    /// For how many seconds after its thisUpdate an OCSP response may vouch.
    pub greatest_ocsp_age: Option<u32>,
    pub signer_paths: &'q dyn SignerPaths,
}
