//! The envelope of a TRC or of a renewal message: a CMS SignedData (RFC 5652) that encloses its content.
//! SCION allows only ECDSA, over signed attributes, by signers that are named by issuer and serial number.

use bytes::Bytes;

use crate::asn1::cms::{SIGNED_DATA, SignedData};
use crate::asn1::oid::oid;
use crate::asn1::{Element, elements, read_whole, tag, write};
use crate::base::error::{Result, Within};
use crate::base::limits;
use crate::base::prelude::*;
use crate::base::sorting::sort;
use crate::base::time::Time;
use crate::crypto::{Algorithm, Hash, PublicKey, Signer};
use crate::input::Kind;
use crate::platform::HashMap;
use crate::x509::cms::{self, CONTENT_TYPE, DATA, MESSAGE_DIGEST, Parts, Signature, SignerInfo};
use crate::x509::{Certificate, Item};

const SIGNING_TIME: &[u8] = oid!(rfc5911::ID_SIGNING_TIME);

/// An issuer and a serial number.
pub type SignerId = (Vec<u8>, Bytes);

pub fn signer_id(certificate: &Certificate) -> SignerId {
    (certificate.issuer.exact_key(), certificate.serial.clone())
}

/// The signatures on a payload.
#[derive(Default)]
pub struct Envelope {
    /// The certificates that it carries, undecoded.
    pub certificates: Vec<Bytes>,
    /// The number of all SignerInfos, including those that are ignored for having a key identifier.
    pub signer_info_count: usize,
    /// The payload's hashes, in the order of `Hash::ALL`.
    digests: [Vec<u8>; 3],
    /// The SignerInfos, which are read only when their certificate has to sign.
    signers: HashMap<SignerId, Vec<SignerInfo>>,
}

impl Envelope {
    /// Returns the envelope and the payload inside it. No signature is verified yet.
    pub fn parse(der: &Bytes) -> Result<(Self, Bytes)> {
        let (data, is_der) = SignedData::parse(der)?;
        ensure!(is_der, Malformed, "the SignedData has a length that is not DER");
        ensure!(data.version == 1, Malformed, "the SignedData is not version 1");
        ensure!(data.crls.is_none(), Malformed, "the SignedData carries CRLs");
        let Parts { content, certificates, signers: infos } = Parts::of(der, &data)?;
        let payload =
            content.ok_or_else(|| error!(Malformed, "the SignedData does not enclose its content"))?;
        let (signer_info_count, mut signers) = (infos.len(), HashMap::<_, Vec<_>>::default());
        for info in infos {
            if let cms::SignerId::IssuerAndSerial(issuer, serial) = &info.id {
                signers.entry((issuer.exact_key(), serial.clone())).or_default().push(info);
            }
        }
        let digests = Hash::ALL.map(|hash| hash.digest(&payload).to_vec());
        Ok((Self { certificates, signer_info_count, digests, signers }, payload))
    }

    pub fn signature_count(&self) -> usize {
        self.signers.values().map(Vec::len).sum()
    }

    /// Checks that at least one SignerInfo names the certificate, and that each of those verifies.
    pub fn check_signed_by(&self, certificate: &Certificate) -> Result<()> {
        let infos = self
            .signers
            .get(&signer_id(certificate))
            .ok_or_else(|| error!(BadSignature, "{certificate} has not signed"))?;
        limits::TRC_SIGNATURES.check(infos.len())?;
        let key = PublicKey::parse(&certificate.key)?;
        infos
            .iter()
            .try_for_each(|info| self.verify(info, &key))
            .within(format_args!("the signature of {certificate}"))
    }

    /// Whether a SignerInfo names the certificate. It may not verify.
    pub fn names(&self, certificate: &Certificate) -> bool {
        self.signers.contains_key(&signer_id(certificate))
    }

    /// As `check_signed_by`, and returns one of those SignerInfos.
    pub fn verified_info(&self, certificate: &Certificate) -> Result<Vec<u8>> {
        self.check_signed_by(certificate)?;
        Ok(info_of(certificate, &self.signers[&signer_id(certificate)][0].fields))
    }

    fn verify(&self, info: &SignerInfo, key: &PublicKey) -> Result<()> {
        let Signature { algorithm: algorithm @ Algorithm::Ecdsa(_), bytes, attributes: Some(attributes) } =
            info.signature()?
        else {
            bail!(Malformed, "it is not ECDSA over signed attributes");
        };
        ensure!(
            attributes.digest == self.digests[attributes.hash as usize],
            BadSignature,
            "it is for another payload"
        );
        key.verify(algorithm, &attributes.der, &bytes).map(drop)
    }
}

/// `fields` are all that follow the signer's name.
fn info_of(certificate: &Certificate, fields: &[u8]) -> Vec<u8> {
    let serial = write::element(tag::INTEGER, &[&certificate.serial]);
    write::sequence(&[
        &write::unsigned(1)[..],
        &write::sequence(&[&*certificate.issuer.der, &serial]),
        fields,
    ])
}

/// Signs `payload` with the certificate's key, and returns the SignerInfo.
pub fn signer_info(
    payload: &[u8],
    certificate: &Certificate,
    signer: &Signer,
    hash: Hash,
    time: Time,
) -> Result<Vec<u8>> {
    let attribute = |id, value: Vec<u8>| Item::encode(Kind::Csr, id, false, &value);
    let mut attributes = [
        attribute(CONTENT_TYPE, write::oid(DATA)),
        attribute(SIGNING_TIME, write::time(time)?),
        attribute(MESSAGE_DIGEST, write::element(tag::OCTET_STRING, &[&*hash.digest(payload)])),
    ];
    sort(&mut attributes);
    let signature = signer.sign(&write::element(tag::SET, &attributes))?;
    let fields = [
        write::sequence(&[write::oid(hash.oid())]),
        write::element(tag::constructed(0), &attributes),
        signer.algorithm.to_der(),
        write::element(tag::OCTET_STRING, &[signature]),
    ];
    Ok(info_of(certificate, &fields.concat()))
}

/// A ContentInfo around `payload`, with these certificates and SignerInfos.
pub fn assemble(payload: &[u8], certificates: &[&Certificate], infos: Vec<Vec<u8>>) -> Vec<u8> {
    let set = |tag, mut members: Vec<Vec<u8>>| {
        sort(&mut members);
        members.dedup();
        write::element(tag, &members)
    };
    let digest_algorithm =
        |info: &Vec<u8>| Some(elements(read_whole::<Element>(info).ok()?.value).nth(2)?.ok()?.raw.to_vec());
    let content = write::element(tag::constructed(0), &[write::element(tag::OCTET_STRING, &[payload])]);
    let carried: Vec<_> = certificates.iter().map(|certificate| certificate.der().to_vec()).collect();
    let data = write::sequence(&[
        write::unsigned(1),
        set(tag::SET, infos.iter().filter_map(digest_algorithm).collect()),
        write::sequence(&[write::oid(DATA), content]),
        if carried.is_empty() { Vec::new() } else { set(tag::constructed(0), carried) },
        set(tag::SET, infos),
    ]);
    write::sequence(&[write::oid(SIGNED_DATA), write::element(tag::constructed(0), &[data])])
}
