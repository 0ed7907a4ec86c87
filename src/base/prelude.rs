//! What the standard library's prelude has and `core`'s lacks.

pub use alloc::boxed::Box;
pub use alloc::string::{String, ToString};
pub use alloc::vec::Vec;
