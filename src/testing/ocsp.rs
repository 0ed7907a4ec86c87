//! OCSP responses for unit tests. Their times are in seconds from `NOW`.

use super::{NOW, Party, Plan, leaf, year};
use crate::asn1::oid::oid;
use crate::asn1::tag::{self, constructed, primitive};
use crate::asn1::write::{self, bit_string, element, sequence};
use crate::base::prelude::*;
use crate::base::time::Time;
use crate::crypto::{Hash, KeyInfo};
use crate::x509::oids;

const DAY: i64 = 86_400;

/// What a response says about one certificate. At first that is `good`, from yesterday until tomorrow.
#[derive(Clone)]
pub struct Answer {
    cert_id: Vec<u8>,
    status: Vec<u8>,
    times: Vec<i64>,
}

fn encode_time(from_now: i64) -> Vec<u8> {
    let text = Time::from_seconds(year(NOW).seconds() + from_now).unwrap().to_string();
    element(tag::GENERALIZED_TIME, &[text.replace(['-', ':', 'T'], "")])
}

pub fn answer(subject: &Party, issuer: &Party) -> Answer {
    let hashed = |bytes: &[u8]| element(tag::OCTET_STRING, &[&*Hash::Sha256.digest(bytes)]);
    let cert_id = sequence(&[
        sequence(&[write::oid(Hash::Sha256.oid())]),
        hashed(&issuer.certificate.subject.der),
        hashed(KeyInfo::parse(&issuer.certificate.key).unwrap().key),
        element(tag::INTEGER, &[&subject.certificate.serial]),
    ]);
    Answer { cert_id, status: vec![primitive(0), 0], times: vec![-DAY, DAY] }
}

impl Answer {
    pub fn revoked(self, reason: u8) -> Self {
        let reason = element(constructed(0), &[[tag::ENUMERATED, 1, reason]]);
        Self { status: element(constructed(1), &[encode_time(-9 * DAY), reason]), ..self }
    }

    pub fn unknown(self) -> Self {
        Self { status: vec![primitive(2), 0], ..self }
    }

    /// thisUpdate and, if there is one, nextUpdate.
    pub fn dated(self, times: &[i64]) -> Self {
        Self { times: times.into(), ..self }
    }

    /// A response that encloses its signer's certificate.
    pub fn by(&self, signer: &Party) -> Vec<u8> {
        self.signed(signer, &[signer.der()])
    }

    pub fn by_absent(&self, signer: &Party) -> Vec<u8> {
        self.signed(signer, &[])
    }

    fn signed(&self, signer: &Party, enclosed: &[&[u8]]) -> Vec<u8> {
        let next_update = self.times.get(1).map(|time| element(constructed(0), &[encode_time(*time)]));
        let single = sequence(&[
            &self.cert_id,
            &self.status,
            &encode_time(self.times[0]),
            &next_update.unwrap_or_default(),
        ]);
        let responder = element(constructed(1), &[&signer.certificate.subject.der]);
        let data = sequence(&[responder, encode_time(0), sequence(&[single])]);
        let signature = bit_string(&signer.key().sign(&data).unwrap());
        let certificates = element(constructed(0), &[sequence(enclosed)]);
        let basic = sequence(&[data, signer.key().algorithm.to_der(), signature, certificates]);
        let typed =
            sequence(&[write::oid(oid!(rfc6960::ID_PKIX_OCSP_BASIC)), element(tag::OCTET_STRING, &[basic])]);
        sequence(&[vec![tag::ENUMERATED, 1, 0], element(constructed(0), &[typed])])
    }
}

/// A certificate for OCSPSigning.
pub fn responder() -> Plan {
    leaf("responder").with(oids::EXTENDED_KEY_USAGE, sequence(&[write::oid(oids::OCSP_SIGNING)]))
}
