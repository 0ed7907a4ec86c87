//! From a plan and certificates to a TRC's payload. An update keeps whatever its plan does not mention.

use alloc::sync::Arc;

use super::Proposal;
use super::changes::description_of;
use super::plan::{self, Plan};
use crate::asn1::{tag, write};
use crate::base::error::{Result, Status, Within};
use crate::base::findings::Findings;
use crate::base::prelude::*;
use crate::base::text::quote;
use crate::base::time::{DAY, Time};
use crate::scion::trc::blame;
use crate::scion::trc_payload::Payload;
use crate::scion::{IsdAs, Trc, TrcId, Type, isd_as};
use crate::x509::{Certificate, Validity};

const USUAL_VALIDITY: i64 = 365 * DAY;

/// Who is to vote for an update.
enum Votes {
    /// As few voters of this type as will do.
    ByType(Type),
    /// Indexes into the predecessor's certificates.
    Listed(Vec<u64>),
}

impl Votes {
    fn parse(text: &str) -> Result<Self> {
        match text {
            "regular" => Ok(Self::ByType(Type::RegularVoting)),
            "sensitive" => Ok(Self::ByType(Type::SensitiveVoting)),
            _ => plan::list(text, plan::number).map(Self::Listed),
        }
    }

    /// A regular voter who is replaced has to vote. The first of the others make up the quorum.
    fn indexes(self, old: &Trc, certificates: &[Arc<Certificate>]) -> Vec<u64> {
        let wanted = match self {
            Self::Listed(indexes) => return indexes,
            Self::ByType(wanted) => wanted,
        };
        let voters =
            (0..).zip(&old.payload.certificates).filter(|(_, voter)| Type::of(voter) == Some(wanted));
        let has_to_vote = |voter: &Certificate| {
            wanted == Type::RegularVoting && certificates.iter().all(|kept| kept.der() != voter.der())
        };
        let mut places =
            old.payload.quorum.saturating_sub(voters.clone().filter(|(_, voter)| has_to_vote(voter)).count());
        let mut takes_place = || places.checked_sub(1).inspect(|left| places = *left).is_some();
        voters.filter(|(_, voter)| has_to_vote(voter) || takes_place()).map(|(index, _)| index).collect()
    }
}

/// A payload's fields, apart from its votes.
struct Fields {
    id: TrcId,
    validity: Validity,
    grace_period: u32,
    no_trust_reset: bool,
    quorum: u64,
    core: Vec<u64>,
    authoritative: Vec<u64>,
    /// As `description_of` gives it.
    description: [Vec<u8>; 2],
    certificates: Vec<Arc<Certificate>>,
}

fn required<T>(value: Option<T>, name: &str) -> Result<T> {
    value.ok_or_else(|| error!(Malformed, "it has to set {name}"))
}

fn read_id(plan: &mut Plan, old: Option<&Payload>) -> Result<TrcId> {
    let in_range =
        |text: &str| plan::number(text)?.try_into().map_err(|_| error!(Malformed, "it is over 65535"));
    let isd = plan.take("isd", in_range)?;
    Ok(match old {
        Some(old) => {
            TrcId { isd: isd.unwrap_or(old.id.isd), serial: old.id.serial.saturating_add(1), ..old.id }
        }
        None => {
            let base = plan.take("base", plan::number)?.unwrap_or(1);
            TrcId { isd: required(isd, "isd")?, base, serial: base }
        }
    })
}

/// Unless the plan says when it ends, that is after a year, or with the first certificate that expires.
fn read_validity(plan: &mut Plan, certificates: &[Arc<Certificate>], now: Time) -> Result<Validity> {
    let start = plan.take("not-before", Time::from_date_or_time)?.unwrap_or(now).seconds();
    let end = match (plan.take("not-after", Time::from_date_or_time)?, plan.take("validity", plan::seconds)?)
    {
        (Some(_), Some(_)) => bail!(Malformed, "it sets both not-after and validity"),
        (Some(end), None) => end.seconds(),
        (None, Some(length)) => start + i64::from(length),
        (None, None) => {
            let ends = certificates.iter().map(|certificate| certificate.validity.not_after.seconds());
            ends.filter(|end| *end > start).fold(start + USUAL_VALIDITY, i64::min)
        }
    };
    Ok(Validity { not_before: Time::nearest(start * 1000), not_after: Time::nearest(end * 1000) })
}

/// A new certificate takes the place of the old one of its type and subject, or else is added at the end.
fn read_certificates(
    plan: &mut Plan,
    old: Option<&Payload>,
    new: &[Arc<Certificate>],
) -> Result<Vec<Arc<Certificate>>> {
    let Some(old) = old else { return Ok(new.to_vec()) };
    let index = |text: &str| {
        let index = usize::try_from(plan::number(text)?).ok().filter(|index| *index < old.certificates.len());
        index.ok_or_else(|| error!(Malformed, "{} has no certificate {text}", old.id))
    };
    let removed = plan.take("remove", |text| plan::list(text, index))?.unwrap_or_default();
    let role = |certificate: &Certificate| (Type::of(certificate), certificate.subject.exact_key());
    let mut unplaced: Vec<_> = new.iter().map(|certificate| (role(certificate), certificate)).collect();
    let mut certificates = Vec::new();
    for (_, kept) in old.certificates.iter().enumerate().filter(|(index, _)| !removed.contains(index)) {
        let own_role = role(kept);
        let successor = unplaced.iter().position(|(role, _)| *role == own_role);
        certificates.push(Arc::clone(successor.map_or(kept, |place| unplaced.remove(place).1)));
    }
    certificates.extend(unplaced.into_iter().map(|(_, added)| Arc::clone(added)));
    Ok(certificates)
}

