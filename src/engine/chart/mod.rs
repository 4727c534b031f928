//! A charset's chart, and the concordance of two charsets, as `bibcodec table` shows them.
//!
//! ```
//! use bibcodec::{ANSEL, MAB2, chart::{self, Match}};
//!
//! let rows = chart::rows(&MAB2).unwrap();
//! let acute = rows.iter().find(|row| row.text() == "\u{301}").unwrap();
//! assert_eq!(acute.code(), "0xC2");
//!
//! let in_ansel = chart::counterpart(acute, &ANSEL);
//! assert_eq!(in_ansel.result(), Match::Same);
//! assert_eq!(in_ansel.rows()[0].code(), "0xE2");
//! ```

mod concordance;
mod row;

pub use concordance::{Counterpart, Match, counterpart, unmatched};
pub use row::{Row, rows};
