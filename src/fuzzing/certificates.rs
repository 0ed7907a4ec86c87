//! Targets for files, X.509, paths and issuing.

use alloc::sync::Arc;

use super::{files, judged, now, reported};
use crate::base::time::Time;
use crate::checks::{rollover, signature};
use crate::context::Context;
use crate::crypto::{PublicKey, Scheme, private_key};
use crate::ct::entry::Entry;
use crate::hybrid::{self, AltMode};
use crate::input::{self as reading, Kind};
use crate::issue::{self, Signers};
use crate::link::{Check, Link, LinkCheck, Origin};
use crate::path::{self, Goal, Host, PolicyInputs, Purpose};
use crate::revocation::Revocation;
use crate::store::{Responses, Stapling, Store};
use crate::verifier::{Builder, Paired, Request};
use crate::x509::{
    Certificate, Crl, Object, OcspResponse, Splice, load_certificates, load_crls, load_objects,
};
use crate::{delta, inspect, merkle};

/// Text encodings, PEM, PKCS#7, keys, and the small text forms.
pub fn input(data: &[u8]) {
    judged(reading::read(data, &[Kind::Certificate, Kind::Crl, Kind::Csr, Kind::Trc]));
    judged(PublicKey::parse(data));
    let loads = judged(private_key::load(data)).is_some()
        | judged(private_key::open(data, Some(b"secret"))).is_some();
    assert!(reading::holds_private_key(data) || !loads);
    if let Ok(text) = str::from_utf8(data) {
        judged(Host::parse(text));
        judged(Time::from_rfc3339(text));
        judged(merkle::parse_hash(text));
        judged(crate::scion::IsdAs::parse(text));
    }
}

/// Certificates, CRLs and CSRs, with every extension that is described.
pub fn x509(data: &[u8]) {
    reported(|report| inspect::inspect(data, report.unwrap()));
}

/// A splice that changes nothing gives the signed bytes back, and the others do not panic.
pub fn splice(data: &[u8]) -> Option<()> {
    let objects = judged(load_objects(data))?;
    let signed = objects[0].signed();
    let unchanged = judged(Splice::new(signed))?.to_tbs();
    // An empty list of extensions is dropped, and a missing list of attributes added.
    assert!(unchanged == signed.tbs || signed.items.is_empty());
    judged(hybrid::pre_tbs(signed));
    match &objects[0] {
        Object::Certificate(certificate) => {
            let issuers = judged(load_certificates(data))?;
            judged(delta::reconstruct_parsed(certificate));
            judged(Entry::submitted(certificate, &issuers[1..]));
            judged(Entry::embedded_in(certificate, issuers.last())).map(drop)
        }
        Object::Csr(csr) => judged(judged(delta::Request::of(csr))??.verify(csr)).map(drop),
        Object::Crl(_) => None,
    }
}

/// Takes every signature, so that changed certificates reach the rules behind them.
struct Credulous;

const VALID: Link =
    Link { conventional: Check::Valid(Scheme::Rsa), alternative: Check::Skipped, cosigners: None };

impl LinkCheck for Credulous {
    fn check_certificate(&self, _: &Certificate, _: &Certificate, _: Origin) -> Link {
        VALID
    }

    fn check_crl(&self, _: &Certificate, _: &Arc<Crl>) -> Link {
        VALID
    }

    fn check_response(&self, _: &Certificate, _: &OcspResponse) -> Link {
        VALID
    }

    fn signs_twice(&self, _: &Certificate) -> bool {
        false
    }

    fn check_further_keys(&self, _: &Certificate) -> crate::base::error::Result<()> {
        Ok(())
    }

    fn adds_key(&self, _: &Certificate, _: &Certificate) -> bool {
        false
    }

    fn understands(&self, _: Kind, _: &[u8]) -> bool {
        false
    }
}

/// Path building, constraints, policies and CRL scopes, on anchors, a chain and CRLs.
pub fn path(data: &[u8]) -> Option<()> {
    path_with(data, &[])
}

/// An OCSP response and its delegates, followed by what `path` takes.
pub fn ocsp(data: &[u8]) -> Option<()> {
    let [response] = files(data);
    path_with(data.get(response.len() + super::SEPARATOR.len()..)?, response)
}

fn path_with(data: &[u8], response: &[u8]) -> Option<()> {
    let ([anchors, chain, crls], mut store) = (files(data), Store::default());
    let (no_crls, mut responses) = (Default::default(), Responses::default());
    judged(responses.add(response))?;
    let (anchors, chain) = (judged(load_certificates(anchors))?, judged(load_certificates(chain))?);
    anchors.iter().try_for_each(|anchor| judged(store.anchors.add(anchor)))?;
    let crls = judged(load_crls(crls)).unwrap_or_default();
    let revocation = if crls.is_empty() { Revocation::None } else { Revocation::All };
    crls.into_iter().try_for_each(|crl| judged(store.crls.add(&Arc::new(crl))))?;
    let (hosts, policy) = (&[Host::parse("a.test").ok()?], &PolicyInputs::default());
    let goal = Goal {
        time: now(),
        purpose: Purpose::Server,
        hosts,
        policy,
        revocation,
        greatest_ocsp_age: None,
        most_intermediates: usize::MAX,
    };
    let mut context =
        Context::new(&store, &chain, &Credulous).with_status(&no_crls, &responses, Stapling::Asked);
    judged(path::find(&mut context, &chain[0], goal).result())
}

/// The whole verifier, on anchors, a chain and CRLs. A report or a warm cache changes no verdict.
pub fn verifier(data: &[u8]) -> Option<()> {
    let ([anchors, chain, crls], mut builder) = (files(data), Builder::default());
    let mut request = Request { time: Some(now()), ..Request::default() };
    judged(builder.add_anchors(anchors).and(request.add_certificates(chain)))?;
    judged(builder.add_crls(crls));
    judged(builder.set_paired(Paired::Either).and(builder.set_trust_delta_anchors(true)))?;
    let verifier = judged(builder.build())?;
    assert_eq!(reported(|report| verifier.verify(&request, report)), judged(verifier.verify(&request, None)));
    let current = judged(load_certificates(anchors))?.swap_remove(0);
    judged(rollover::advance(&current, chain));
    reported(|report| signature::verify(crls, Some(&current), AltMode::Enforce, report))
}

/// Each issuing call on a key, a template and one more file. What is issued can be read.
pub fn issuing(data: &[u8]) -> Option<()> {
    let [key, alt_key, template, other] = files(data);
    let (key, alt_key) = (judged(private_key::load(key))?, judged(private_key::load(alt_key))?);
    let (plain, both) = (Signers { main: &key, alt: None }, Signers { main: &key, alt: Some(&alt_key) });
    let results = [
        issue::hybrid(both, template, None),
        issue::committed_root(plain, template, other),
        issue::paired::base_certificate(plain, template, other),
        issue::paired::request(&key, &alt_key, template, Some(other)),
        issue::transparency::precertificate(&key, template),
        issue::rekeyed::certificate(plain, template, None, None),
    ];
    for issued in results.into_iter().filter_map(judged) {
        assert!(load_objects(&issued.value).is_ok());
    }
    Some(())
}
