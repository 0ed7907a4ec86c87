//! Targets for SCION.

use super::{files, judged, now, reported};
use crate::scion::message::Message;
use crate::scion::{IsdAs, Trc};
use crate::verifier::{Request, scion as checks};

/// A TRC, its update, a chain and a signed message.
pub fn scion(data: &[u8]) -> Option<()> {
    let [base, update, chain, message] = files(data);
    let (strict, mut request) =
        (data.len().is_multiple_of(2), Request { time: Some(now()), ..Request::default() });
    let store = judged(checks::new_store(strict, 1 << 20, 0))?;
    if let Some(base) = judged(Trc::load(base)) {
        reported(|report| checks::trust_trc(&store, &base, report));
        if let Some(update) = judged(Trc::load(update)) {
            reported(|report| checks::verify_update(&base, &update, strict, report));
        }
    }
    if judged(request.add_certificates(chain)).is_some() {
        reported(|report| checks::verify_certificate(&request.certificates[0], None, strict, report));
        if let Some(anchored) = reported(|report| checks::verify_chain(&store, &request, report)) {
            judged(store.remember(anchored.into()));
        }
    }
    let (message, anyone) = (judged(Message::parse(message))?, IsdAs::parse("0-0").ok()?);
    reported(|report| checks::verify_message(&store, &message, b"segment", anyone, now(), report))
}
