//! Converts text between a charset and Unicode: in one call, piece by piece, or through `io`.
//!
//! From the bottom up:
//!
//! - `cluster` reads a letter with its marks from any charset. `carry` keeps the bytes that must
//!   wait for the next piece of a stream, and `cache` keeps the results of slow conversions.
//! - `decode` and `encode` convert a stream to and from Unicode. Each tries a fast path first,
//!   and converts one cluster by the general path wherever that stops.
//! - `converter` joins a decoder to an encoder, and has a short cut for short whole texts.
//! - `one_shot` and `io` offer the same for a whole slice, and for `Read` and `Write`.
//!
//! Beside them, `explain` lists the codes in some bytes without converting them, and `hooks` has
//! all that the file layer, detection and repair may use.

#[cfg(any(test, fuzzing))]
pub mod backend_check;
pub(crate) mod cache;
mod carry;
pub mod chart;
pub(crate) mod cluster;
pub(crate) mod converter;
pub(crate) mod decode;
pub(crate) mod encode;
pub(crate) mod explain;
#[cfg(feature = "files")]
pub(crate) mod hooks;
#[cfg(feature = "std")]
pub mod io;
pub(crate) mod one_shot;
