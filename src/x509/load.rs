//! From a user's file to parsed objects.

use alloc::sync::Arc;
use core::fmt;

use bytes::Bytes;

use super::extensions::TrustSettings;
use super::{Certificate, Crl, Csr, Signed};
use crate::base::error::{Result, Within};
use crate::base::prelude::*;
use crate::input::{self, Kind};

/// A signed object of any of the three kinds.
pub enum Object {
    Certificate(Arc<Certificate>),
    Crl(Box<Crl>),
    Csr(Box<Csr>),
}

impl Object {
    pub const KINDS: [Kind; 3] = [Kind::Certificate, Kind::Crl, Kind::Csr];

    pub fn parse(object: &input::Object) -> Result<Self> {
        Ok(match object.kind {
            Kind::Certificate => Self::Certificate(parse_certificate(object)?),
            Kind::Crl => Self::Crl(Box::new(parse_crl(object)?)),
            _ => Self::Csr(Box::new(parse_csr(object)?)),
        })
    }

    pub fn from_der(kind: Kind, der: Bytes) -> Result<Self> {
        Self::parse(&input::Object {
            kind,
            der,
            trust: Bytes::new(),
            bundled: false,
            place: input::Place::Whole,
        })
    }

    pub fn signed(&self) -> &Signed {
        match self {
            Self::Certificate(certificate) => &certificate.signed,
            Self::Crl(crl) => &crl.signed,
            Self::Csr(csr) => &csr.signed,
        }
    }
}

impl fmt::Display for Object {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Certificate(certificate) => certificate.fmt(f),
            Self::Crl(crl) => crl.fmt(f),
            Self::Csr(csr) => csr.fmt(f),
        }
    }
}

fn parse_certificate(object: &input::Object) -> Result<Arc<Certificate>> {
    let parse = || {
        Ok(Certificate {
            trust: TrustSettings::parse(&object.trust)?,
            ..Certificate::parse(object.der.clone())?
        })
    };
    object.place.locate(parse().within("the certificate")).map(Arc::new)
}

fn parse_crl(object: &input::Object) -> Result<Crl> {
    object.place.locate(Crl::parse(object.der.clone()).within("the CRL"))
}

fn parse_csr(object: &input::Object) -> Result<Csr> {
    object.place.locate(Csr::parse(object.der.clone()).within("the request"))
}

/// At least one certificate, in the file's order. A PKCS#7 bundle has no order, so there a
/// certificate that issued none of the others is put first.
pub fn load_certificates(bytes: &[u8]) -> Result<Vec<Arc<Certificate>>> {
    input::refuse_p11_kit(bytes)?;
    let objects = input::read(bytes, &[Kind::Certificate])?;
    let mut certificates = objects.iter().map(parse_certificate).collect::<Result<Vec<_>>>()?;
    if objects[0].bundled {
        let issued = certificates.iter().filter(|certificate| !certificate.is_self_issued());
        let issuers: crate::platform::HashSet<_> =
            issued.map(|certificate| certificate.issuer.key()).collect();
        let leaf = certificates.iter().position(|certificate| !issuers.contains(certificate.subject.key()));
        drop(issuers);
        if let Some(leaf) = leaf {
            certificates[..=leaf].rotate_right(1);
        }
    }
    Ok(certificates)
}

pub fn first_certificate(bytes: &[u8]) -> Result<Arc<Certificate>> {
    Ok(load_certificates(bytes)?.swap_remove(0))
}

pub fn first_csr(bytes: &[u8]) -> Result<Csr> {
    parse_csr(&input::first(bytes, &[Kind::Csr])?)
}

pub fn load_crls(bytes: &[u8]) -> Result<Vec<Crl>> {
    input::read(bytes, &[Kind::Crl])?.iter().map(parse_crl).collect()
}

/// At least one certificate, CRL or CSR.
pub fn load_objects(bytes: &[u8]) -> Result<Vec<Object>> {
    input::read(bytes, &Object::KINDS)?.iter().map(Object::parse).collect()
}
