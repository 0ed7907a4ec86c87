//! The parts that a build can leave out.
//!
//! Every part is always compiled, so the header and the lints are the same in every build. Each
//! way into a part starts with `require`, which is constant, so the optimiser drops the rest.

use crate::error::Result;

#[derive(Clone, Copy)]
pub struct Feature {
    pub name: &'static str,
    pub built: bool,
}

impl Feature {
    #[inline(always)]
    pub fn require(self) -> Result<()> {
        ensure!(self.built, NotBuilt, "this build leaves out the feature \"{}\"", self.name);
        Ok(())
    }
}

macro_rules! features {
    ($($constant:ident = $name:literal,)*) => {
        $(pub const $constant: Feature = Feature { name: $name, built: cfg!(feature = $name) };)*
        pub const ALL: &[Feature] = &[$($constant),*];
    };
}

features! {
    PATH = "path",
    HYBRID = "hybrid",
    DELTA = "delta",
    ROLLOVER = "rollover",
    CT = "ct",
    CT_LOG = "ct-log",
    SCION = "scion",
    SIGN = "sign",
    RSA = "rsa",
    ED25519 = "ed25519",
    PQ = "pq",
    AWS_LC = "aws-lc",
}
