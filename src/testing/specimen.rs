//! Certificates in which a test can change any one field, to break exactly one rule of a profile.

use alloc::sync::Arc;
use core::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::new_key;
use crate::asn1::tag::{self, constructed};
use crate::asn1::write::{self, bit_string, element, oid, sequence, unsigned};
use crate::base::prelude::*;
use crate::base::time::{DAY, Time};
use crate::crypto::Signer;
use crate::input::Kind;
use crate::x509::{Certificate, Item, oids};

/// The start of 2026, in seconds since 1970. Every specimen is valid from then.
pub const START: i64 = 1_767_225_600;

/// The bits of keyUsage, as they stand in its first byte.
pub const DIGITAL_SIGNATURE: u8 = 0x80;
pub const KEY_CERT_SIGN: u8 = 0x04;

pub fn at(seconds: i64) -> Time {
    Time::from_seconds(seconds).unwrap()
}

pub fn time(seconds: i64) -> Vec<u8> {
    write::time(at(seconds)).unwrap()
}

pub fn generalized_time(seconds: i64) -> Vec<u8> {
    element(tag::GENERALIZED_TIME, &[at(seconds).to_string().replace(['-', ':', 'T'], "")])
}

/// A relative distinguished name of one attribute.
pub fn attribute(id: &[u8], string_type: u8, text: &str) -> Vec<u8> {
    element(tag::SET, &[sequence(&[oid(id), element(string_type, &[text])])])
}

pub fn key_usage(bits: u8) -> Vec<u8> {
    vec![tag::BIT_STRING, 2, bits.trailing_zeros() as u8, bits]
}

/// The basicConstraints of a CA.
pub fn authority(path_length: u64) -> Vec<u8> {
    sequence(&[vec![tag::BOOLEAN, 1, 0xff], unsigned(path_length)])
}

/// The fields of a certificate. Those that are bytes are DER.
#[derive(Clone)]
pub struct Fields {
    pub version: u64,
    pub serial: Vec<u8>,
    /// The issuer's name and key. Without them the certificate is self-signed.
    pub issuer: Option<(Vec<u8>, Arc<Signer>)>,
    pub not_before: Vec<u8>,
    pub not_after: Vec<u8>,
    pub subject: Vec<u8>,
    pub key: Arc<Signer>,
    pub unique_ids: Vec<u8>,
    pub extensions: Vec<(&'static [u8], Vec<u8>)>,
}

/// A signed certificate, with the fields and the private key that it was made from.
#[derive(Clone)]
pub struct Specimen {
    pub certificate: Arc<Certificate>,
    pub fields: Fields,
}

impl Fields {
    /// A new P-256 key and serial number, and no extensions.
    pub fn new(subject: Vec<u8>, days: i64) -> Self {
        static SERIAL: AtomicU64 = AtomicU64::new(1);
        Self {
            version: 3,
            serial: unsigned(SERIAL.fetch_add(1, Relaxed)),
            issuer: None,
            not_before: time(START),
            not_after: time(START + days * DAY),
            subject,
            key: new_key("p256"),
            unique_ids: Vec::new(),
            extensions: Vec::new(),
        }
    }

    pub fn remove(&mut self, id: &[u8]) {
        self.extensions.retain(|(known, _)| *known != id);
    }

    /// Adds or replaces an extension.
    pub fn set(&mut self, id: &'static [u8], critical: bool, value: &[u8]) {
        self.remove(id);
        self.extensions.push((id, Item::encode(Kind::Certificate, id, critical, value)));
    }

    pub fn make_ca(&mut self, path_length: u64) {
        self.set(oids::BASIC_CONSTRAINTS, true, &authority(path_length));
        self.set(oids::KEY_USAGE, true, &key_usage(KEY_CERT_SIGN));
    }

    pub fn sign(self) -> Specimen {
        let (issuer, signer) = self.issuer.clone().unwrap_or((self.subject.clone(), Arc::clone(&self.key)));
        let extensions: Vec<_> = self.extensions.iter().map(|(_, extension)| extension).collect();
        let extensions = (!extensions.is_empty()).then(|| element(constructed(3), &[sequence(&extensions)]));
        let signed_part = sequence(&[
            element(constructed(0), &[unsigned(self.version - 1)]),
            self.serial.clone(),
            signer.algorithm.to_der(),
            issuer,
            sequence(&[&self.not_before, &self.not_after]),
            self.subject.clone(),
            self.key.key.clone(),
            self.unique_ids.clone(),
            extensions.unwrap_or_default(),
        ]);
        let certificate = Certificate::parse(signed_by(&signer, signed_part).into()).unwrap();
        Specimen { certificate: Arc::new(certificate), fields: self }
    }
}

/// The outer SEQUENCE of a certificate or a CSR.
pub fn signed_by(signer: &Signer, signed_part: Vec<u8>) -> Vec<u8> {
    let signature = bit_string(&signer.sign(&signed_part).unwrap());
    sequence(&[signed_part, signer.algorithm.to_der(), signature])
}

impl Specimen {
    /// The same certificate with a change, signed again.
    pub fn but(&self, change: impl FnOnce(&mut Fields)) -> Self {
        let mut fields = self.fields.clone();
        change(&mut fields);
        fields.sign()
    }

    pub fn with(&self, id: &'static [u8], critical: bool, value: &[u8]) -> Self {
        self.but(|fields| fields.set(id, critical, value))
    }

    pub fn without(&self, id: &[u8]) -> Self {
        self.but(|fields| fields.remove(id))
    }

    pub fn until(&self, seconds: i64) -> Self {
        self.but(|fields| fields.not_after = time(seconds))
    }

    /// The same certificate, signed by a key that is not its issuer's.
    pub fn forged(&self) -> Self {
        self.but(|fields| fields.issuer = Some((self.certificate.issuer.der.to_vec(), new_key("p256"))))
    }
}

pub fn certificates(specimens: &[&Specimen]) -> Vec<Arc<Certificate>> {
    specimens.iter().map(|specimen| Arc::clone(&specimen.certificate)).collect()
}
