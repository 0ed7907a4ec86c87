//! Renewal of an AS certificate: the AS's request, the CA's response, and the AS's check of that
//! response (the draft, "Issuing Control Plane AS Certificates").
//!
//! The request is a CSR signed by the new key, inside a CMS envelope signed by a current key of the AS.
//! The CA copies the subject and the key into the new certificate byte for byte.

use alloc::sync::Arc;

use bytes::Bytes;
use prost::Message as _;

use x509_cert::ext::pkix::{KeyUsage, KeyUsages};

use super::certificate_type::{TIME_STAMPING, Type};
use super::chain::{Anchored, Goal};
use super::cms::{self, Envelope};
use super::profile::curve_of;
use super::signing::hash_of;
use super::{IsdAs, Store, proto};
use crate::asn1::{elements, tag, write};
use crate::base::error::{Result, Within};
use crate::base::findings::Findings;
use crate::base::prelude::*;
use crate::base::time::Time;
use crate::base::{features, limits};
use crate::crypto::{KeyInfo, Signer, same_key};
use crate::input::Kind;
use crate::path::Purpose;
use crate::x509::{Certificate, Csr, Item, Validity, fresh, oids};

/// A request that keeps every rule.
pub struct Renewal {
    /// The chain whose key signed it.
    pub current: Anchored,
    csr: Csr,
}

fn open(message: &[u8], what: &str) -> Result<(Envelope, Bytes)> {
    features::SCION_SIGN.require()?;
    limits::CERTIFICATE_BYTES.check(message.len())?;
    let proto::ChainRenewal { cms_signed } = proto::decode(&proto::copy(message)?, what)?;
    Envelope::parse(&cms_signed).within(what)
}

fn two_certificates(encodings: &[Bytes]) -> Result<[Arc<Certificate>; 2]> {
    let [first, second] = encodings else {
        bail!(ScionChain, "it has {} certificates, not an AS's and its CA's", encodings.len());
    };
    Ok([Certificate::parse(first.clone())?, Certificate::parse(second.clone())?].map(Arc::new))
}

fn signed_by(signer: &Signer, fields: &[&[u8]]) -> Result<Vec<u8>> {
    let signed_part = write::sequence(fields);
    let signature = write::bit_string(&signer.sign(&signed_part)?);
    Ok(write::sequence(&[signed_part, signer.algorithm.to_der(), signature]))
}

fn extensions_for(key: &[u8], ca: &Certificate) -> Result<Vec<u8>> {
    let purposes = write::sequence(&[oids::SERVER_AUTH, oids::CLIENT_AUTH, TIME_STAMPING].map(write::oid));
    let extensions = [
        (oids::KEY_USAGE, true, write::value(&KeyUsage(KeyUsages::DigitalSignature.into()))?),
        (oids::EXTENDED_KEY_USAGE, false, purposes),
        (oids::SUBJECT_KEY_ID, false, fresh::subject_key_id(&fresh::key_id(key)?)?),
        (
            oids::AUTHORITY_KEY_ID,
            false,
            fresh::authority_key_id(ca.subject_key_id.as_deref().unwrap_or_default())?,
        ),
    ];
    let encoded =
        extensions.map(|(id, critical, value)| Item::encode(Kind::Certificate, id, critical, &value));
    Ok(write::element(tag::constructed(3), &[write::sequence(&encoded)]))
}

impl Renewal {
    /// Issues the new AS certificate. Any extensions that the CSR asks for are ignored.
    fn certify(&self, ca: &Certificate, ca_signer: &Signer, validity: Validity) -> Result<Arc<Certificate>> {
        ensure!(same_key(&ca.key, &ca_signer.key), InvalidArgument, "the CA's key is not that of {ca}");
        ensure!(
            ca.validity.covers(validity),
            Expired,
            "{ca} does not cover {} to {}; renew it first",
            validity.not_before,
            validity.not_after
        );
        let der = signed_by(
            ca_signer,
            &[
                &write::element(tag::constructed(0), &[write::value(&x509_cert::Version::V3)?]),
                &fresh::serial_number()?,
                &ca_signer.algorithm.to_der(),
                &ca.subject.der,
                &write::sequence(&[write::time(validity.not_before)?, write::time(validity.not_after)?]),
                &self.csr.subject.der,
                &self.csr.key,
                &extensions_for(&self.csr.key, ca)?,
            ],
        )?;
        Certificate::parse(der.into()).map(Arc::new)
    }
}

