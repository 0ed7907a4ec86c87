//! Compares our structures with those of `x509-cert`: where both decode, and where only ours does.

mod agreement;
mod own_types;

use crate::asn1::tag;
use crate::asn1::write::{bit_string, element, oid, sequence};
use crate::base::prelude::*;
use crate::testing::dotted;
use crate::x509::oids;

fn algorithm() -> Vec<u8> {
    sequence(&[dotted("1.2.840.10045.4.3.2")])
}

fn key(bits: &[u8]) -> Vec<u8> {
    sequence(&[sequence(&[dotted("1.3.101.112")]), bit_string(bits)])
}

fn rdn(string_tag: u8, text: &[u8]) -> Vec<u8> {
    element(tag::SET, &[sequence(&[oid(oids::COMMON_NAME), element(string_tag, &[text])])])
}

/// Parsing checks no signature, so any bits will do.
fn signed(fields: &[Vec<u8>], signature: &[u8]) -> Vec<u8> {
    sequence(&[sequence(fields), algorithm(), bit_string(signature)])
}
