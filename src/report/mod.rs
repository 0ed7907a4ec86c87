//! What a check found, for accessors, JSON and people.

mod json;
mod text;

use alloc::sync::Arc;
use core::fmt::Display;

use serde_json::{Map, Value};

pub use json::describe_link;

use crate::base::error::{self, Result, Status};
use crate::base::features;
use crate::base::findings::{Finding, Findings};
use crate::base::prelude::*;
use crate::ct::check::Judged;
use crate::hybrid;
use crate::link::{Check, Link};
use crate::path::Path;
use crate::scion::Missing;
use crate::tlog::Witnessed;
use crate::x509::{Certificate, Signed};

/// Which certificate of a pair a path is for. An ordinary certificate is a base.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Base,
    Delta,
    /// Only for what was accepted.
    Both,
}

impl Role {
    fn name(self) -> &'static str {
        match self {
            Self::Base => "base",
            Self::Delta => "delta",
            Self::Both => "both",
        }
    }
}

/// As `json!`, which would bring serde's serializer into a firmware image.
pub fn object<const N: usize>(fields: [(&str, Value); N]) -> Value {
    let mut object = Map::new();
    fields.into_iter().for_each(|(key, value)| _ = object.insert(key.into(), value));
    object.into()
}

/// The outcome of one check, with its details.
pub struct Report {
    pub outcome: Result<()>,
    /// The message of a success.
    pub summary: String,
    pub paths: Vec<(Role, Path)>,
    /// Read only through `accepted`, which hides it after a rejection.
    candidate: Option<(Role, Arc<Certificate>)>,
    pub findings: Findings,
    pub scts: Vec<Judged>,
    pub log_list_age: Option<i64>,
    pub missing: Missing,
    /// The entry of a segment that the outcome is about.
    pub failed_entry: Option<usize>,
    /// Whether a SCION store learnt anything.
    pub is_new: bool,
    /// Once a log of a witness policy is known to have signed.
    pub witnessed: Option<Witnessed>,
    /// Further top-level keys of the JSON.
    pub details: Map<String, Value>,
}

impl Default for Report {
    fn default() -> Self {
        Self {
            outcome: Ok(()),
            summary: String::new(),
            paths: Vec::new(),
            candidate: None,
            findings: Findings::default(),
            scts: Vec::new(),
            log_list_age: None,
            missing: Missing::default(),
            failed_entry: None,
            is_new: false,
            witnessed: None,
            details: Map::new(),
        }
    }
}

impl Report {
    pub fn status(&self) -> Status {
        error::status_of(&self.outcome)
    }

    pub fn message(&self) -> &str {
        self.outcome.as_ref().map_or_else(|error| &*error.message, |()| &self.summary)
    }

    /// Names the certificate that a success is about.
    pub fn accept(&mut self, role: Role, certificate: &Arc<Certificate>) {
        self.summary = match role {
            Role::Base => format!("{certificate} is trusted"),
            Role::Delta => format!("the delta {certificate} is trusted"),
            Role::Both => format!("{certificate} and its delta are trusted"),
        };
        self.candidate = Some((role, Arc::clone(certificate)));
    }

    pub fn accepted(&self) -> Option<&(Role, Arc<Certificate>)> {
        self.candidate.as_ref().filter(|_| self.outcome.is_ok())
    }

    pub fn add_path(&mut self, role: Role, path: Path) {
        for step in &path.steps {
            if let Some(link) = &step.link {
                self.warn_of_unchecked_signature(&step.certificate, &step.certificate.signed, link);
            }
        }
        self.paths.push((role, path));
    }

    pub fn detail(&mut self, key: &str, value: impl Into<Value>) {
        self.details.insert(key.into(), value.into());
    }

    pub fn set_witnessed(&mut self, found: Witnessed) {
        let Some(origin) = &found.origin else { return };
        let (size, count) = (found.size, found.cosigners.len());
        self.summary = match found.index {
            Some(index) => format!(
                "it is entry {index} of the {size} in {origin}, which {count} witnesses have cosigned"
            ),
            None => format!("{origin} has {size} entries, and {count} witnesses have cosigned that"),
        };
        self.witnessed = Some(found);
    }

    pub fn set_new(&mut self, is_new: bool) {
        self.is_new = is_new;
        self.detail("new", is_new);
    }

    pub fn evidence(&self) -> &[Value] {
        // Only CT has any, and without it a build needs no JSON writer.
        let evidence = self.details.get("evidence").filter(|_| features::CT.built);
        evidence.and_then(Value::as_array).map_or(&[], Vec::as_slice)
    }

    pub fn warn(&mut self, rule: &'static str, message: String) {
        self.findings.warnings.push(Finding { rule, message });
    }

    /// Repeats warnings about the set-up. There may be thousands, and a report is made for each peer.
    pub fn warn_of_setup(&mut self, warnings: &[Finding]) {
        const MOST_REPEATED: usize = 16;
        self.findings.warnings.extend(warnings.iter().take(MOST_REPEATED).cloned());
        if let Some(more) = warnings.len().checked_sub(MOST_REPEATED).filter(|more| *more > 0) {
            self.warn("further-warnings", format!("the set-up has {more} more warnings"));
        }
    }

    pub fn warn_of_unchecked_signature(&mut self, name: impl Display, object: &Signed, link: &Link) {
        if link.result().is_ok()
            && matches!(link.alternative, Check::Skipped)
            && object.item(hybrid::ALT_SIGNATURE).is_some()
        {
            self.warn(
                "alt-signature-unchecked",
                format!("{name} has an alternative signature that was not checked"),
            );
        }
    }
}
