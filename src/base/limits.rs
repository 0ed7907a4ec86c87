//! Every limit on size, count, depth and work. docs/limits.md lists them for users.

use crate::base::error::Result;

/// The most that is allowed of something, with its name in the message.
#[derive(Clone, Copy)]
pub struct Limit {
    pub most: usize,
    what: &'static str,
}

impl Limit {
    const fn new(most: usize, what: &'static str) -> Self {
        Self { most, what }
    }

    pub fn check(self, amount: usize) -> Result<()> {
        ensure!(amount <= self.most, LimitExceeded, "more than {} {}", self.most, self.what);
        Ok(())
    }
}

/// An allowance of work that one verification draws on.
pub struct Budget {
    limit: Limit,
    spent: usize,
    /// What may go on the caller's own objects before they count against the limit.
    credit: usize,
}

impl Budget {
    pub fn new(limit: Limit) -> Self {
        Self { limit, spent: 0, credit: 0 }
    }

    pub fn add_credit(&mut self, amount: usize) {
        self.credit = self.credit.saturating_add(amount);
    }

    pub fn spend(&mut self, amount: usize) -> Result<()> {
        self.spent = self.spent.saturating_add(amount);
        self.limit.check(self.spent)
    }

    /// For work on what the caller supplied, which should leave the limit to what a peer sent.
    pub fn spend_on_supplied(&mut self, amount: usize) -> Result<()> {
        let covered = amount.min(self.credit);
        self.credit -= covered;
        self.spend(amount - covered)
    }
}

const MIB: usize = 1 << 20;

/// A 100 MB CRL still fits as PEM.
pub const INPUT_BYTES: Limit = Limit::new(256 * MIB, "bytes in one input");
/// Ten times a bundle of 1,000 roots.
pub const INPUT_OBJECTS: Limit = Limit::new(10_000, "objects in one input");
/// Two of the largest SLH-DSA signatures take 100 KB.
pub const CERTIFICATE_BYTES: Limit = Limit::new(MIB, "bytes in a certificate, CSR or key");
pub const EXTENSIONS: Limit = Limit::new(128, "extensions or attributes in one list");
/// Real names have a few hundred.
pub const NAME_BYTES: Limit = Limit::new(16 * 1024, "bytes in a distinguished name");
/// The largest certificates on the web have 10,000 names.
pub const LIST_ITEMS: Limit = Limit::new(16_384, "items in one extension");
pub const CRL_ENTRIES: Limit = Limit::new(10_000_000, "entries in a CRL");
#[cfg_attr(not(any(feature = "rsa", feature = "aws-lc")), expect(dead_code))]
pub const RSA_BITS: Limit = Limit::new(8192, "bits in an RSA key");
/// OpenSSL asks for 2,048, and OWASP for up to 1,300,000. This many take seconds.
#[cfg_attr(not(feature = "encrypted-keys"), expect(dead_code))]
pub const PBKDF2_ITERATIONS: Limit = Limit::new(10_000_000, "iterations of PBKDF2 for an encrypted key");
/// 128 N r p, which bounds both memory and time. OpenSSL asks for 16 MiB, and OWASP for 128.
#[cfg_attr(not(feature = "encrypted-keys"), expect(dead_code))]
pub const SCRYPT_BYTES: Limit = Limit::new(256 * MIB, "bytes that scrypt fills for an encrypted key");

pub const VERIFIER_OBJECTS: Limit = Limit::new(100_000, "anchors, intermediates or CRLs in a verifier");
/// A peer sends a handful; a caller may add a bridge's cross-certificates.
pub const REQUEST_CERTIFICATES: Limit = Limit::new(256, "certificates in a request");
pub const REQUEST_HOSTS: Limit = Limit::new(256, "hosts in a request");

