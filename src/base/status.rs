//! Every status, with the number that it keeps in the C ABI.

/// The result of a call: `CERTSHIFT_OK`, or the reason for a rejection or failure.
/// Later releases may add values, so treat every other value as a rejection.
#[allow(non_camel_case_types)]
pub type certshift_status = i32;

/// Success, and the only value that means it.
pub const CERTSHIFT_OK: certshift_status = 0;
/// The call itself is wrong: a NULL pointer, or a value out of range.
pub const CERTSHIFT_INVALID_ARGUMENT: certshift_status = 1;
/// The input is not what its format says.
pub const CERTSHIFT_MALFORMED: certshift_status = 2;
/// A size, count, depth or amount of work is over its documented limit.
pub const CERTSHIFT_LIMIT_EXCEEDED: certshift_status = 3;
/// A needed key or signature has an algorithm that this build does not know.
pub const CERTSHIFT_UNSUPPORTED_ALGORITHM: certshift_status = 4;
/// SHA-1, MD5 or a short key.
pub const CERTSHIFT_WEAK_ALGORITHM: certshift_status = 5;
/// A signature does not verify.
pub const CERTSHIFT_BAD_SIGNATURE: certshift_status = 6;
/// A fault in the library. Treat it as a rejection, and please report it.
pub const CERTSHIFT_INTERNAL: certshift_status = 7;
/// The call needs a part that this build leaves out.
pub const CERTSHIFT_NOT_BUILT: certshift_status = 8;
/// A signature's algorithm is outside the verifier's list.
pub const CERTSHIFT_ALGORITHM_NOT_ALLOWED: certshift_status = 9;
/// The verifier demands a post-quantum signature, and a link has none.
pub const CERTSHIFT_NOT_POST_QUANTUM: certshift_status = 10;
/// From a TLS adapter: the connection's peer sent no chain, or it was checked under other trust.
pub const CERTSHIFT_NOT_CHECKED: certshift_status = 11;

/// No chain of issuers leads to a trust anchor.
pub const CERTSHIFT_NO_PATH: certshift_status = 100;
/// A certificate's validity has ended.
pub const CERTSHIFT_EXPIRED: certshift_status = 101;
/// A certificate's validity has not begun.
pub const CERTSHIFT_NOT_YET_VALID: certshift_status = 102;
/// An issuer is not a certificate authority.
pub const CERTSHIFT_NOT_A_CA: certshift_status = 103;
/// A path length constraint, or the request's depth, is exceeded.
pub const CERTSHIFT_PATH_TOO_LONG: certshift_status = 104;
/// A key is used for something that its keyUsage forbids.
pub const CERTSHIFT_KEY_USAGE: certshift_status = 105;
/// A certificate is not for the requested purpose.
pub const CERTSHIFT_PURPOSE: certshift_status = 106;
/// A name is outside what an issuer may certify.
pub const CERTSHIFT_NAME_CONSTRAINT: certshift_status = 107;
/// The path has no acceptable certificate policy.
pub const CERTSHIFT_POLICY: certshift_status = 108;
/// A certificate has a critical extension that is not understood.
pub const CERTSHIFT_UNKNOWN_CRITICAL_EXTENSION: certshift_status = 109;
/// The certificate does not name the host.
pub const CERTSHIFT_HOST_MISMATCH: certshift_status = 110;
/// A CRL or an OCSP response revokes a certificate of the path.
pub const CERTSHIFT_REVOKED: certshift_status = 111;
/// A certificate of the path needs a CRL or an OCSP response that vouches for it, and has none.
pub const CERTSHIFT_REVOCATION_UNKNOWN: certshift_status = 112;

/// An alternative signature does not verify.
pub const CERTSHIFT_ALT_SIGNATURE_BAD: certshift_status = 200;
/// The issuer has an alternative key, and the object has no alternative signature.
pub const CERTSHIFT_ALT_SIGNATURE_MISSING: certshift_status = 201;
/// An alternative key is needed, and there is none.
pub const CERTSHIFT_ALT_KEY_MISSING: certshift_status = 202;
/// Only some of the alternative extensions or attributes that belong together are there.
pub const CERTSHIFT_ALT_INCOMPLETE: certshift_status = 203;

