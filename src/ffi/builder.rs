//! A verifier's trust and options.

use super::boundary::{Poisonable, bytes, choose, string, terminated};
use super::cert::certificate;
use crate::base::prelude::*;
use crate::platform::c::{c_char, size_t};

use super::results::certshift_cert;
use crate::asn1::oid;
use crate::base::error::Result;
use crate::base::features;
use crate::base::status::certshift_status;
use crate::crypto::Scheme;
use crate::hybrid::AltMode;
use crate::revocation::Revocation;
use crate::verifier::Builder;

/// Alternative signatures are not looked at, and a critical one is an unknown extension.
pub const CERTSHIFT_ALT_IGNORE: u32 = 1;
/// The default: what an issuer with an alternative key signed needs an alternative signature.
pub const CERTSHIFT_ALT_ENFORCE: u32 = 2;
/// Every link needs both signatures.
pub const CERTSHIFT_ALT_REQUIRE: u32 = 3;
/// Every link needs an alternative signature, and conventional ones are not looked at.
pub const CERTSHIFT_ALT_ONLY: u32 = 4;

/// No CRL or OCSP response is consulted, except a staple that was asked for. The default while
/// neither has been added.
pub const CERTSHIFT_REVOCATION_NONE: u32 = 11;
/// A CRL or an OCSP response has to vouch for the leaf. The default for a request with OCSP responses
/// and no CRLs.
pub const CERTSHIFT_REVOCATION_LEAF: u32 = 12;
/// A CRL or an OCSP response has to vouch for each certificate below the anchor. The default once
/// a CRL is added.
pub const CERTSHIFT_REVOCATION_ALL: u32 = 13;

/// RFC 5280's initial-explicit-policy: the path has to have an acceptable policy.
pub const CERTSHIFT_POLICY_EXPLICIT: u32 = 0x100;
/// RFC 5280's initial-policy-mapping-inhibit.
pub const CERTSHIFT_POLICY_INHIBIT_MAPPING: u32 = 0x200;
/// RFC 5280's initial-any-policy-inhibit.
pub const CERTSHIFT_POLICY_INHIBIT_ANY: u32 = 0x400;

pub(super) fn alt_mode(mode: u32) -> Result<AltMode> {
    let modes = [
        (CERTSHIFT_ALT_IGNORE, AltMode::Ignore),
        (CERTSHIFT_ALT_ENFORCE, AltMode::Enforce),
        (CERTSHIFT_ALT_REQUIRE, AltMode::Require),
        (CERTSHIFT_ALT_ONLY, AltMode::Only),
    ];
    choose(mode, &modes, "CERTSHIFT_ALT_")
}

pub(super) fn revocation(mode: u32) -> Result<Revocation> {
    let modes = [
        (CERTSHIFT_REVOCATION_NONE, Revocation::None),
        (CERTSHIFT_REVOCATION_LEAF, Revocation::Leaf),
        (CERTSHIFT_REVOCATION_ALL, Revocation::All),
    ];
    choose(mode, &modes, "CERTSHIFT_REVOCATION_")
}

/// Collects trust and options for a verifier. A failed call poisons it. In a SCION-only build,
/// every call on it returns NOT_BUILT.
pub struct certshift_verifier_builder(pub(super) Poisonable<Builder>);

pub(super) fn change(
    builder: Option<&mut certshift_verifier_builder>,
    change: impl FnOnce(&mut Builder) -> Result<()>,
) -> certshift_status {
    Poisonable::set(builder.map(|builder| &mut builder.0), |builder| {
        features::PATH.require().and_then(|()| change(builder))
    })
}

/// A builder that trusts nothing yet. Never NULL. The caller frees it.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_verifier_builder_new() -> Box<certshift_verifier_builder> {
    Box::new(certshift_verifier_builder(Poisonable::default()))
}

/// Frees a builder. Its verifiers live on.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_verifier_builder_free(builder: Option<Box<certshift_verifier_builder>>) {
    drop(builder);
}

