//! The profiles of the five certificate types (the draft, "Certificate Specification"). Every broken
//! rule is reported, not only the first.

mod rules_of_2020;

use core::fmt::Arguments;

use super::IsdAs;
use super::certificate_type::{REGULAR, ROOT, SENSITIVE, TIME_STAMPING, Type};
use crate::base::error::Result;
use crate::base::features;
use crate::base::findings::{Finding, Findings};
use crate::base::prelude::*;
use crate::base::time::{DAY, Time};
use crate::crypto::{Algorithm, AlgorithmId, Curve, KeyInfo, PublicKey, Scheme};
use crate::x509::extensions::AuthorityKeyId;
use crate::x509::{Certificate, oids};

/// Checks one certificate against its profile, and records each broken rule in `findings`.
pub struct Profile<'a> {
    certificate: &'a Certificate,
    /// Strict mode refuses what is otherwise a warning, and adds the rules of the 2020 specification.
    strict: bool,
    findings: &'a mut Findings,
    earlier_violations: usize,
}

impl<'a> Profile<'a> {
    pub fn new(certificate: &'a Certificate, strict: bool, findings: &'a mut Findings) -> Self {
        Self { certificate, strict, earlier_violations: findings.violations.len(), findings }
    }

    /// Checks the profile of the certificate's own type, which has to be `expected` if that is given.
    pub fn check(mut self, expected: Option<Type>) -> Result<()> {
        features::SCION.require()?;
        let found = Type::of(self.certificate);
        match (found, expected) {
            (None, _) => self.must(
                false,
                "cert-type",
                format_args!("it has no SCION key purpose, keyCertSign or digitalSignature"),
            ),
            (Some(found), Some(expected)) => self.must(
                found == expected,
                "cert-type",
                format_args!("it is a {} certificate, not a {} one", found.name(), expected.name()),
            ),
            _ => {}
        }
        self.fields();
        self.algorithms();
        self.key_identifiers();
        let purposes = self.certificate.purposes()?.unwrap_or_default();
        match found.or(expected) {
            Some(Type::Root) => self.root(&purposes),
            Some(Type::Ca) => self.ca(&purposes),
            Some(Type::As) => self.autonomous_system(&purposes),
            Some(Type::RegularVoting | Type::SensitiveVoting) => self.voting(&purposes),
            None => {}
        }
        self.finish()
    }

    /// Checks that the signature's hash goes with the curve of the issuer's key. `check` can do this
    /// only for a self-signed certificate, because it is not given the issuer.
    pub fn check_hash(mut self, issuer: &Certificate) -> Result<()> {
        self.hash_fits(issuer);
        self.finish()
    }

    fn finish(self) -> Result<()> {
        match &self.findings.violations[self.earlier_violations..] {
            [] => Ok(()),
            [only] => bail!(ScionProfile, "{}", only.message),
            [first, others @ ..] => bail!(
                ScionProfile,
                "{}; it also breaks {}",
                first.message,
                others.iter().map(|other| other.rule).collect::<Vec<_>>().join(", ")
            ),
        }
    }

    fn finding(&self, rule: &'static str, message: Arguments) -> Finding {
        Finding { rule, message: format!("{}: {message}", self.certificate) }
    }

    /// Records a violation of `rule` unless it holds.
    fn must(&mut self, holds: bool, rule: &'static str, message: Arguments) {
        if !holds {
            self.findings.violations.push(self.finding(rule, message));
        }
    }

    /// Records a warning unless the rule holds. In strict mode it records a violation.
    fn should(&mut self, holds: bool, rule: &'static str, message: Arguments) {
        if self.strict {
            self.must(holds, rule, message);
        } else if !holds {
            self.findings.warnings.push(self.finding(rule, message));
        }
    }

    fn root(&mut self, purposes: &[&[u8]]) {
        self.isd_as(true);
        self.self_signed();
        self.key_usage(true, false);
        self.one_scion_purpose(purposes);
        self.time_stamping(purposes);
        self.no_tls_purpose(purposes);
        self.authority(1);
        self.lifetime(5 * 365 + 2, self.certificate.validity.not_before.days_to_next_year());
    }

    fn ca(&mut self, purposes: &[&[u8]]) {
        self.isd_as(true);
        self.issued_by_another();
        self.key_usage(true, false);
        self.no_tls_purpose(purposes);
        self.authority(0);
        self.lifetime(15, 7);
        // The 2020 specification calls a CA certificate self-issued: an AS signs its own CA certificate
        // with its own root.
        let Certificate { subject, issuer, .. } = self.certificate;
        self.must(
            !self.strict || IsdAs::in_name(subject).ok() == IsdAs::in_name(issuer).ok(),
            "cert-same-as-2020",
            format_args!("its subject and its issuer are different ASes"),
        );
    }

