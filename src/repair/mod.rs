//! Undoes what an earlier program did to a text, where running that backwards gives well-formed
//! and clearly more plausible text.
//!
//! ```
//! use bibcodec::repair::{Garbling, repair};
//!
//! let (text, notes) = repair("Das rÃ¶mische Recht");
//! assert_eq!(text, "Das römische Recht");
//!
//! let made = notes[0].repair().unwrap();
//! assert_eq!((made.garbling(), made.before()), (Garbling::Utf8AsLatin1, "rÃ¶mische"));
//!
//! assert_eq!(repair("São João, ©2015").0, "São João, ©2015");
//! ```
//!
//! For files, see [`Conversion::repair`](crate::records::Conversion::repair).

// From the top down:
//
//   whole, screen, word_cache      a text line by line; the quick way past sound text
//   mender, change, remains        one line through all steps; what they changed; what they left
//   utf8, legacy                   the steps for text that was read in a wrong charset
//   escapes, returns, references   the steps for syntax that was left as text
//   misreading, evidence           the bytes that a text was read from; how much must speak for it

mod change;
mod escapes;
mod evidence;
mod legacy;
mod mender;
mod misreading;
mod references;
mod remains;
mod returns;
mod screen;
mod utf8;
mod whole;
mod word_cache;

pub use crate::garbling::{Garbling, Repair};
pub(crate) use change::Change;
pub(crate) use evidence::{Garblings, History};
pub(crate) use mender::{Mended, Mender, after_spaces};
pub(crate) use returns::add_missing_return;
pub(crate) use screen::{SIGNS, Screen};
pub use whole::repair;