/// Federal bridge paths, the longest in use, have about eight.
pub const PATH_CERTIFICATES: Limit = Limit::new(16, "certificates in a path");
/// Trying an issuer costs a few comparisons.
pub const PATH_STEPS: Limit = Limit::new(10_000, "issuers tried in one verification");
/// A longest path with two CRLs for each certificate needs 45.
pub const PATH_LINKS: Limit = Limit::new(128, "links checked in one verification");
/// Names against constraints, and policies, each weighted by its length.
pub const PATH_COMPARISONS: Limit = Limit::new(1 << 20, "name and policy comparisons in one verification");
/// What each of the caller's anchors, intermediates, CRLs and OCSP responses adds to the budgets
/// above, for work on such objects alone. It is finite, since a peer chooses how often they are looked at.
pub mod credit {
    /// A CRL or a response may be tried under several signers, and a delegate needs a link too.
    pub const LINKS: usize = 4;
    /// Enough to look at each for every certificate of both a longest path and its CRL signers' paths.
    pub const STEPS: usize = 64;
    pub const COMPARISONS: usize = 256;
}
/// Key identifiers are hints, so an issuer with another is ruled out by its signature. Past this many
/// of the verifier's own certificates with one name, the identifiers are believed.
pub const KEY_ID_DOUBTS: usize = 128;
/// How much of each kind of work counts as one of `PATH_COMPARISONS`. The weights are rough: they
/// only have to keep a large input from costing far more than the budget allows for.
pub mod weight {
    /// Bytes of a subject and of extensions, which are decoded anew for each path.
    pub const DECODED_BYTES: usize = 8;
    /// Acceptable policies, among which each of a certificate's own is looked for.
    pub const ACCEPTABLE_POLICIES: usize = 16;
    /// Bytes of a DNS name, e-mail address or URI, which are looked at one by one.
    pub const TEXT_NAME_BYTES: usize = 64;
    /// Bytes of a CRL's issuingDistributionPoint, which is decoded for each distribution point.
    pub const CRL_SCOPE_BYTES: usize = 64;
    /// Bytes of a distinguished name against a constraint, which is one comparison of memory.
    pub const DIRECTORY_NAME_BYTES: usize = 256;
    /// Bytes of an issuer's name against an offered certificate's, which most often differs early.
    pub const ISSUER_NAME_BYTES: usize = 1024;
    /// Bytes of a candidate issuer, against each certificate of the chain in the test for a loop.
    pub const CANDIDATE_BYTES: usize = 4096;
}

/// A CRL's signer may need a CRL from another signer, and so on.
pub const CRL_SIGNER_DEPTH: Limit = Limit::new(4, "CRL signers that depend on one another");

/// One for each certificate of both paths of a pair, and as many again.
pub const OCSP_RESPONSES: Limit = Limit::new(64, "OCSP responses in a request");
/// A responder sends its own, and at times its issuers'.
pub const OCSP_CERTIFICATES: Limit = Limit::new(32, "certificates in an OCSP response");

/// Each needs a path, and may need a hash of the data of its own.
pub const CMS_SIGNERS: Limit = Limit::new(16, "signers' certificates for one CMS signature");

/// A root changes its key every few years. Each may be compared with every other.
pub const ROLLOVER_ROOTS: Limit = Limit::new(256, "roots in one rollover");

/// Keeps a parsed document under about 100 MB. A reply of 1,000 entries has 3,000 values.
pub const JSON_VALUES: Limit = Limit::new(500_000, "values in a JSON document");
/// Public lists have about a hundred.
pub const CT_LOGS: Limit = Limit::new(10_000, "CT logs");
/// Each list's word on a log is compared with every other's.
pub const CT_LISTS: Limit = Limit::new(1000, "CT log lists");
/// Policies ask for three.
pub const SCTS: Limit = Limit::new(64, "SCTs for one certificate");
pub const SCT_INPUT_BYTES: Limit = Limit::new(MIB, "bytes of SCTs or of an OCSP response");
/// Room for every signature line to be a post-quantum one.
pub const CHECKPOINT_BYTES: Limit = Limit::new(MIB, "bytes in a checkpoint");
pub const CHECKPOINT_SIGNATURES: Limit = Limit::new(100, "signatures on a checkpoint");
/// An ML-DSA key takes under 2 KB of it.
pub const WITNESS_POLICY_BYTES: Limit = Limit::new(MIB, "bytes in a witness policy or a file of submitters");
/// The specification asks for 32 of each. Every key is compared with every other.
pub const WITNESS_POLICY_ITEMS: Limit =
    Limit::new(256, "logs, submitters, or witnesses and groups in a policy");
