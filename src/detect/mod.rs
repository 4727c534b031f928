//! Tells charsets apart by their bytes, and knows when it cannot.
//!
//! ```
//! use bibcodec::{ISO_5426, MARC_8, detect::{Evidence, detect}};
//!
//! // The record says MARC-8, but its marks stand where ISO 5426 has them.
//! let verdict = detect(b"Soci\xC2et\xC2e g\xC2en\xC2erale", Some(&MARC_8));
//! assert_eq!((verdict.charset(), verdict.evidence()), (Some(&ISO_5426), Evidence::Letters));
//!
//! // "Přez" in MARC-8, or "Pérez" in Windows-1252?
//! assert_eq!(detect(b"P\xE9rez", None).charset(), None);
//! ```
//!
//! For whole files, see [`Conversion::survey`](crate::records::Conversion::survey).

mod bytes;
mod compare;
mod confirm;
mod cost;
pub(crate) mod twice;
mod verdict;

pub(crate) use bytes::{NEUTRAL, at_a_glance, is_multi_byte_utf8, is_utf8, whole_characters};
pub(crate) use compare::among;
pub use compare::detect;
pub(crate) use confirm::Confirmer;
pub use verdict::{Evidence, Verdict};
