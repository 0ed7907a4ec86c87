//! The fields of a certificate that a program acts on once it is verified.

use crate::base::prelude::*;
use crate::platform::c::{c_char, size_t};
use x509_cert::ext::pkix::KeyUsages;

use super::boundary::{c_string, catch, lend, lend_number, lend_text, string};
use super::cert::certificate;
use super::merkle::output_any_hash;
use super::path::{CERTSHIFT_SIGNATURE_ALTERNATIVE, CERTSHIFT_SIGNATURE_CONVENTIONAL};
use super::results::{CertTexts, certshift_cert};
use crate::asn1::oid;
use crate::base::status::certshift_status;
use crate::base::text::{escape, hex};
use crate::crypto::{Hash, KeyInfo};
use crate::hybrid;
use crate::x509::{self, Certificate, GeneralName, oids};

/// A DNS name, which may start with a wildcard.
pub const CERTSHIFT_NAME_DNS: u32 = 111;
/// An IP address: 4 or 16 bytes.
pub const CERTSHIFT_NAME_IP: u32 = 112;
/// A URI.
pub const CERTSHIFT_NAME_URI: u32 = 113;
/// An e-mail address.
pub const CERTSHIFT_NAME_EMAIL: u32 = 114;
/// Any other kind of name, whose bytes are DER.
pub const CERTSHIFT_NAME_OTHER: u32 = 115;

/// The certificate's OCSP responder.
pub const CERTSHIFT_ADDRESS_OCSP: u32 = 121;
/// Its issuer's certificate.
pub const CERTSHIFT_ADDRESS_ISSUER: u32 = 122;
/// A CRL for it.
pub const CERTSHIFT_ADDRESS_CRL: u32 = 123;

/// The bit digitalSignature of keyUsage.
pub const CERTSHIFT_USAGE_DIGITAL_SIGNATURE: u32 = 0x1;
/// The bit nonRepudiation of keyUsage.
pub const CERTSHIFT_USAGE_NON_REPUDIATION: u32 = 0x2;
/// The bit keyEncipherment of keyUsage.
pub const CERTSHIFT_USAGE_KEY_ENCIPHERMENT: u32 = 0x4;
/// The bit dataEncipherment of keyUsage.
pub const CERTSHIFT_USAGE_DATA_ENCIPHERMENT: u32 = 0x8;
/// The bit keyAgreement of keyUsage.
pub const CERTSHIFT_USAGE_KEY_AGREEMENT: u32 = 0x10;
/// The bit keyCertSign of keyUsage.
pub const CERTSHIFT_USAGE_KEY_CERT_SIGN: u32 = 0x20;
/// The bit cRLSign of keyUsage.
pub const CERTSHIFT_USAGE_CRL_SIGN: u32 = 0x40;
/// The bit encipherOnly of keyUsage.
pub const CERTSHIFT_USAGE_ENCIPHER_ONLY: u32 = 0x80;
/// The bit decipherOnly of keyUsage.
pub const CERTSHIFT_USAGE_DECIPHER_ONLY: u32 = 0x100;

fn kind_of(name: &GeneralName) -> u32 {
    match name {
        GeneralName::Dns(_) => CERTSHIFT_NAME_DNS,
        GeneralName::Ip(_) => CERTSHIFT_NAME_IP,
        GeneralName::Uri(_) => CERTSHIFT_NAME_URI,
        GeneralName::Email(_) => CERTSHIFT_NAME_EMAIL,
        _ => CERTSHIFT_NAME_OTHER,
    }
}

