//! Renewal of an AS certificate: the AS's request, the CA's response, and the AS's check of that
//! response (the draft, "Issuing Control Plane AS Certificates").
//!
//! The request is a CSR signed by the new key, inside a CMS envelope signed by a current key of the AS.
//! The CA copies the subject and the key into the new certificate byte for byte.

use alloc::sync::Arc;

use bytes::Bytes;
use prost::Message as _;

use super::certificate_type::Type;
use super::chain::{Anchored, Goal};
use super::cms::{self, Envelope};
use super::signing::hash_of;
use super::{IsdAs, Store, issuing, proto};
use crate::asn1::elements;
use crate::base::error::{Result, Within};
use crate::base::findings::Findings;
use crate::base::prelude::*;
use crate::base::time::Time;
use crate::base::{features, limits};
use crate::crypto::Signer;
use crate::input;
use crate::path::Purpose;
use crate::x509::{self, Certificate, Csr, Validity};

/// A request that keeps every rule.
pub struct Renewal {
    /// The chain whose key signed it.
    pub current: Anchored,
    csr: Csr,
}

/// The CMS of a ChainRenewalRequest or ChainRenewalResponse. A CA's HTTP interface takes it bare, so that is read too.
fn cms_of(message: &[u8], what: &str) -> Result<Bytes> {
    features::SCION_SIGN.require()?;
    limits::CERTIFICATE_BYTES.check(message.len())?;
    let message = proto::copy(message)?;
    // Protobuf comes first, since the CMS inside may hold any text. It starts with the tag of its only field.
    match !message.starts_with(&[0x12]) && input::is_cms(&message) {
        true => input::cms(&message).within(what),
        false => proto::decode(&message, what).map(|proto::ChainRenewal { cms_signed }| cms_signed),
    }
}

fn open(message: &[u8], what: &str) -> Result<(Envelope, Bytes)> {
    Envelope::parse(&cms_of(message, what)?).within(what)
}

pub fn bare_request(message: &[u8]) -> Result<Vec<u8>> {
    const WHAT: &str = "the ChainRenewalRequest";
    let cms = cms_of(message, WHAT)?;
    Envelope::parse(&cms).within(WHAT).map(|_| cms.to_vec())
}

/// The new chain of a ChainRenewalResponse. A CA's HTTP interface gives the certificates alone, in either order.
fn new_chain_of(response: &[u8]) -> Result<[Arc<Certificate>; 2]> {
    let encodings = match open(response, "the ChainRenewalResponse") {
        Ok((_, content)) => {
            elements(&content).read("the new chain", |certificate| Ok(content.slice_ref(certificate.raw)))?
        }
        Err(error) => {
            let certificates = x509::load_certificates(response).map_err(|_| error)?;
            certificates.iter().map(|certificate| certificate.der().clone()).collect()
        }
    };
    two_certificates(&encodings)
}

/// The AS certificate comes first.
fn two_certificates(encodings: &[Bytes]) -> Result<[Arc<Certificate>; 2]> {
    let [first, second] = encodings else {
        bail!(ScionChain, "it has {} certificates, not an AS's and its CA's", encodings.len());
    };
    let mut chain = [Certificate::parse(first.clone())?, Certificate::parse(second.clone())?].map(Arc::new);
    if Type::of(&chain[0]) != Some(Type::As) && Type::of(&chain[1]) == Some(Type::As) {
        chain.reverse();
    }
    Ok(chain)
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
        let payload = content(leaf)?;
        let info = cms::signer_info(&payload, leaf, &own.signer, hash_of(&own.signer)?, time)?;
        Ok(proto::ChainRenewal { cms_signed: cms::assemble(&payload, &[leaf, ca], vec![info]).into() }
            .encode_to_vec())
    }

    /// A ChainRenewalRequest for the new key, under the subject of the AS's current certificate.
    pub fn request_renewal(&self, isd_as: IsdAs, new_key: &Signer, time: Time) -> Result<Vec<u8>> {
        self.seal_as(isd_as, time, |current| issuing::request(&current.subject, new_key))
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
        let current = self.anchor(&two_certificates(&envelope.certificates)?, time, findings)?;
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
        issuing::check_request(&csr)?;
        Ok(Renewal { current, csr })
    }

    /// Issues the new chain and returns it with the ChainRenewalResponse, which is signed with the AS key of the
    /// AS that runs the CA. We verify the new chain first, since one that fails would be of no use.
    pub fn issue_renewal(
        &self,
        renewal: &Renewal,
        (ca, ca_signer): (&Arc<Certificate>, &Signer),
        validity: Validity,
        findings: &mut Findings,
    ) -> Result<(Anchored, Vec<u8>)> {
        let (time, own) = (validity.not_before, IsdAs::required_in(&ca.subject).within(ca)?);
        // The CA's key signs nothing unless the response can be signed too.
        self.choose_signer(own, time, time)?;
        let chain =
            [issuing::certify(Type::As, &renewal.csr, (Some(ca), ca_signer), validity)?, Arc::clone(ca)];
        let issued =
            self.check_own_chain(&chain, &renewal.csr.key, time, findings).within("the new chain")?;
        Ok((issued, self.seal_as(own, time, |_| Ok([&**chain[0].der(), ca.der()].concat()))?))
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
        let anchored = self.check_own_chain(&new_chain_of(response)?, new_key, time, findings)?;
        let found = anchored.chain.isd_as;
        ensure!(found == isd_as, ScionChain, "the new chain is for {found}, not for {isd_as}");
        Ok(anchored)
    }
}