/// Trusts every certificate of a file. An anchor's own signature is not judged; its dates and
/// constraints are, when a path ends at it. One that is whole but cannot be used is passed over,
/// unless it carries distrust or none is left: see certshift_verifier_warnings.
///
/// Statuses: MALFORMED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_verifier_builder_add_anchors(
    builder: Option<&mut certshift_verifier_builder>,
    data: *const u8,
    len: size_t,
) -> certshift_status {
    // SAFETY: the header's contract for bytes.
    change(builder, |builder| builder.add_anchors(unsafe { bytes(data, len, "data") }?))
}

/// Trusts one parsed certificate, such as the result of a rollover, with its trust settings.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_verifier_builder_add_anchor_cert(
    builder: Option<&mut certshift_verifier_builder>,
    cert: Option<&certshift_cert>,
) -> certshift_status {
    change(builder, |builder| builder.add_anchor(certificate(cert, "cert")?))
}

/// Trusts the system's roots: its bundle, and the hashed names of /etc/ssl/certs; on Windows, its
/// certificate store, less what that distrusts. If SSL_CERT_FILE or SSL_CERT_DIR is set, only what
/// those name is read, except in a set-user-ID program. This call and the next are the only ones
/// that read files.
///
/// Statuses: INVALID_ARGUMENT if a file cannot be read or there is no root; MALFORMED, NOT_BUILT.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_verifier_builder_add_system_anchors(
    builder: Option<&mut certshift_verifier_builder>,
) -> certshift_status {
    change(builder, Builder::add_system_anchors)
}

/// Trusts the certificates in each file of a directory. Files of other kinds are passed over, and
/// damaged ones with a warning, unless they have trust settings. On Windows the path is UTF-8.
///
/// Statuses: INVALID_ARGUMENT if a file cannot be read; MALFORMED if none has a certificate;
/// NOT_BUILT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_verifier_builder_add_anchor_directory(
    builder: Option<&mut certshift_verifier_builder>,
    path: *const c_char,
) -> certshift_status {
    // SAFETY: the header's contract for strings.
    change(builder, |builder| builder.add_anchor_directory(unsafe { terminated(path, "path") }?))
}

/// Offers every certificate of a file for building paths, without trusting it.
///
/// Statuses: MALFORMED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_verifier_builder_add_intermediates(
    builder: Option<&mut certshift_verifier_builder>,
    data: *const u8,
    len: size_t,
) -> certshift_status {
    // SAFETY: the header's contract for bytes.
    change(builder, |builder| builder.add_intermediates(unsafe { bytes(data, len, "data") }?))
}

/// Adds and indexes every CRL of a file. A CRL's signatures are checked when it is first needed.
///
/// Statuses: MALFORMED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_verifier_builder_add_crls(
    builder: Option<&mut certshift_verifier_builder>,
    data: *const u8,
    len: size_t,
) -> certshift_status {
    // SAFETY: the header's contract for bytes.
    change(builder, |builder| builder.add_crls(unsafe { bytes(data, len, "data") }?))
}

/// Sets which certificates need a CRL or an OCSP response: one of CERTSHIFT_REVOCATION_*.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_verifier_builder_set_revocation(
    builder: Option<&mut certshift_verifier_builder>,
    mode: u32,
) -> certshift_status {
    change(builder, |builder| {
        builder.revocation = Some(revocation(mode)?);
        Ok(())
    })
}

/// Lets an OCSP response vouch for at most this many seconds after its thisUpdate, and then also
/// without a nextUpdate. By default there is no greatest age, and it needs a nextUpdate.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_verifier_builder_set_ocsp_max_age(
    builder: Option<&mut certshift_verifier_builder>,
    seconds: u32,
) -> certshift_status {
    change(builder, |builder| {
        builder.greatest_ocsp_age = Some(seconds);
        Ok(())
    })
}

/// Names a certificate extension, by its dotted identifier, that the caller acts on itself, so that
/// it may be critical. The caller then has to look for it in every certificate of the report's paths.
/// This turns off no check of the library's own.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_verifier_builder_allow_critical_extension(
    builder: Option<&mut certshift_verifier_builder>,
    extension: *const c_char,
) -> certshift_status {
    change(builder, |builder| {
        // SAFETY: the header's contract for strings.
        builder.rules.handled_by_caller.push(oid::from_dotted(unsafe { string(extension, "extension") }?)?);
        Ok(())
    })
}