impl Fields {
    fn read(plan: &mut Plan, old: Option<&Payload>, new: &[Arc<Certificate>], now: Time) -> Result<Self> {
        let id = read_id(plan, old)?;
        let as_number = |text: &str| {
            let in_isd = IsdAs::parse(text).ok().filter(|whole| whole.isd() == id.isd).map(IsdAs::as_number);
            let number = in_isd.or_else(|| isd_as::parse_as(text));
            number.ok_or_else(|| error!(Malformed, "{} is not an AS of ISD {}", quote(text), id.isd))
        };
        let mut ases = |name| plan.take(name, |text| plan::list(text, as_number));
        let core = required(ases("core")?.or(old.map(|old| old.core.clone())), "core")?;
        let authoritative =
            ases("authoritative")?.unwrap_or_else(|| old.map_or(&core, |old| &old.authoritative).clone());
        let description =
            plan.take("description", |text| Ok([write::element(tag::UTF8_STRING, &[text]), Vec::new()]))?;
        let certificates = read_certificates(plan, old, new)?;
        Ok(Self {
            id,
            validity: read_validity(plan, &certificates, now)?,
            // It has no default: one that is too short cuts off every AS under a root that is replaced.
            grace_period: match old {
                Some(_) => required(plan.take("grace-period", plan::seconds)?, "grace-period")?,
                None => 0,
            },
            no_trust_reset: plan
                .take("no-trust-reset", plan::boolean)?
                .unwrap_or(old.is_some_and(|old| old.no_trust_reset)),
            quorum: required(
                plan.take("quorum", plan::number)?.or(old.map(|old| old.quorum as u64)),
                "quorum",
            )?,
            description: required(description.or(old.map(description_of)), "description")?,
            core,
            authoritative,
            certificates,
        })
    }

    /// trc_payload.rs has the ASN.1.
    fn with_votes(&self, votes: &[u64]) -> Result<Trc> {
        let numbers = |numbers: &[u64]| {
            write::sequence(&numbers.iter().copied().map(write::unsigned).collect::<Vec<_>>())
        };
        let ases = |numbers: &[u64]| {
            let text = |number: &u64| write::element(tag::PRINTABLE_STRING, &[isd_as::format_as(*number)]);
            write::sequence(&numbers.iter().map(text).collect::<Vec<_>>())
        };
        let time = |time: Time| {
            write::element(tag::GENERALIZED_TIME, &[time.to_string().replace(['-', ':', 'T'], "")])
        };
        let [description, translations] = self.description.clone();
        let der = write::sequence(&[
            write::unsigned(0),
            numbers(&[self.id.isd.into(), self.id.serial, self.id.base]),
            write::sequence(&[self.validity.not_before, self.validity.not_after].map(time)),
            write::unsigned(self.grace_period.into()),
            write::value(&self.no_trust_reset)?,
            numbers(votes),
            write::unsigned(self.quorum),
            ases(&self.core),
            ases(&self.authoritative),
            description,
            write::sequence(
                &self.certificates.iter().map(|certificate| certificate.der()).collect::<Vec<_>>(),
            ),
            translations,
        ]);
        Payload::parse(der.into()).map(Trc::unsigned).map_err(blame(Status::TrcInvalid)).within(self.id)
    }
}

/// Drafts a base TRC, or an update of `predecessor`. Unless the plan says who votes, the regular voters do if
/// the rules let them, and otherwise the sensitive ones.
pub fn draft<'a>(
    plan: &[u8],
    certificates: &[Arc<Certificate>],
    predecessor: Option<&'a Trc>,
    (now, strict): (Time, bool),
    findings: &mut Findings,
) -> Result<Proposal<'a>> {
    let read = || {
        let mut plan = Plan::parse(plan)?;
        let fields = Fields::read(&mut plan, predecessor.map(|old| &old.payload), certificates, now)?;
        let votes = if predecessor.is_some() { plan.take("votes", Votes::parse)? } else { None };
        plan.finish(if predecessor.is_some() { "an update" } else { "a base TRC" }).map(|()| (fields, votes))
    };
    let (fields, votes) = read().within("the plan")?;
    let propose = |votes: Votes, findings: &mut Findings| {
        let indexes = predecessor.map(|old| votes.indexes(old, &fields.certificates)).unwrap_or_default();
        Proposal::new(fields.with_votes(&indexes)?, predecessor, strict, findings)
    };
    let votes = votes.unwrap_or_else(|| {
        let may_be_regular = propose(Votes::ByType(Type::RegularVoting), &mut Findings::default()).is_ok();
        Votes::ByType(if may_be_regular { Type::RegularVoting } else { Type::SensitiveVoting })
    });
    propose(votes, findings)
}