impl Store {
    /// Builds a renewal request or response, signed with the store's key for `isd_as`. `content` makes
    /// the payload, and is given the AS certificate of that key.
    fn seal_as(
        &self,
        isd_as: IsdAs,
        time: Time,
        content: impl FnOnce(&Certificate) -> Result<Vec<u8>>,
    ) -> Result<Vec<u8>> {
        let own = self.choose_signer(isd_as, time, time)?.own;
        let (leaf, ca) = (&*own.anchored.chain.leaf, &*own.anchored.chain.ca);
        let sealed = cms::seal(&content(leaf)?, [leaf, ca], &own.signer, hash_of(&own.signer)?, time)?;
        Ok(proto::ChainRenewal { cms_signed: sealed.into() }.encode_to_vec())
    }

    /// A ChainRenewalRequest for the new key, under the subject of the AS's current certificate.
    pub fn request_renewal(&self, isd_as: IsdAs, new_key: &Signer, time: Time) -> Result<Vec<u8>> {
        self.seal_as(isd_as, time, |current| {
            hash_of(new_key)?;
            let no_attributes = [tag::constructed(0), 0];
            signed_by(new_key, &[&write::unsigned(0), &current.subject.der, &new_key.key, &no_attributes])
        })
    }

    /// Checks a ChainRenewalRequest on behalf of a CA in the ISD `isd`.
    pub fn check_renewal(
        &self,
        request: &[u8],
        isd: u16,
        time: Time,
        findings: &mut Findings,
    ) -> Result<Renewal> {
        let (envelope, content) = open(request, "the ChainRenewalRequest")?;
        let mut certificates = two_certificates(&envelope.certificates)?;
        certificates.sort_by_key(|certificate| Type::of(certificate) != Some(Type::As));
        let current = self.anchor(&certificates, time, findings)?;
        current.check(Goal { time, purpose: Purpose::Any, isd_as: None }, findings)?;
        let isd_as = current.chain.isd_as;
        // A missing TRC may have withdrawn the root of the requester's chain. Other checks only warn of
        // that, but here it would earn the requester a new chain that stays valid.
        if let Some((gap, _)) =
            self.trust(isd_as.isd()).and_then(|trust| trust.gap(time, &current.chain.leaf))
        {
            return Err(findings.stop("chain-trc-gap", gap));
        }
        ensure!(isd_as.isd() == isd, ScionChain, "{isd_as} is not in the CA's own ISD, {isd}");
        ensure!(
            envelope.signer_info_count == 1,
            Malformed,
            "the request does not have exactly one SignerInfo"
        );
        envelope.check_signed_by(&current.chain.leaf)?;

        let csr = Csr::parse(content).within("the request's content")?;
        let asked = IsdAs::required_in(&csr.subject).within(&csr)?;
        ensure!(asked == isd_as, ScionChain, "{isd_as} asks for a certificate of {asked}");
        let is_usable = curve_of(&csr.key).is_some() && KeyInfo::parse(&csr.key)?.key.starts_with(&[4]);
        ensure!(
            is_usable,
            ScionProfile,
            "{csr}: its key is not an uncompressed point on P-256, P-384 or P-521"
        );
        csr.signed.verify_with(&csr.key).within(&csr)?;
        Ok(Renewal { current, csr })
    }

    /// Issues the new chain and returns the ChainRenewalResponse, which is signed with the AS key of the
    /// AS that runs the CA. We verify the new chain first, since one that fails would be of no use.
    pub fn issue_renewal(
        &self,
        renewal: &Renewal,
        (ca, ca_signer): (&Arc<Certificate>, &Signer),
        validity: Validity,
        findings: &mut Findings,
    ) -> Result<Vec<u8>> {
        let time = validity.not_before;
        self.seal_as(IsdAs::required_in(&ca.subject).within(ca)?, time, |_| {
            let chain = [renewal.certify(ca, ca_signer, validity)?, Arc::clone(ca)];
            self.check_own_chain(&chain, &renewal.csr.key, time, findings).within("the new chain")?;
            Ok([&**chain[0].der(), ca.der()].concat())
        })
    }

    /// Verifies and returns the new chain in a ChainRenewalResponse. The envelope's signature is not
    /// checked, because the chain is verified up to a root and has to be for our own new key.
    pub fn check_renewed(
        &self,
        response: &[u8],
        isd_as: IsdAs,
        new_key: &[u8],
        time: Time,
        findings: &mut Findings,
    ) -> Result<Anchored> {
        let (_, content) = open(response, "the ChainRenewalResponse")?;
        let encodings =
            elements(&content).read("the new chain", |certificate| Ok(content.slice_ref(certificate.raw)))?;
        let anchored = self.check_own_chain(&two_certificates(&encodings)?, new_key, time, findings)?;
        let found = anchored.chain.isd_as;
        ensure!(found == isd_as, ScionChain, "the new chain is for {found}, not for {isd_as}");
        Ok(anchored)
    }
}
