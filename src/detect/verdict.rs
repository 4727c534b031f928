//! What detection found, and on what evidence.

use alloc::vec::Vec;

use crate::Charset;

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
