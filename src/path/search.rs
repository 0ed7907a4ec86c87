//! Depth-first search from a leaf to an anchor, with backtracking, under a work budget.
//!
//! Signatures are checked only once a chain of names reaches an anchor, and from the anchor down. So a
//! key that an attacker chose is never used before a trusted key has certified it.

use alloc::collections::VecDeque;
use alloc::sync::Arc;

use super::validate::{Stage, validate};
use super::{Goal, Path, PolicyInputs, Purpose};
use crate::base::error::{Error, Result};
use crate::base::limits::{self, weight};
use crate::base::prelude::*;
use crate::base::sorting::sort_by_key;
use crate::context::{Chain, Context, Source, address};
use crate::platform::{HashMap, HashSet};
use crate::revocation::{Inquiry, SignerPath, SignerPaths};
use crate::x509::Certificate;

/// The search for one path.
struct Attempt<'g> {
    goal: Goal<'g>,
    /// For a CRL signer, the anchor at which its path has to end (RFC 5280 6.3.3 (f)).
    anchor: Option<&'g Certificate>,
    /// The path that got furthest, by its stage and then by how many certificates passed it.
    best: Option<((Stage, usize), Path)>,
    /// Whether no other path could give a better result.
    finished: bool,
    /// How far each issuer name is from an anchor, worked out once there is a choice of issuers.
    distances: Option<HashMap<&'g [u8], usize>>,
    /// The addresses of certificates that lead to no anchor. Each is followed once, so that the message
    /// can name the missing issuer, and not again, or cross-certified CAs would be walked in every order.
    followed: HashSet<usize>,
}

impl Attempt<'_> {
    /// `None` if the certificate is known to lead to no anchor.
    fn distance(&self, certificate: &Certificate) -> Option<usize> {
        self.distances.as_ref().map_or(Some(0), |known| known.get(certificate.issuer.key()).copied())
    }

    /// The path is made only if it is the best so far, as its message may be long.
    fn record(&mut self, progress: (Stage, usize), path: impl FnOnce() -> Path) {
        if self.best.as_ref().is_none_or(|(best, _)| progress > *best) {
            self.best = Some((progress, path()));
        }
    }

    fn record_dead_end(&mut self, chain: &Chain, error: impl FnOnce() -> Error) {
        self.record((Stage::Building, chain.len()), || {
            let mut path = Path::new(chain, false);
            path.fail(chain.len() - 1, error());
            path
        });
    }
}

/// The first valid path, or else the one that got furthest.
pub fn find<'a>(context: &mut Context<'a>, leaf: &'a Arc<Certificate>, goal: Goal) -> Path {
    find_to(context, leaf, goal, None).unwrap_or_else(|exhausted| {
        let mut path = Path::new(&[leaf], false);
        path.fail(0, exhausted);
        path
    })
}

/// Finds the paths of CRL signers by the same search.
pub(super) struct Signers;

impl SignerPaths for Signers {
    fn find<'a>(
        &self,
        context: &mut Context<'a>,
        signer: &'a Arc<Certificate>,
        anchor: Option<&Certificate>,
        inquiry: Inquiry,
    ) -> Result<SignerPath> {
        let goal = Goal {
            time: inquiry.time,
            revocation: inquiry.mode,
            greatest_ocsp_age: inquiry.greatest_ocsp_age,
            purpose: Purpose::Any,
            hosts: &[],
            policy: &PolicyInputs::default(),
            most_intermediates: usize::MAX,
        };
        let path = find_to(context, signer, goal, anchor)?;
        Ok(SignerPath { verdict: path.result(), certificates: path.certificates() })
    }
}

fn find_to<'a>(
    context: &mut Context<'a>,
    leaf: &'a Arc<Certificate>,
    goal: Goal,
    anchor: Option<&Certificate>,
) -> Result<Path> {
    let mut attempt =
        Attempt { goal, anchor, best: None, finished: false, distances: None, followed: HashSet::default() };
    let mut chain = vec![leaf];
    if anchor.is_none() && context.store.anchors.contains(leaf) {
        judge(context, &chain, &mut attempt)?;
    } else {
        extend(context, &mut chain, &mut attempt)?;
    }
    attempt.best.map(|(_, path)| path).ok_or_else(|| error!(Internal, "the search left no result"))
}

/// Validates a chain that has reached an anchor.
fn judge<'a>(context: &mut Context<'a>, chain: &Chain<'a>, attempt: &mut Attempt) -> Result<()> {
    let (stage, path) = validate(context, chain, attempt.goal, &Signers)?;
    let index = path.failure.as_ref().map_or(0, |failure| failure.index);
    attempt.finished = stage.is_final(index, &path);
    if attempt.finished {
        attempt.best = None;
    }
    attempt.record((stage, chain.len() - index), || path);
    Ok(())
}