fn texts_of(certificate: &Certificate) -> CertTexts {
    let names = certificate.alt_names().unwrap_or_default();
    let attributes = certificate.subject.attributes().map(|attribute| {
        let text =
            attribute.text().map_or_else(|| format!("#{}", hex(attribute.value.raw)), |text| escape(&*text));
        (attribute.oid.to_vec(), c_string(text))
    });
    let alt_key = certificate.signed.item(hybrid::ALT_KEY).map(|item| &item.value);
    let addresses = [
        (CERTSHIFT_ADDRESS_OCSP, certificate.access_addresses(oids::OCSP_ADDRESS)),
        (CERTSHIFT_ADDRESS_ISSUER, certificate.access_addresses(oids::ISSUER_ADDRESS)),
        (CERTSHIFT_ADDRESS_CRL, certificate.crl_addresses()),
    ];
    let addresses = addresses.into_iter().flat_map(|(kind, uris)| {
        uris.unwrap_or_default().into_iter().map(move |uri| (kind, c_string(uri.to_text())))
    });
    let purposes = certificate.purposes().ok().flatten().unwrap_or_default();
    CertTexts {
        names: names
            .iter()
            .map(|name| (kind_of(name), name.bytes().to_vec(), c_string(name.to_text())))
            .collect(),
        attributes: attributes.collect(),
        key_algorithms: [Some(&certificate.key), alt_key].map(|key| Some(c_string(KeyInfo::describe(key?)))),
        purposes: purposes.into_iter().map(|purpose| c_string(oid::to_dotted(purpose))).collect(),
        addresses: addresses.collect(),
    }
}

fn texts(cert: Option<&certshift_cert>) -> Option<&CertTexts> {
    let cert = cert?;
    catch(|| Ok(cert.texts.get_or_init(|| Box::new(texts_of(&cert.certificate))))).ok()
}

/// The serial number, borrowed from the certificate: big-endian, with a leading 0 if the top bit
/// would be set.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_cert_serial(
    cert: Option<&certshift_cert>,
    len: Option<&mut size_t>,
) -> *const u8 {
    lend(cert.map(|cert| &*cert.certificate.serial), len)
}

/// Writes the SHA-256 of the certificate's DER, CERTSHIFT_HASH_SIZE bytes, to `hash`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_cert_fingerprint(
    cert: Option<&certshift_cert>,
    hash: *mut u8,
) -> certshift_status {
    // SAFETY: the header's contract for hashes.
    unsafe { output_any_hash(hash, || Ok(Hash::sha256(certificate(cert, "cert")?.der()))) }
}

/// One subjectAltName as text, borrowed from the certificate, for an index from 0; NULL past the
/// last. `*kind`, unless that is NULL, is a CERTSHIFT_NAME_*. An address is written in the usual
/// way. A backslash and all that is not printable are escaped, so a NUL in a name never shortens
/// it.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_cert_alt_name(
    cert: Option<&certshift_cert>,
    index: size_t,
    kind: Option<&mut u32>,
) -> *const c_char {
    let name = texts(cert).and_then(|texts| texts.names.get(index));
    lend_number(name.map(|(kind, ..)| *kind), kind);
    lend_text(name.map(|(.., text)| text))
}

/// The same name's own bytes, which may hold a NUL and do not end in one.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_cert_alt_name_bytes(
    cert: Option<&certshift_cert>,
    index: size_t,
    len: Option<&mut size_t>,
) -> *const u8 {
    lend(texts(cert).and_then(|texts| texts.names.get(index)).map(|(_, bytes, _)| &bytes[..]), len)
}

/// An attribute of the subject, escaped like a subjectAltName and borrowed from the certificate.
/// `attribute` is a dotted identifier, or one of CN, O, OU, C, ST, L, DC, UID, serialNumber,
/// emailAddress and ISD-AS. A subject may have several of a type, so `index` counts them from 0;
/// NULL past the last.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_cert_subject_attribute(
    cert: Option<&certshift_cert>,
    attribute: *const c_char,
    index: size_t,
) -> *const c_char {
    // SAFETY: the header's contract for strings.
    let wanted = unsafe { string(attribute, "attribute") }.and_then(x509::attribute_type).ok();
    let mut fitting = texts(cert)
        .into_iter()
        .flat_map(|texts| &texts.attributes)
        .filter(|(id, _)| Some(id) == wanted.as_ref());
    lend_text(fitting.nth(index).map(|(_, text)| text))
}

