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

mod confirm;
mod cost;
pub(crate) mod twice;

use alloc::vec::Vec;

pub(crate) use confirm::Confirmer;
use cost::{Cost, weigh};

use crate::{
    ANSEL, CP850, Charset, ISO_5426, MARC_8, UTF_8, charset::whatwg::WINDOWS_1252, scan::Plain,
};

/// The bytes that mean the same in every charset that detection knows.
pub(crate) static NEUTRAL: Plain = Plain::ascii_except(b"\x1B\x0E\x0F");

/// What text without a container may be, besides UTF-8.
pub(crate) static IN_TEXT: [&Charset; 5] = [&MARC_8, &ISO_5426, WINDOWS_1252, &CP850, &ANSEL];

/// How many bytes outside [`NEUTRAL`] are weighed at most.
const SAMPLE: usize = 4096;

/// By how many bits a reading must beat the declared one: if that is valid, and if it is not.
const OVER_VALID: u32 = 11;
const OVER_INVALID: u32 = 8;

/// By how many bits it must beat each other reading that gives other text.
const OVER_OTHERS: u32 = 4;

/// The bits a character up to which a reading is usual text, and from which it is no text.
const USUAL: u32 = 5;
const ABSURD: u32 = 15;

choices! {
    /// What a [`Verdict`] rests on.
    Evidence {
        /// There is nothing but ASCII, so the bytes cannot contradict any declaration.
        Ascii = "ascii",
        /// There are multi-byte sequences, and all are well-formed UTF-8.
        WellFormed = "well-formed",
        /// The file starts with a byte-order mark, or has the zero bytes of UTF-16.
        Signature = "signature",
        /// Marks, letters and escapes make sense in this charset and in no other.
        Letters = "letters",
        /// The bytes leave it open, so the declaration was followed.
        Declaration = "declaration",
        /// The bytes speak against the declaration, but for no other charset.
        Doubtful = "doubtful",
        /// The bytes leave it open, and there is no declaration.
        Undecided = "undecided",
        /// The caller named the charset.
        Given = "given",
    }
}

/// What detection found.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Verdict {
    pub(crate) charset: Option<&'static Charset>,
    pub(crate) evidence: Evidence,
    pub(crate) candidates: Vec<&'static Charset>,
}

impl Verdict {
    #[inline]
    pub(crate) fn new(charset: &'static Charset, evidence: Evidence) -> Self {
        Self {
            charset: Some(charset),
            evidence,
            candidates: Vec::new(),
        }
    }

    /// The charset to read the bytes in; `None` if it is [`Evidence::Undecided`].
    pub fn charset(&self) -> Option<&'static Charset> {
        self.charset
    }

    /// The charset to name as the answer: like [`charset`](Self::charset), but `None` also if
    /// the bytes speak against it ([`Evidence::Doubtful`]).
    pub fn trusted_charset(&self) -> Option<&'static Charset> {
        self.charset.filter(|_| self.evidence != Evidence::Doubtful)
    }

    /// Why.
    pub fn evidence(&self) -> Evidence {
        self.evidence
    }

    /// If it is undecided or doubtful: the charsets to try, the likeliest first.
    pub fn candidates(&self) -> &[&'static Charset] {
        &self.candidates
    }
}

/// Weighs text against the charset that it is declared to be in, if any.
///
/// It tells UTF-8, MARC-8, ISO 5426, Windows-1252 and code page 850 apart, and the declared
/// charset from those.
pub fn detect(bytes: &[u8], declared: Option<&'static Charset>) -> Verdict {
    among(&IN_TEXT, bytes, declared)
}

/// Whether there are multi-byte sequences, and nothing but well-formed ones.
pub(crate) fn is_multi_byte_utf8(bytes: &[u8]) -> bool {
    is_utf8(bytes) && !bytes.is_ascii()
}

#[inline]
pub(crate) fn is_utf8(bytes: &[u8]) -> bool {
    encoding_rs::Encoding::utf8_valid_up_to(bytes) == bytes.len()
}

