//! New certificates of the five types, and the requests for them (the draft, "Certificate Specification").
//!
//! A certificate takes its subject and key from the request, byte for byte. Its extensions follow from its type,
//! whatever the request asks for.

use alloc::sync::Arc;

use x509_cert::ext::pkix::{BasicConstraints, KeyUsage, KeyUsages};

use super::certificate_type::{REGULAR, ROOT, SENSITIVE, TIME_STAMPING, Type};
use super::chain::AsChain;
use super::profile::{Profile, curve_of};
use super::signing::hash_of;
use super::{IsdAs, isd_as};
use crate::asn1::{tag, write};
use crate::base::error::{Result, Within};
use crate::base::features;
use crate::base::findings::{Finding, Findings};
use crate::base::prelude::*;
use crate::base::text::quote;
use crate::base::time::{DAY, Time};
use crate::crypto::{KeyInfo, Signer, same_key};
use crate::input::Kind;
use crate::x509::{Certificate, Csr, Item, Name, Validity, attribute_type, fresh, oids};

/// Setting up an ISD is a job for a workstation, so firmware is built without it.
#[inline(always)]
pub fn require_built() -> Result<()> {
    features::SCION_SIGN.require().and(features::STD.require())
}

impl Type {
    /// What the draft recommends, in seconds.
    pub fn usual_lifetime(self) -> i64 {
        match self {
            Self::As => 3 * DAY,
            Self::Ca => 11 * DAY,
            Self::Root | Self::RegularVoting | Self::SensitiveVoting => 5 * 365 * DAY,
        }
    }

    /// `None` for the types that sign themselves.
    fn issuer(self) -> Option<Self> {
        match self {
            Self::As => Some(Self::Ca),
            Self::Ca => Some(Self::Root),
            Self::Root | Self::RegularVoting | Self::SensitiveVoting => None,
        }
    }
}

/// Splits text at each comma that has no backslash before it.
fn parts_of(text: &str) -> Result<Vec<String>> {
    let (mut parts, mut part, mut characters) = (Vec::new(), String::new(), text.chars());
    while let Some(character) = characters.next() {
        match character {
            ',' => parts.push(core::mem::take(&mut part)),
            '\\' => part.push(characters.next().filter(char::is_ascii_punctuation).ok_or_else(|| {
                error!(InvalidArgument, "in a subject, a backslash can stand only before punctuation")
            })?),
            _ => part.push(character),
        }
    }
    parts.push(part);
    Ok(parts)
}

/// A name from text such as `C=CH, O=Example, CN=Root`, with the ISD-AS added at its end.
pub fn subject(text: &str, isd_as: IsdAs) -> Result<Name> {
    ensure!(!isd_as.has_wildcard(), InvalidArgument, "{isd_as} is a wildcard, and names no AS");
    let rdn = |id: &[u8], tag, value: &str| {
        write::element(tag::SET, &[write::sequence(&[write::oid(id), write::element(tag, &[value])])])
    };
    let mut rdns = Vec::new();
    for part in parts_of(text)? {
        let (label, value) =
            part.split_once('=').map_or(("", ""), |(label, value)| (label.trim(), value.trim()));
        let id =
            attribute_type(label).ok().filter(|_| !value.is_empty() && !value.contains(char::is_control));
        let id =
            id.ok_or_else(|| error!(InvalidArgument, "{} is not like CN=Example", quote(part.trim())))?;
        ensure!(
            id != isd_as::ATTRIBUTE,
            InvalidArgument,
            "the ISD-AS is given apart from the rest of the subject"
        );
        // The draft asks for UTF8String, but these two can only be IA5Strings.
        let is_ia5 = [oids::EMAIL_ADDRESS, oids::DOMAIN_COMPONENT].contains(&&id[..]);
        ensure!(!is_ia5 || value.is_ascii(), InvalidArgument, "{} is not ASCII", quote(value));
        rdns.push(rdn(&id, if is_ia5 { tag::IA5_STRING } else { tag::UTF8_STRING }, value));
    }
    rdns.push(rdn(isd_as::ATTRIBUTE, tag::UTF8_STRING, &isd_as.to_string()));
    Name::parse(write::sequence(&rdns).into())
}

fn signed_by(signer: &Signer, fields: &[&[u8]]) -> Result<Vec<u8>> {
    let signed_part = write::sequence(fields);
    let signature = write::bit_string(&signer.sign(&signed_part)?);
    Ok(write::sequence(&[signed_part, signer.algorithm.to_der(), signature]))
}

/// A CSR for the signer's key.
pub fn request(subject: &Name, key: &Signer) -> Result<Vec<u8>> {
    hash_of(key)?;
    let no_attributes = [tag::constructed(0), 0];
    signed_by(key, &[&write::unsigned(0), &subject.der, &key.key, &no_attributes])
}

/// Checks that a CSR proves a key which SCION can use.
pub(super) fn check_request(csr: &Csr) -> Result<()> {
    let is_usable = curve_of(&csr.key).is_some() && KeyInfo::parse(&csr.key)?.key.starts_with(&[4]);
    ensure!(is_usable, ScionProfile, "{csr}: its key is not an uncompressed point on P-256, P-384 or P-521");
    csr.signed.verify_with(&csr.key).within(csr).map(drop)
}

