//! Chooses the charset that an XML file is read in.

use alloc::{format, string::String};

use super::declaration::Declaration;
use crate::{
    Action, Charset, Problem, ProblemKind, UTF_8,
    charset::whatwg::WINDOWS_1252,
    detect::{self, Evidence, Verdict},
    escaped::Escaped,
};

/// How many characters of an unknown name are shown.
const MAX_SHOWN: usize = 40;

/// What a declaration says of the charset.
pub(super) enum Declared {
    /// Nothing, which means UTF-8.
    Nothing,
    Known(&'static Charset),
    Unknown(String),
}

impl Declared {
    pub fn of(declaration: &Declaration<'_>) -> Self {
        let Some(label) = declaration.label() else {
            return Self::Nothing;
        };
        let unknown = || Self::Unknown(label.chars().take(MAX_SHOWN).collect());
        Charset::for_label(label).map_or_else(unknown, Self::Known)
    }

    pub fn charset(&self) -> Option<&'static Charset> {
        match self {
            Self::Known(charset) => Some(charset),
            Self::Nothing | Self::Unknown(_) => None,
        }
    }

    /// The charset that is expected of a file whose markup is in single bytes.
    pub fn presumed(&self) -> &'static Charset {
        let possible = self.charset().filter(|charset| charset.is_ascii_based());
        possible.unwrap_or(&UTF_8)
    }

    /// The loss of reading a file without knowing the charset that it names.
    pub fn doubt(&self) -> Option<Problem> {
        let Self::Unknown(label) = self else {
            return None;
        };
        let detail = format!(
            "declares \"{}\", which is no known charset; the text may be garbled",
            Escaped(label)
        );
        Some(Problem::new(ProblemKind::Implausible, Action::Doubted, 0).with_detail(detail))
    }

    /// The verdict on a sample of the file. A charset that the caller has `given` is used, except
    /// on well-formed UTF-8 that is declared as such.
    pub fn judge(&self, given: Option<&'static Charset>, sample: &[u8]) -> Verdict {
        let Some(given) = given else {
            return detect_charset(sample, self.presumed());
        };
        let says_utf8 = self.charset() == Some(&UTF_8) && !given.codec.has_protypes();
        if says_utf8 && detect::is_multi_byte_utf8(sample) {
            Verdict::new(&UTF_8, Evidence::Declaration)
        } else {
            Verdict::new(given, Evidence::Given)
        }
    }
}

/// Programs write UTF-8 and Latin-1 into a declaration by default, so those two are held against
/// the bytes. Any other charset was named on purpose, and yields only to well-formed UTF-8.
fn detect_charset(sample: &[u8], declared: &'static Charset) -> Verdict {
    if declared == &UTF_8 || declared == WINDOWS_1252 {
        return detect::detect(sample, Some(declared));
    }
    let obvious = detect::at_a_glance(sample, Some(declared));
    obvious.unwrap_or(Verdict::new(declared, Evidence::Declaration))
}