    fn autonomous_system(&mut self, purposes: &[&[u8]]) {
        self.isd_as(true);
        self.issued_by_another();
        self.key_usage(false, true);
        self.time_stamping(purposes);
        self.no_authority();
        self.lifetime(3, 3);
    }

    fn voting(&mut self, purposes: &[&[u8]]) {
        self.isd_as(false);
        self.self_signed();
        self.key_usage(false, false);
        self.one_scion_purpose(purposes);
        self.time_stamping(purposes);
        self.no_tls_purpose(purposes);
        self.no_authority();
        self.lifetime(5 * 365 + 2, 5 * 365 + 2);
    }

    fn fields(&mut self) {
        let certificate = self.certificate;
        self.must(certificate.version == 3, "cert-version", format_args!("it is not version 3"));
        let positive = !matches!(*certificate.serial, [0] | [0x80..=0xff, ..]);
        self.must(positive, "cert-serial", format_args!("its serial number is not positive"));
        self.must(!certificate.has_unique_ids, "cert-unique-id", format_args!("it has a unique identifier"));
        self.must(
            !certificate.subject.is_empty() && !certificate.issuer.is_empty(),
            "cert-name",
            format_args!("its subject or issuer is empty"),
        );
        self.must(
            certificate.validity.not_after != Time::NEVER,
            "cert-expiry",
            format_args!("it never expires"),
        );
        if self.strict {
            self.fields_of_2020();
        }
    }

    fn algorithms(&mut self) {
        let Certificate { key, signed, .. } = self.certificate;
        self.must(
            curve_of(key).is_some() && PublicKey::check_usable(key).is_ok(),
            "cert-key",
            format_args!("its key is not a point on P-256, P-384 or P-521"),
        );
        let bare = AlgorithmId::parse(&signed.algorithm).is_ok_and(|id| id.parameters.is_empty());
        let ecdsa = matches!(Algorithm::parse(&signed.algorithm), Ok(Algorithm::Ecdsa(_)));
        self.must(
            ecdsa && bare,
            "cert-signature-algorithm",
            format_args!("it is not signed with ECDSA and SHA-256, SHA-384 or SHA-512, without parameters"),
        );
    }

    fn hash_fits(&mut self, signer: &Certificate) {
        if let (Some(curve), Ok(Algorithm::Ecdsa(hash))) =
            (curve_of(&signer.key), Algorithm::parse(&self.certificate.signed.algorithm))
        {
            let usual = curve.usual_hash();
            self.should(
                hash == usual,
                "cert-hash",
                format_args!(
                    "it is signed with {}, but its signer's curve goes with {}",
                    hash.name(),
                    usual.name()
                ),
            );
        }
    }

    fn key_identifiers(&mut self) {
        let signed = &self.certificate.signed;
        let subject = signed.item(oids::SUBJECT_KEY_ID).is_some_and(|item| !item.critical)
            && self.certificate.subject_key_id.as_ref().is_some_and(|id| !id.is_empty());
        self.must(
            subject,
            "cert-subject-key-id",
            format_args!("its subjectKeyIdentifier is missing, empty or critical"),
        );
        let authority = signed.item(oids::AUTHORITY_KEY_ID).is_none_or(|item| {
            !item.critical
                && AuthorityKeyId::parse(&item.value)
                    .is_ok_and(|id| id.key_id().is_some_and(|id| !id.is_empty()) && !id.names_certificate())
        });
        self.must(
            authority,
            "cert-authority-key-id",
            format_args!("its authorityKeyIdentifier is critical, or is not a keyIdentifier alone"),
        );
    }

    fn isd_as(&mut self, required: bool) {
        for (field, name) in [("subject", &self.certificate.subject), ("issuer", &self.certificate.issuer)] {
            match IsdAs::in_name(name) {
                Ok(found) => self.must(
                    found.is_some() || !required,
                    "cert-isd-as-missing",
                    format_args!("its {field} has no ISD-AS"),
                ),
                Err(error) => self.must(false, "cert-isd-as", format_args!("its {field}: {}", error.message)),
            }
        }
    }

    fn is_self_signed(&self) -> bool {
        self.certificate.is_self_issued()
            && self.certificate.signed.verify_with(&self.certificate.key).is_ok()
    }

    fn self_signed(&mut self) {
        let certificate = self.certificate;
        self.must(self.is_self_signed(), "cert-self-signed", format_args!("it is not self-signed"));
        let own = certificate.authority_key_id.is_none()
            || certificate.authority_key_id == certificate.subject_key_id;
        self.must(
            own,
            "cert-authority-key-id",
            format_args!("its authorityKeyIdentifier is not its own key's"),
        );
        self.hash_fits(certificate);
    }

