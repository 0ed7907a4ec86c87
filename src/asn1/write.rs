//! New tags and lengths around bytes that are already DER.

use core::time::Duration;

use der::{DateTime, Encode, Length};

use super::tag;
use crate::base::error::Result;
use crate::base::prelude::*;
use crate::base::time::Time;

/// The element with this tag whose content is `parts`, one after another.
pub fn element<P: AsRef<[u8]>>(tag: u8, parts: &[P]) -> Vec<u8> {
    let size: usize = parts.iter().map(|part| part.as_ref().len()).sum();
    let mut out = Vec::with_capacity(size + 6);
    out.push(tag);
    Length::try_from(size)
        .and_then(|length| length.encode_to_vec(&mut out))
        .expect("the input limits keep every element under 4 GB");
    parts.iter().for_each(|part| out.extend_from_slice(part.as_ref()));
    out
}

pub fn sequence<P: AsRef<[u8]>>(parts: &[P]) -> Vec<u8> {
    element(tag::SEQUENCE, parts)
}

pub fn oid(oid: &[u8]) -> Vec<u8> {
    element(tag::OID, &[oid])
}

pub fn bit_string(bytes: &[u8]) -> Vec<u8> {
    element(tag::BIT_STRING, &[&[0][..], bytes])
}

pub fn unsigned(number: u64) -> Vec<u8> {
    number.to_der().expect("a number is a few bytes")
}

/// One of x509-cert's values.
pub fn value(value: &impl Encode) -> Result<Vec<u8>> {
    value.to_der().map_err(|cause| error!(InvalidArgument, "a value cannot be encoded: {cause}"))
}

/// A UTCTime through 2049, and a GeneralizedTime after that (RFC 5280 4.1.2.5).
pub fn time(time: Time) -> Result<Vec<u8>> {
    let since_1970 = u64::try_from(time.seconds()).ok().map(Duration::from_secs);
    let date = since_1970.and_then(|elapsed| DateTime::from_unix_duration(elapsed).ok());
    value(&x509_cert::time::Time::from(date.ok_or_else(|| error!(InvalidArgument, "{time} is before 1970"))?))
}
