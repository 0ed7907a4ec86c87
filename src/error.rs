//! A status with the sentence that explains it.

use std::borrow::Cow;
use std::fmt::Display;

pub(crate) use crate::status::Status;

/// The result of nearly every function here.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a call failed or a check rejected: a status for programs, and a message for people.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    pub status: Status,
    /// A constant message is not copied, so that some calls can fail without allocating.
    pub message: Cow<'static, str>,
}

impl Error {
    #[cold]
    pub fn new(status: Status, message: std::fmt::Arguments) -> Self {
        let message = message.as_str().map_or_else(|| message.to_string().into(), Cow::Borrowed);
        Self { status, message }
    }

    /// Names the object that the error is about.
    #[cold]
    pub fn within(self, object: impl Display) -> Self {
        Self::new(self.status, format_args!("{object}: {}", self.message))
    }

    /// For a search that goes on after a failed attempt. Running into a limit is no such failure:
    /// what was left unread might have changed the verdict, so it ends the whole verification.
    pub fn unless_fatal(self) -> std::result::Result<Self, Fatal> {
        if self.status == Status::LimitExceeded { Err(Fatal(self)) } else { Ok(self) }
    }

    /// Gives the error another status, if it now has `from`.
    pub fn recast(mut self, from: Status, to: Status) -> Self {
        if self.status == from {
            self.status = to;
        }
        self
    }
}

/// An error that ends a verification, where an ordinary one only rules out one path or one CRL.
pub struct Fatal(pub Error);

impl From<Fatal> for Error {
    fn from(fatal: Fatal) -> Self {
        fatal.0
    }
}

pub fn status_of<T>(result: &Result<T>) -> Status {
    result.as_ref().err().map_or(Status::Ok, |e| e.status)
}

/// Lets each layer add the name of its object to an error on the way up.
pub trait Within<T> {
    /// Names the object that an error is about.
    fn within(self, object: impl Display) -> Result<T>;
}

impl<T> Within<T> for Result<T> {
    fn within(self, object: impl Display) -> Result<T> {
        self.map_err(|error| error.within(object))
    }
}

macro_rules! error {
    ($status:ident, $($message:tt)+) => {
        $crate::error::Error::new($crate::error::Status::$status, format_args!($($message)+))
    };
}

macro_rules! bail {
    ($($error:tt)+) => {
        return Err(error!($($error)+))
    };
}

macro_rules! ensure {
    ($condition:expr, $($error:tt)+) => {
        if !$condition {
            bail!($($error)+);
        }
    };
}
