//! Converts text between a charset and Unicode: in one call, piece by piece, or through `io`.

#[cfg(any(test, fuzzing))]
pub mod backend_check;
pub(crate) mod cache;
mod carry;
pub(crate) mod cluster;
pub(crate) mod converter;
pub(crate) mod decode;
pub(crate) mod encode;
pub(crate) mod explain;
#[cfg(feature = "std")]
pub mod io;
pub(crate) mod one_shot;
