//! An error, with the certificate of a chain that it is about.

use crate::base::error::{Error, Result};

/// Why a chain is not valid.
#[derive(Clone)]
pub struct Failure {
    /// Of the certificate in the chain; the leaf's is 0.
    pub index: usize,
    pub error: Error,
}

/// The outcome of a check of a whole chain.
pub type Checked = core::result::Result<(), Failure>;

/// Turns the error of one certificate's check into the chain's failure.
pub trait At<T> {
    fn at(self, index: usize) -> core::result::Result<T, Failure>;
}

impl<T> At<T> for Result<T> {
    fn at(self, index: usize) -> core::result::Result<T, Failure> {
        self.map_err(|error| Failure { index, error })
    }
}
