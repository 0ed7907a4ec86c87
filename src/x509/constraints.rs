//! The extensions by which a CA limits the path below it (RFC 5280 section 4.2.1).

use der::DecodeValue;

use super::general_name::GeneralName;
use crate::asn1::{Element, Oid, SequenceOf, decode};
use crate::base::error::Result;
use crate::base::prelude::*;
use crate::base::sorting::sort;

/// The nameConstraints extension (RFC 5280 section 4.2.1.10).
///
/// ```text
/// NameConstraints ::= SEQUENCE {
///     permittedSubtrees [0] GeneralSubtrees OPTIONAL,
///     excludedSubtrees  [1] GeneralSubtrees OPTIONAL }
/// GeneralSubtrees ::= SEQUENCE SIZE (1..MAX) OF GeneralSubtree
/// ```
///
/// x509-cert's types for it and its subtrees refuse a directory name with a UniversalString.
#[derive(DecodeValue)]
#[asn1(tag_mode = "IMPLICIT")]
struct NameConstraintsSyntax<'a> {
    #[asn1(context_specific = "0", optional = "true")]
    permitted_subtrees: Option<SequenceOf<'a, GeneralSubtree<'a>>>,
    #[asn1(context_specific = "1", optional = "true")]
    excluded_subtrees: Option<SequenceOf<'a, GeneralSubtree<'a>>>,
}
impl<'a> der::Sequence<'a> for NameConstraintsSyntax<'a> {}

/// One permitted or excluded range of names (RFC 5280 section 4.2.1.10).
///
/// ```text
/// GeneralSubtree ::= SEQUENCE {
///     base        GeneralName,
///     minimum [0] BaseDistance DEFAULT 0,
///     maximum [1] BaseDistance OPTIONAL }
/// ```
#[derive(DecodeValue)]
#[asn1(tag_mode = "IMPLICIT")]
struct GeneralSubtree<'a> {
    base: Element<'a>,
    #[asn1(context_specific = "0", default = "Default::default")]
    minimum: u64,
    #[asn1(context_specific = "1", optional = "true")]
    maximum: Option<u64>,
}
impl<'a> der::Sequence<'a> for GeneralSubtree<'a> {}

/// The bases of the subtrees in which names below a CA must and must not lie.
pub struct NameConstraints<'a> {
    pub permitted: Vec<GeneralName<'a>>,
    pub excluded: Vec<GeneralName<'a>>,
}

impl<'a> NameConstraints<'a> {
    pub fn parse(der: &'a [u8]) -> Result<Self> {
        let NameConstraintsSyntax { permitted_subtrees, excluded_subtrees } = decode(der, "nameConstraints")?;
        ensure!(
            permitted_subtrees.is_some() || excluded_subtrees.is_some(),
            Malformed,
            "nameConstraints is empty"
        );
        Ok(Self { permitted: bases(permitted_subtrees)?, excluded: bases(excluded_subtrees)? })
    }
}

fn bases<'a>(subtrees: Option<SequenceOf<'a, GeneralSubtree<'a>>>) -> Result<Vec<GeneralName<'a>>> {
    let Some(subtrees) = subtrees else { return Ok(Vec::new()) };
    subtrees.read_non_empty("a list of subtrees", |GeneralSubtree { base, minimum, maximum }| {
        ensure!(minimum == 0 && maximum.is_none(), Malformed, "a name constraint has a minimum or a maximum");
        GeneralName::from_element(base)
    })
}

/// One policy of certificatePolicies (RFC 5280 section 4.2.1.4).
///
/// ```text
/// PolicyInformation ::= SEQUENCE {
///     policyIdentifier CertPolicyId,
///     policyQualifiers SEQUENCE SIZE (1..MAX) OF PolicyQualifierInfo OPTIONAL }
/// ```
///
/// x509-cert's type refuses an identifier made from a UUID.
#[derive(DecodeValue)]
struct PolicyInformation<'a> {
    policy_identifier: Oid<'a>,
    /// Qualifiers are notices for people, and do not affect path validation.
    _policy_qualifiers: Option<SequenceOf<'a, Element<'a>>>,
}
impl<'a> der::Sequence<'a> for PolicyInformation<'a> {}

