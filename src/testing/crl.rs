//! CRLs for unit tests.

use super::{Party, encode_year};
use crate::asn1::tag::{self, constructed};
use crate::asn1::write::{element, sequence, unsigned};
use crate::base::prelude::*;
use crate::input::Kind;
use crate::x509::{Item, oids};

/// Years of thisUpdate and nextUpdate that include `NOW`, and that lie before it.
pub const CURRENT: [u16; 2] = [2029, 2031];
pub const STALE: [u16; 2] = [2021, 2022];
/// Reason codes (RFC 5280 5.3.1).
pub const COMPROMISE: u8 = 1;
pub const HOLD: u8 = 6;
pub const REMOVAL: u8 = 8;

/// A CRL that is still to be signed. At first it is current, empty and has the number 1.
#[derive(Clone)]
pub struct CrlPlan {
    signer: Party,
    years: Vec<u16>,
    number: Option<u64>,
    entries: Vec<Vec<u8>>,
    extensions: Vec<Vec<u8>>,
}

pub fn crl(signer: &Party) -> CrlPlan {
    let authority = signer.certificate.subject_key_id.iter().map(|id| {
        Item::encode(
            Kind::Crl,
            oids::AUTHORITY_KEY_ID,
            false,
            &sequence(&[element(tag::primitive(0), &[id])]),
        )
    });
    let (entries, extensions) = (Vec::new(), authority.collect());
    CrlPlan { signer: signer.clone(), years: CURRENT.into(), number: Some(1), entries, extensions }
}

impl CrlPlan {
    /// thisUpdate and, if there is one, nextUpdate.
    pub fn dated(self, years: &[u16]) -> Self {
        Self { years: years.into(), ..self }
    }

    pub fn number(self, number: impl Into<Option<u64>>) -> Self {
        Self { number: number.into(), ..self }
    }

    pub fn listing(self, party: &Party, reason: u8) -> Self {
        self.entry(party, Item::encode(Kind::Crl, oids::REASON_CODE, false, &[tag::ENUMERATED, 1, reason]))
    }

    /// An entry with one critical extension.
    pub fn listing_with(self, party: &Party, id: &[u8], value: &[u8]) -> Self {
        self.entry(party, Item::encode(Kind::Crl, id, true, value))
    }

    fn entry(mut self, party: &Party, extension: Vec<u8>) -> Self {
        let serial = element(tag::INTEGER, &[&party.certificate.serial]);
        self.entries.push(sequence(&[serial, encode_year(STALE[0]), sequence(&[extension])]));
        self
    }

    /// Adds a critical extension.
    pub fn with(mut self, id: &[u8], value: &[u8]) -> Self {
        self.extensions.push(Item::encode(Kind::Crl, id, true, value));
        self
    }

    /// Makes it the delta CRL that follows the complete one with this number.
    pub fn delta_of(self, base: u64) -> Self {
        self.number(base + 1).with(oids::DELTA_CRL_INDICATOR, &unsigned(base))
    }

    /// Gives it an issuingDistributionPoint with this one field.
    pub fn scope(self, field: &[u8]) -> Self {
        self.with(oids::ISSUING_DISTRIBUTION_POINT, &sequence(&[field]))
    }

    pub fn der(&self) -> Vec<u8> {
        let number =
            self.number.map(|number| Item::encode(Kind::Crl, oids::CRL_NUMBER, false, &unsigned(number)));
        let extensions: Vec<_> = number.iter().chain(&self.extensions).collect();
        self.signer.plan.seal(&[
            unsigned(1),
            self.signer.key().algorithm.to_der(),
            self.signer.certificate.subject.der.to_vec(),
            self.years.iter().flat_map(|year| encode_year(*year)).collect(),
            if self.entries.is_empty() { Vec::new() } else { sequence(&self.entries) },
            if extensions.is_empty() {
                Vec::new()
            } else {
                element(constructed(0), &[sequence(&extensions)])
            },
        ])
    }
}
