//! What a TRC changes, in words for those who sign it.

use crate::asn1::{Element, elements, read_whole, tag};
use crate::base::prelude::*;
use crate::base::text::{escape, hex};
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

fn settings_of(payload: &Payload) -> [(&'static str, String); 5] {
    let ases = |numbers: &[u64]| numbers.iter().copied().map(isd_as::format_as).collect::<Vec<_>>().join(" ");
    [
        ("description", format!("\"{}\"", escape(&payload.description))),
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
        let end = new.grace_end().min(old.validity.not_after);
        changes.push(format!(
            "{} is valid to {}; its roots still count until {end}",
            old.id, old.validity.not_after
        ));
    }
    let earlier = old.map(settings_of);
    for (index, (name, value)) in settings_of(new).into_iter().enumerate() {
        match earlier.as_ref().map(|earlier| &earlier[index].1) {
            None => changes.push(format!("{name} is {value}")),
            Some(was) if *was != value => changes.push(format!("{name} changes from {was} to {value}")),
            Some(_) => {}
        }
    }
    let [_, translations] = description_of(new);
    if translations != old.map(description_of).unwrap_or_default()[1] {
        changes.push("the description's translations change, and are not shown here".into());
    }

    let old_certificates = old.map_or(&[][..], |old| &old.certificates);
    let mut unmatched: HashMap<_, _> = old_certificates.iter().map(|was| (role(was), was)).collect();
    // Those that stay are listed too, so that a voter sees all that the TRC trusts, whatever the predecessor.
    for (index, certificate) in new.certificates.iter().enumerate() {
        let action = match unmatched.remove(&role(certificate)) {
            None => "adds",
            Some(was) if was.der() == certificate.der() => "keeps",
            Some(was) if same_key(&was.key, &certificate.key) => "replaces, with the same key,",
            Some(_) => "replaces, with a new key,",
        };
        let (kind, about) = (role(certificate).0, identify(certificate));
        changes.push(format!("it {action} the {kind} {certificate}: index {index}, {about}"));
    }
    let removed = old_certificates.iter().filter(|was| unmatched.contains_key(&role(was)));
    changes.extend(removed.map(|was| format!("it removes the {} {was}", role(was).0)));
    changes
}
