//! Converts the character sets of library catalogues to and from Unicode: MAB2, ISO 5426, ANSEL,
//! MARC-8, PICA and BIS.
//!
//! A [`Charset`] is a static. Decoding puts each mark after its letter and gives NFC; encoding
//! takes any normal form. Both borrow input that does not change.
//!
//! ```
//! use bibcodec::{Charset, MAB2};
//!
//! assert_eq!(MAB2.decode(b"M\xC9uller")?, "Müller");
//!
//! let marc_8 = Charset::for_label("MARC8").unwrap();
//! assert_eq!(marc_8.encode("Dvořák")?, &b"Dvo\xE9r\xE2ak"[..]);
//! # Ok::<(), bibcodec::Problem>(())
//! ```
//!
//! # Problems
//!
//! Those calls fail at the first loss. The lossy ones go on, and hand back every [`Problem`].
//!
//! ```
//! use bibcodec::{ANSEL, Action};
//!
//! let error = ANSEL.encode("1914–18").unwrap_err();
//! assert_eq!((error.offset(), error.character()), (4, Some('–')));
//!
//! let (bytes, problems) = ANSEL.encode_lossy("1914–18");
//! assert_eq!((&*bytes, problems[0].action()), (&b"1914-18"[..], Action::Substituted));
//! ```
//!
//! # Options, and any charset to any other
//!
//! [`Options`] set the rules. [`convert()`] keeps what two charsets share and Unicode text would blur.
//!
//! ```
//! use bibcodec::{MAB2, NonSort, Options, PICA};
//!
//! let options = Options::new().non_sort(NonSort::Drop).strict();
//! let (bytes, _notes) = bibcodec::convert(&MAB2, &PICA, b"\x88Die \x89B\xC9ucher", options)?;
//! assert_eq!(bytes, b"B\xD3cher");
//! # Ok::<(), bibcodec::Problem>(())
//! ```
//!
//! # Streams
//!
//! A [`Decoder`], [`Encoder`] or [`Converter`] appends to your buffer, and gives the same result
//! wherever the input is cut.
//!
//! ```
//! use bibcodec::{Decoder, MARC_8, Options};
//!
//! let (mut decoder, mut text) = (Decoder::new(&MARC_8, Options::new().strict()), String::new());
//! decoder.decode(b"\x1B(", false, &mut text, drop)?;
//! decoder.decode(b"NmIR", true, &mut text, drop)?;
//! assert_eq!(text, "Мир");
//! # Ok::<(), bibcodec::Problem>(())
//! ```
//!
//! # Tables
//!
//! [`Charset::codes`] gives the rows of the mapping files, and an [`Explainer`] finds them in bytes.
//! The module [`chart`] also covers charsets without a mapping file, and compares two.
//!
//! ```
//! use bibcodec::{BIS, Basis};
//!
//! let guessed = BIS.codes().filter(|code| code.basis() == Basis::Inferred);
//! assert_eq!(guessed.map(|code| code.bytes()[0]).collect::<Vec<u8>>(), [0x47, 0xBF, 0xDF]);
//! ```
//!
//! # Features
//!
//! Without any, the crate is `no_std` with `alloc`, and has all of the above and [`rules`].
//!
//! | Feature | Adds |
//! |---|---|
//! | `std` | The module `io` |
//! | `files` | The modules `records`, `review`, `detect`, `repair` and `named`, and the WHATWG encodings |
//! | `lookup` | The module `lookup`, which searches a chart, with Unicode's names |
//! | `mappings` | The module `mappings`, which loads a folder of one's own as the program runs |
//! | `cli`, the default | The module `command`, the binary, and their dependencies |

#![cfg_attr(not(feature = "std"), no_std)]
#![warn(missing_docs)]

extern crate alloc;
#[cfg(all(test, not(feature = "std")))]
extern crate std;

#[macro_use]
mod choice;

mod charset;
#[cfg(feature = "cli")]
pub mod command;
#[cfg(feature = "files")]
pub mod detect;
mod engine;
mod escaped;
#[cfg(feature = "files")]
mod garbling;
#[cfg(feature = "lookup")]
pub mod lookup;
#[cfg(feature = "mappings")]
pub mod mappings;
#[cfg(feature = "files")]
pub mod named;
mod options;
mod problem;
#[cfg(feature = "files")]
pub mod records;
#[cfg(feature = "files")]
pub mod repair;
#[cfg(feature = "files")]
pub mod review;
pub mod rules;
mod scan;
mod tables;

pub use charset::{Charset, Code, UTF_8, UTF_16BE, UTF_16LE, charsets::*};
#[cfg(feature = "files")]
pub use charset::{CharsetList, InvalidCharsetList};
pub use choice::UnknownValue;
#[cfg(any(test, fuzzing))]
#[doc(hidden)]
pub use engine::backend_check;
pub use engine::chart;
pub use engine::converter::Converter;
pub use engine::decode::{Decoder, DecoderState};
pub use engine::encode::Encoder;
pub use engine::explain::{Explainer, Meaning};
#[cfg(feature = "std")]
pub use engine::io;
pub use engine::one_shot::convert;
pub use escaped::Escaped;
pub use options::{
    DoubleMarks, InvalidSigns, MarkOrder, Ncr, NonSort, NonSortSigns, Normalize, OnInvalid,
    OnUnmappable, Options, Trema,
};
pub use problem::{Action, Problem, ProblemKind};
pub use tables::{Basis, Direction};

#[cfg(all(doctest, feature = "files"))]
#[doc = concat!(include_str!("../README.md"), include_str!("../docs/library.md"))]
struct ExamplesInTheManual;
