//! Sorts characters into the groups in which the page lists them.
//!
//! Garbling leaves signs and invisible characters where letters were, so those come first. Letters
//! follow by script, which is the first word of their names.

use alloc::string::{String, ToString};

use unicode_normalization::char::is_combining_mark;

use super::html::capitalized;

/// In the order of the page.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Group {
    Unseen,
    Signs,
    Marks,
    Latin,
    Script(String),
    /// Those whose names say no more than their code points or their sounds, and which come in
    /// thousands. Each has a small cell, with its name as a tooltip.
    Dense(&'static str),
}

impl Group {
    pub fn of(ch: char) -> Self {
        let Some(name) = unicode_names2::name(ch).map(|name| name.to_string()) else {
            return Self::Unseen;
        };
        let script = name.split([' ', '-']).next().unwrap_or_default();
        match script {
            "CJK" if ch.is_alphabetic() => Self::Dense("CJK ideographs"),
            "HANGUL" if name.contains("SYLLABLE") => Self::Dense("Hangul syllables"),
            _ if is_invisible(ch) || ch == char::REPLACEMENT_CHARACTER => Self::Unseen,
            "COMBINING" | "MODIFIER" => Self::Marks,
            "LATIN" if ch.is_alphabetic() => Self::Latin,
            _ if is_of_script(ch, &name) => Self::Script(capitalized(&script.to_lowercase())),
            _ => Self::Signs,
        }
    }

    pub fn heading(&self) -> &str {
        match self {
            Self::Unseen => "Invisible, private and lost characters",
            Self::Signs => "Signs and punctuation",
            Self::Marks => "Separate accents, and modifiers",
            Self::Latin => "Latin",
            Self::Script(script) => script,
            Self::Dense(heading) => heading,
        }
    }
}

/// Unicode also counts `ª` and `µ` as letters, which their names do not.
fn is_of_script(ch: char, name: &str) -> bool {
    is_combining_mark(ch)
        || ch.is_alphabetic()
            && [" LETTER ", " SYLLABLE ", " LIGATURE "]
                .iter()
                .any(|word| name.contains(word))
}

pub(super) fn is_invisible(ch: char) -> bool {
    let is_format = matches!(ch, '\u{AD}' | '\u{61C}' | '\u{FEFF}')
        || matches!(ch, '\u{200B}'..='\u{200F}' | '\u{202A}'..='\u{206F}');
    let selects_variant = matches!(ch, '\u{FE00}'..='\u{FE0F}' | '\u{E0000}'..='\u{E01EF}');
    is_format || selects_variant || ch.is_control() || ch.is_whitespace()
}
