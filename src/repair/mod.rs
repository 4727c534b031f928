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
//!
//! # The method
//!
//! Text is mended a line or a subfield at a time. Each kind of garbling has a *step*, which runs
//! the mistake backwards and *proposes* the result. Say that a program read the UTF-8 of `röm`,
//! `72 C3 B6 6D`, as Latin-1 and stored `rÃ¶m`. The step turns each character back into its byte in
//! Latin-1, finds that `C3 B6` is well-formed UTF-8, and proposes `röm`.
//!
//! To be well-formed is not enough. In `Mèunchen`, `èu` was `E8 75`, which is `ü` in MARC-8; but the
//! sound `père` reads back just as well, as `pr̈e`. So both texts are priced with the letter counts
//! that [`detect`](crate::detect) uses, and the *gain* of a proposal is the number of bits by which
//! it is cheaper. How much it must gain depends on the *history* of the lines before it:
//!
//! | The lines before it | Needed gain |
//! |---|--:|
//! | A recent one had the same garbling, and its repair gained 12 bits or more | 4 bits |
//! | They show nothing either way | 12 bits |
//! | A long row of them had characters outside ASCII, and all were sound | 20 bits |
//!
//! A reference such as `&eacute;` and an escape that still has its ESC are not weighed, since their
//! form leaves no doubt.
//!
//! The first proposal that gains enough is taken, and then all steps run again, because mistakes
//! pile up: `r&#xC3;&#xB6;m` becomes `rÃ¶m` first. That ends when no step proposes anything, so a
//! second repair finds nothing new. URLs are hidden from the steps, and no step adds a control. A
//! word that is plainly garbled at the end has mostly lost a byte, and gets a note instead of a
//! guess.
//!
//! Nearly all text is sound, and weighing it is slow. In a file, a *screen* therefore goes over the
//! bytes first. It remembers for each word how much a repair of it could gain, and hands on only
//! the lines in which those gains come near to what is needed.

// `mender` takes a line through the steps, which are in `misreading`, `escapes` and `references`.
// `gain` says what they must gain, and `screen` is the quick way past sound text.

mod escapes;
mod gain;
mod mender;
mod misreading;
mod references;
mod screen;

pub use crate::garbling::{Garbling, Repair};
pub(crate) use escapes::add_missing_return;
pub(crate) use gain::{Garblings, History};
pub use mender::repair;
pub(crate) use mender::{Change, Mended, Mender, after_spaces};
pub(crate) use screen::{SIGNS, Screen};
