//! The parts that a build can leave out.
//!
//! Apart from `tuned` and the algorithms that need a crate of their own, every part is always compiled, so
//! the header is the same in every build. Each way into a part starts with `require`, which is constant,
//! so the optimiser drops the rest.

use alloc::borrow::Cow;

use crate::base::error::{Error, ErrorFields, Result, Status};

/// A cargo feature or one of the cfgs of build.rs, and whether this build has it.
#[derive(Clone, Copy)]
pub struct Feature {
    pub name: &'static str,
    pub built: bool,
    refusal: &'static ErrorFields,
}

impl Feature {
    /// The error is a constant too: behind a call, the optimiser could not tell it from success.
    #[inline(always)]
    pub fn require(self) -> Result<()> {
        match self.built {
            true => Ok(()),
            false => Err(Error::Constant(self.refusal)),
        }
    }
}

macro_rules! features {
    ($($constant:ident = $name:literal if $condition:meta,)*) => {
        $(pub const $constant: Feature = Feature {
            name: $name,
            built: cfg!($condition),
            refusal: &ErrorFields {
                status: Status::NotBuilt,
                message: Cow::Borrowed(concat!("this build leaves out the feature \"", $name, "\"")),
            },
        };)*
        pub const ALL: &[Feature] = &[$($constant),*];
    };
}

features! {
    STD = "std" if not(bare_metal),
    PATH = "path" if feature = "path",
    HYBRID = "hybrid" if feature = "hybrid",
    DELTA = "delta" if feature = "delta",
    ROLLOVER = "rollover" if feature = "rollover",
    CT = "ct" if feature = "ct",
    CT_LOG = "ct-log" if feature = "ct-log",
    GZIP = "gzip" if all(feature = "gzip", not(bare_metal)),
    TLOG = "tlog" if feature = "tlog",
    CMS = "cms" if feature = "cms",
    MTC = "mtc" if feature = "mtc",
    SCION = "scion" if feature = "scion",
    SCION_SIGN = "scion-sign" if feature = "scion-sign",
    SIGN = "sign" if feature = "sign",
    ENCRYPTED_KEYS = "encrypted-keys" if feature = "encrypted-keys",
    FILES = "files" if all(feature = "files", not(bare_metal)),
    RSA = "rsa" if feature = "rsa",
    ED25519 = "ed25519" if feature = "ed25519",
    PQ = "pq" if feature = "pq",
    TUNED = "tuned" if feature = "tuned",
    AWS_LC = "aws-lc" if feature = "aws-lc",
    UNICODE = "unicode" if all(feature = "path", not(bare_metal), not(without = "unicode")),
    P256 = "p256" if not(without = "p256"),
    P384 = "p384" if not(without = "p384"),
    P521 = "p521" if not(without = "p521"),
    ML_DSA_44 = "ml-dsa-44" if all(feature = "pq", not(without = "ml-dsa-44")),
    ML_DSA_65 = "ml-dsa-65" if all(feature = "pq", not(without = "ml-dsa-65")),
    ML_DSA_87 = "ml-dsa-87" if all(feature = "pq", not(without = "ml-dsa-87")),
    SLH_DSA = "slh-dsa" if all(feature = "pq", not(without = "slh-dsa")),
    COMPOSITE = "composite" if all(feature = "pq", not(any(
        without = "composite", without = "p256", without = "p384", without = "p521",
        without = "ml-dsa-44", without = "ml-dsa-65", without = "ml-dsa-87",
    ))),
}
