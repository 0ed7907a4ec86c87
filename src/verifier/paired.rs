//! Which of a leaf's paired certificates has to be valid.

use alloc::sync::Arc;

use crate::base::error::{Error, Result};
use crate::delta;
use crate::report::Report;
use crate::store::Pool;
use crate::x509::{Certificate, oids};

/// The paired mode; docs/paired.md explains each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Paired {
    #[default]
    Base,
    Delta,
    Both,
    Either,
}

impl Paired {
    pub fn with_base(self) -> Self {
        match self {
            Self::Base | Self::Either => Self::Base,
            Self::Delta | Self::Both => Self::Both,
        }
    }
}

/// A certificate whose descriptor is absent or broken has no delta, and is none the worse.
pub fn deltas<'a>(
    bases: impl Iterator<Item = &'a Arc<Certificate>>,
) -> impl Iterator<Item = Arc<Certificate>> {
    bases
        .filter(|base| base.signed.item(delta::DESCRIPTOR).is_some())
        .filter_map(|base| delta::reconstruct_parsed(base).ok())
}

pub fn with_deltas(pool: &Pool) -> Result<Pool> {
    let mut both = pool.clone();
    deltas(pool.iter()).try_for_each(|delta| both.add(&delta)).map(|()| both)
}

/// A base and its delta can both be valid and yet name different subjects, since the base's CA signs the
/// descriptor without checking what it says.
pub fn warn_of_other_subject(base: &Certificate, delta: &Certificate, report: &mut Report) {
    let [own, other] = [base, delta].map(|certificate| certificate.signed.item(oids::SUBJECT_ALT_NAME));
    let difference = if base.subject != delta.subject {
        format!("the subject \"{}\"", delta.subject)
    } else if own.map(|names| &names.value) != other.map(|names| &names.value) {
        "another subjectAltName".into()
    } else {
        return;
    };
    report.warn("paired-subjects-differ", format!("the delta of {base} has {difference}"));
}

pub fn neither(base: &Error, delta: &Error) -> Error {
    Error::new(base.status, format_args!("{}; and {}", base.message, delta.message))
}