/// There is no delta descriptor or delta request.
pub const CERTSHIFT_DELTA_ABSENT: certshift_status = 300;
/// The delta descriptor or request breaks a rule.
pub const CERTSHIFT_DELTA_INVALID: certshift_status = 301;
/// The delta signature of a paired CSR does not verify.
pub const CERTSHIFT_DELTA_SIGNATURE_BAD: certshift_status = 302;

/// The root commits to no next key.
pub const CERTSHIFT_ROLLOVER_ABSENT: certshift_status = 400;
/// The commitment, or the would-be successor, breaks a rule.
pub const CERTSHIFT_ROLLOVER_INVALID: certshift_status = 401;
/// The successor's key is not the committed one.
pub const CERTSHIFT_ROLLOVER_MISMATCH: certshift_status = 402;

/// A Merkle proof, or a run of entries, does not give the expected root.
pub const CERTSHIFT_PROOF_INVALID: certshift_status = 500;
/// There is no SCT.
pub const CERTSHIFT_SCT_ABSENT: certshift_status = 501;
/// The SCT's log is unknown, or in a state that does not count.
pub const CERTSHIFT_SCT_UNKNOWN_LOG: certshift_status = 502;
/// The SCT's signature does not verify.
pub const CERTSHIFT_SCT_BAD_SIGNATURE: certshift_status = 503;
/// The SCT is dated after the time of the check.
pub const CERTSHIFT_SCT_FUTURE: certshift_status = 504;
/// The valid SCTs do not meet the policy.
pub const CERTSHIFT_CT_POLICY: certshift_status = 505;
/// The log signed two tree heads that cannot both be true.
pub const CERTSHIFT_CT_FORK: certshift_status = 506;
/// The log signed a later tree head for a smaller tree.
pub const CERTSHIFT_CT_TREE_SHRANK: certshift_status = 507;
/// The log did not show an SCT's entry within its maximum merge delay.
pub const CERTSHIFT_CT_NOT_MERGED: certshift_status = 508;
/// Not decided yet: the step needs a newer tree head, a proof or more entries.
pub const CERTSHIFT_CT_PENDING: certshift_status = 509;
/// No log of the witness policy has signed the checkpoint under its origin.
pub const CERTSHIFT_UNKNOWN_LOG: certshift_status = 510;
/// Too few witnesses of the policy have cosigned.
pub const CERTSHIFT_QUORUM: certshift_status = 511;
/// Another instance of a Static CT log has taken its storage over.
pub const CERTSHIFT_CT_TAKEN_OVER: certshift_status = 512;

/// A certificate breaks its SCION profile.
pub const CERTSHIFT_SCION_PROFILE: certshift_status = 600;
/// The certificates do not form a SCION chain for the expected AS.
pub const CERTSHIFT_SCION_CHAIN: certshift_status = 601;
/// A TRC breaks a rule of its own.
pub const CERTSHIFT_TRC_INVALID: certshift_status = 602;
/// A TRC is not a valid update of its predecessor.
pub const CERTSHIFT_TRC_UPDATE_INVALID: certshift_status = 603;
/// A different TRC is already known under this id.
pub const CERTSHIFT_TRC_CONFLICT: certshift_status = 604;
/// A TRC that the store lacks has to be fetched first.
pub const CERTSHIFT_SCION_TRC_NEEDED: certshift_status = 605;
/// The signer's certificate chain has to be fetched first.
pub const CERTSHIFT_SCION_KEY_UNKNOWN: certshift_status = 606;

/// A function supplied by the caller reported a failure.
pub const CERTSHIFT_CALLBACK_FAILED: certshift_status = 700;

macro_rules! statuses {
    ($($variant:ident = $constant:ident,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[repr(i32)]
        pub(crate) enum Status {
            $($variant = $constant,)*
        }

        impl Status {
            pub(crate) fn from_number(number: certshift_status) -> Option<Self> {
                match number {
                    $($constant => Some(Self::$variant),)*
                    _ => None,
                }
            }

            /// The constant's name without its prefix, followed by a NUL for C.
            pub(crate) fn terminated_name(self) -> &'static str {
                let name = match self {
                    $(Self::$variant => concat!(stringify!($constant), "\0"),)*
                };
                &name["CERTSHIFT_".len()..]
            }
        }
    };
}

