//! Which CRLs are about a certificate (RFC 5280 6.3.3 (b) and (c)).

use alloc::sync::Arc;
use core::cmp::Reverse;

use crate::base::error::{Error, Result, Within};
use crate::base::limits::{Budget, weight};
use crate::base::prelude::*;
use crate::base::sorting::sort_by_key;
use crate::context::Context;
use crate::store::Crls;
use crate::x509::distribution_point::{ALL_REASONS, DistributionPoint, IssuingDistributionPoint, PointName};
use crate::x509::{Certificate, Crl, GeneralName, Name, oids};

/// A CRL whose scope includes a certificate, and the reasons for revocation that it covers.
#[derive(Clone, Copy)]
pub(super) struct Coverage<'a> {
    pub crl: &'a Arc<Crl>,
    pub reasons: u16,
    /// Whether the certificate names the CRL's issuer as its cRLIssuer.
    pub delegated: bool,
}

/// The CRLs, complete or delta, whose scope includes the certificate, newest first.
pub(super) fn covering<'a>(
    context: &mut Context<'a>,
    certificate: &Certificate,
) -> Result<Vec<Coverage<'a>>> {
    let mut points = certificate
        .signed
        .parse_item(oids::CRL_DISTRIBUTION_POINTS, DistributionPoint::parse_list)?
        .unwrap_or_default();
    // The end of 6.3.3: the issuer's other CRLs count as a point under the issuer's own names.
    let mut issuer_names = certificate
        .signed
        .parse_item(oids::ISSUER_ALT_NAME, GeneralName::parse_list)
        .within("issuerAltName")?
        .unwrap_or_default();
    issuer_names.push(GeneralName::Directory(certificate.issuer.clone()));
    points.push(DistributionPoint {
        name: Some(PointName::Full(issuer_names)),
        reasons: ALL_REASONS,
        crl_issuer: Vec::new(),
    });

    // Each CRL's issuer, with the points that name it.
    let mut issuers: Vec<(&Name, Vec<&DistributionPoint>)> = Vec::new();
    for point in &points {
        let named = point.crl_issuer.iter().filter_map(|name| match name {
            GeneralName::Directory(name) => Some(name),
            _ => None,
        });
        let all = named.chain(point.crl_issuer.is_empty().then_some(&certificate.issuer));
        for issuer in all.filter(|issuer| context.crls.named(issuer).next().is_some()) {
            context.comparisons.spend(issuers.len())?;
            match issuers.iter_mut().find(|(known, _)| *known == issuer) {
                Some((_, known)) => known.push(point),
                None => issuers.push((issuer, vec![point])),
            }
        }
    }

    let mut found = Vec::new();
    for (issuer, own_points) in issuers {
        for crl in context.crls.named(issuer) {
            let mut coverage = Coverage { crl, reasons: 0, delegated: false };
            for point in &own_points {
                // The last point is the one that we added above. It counts only if no other covers this CRL.
                if coverage.reasons == 0 || !core::ptr::eq(*point, &points[points.len() - 1]) {
                    let reasons = covered_reasons(crl, point, certificate, &mut context.comparisons)?;
                    coverage.delegated |=
                        coverage.reasons == 0 && reasons != 0 && !point.crl_issuer.is_empty();
                    coverage.reasons |= reasons;
                }
            }
            found.extend((coverage.reasons != 0).then_some(coverage));
        }
    }
    sort_by_key(&mut found, |coverage| Reverse(coverage.crl.this_update));
    Ok(found)
}

fn covered_reasons(
    crl: &Crl,
    point: &DistributionPoint,
    certificate: &Certificate,
    comparisons: &mut Budget,
) -> Result<u16> {
    comparisons.spend_on_supplied(1 + scope_bytes(crl).len() / weight::CRL_SCOPE_BYTES)?;
    let scope = crl.scope()?;
    if is_for_other_kind(&scope, certificate) || (!point.crl_issuer.is_empty() && !scope.indirect) {
        return Ok(0);
    }
    if let Some(scope_name) = &scope.name {
        let wanted = point
            .name
            .as_ref()
            .map_or_else(|| Ok(point.crl_issuer.clone()), |name| name.resolve(&crl.issuer))?;
        let offered = scope_name.resolve(&crl.issuer)?;
        comparisons.spend_on_supplied(wanted.len() * offered.len())?;
        if !offered.iter().any(|name| wanted.contains(name)) {
            return Ok(0);
        }
    }
    Ok(scope.reasons & point.reasons)
}

fn is_for_other_kind(scope: &IssuingDistributionPoint, certificate: &Certificate) -> bool {
    scope.only_attribute_certificates
        || if certificate.is_ca() { scope.only_end_entities } else { scope.only_cas }
}

/// For a certificate that no complete CRL covers: what is wrong with those of its issuer.
pub(super) fn why_none_covers(store: Crls, certificate: &Certificate) -> Error {
    let issuer = &certificate.issuer;
    let Some(crl) = store.named(issuer).find(|crl| crl.delta_base.is_none()) else {
        let only_deltas =
            if store.named(issuer).next().is_none() { "" } else { ": a delta CRL needs its complete CRL" };
        return error!(RevocationUnknown, "no CRL of \"{issuer}\" covers it{only_deltas}");
    };
    let cause = match crl.scope() {
        Ok(scope) if is_for_other_kind(&scope, certificate) => "another kind of certificate".into(),
        Ok(IssuingDistributionPoint { name: Some(offered), .. }) => {
            let points =
                certificate.signed.parse_item(oids::CRL_DISTRIBUTION_POINTS, DistributionPoint::parse_list);
            let wanted = points.ok().flatten().into_iter().flatten().find_map(|point| point.name);
            let first_name = |point: PointName| Some(point.resolve(issuer).ok()?.first()?.to_string());
            format!(
                "another distribution point, {}, and the certificate names {}",
                first_name(offered).unwrap_or_default(),
                wanted.and_then(first_name).as_deref().unwrap_or("none")
            )
        }
        _ => "none of the reasons for revocation".into(),
    };
    error!(RevocationUnknown, "no CRL of \"{issuer}\" covers it: the {crl} is for {cause}")
}

fn scope_bytes(crl: &Crl) -> &[u8] {
    crl.signed.item(oids::ISSUING_DISTRIBUTION_POINT).map_or(&[], |item| &item.value)
}

/// Whether two CRLs have the same issuer, scope and key, so that their CRL numbers can be compared.
pub(super) fn same_series(a: &Crl, b: &Crl) -> bool {
    a.issuer == b.issuer && scope_bytes(a) == scope_bytes(b) && a.authority_key_id == b.authority_key_id
}

/// RFC 5280 5.2.4: whether `delta` may be applied to `complete`.
pub(super) fn updates(delta: &Crl, complete: &Crl) -> bool {
    let (Some(base), Some(delta_number), Some(number)) = (&delta.delta_base, &delta.number, &complete.number)
    else {
        return false;
    };
    base <= number && number < delta_number && same_series(delta, complete)
}