    fn issued_by_another(&mut self) {
        self.must(!self.is_self_signed(), "cert-not-self-signed", format_args!("it is self-signed"));
        self.must(
            self.certificate.signed.item(oids::AUTHORITY_KEY_ID).is_some(),
            "cert-authority-key-id",
            format_args!("it has no authorityKeyIdentifier"),
        );
    }

    fn key_usage(&mut self, signs_certificates: bool, signs_messages: bool) {
        let usage = self.certificate.key_usage;
        let state = |wanted| if wanted { "lacks" } else { "has" };
        self.must(
            usage.is_some_and(|usage| usage.key_cert_sign()) == signs_certificates,
            "cert-key-cert-sign",
            format_args!("its keyUsage {} keyCertSign", state(signs_certificates)),
        );
        self.must(
            usage.is_some_and(|usage| usage.digital_signature()) == signs_messages,
            "cert-digital-signature",
            format_args!("its keyUsage {} digitalSignature", state(signs_messages)),
        );
        let critical = self.certificate.signed.item(oids::KEY_USAGE).is_none_or(|item| item.critical);
        self.should(critical, "cert-key-usage-critical", format_args!("its keyUsage is not critical"));
    }

    fn one_scion_purpose(&mut self, purposes: &[&[u8]]) {
        let kinds = [SENSITIVE, REGULAR, ROOT].iter().filter(|purpose| purposes.contains(purpose)).count();
        self.must(
            kinds == 1,
            "cert-scion-purpose",
            format_args!("it has {kinds} SCION key purposes, not one"),
        );
    }

    fn time_stamping(&mut self, purposes: &[&[u8]]) {
        self.must(
            purposes.contains(&TIME_STAMPING),
            "cert-time-stamping",
            format_args!("its extKeyUsage lacks timeStamping"),
        );
    }

    fn no_tls_purpose(&mut self, purposes: &[&[u8]]) {
        let tls = purposes.contains(&oids::SERVER_AUTH) || purposes.contains(&oids::CLIENT_AUTH);
        self.must(!tls, "cert-tls-purpose", format_args!("its extKeyUsage has serverAuth or clientAuth"));
    }

    fn authority(&mut self, path_length: u64) {
        let critical =
            self.certificate.signed.item(oids::BASIC_CONSTRAINTS).is_some_and(|item| item.critical);
        self.must(
            critical && self.certificate.is_ca(),
            "cert-ca",
            format_args!("it has no critical basicConstraints with cA"),
        );
        let found = self.certificate.basic_constraints.and_then(|constraints| constraints.path_length);
        self.must(
            found == Some(path_length),
            "cert-path-length",
            format_args!("its pathLenConstraint is not {path_length}"),
        );
    }

    fn no_authority(&mut self) {
        match self.certificate.basic_constraints {
            Some(found) if found.ca || found.path_length.is_some() => {
                self.must(false, "cert-not-ca", format_args!("its basicConstraints is not empty"))
            }
            found => self.should(
                found.is_none(),
                "cert-basic-constraints",
                format_args!("it has basicConstraints"),
            ),
        }
    }

    /// The draft recommends `most_days`. Strict mode also applies the limit of the 2020 specification.
    fn lifetime(&mut self, most_days: i64, most_days_in_2020: i64) {
        let validity = self.certificate.validity;
        let seconds = validity.not_after.seconds() - validity.not_before.seconds();
        self.should(
            seconds <= most_days * DAY,
            "cert-lifetime",
            format_args!("it is valid for over {most_days} days"),
        );
        if self.strict && most_days_in_2020 < most_days {
            self.must(
                seconds <= most_days_in_2020 * DAY,
                "cert-lifetime-2020",
                format_args!("it is valid for over {most_days_in_2020} days"),
            );
        }
    }
}

pub(super) fn check_critical_extensions(certificate: &Certificate) -> Result<()> {
    const UNDERSTOOD: [&[u8]; 4] =
        [oids::BASIC_CONSTRAINTS, oids::KEY_USAGE, oids::EXTENDED_KEY_USAGE, oids::SUBJECT_ALT_NAME];
    certificate.signed.unknown_critical(|id| UNDERSTOOD.contains(&id))
}

pub(super) fn curve_of(key: &[u8]) -> Option<Curve> {
    match KeyInfo::parse(key).and_then(KeyInfo::scheme) {
        Ok(Scheme::Ecdsa(curve)) => Some(curve),
        _ => None,
    }
}
