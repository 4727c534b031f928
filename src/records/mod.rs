//! Whole files: MARC 21, UNIMARC, MAB2, PICA+, GEDCOM, XML and plain text, streamed in flat memory.
//!
//! A [`Conversion`] recognises the container, chooses each record's charset, converts the field
//! data, and keeps lengths and declarations true. Every record that it reads is either written
//! or handed to [`Observer::rejected`].
//!
//! ```
//! use bibcodec::{UTF_8, records::{Conversion, Event}};
//!
//! let file = b"00046nam  2200037 a 4500245000800000\x1E00\x1Fa\xE2et\x1E\x1D";
//! let mut out = Vec::new();
//! let summary = Conversion::new(&UTF_8).run(&file[..], &mut out, &mut |event: &Event| eprintln!("{event}"))?;
//!
//! assert_eq!(out, "00046nam a2200037 a 4500245000800000\x1E00\x1Faét\x1E\x1D".as_bytes());
//! assert_eq!((summary.records_written(), summary.losses()), (1, 0));
//! # Ok::<(), bibcodec::records::Error>(())
//! ```

// From the top down. Each of these imports only from those below it.
//
//   conversion, merge, check  the public entry
//   reading, as_marc          a conversion that pauses at each record; one of those as ISO 2709
//   file                      opens and recognises a file, and hands it to one of:
//   text, gedcom, xml         files without records
//   pipeline                  choose, convert, mend, declare: for those, and for records
//   settings, output          what the caller asked for; where the result goes
//   ledger                    events, totals and errors
//   formats                   the list of all syntaxes and dialects
//   syntax, dialect           one module for each
//   view, input, digits

mod as_marc;
mod check;
mod conversion;
mod dialect;
mod digits;
mod file;
mod formats;
mod gedcom;
pub(crate) mod input;
pub(crate) mod ledger;
mod merge;
mod output;
mod pipeline;
pub(crate) mod reading;
mod settings;
mod syntax;
mod text;
mod view;
mod xml;

pub use check::{Check, CheckObserver, FixedMerge};
pub use conversion::Conversion;
pub use formats::{Format, RecordSyntax};
pub use input::GzipReader;
pub use ledger::{Error, Event, Group, Observer, PlacedFinding, RecordName, Summary};
pub use merge::Merge;
pub use output::{Compression, FileId, OutputFile, is_same_file};
#[cfg(feature = "cli")]
pub(crate) use output::{fold_case, regular_metadata};
pub use settings::Oversize;
pub use syntax::OutputPart;
