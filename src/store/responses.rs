//! The OCSP responses that came with a request.

use alloc::sync::Arc;

use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::prelude::*;
use crate::input::{self, Kind};
use crate::x509::OcspResponse;

/// Whether a TLS server was asked to staple a response, and what follows if it did not.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stapling {
    #[default]
    NotAsked,
    /// We are checking a delta certificate, and the server stapled for its base. The delta needs no
    /// staple, but one that calls it revoked counts.
    ForAnother,
    /// Only a certificate that promises a staple (RFC 7633) needs one.
    Asked,
    Required,
}

/// A response that cannot be read is no error: it vouches for nobody, and spoils nothing.
#[derive(Clone, Default)]
pub struct Responses {
    pub readable: Vec<Arc<OcspResponse>>,
    /// Why each of the others could not be read.
    pub unreadable: Vec<Error>,
}

impl Responses {
    pub const EMPTY: Self = Self { readable: Vec::new(), unreadable: Vec::new() };

    /// Takes every response of a file.
    pub fn add(&mut self, file: &[u8]) -> Result<()> {
        crate::base::features::PATH.require()?;
        limits::SCT_INPUT_BYTES.check(file.len())?;
        for object in input::read_each(file, Kind::Ocsp) {
            match object.and_then(|object| object.place.locate(OcspResponse::parse(object.der))) {
                Ok(response) => self.readable.push(Arc::new(response)),
                Err(error) => self.unreadable.push(error.unless_fatal()?),
            }
            limits::OCSP_RESPONSES.check(self.readable.len() + self.unreadable.len())?;
        }
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        self.readable.is_empty() && self.unreadable.is_empty()
    }
}
