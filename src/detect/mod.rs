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
//!
//! # Method
//!
//! Evidence has ranks: the caller's word, then proof such as well-formed UTF-8, then a declaration,
//! and last the counts of letters. Those will never cover all that catalogues hold, so that a text
//! is unfamiliar proves nothing against its declaration.
//!
//! Take a file that declares MARC-8, with `B<E8>ucher` in one record and `ann<E9>es` in a later one.
//!
//! 1. **A file has few charsets**: those that it declares, UTF-8, and any that it has established.
//!    Here that is MARC-8 at first.
//! 2. **Each word with a byte outside ASCII is read and priced**, in bits, by how usual its letters
//!    are in any language. `Bücher` is far cheaper than `Bèucher` and all other readings, so it
//!    bears MARC-8 out.
//! 3. **Only words establish a charset.** `années` is much cheaper in Windows-1252 than `anněs` is in
//!    MARC-8, so it speaks for that newcomer. The more words have borne out the file's charsets,
//!    the more different ones a newcomer needs. The next 128 KiB are searched for such.
//! 4. **A record is read in one of the file's charsets.** With several, each one's share of the file
//!    counts too, and without a wide lead there is a doubt.
//! 5. **No record passes unseen.** If Windows-1252 is not established, it still leads widely on
//!    `années`, and that is a doubt as well. The likelier reading is written, and both are shown.
//!
//! A record is not weighed at all if each run of its bytes outside ASCII starts as one has before in
//! the file's only charset. The result depends on the bytes alone, not on how they are cut.

// From the top down:
//
//   judge                    takes record after record, or a whole text, and looks ahead
//   contest, familiar        one text in all candidates; the quick way past most texts
//   standing                 the file's charsets, and how a further one is established
//   weigh, reading, passage  a text's cost in a candidate; one word's; which words count
//   utf8, expectation        what bytes prove; the candidates
//   model                    what a text costs, by the counts of letters

mod contest;
mod expectation;
mod familiar;
mod judge;
pub(crate) mod model;
mod passage;
mod reading;
mod standing;
mod utf8;
mod verdict;
mod weigh;

pub(crate) use contest::has_escapes;
pub(crate) use expectation::{Declared, Expectation, Family, TEXT, candidates_for_text};
pub use judge::detect;
pub(crate) use judge::{FindEnd, Judge, LOOK_AHEAD, NeedsFollowing, Unit};
pub(crate) use passage::{NEUTRAL, is_multi_byte_utf8, is_utf8, line_len};
pub(crate) use utf8::{
    Utf8Share, find_converted_twice, in_doubt_with_utf8, may_hold_utf8, utf8_share,
    whole_characters,
};
pub use verdict::{Evidence, Reading, Verdict};