/// The policy identifiers, sorted.
pub fn parse_policies(der: &[u8]) -> Result<Vec<&[u8]>> {
    const WHAT: &str = "certificatePolicies";
    let list: SequenceOf<PolicyInformation> = decode(der, WHAT)?;
    let mut policies = list.read_non_empty(WHAT, |policy| Ok(policy.policy_identifier.0))?;
    sort(&mut policies);
    ensure!(policies.windows(2).all(|pair| pair[0] != pair[1]), Malformed, "{WHAT} lists a policy twice");
    Ok(policies)
}

/// One pair of policyMappings (RFC 5280 section 4.2.1.5).
///
/// ```text
/// SEQUENCE { issuerDomainPolicy CertPolicyId, subjectDomainPolicy CertPolicyId }
/// ```
///
/// x509-cert's type refuses an identifier made from a UUID.
#[derive(DecodeValue)]
pub struct PolicyMapping<'a> {
    pub issuer_policy: Oid<'a>,
    pub subject_policy: Oid<'a>,
}
impl<'a> der::Sequence<'a> for PolicyMapping<'a> {}

pub fn parse_policy_mappings(der: &[u8]) -> Result<Vec<PolicyMapping<'_>>> {
    decode::<SequenceOf<PolicyMapping>>(der, "policyMappings")?.read_non_empty("policyMappings", Ok)
}

/// The policyConstraints extension (RFC 5280 section 4.2.1.11).
///
/// ```text
/// PolicyConstraints ::= SEQUENCE {
///     requireExplicitPolicy [0] SkipCerts OPTIONAL,
///     inhibitPolicyMapping  [1] SkipCerts OPTIONAL }
/// SkipCerts ::= INTEGER (0..MAX)
/// ```
///
/// x509-cert's type refuses a count of 2^32 or more.
#[derive(DecodeValue, Default)]
#[asn1(tag_mode = "IMPLICIT")]
pub struct PolicyConstraints {
    #[asn1(context_specific = "0", optional = "true")]
    pub require_explicit_policy: Option<u64>,
    #[asn1(context_specific = "1", optional = "true")]
    pub inhibit_policy_mapping: Option<u64>,
}
impl der::Sequence<'_> for PolicyConstraints {}

impl PolicyConstraints {
    pub fn parse(der: &[u8]) -> Result<Self> {
        let constraints: Self = decode(der, "policyConstraints")?;
        let any = constraints.require_explicit_policy.or(constraints.inhibit_policy_mapping);
        ensure!(any.is_some(), Malformed, "policyConstraints is empty");
        Ok(constraints)
    }
}

/// Reads `InhibitAnyPolicy ::= SkipCerts` (RFC 5280 section 4.2.1.14). x509-cert's type refuses a count of
/// 2^32 or more.
pub fn parse_inhibit_any_policy(der: &[u8]) -> Result<u64> {
    decode(der, "inhibitAnyPolicy")
}

#[cfg(test)]
mod tests {
    use der::Decode;
    use x509_cert::ext::pkix;

    use super::*;

    #[test]
    fn large_counts_need_these_types() {
        let (count, constraints) = ([2, 5, 1, 0, 0, 0, 0], [0x30, 7, 0x80, 5, 1, 0, 0, 0, 0]);
        assert!(pkix::InhibitAnyPolicy::from_der(&count).is_err());
        assert!(pkix::PolicyConstraints::from_der(&constraints).is_err());
        assert_eq!(parse_inhibit_any_policy(&count), Ok(1 << 32));
        assert_eq!(PolicyConstraints::parse(&constraints).unwrap().require_explicit_policy, Some(1 << 32));
    }
}
