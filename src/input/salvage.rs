//! The whole objects of a file that also has damaged ones.

use super::{Kind, Object, encoding, pem, read};
use crate::asn1::elements;
use crate::base::error::Result;
use crate::base::prelude::*;

/// As `read`, for objects that each stand alone, such as OCSP responses: there a damaged one must
/// not hide another that revokes. If anything is damaged, the first item says what.
pub fn read_each(bytes: &[u8], kind: Kind) -> Vec<Result<Object>> {
    let mut found = match read(bytes, &[kind]) {
        Ok(objects) => return objects.into_iter().map(Ok).collect(),
        Err(error) => vec![Err(error)],
    };
    let mut add = |piece| found.extend(read(piece, &[kind]).into_iter().flatten().map(Ok));
    let binary = elements(bytes).map_while(|element| element.ok()).map(|element| element.raw);
    binary.take_while(|der| der[0] == 0x30).for_each(&mut add);

    let decoded = encoding::decode(bytes);
    let mut text = decoded.as_deref().unwrap_or(bytes);
    while let Some(start) = pem::find(text, pem::BEGIN) {
        let after = start + pem::BEGIN.len();
        let end = pem::find(&text[after..], pem::BEGIN).map_or(text.len(), |next| after + next);
        add(&text[start..end]);
        text = &text[end..];
    }
    found
}
