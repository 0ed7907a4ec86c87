//! ISD-AS numbers and SCION certificates.

use crate::base::error::{Result, Within};
use crate::base::features;
use crate::base::status::certshift_status;
use crate::checks::scion;
use crate::ffi::boundary::{bytes, choose, guard, output, string};
use crate::ffi::cert::certificate;
use crate::ffi::report::reporting;
use crate::ffi::request::{self, certshift_request};
use crate::ffi::results::{certshift_cert, certshift_report};
use crate::platform::c::{c_char, size_t};
use crate::scion::Type;
use crate::scion::{IsdAs, message};

/// Room for the longest ISD-AS text and its NUL.
pub const CERTSHIFT_SCION_ISD_AS_TEXT_SIZE: usize = 21;

/// Whichever type the certificate says that it is.
pub const CERTSHIFT_SCION_TYPE_ANY: u32 = 81;
/// A control-plane root certificate.
pub const CERTSHIFT_SCION_TYPE_ROOT: u32 = 82;
/// A control-plane CA certificate.
pub const CERTSHIFT_SCION_TYPE_CA: u32 = 83;
/// A control-plane AS certificate.
pub const CERTSHIFT_SCION_TYPE_AS: u32 = 84;
/// A regular voting certificate.
pub const CERTSHIFT_SCION_TYPE_REGULAR_VOTING: u32 = 85;
/// A sensitive voting certificate.
pub const CERTSHIFT_SCION_TYPE_SENSITIVE_VOTING: u32 = 86;

/// For a SCION function's `flags`: warnings are rejections, and so are the rules of the 2020
/// specification that production has dropped. Many production certificates fail it.
pub const CERTSHIFT_SCION_STRICT: u32 = 0x1000;

/// ECDSA with SHA-256, by its number in a message's header.
pub const CERTSHIFT_SCION_ECDSA_SHA256: u32 = 1;
/// ECDSA with SHA-384.
pub const CERTSHIFT_SCION_ECDSA_SHA384: u32 = 2;
/// ECDSA with SHA-512.
pub const CERTSHIFT_SCION_ECDSA_SHA512: u32 = 3;

const TYPES: [(u32, Option<Type>); 6] = [
    (CERTSHIFT_SCION_TYPE_ANY, None),
    (CERTSHIFT_SCION_TYPE_ROOT, Some(Type::Root)),
    (CERTSHIFT_SCION_TYPE_CA, Some(Type::Ca)),
    (CERTSHIFT_SCION_TYPE_AS, Some(Type::As)),
    (CERTSHIFT_SCION_TYPE_REGULAR_VOTING, Some(Type::RegularVoting)),
    (CERTSHIFT_SCION_TYPE_SENSITIVE_VOTING, Some(Type::SensitiveVoting)),
];

pub(super) fn certificate_type(constant: u32) -> Result<Option<Type>> {
    choose(constant, &TYPES, "CERTSHIFT_SCION_TYPE_")
}

pub(super) fn is_strict(flags: u32) -> Result<bool> {
    ensure!(flags & !CERTSHIFT_SCION_STRICT == 0, InvalidArgument, "{flags:#x} is no flag of this call");
    Ok(flags != 0)
}

/// Reads text such as "64-559" or "71-2:0:35" as a number: the ISD in the top 16 bits, and the AS
/// in the other 48. Numbers compare with == and <.
///
/// Statuses: MALFORMED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_scion_isd_as_parse(
    text: *const c_char,
    isd_as: Option<&mut u64>,
) -> certshift_status {
    // SAFETY: the header's contract for strings.
    output(isd_as, || Ok(IsdAs::parse(unsafe { string(text, "text") }?)?.0))
}

