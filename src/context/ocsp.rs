//! The OCSP responses that came with a request.

use alloc::sync::Arc;

use crate::error::{Error, Result};
use crate::limits;
use crate::prelude::*;
use crate::x509::OcspResponse;

/// Whether a TLS server was asked to staple a response, and what follows if it did not.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stapling {
    #[default]
    NotAsked,
    /// The staple is for the other certificate of a pair. It need not vouch, and may revoke.
    ForAnother,
    /// Only a certificate that promises a staple (RFC 7633) needs one.
    Asked,
    Required,
}

/// A response that cannot be read is no error: it vouches for nobody, and spoils nothing.
#[derive(Clone, Default)]
pub struct Responses {
    pub readable: Vec<Arc<OcspResponse>>,
    /// Why the first of the others could not be read, for the message if nothing vouches.
    pub unreadable: Option<Error>,
}

impl Responses {
    pub const EMPTY: Self = Self { readable: Vec::new(), unreadable: None };

    pub fn add(&mut self, file: &[u8]) -> Result<()> {
        crate::features::PATH.require()?;
        match OcspResponse::load(file) {
            Ok(response) => self.readable.push(Arc::new(response)),
            Err(error) => _ = self.unreadable.get_or_insert(error.unless_fatal()?),
        }
        limits::OCSP_RESPONSES.check(self.readable.len())
    }

    pub fn is_empty(&self) -> bool {
        self.readable.is_empty() && self.unreadable.is_none()
    }
}
