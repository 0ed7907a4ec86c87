//! Which of a leaf's paired certificates has to be valid.

use std::sync::Arc;

use crate::delta;
use crate::error::{Error, Result};
use crate::path::Pool;
use crate::x509::Certificate;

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

pub fn neither(base: &Error, delta: &Error) -> Error {
    Error::new(base.status, format_args!("{}; and {}", base.message, delta.message))
}
