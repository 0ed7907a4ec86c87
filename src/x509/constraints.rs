//! The extensions by which a CA limits the path below it (RFC 5280 4.2.1).

use super::GeneralName;
use crate::asn1::{Reader, Tlv, tag};
use crate::error::Result;

pub struct NameConstraints<'a> {
    pub permitted: Vec<GeneralName<'a>>,
    pub excluded: Vec<GeneralName<'a>>,
}

impl<'a> NameConstraints<'a> {
    pub fn parse(der: &'a [u8]) -> Result<Self> {
        let mut fields = Reader::open(der, "nameConstraints")?;
        ensure!(!fields.is_empty(), Malformed, "nameConstraints is empty");
        let mut subtrees = |number| match fields.optional(tag::constructed(number), "a list of subtrees")? {
            Some(list) => list.children().non_empty_list(read_subtree),
            None => Ok(Vec::new()),
        };
        let (permitted, excluded) = (subtrees(0)?, subtrees(1)?);
        fields.finish().map(|()| Self { permitted, excluded })
    }
}

fn read_subtree<'a>(list: &mut Reader<'a>) -> Result<GeneralName<'a>> {
    let mut fields = list.sequence("a subtree")?;
    let base = GeneralName::read(&mut fields)?;
    // RFC 5280 4.2.1.10: the minimum is zero, and there is no maximum.
    ensure!(
        matches!(fields.rest(), [] | [0x80, 1, 0]),
        Malformed,
        "a name constraint has a minimum or a maximum"
    );
    Ok(base)
}

/// The policy identifiers, sorted. Qualifiers are for people, and do not affect a path.
pub fn parse_policies(der: &[u8]) -> Result<Vec<&[u8]>> {
    let mut policies = Reader::open(der, "certificatePolicies")?.non_empty_list(|list| {
        let mut fields = list.sequence("a policy")?;
        let policy = fields.oid("a policy's identifier")?;
        fields.optional(tag::SEQUENCE, "a policy's qualifiers")?;
        fields.finish().map(|()| policy)
    })?;
    policies.sort_unstable();
    ensure!(
        policies.windows(2).all(|pair| pair[0] != pair[1]),
        Malformed,
        "certificatePolicies lists a policy twice"
    );
    Ok(policies)
}

pub struct PolicyMapping<'a> {
    pub issuer_policy: &'a [u8],
    pub subject_policy: &'a [u8],
}

pub fn parse_policy_mappings(der: &[u8]) -> Result<Vec<PolicyMapping<'_>>> {
    Reader::open(der, "policyMappings")?.non_empty_list(|list| {
        let mut fields = list.sequence("a policy mapping")?;
        let mapping = PolicyMapping {
            issuer_policy: fields.oid("issuerDomainPolicy")?,
            subject_policy: fields.oid("subjectDomainPolicy")?,
        };
        fields.finish().map(|()| mapping)
    })
}

#[derive(Default)]
pub struct PolicyConstraints {
    pub require_explicit_policy: Option<u64>,
    pub inhibit_policy_mapping: Option<u64>,
}

impl PolicyConstraints {
    pub fn parse(der: &[u8]) -> Result<Self> {
        let mut fields = Reader::open(der, "policyConstraints")?;
        ensure!(!fields.is_empty(), Malformed, "policyConstraints is empty");
        let mut skip = |number| {
            fields.optional(tag::primitive(number), "a policy constraint")?.map(Tlv::unsigned).transpose()
        };
        let constraints = Self { require_explicit_policy: skip(0)?, inhibit_policy_mapping: skip(1)? };
        fields.finish().map(|()| constraints)
    }
}

pub fn parse_inhibit_any_policy(der: &[u8]) -> Result<u64> {
    Tlv::whole(der, tag::INTEGER, "inhibitAnyPolicy")?.unsigned()
}
