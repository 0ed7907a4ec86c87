//! The roots of Windows' certificate stores, and the certificates that they distrust.
//!
//! Each comes with trust settings, as OpenSSL's TRUSTED CERTIFICATE does, so that distrust holds for every
//! certificate with that name and key, wherever it stands in a path.

use std::io;
use std::ptr::null_mut;

use der::asn1::ObjectIdentifier;
use der::{Decode, Encode, Sequence};
use schannel::RawPointer;
use schannel::cert_context::{CertContext, ValidUses};
use schannel::cert_store::CertStoreBuilder;
use windows_sys::Win32::Foundation::CRYPT_E_NOT_FOUND;
use windows_sys::Win32::Security::Cryptography::{
    CERT_DISALLOWED_ENHKEY_USAGE_PROP_ID, CERT_DISALLOWED_FILETIME_PROP_ID,
    CERT_NOT_BEFORE_ENHKEY_USAGE_PROP_ID, CERT_NOT_BEFORE_FILETIME_PROP_ID,
    CertGetCertificateContextProperty,
};

use crate::base::error::Result;
use crate::base::prelude::*;

const ANY_PURPOSE: ObjectIdentifier = const_oid::db::rfc5280::ANY_EXTENDED_KEY_USAGE;
/// Microsoft retires a root with two properties: a date, and the purposes that it holds for.
const RETIREMENTS: [(u32, u32); 2] = [
    (CERT_DISALLOWED_FILETIME_PROP_ID, CERT_DISALLOWED_ENHKEY_USAGE_PROP_ID),
    (CERT_NOT_BEFORE_FILETIME_PROP_ID, CERT_NOT_BEFORE_ENHKEY_USAGE_PROP_ID),
];
const MILLIS_FROM_1601_TO_1970: i64 = 11_644_473_600_000;

#[derive(Sequence)]
struct TrustSettings {
    trusted: Option<Vec<ObjectIdentifier>>,
    #[asn1(context_specific = "0", tag_mode = "IMPLICIT", optional = "true")]
    rejected: Option<Vec<ObjectIdentifier>>,
}

#[allow(unsafe_code)]
fn property(certificate: &CertContext, id: u32) -> io::Result<Option<Vec<u8>>> {
    let read = |value: *mut u8, len: &mut u32| {
        // SAFETY: the context outlives the call, and `value` is null or has room for `len` bytes.
        match unsafe { CertGetCertificateContextProperty(certificate.as_ptr().cast(), id, value.cast(), len) }
        {
            0 => Err(io::Error::last_os_error()),
            _ => Ok(()),
        }
    };
    let mut len = 0;
    match read(null_mut(), &mut len) {
        Err(error) if error.raw_os_error() == Some(CRYPT_E_NOT_FOUND) => return Ok(None),
        outcome => outcome?,
    }
    let mut value = vec![0; len as usize];
    read(value.as_mut_ptr(), &mut len)?;
    value.truncate(len as usize);
    Ok(Some(value))
}

/// A FILETIME that cannot be read is not.
fn is_to_come(date: &[u8]) -> bool {
    let millis =
        date.try_into().ok().map(|ticks| i64::from_le_bytes(ticks) / 10_000 - MILLIS_FROM_1601_TO_1970);
    millis.zip(super::clock_millis()).is_some_and(|(then, now)| then > now)
}

fn settings_of_root(root: &CertContext) -> io::Result<TrustSettings> {
    let trusted = match root.valid_uses()? {
        ValidUses::All => None,
        ValidUses::Oids(purposes) => {
            Some(purposes.iter().flat_map(|oid| ObjectIdentifier::new(oid)).collect())
        }
    };
    let mut rejected = Vec::new();
    for (date, purposes) in RETIREMENTS {
        if property(root, date)?.is_some_and(|date| !is_to_come(&date)) {
            let listed =
                property(root, purposes)?.and_then(|der| Vec::<ObjectIdentifier>::from_der(&der).ok());
            rejected.extend(listed.filter(|list| !list.is_empty()).unwrap_or(vec![ANY_PURPOSE]));
        }
    }
    Ok(TrustSettings { trusted, rejected: Some(rejected).filter(|list| !list.is_empty()) })
}

/// The user's stores include those of the machine and of group policy.
fn read(
    name: &str,
    settings: fn(&CertContext) -> io::Result<TrustSettings>,
) -> Result<Vec<StoredCertificate>> {
    let entry = |certificate: CertContext| {
        let trust = settings(&certificate)?.to_der().map_err(|cause| io::Error::other(cause.to_string()))?;
        Ok(StoredCertificate { der: certificate.to_der().to_vec(), trust })
    };
    CertStoreBuilder::new()
        .read_only()
        .open_current_user(name)
        .and_then(|store| store.certs().map(entry).collect())
        .map_err(|cause| error!(InvalidArgument, "cannot read the certificate store {name}: {cause}"))
}

/// A certificate of a store.
pub struct StoredCertificate {
    pub der: Vec<u8>,
    /// OpenSSL's trust settings, in DER.
    pub trust: Vec<u8>,
}

pub fn roots() -> Result<Vec<StoredCertificate>> {
    read("Root", settings_of_root)
}

pub fn distrusted() -> Result<Vec<StoredCertificate>> {
    read("Disallowed", |_| Ok(TrustSettings { trusted: Some(Vec::new()), rejected: Some(vec![ANY_PURPOSE]) }))
}
