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
//! Two garblings are easier still to get wrong, since there are dozens of ways to read any word back:
//! a code page read as Latin-1 (`Dìjiny`), and Latin-1 read as MARC-8 (`gňřale`). Like a charset, such
//! a mistake must first be *established* by several different words, which are its *witnesses*.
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

// From the top down:
//
//   column                               several texts as evidence for each other
//   screen                               the quick way past sound text
//   mender, notes                        takes a line through the steps, and says what they did
//   references, escapes, utf8, letters   the steps
//   remnants, markers                    UTF-8 that has lost a byte, and misread non-sort markers
//   history, gain, choice                what a step must gain, what it does gain, and which may run
//   pages, text, scripts                 from characters back to bytes; words, URLs and scripts

mod choice;
mod column;
mod escapes;
mod gain;
mod history;
mod letters;
mod markers;
mod mender;
mod notes;
mod pages;
mod references;
mod remnants;
mod screen;
pub(crate) mod scripts;
mod text;
mod utf8;

pub use crate::garbling::{Garbling, Repair};
pub use choice::Garblings;
pub use column::repair_all;
pub(crate) use escapes::add_missing_return;
pub(crate) use history::{Findings, History};
pub(crate) use mender::{Limits, Mended, Mender};
pub use mender::{repair, repair_only};
pub(crate) use notes::{Change, after_spaces};
pub(crate) use screen::Screen;
pub(crate) use text::{Forbidden, SIGNS};
