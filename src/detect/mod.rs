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

// From the top down:
//
//   whole, judge            the verdict on a whole text, and on record after record
//   neighbours, familiar    what the records around one say; the quick way for a long file
//   mixed, twice            UTF-8 among legacy text; UTF-8 that was converted twice
//   panel, expectation      the candidates, and the choice among them
//   preview                 a few words in each of the best, for a person
//   weigh, reader, passage  the words of a text, and their cost in each candidate
//   unknown                 their cost in a charset that we lack
//   model                   what a text costs, by the counts of letters

mod bytes;
mod expectation;
mod familiar;
mod judge;
mod mixed;
pub(crate) mod model;
mod neighbours;
mod panel;
mod passage;
mod preview;
mod reader;
pub(crate) mod twice;
mod unknown;
mod verdict;
mod weigh;
mod whole;

pub(crate) use bytes::{NEUTRAL, is_multi_byte_utf8, is_utf8, whole_characters};
pub(crate) use expectation::{Claim, Expectation, Family, TEXT};
pub(crate) use judge::{Judge, NeedsFollowing};
pub(crate) use mixed::{Utf8Share, may_hold_utf8, utf8_share};
pub(crate) use neighbours::{Following, LOOK_AHEAD};
pub use verdict::{Evidence, Reading, Verdict};
pub use whole::detect;
pub(crate) use whole::judge_whole;
