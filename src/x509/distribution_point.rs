//! Which CRLs a certificate points to, and which certificates a CRL covers.

use der::DecodeValue;

use super::general_name::{GeneralName, GeneralNames};
use super::name::Name;
use crate::asn1::{Element, NamedBits, SequenceOf, decode, elements, tag, write};
use crate::base::error::Result;
use crate::base::prelude::*;

/// Bits 1 to 8 of ReasonFlags; bit 0 is unused.
pub const ALL_REASONS: u16 = 0x1fe;

/// One item of cRLDistributionPoints (RFC 5280 section 4.2.1.13).
///
/// ```text
/// DistributionPoint ::= SEQUENCE {
///     distributionPoint [0] DistributionPointName OPTIONAL,
///     reasons           [1] ReasonFlags OPTIONAL,
///     cRLIssuer         [2] GeneralNames OPTIONAL }
/// ```
///
/// x509-cert's type refuses a URI outside ASCII.
#[derive(DecodeValue)]
struct DistributionPointSyntax<'a> {
    #[asn1(context_specific = "0", optional = "true")]
    distribution_point: Option<Element<'a>>,
    #[asn1(context_specific = "1", tag_mode = "IMPLICIT", optional = "true")]
    reasons: Option<NamedBits>,
    #[asn1(context_specific = "2", tag_mode = "IMPLICIT", optional = "true")]
    crl_issuer: Option<GeneralNames<'a>>,
}
impl<'a> der::Sequence<'a> for DistributionPointSyntax<'a> {}

/// The extension that limits which certificates a CRL covers (RFC 5280 section 5.2.5).
///
/// ```text
/// IssuingDistributionPoint ::= SEQUENCE {
///     distributionPoint          [0] DistributionPointName OPTIONAL,
///     onlyContainsUserCerts      [1] BOOLEAN DEFAULT FALSE,
///     onlyContainsCACerts        [2] BOOLEAN DEFAULT FALSE,
///     onlySomeReasons            [3] ReasonFlags OPTIONAL,
///     indirectCRL                [4] BOOLEAN DEFAULT FALSE,
///     onlyContainsAttributeCerts [5] BOOLEAN DEFAULT FALSE }
/// ```
///
/// x509-cert's type refuses a URI outside ASCII.
#[derive(DecodeValue)]
struct IssuingDistributionPointSyntax<'a> {
    #[asn1(context_specific = "0", optional = "true")]
    distribution_point: Option<Element<'a>>,
    #[asn1(context_specific = "1", tag_mode = "IMPLICIT", default = "Default::default")]
    only_contains_user_certs: bool,
    #[asn1(context_specific = "2", tag_mode = "IMPLICIT", default = "Default::default")]
    only_contains_ca_certs: bool,
    #[asn1(context_specific = "3", tag_mode = "IMPLICIT", optional = "true")]
    only_some_reasons: Option<NamedBits>,
    #[asn1(context_specific = "4", tag_mode = "IMPLICIT", default = "Default::default")]
    indirect_crl: bool,
    #[asn1(context_specific = "5", tag_mode = "IMPLICIT", default = "Default::default")]
    only_contains_attribute_certs: bool,
}
impl<'a> der::Sequence<'a> for IssuingDistributionPointSyntax<'a> {}

/// The name of a distribution point (RFC 5280 section 4.2.1.13).
///
/// ```text
/// DistributionPointName ::= CHOICE {
///     fullName                [0] GeneralNames,
///     nameRelativeToCRLIssuer [1] RelativeDistinguishedName }
/// ```
pub enum PointName<'a> {
    Full(Vec<GeneralName<'a>>),
    /// The content of one RDN, to be added to the CRL issuer's name.
    Relative(&'a [u8]),
}

impl<'a> PointName<'a> {
    fn from_element(choice: Element<'a>) -> Result<Self> {
        match choice.tag {
            0xa0 => {
                elements(choice.value).read_non_empty("fullName", GeneralName::from_element).map(Self::Full)
            }
            0xa1 => Ok(Self::Relative(choice.value)),
            other => bail!(Malformed, "a distribution point's name has the unknown tag {other:#04x}"),
        }
    }

    pub fn resolve(&self, crl_issuer: &Name) -> Result<Vec<GeneralName<'a>>> {
        match self {
            Self::Full(names) => Ok(names.clone()),
            Self::Relative(rdn) => {
                let base = decode::<Element>(&crl_issuer.der, "a name")?.value;
                let name = write::sequence(&[base, &write::element(tag::SET, &[rdn])]);
                Ok(vec![GeneralName::Directory(Name::parse(name.into())?)])
            }
        }
    }
}

fn reasons_or_all(reasons: Option<NamedBits>) -> u16 {
    reasons.map_or(ALL_REASONS, |bits| bits.0 & ALL_REASONS)
}

/// A place where a certificate says that its CRLs are.
pub struct DistributionPoint<'a> {
    pub name: Option<PointName<'a>>,
    pub reasons: u16,
    /// Empty if the certificate's own issuer signs the CRL.
    pub crl_issuer: Vec<GeneralName<'a>>,
}

impl<'a> DistributionPoint<'a> {
    pub fn parse_list(der: &'a [u8]) -> Result<Vec<Self>> {
        const WHAT: &str = "cRLDistributionPoints";
        decode::<SequenceOf<DistributionPointSyntax>>(der, WHAT)?.read_non_empty(WHAT, |point| {
            let name = point.distribution_point.map(PointName::from_element).transpose()?;
            let crl_issuer = match point.crl_issuer {
                Some(names) => names.read_non_empty("cRLIssuer", GeneralName::from_element)?,
                None => Vec::new(),
            };
            ensure!(
                name.is_some() || !crl_issuer.is_empty(),
                Malformed,
                "a distribution point has neither a name nor a CRL issuer"
            );
            Ok(Self { name, reasons: reasons_or_all(point.reasons), crl_issuer })
        })
    }
}

/// The scope of a CRL.
pub struct IssuingDistributionPoint<'a> {
    pub name: Option<PointName<'a>>,
    pub only_end_entities: bool,
    pub only_cas: bool,
    pub reasons: u16,
    pub indirect: bool,
    pub only_attribute_certificates: bool,
}

impl<'a> IssuingDistributionPoint<'a> {
    /// The scope of a CRL that has no such extension.
    pub const UNLIMITED: Self = Self {
        name: None,
        only_end_entities: false,
        only_cas: false,
        reasons: ALL_REASONS,
        indirect: false,
        only_attribute_certificates: false,
    };

    pub fn parse(der: &'a [u8]) -> Result<Self> {
        let point: IssuingDistributionPointSyntax = decode(der, "issuingDistributionPoint")?;
        Ok(Self {
            name: point.distribution_point.map(PointName::from_element).transpose()?,
            only_end_entities: point.only_contains_user_certs,
            only_cas: point.only_contains_ca_certs,
            reasons: reasons_or_all(point.only_some_reasons),
            indirect: point.indirect_crl,
            only_attribute_certificates: point.only_contains_attribute_certs,
        })
    }
}
