//! A small CA for unit tests. Keys are P-256, and all dates are years.

pub mod crl;
#[cfg(feature = "ct")]
pub mod ct;
pub mod isd;
pub mod ocsp;
pub mod roots;
pub mod specimen;

use alloc::sync::Arc;
use core::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::asn1::oid::from_dotted;
use crate::asn1::tag::{self, constructed};
use crate::asn1::write::{bit_string, element, oid, sequence, unsigned};
use crate::base::error::{Status, status_of};
use crate::base::prelude::*;
use crate::base::time::Time;
use crate::crypto::{Scheme, Signer, private_key};
use crate::input::Kind;
use crate::verifier::{Builder, Request};
use crate::x509::{Certificate, Item, oids};

pub const NOW: u16 = 2030;

pub fn year(year: u16) -> Time {
    Time::from_rfc3339(&format!("{year}-01-01T00:00:00Z")).unwrap()
}

pub fn encode_year(year: u16) -> Vec<u8> {
    element(tag::GENERALIZED_TIME, &[format!("{year}0101000000Z")])
}

pub fn dotted(text: &str) -> Vec<u8> {
    oid(&from_dotted(text).unwrap())
}

pub fn new_key(scheme: &str) -> Arc<Signer> {
    Arc::new(private_key::load(&private_key::generate(Scheme::from_name(scheme).unwrap()).unwrap()).unwrap())
}

fn name(common_name: &str) -> Vec<u8> {
    let attribute = sequence(&[oid(oids::COMMON_NAME), element(tag::UTF8_STRING, &[common_name])]);
    sequence(&[element(tag::SET, &[attribute])])
}

/// A certificate that is still to be signed.
#[derive(Clone)]
pub struct Plan {
    name: Vec<u8>,
    key: Arc<Signer>,
    years: [u16; 2],
    extensions: Vec<(&'static [u8], Vec<u8>)>,
}

/// A certificate with its key.
#[derive(Clone)]
pub struct Party {
    pub certificate: Arc<Certificate>,
    /// For another certificate of the same name and key.
    pub plan: Plan,
}

pub fn leaf(common_name: &str) -> Plan {
    Plan { name: name(common_name), key: new_key("p256"), years: [2020, 2040], extensions: Vec::new() }
}

pub fn ca(common_name: &str) -> Plan {
    leaf(common_name).with(oids::BASIC_CONSTRAINTS, sequence(&[[tag::BOOLEAN, 1, 0xff]]))
}

impl Plan {
    /// Adds or replaces a critical extension.
    pub fn with(mut self, id: &'static [u8], value: Vec<u8>) -> Self {
        self.extensions.retain(|(known, _)| *known != id);
        self.extensions.push((id, Item::encode(Kind::Certificate, id, true, &value)));
        self
    }

    /// Gives it a key identifier, which its CRLs then name.
    pub fn identified(mut self) -> Self {
        let id = element(tag::OCTET_STRING, &[&self.key.key[self.key.key.len() - 20..]]);
        self.extensions
            .push((oids::SUBJECT_KEY_ID, Item::encode(Kind::Certificate, oids::SUBJECT_KEY_ID, false, &id)));
        self
    }

    pub fn valid(self, from: u16, until: u16) -> Self {
        Self { years: [from, until], ..self }
    }

    pub fn self_signed(&self) -> Party {
        self.sign(self)
    }

    pub fn under(&self, issuer: &Party) -> Party {
        self.sign(&issuer.plan)
    }

    fn sign(&self, issuer: &Self) -> Party {
        static SERIAL: AtomicU64 = AtomicU64::new(1);
        let extensions: Vec<_> = self.extensions.iter().map(|(_, extension)| extension).collect();
        let der = issuer.seal(&[
            element(constructed(0), &[unsigned(2)]),
            unsigned(SERIAL.fetch_add(1, Relaxed)),
            issuer.key.algorithm.to_der(),
            issuer.name.clone(),
            sequence(&self.years.map(encode_year)),
            self.name.clone(),
            self.key.key.clone(),
            if extensions.is_empty() {
                Vec::new()
            } else {
                element(constructed(3), &[sequence(&extensions)])
            },
        ]);
        Party { certificate: Arc::new(Certificate::parse(der.into()).unwrap()), plan: self.clone() }
    }

    /// Signs a SEQUENCE of these fields.
    pub fn seal(&self, fields: &[Vec<u8>]) -> Vec<u8> {
        let tbs = sequence(fields);
        let signature = bit_string(&self.key.sign(&tbs).unwrap());
        sequence(&[tbs, self.key.algorithm.to_der(), signature])
    }
}

impl Party {
    pub fn der(&self) -> &[u8] {
        self.certificate.der()
    }

    pub fn key(&self) -> &Signer {
        &self.plan.key
    }
}

pub fn trusting(anchors: &[&Party]) -> Builder {
    let mut builder = Builder::default();
    anchors.iter().for_each(|anchor| builder.add_anchor(&anchor.certificate).unwrap());
    builder
}

/// For the leaf and the others of `chain`, at `NOW`.
pub fn request(chain: &[&Party]) -> Request {
    let certificates = chain.iter().map(|party| Arc::clone(&party.certificate)).collect();
    Request { certificates, time: Some(year(NOW)), ..Request::default() }
}

pub fn verdict(builder: &Builder, request: &Request) -> Status {
    status_of(&builder.build().unwrap().verify(request, None))
}