statuses! {
    Ok = CERTSHIFT_OK,
    InvalidArgument = CERTSHIFT_INVALID_ARGUMENT,
    Malformed = CERTSHIFT_MALFORMED,
    LimitExceeded = CERTSHIFT_LIMIT_EXCEEDED,
    UnsupportedAlgorithm = CERTSHIFT_UNSUPPORTED_ALGORITHM,
    WeakAlgorithm = CERTSHIFT_WEAK_ALGORITHM,
    BadSignature = CERTSHIFT_BAD_SIGNATURE,
    Internal = CERTSHIFT_INTERNAL,
    NotBuilt = CERTSHIFT_NOT_BUILT,
    AlgorithmNotAllowed = CERTSHIFT_ALGORITHM_NOT_ALLOWED,
    NotPostQuantum = CERTSHIFT_NOT_POST_QUANTUM,
    NotChecked = CERTSHIFT_NOT_CHECKED,
    NoPath = CERTSHIFT_NO_PATH,
    Expired = CERTSHIFT_EXPIRED,
    NotYetValid = CERTSHIFT_NOT_YET_VALID,
    NotACa = CERTSHIFT_NOT_A_CA,
    PathTooLong = CERTSHIFT_PATH_TOO_LONG,
    KeyUsage = CERTSHIFT_KEY_USAGE,
    Purpose = CERTSHIFT_PURPOSE,
    NameConstraint = CERTSHIFT_NAME_CONSTRAINT,
    Policy = CERTSHIFT_POLICY,
    UnknownCriticalExtension = CERTSHIFT_UNKNOWN_CRITICAL_EXTENSION,
    HostMismatch = CERTSHIFT_HOST_MISMATCH,
    Revoked = CERTSHIFT_REVOKED,
    RevocationUnknown = CERTSHIFT_REVOCATION_UNKNOWN,
    AltSignatureBad = CERTSHIFT_ALT_SIGNATURE_BAD,
    AltSignatureMissing = CERTSHIFT_ALT_SIGNATURE_MISSING,
    AltKeyMissing = CERTSHIFT_ALT_KEY_MISSING,
    AltIncomplete = CERTSHIFT_ALT_INCOMPLETE,
    DeltaAbsent = CERTSHIFT_DELTA_ABSENT,
    DeltaInvalid = CERTSHIFT_DELTA_INVALID,
    DeltaSignatureBad = CERTSHIFT_DELTA_SIGNATURE_BAD,
    RolloverAbsent = CERTSHIFT_ROLLOVER_ABSENT,
    RolloverInvalid = CERTSHIFT_ROLLOVER_INVALID,
    RolloverMismatch = CERTSHIFT_ROLLOVER_MISMATCH,
    ProofInvalid = CERTSHIFT_PROOF_INVALID,
    SctAbsent = CERTSHIFT_SCT_ABSENT,
    SctUnknownLog = CERTSHIFT_SCT_UNKNOWN_LOG,
    SctBadSignature = CERTSHIFT_SCT_BAD_SIGNATURE,
    SctFuture = CERTSHIFT_SCT_FUTURE,
    CtPolicy = CERTSHIFT_CT_POLICY,
    CtFork = CERTSHIFT_CT_FORK,
    CtTreeShrank = CERTSHIFT_CT_TREE_SHRANK,
    CtNotMerged = CERTSHIFT_CT_NOT_MERGED,
    CtPending = CERTSHIFT_CT_PENDING,
    CtTakenOver = CERTSHIFT_CT_TAKEN_OVER,
    UnknownLog = CERTSHIFT_UNKNOWN_LOG,
    Quorum = CERTSHIFT_QUORUM,
    ScionProfile = CERTSHIFT_SCION_PROFILE,
    ScionChain = CERTSHIFT_SCION_CHAIN,
    TrcInvalid = CERTSHIFT_TRC_INVALID,
    TrcUpdateInvalid = CERTSHIFT_TRC_UPDATE_INVALID,
    TrcConflict = CERTSHIFT_TRC_CONFLICT,
    ScionTrcNeeded = CERTSHIFT_SCION_TRC_NEEDED,
    ScionKeyUnknown = CERTSHIFT_SCION_KEY_UNKNOWN,
    CallbackFailed = CERTSHIFT_CALLBACK_FAILED,
}

impl Status {
    pub(crate) fn name(self) -> &'static str {
        self.terminated_name().trim_end_matches('\0')
    }
}
