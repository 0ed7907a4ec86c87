//! Typed access to JSON. Unknown fields are ignored; a known one of the wrong type is an error.

use serde_json::Value;

use crate::base::error::Result;
use crate::base::prelude::*;
use crate::base::time::Time;
use crate::base::{limits, text};
use crate::input;
use crate::merkle::Hash;

pub fn parse(bytes: &[u8]) -> Result<Value> {
    limits::INPUT_BYTES.check(bytes.len())?;
    let text = input::decode_text(bytes)?;
    ensure!(!text.trim_ascii().is_empty(), Malformed, "the input is empty");
    limits::JSON_VALUES.check(text.iter().filter(|c| matches!(c, b',' | b'[' | b'{')).count())?;
    let value: Value =
        serde_json::from_slice(&text).map_err(|cause| error!(Malformed, "it is not JSON: {cause}"))?;
    ensure!(value.is_object(), Malformed, "it is not a JSON object");
    Ok(value)
}

pub fn base64(bytes: &[u8]) -> Value {
    text::base64(bytes).into()
}

pub fn hashes(proof: &[Hash]) -> Value {
    proof.iter().map(|hash| base64(hash)).collect()
}

/// A value that may be absent, with its name for messages.
#[derive(Clone, Copy)]
pub struct JsonField<'a> {
    value: &'a Value,
    name: &'static str,
}

pub fn field<'a>(object: &'a Value, name: &'static str) -> JsonField<'a> {
    JsonField { value: &object[name], name }
}

impl<'a> JsonField<'a> {
    fn read<T>(self, kind: &str, convert: impl FnOnce(&'a Value) -> Option<T>) -> Result<T> {
        ensure!(!self.value.is_null(), Malformed, "\"{}\" is missing", self.name);
        convert(self.value).ok_or_else(|| error!(Malformed, "\"{}\" is not {kind}", self.name))
    }

    pub fn optional<T>(self, read: impl FnOnce(Self) -> Result<T>) -> Result<Option<T>> {
        (!self.value.is_null()).then(|| read(self)).transpose()
    }

    pub fn object(self) -> Result<&'a Value> {
        self.read("an object", |value| value.is_object().then_some(value))
    }

    pub fn text(self) -> Result<&'a str> {
        self.read("a string", Value::as_str)
    }

    pub fn number(self) -> Result<u64> {
        self.read("an unsigned 64-bit integer", Value::as_u64)
    }

    pub fn time(self) -> Result<Time> {
        Time::from_rfc3339(self.text()?)
    }

    pub fn bytes(self) -> Result<Vec<u8>> {
        self.read("base64", |value| text::from_base64(value.as_str()?))
    }

    pub fn hash(self) -> Result<Hash> {
        self.bytes()?.try_into().map_err(|_| error!(Malformed, "\"{}\" is not 32 bytes", self.name))
    }

    pub fn list<T>(self, mut item: impl FnMut(Self) -> Result<T>) -> Result<Vec<T>> {
        self.read("an array", Value::as_array)?.iter().map(|value| item(Self { value, ..self })).collect()
    }

    /// Logs written in Go send null for an empty array.
    pub fn list_or_empty<T>(self, item: impl FnMut(Self) -> Result<T>) -> Result<Vec<T>> {
        Ok(self.optional(|list| list.list(item))?.unwrap_or_default())
    }
}
