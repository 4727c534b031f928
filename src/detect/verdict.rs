//! What detection found, and on what evidence.

use alloc::{string::String, vec::Vec};
use core::fmt;

use crate::{Charset, Escaped};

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
        /// The bytes speak against the declaration, but for no one other charset.
        Doubtful = "doubtful",
        /// The bytes leave it open, and there is no declaration.
        Undecided = "undecided",
        /// The caller named the charset.
        Given = "given",
        /// The bytes leave it open, and the records around them are in this charset.
        Neighbours = "neighbours",
    }
}

/// What detection found.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Verdict {
    pub(crate) charset: Option<&'static Charset>,
    pub(crate) evidence: Evidence,
    pub(crate) candidates: Vec<&'static Charset>,
    pub(crate) readings: Vec<Reading>,
    /// If it is in doubt: whether no reading is plausible, and not several are.
    pub(crate) is_implausible: bool,
    /// Where in the text the first word of the readings stands.
    pub(crate) position: usize,
    /// In a record of UTF-8, the charset of the subfields that are not well-formed.
    pub(crate) stray: Option<&'static Charset>,
}

impl Verdict {
    #[inline]
    pub(crate) fn new(charset: &'static Charset, evidence: Evidence) -> Self {
        Self {
            charset: Some(charset),
            evidence,
            candidates: Vec::new(),
            readings: Vec::new(),
            is_implausible: false,
            position: 0,
            stray: None,
        }
    }

    /// For text without a declaration, where there is nothing to fall back on.
    pub(crate) fn undecided_if_doubtful(self) -> Self {
        if self.evidence != Evidence::Doubtful {
            return self;
        }
        Self {
            charset: None,
            evidence: Evidence::Undecided,
            ..self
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

    /// The best few readings, the likeliest first, for a person to choose from. There are none if
    /// no charsets were compared, as for ASCII and well-formed UTF-8.
    pub fn readings(&self) -> &[Reading] {
        &self.readings
    }
}

/// A few telling words of a text, as one charset reads them. The readings of a [`Verdict`] all show
/// the same words. One displays as `-f windows-1250 "Dějiny české"`, which is safe on a terminal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reading {
    pub(crate) charset: &'static Charset,
    pub(crate) words: String,
}

impl Reading {
    /// The charset that gives these words.
    pub fn charset(&self) -> &'static Charset {
        self.charset
    }

    /// The words, with spaces between them. They may hold control characters.
    pub fn words(&self) -> &str {
        &self.words
    }
}

impl fmt::Display for Reading {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "-f {} \"{}\"", self.charset, Escaped(&self.words))
    }
}
