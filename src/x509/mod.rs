//! Certificates, CRLs, CSRs and OCSP responses. Each is parsed once, and keeps its original bytes, because
//! signed bytes must never be encoded again.
//!
//! Where a structure here stands in for one of `x509-cert`, its comment names an input that theirs refuses
//! and ours has to read. A test shows each of these, and another that the two otherwise agree.

mod anchor;
mod certificate;
pub mod cms;
pub mod constraints;
mod crl;
mod csr;
pub mod distribution_point;
pub mod extensions;
pub mod fresh;
mod general_name;
mod item;
mod load;
mod name;
pub mod ocsp;
mod ocsp_response;
pub mod oids;
mod signed;
mod splice;
#[cfg(all(test, feature = "path", feature = "sign"))]
mod tests;
mod unicode;
mod validity;

pub use anchor::{Anchor, load_anchors, read_anchors};
pub use certificate::Certificate;
pub use crl::{Crl, Revoked};
pub use csr::Csr;
pub use general_name::GeneralName;
pub use item::{Attribute, Item};
pub use load::{Object, first_certificate, first_csr, load_certificates, load_crls, load_objects};
pub use name::{Attribute as NameAttribute, Name, RdnSequence, attribute_type};
pub use ocsp_response::{CertStatus, OcspAnswer, OcspResponse, ResponderId};
pub use signed::Signed;
pub use splice::{Splice, TbsField};
pub use validity::{Validity, ValiditySyntax};
