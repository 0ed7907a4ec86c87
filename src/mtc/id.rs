//! The ids of CAs and cosigners: object identifiers below 1.3.6.1.4.1, as the content of a RELATIVE-OID.

use crate::asn1::oid;
use crate::base::error::Result;
use crate::base::prelude::*;
use crate::base::text::quote;

const ENTERPRISES: &[u8] = &[0x2b, 6, 1, 4, 1];
const NAME_PREFIX: &str = "oid/1.3.6.1.4.1.";

/// Such as `32473.1`. `None` if an arc is too large to be written.
pub fn to_dotted(id: &[u8]) -> Option<String> {
    oid::to_dotted(&[ENTERPRISES, id].concat()).strip_prefix("1.3.6.1.4.1.").map(String::from)
}

pub fn from_dotted(text: &str) -> Result<Vec<u8>> {
    let whole = oid::from_dotted(&format!("1.3.6.1.4.1.{text}"));
    let whole = whole.map_err(|_| error!(InvalidArgument, "{} is not an id such as 32473.1", quote(text)))?;
    Ok(whole[ENTERPRISES.len()..].into())
}

/// What a cosigner is called in the bytes that it signs, and in a witness policy.
pub fn to_name(id: &[u8]) -> Option<String> {
    to_dotted(id).map(|dotted| format!("{NAME_PREFIX}{dotted}"))
}

pub fn from_name(name: &str) -> Option<Vec<u8>> {
    from_dotted(name.strip_prefix(NAME_PREFIX)?).ok()
}
