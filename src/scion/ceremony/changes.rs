//! What a TRC changes, in words for those who sign it.

use crate::asn1::{Element, elements, read_whole, tag};
use crate::base::prelude::*;
use crate::base::text::{hex, quote};
use crate::crypto::{Hash, same_key};
use crate::platform::HashMap;
use crate::scion::trc_payload::Payload;
use crate::scion::{Trc, Type, isd_as};
use crate::x509::Certificate;

/// The encoded description, and the translations that follow the certificates. Either may be empty.
pub fn description_of(payload: &Payload) -> [Vec<u8>; 2] {
    let content = read_whole::<Element>(&payload.der).map_or(&[][..], |whole| whole.value);
    let with_tags = |tags: &[u8]| {
        let fields = elements(content).flatten().filter(|field| tags.contains(&field.tag));
        fields.flat_map(|field| field.raw).copied().collect()
    };
    [with_tags(&[tag::UTF8_STRING]), with_tags(&[tag::constructed(0), tag::constructed(1)])]
}

fn duration(seconds: u64) -> String {
    let units = [(86_400, 'd'), (3600, 'h'), (60, 'm')];
    let whole = units.into_iter().find(|(length, _)| seconds > 0 && seconds.is_multiple_of(*length));
    whole.map_or_else(|| format!("{seconds}s"), |(length, unit)| format!("{}{unit}", seconds / length))
}

fn settings_of(payload: &Payload) -> [(&'static str, String); 5] {
    let ases = |numbers: &[u64]| numbers.iter().copied().map(isd_as::format_as).collect::<Vec<_>>().join(" ");
    [
        ("description", quote(&payload.description)),
        ("core", ases(&payload.core)),
        ("authoritative", ases(&payload.authoritative)),
        ("quorum", payload.quorum.to_string()),
        ("no-trust-reset", payload.no_trust_reset.to_string()),
    ]
}

/// The hash lets a voter check that the certificate is the one that its owner showed.
fn identify(certificate: &Certificate) -> String {
    format!(
        "SHA-256 {}, valid until {}",
        hex(&Hash::sha256(certificate.der())),
        certificate.validity.not_after
    )
}

fn role(certificate: &Certificate) -> (&'static str, Vec<u8>) {
    (Type::of(certificate).map_or("", Type::name), certificate.subject.exact_key())
}

pub fn between(old: Option<&Trc>, new: &Trc) -> Vec<String> {
    let (old, new) = (old.map(|old| &old.payload), &new.payload);
    let mut changes =
        vec![format!("it is valid from {} to {}", new.validity.not_before, new.validity.not_after)];
    if let Some(old) = old {
        changes.push(format!(
            "the roots of {} count for {} after that start",
            old.id,
            duration(new.grace_period)
        ));
    }
    let earlier = old.map(settings_of);
    for (index, (name, value)) in settings_of(new).into_iter().enumerate() {
        match earlier.as_ref().map(|earlier| &earlier[index].1) {
            None => changes.push(format!("{name} is {value}")),
            Some(was) if *was != value => changes.push(format!("{name} changes from {was} to {value}")),
            Some(_) if name == "description" && old.map(description_of) != Some(description_of(new)) => {
                changes.push("description changes further on, or in a translation".into())
            }
            Some(_) => {}
        }
    }

    let old_certificates = old.map_or(&[][..], |old| &old.certificates);
    let mut unmatched: HashMap<_, _> = old_certificates.iter().map(|was| (role(was), was)).collect();
    for certificate in &new.certificates {
        let (kind, about) = (role(certificate).0, || identify(certificate));
        match unmatched.remove(&role(certificate)) {
            None => changes.push(format!("it adds the {kind} {certificate}: {}", about())),
            Some(was) if was.der() != certificate.der() => {
                let key = if same_key(&was.key, &certificate.key) { "the same key" } else { "a new key" };
                changes.push(format!("it replaces the {kind} {certificate}, with {key}: {}", about()));
            }
            Some(_) => {}
        }
    }
    let removed = old_certificates.iter().filter(|was| unmatched.contains_key(&role(was)));
    changes.extend(removed.map(|was| format!("it removes the {} {was}", role(was).0)));
    changes
}
