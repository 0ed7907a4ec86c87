//! A status with the sentence that explains it.

use alloc::borrow::Cow;
use core::fmt::Display;
use core::ops::Deref;

use crate::base::prelude::*;
pub(crate) use crate::base::status::Status;

/// The result of nearly every function here.
pub type Result<T> = core::result::Result<T, Error>;

/// The fields of an `Error`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ErrorFields {
    pub status: Status,
    pub message: Cow<'static, str>,
}

/// Why a call failed or a check rejected: a status for programs, and a message for people. The two
/// are behind a pointer, because every `?` copies an error, and so its size shows in that of the code.
#[derive(Clone, Debug)]
pub enum Error {
    /// From `constant_error!`, so that some calls can fail without allocating.
    Constant(&'static ErrorFields),
    Made(Box<ErrorFields>),
}

impl Deref for Error {
    type Target = ErrorFields;

    fn deref(&self) -> &ErrorFields {
        match self {
            Self::Constant(fault) => fault,
            Self::Made(fault) => fault,
        }
    }
}

impl PartialEq for Error {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}

impl Error {
    #[cold]
    #[inline(never)]
    pub fn new(status: Status, message: core::fmt::Arguments) -> Self {
        let message = message.as_str().map_or_else(|| message.to_string().into(), Cow::Borrowed);
        Self::Made(Box::new(ErrorFields { status, message }))
    }

    /// Names the object that the error is about.
    pub fn within(self, object: impl Display) -> Self {
        self.within_any(&object)
    }

    #[cold]
    #[inline(never)]
    fn within_any(self, object: &dyn Display) -> Self {
        Self::new(self.status, format_args!("{object}: {}", self.message))
    }

    /// For a search that goes on after a failed attempt. Running into a limit is no such failure:
    /// what was left unread might have changed the verdict, so it ends the whole verification.
    pub fn unless_fatal(self) -> Result<Self> {
        if self.status == Status::LimitExceeded { Err(self) } else { Ok(self) }
    }

    /// Whether the check could not be made here, as against having been made and failed.
    pub fn is_unsupported(&self) -> bool {
        self.status == Status::UnsupportedAlgorithm
    }

    /// Of the failures of two candidates for a signer, the one to report. One that could not be checked
    /// may still have signed, so that comes first.
    pub fn or_earlier(self, earlier: Option<Self>) -> Self {
        earlier.filter(|earlier| earlier.is_unsupported() || !self.is_unsupported()).unwrap_or(self)
    }

    /// Gives the error another status, if it now has `from`.
    pub fn recast(self, from: Status, to: Status) -> Self {
        if self.status == from { Self::new(to, format_args!("{}", self.message)) } else { self }
    }
}

/// Describes a broken part of an object by what is wrong with it.
pub fn or_fault(description: Result<serde_json::Value>) -> serde_json::Value {
    description.unwrap_or_else(
        |error| serde_json::json!({ "status": error.status.name(), "message": &*error.message }),
    )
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

macro_rules! constant_error {
    ($status:ident, $message:expr) => {
        $crate::base::error::Error::Constant(
            &const {
                $crate::base::error::ErrorFields {
                    status: $crate::base::error::Status::$status,
                    message: alloc::borrow::Cow::Borrowed($message),
                }
            },
        )
    };
}

macro_rules! error {
    ($status:ident, $($message:tt)+) => {
        $crate::base::error::Error::new($crate::base::error::Status::$status, format_args!($($message)+))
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
