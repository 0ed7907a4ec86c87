//! Broken rules and warnings, each under a stable name.

use core::fmt::Arguments;

use crate::base::error::{Error, Result, Status};
use crate::base::prelude::*;

/// A stable name for programs, and a sentence for people.
#[derive(Clone)]
pub struct Finding {
    pub rule: &'static str,
    pub message: String,
}

/// All that one check has found.
#[derive(Clone, Default)]
pub struct Findings {
    pub violations: Vec<Finding>,
    pub warnings: Vec<Finding>,
}

impl Finding {
    pub fn new(rule: &'static str, message: String) -> Self {
        Self { rule, message }
    }

    /// For a file of `count` objects, of which a call takes one.
    pub fn further_objects(file: &str, count: usize) -> Option<Self> {
        (count > 1).then(|| {
            Self::new("further-objects", format!("{file} holds {count} objects, and only the first was used"))
        })
    }
}

/// A result, with what its user should know about it.
pub struct Warned<T> {
    pub value: T,
    pub warnings: Vec<Finding>,
}

impl Findings {
    /// Records a broken rule that ends the check.
    pub fn stop(&mut self, rule: &'static str, error: Error) -> Error {
        self.violations.push(Finding { rule, message: error.message.to_string() });
        error
    }

    pub fn require(
        &mut self,
        holds: bool,
        rule: &'static str,
        status: Status,
        message: Arguments,
    ) -> Result<()> {
        if holds { Ok(()) } else { Err(self.stop(rule, Error::new(status, message))) }
    }

    /// A step that is one rule, whatever made it fail.
    pub fn step<T>(&mut self, rule: &'static str, result: Result<T>) -> Result<T> {
        result.map_err(|error| self.stop(rule, error))
    }
}
