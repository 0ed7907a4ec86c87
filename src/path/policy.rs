//! Certificate policies: RFC 5280 6.1, with the graph of RFC 9618 in place of its tree.
//!
//! Only the verdict is needed, so only the graph's newest level is kept. Each node carries
//! whether it descends from a policy that the user accepts, which makes pruning needless.

use alloc::collections::BTreeMap;

use super::outcome::each;
use crate::base::error::Result;
use crate::base::limits::{Budget, weight};
use crate::base::prelude::*;
use crate::context::{Chain, Checked};
use crate::x509::constraints::{self, PolicyConstraints, PolicyMapping};
use crate::x509::{Certificate, oids};

/// RFC 5280 6.1.1 (c) and (e) to (g).
#[derive(Clone, Default, PartialEq)]
pub struct PolicyInputs {
    /// Empty means any policy.
    pub acceptable: Vec<Vec<u8>>,
    pub explicit: bool,
    pub inhibit_mapping: bool,
    pub inhibit_any: bool,
}

impl PolicyInputs {
    fn accepts(&self, policy: &[u8]) -> bool {
        self.acceptable.is_empty()
            || self.acceptable.iter().any(|known| known == policy || known == oids::ANY_POLICY)
    }
}

/// The newest level of the policy graph.
struct Level<'a> {
    inputs: &'a PolicyInputs,
    /// The policies that the next certificate may assert, each with whether the user accepts it.
    expected: BTreeMap<&'a [u8], bool>,
    has_any_policy: bool,
}

impl<'a> Level<'a> {
    /// What a node for `policy` inherits, if it has a parent.
    fn inherit(&self, policy: &[u8]) -> Option<bool> {
        self.expected
            .get(policy)
            .copied()
            .or_else(|| self.has_any_policy.then(|| self.inputs.accepts(policy)))
    }

    /// 6.1.3 (d) and (e).
    fn assert(&mut self, policies: &[&'a [u8]], any_policy_allowed: bool) {
        let specific = policies.iter().filter(|policy| **policy != oids::ANY_POLICY);
        // Not `collect`, which would bring another sort into a firmware image.
        let mut nodes = BTreeMap::new();
        nodes.extend(specific.filter_map(|policy| Some((*policy, self.inherit(policy)?))));
        if any_policy_allowed && policies.contains(&oids::ANY_POLICY) {
            self.expected.extend(nodes);
        } else {
            (self.expected, self.has_any_policy) = (nodes, false);
        }
    }

    /// 6.1.4 (a) and (b).
    fn map(&mut self, mappings: &[PolicyMapping<'a>], allowed: bool) -> Result<()> {
        let names_any = |mapping: &PolicyMapping| {
            mapping.issuer_policy.0 == oids::ANY_POLICY || mapping.subject_policy.0 == oids::ANY_POLICY
        };
        ensure!(!mappings.iter().any(names_any), Policy, "it maps to or from anyPolicy");
        let mapped: Vec<_> = mappings
            .iter()
            .filter(|_| allowed)
            .filter_map(|mapping| Some((mapping.subject_policy.0, self.inherit(mapping.issuer_policy.0)?)))
            .collect();
        for mapping in mappings {
            self.expected.remove(mapping.issuer_policy.0);
        }
        for (policy, accepted) in mapped {
            *self.expected.entry(policy).or_default() |= accepted;
        }
        Ok(())
    }
}

/// The counters of 6.1.2 (d) to (f): how many more certificates may follow before each rule applies.
struct Counters {
    explicit_policy: u64,
    policy_mapping: u64,
    inhibit_any_policy: u64,
}

impl Counters {
    /// 6.1.4 (h).
    fn count_down(&mut self) {
        for counter in [&mut self.explicit_policy, &mut self.policy_mapping, &mut self.inhibit_any_policy] {
            *counter = counter.saturating_sub(1);
        }
    }

    /// 6.1.4 (i) and (j).
    fn tighten(&mut self, certificate: &Certificate) -> Result<()> {
        let limits = certificate
            .signed
            .parse_item(oids::POLICY_CONSTRAINTS, PolicyConstraints::parse)?
            .unwrap_or_default();
        let inhibit_any =
            certificate.signed.parse_item(oids::INHIBIT_ANY_POLICY, constraints::parse_inhibit_any_policy)?;
        for (counter, limit) in [
            (&mut self.explicit_policy, limits.require_explicit_policy),
            (&mut self.policy_mapping, limits.inhibit_policy_mapping),
            (&mut self.inhibit_any_policy, inhibit_any),
        ] {
            *counter = limit.map_or(*counter, |limit| limit.min(*counter));
        }
        Ok(())
    }
}

pub(super) fn check(chain: &Chain, inputs: &PolicyInputs, budget: &mut Budget) -> Checked {
    let start = |at_once: bool| if at_once { 0 } else { u64::MAX };
    let mut counters = Counters {
        explicit_policy: start(inputs.explicit),
        policy_mapping: start(inputs.inhibit_mapping),
        inhibit_any_policy: start(inputs.inhibit_any),
    };
    let mut level = Level { inputs, expected: BTreeMap::new(), has_any_policy: true };
    each(chain, |index, certificate| {
        // An anchor asserts no policy for the path, but its constraints bind (RFC 5937 3.2).
        if index == chain.len() - 1 {
            return counters.tighten(certificate);
        }
        let policies = certificate
            .signed
            .parse_item(oids::CERTIFICATE_POLICIES, constraints::parse_policies)?
            .unwrap_or_default();
        let mappings = certificate
            .signed
            .parse_item(oids::POLICY_MAPPINGS, constraints::parse_policy_mappings)?
            .unwrap_or_default();
        budget.spend(
            (policies.len() + mappings.len())
                .saturating_mul(1 + inputs.acceptable.len() / weight::ACCEPTABLE_POLICIES)
                + level.expected.len(),
        )?;
        let self_issued_ca = index > 0 && certificate.is_self_issued();
        level.assert(&policies, counters.inhibit_any_policy > 0 || self_issued_ca);
        // 6.1.3 (f)
        ensure!(
            counters.explicit_policy > 0 || level.has_any_policy || !level.expected.is_empty(),
            Policy,
            "a policy is required, and it has none that its issuers allow"
        );
        if index > 0 {
            level.map(&mappings, counters.policy_mapping > 0)?;
        }
        if !self_issued_ca {
            counters.count_down();
        }
        counters.tighten(certificate)?;
        // 6.1.5 (a), (b) and (g)
        let acceptable = level.has_any_policy || level.expected.values().any(|accepted| *accepted);
        ensure!(
            index > 0 || counters.explicit_policy > 0 || acceptable,
            Policy,
            "a policy is required, and the path has no acceptable one"
        );
        Ok(())
    })
}