/// The possible issuers, likeliest first.
fn candidates<'a, 'g>(
    context: &mut Context<'a>,
    chain: &Chain<'a>,
    attempt: &mut Attempt<'g>,
) -> Result<Vec<(&'a Arc<Certificate>, Source)>>
where
    'a: 'g,
{
    let child = chain[chain.len() - 1];
    let mut candidates = Vec::new();
    context
        .comparisons
        .spend(context.offered.len() * (child.issuer.key().len() / weight::ISSUER_NAME_BYTES))?;
    for (candidate, source) in context.named(&child.issuer) {
        context.look_at(source)?;
        let cost = chain.len() * (candidate.der().len() / weight::CANDIDATE_BYTES);
        match source {
            Source::Offered => context.comparisons.spend(cost)?,
            _ => context.comparisons.spend_on_supplied(cost)?,
        }
        let is_anchor = source == Source::Anchor;
        let fits = if is_anchor {
            attempt.anchor.is_none_or(|wanted| wanted.certifies_same(candidate))
        } else {
            // RFC 4158 2.4.2: a loop is the same name and key again.
            let loops = Arc::ptr_eq(candidate, chain[0])
                || chain[1..].iter().any(|seen| seen.certifies_same(candidate));
            !loops && (attempt.anchor.is_some() || !context.store.anchors.contains(candidate))
        };
        // Roots with an empty name are in use. A CA with one below them would count as
        // self-issued, and so escape path lengths and name constraints.
        if fits && (is_anchor || !candidate.subject.is_empty()) {
            candidates.push((candidate, source));
        }
    }
    if candidates.len() > 1 && attempt.distances.is_none() {
        attempt.distances = Some(distances(context, chain[0])?);
    }
    sort_by_key(&mut candidates, |(candidate, source)| {
        let other_key = !candidate.may_be_key(child.authority_key_id.as_ref());
        let distance = if *source == Source::Anchor {
            0
        } else {
            attempt.distance(candidate).map_or(usize::MAX, |distance| distance + 1)
        };
        (other_key, distance, candidate.validity.check(attempt.goal.time).is_err())
    });
    Ok(candidates)
}

/// Tries each issuer of the chain's last certificate, and leaves the chain as it was.
fn extend<'a, 'g>(
    context: &mut Context<'a>,
    chain: &mut Vec<&'a Arc<Certificate>>,
    attempt: &mut Attempt<'g>,
) -> Result<()>
where
    'a: 'g,
{
    let child = chain[chain.len() - 1];
    if let Err(too_long) = limits::PATH_CERTIFICATES.check(chain.len() + 1) {
        attempt.record_dead_end(chain, || too_long);
        return Ok(());
    }
    let mut tried = false;
    for (issuer, source) in candidates(context, chain, attempt)? {
        if !issuer.may_be_key(child.authority_key_id.as_ref())
            && !context.signed_despite_key_id((issuer, source), child)?
        {
            continue;
        }
        tried = true;
        let is_anchor = source == Source::Anchor;
        let is_dead = !is_anchor && attempt.distance(issuer).is_none();
        if is_dead && !attempt.followed.insert(address(&**issuer)) {
            continue;
        }
        // Listing the verifier's own certificates was free in `candidates`, but following one costs a step.
        context.steps.spend(usize::from(source != Source::Offered))?;
        chain.push(issuer);
        let outcome =
            if is_anchor { judge(context, chain, attempt) } else { extend(context, chain, attempt) };
        chain.pop();
        outcome?;
        // Once a link of the chain has failed, no way of completing it can help.
        if attempt.finished || chain.windows(2).any(|pair| context.is_known_broken(pair[1], pair[0])) {
            break;
        }
    }
    if !tried {
        let anchor = attempt.anchor;
        attempt.record_dead_end(chain, || missing_issuer(context, child, anchor));
    }
    Ok(())
}

/// How many certificates lie between each issuer name and an anchor. It goes by names alone,
/// so that no forged certificate can hide a real one.
fn distances<'a>(context: &mut Context<'a>, leaf: &'a Certificate) -> Result<HashMap<&'a [u8], usize>> {
    let mut subjects_by_issuer: HashMap<&[u8], Vec<&[u8]>> =
        HashMap::from_iter([(leaf.issuer.key(), Vec::new())]);
    let (mut unvisited, mut reached) = (vec![&leaf.issuer], VecDeque::new());
    while let Some(name) = unvisited.pop() {
        reached.extend(context.store.anchors.named(name).first().map(|_| (name.key(), 0)));
        for (certificate, source) in context.named(name).filter(|(_, source)| *source != Source::Anchor) {
            context.look_at(source)?;
            let subjects = subjects_by_issuer.entry(certificate.issuer.key()).or_insert_with(|| {
                unvisited.push(&certificate.issuer);
                Vec::new()
            });
            subjects.push(name.key());
        }
    }
    let mut distances = HashMap::default();
    while let Some((name, distance)) = reached.pop_front() {
        distances.entry(name).or_insert(distance);
        reached.extend(
            subjects_by_issuer.remove(name).into_iter().flatten().map(|subject| (subject, distance + 1)),
        );
    }
    Ok(distances)
}

/// Why no issuer of `child` was tried.
fn missing_issuer<'a>(
    context: &Context<'a>,
    child: &'a Certificate,
    wanted_anchor: Option<&Certificate>,
) -> Error {
    let issuer = &child.issuer;
    let anchors = context.store.anchors.named(issuer);
    let key_id = child.authority_key_id.as_ref();
    let is_self_signed =
        child.is_self_issued() && key_id.is_some() && key_id == child.subject_key_id.as_ref();
    if wanted_anchor.is_some() && anchors.iter().any(|anchor| anchor.may_be_key(key_id)) {
        error!(
            NoPath,
            "its issuer \"{issuer}\" is another trust anchor than that of the certificate in question"
        )
    } else if is_self_signed || (child.is_self_issued() && anchors.is_empty()) {
        error!(NoPath, "it names itself as its issuer, and is not a trust anchor")
    } else if !anchors.is_empty() {
        error!(
            NoPath,
            "its issuer \"{issuer}\" is missing: the anchor of that name has another key identifier, and did not verify it"
        )
    } else if issuer.is_empty() {
        error!(NoPath, "its issuer has an empty name, which only a trust anchor may have, and none does")
    } else if context.named(issuer).next().is_some() {
        error!(
            NoPath,
            "no certificate of its issuer \"{issuer}\" has the right key and leads to a trust anchor"
        )
    } else {
        error!(NoPath, "its issuer \"{issuer}\" is neither a trust anchor nor among the certificates given")
    }
}