/// The kind of a key, borrowed from the certificate: "p256", "rsa-2048", "ml-dsa-65" and so on, or
/// a dotted identifier. `which` is CERTSHIFT_SIGNATURE_CONVENTIONAL or _ALTERNATIVE. NULL if there
/// is no such key.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_cert_key_algorithm(cert: Option<&certshift_cert>, which: u32) -> *const c_char {
    lend_text(texts(cert).and_then(|texts| match (&texts.key_algorithms, which) {
        ([name, _], CERTSHIFT_SIGNATURE_CONVENTIONAL) | ([_, name], CERTSHIFT_SIGNATURE_ALTERNATIVE) => {
            name.as_ref()
        }
        _ => None,
    }))
}

/// The CERTSHIFT_USAGE_* bits that the certificate allows: all of them if it has no keyUsage.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_cert_key_usage(cert: Option<&certshift_cert>) -> u32 {
    let has = |usage: KeyUsages| {
        cert.is_some_and(|cert| cert.certificate.key_usage.is_none_or(|own| own.0.contains(usage)))
    };
    let bits = [
        (KeyUsages::DigitalSignature, CERTSHIFT_USAGE_DIGITAL_SIGNATURE),
        (KeyUsages::NonRepudiation, CERTSHIFT_USAGE_NON_REPUDIATION),
        (KeyUsages::KeyEncipherment, CERTSHIFT_USAGE_KEY_ENCIPHERMENT),
        (KeyUsages::DataEncipherment, CERTSHIFT_USAGE_DATA_ENCIPHERMENT),
        (KeyUsages::KeyAgreement, CERTSHIFT_USAGE_KEY_AGREEMENT),
        (KeyUsages::KeyCertSign, CERTSHIFT_USAGE_KEY_CERT_SIGN),
        (KeyUsages::CRLSign, CERTSHIFT_USAGE_CRL_SIGN),
        (KeyUsages::EncipherOnly, CERTSHIFT_USAGE_ENCIPHER_ONLY),
        (KeyUsages::DecipherOnly, CERTSHIFT_USAGE_DECIPHER_ONLY),
    ];
    bits.iter().filter(|(usage, _)| has(*usage)).map(|(_, bit)| bit).sum()
}

/// One purpose of extKeyUsage as a dotted identifier, borrowed from the certificate, for an index
/// from 0; NULL past the last. With none at all, the certificate does not limit its purposes.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_cert_purpose(cert: Option<&certshift_cert>, index: size_t) -> *const c_char {
    lend_text(texts(cert).and_then(|texts| texts.purposes.get(index)))
}

/// The DER value of the extension with a dotted identifier, borrowed from the certificate; NULL if
/// it has none. `critical` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_cert_extension(
    cert: Option<&certshift_cert>,
    oid: *const c_char,
    critical: Option<&mut bool>,
    len: Option<&mut size_t>,
) -> *const u8 {
    // SAFETY: the header's contract for strings.
    let wanted = unsafe { string(oid, "oid") }.and_then(oid::from_dotted).ok();
    let item = cert.zip(wanted).and_then(|(cert, wanted)| cert.certificate.signed.item(&wanted));
    lend_number(item.map(|item| item.critical), critical);
    lend(item.map(|item| &*item.value), len)
}

/// One URI of a kind, a CERTSHIFT_ADDRESS_*, escaped like a subjectAltName and borrowed from the
/// certificate, for an index from 0; NULL past the last. Whoever made the certificate chose it, so
/// fetch only the schemes and hosts that you mean to.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_cert_address(
    cert: Option<&certshift_cert>,
    kind: u32,
    index: size_t,
) -> *const c_char {
    let mut fitting =
        texts(cert).into_iter().flat_map(|texts| &texts.addresses).filter(|(own, _)| *own == kind);
    lend_text(fitting.nth(index).map(|(_, text)| text))
}
