//! A small SCION isolation domain (ISD) that keeps every rule, even the strict ones.

use alloc::sync::Arc;

use super::specimen::{DIGITAL_SIGNATURE, Fields, START, Specimen, attribute, generalized_time, key_usage};
use crate::asn1::oid::oid;
use crate::asn1::tag::{self, constructed};
use crate::asn1::write::{self, element, sequence, unsigned};
use crate::base::prelude::*;
use crate::base::time::DAY;
use crate::crypto::Hash;
use crate::scion::Trc;
use crate::x509::{fresh, oids};

/// The time of each check, one day after everything became valid.
pub const NOW: i64 = START + DAY;
pub const CORE: &str = "1-ff00:0:110";
pub const LEAF: &str = "1-ff00:0:111";

pub const ISD_AS: &[u8] = oid!("1.3.6.1.4.1.55324.1.2.1");
pub const SENSITIVE: &[u8] = oid!("1.3.6.1.4.1.55324.1.3.1");
pub const REGULAR: &[u8] = oid!("1.3.6.1.4.1.55324.1.3.2");
pub const ROOT: &[u8] = oid!("1.3.6.1.4.1.55324.1.3.3");
pub const TIME_STAMPING: &[u8] = oid!(rfc5280::ID_KP_TIME_STAMPING);

pub fn name(common_name: &str, isd_as: &str) -> Vec<u8> {
    sequence(&[
        attribute(oids::COMMON_NAME, tag::UTF8_STRING, common_name),
        attribute(ISD_AS, tag::UTF8_STRING, isd_as),
    ])
}

fn list<T>(items: &[T], encode: impl Fn(&T) -> Vec<u8>) -> Vec<u8> {
    sequence(&items.iter().map(encode).collect::<Vec<_>>())
}

pub fn purposes(ids: &[&[u8]]) -> Vec<u8> {
    list(ids, |id| write::oid(id))
}

fn fields(subject: Vec<u8>, days: i64, issuer: Option<&Specimen>) -> Fields {
    let mut fields = Fields::new(subject, days);
    let key_id = fresh::key_id(&fields.key.key).unwrap();
    fields.set(oids::SUBJECT_KEY_ID, false, &fresh::subject_key_id(&key_id).unwrap());
    if let Some(issuer) = issuer {
        let key_id = issuer.certificate.subject_key_id.as_ref().unwrap();
        fields.set(oids::AUTHORITY_KEY_ID, false, &fresh::authority_key_id(key_id).unwrap());
        fields.issuer = Some((issuer.fields.subject.clone(), Arc::clone(&issuer.fields.key)));
    }
    fields
}

pub fn voter(common_name: &str, purpose: &[u8]) -> Specimen {
    let mut fields = fields(name(common_name, CORE), 365, None);
    fields.set(oids::EXTENDED_KEY_USAGE, false, &purposes(&[purpose, TIME_STAMPING]));
    fields.sign()
}

/// Every root has the same name, and a key of its own.
pub fn root() -> Specimen {
    let mut fields = fields(name("Root", CORE), 365, None);
    fields.make_ca(1);
    fields.set(oids::EXTENDED_KEY_USAGE, false, &purposes(&[ROOT, TIME_STAMPING]));
    fields.sign()
}

pub fn ca(root: &Specimen) -> Specimen {
    let mut fields = fields(name("CA", CORE), 7, Some(root));
    fields.make_ca(0);
    fields.sign()
}

pub fn as_certificate(ca: &Specimen, isd_as: &str) -> Specimen {
    let mut fields = fields(name("AS", isd_as), 3, Some(ca));
    fields.set(oids::KEY_USAGE, true, &key_usage(DIGITAL_SIGNATURE));
    fields.set(oids::EXTENDED_KEY_USAGE, false, &purposes(&[oids::SERVER_AUTH, TIME_STAMPING]));
    fields.sign()
}

/// A CMS SignedData around `content`, with a SignerInfo for each of `signers`.
pub fn signed_data(content: &[u8], carried: &[&Specimen], signers: &[Specimen]) -> Vec<u8> {
    let (data, sha256) = (write::oid(oid!(rfc5911::ID_DATA)), sequence(&[write::oid(Hash::Sha256.oid())]));
    let attribute = |id, value: &[u8]| sequence(&[write::oid(id), element(tag::SET, &[value])]);
    let attributes = [
        attribute(oid!(rfc5911::ID_CONTENT_TYPE), &data),
        attribute(oid!(rfc5911::ID_MESSAGE_DIGEST), &element(tag::OCTET_STRING, &[Hash::sha256(content)])),
    ];
    let signer_info = |Specimen { certificate, fields }: &Specimen| {
        sequence(&[
            unsigned(1),
            sequence(&[&certificate.issuer.der[..], &fields.serial[..]]),
            sha256.clone(),
            element(constructed(0), &attributes),
            fields.key.algorithm.to_der(),
            element(tag::OCTET_STRING, &[fields.key.sign(&element(tag::SET, &attributes)).unwrap()]),
        ])
    };
    let carried: Vec<_> = carried.iter().map(|specimen| specimen.certificate.der()).collect();
    let signed_data = sequence(&[
        unsigned(1),
        element(tag::SET, &[&sha256]),
        sequence(&[data, element(constructed(0), &[element(tag::OCTET_STRING, &[content])])]),
        if carried.is_empty() { Vec::new() } else { element(constructed(0), &carried) },
        element(tag::SET, &signers.iter().map(signer_info).collect::<Vec<_>>()),
    ]);
    sequence(&[write::oid(oid!(rfc5911::ID_SIGNED_DATA)), element(constructed(0), &[signed_data])])
}