/// `bytes` without a UTF-8 sequence that their end may have cut.
pub(crate) fn whole_characters(bytes: &[u8]) -> &[u8] {
    &bytes[..bytes
        .iter()
        .rposition(|byte| byte & 0xC0 != 0x80)
        .filter(|at| at + 4 >= bytes.len())
        .unwrap_or(bytes.len())]
}

/// The verdict on bytes that are ASCII or well-formed UTF-8, which need no comparison.
#[inline]
pub(crate) fn at_a_glance(bytes: &[u8], declared: Option<&'static Charset>) -> Option<Verdict> {
    let rest = &bytes[NEUTRAL.prefix_len(bytes)..];
    if rest.is_empty() {
        Some(Verdict::new(declared.unwrap_or(&UTF_8), Evidence::Ascii))
    } else if !is_utf8(rest) {
        None
    } else if rest.is_ascii() {
        declared.map(|charset| Verdict::new(charset, Evidence::Declaration))
    } else {
        Some(Verdict::new(&UTF_8, Evidence::WellFormed))
    }
}

pub(crate) fn among(
    candidates: &[&'static Charset],
    bytes: &[u8],
    declared: Option<&'static Charset>,
) -> Verdict {
    if let Some(verdict) = at_a_glance(bytes, declared) {
        return verdict;
    }
    let end = bytes
        .iter()
        .enumerate()
        .filter(|(_, byte)| !NEUTRAL.contains(**byte))
        .nth(SAMPLE);
    let sample = end.map_or(bytes, |(end, _)| whole_characters(&bytes[..end]));
    let others = [&UTF_8]
        .into_iter()
        .chain(candidates.iter().copied())
        .filter(|&charset| Some(charset) != declared);
    let mut readings: Vec<(&'static Charset, Cost)> = declared
        .into_iter()
        .chain(others)
        .map(|charset| (charset, weigh(charset, sample)))
        .collect();
    let own = readings[0].1;
    readings.sort_by_key(|(_, cost)| cost.bits);
    let (best, cost) = readings[0];
    let differs =
        |other: &'static Charset| other.decode_lossy(sample).0 != best.decode_lossy(sample).0;
    let rivals = readings[1..]
        .iter()
        .filter(|(other, rival)| rival.bits < cost.bits + OVER_OTHERS && differs(other));
    let mut open: Vec<&'static Charset> = [best]
        .into_iter()
        .chain(rivals.map(|reading| reading.0))
        .collect();
    let other_alphabet =
        best != &UTF_8 && cost.bits > USUAL * cost.units && cost::is_other_alphabet(sample);
    let is_clear = open.len() == 1
        && !other_alphabet
        && (cost.bits < ABSURD * cost.units.max(1) || sample.is_ascii());
    if other_alphabet {
        open = [
            "windows-1251",
            "koi8-r",
            "windows-1253",
            "windows-1255",
            "windows-1256",
        ]
        .into_iter()
        .filter_map(Charset::for_label)
        .collect();
    }
    let Some(declared) = declared else {
        return if is_clear {
            Verdict::new(best, Evidence::Letters)
        } else {
            Verdict {
                charset: None,
                evidence: Evidence::Undecided,
                candidates: open,
            }
        };
    };
    let is_beaten = cost.bits
        + if own.invalid > 0 {
            OVER_INVALID
        } else {
            OVER_VALID
        }
        <= own.bits;
    match (is_clear, is_beaten) {
        (true, true) => Verdict::new(best, Evidence::Letters),
        (true, false) if best == declared => Verdict::new(declared, Evidence::Letters),
        // Invalid bytes are reported as such, and text with rare marks is still the declared one.
        (false, _)
            if other_alphabet
                || is_beaten && own.invalid == 0 && cost.bits < ABSURD * cost.units =>
        {
            Verdict {
                charset: Some(declared),
                evidence: Evidence::Doubtful,
                candidates: open,
            }
        }
        _ => Verdict::new(declared, Evidence::Declaration),
    }
}
