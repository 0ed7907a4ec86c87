//! The Ed25519 keys of Sigsum submitters, in the forms that Sigsum's tools and OpenSSL write.

use super::Policy;
use super::key::{Key, Kind};
use crate::base::error::{Result, Within};
use crate::base::prelude::*;
use crate::base::text::{from_base64, from_hex};
use crate::base::{features, limits};
use crate::crypto::{KeyInfo, Scheme};
use crate::input;

/// What stands before the key in OpenSSH's encoding (RFC 8709 4): the name, and both lengths.
const SSH_PREFIX: &[u8] = b"\0\0\0\x0bssh-ed25519\0\0\0\x20";

/// 64 hex digits, or an OpenSSH line, which may have options before the key and a comment after it.
fn key_on_line(line: &str) -> Option<Vec<u8>> {
    let mut fields = line.split_ascii_whitespace().skip_while(|field| *field != "ssh-ed25519");
    match fields.nth(1) {
        Some(encoded) => Some(from_base64(encoded)?.strip_prefix(SSH_PREFIX)?.into()),
        None => from_hex(line),
    }
}

fn raw_keys(file: &[u8]) -> Result<Vec<Vec<u8>>> {
    limits::WITNESS_POLICY_BYTES.check(file.len())?;
    if input::is_binary(file) || input::mentions(file, b"-----BEGIN ") {
        let bits = |object: &input::Object| {
            let key = KeyInfo::parse(&object.der)?;
            ensure!(key.scheme()? == Scheme::Ed25519, UnsupportedAlgorithm, "it is not an Ed25519 key");
            Ok(key.key.to_vec())
        };
        return input::read(file, &[input::Kind::PublicKey])?.iter().map(bits).collect();
    }
    let text = input::decode_text(file)?;
    let lines = (1..).zip(text.split(|byte| *byte == b'\n').map(<[u8]>::trim_ascii));
    let keys = lines.filter(|(_, line)| !line.is_empty() && !line.starts_with(b"#")).map(|(number, line)| {
        let key = str::from_utf8(line).ok().and_then(key_on_line);
        key.ok_or_else(|| {
            error!(Malformed, "line {number} is neither 64 hex digits nor an OpenSSH Ed25519 key")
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
