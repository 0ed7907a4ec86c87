//! Root key rollover by a committed hash (RFC 8649).

use std::sync::Arc;

use crate::asn1::Reader;
use crate::asn1::oid::oid;
use crate::crypto::{AlgorithmId, Hash};
use crate::error::{Result, Status, Within};
use crate::features;
use crate::limits;
use crate::x509::Certificate;

pub const HASH_OF_ROOT_KEY: &[u8] = oid!("1.3.6.1.4.1.51483.2.1");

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
        let mut fields = Reader::open(der, "HashedRootKey")?;
        let (algorithm, value) =
            (AlgorithmId::parse(fields.any("hashAlg")?.raw)?, fields.octets("hashValue")?);
        fields.finish()?;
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

    fn is_to(&self, certificate: &Certificate) -> bool {
        *self.hash.digest(&certificate.key) == *self.value
    }
}

/// Checks a certificate's signatures with its own keys.
pub type SelfSignatureCheck = fn(&Certificate) -> Result<()>;

/// Section 2, and that the successor can serve as a root.
fn check_root(next: &Certificate, self_signature: SelfSignatureCheck) -> Result<()> {
    ensure!(
        next.is_self_issued(),
        RolloverInvalid,
        "it is not self-signed: its issuer is \"{}\"",
        next.issuer
    );
    self_signature(next)?;
    ensure!(next.is_ca(), NotACa, "it is not a CA");
    ensure!(
        next.key_usage.is_none_or(|usage| usage.key_cert_sign()),
        KeyUsage,
        "its keyUsage lacks keyCertSign"
    );
    match Commitment::of(next) {
        Err(error) if error.status == Status::RolloverInvalid => Err(error),
        _ => Ok(()),
    }
}

/// Each of `successors` is the committed successor of the one before. Gives the last.
pub fn follow<'a>(
    current: &'a Arc<Certificate>,
    successors: &'a [Arc<Certificate>],
    self_signature: SelfSignatureCheck,
) -> Result<&'a Arc<Certificate>> {
    limits::ROLLOVER_ROOTS.check(successors.len())?;
    successors.iter().try_fold(current, |root, next| {
        ensure!(
            Commitment::of(root).within(root)?.is_to(next),
            RolloverMismatch,
            "{next}: its key is not the one that {root} commits to"
        );
        ensure!(next.key != root.key, RolloverInvalid, "{root}: it commits to its own key");
        check_root(next, self_signature).within(next).map(|()| next)
    })
}

/// The newest root that follows from `current`, among candidates in any order. Those that do not
/// follow are passed over, since anyone can add them.
pub fn advance<'a>(
    current: &'a Arc<Certificate>,
    candidates: &'a [Arc<Certificate>],
    self_signature: SelfSignatureCheck,
) -> Result<&'a Arc<Certificate>> {
    Commitment::of(current).within(current)?;
    limits::ROLLOVER_ROOTS.check(candidates.len())?;
    let mut refusal = error!(RolloverMismatch, "no certificate given has the key that {current} commits to");
    // Each generation is all the certificates for one key. A key is never taken twice.
    let mut remaining: Vec<_> = candidates.iter().filter(|candidate| candidate.key != current.key).collect();
    let mut generation = vec![current];
    loop {
        let commitments: Vec<_> = generation.iter().filter_map(|root| Commitment::of(root).ok()).collect();
        let mut next = Vec::new();
        for candidate in remaining
            .extract_if(.., |candidate| commitments.iter().any(|commitment| commitment.is_to(candidate)))
        {
            match check_root(candidate, self_signature).within(candidate) {
                Ok(()) => next.push(candidate),
                Err(error) => refusal = error,
            }
        }
        let Some(first) = next.first() else { break };
        if let Some(rival) = next.iter().find(|other| other.key != first.key) {
            bail!(RolloverInvalid, "one key has committed to two successors: {first} and {rival}");
        }
        generation = next;
    }
    let newest = generation
        .into_iter()
        .max_by_key(|root| (root.validity.not_before, root.validity.not_after, root.der()));
    newest.filter(|newest| !Arc::ptr_eq(newest, current)).ok_or(refusal)
}
