//! A checkpoint that a log of the policy has signed, and a quorum of its witnesses has cosigned.

use super::Policy;
use super::key::{Key, Kind};
use crate::base::error::{Result, Status, Within};
use crate::base::features;
use crate::base::prelude::*;
use crate::base::text::{escape, quote};
use crate::base::time::Time;
use crate::merkle::Hash;
use crate::merkle::note::{self, Checkpoint, SignatureLine};

/// How far a witness's clock may be ahead of ours, where the age of a cosignature counts.
const SKEW_SECONDS: i64 = 300;

/// A witness whose cosignature verified.
pub struct Cosigner {
    /// The policy's name for it, escaped.
    pub name: String,
    /// Seconds since 1970.
    pub time: i64,
    index: usize,
}

/// What a log has signed. After a failure it holds as much as was verified.
#[derive(Default)]
pub struct Witnessed {
    /// Escaped. `None` until a log's signature has verified.
    pub origin: Option<String>,
    pub size: u64,
    pub root: Hash,
    /// Of the entry, once its inclusion is proved.
    pub index: Option<u64>,
    /// Those that count.
    pub cosigners: Vec<Cosigner>,
    /// How many more were dropped for their age.
    pub stale: usize,
}

impl Policy {
    /// Sigsum's keys have no names, and a note's signatures are found by name.
    pub fn require_form(&self, sigsum: bool) -> Result<()> {
        features::TLOG.require()?;
        match (self.is_sigsum, sigsum) {
            (Some(true), false) => {
                bail!(Malformed, "the policy has keys in Sigsum's form, which serve only Sigsum proofs")
            }
            (Some(false), true) => {
                bail!(Malformed, "a Sigsum proof needs a policy with keys in Sigsum's form, in hex")
            }
            _ => ensure!(
                sigsum || self.submitters.is_empty(),
                InvalidArgument,
                "only a Sigsum proof has a submitter to check"
            ),
        }
        Ok(())
    }

    /// Counts cosignatures that have verified, each as the witness's index and its time. `now` is `None`
    /// for the system's clock, which is read only if there is a greatest age.
    pub(super) fn count(
        &self,
        verified: &[(usize, u64)],
        now: Option<Time>,
        found: &mut Witnessed,
    ) -> Result<()> {
        let mut fresh = 0..=i64::MAX;
        if let Some(most) = self.greatest_age {
            let now = now.map_or_else(Time::now, Ok)?.seconds();
            fresh = now - i64::from(most)..=now + SKEW_SECONDS;
        }
        for &(index, time) in verified {
            let (name, time) = (escape(&self.members[index].name), time as i64);
            match fresh.contains(&time) {
                true => found.cosigners.push(Cosigner { name, time, index }),
                false => found.stale += 1,
            }
        }
        let outcome =
            self.check_quorum(&|index| found.cosigners.iter().any(|cosigner| cosigner.index == index));
        match (outcome, found.stale) {
            (Err(short), stale @ 1..) => {
                bail!(Quorum, "{}; {stale} more are too old, or dated in the future", short.message)
            }
            (outcome, _) => outcome,
        }
    }

    pub fn verify_checkpoint(&self, bytes: &[u8], now: Option<Time>, found: &mut Witnessed) -> Result<()> {
        self.require_form(false)?;
        note::as_text(bytes).and_then(|text| self.verify_note(text, now, found)).within("the checkpoint")
    }

    pub(super) fn verify_note(&self, note: &str, now: Option<Time>, found: &mut Witnessed) -> Result<()> {
        let (checkpoint, lines) = Checkpoint::parse(note)?;
        // Lines of unknown keys are skipped. One of a known key has to verify.
        let signed_by = |key: &Key| {
            let is_own = |line: &&SignatureLine| line.name == key.name && line.key_id == key.id;
            let verify = |line: &SignatureLine| {
                let verified = key.verify(&checkpoint, &line.signature);
                verified.map_err(|error| {
                    let is_about_text = key.kind == Kind::CtLog && checkpoint.has_extensions;
                    let error = if is_about_text {
                        error
                    } else {
                        error.recast(Status::Malformed, Status::BadSignature)
                    };
                    error.within(format_args!("the signature of {}", quote(&key.name)))
                })
            };
            lines.iter().find(is_own).map(verify).transpose()
        };
        let mut has_log = false;
        for log in &self.logs {
            has_log |=
                signed_by(log)?.is_some() && checkpoint.origin == self.origin.as_ref().unwrap_or(&log.name);
        }
        ensure!(
            has_log,
            UnknownLog,
            "no log of the policy has signed it under its origin, {}",
            quote(checkpoint.origin)
        );
        (found.origin, found.size, found.root) =
            (Some(escape(checkpoint.origin)), checkpoint.size, checkpoint.root);

        let mut verified = Vec::new();
        for (index, witness) in self.witnesses() {
            // With the time 0, an ML-DSA key vouches for a subtree, and not for the log's latest state.
            let time = signed_by(witness)?.filter(|time| *time > 0 || witness.kind != Kind::MlDsa44);
            verified.extend(time.map(|time| (index, time)));
        }
        self.count(&verified, now, found)
    }
}
