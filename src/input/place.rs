//! Where an object stands in its file.

use crate::base::error::{Error, Result};

/// A position for messages. `Whole` is a file with one DER object, which needs none.
#[derive(Clone, Copy)]
pub enum Place {
    Whole,
    Element(usize),
    Block { number: usize, line: usize },
}

impl Place {
    pub fn name(self, error: Error) -> Error {
        match self {
            Self::Whole => error,
            Self::Element(number) => error.within(format_args!("object {number}")),
            Self::Block { number, line } => error.within(format_args!("PEM block {number} (line {line})")),
        }
    }

    pub fn locate<T>(self, result: Result<T>) -> Result<T> {
        result.map_err(|error| self.name(error))
    }
}