/// Each is looked at once for every witness of a policy.
pub const MTC_COSIGNATURES: Limit = Limit::new(256, "cosignatures in a Merkle Tree Certificate");
pub const WATCHED_SCTS: Limit = Limit::new(10_000, "SCTs that one monitor watches");
/// Real tiles have a megabyte or so. Cert Spotter stops here too.
pub const DATA_TILE_BYTES: Limit = Limit::new(64 * MIB, "bytes in a data tile, once inflated");
/// Real chains have under ten. A longer one reads as absent.
pub const LOG_ENTRY_ISSUERS: Limit = Limit::new(256, "issuers in a log entry's extra_data");
/// Each takes about 200 bytes.
pub const DOMAINS: Limit = Limit::new(10_000_000, "domains to watch for");

/// A request's path with its query. The longest real one has about 200.
pub const LOG_TARGET_BYTES: Limit = Limit::new(8192, "bytes in a path with its query");
/// Sixteen certificates with the largest SLH-DSA signature, in base64.
pub const SUBMISSION_BYTES: Limit = Limit::new(2 * MIB, "bytes in a submission");
/// With it a full tile stays within what monitors read. Two SLH-DSA signatures fit.
pub const TILE_ENTRY_BYTES: Limit = Limit::new(128 * 1024, "bytes in an entry of a Static CT log");
/// The pool is full at this size, however few submissions it has.
pub const LOG_POOL_BYTES: Limit = Limit::new(12 * MIB, "bytes of waiting submissions");
/// A submission, its precertificate once more, and a root.
pub const LOG_RECORD_BYTES: Limit = Limit::new(8 * MIB, "bytes in a CT log's record");
/// A reply to `get-entries` ends once it reaches one of these.
pub const REPLY_ENTRIES: Limit = Limit::new(1000, "entries in a reply");
pub const REPLY_ENTRY_BYTES: Limit = Limit::new(4 * MIB, "bytes of entries in a reply");

/// The format's 4,095 certificates fit, each with its signature.
pub const TRC_BYTES: Limit = Limit::new(8 * MIB, "bytes in a TRC");
/// A plan has about ten lines.
pub const TRC_PLAN_BYTES: Limit = Limit::new(64 * 1024, "bytes in the plan of a TRC");
/// A certificate may vote and also prove possession.
pub const TRC_SIGNATURES: Limit = Limit::new(4, "signatures by one certificate on a TRC");
/// As many as a TRC can hold.
pub const ISD_ROOTS: Limit = Limit::new(4095, "bare roots of one ISD");
/// What gRPC, which carries them, takes by default.
pub const SCION_MESSAGE_BYTES: Limit = Limit::new(4 * MIB, "bytes in a SCION message or its associated data");
/// Real segments have a few kilobytes. Each entry's signature hashes all that stands before it.
pub const SEGMENT_BYTES: Limit = Limit::new(MIB, "bytes in a path segment");
/// A packet's whole path has room for 64 hop fields.
pub const SEGMENT_ENTRIES: Limit = Limit::new(64, "entries in a path segment");
/// More than the members of the largest exchange.
pub const SEGMENT_PEERS: Limit = Limit::new(4096, "peers in an entry of a path segment");
/// Real segments of this number would more than fill a message.
pub const LISTED_SEGMENTS: Limit = Limit::new(16_384, "path segments in one message");
/// A store keeps eight for a key, and the reference all that have not expired.
pub const REPLY_CHAINS: Limit = Limit::new(64, "chains in a reply");
/// An AS needs two or three at a time; the rest leaves room for a host of many ASes.
pub const OWN_CHAINS: Limit = Limit::new(1024, "chains with a private key in a SCION store");
