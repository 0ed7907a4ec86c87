//! The certificates, CRLs and OCSP responses that a caller has supplied. Nothing here is verified.

mod crls;
mod pool;
mod responses;

pub use crls::{CrlStore, Crls};
pub use pool::Pool;
pub use responses::{Responses, Stapling};

/// What a verifier trusts and knows.
#[derive(Clone, Default)]
pub struct Store {
    pub anchors: Pool,
    pub intermediates: Pool,
    pub crls: CrlStore,
}
