//! Certificates, CRLs and CSRs, parsed once beside their bytes. Signed bytes are never re-encoded.

mod certificate;
pub mod constraints;
mod crl;
mod csr;
pub mod distribution_point;
pub mod extensions;
mod general_name;
mod load;
mod name;
pub mod oids;
mod signed;
mod splice;

pub use certificate::{Certificate, Validity};
pub use crl::{Crl, Revoked};
pub use csr::Csr;
pub use general_name::GeneralName;
pub use load::{
    Object, RefusedAnchor, first_certificate, first_csr, load_anchors, load_certificates, load_crls,
    load_objects,
};
pub use name::Name;
pub use signed::{Item, Signed};
pub use splice::{Field, Splice};
