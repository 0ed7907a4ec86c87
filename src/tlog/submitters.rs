//! The Ed25519 keys of Sigsum submitters, in the forms that Sigsum's tools and OpenSSL write.

use super::Policy;
use super::key::{Key, Kind};
use crate::base::error::{Result, Within};
use crate::base::prelude::*;
use crate::base::text::{from_base64, from_hex};
use crate::base::{features, limits};
use crate::input;

/// What stands before the key in OpenSSH's encoding (RFC 8709 4): the name, and both lengths.
const SSH_PREFIX: &[u8] = b"\0\0\0\x0bssh-ed25519\0\0\0\x20";

/// What stands before the key in a SubjectPublicKeyInfo (RFC 8410 4). It has only this encoding, and is one
/// line in PEM. So the general reader of files is not needed, which would be a seventh of a firmware image.
const DER_PREFIX: &[u8] = b"\x30\x2a\x30\x05\x06\x03\x2b\x65\x70\x03\x21\x00";

/// 64 hex digits, PEM's base64, or an OpenSSH line, which may have options before the key and a comment after it.
fn key_on_line(line: &str) -> Option<Vec<u8>> {
    let after = |prefix, encoded: &str| Some(from_base64(encoded)?.strip_prefix(prefix)?.into());
    let mut fields = line.split_ascii_whitespace().skip_while(|field| *field != "ssh-ed25519");
    match fields.nth(1) {
        Some(encoded) => after(SSH_PREFIX, encoded),
        None => from_hex(line).or_else(|| after(DER_PREFIX, line)),
    }
}

fn holds_no_key(line: &[u8]) -> bool {
    matches!(line, [] | [b'#', ..] | b"-----BEGIN PUBLIC KEY-----" | b"-----END PUBLIC KEY-----")
}

fn raw_keys(file: &[u8]) -> Result<Vec<Vec<u8>>> {
    limits::WITNESS_POLICY_BYTES.check(file.len())?;
    if let Some(key) = file.strip_prefix(DER_PREFIX) {
        return Ok(vec![key.into()]);
    }
    let text = input::decode_text(file)?;
    let lines = (1..).zip(text.split(|byte| *byte == b'\n').map(<[u8]>::trim_ascii));
    let keys = lines.filter(|(_, line)| !holds_no_key(line)).map(|(number, line)| {
        let key = str::from_utf8(line).ok().and_then(key_on_line);
        key.ok_or_else(|| {
            error!(Malformed, "line {number} is not an Ed25519 public key in hex, OpenSSH's form or PEM")
        })
    });
    keys.collect()
}

impl Policy {
    /// Adds every key of a file.
    pub fn add_submitters(&mut self, file: &[u8]) -> Result<()> {
        features::TLOG.require()?;
        let keys = raw_keys(file).within("the submitter's key")?;
        ensure!(!keys.is_empty(), Malformed, "the file has no submitter's key");
        for key in keys {
            limits::WITNESS_POLICY_ITEMS.check(self.submitters.len() + 1)?;
            self.submitters.push(Key::from_raw(Kind::Ed25519Log, &key).within("the submitter's key")?);
        }
        Ok(())
    }
}
