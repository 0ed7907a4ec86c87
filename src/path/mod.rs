//! RFC 5280 path building and validation.
//!
//! `search` tries issuers until a chain reaches an anchor, and `validate` then takes that chain
//! through the stages of RFC 5280 6.1, each of which has a file here. A chain that fails makes the
//! search go on. `augment` is for a chain that another stack has built and validated.

mod augment;
mod authority;
mod domain;
mod goal;
mod host;
mod name_constraints;
mod outcome;
mod policy;
mod purpose;
mod search;
#[cfg(all(test, feature = "path", feature = "sign"))]
mod tests;
mod validate;

pub use augment::augment;
pub use authority::may_issue;
pub use goal::Goal;
pub use host::Host;
pub use outcome::{Path, Step};
pub use policy::PolicyInputs;
pub use purpose::Purpose;
pub use search::find;
pub use validate::check_anchor;