/// Writes the canonical text of an ISD-AS, and a NUL. `room` is at least
/// CERTSHIFT_SCION_ISD_AS_TEXT_SIZE.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_scion_isd_as_format(
    isd_as: u64,
    text: *mut c_char,
    room: size_t,
) -> certshift_status {
    guard(|| {
        ensure!(
            !text.is_null() && room >= CERTSHIFT_SCION_ISD_AS_TEXT_SIZE,
            InvalidArgument,
            "text is NULL or too small"
        );
        let formatted = format!("{}\0", IsdAs(isd_as));
        // SAFETY: the caller gave `room` bytes, and "65535-ffff:ffff:ffff" with its NUL fits them.
        unsafe { text.copy_from_nonoverlapping(formatted.as_ptr().cast(), formatted.len()) };
        Ok(())
    })
}

/// Whether an ISD-AS fits a pattern, in which an ISD or AS of 0 stands for any.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_scion_isd_as_matches(pattern: u64, isd_as: u64) -> bool {
    IsdAs(pattern).matches(IsdAs(isd_as))
}

/// The ISD-AS of a certificate's subject.
///
/// Statuses: SCION_PROFILE if there is not exactly one, in canonical form.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_scion_cert_isd_as(
    cert: Option<&certshift_cert>,
    isd_as: Option<&mut u64>,
) -> certshift_status {
    output(isd_as, || {
        let certificate = certificate(cert, "cert")?;
        Ok(IsdAs::required_in(&certificate.subject).within(certificate)?.0)
    })
}

/// The CERTSHIFT_SCION_TYPE_* that a certificate claims; 0 if it claims none.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_scion_cert_type(cert: Option<&certshift_cert>) -> u32 {
    let found = cert.and_then(|cert| Type::of(&cert.certificate));
    TYPES.iter().find(|(_, known)| found.is_some() && *known == found).map_or(0, |(constant, _)| *constant)
}

/// Checks a certificate against the profile of one of CERTSHIFT_SCION_TYPE_*, and neither its
/// dates nor its issuer. The report lists every broken rule.
///
/// Statuses: SCION_PROFILE, NOT_BUILT.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_scion_cert_verify_profile(
    cert: Option<&certshift_cert>,
    cert_type: u32,
    flags: u32,
    report: Option<&mut *mut certshift_report>,
) -> certshift_status {
    reporting(report, |report| {
        scion::verify_certificate(
            certificate(cert, "cert")?,
            certificate_type(cert_type)?,
            is_strict(flags)?,
            report,
        )
    })
}

/// Checks a DER ECDSA signature over raw bytes, made with one of CERTSHIFT_SCION_ECDSA_*. `cert`
/// is an AS certificate whose chain has been verified, such as certshift_report_accepted_cert.
///
/// Statuses: BAD_SIGNATURE, SCION_PROFILE, NOT_BUILT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_scion_cert_verify_signature(
    cert: Option<&certshift_cert>,
    algorithm: u32,
    data: *const u8,
    len: size_t,
    signature: *const u8,
    signature_len: size_t,
) -> certshift_status {
    guard(|| {
        let known =
            [CERTSHIFT_SCION_ECDSA_SHA256, CERTSHIFT_SCION_ECDSA_SHA384, CERTSHIFT_SCION_ECDSA_SHA512]
                .map(|number| (number, number));
        let algorithm = message::algorithm(choose(algorithm, &known, "CERTSHIFT_SCION_ECDSA_")?.into())?;
        // SAFETY: the header's contract for bytes.
        let (data, signature) =
            unsafe { (bytes(data, len, "data")?, bytes(signature, signature_len, "signature")?) };
        scion::verify_bytes(certificate(cert, "cert")?, algorithm, data, signature)
    })
}

/// Sets the ISD-AS that a SCION chain has to be for. A wildcard matches no chain. Such a request
/// is for a SCION store; certshift_verify refuses it.
///
/// Statuses: NOT_BUILT.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_request_set_isd_as(
    request: Option<&mut certshift_request>,
    isd_as: u64,
) -> certshift_status {
    request::change(request, |request| {
        features::SCION.require().map(|()| request.isd_as = Some(IsdAs(isd_as)))
    })
}
