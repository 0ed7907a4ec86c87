//! Which CRLs a certificate points to, and which certificates a CRL covers.

use super::{GeneralName, Name};
use crate::asn1::{Reader, Tlv, tag, write};
use crate::error::Result;

/// Bits 1 to 8 of ReasonFlags; bit 0 is unused.
pub const ALL_REASONS: u16 = 0x1fe;

pub enum PointName<'a> {
    Full(Vec<GeneralName<'a>>),
    /// The content of one RDN, to be added to the CRL issuer's name.
    Relative(&'a [u8]),
}

impl<'a> PointName<'a> {
    fn read(fields: &mut Reader<'a>) -> Result<Option<Self>> {
        let Some(outer) = fields.optional(tag::constructed(0), "a distribution point's name")? else {
            return Ok(None);
        };
        let mut choice = outer.children();
        let name = match choice.optional(tag::constructed(0), "fullName")? {
            Some(names) => Self::Full(names.children().non_empty_list(GeneralName::read)?),
            None => Self::Relative(choice.expect(tag::constructed(1), "nameRelativeToCRLIssuer")?.value),
        };
        choice.finish().map(|()| Some(name))
    }

    pub fn resolve(&self, crl_issuer: &Name) -> Result<Vec<GeneralName<'a>>> {
        match self {
            Self::Full(names) => Ok(names.clone()),
            Self::Relative(rdn) => {
                let base = Tlv::whole(&crl_issuer.der, tag::SEQUENCE, "a name")?.value;
                let name = write::sequence(&[base, &write::element(tag::SET, &[rdn])]);
                Ok(vec![GeneralName::Directory(Name::parse(name.into())?)])
            }
        }
    }
}

fn read_reasons(fields: &mut Reader, number: u8) -> Result<u16> {
    let reasons = fields.optional(tag::primitive(number), "the reasons")?;
    Ok(reasons.map_or(Ok(ALL_REASONS), Tlv::named_bits)? & ALL_REASONS)
}

/// RFC 5280 4.2.1.13.
pub struct DistributionPoint<'a> {
    pub name: Option<PointName<'a>>,
    pub reasons: u16,
    /// Empty if the certificate's own issuer signs the CRL.
    pub crl_issuer: Vec<GeneralName<'a>>,
}

impl<'a> DistributionPoint<'a> {
    pub fn parse_list(der: &'a [u8]) -> Result<Vec<Self>> {
        Reader::open(der, "cRLDistributionPoints")?.non_empty_list(|list| {
            let mut fields = list.sequence("a distribution point")?;
            let name = PointName::read(&mut fields)?;
            let reasons = read_reasons(&mut fields, 1)?;
            let crl_issuer = match fields.optional(tag::constructed(2), "cRLIssuer")? {
                Some(names) => names.children().non_empty_list(GeneralName::read)?,
                None => Vec::new(),
            };
            ensure!(
                name.is_some() || !crl_issuer.is_empty(),
                Malformed,
                "a distribution point has neither a name nor a CRL issuer"
            );
            fields.finish().map(|()| Self { name, reasons, crl_issuer })
        })
    }
}

/// RFC 5280 5.2.5.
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
        let mut fields = Reader::open(der, "issuingDistributionPoint")?;
        let point = Self {
            name: PointName::read(&mut fields)?,
            only_end_entities: fields.flag(tag::primitive(1), "onlyContainsUserCerts")?,
            only_cas: fields.flag(tag::primitive(2), "onlyContainsCACerts")?,
            reasons: read_reasons(&mut fields, 3)?,
            indirect: fields.flag(tag::primitive(4), "indirectCRL")?,
            only_attribute_certificates: fields.flag(tag::primitive(5), "onlyContainsAttributeCerts")?,
        };
        fields.finish().map(|()| point)
    }
}
