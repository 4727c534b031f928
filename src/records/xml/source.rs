//! What an XML file says of its charset.

use alloc::{format, string::String};

use crate::{
    Action, Charset, Problem, ProblemKind, UTF_8,
    detect::{Claim, Expectation},
    engine::hooks::WINDOWS_1252,
    escaped::Escaped,
    records::{
        formats::Format,
        pipeline::{Heading, Unit},
        xml_declaration::Declaration,
    },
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

    pub fn heading(&self) -> Heading {
        let presumed = self.presumed();
        // Programs declare these two out of habit. Any other charset was named on purpose.
        let is_habit = presumed == &UTF_8 || presumed == WINDOWS_1252;
        let expectation = Expectation {
            claim: if is_habit {
                Claim::Declared
            } else {
                Claim::Deliberate
            },
            ..Expectation::new(Format::Xml.name(), Some(presumed))
        };
        Heading {
            named: self.charset(),
            implied: matches!(self, Self::Nothing).then_some(&UTF_8),
            ..Heading::new(expectation, Unit::XmlText)
        }
    }
}
