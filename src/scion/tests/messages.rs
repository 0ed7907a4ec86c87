//! Signed control-plane messages.

use super::*;
use crate::scion::message::Message;

fn setup() -> (Store, Isd) {
    let isd = Isd::new();
    let store = store_of(&[&isd.base]);
    remember(&store, &[&isd.leaf, &isd.ca]);
    (store, isd)
}

fn verify(store: &Store, message: &proto::SignedMessage, associated: &[u8], signer: &str) -> Verdict {
    Verdict::of(|findings| {
        let message = Message::parse(&message.encode_to_vec())?;
        store.verify_message(&message, associated, isd_as(signer), None, at(NOW), findings)
    })
}

#[test]
fn the_signature_covers_the_associated_data_and_its_length() {
    let (store, isd) = setup();
    let message = signed(&isd.leaf, 1, b"body", b"ab");
    verify(&store, &message, b"ab", LEAF).accepted();
    verify(&store, &message, b"ba", LEAF).breaks(Status::BadSignature, &[]);
    verify(&store, &message, b"a", LEAF).says(Status::BadSignature, "2 bytes of associated data");
}

#[test]
fn the_signer_is_the_expected_as_and_its_chain_is_known() {
    let (store, isd) = setup();
    let core = as_certificate(&isd.ca, CORE);
    let message = signed(&core, 1, b"", b"");
    verify(&store, &message, b"", CORE).says(Status::ScionKeyUnknown, "fetch the chain");
    remember(&store, &[&core, &isd.ca]);
    verify(&store, &message, b"", CORE).accepted();
    verify(&store, &message, b"", LEAF).says(Status::ScionChain, "as its signer");
}

#[test]
fn a_newer_trc_is_asked_for_unless_the_signature_is_wrong() {
    let (store, isd) = setup();
    let message = signed(&isd.leaf, 2, b"", b"");
    verify(&store, &message, b"", LEAF).says(Status::ScionTrcNeeded, "fetch ISD1-B1-S2");
    verify(&store, &signed(&impostor(&isd.leaf), 2, b"", b""), b"", LEAF).breaks(Status::BadSignature, &[]);
    verify(&with_trcs(store, &[&isd.base.update(&[Isd::REGULAR])]), &message, b"", LEAF).accepted();
}

#[test]
fn a_cached_chain_stops_counting_when_its_root_is_withdrawn() {
    let (store, isd) = setup();
    let message = signed(&isd.leaf, 1, b"", b"");
    verify(&store, &message, b"", LEAF).accepted();
    let store = with_trcs(store, &[&isd.rolled_to(&root())]);
    verify(&store, &message, b"", LEAF).breaks(Status::ScionKeyUnknown, &["chain-root"]);
}

#[test]
fn a_message_has_one_header_and_names_a_possible_trc() {
    let (store, isd) = setup();
    let mut message = signed(&isd.leaf, 1, b"body", b"");
    verify(&store, &message, b"", LEAF).accepted();
    message.header_and_body = message.header_and_body.repeat(2).into();
    verify(&store, &message, b"", LEAF).says(Status::Malformed, "two headers");
    verify(&store, &signed(&isd.leaf, 0, b"", b""), b"", LEAF).says(Status::Malformed, "no TRC can be");
}