fn extensions_of(kind: Type, key: &[u8], issuer: Option<&Certificate>) -> Result<Vec<u8>> {
    let (usage, purposes, path_length): (_, &[&[u8]], _) = match kind {
        Type::As => {
            (Some(KeyUsages::DigitalSignature), &[oids::SERVER_AUTH, oids::CLIENT_AUTH, TIME_STAMPING], None)
        }
        Type::Ca => (Some(KeyUsages::KeyCertSign), &[], Some(0)),
        Type::Root => (Some(KeyUsages::KeyCertSign), &[ROOT, TIME_STAMPING], Some(1)),
        Type::RegularVoting => (None, &[REGULAR, TIME_STAMPING], None),
        Type::SensitiveVoting => (None, &[SENSITIVE, TIME_STAMPING], None),
    };
    let mut extensions = Vec::new();
    let mut add =
        |id, critical, value: Vec<u8>| extensions.push(Item::encode(Kind::Certificate, id, critical, &value));
    if let Some(usage) = usage {
        add(oids::KEY_USAGE, true, write::value(&KeyUsage(usage.into()))?);
    }
    if !purposes.is_empty() {
        let purposes: Vec<_> = purposes.iter().copied().map(write::oid).collect();
        add(oids::EXTENDED_KEY_USAGE, false, write::sequence(&purposes));
    }
    if path_length.is_some() {
        let constraints = BasicConstraints { ca: true, path_len_constraint: path_length };
        add(oids::BASIC_CONSTRAINTS, true, write::value(&constraints)?);
    }
    add(oids::SUBJECT_KEY_ID, false, fresh::subject_key_id(&fresh::key_id(key)?)?);
    if let Some(issuer) = issuer {
        let id = issuer.subject_key_id.as_deref().unwrap_or_default();
        add(oids::AUTHORITY_KEY_ID, false, fresh::authority_key_id(id)?);
    }
    Ok(write::element(tag::constructed(3), &[write::sequence(&extensions)]))
}

/// Signs a certificate, which the caller still has to check. Without an issuer it is self-signed.
pub(super) fn certify(
    kind: Type,
    csr: &Csr,
    (issuer, signer): (Option<&Certificate>, &Signer),
    validity: Validity,
) -> Result<Arc<Certificate>> {
    let Validity { not_before, not_after } = validity;
    match issuer {
        Some(ca) => {
            ensure!(same_key(&ca.key, &signer.key), InvalidArgument, "the CA's key is not that of {ca}");
            ensure!(
                ca.validity.covers(validity),
                Expired,
                "{ca} does not cover {not_before} to {not_after}; renew it first"
            );
        }
        None => ensure!(same_key(&csr.key, &signer.key), InvalidArgument, "the key is not that of the {csr}"),
    }
    let der = signed_by(
        signer,
        &[
            &write::element(tag::constructed(0), &[write::value(&x509_cert::Version::V3)?]),
            &fresh::serial_number()?,
            &signer.algorithm.to_der(),
            &issuer.map_or(&csr.subject, |issuer| &issuer.subject).der,
            &write::sequence(&[write::time(not_before)?, write::time(not_after)?]),
            &csr.subject.der,
            &csr.key,
            &extensions_of(kind, &csr.key, issuer)?,
        ],
    )?;
    Certificate::parse(der.into()).map(Arc::new)
}

/// Issues a certificate that keeps its profile. Without a `lifetime` in seconds it gets its type's usual one, or as
/// much of that as its issuer has left.
pub fn issue(
    kind: Type,
    csr: &Csr,
    (issuer, signer): (Option<&Arc<Certificate>>, &Signer),
    (start, lifetime): (Time, Option<u32>),
    strict: bool,
    findings: &mut Findings,
) -> Result<Arc<Certificate>> {
    check_request(csr)?;
    hash_of(signer)?;
    let mut end = start.seconds() + lifetime.map_or(kind.usual_lifetime(), i64::from);
    match (kind.issuer(), issuer) {
        (None, None) => {}
        (None, Some(_)) => {
            bail!(InvalidArgument, "a {} certificate signs itself, and has no issuer", kind.name())
        }
        (Some(wanted), None) => {
            bail!(
                InvalidArgument,
                "a {} certificate needs a {} certificate as its issuer",
                kind.name(),
                wanted.name()
            )
        }
        (Some(wanted), Some(issuer)) => {
            Profile::new(issuer, strict, &mut Findings::default())
                .check(Some(wanted))
                .within("the issuer")?;
            issuer.validity.check(start).within(issuer)?;
            let [own, issuers] = [&csr.subject, &issuer.subject].map(IsdAs::required_in);
            let own = own.within(csr)?;
            ensure!(own.isd() == issuers?.isd(), ScionChain, "{own} is not in the ISD of {issuer}");
            ensure!(same_key(&issuer.key, &signer.key), InvalidArgument, "the key is not that of {issuer}");
            ensure!(
                !same_key(&issuer.key, &csr.key),
                InvalidArgument,
                "the {csr} is for its issuer's own key"
            );
            let last = issuer.validity.not_after;
            if lifetime.is_none() && end > last.seconds() {
                end = last.seconds();
                let message = format!("the certificate ends early, at {last}, with its issuer {issuer}");
                findings.warnings.push(Finding::new("lifetime-cut", message));
            }
        }
    }
    let validity =
        Validity { not_before: Time::from_seconds(start.seconds())?, not_after: Time::from_seconds(end)? };
    let certificate = certify(kind, csr, (issuer.map(|issuer| &**issuer), signer), validity)?;
    match (kind, issuer) {
        (Type::As, Some(ca)) => {
            AsChain::check(&[&certificate, ca].map(Arc::clone), strict, findings).map(drop)?
        }
        _ => Profile::new(&certificate, strict, findings).check(Some(kind))?,
    }
    Ok(certificate)
}
