//! One breach of the ZDB's rules, and its message.

use alloc::string::String;
use core::fmt;

use crate::Escaped;

choices! {
    /// Which rule a [`Finding`] breaks.
    FindingKind {
        /// A position of PICA's table that the ZDB forbids.
        ForbiddenCharacter = "forbidden-character",
        /// A character that PICA does not have.
        OutsideSet = "outside-set",
        /// A protype that the ZDB forbids.
        ForbiddenProtype = "forbidden-protype",
        /// A combining underline or tilde in a URL, where the plain character belongs.
        MarkInUrl = "mark-in-url",
    }
}

/// A place where text breaks the ZDB's rules. It displays as what is wrong, and what to write.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    pub(super) kind: FindingKind,
    pub(super) line: u64,
    pub(super) column: u64,
    pub(super) text: String,
    pub(super) suggestion: Option<String>,
    pub(super) is_fixed: bool,
}

impl Finding {
    /// Which rule it breaks.
    pub fn kind(&self) -> FindingKind {
        self.kind
    }

    /// The line, from 1.
    pub fn line(&self) -> u64 {
        self.line
    }

    /// The column, from 1. A letter with its marks is one column, whatever its normal form.
    pub fn column(&self) -> u64 {
        self.column
    }

    /// The text in question, as NFC.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// What to write instead; empty if it is to be left out.
    pub fn suggestion(&self) -> Option<&str> {
        self.suggestion.as_deref()
    }

    /// Whether the ZDB's table says how to fix it, so that the fixed text has the suggestion.
    pub fn is_fixed(&self) -> bool {
        self.is_fixed
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\"{}\"", Escaped(&self.text))?;
        if self.kind != FindingKind::ForbiddenProtype {
            for ch in self.text.chars() {
                write!(f, " U+{:04X}", u32::from(ch))?;
            }
        }
        f.write_str(match self.kind {
            FindingKind::ForbiddenCharacter => " is forbidden in the ZDB",
            FindingKind::OutsideSet => " is not in the PICA set",
            FindingKind::ForbiddenProtype => " is a protype that the ZDB forbids",
            FindingKind::MarkInUrl => " has a mark where a URL needs the plain character",
        })?;
        match self.suggestion() {
            Some("") => f.write_str("; leave it out"),
            Some(text) => write!(f, "; write \"{}\"", Escaped(text)),
            None => f.write_str("; reword it"),
        }
    }
}
