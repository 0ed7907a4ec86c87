//! Certificates, CRLs and CSRs, parsed once beside their bytes. Signed bytes are never re-encoded.

mod anchor;
mod certificate;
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