/// Sets the rule for alternative signatures on certificates and CRLs: one of CERTSHIFT_ALT_*.
///
/// Statuses: NOT_BUILT.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_verifier_builder_set_alt_mode(
    builder: Option<&mut certshift_verifier_builder>,
    mode: u32,
) -> certshift_status {
    change(builder, |builder| builder.set_alt_mode(alt_mode(mode)?))
}

/// Adds a dotted identifier to the acceptable certificate policies; with none, any is acceptable.
/// As in RFC 5280, the set binds only if a CA or CERTSHIFT_POLICY_EXPLICIT requires a policy.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_verifier_builder_add_policy(
    builder: Option<&mut certshift_verifier_builder>,
    policy: *const c_char,
) -> certshift_status {
    change(builder, |builder| {
        // SAFETY: the header's contract for strings.
        builder.policy.acceptable.push(oid::from_dotted(unsafe { string(policy, "policy") }?)?);
        Ok(())
    })
}

/// Sets the policy inputs: any of CERTSHIFT_POLICY_*, joined with `|`. The default is 0.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_verifier_builder_set_policy_flags(
    builder: Option<&mut certshift_verifier_builder>,
    flags: u32,
) -> certshift_status {
    change(builder, |builder| {
        let known =
            CERTSHIFT_POLICY_EXPLICIT | CERTSHIFT_POLICY_INHIBIT_MAPPING | CERTSHIFT_POLICY_INHIBIT_ANY;
        ensure!(flags & !known == 0, InvalidArgument, "{flags:#x} is not made of CERTSHIFT_POLICY_* flags");
        builder.policy.explicit = flags & CERTSHIFT_POLICY_EXPLICIT != 0;
        builder.policy.inhibit_mapping = flags & CERTSHIFT_POLICY_INHIBIT_MAPPING != 0;
        builder.policy.inhibit_any = flags & CERTSHIFT_POLICY_INHIBIT_ANY != 0;
        Ok(())
    })
}

/// Allows a signature scheme by name, such as "p256", "rsa", "rsa-pss" or "ml-dsa-65". Once one
/// is named, every signature that is checked on a certificate, a CRL or an OCSP response has to have
/// a named scheme.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certshift_verifier_builder_allow_algorithm(
    builder: Option<&mut certshift_verifier_builder>,
    name: *const c_char,
) -> certshift_status {
    change(builder, |builder| {
        // SAFETY: the header's contract for strings.
        builder.rules.allowed.push(Scheme::from_name(unsafe { string(name, "name") }?)?);
        Ok(())
    })
}

/// Demands a verified ML-DSA, SLH-DSA or composite signature, conventional or alternative, on
/// every certificate, and on each CRL or OCSP response that vouches for one. Off by default.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_verifier_builder_set_require_post_quantum(
    builder: Option<&mut certshift_verifier_builder>,
    required: bool,
) -> certshift_status {
    change(builder, |builder| {
        builder.rules.require_post_quantum = required;
        Ok(())
    })
}

/// Sets the memory in which the verifier remembers CA signatures and prepares keys that repeat.
/// The default is 8 MiB, and 0 turns both off. Verdicts never depend on it.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_verifier_builder_set_cache_size(
    builder: Option<&mut certshift_verifier_builder>,
    bytes: size_t,
) -> certshift_status {
    change(builder, |builder| {
        builder.cache_bytes = Some(bytes);
        Ok(())
    })
}

/// Has the verifier also remember that a leaf's signatures held, for a client that meets the same
/// servers again and again. Off by default. Leaves get half of the cache, so they never push issuers
/// out. Time, revocation, names and policy are still checked on every call.
#[unsafe(no_mangle)]
pub extern "C" fn certshift_verifier_builder_set_remember_leaves(
    builder: Option<&mut certshift_verifier_builder>,
    remember: bool,
) -> certshift_status {
    change(builder, |builder| {
        builder.remembers_leaves = remember;
        Ok(())
    })
}
