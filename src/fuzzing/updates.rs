//! Witnessed proofs, in files and in certificates, and signatures on data.

use bytes::Bytes;

use super::{files, judged, now, reported};
use crate::base::error::{Result, status_of};
use crate::crypto::Hash;
use crate::crypto::pieces::Pieces;
use crate::merkle::leaf_hash;
use crate::tlog::{Policy, Witnessed};
use crate::verifier::data::Detached;
use crate::verifier::{Builder, Request};

/// A policy, a checkpoint or a proof, an entry, and the keys of submitters.
pub fn witnessed(data: &[u8]) -> Option<()> {
    let [policy, proof, entry, submitters] = files(data);
    let mut policy = judged(Policy::parse(policy))?;
    policy.greatest_age = (entry.len() % 2 == 1).then_some(86_400);
    judged(policy.add_submitters(submitters));
    let check = |run: &dyn Fn(&mut Witnessed) -> Result<()>| {
        reported(|report| {
            let mut found = Witnessed::default();
            let outcome = run(&mut found);
            report.expect("it is given one").set_witnessed(found);
            outcome
        })
    };
    check(&|found| policy.verify_checkpoint(proof, Some(now()), found));
    check(&|found| policy.verify_proof(proof, &leaf_hash(entry), Some(now()), found));
    check(&|found| policy.verify_sigsum(proof, &Hash::sha256(entry), Some(now()), found))
}

/// Anchors, a chain and a policy of cosigners. What the first check leaves in the cache changes no verdict.
pub fn merkle_tree_certificate(data: &[u8]) -> Option<()> {
    let [anchors, chain, policy] = files(data);
    let (mut builder, mut request) =
        (Builder::default(), Request { time: Some(now()), ..Request::default() });
    judged(builder.add_anchors(anchors).and(builder.mtc.set_format("plants-07")))?;
    judged(Policy::parse(policy).and_then(|policy| builder.mtc.set_cosigners(&policy)));
    judged(request.add_certificates(chain))?;
    let verifier = judged(builder.build())?;
    let first = verifier.verify(&request, None);
    reported(|report| {
        let second = verifier.verify(&request, report);
        assert_eq!(status_of(&first), status_of(&second));
        second
    })
}

/// Anchors, a chain, two signatures and the data. In pieces, the verdict has to be that on the whole.
pub fn signed_data(data: &[u8]) -> Option<()> {
    let [anchors, chain, first, second, data] = files(data);
    let (mut builder, mut request) =
        (Builder::default(), Request { time: Some(now()), ..Request::default() });
    judged(builder.add_anchors(anchors))?;
    judged(request.add_certificates(chain));
    let verifier = judged(builder.build())?;
    let signatures =
        [first, second].map(|bytes| Detached { bytes: Bytes::copy_from_slice(bytes), ..Detached::default() });

    let in_pieces = verifier.prepare_data(&request, signatures.clone(), false).and_then(|check| {
        let mut pieces = Pieces::default();
        check.plan(&mut pieces)?;
        data.chunks(7).try_for_each(|piece| pieces.update(piece))?;
        check.conclude(&pieces.finish(), None)
    });
    reported(|report| {
        let whole = verifier.verify_data(&request, data, signatures, report);
        assert_eq!(status_of(&whole), status_of(&in_pieces));
        whole
    })
}