/// The fields of a TRC, and who signs it.
#[derive(Clone)]
pub struct TrcPlan {
    pub isd: u64,
    pub base: u64,
    pub serial: u64,
    pub not_before: i64,
    pub not_after: i64,
    pub grace_period: i64,
    pub no_trust_reset: bool,
    pub votes: Vec<u64>,
    pub quorum: u64,
    pub core: Vec<&'static str>,
    pub authoritative: Vec<&'static str>,
    pub description: &'static str,
    pub certificates: Vec<Specimen>,
    pub signers: Vec<Specimen>,
}

impl TrcPlan {
    pub fn but(&self, change: impl FnOnce(&mut Self)) -> Self {
        let mut plan = self.clone();
        change(&mut plan);
        plan
    }

    /// The next TRC, with no change. The certificates at the indexes `votes` vote for it and sign it.
    pub fn update(&self, votes: &[usize]) -> Self {
        self.but(|next| {
            next.serial += 1;
            next.votes = votes.iter().map(|vote| *vote as u64).collect();
            next.signers = votes.iter().filter_map(|vote| self.certificates.get(*vote)).cloned().collect();
        })
    }

    pub fn replacing(&self, index: usize, certificate: &Specimen) -> Self {
        self.but(|plan| plan.certificates[index] = certificate.clone())
    }

    pub fn also_signed_by(&self, signer: &Specimen) -> Self {
        self.but(|plan| plan.signers.push(signer.clone()))
    }

    pub fn payload(&self) -> Vec<u8> {
        let ases = |numbers: &[&str]| list(numbers, |number| element(tag::PRINTABLE_STRING, &[number]));
        sequence(&[
            unsigned(0),
            sequence(&[self.isd, self.serial, self.base].map(unsigned)),
            sequence(&[self.not_before, self.not_after].map(generalized_time)),
            unsigned(self.grace_period as u64),
            vec![tag::BOOLEAN, 1, if self.no_trust_reset { 0xff } else { 0 }],
            list(&self.votes, |vote| unsigned(*vote)),
            unsigned(self.quorum),
            ases(&self.core),
            ases(&self.authoritative),
            element(tag::UTF8_STRING, &[self.description]),
            list(&self.certificates, |specimen| specimen.certificate.der().to_vec()),
        ])
    }

    pub fn der(&self) -> Vec<u8> {
        signed_data(&self.payload(), &[], &self.signers)
    }

    pub fn sign(&self) -> Trc {
        Trc::parse(&self.der().into()).unwrap()
    }
}

/// ISD 1: its base TRC, and a chain for the AS `LEAF`.
pub struct Isd {
    pub base: TrcPlan,
    pub sensitive: Specimen,
    pub regular: Specimen,
    pub root: Specimen,
    pub ca: Specimen,
    pub leaf: Specimen,
}

impl Isd {
    /// The indexes of the base TRC's certificates, by which votes name them.
    pub const SENSITIVE: usize = 0;
    pub const REGULAR: usize = 1;
    pub const SECOND_REGULAR: usize = 2;
    pub const ROOT: usize = 3;

    pub fn new() -> Self {
        let (sensitive, regular, root) = (voter("Sensitive", SENSITIVE), voter("Regular", REGULAR), root());
        let voters = vec![sensitive.clone(), regular.clone(), voter("Second", REGULAR)];
        let base = TrcPlan {
            isd: 1,
            base: 1,
            serial: 1,
            not_before: START,
            not_after: START + 30 * DAY,
            grace_period: 0,
            no_trust_reset: false,
            votes: Vec::new(),
            quorum: 1,
            core: vec!["ff00:0:110"],
            authoritative: vec!["ff00:0:110"],
            description: "ISD 1",
            certificates: voters.iter().chain([&root]).cloned().collect(),
            signers: voters,
        };
        let ca = ca(&root);
        Self { base, sensitive, regular, root, leaf: as_certificate(&ca, LEAF), ca }
    }

    /// A regular update that replaces the root.
    pub fn rolled_to(&self, new_root: &Specimen) -> TrcPlan {
        self.base.update(&[Self::REGULAR]).replacing(Self::ROOT, new_root).also_signed_by(&self.root)
    }
}
