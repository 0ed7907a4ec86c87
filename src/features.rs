//! The parts that a build can leave out.
//!
//! Apart from the algorithms that need a crate of their own, every part is always compiled, so the
//! header is the same in every build. Each way into a part starts with `require`, which is constant,
//! so the optimiser drops the rest.

use std::borrow::Cow;

use crate::error::{Error, Result, Status};

/// A cargo feature, and whether this build has it.
#[derive(Clone, Copy)]
pub struct Feature {
    pub name: &'static str,
    pub built: bool,
    refusal: &'static str,
}

impl Feature {
    /// The error is a constant too: behind a call, the optimiser could not tell it from success.
    #[inline(always)]
    pub fn require(self) -> Result<()> {
        match self.built {
            true => Ok(()),
            false => Err(Error { status: Status::NotBuilt, message: Cow::Borrowed(self.refusal) }),
        }
    }
}

macro_rules! features {
    ($($constant:ident = $name:literal,)*) => {
        $(pub const $constant: Feature = Feature {
            name: $name,
            built: cfg!(feature = $name),
            refusal: concat!("this build leaves out the feature \"", $name, "\""),
        };)*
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
    GZIP = "gzip",
    SCION = "scion",
    SCION_SIGN = "scion-sign",
    SIGN = "sign",
    FILES = "files",
    RSA = "rsa",
    ED25519 = "ed25519",
    PQ = "pq",
    AWS_LC = "aws-lc",
}
