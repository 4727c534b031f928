//! Chooses the charset that an XML file is read in.

use alloc::{format, string::String};

use crate::{
    Action, Charset, Problem, ProblemKind, UTF_8,
    detect::{self, Evidence, Expectation, Utf8Share, Verdict},
    engine::hooks::WINDOWS_1252,
    escaped::Escaped,
    records::{formats::Format, verdicts, xml_declaration::Declaration},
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

    /// Programs declare UTF-8 and Latin-1 out of habit. Any other charset was named on purpose, and
    /// holds if it is among the likely ones.
    fn settle_doubt(&self, verdict: Verdict) -> Verdict {
        let is_open = verdict.evidence == Evidence::Doubtful && !verdict.is_implausible;
        let declared = self.presumed();
        let is_habit = declared == &UTF_8 || declared == WINDOWS_1252;
        if is_open && !is_habit && verdict.candidates.contains(&declared) {
            return Verdict::new(declared, Evidence::Declaration);
        }
        verdict
    }

    /// The verdict on a sample of the file. A charset that the caller has `given` is used, except
    /// on well-formed UTF-8 that is declared as such.
    pub fn judge(&self, given: Option<&'static Charset>, sample: &[u8]) -> Verdict {
        let Some(given) = given else {
            let expectation = Expectation::new(Format::Xml.name(), Some(self.presumed()));
            return self.settle_doubt(detect::judge_whole(sample, expectation));
        };
        let says_utf8 = self.charset() == Some(&UTF_8) && !given.codec.has_protypes();
        if says_utf8 && detect::is_multi_byte_utf8(sample) {
            Verdict::new(&UTF_8, Evidence::Declaration)
        } else {
            Verdict::new(given, Evidence::Given)
        }
    }
}

/// The loss of reading a sample in a legacy charset, though some of it is UTF-8.
pub(super) fn doubt_if_mixed(sample: &[u8], charset: &'static Charset) -> Option<Problem> {
    let mut texts = sample.split(|&byte| byte == b'<' || byte == b'>');
    let has_utf8 = |text| detect::utf8_share(text, charset) != Utf8Share::None;
    (charset != &UTF_8 && texts.any(has_utf8)).then(|| verdicts::partly_utf8(charset))
}
