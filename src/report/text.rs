//! The report for a person: the verdict, each path as a tree, then the details.

use core::fmt::{self, Write};

use serde_json::Value;

use super::{Report, Role, describe_link};
use crate::base::prelude::*;
use crate::mtc;
use crate::path::{Path, Step};

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "{}: {}", self.status().name(), self.message())?;
        for (role, path) in &self.paths {
            write_path(f, *role, path, self.paths.len() > 1)?;
        }
        let details = self.all_details();
        if details.values().any(|value| !value.is_null()) {
            writeln!(f)?;
        }
        for (key, value) in &details {
            write_detail(f, 0, &key.replace('_', " "), value)?;
        }
        for (label, findings) in
            [("broken rule", &self.findings.violations), ("warning", &self.findings.warnings)]
        {
            findings
                .iter()
                .try_for_each(|finding| writeln!(f, "{label} [{}]: {}", finding.rule, finding.message))?;
        }
        Ok(())
    }
}

fn write_path(out: &mut impl Write, role: Role, path: &Path, titled: bool) -> fmt::Result {
    writeln!(out)?;
    if titled {
        writeln!(out, "{} path:", role.name())?;
    }
    if !path.anchored {
        writeln!(out, "(no trust anchor)")?;
    }
    for (depth, (index, step)) in (usize::from(!path.anchored)..).zip(path.steps.iter().enumerate().rev()) {
        let certificate = &step.certificate;
        let name = if certificate.subject.is_empty() {
            certificate.to_string()
        } else {
            certificate.subject.to_string()
        };
        match depth {
            0 => write!(out, "{name}  (trust anchor)")?,
            _ => write!(out, "{:indent$}`- {name}", "", indent = 3 * (depth - 1))?,
        }
        match path.failure.as_ref().filter(|failure| failure.index == index) {
            Some(failure) => writeln!(out, "  <-- {}", failure.error.status.name())?,
            None => writeln!(out)?,
        }
        if depth > 0 {
            let mut checks: Vec<_> = describe_link(&certificate.signed, step.link.as_ref())
                .iter()
                .filter_map(|(_, check)| summarise_check(check))
                .collect();
            checks.extend(step.not_revoked.then(|| "not revoked".into()));
            writeln!(out, "{:indent$}[{}]", "", checks.join(", "), indent = 3 * depth)?;
            if let Some(place) = summarise_proof(step) {
                writeln!(out, "{:indent$}{place}", "", indent = 3 * depth)?;
            }
        }
    }
    if path.is_post_quantum() {
        writeln!(out, "Every link has a post-quantum signature.")?;
    }
    Ok(())
}

fn summarise_check(check: &Value) -> Option<String> {
    let result = check["result"].as_str()?;
    Some(format!("{} {result}", check["algorithm"].as_str().unwrap_or("alternative")))
}

/// Where a Merkle Tree Certificate was proved to be, and on whose word.
fn summarise_proof(step: &Step) -> Option<String> {
    let cosigners = step.link.as_ref()?.cosigners()?;
    let (_, proof) = mtc::describe(&step.certificate).into_iter().next()?;
    let [log, index, start, end] = ["log", "index", "start", "end"].map(|key| &proof[key]);
    let grounds =
        if cosigners.is_empty() { "trusted".into() } else { format!("cosigned by {}", cosigners.join(", ")) };
    Some(format!("entry {index} of log {log}; its subtree, from {start} to {end}, is {grounds}"))
}

fn write_extensions(out: &mut impl Write, indent: usize, extensions: &[Value]) -> fmt::Result {
    if !extensions.is_empty() {
        writeln!(out, "{:indent$}extensions:", "")?;
    }
    extensions.iter().try_for_each(|extension| {
        let name = extension["name"].as_str().or(extension["oid"].as_str()).unwrap_or_default();
        let critical = if extension["critical"] == true { " (critical)" } else { "" };
        let values: Vec<_> =
            extension["values"].as_array().into_iter().flatten().filter_map(Value::as_str).collect();
        writeln!(out, "{:indent$}  {name}{critical}: {}", "", values.join(", "))
    })
}

fn write_detail(out: &mut impl Write, depth: usize, label: &str, value: &Value) -> fmt::Result {
    let indent = 2 * depth;
    let scalar = |value: &Value| value.as_str().map_or_else(|| value.to_string(), String::from);
    match value {
        Value::Null => Ok(()),
        Value::Array(items) if label == "extension details" => write_extensions(out, indent, items),
        Value::Array(items) if items.iter().any(Value::is_object) => {
            // Messages speak of a segment's entries, where the JSON has "hops".
            let label = if label == "hops" { "entry" } else { label.strip_suffix('s').unwrap_or(label) };
            // An item that has an index is known by it, in messages and in a TRC's votes.
            (1..).zip(items).try_for_each(|(number, item)| {
                let mut item = item.clone();
                let index =
                    item.as_object_mut().and_then(|fields| fields.insert("index".into(), Value::Null));
                let number = index.and_then(|index| index.as_u64()).unwrap_or(number);
                write_detail(out, depth, &format!("{label} {number}"), &item)
            })
        }
        Value::Array(items) if label == "changes" => {
            writeln!(out, "{:indent$}{label}:", "")?;
            items.iter().try_for_each(|item| writeln!(out, "{:indent$}  - {}", "", scalar(item)))
        }
        Value::Array(items) if items.is_empty() => Ok(()),
        Value::Array(items) => writeln!(
            out,
            "{:indent$}{label}: {}",
            "",
            items.iter().map(scalar).collect::<Vec<_>>().join(", ")
        ),
        Value::Object(fields) => {
            writeln!(out, "{:indent$}{label}:", "")?;
            // These lists of identifiers say nothing that the extensions' own lines do not.
            let is_repeated = |key: &str| {
                fields.contains_key("extension_details")
                    && ["extensions", "critical_extensions", "purposes"].contains(&key)
            };
            let mut shown = fields.iter().filter(|(key, _)| !is_repeated(key));
            shown.try_for_each(|(key, value)| write_detail(out, depth + 1, &key.replace('_', " "), value))
        }
        _ => writeln!(out, "{:indent$}{label}: {}", "", scalar(value)),
    }
}
