//! A template with another subject key and issuer, for keys that the CA's own software does not know.

use bytes::Bytes;
use x509_cert::ext::pkix::{KeyUsage, KeyUsages};

use super::draft::Draft;
use super::{Issued, Signers, load_template};
use crate::asn1::write;
use crate::base::error::{Result, Within};
use crate::base::features;
use crate::base::prelude::*;
use crate::checks::signature;
use crate::crypto::{PublicKey, same_key};
use crate::delta;
use crate::hybrid::{self, AltMode};
use crate::input::{self, Kind};
use crate::x509::{self, Certificate, Item, Object, Splice, TbsField, fresh, oids};

/// A public key; the delta's key of a paired CSR; or the key of any other CSR. A CSR's signatures
/// show that its subject holds the key.
fn subject_key_in(given: input::Object) -> Result<Bytes> {
    if given.kind == Kind::PublicKey {
        return Ok(given.der);
    }
    signature::verify(&given.der, None, AltMode::Enforce, None)?;
    let csr = x509::first_csr(&given.der)?;
    ensure!(
        hybrid::alt_key(&csr.signed)?.is_none(),
        InvalidArgument,
        "the request's alternative key would be lost; certify it with a hybrid signature"
    );
    Ok(delta::Request::of(&csr)?.map_or(csr.key, |request| request.key))
}

/// RFC 9881 5 and RFC 8410 5: a key that can only sign has none of the bits for encryption.
fn usage_for_signing(usage: KeyUsage) -> Result<KeyUsage> {
    use KeyUsages::{CRLSign, DigitalSignature, KeyCertSign, NonRepudiation};
    let kept = usage.0 & (DigitalSignature | NonRepudiation | KeyCertSign | CRLSign);
    ensure!(!kept.is_empty(), KeyUsage, "the new key can only sign, which its keyUsage does not allow");
    Ok(KeyUsage(kept))
}

/// The template with the new fields, and no signature. Its extensions keep their order, so that the
/// two can be a pair.
fn respliced(template: &Certificate, key: &[u8], issuer: Option<&Certificate>) -> Result<Object> {
    let only_signs =
        PublicKey::check_usable(key).within("the subject's key")?.is_some_and(|scheme| scheme.only_signs());
    let issuer_id = match issuer {
        Some(Certificate { subject_key_id: Some(id), .. }) => id.to_vec(),
        Some(issuer) => fresh::key_id(&issuer.key)?,
        None => fresh::key_id(key)?,
    };
    let mut values = vec![
        (oids::SUBJECT_KEY_ID, fresh::subject_key_id(&fresh::key_id(key)?)?),
        (oids::AUTHORITY_KEY_ID, fresh::authority_key_id(&issuer_id)?),
    ];
    if let Some(usage) = template.key_usage.filter(|_| only_signs) {
        values.push((oids::KEY_USAGE, write::value(&usage_for_signing(usage)?)?));
    }
    let with_value = |(id, value): &(&'static [u8], Vec<u8>)| {
        Item::find(&template.signed.items, id).map(|item| Ok((*id, item.with_value(value)?)))
    };
    let (changed, serial) =
        (values.iter().filter_map(with_value).collect::<Result<Vec<_>>>()?, fresh::serial_number()?);

    let mut splice = Splice::new(&template.signed)?;
    splice.replace(TbsField::Serial, &serial);
    splice.replace(TbsField::Issuer, &issuer.unwrap_or(template).subject.der);
    splice.replace(TbsField::Key, key);
    changed.iter().for_each(|(id, item)| splice.put_item(id, item));
    let unsigned =
        write::sequence(&[&splice.to_tbs()[..], &*template.signed.algorithm, &write::bit_string(&[])]);
    Object::from_der(Kind::Certificate, unsigned.into())
}

/// Without an issuer the result signs itself, and so has the signer's key.
pub fn certificate(
    signers: Signers,
    template: &[u8],
    subject_key: Option<&[u8]>,
    issuer: Option<&Certificate>,
) -> Result<Issued> {
    features::PATH.require()?;
    let Object::Certificate(template) = load_template(template, &[Kind::Certificate])? else {
        bail!(Internal, "the template is not a certificate");
    };
    ensure!(
        template.signed.item(delta::DESCRIPTOR).is_none(),
        DeltaInvalid,
        "{template} has a delta; make the pair last"
    );
    let mut warnings = Vec::new();
    let key = match (subject_key, issuer) {
        (Some(file), _) => {
            const WHAT: &str = "the subject's key";
            subject_key_in(input::first_of(WHAT, file, &[Kind::PublicKey, Kind::Csr], &mut warnings)?)
                .within(WHAT)?
        }
        (None, Some(_)) => template.key.clone(),
        (None, None) => Bytes::copy_from_slice(&signers.main.key),
    };
    let signing_key = issuer.map_or(&key, |issuer| &issuer.key);
    ensure!(same_key(signing_key, &signers.main.key), BadSignature, "the signer's key is not the issuer's");
    if let Some(issuer) = issuer {
        crate::path::may_issue(issuer, true).within(issuer)?;
        ensure!(
            hybrid::has_alt_key(issuer) == signers.alt.is_some(),
            AltKeyMissing,
            "an alternative signer is needed if {issuer} is hybrid, and only then"
        );
    }

    let changed = respliced(&template, &key, issuer).within(&template)?;
    let mut issued = Draft::new(&changed, signers)?.sign().within(&template)?;
    issued.warnings.extend(warnings);
    signature::verify(&issued.value, issuer, AltMode::Enforce, None).within("the result would not verify")?;
    Ok(issued)
}
