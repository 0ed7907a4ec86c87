//! The bodies of the fuzz targets in fuzz/. They call below the panic guard, so a panic is a finding.
//!
//! An input is several files with `SEPARATOR` between them; a missing one is empty.

mod certificates;
mod control_plane;
mod transparency;
mod updates;

pub use certificates::{input, issuing, ocsp, path, splice, verifier, x509};
pub use control_plane::{control_service, scion, trc_ceremony};
pub use transparency::{ct_client, ct_server, data_tile, state, static_log};
pub use updates::{merkle_tree_certificate, signed_data, witnessed};

use crate::base::error::Result;
use crate::base::prelude::*;
use crate::base::time::Time;
use crate::report::Report;

const SEPARATOR: &[u8] = b"\n#next#\n";

fn files<const N: usize>(mut data: &[u8]) -> [&[u8]; N] {
    core::array::from_fn(|_| {
        let end = data.windows(SEPARATOR.len()).position(|window| window == SEPARATOR).unwrap_or(data.len());
        let file = &data[..end];
        data = data.get(end + SEPARATOR.len()..).unwrap_or_default();
        file
    })
}

/// When the fixtures are valid.
fn now() -> Time {
    Time::from_seconds(1_767_312_000).unwrap()
}

/// Whatever the input, no message is an internal fault or can steer a terminal.
fn judged<T>(result: Result<T>) -> Option<T> {
    let check = |error: &crate::base::error::Error| {
        assert!(
            error.status != crate::base::error::Status::Internal && !error.message.contains(char::is_control),
            "{error:?}"
        );
    };
    result.inspect_err(check).ok()
}

/// Runs a check with a report, and prints the report in both forms.
fn reported<T>(check: impl FnOnce(Option<&mut Report>) -> Result<T>) -> Option<T> {
    let mut report = Report::default();
    let outcome = check(Some(&mut report));
    report.outcome = outcome.as_ref().map(drop).map_err(Clone::clone);
    assert!(!report.to_string().contains(|c: char| c.is_control() && c != '\n'));
    assert!(!report.to_json().to_string().contains(char::is_control));
    judged(outcome)
}
