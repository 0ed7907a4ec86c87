//! Root key rollover by a committed hash (RFC 8649).
//!
//! A root carries the hash of the key that will follow it. A self-signed certificate for that key
//! is then trusted in its place, wherever it came from. Section numbers here are that RFC's.

use alloc::sync::Arc;

use der::DecodeValue;
use der::asn1::OctetStringRef;

use crate::asn1::oid::oid;
use crate::asn1::{Field, decode};
use crate::crypto::{AlgorithmId, Hash};
use crate::error::{Result, Status, Within};
use crate::features;
use crate::limits;
use crate::prelude::*;
use crate::text::hex;
use crate::x509::Certificate;

pub const HASH_OF_ROOT_KEY: &[u8] = oid!("1.3.6.1.4.1.51483.2.1");

/// Section 3.
#[derive(DecodeValue)]
struct HashedRootKey<'a> {
    hash_alg: Field<'a, AlgorithmId<'a>>,
    hash_value: Field<'a, &'a OctetStringRef>,
}
impl<'a> der::Sequence<'a> for HashedRootKey<'a> {}

/// The hash of the next root's SubjectPublicKeyInfo.
pub struct Commitment<'a> {
    pub hash: Hash,
    pub value: &'a [u8],
}

impl<'a> Commitment<'a> {
    pub fn of(root: &'a Certificate) -> Result<Self> {
        features::ROLLOVER.require()?;
        let Some(extension) = root.signed.item(HASH_OF_ROOT_KEY) else {
            bail!(RolloverAbsent, "it commits to no next key");
        };
        // Section 3
        ensure!(!extension.critical, RolloverInvalid, "its commitment is critical");
        Self::parse(&extension.value).map_err(|error| {
            error.recast(Status::Malformed, Status::RolloverInvalid).within("its commitment")
        })
    }

    fn parse(der: &'a [u8]) -> Result<Self> {
        let HashedRootKey { hash_alg, hash_value } = decode(der, "HashedRootKey")?;
        let (algorithm, value) = (hash_alg.get("hashAlg")?, hash_value.get("hashValue")?.as_bytes());
        let hash = Hash::from_id(algorithm)?;
        ensure!(
            value.len() == hash.size(),
            Malformed,
            "{} bytes are not a {} hash",
            value.len(),
            hash.name()
        );
        Ok(Self { hash, value })
    }

    pub fn is_to_key(&self, key: &[u8]) -> bool {
        *self.hash.digest(key) == *self.value
    }

    fn is_to(&self, certificate: &Certificate) -> bool {
        self.is_to_key(&certificate.key)
    }
}

/// Checks that a certificate's own keys signed it, and that it can serve as a trust anchor.
pub type RootCheck = fn(&Certificate) -> Result<()>;

/// Section 2, apart from the comparison of the key.
fn check_successor(next: &Certificate, check_root: RootCheck) -> Result<()> {
    ensure!(
        next.is_self_issued(),
        RolloverInvalid,
        "it is not self-signed: its issuer is \"{}\"",
        next.issuer
    );
    // First, or a critical commitment would be called an unknown extension.
    match Commitment::of(next) {
        Err(error) if error.status == Status::RolloverInvalid => Err(error),
        _ => check_root(next),
    }
}

/// Each of `successors` is the committed successor of the one before.
pub fn follow(current: &Certificate, successors: &[Arc<Certificate>], check_root: RootCheck) -> Result<()> {
    limits::ROLLOVER_ROOTS.check(successors.len())?;
    let mut root = current;
    for next in successors {
        ensure!(
            Commitment::of(root).within(root)?.is_to(next),
            RolloverMismatch,
            "{next}: its key is not the one that {root} commits to"
        );
        ensure!(next.key != root.key, RolloverInvalid, "{root}: it commits to its own key");
        check_successor(next, check_root).within(next)?;
        root = next;
    }
    Ok(())
}

/// Refuses roots for one key that commit to different successors, present or not. Hashes of
/// different algorithms can be compared only through a key that fits one of them.
fn check_no_fork(
    generation: &[(&Arc<Certificate>, Commitment)],
    candidates: &[Arc<Certificate>],
) -> Result<()> {
    let Some((first, commitment)) = generation.first() else { return Ok(()) };
    let successor = candidates.iter().find(|next| generation.iter().any(|(_, any)| any.is_to(next)));
    for (index, (root, own)) in generation.iter().enumerate() {
        let agrees = match successor {
            Some(next) => own.is_to(next) == commitment.is_to(next),
            None => generation[..index]
                .iter()
                .all(|(_, other)| other.hash != own.hash || other.value == own.value),
        };
        ensure!(
            agrees,
            RolloverInvalid,
            "one key has committed to two successors, in {first} and in the one with serial number {}",
            hex(&root.serial)
        );
    }
    Ok(())
}

/// The newest root of each generation that follows from `current`, in order; at least one. The
/// candidates may be in any order. Those that do not follow are passed over, since anyone can add them.
pub fn advance<'a>(
    current: &'a Arc<Certificate>,
    candidates: &'a [Arc<Certificate>],
    check_root: RootCheck,
) -> Result<Vec<&'a Arc<Certificate>>> {
    let mut commitment = Commitment::of(current).within(current)?;
    limits::ROLLOVER_ROOTS.check(candidates.len())?;
    let mut refusal = error!(RolloverMismatch, "no certificate given has the key that {current} commits to");
    let twins =
        candidates.iter().filter(|twin| twin.key == current.key && check_successor(twin, check_root).is_ok());
    let own: Vec<_> = [current]
        .into_iter()
        .chain(twins)
        .filter_map(|root| Some((root, Commitment::of(root).ok()?)))
        .collect();
    check_no_fork(&own, candidates)?;
    // Each generation is all the certificates for one key. A key is never taken twice.
    let mut remaining: Vec<_> = candidates.iter().filter(|candidate| candidate.key != current.key).collect();
    let mut successors = Vec::new();
    loop {
        let mut generation: Vec<_> =
            remaining.extract_if(.., |candidate| commitment.is_to(candidate)).collect();
        generation.retain(|next| {
            check_successor(next, check_root).within(next).map_err(|error| refusal = error).is_ok()
        });
        let age =
            |root: &&&'a Arc<Certificate>| (root.validity.not_before, root.validity.not_after, root.der());
        successors.extend(generation.iter().max_by_key(age).copied());

        let mut committed: Vec<_> =
            generation.into_iter().filter_map(|root| Some((root, Commitment::of(root).ok()?))).collect();
        check_no_fork(&committed, candidates)?;
        match committed.pop() {
            Some((_, next)) => commitment = next,
            None if successors.is_empty() => return Err(refusal),
            None => return Ok(successors),
        }
    }
}
