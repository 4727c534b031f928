//! One thing that a person should look at, and the plain sentence that says why.

use alloc::{
    format,
    string::{String, ToString},
    vec::Vec,
};

use super::key::Key;
use crate::{Action, Escaped, Problem, ProblemKind, detect::Reading, garbling::Garbling};

/// A row of a work list: a subfield or line with a loss or a repair, a record that is in doubt or left
/// out, or another loss. A run hands them to [`Observer::row`](crate::records::Observer::row).
///
/// Its texts may hold control characters.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Row {
    pub(crate) key: Key,
    pub(crate) record: Option<u64>,
    pub(crate) identifier: String,
    pub(crate) title: String,
    pub(crate) field: String,
    pub(crate) kind: ProblemKind,
    pub(crate) is_loss: bool,
    pub(crate) problem: String,
    pub(crate) before: String,
    pub(crate) after: String,
    pub(crate) readings: Vec<Reading>,
}

impl Row {
    /// Whether a subfield or a line with this problem gets one.
    pub(crate) fn is_made_for(problem: &Problem) -> bool {
        problem.is_loss()
            || matches!(
                problem.kind(),
                ProblemKind::Mended | ProblemKind::Irreparable
            )
    }

    /// One that says no more than what the problem is.
    pub(crate) fn new(key: Key, problem: &Problem) -> Self {
        Self {
            key,
            record: None,
            identifier: String::new(),
            title: String::new(),
            field: String::new(),
            kind: problem.kind(),
            is_loss: problem.is_loss(),
            problem: sentence(problem),
            before: String::new(),
            after: String::new(),
            readings: Vec::new(),
        }
    }

    /// Takes a further problem of the same thing. A rejection says most, and a repair least.
    pub(super) fn add(&mut self, problem: &Problem, readings: &[Reading]) {
        if problem.is_loss() && !self.is_loss || problem.action() == Action::Rejected {
            self.kind = problem.kind();
            self.is_loss = true;
            self.problem = sentence(problem);
        }
        if self.readings.is_empty() {
            self.readings = readings.into();
        }
    }

    /// What a [decision](super::Decisions) about it goes by.
    pub fn key(&self) -> Key {
        self.key
    }

    /// The number of its record, from 1. In text and XML without records, that of its line.
    pub fn record(&self) -> Option<u64> {
        self.record
    }

    /// The record's identifier, or nothing.
    pub fn identifier(&self) -> &str {
        &self.identifier
    }

    /// The record's title, or nothing.
    pub fn title(&self) -> &str {
        &self.title
    }

    /// Its tag and code, such as `245 $a`, or nothing.
    pub fn field(&self) -> &str {
        &self.field
    }

    /// That of its first loss, or else of its first repair.
    pub fn kind(&self) -> ProblemKind {
        self.kind
    }

    /// Whether a run exits with 1 until it is settled.
    pub fn is_loss(&self) -> bool {
        self.is_loss
    }

    /// One plain sentence, with no flag and no hex.
    pub fn problem(&self) -> &str {
        &self.problem
    }

    /// The whole subfield or line as it was read, without a repair.
    pub fn before(&self) -> &str {
        &self.before
    }

    /// The same as it was written.
    pub fn after(&self) -> &str {
        &self.after
    }

    /// For a doubt, the words that differ as each charset reads them, the likeliest first.
    pub fn readings(&self) -> &[Reading] {
        &self.readings
    }
}

impl Problem {
    /// The problem for somebody who knows catalogues and not bytes: one sentence, with no flag and no
    /// hex.
    pub fn sentence(&self) -> String {
        sentence(self)
    }

    /// Like [`Self::sentence`], for a file that is only read.
    pub(crate) fn sentence_of_reading(&self) -> String {
        as_sentence(&cause(self), "")
    }

    /// Whether it is about text that an earlier program garbled, and that is still so in the output.
    pub fn leaves_garbled_text(&self) -> bool {
        use ProblemKind::*;
        matches!(
            self.kind(),
            Garbled | Irreparable | ConvertedTwice | StrayEscape | LooksLikeUtf8
        )
    }
}

fn sentence(problem: &Problem) -> String {
    let outcome = match (problem.action(), problem.replacement()) {
        (Action::Rejected, _) => ", so the record was left out".into(),
        (Action::Stopped, _) => ", so the conversion stopped".into(),
        (Action::Skipped, _) if problem.kind() == ProblemKind::DamagedGzip => {
            ", so the rest was left out".into()
        }
        (Action::Skipped, _) | (_, Some("")) => ", and was left out".into(),
        (_, Some(text)) if text.starts_with("&#") => ", and was written as a reference".into(),
        (_, Some(text)) => format!(", and was written as “{}”", Escaped(text)),
        (_, None) => String::new(),
    };
    as_sentence(&cause(problem), &outcome)
}

fn as_sentence(cause: &str, outcome: &str) -> String {
    let mut letters = cause.chars();
    let capital: String = letters
        .next()
        .into_iter()
        .flat_map(char::to_uppercase)
        .collect();
    format!("{capital}{}{outcome}.", letters.as_str())
}

fn cause(problem: &Problem) -> String {
    use ProblemKind::*;
    let subject = match problem.character() {
        Some(ch) if Escaped::escapes(ch) => "an invisible character".into(),
        Some(ch) if unicode_normalization::char::is_combining_mark(ch) => {
            format!("the accent “◌{ch}”")
        }
        Some(ch) => format!("“{ch}”"),
        None => String::from("a character"),
    };
    let of_subject = |words: &str| format!("{subject} {words}");
    let words = match problem.kind() {
        Unmappable | Reference => return of_subject("does not exist in the new character set"),
        Alternative => return of_subject("has an accepted alternative in the new character set"),
        Inferred => return of_subject("is mapped by a guess, which no standard states"),
        Unrepresentable if problem.character().is_some() => {
            return of_subject("cannot stand at this place in the new file");
        }
        Mended => return format!("{}, which was repaired", garbled_by(problem)),
        Garbled => return format!("{}, which can be repaired", garbled_by(problem)),
        InvalidBytes => "a character could not be read",
        InvalidEscape => "a switch to another script could not be read",
        TooManyMarks => "a letter has too many accents",
        MarkWithoutBase => "an accent has no letter to sit on",
        StrayEscape => "an earlier conversion has left a switch to another script in the text",
        ReplacementCharacter => "an earlier conversion has lost a character here",
        ConvertedTwice => "an earlier conversion has garbled the text",
        Irreparable => "the text is garbled, and only a person can restore it",
        Implausible => "the character set is in doubt, so letters may be wrong",
        MixedCharsets if problem.is_loss() => {
            "the text mixes two character sets, so letters may be wrong"
        }
        NonAsciiStructure => "a tag, an indicator, a code or the leader has a special character",
        Superset => "a character exists only in a wider form of the new character set",
        other => return plain_detail(problem).unwrap_or_else(|| in_general(other).into()),
    };
    words.into()
}

/// The problem's own words, if those need no knowledge of bytes or of the command.
fn plain_detail(problem: &Problem) -> Option<String> {
    let detail = problem.detail.as_deref()?;
    // These words lead up to the action in a message, and a sentence has its own for that.
    let detail = detail.trim_end_matches(", so any rest of it cannot be read");
    let is_technical = ["--", "-f ", "\\x", "U+", "0x", "&#"]
        .iter()
        .any(|sign| detail.contains(sign));
    let lacks_subject = ["is ", "has ", "stands ", "starts ", "declares ", "should "]
        .iter()
        .any(|verb| detail.starts_with(verb));
    let subject = if lacks_subject { "it " } else { "" };
    (!is_technical).then(|| format!("{subject}{}", Escaped(detail)))
}

fn in_general(kind: ProblemKind) -> &'static str {
    use ProblemKind::*;
    match kind {
        UnreadableRecord => "the record is too damaged to be read",
        Oversize => "the record or a field is too long",
        DamagedGzip => "the compressed file is damaged or cut off",
        Unrepresentable => "something has no place in the new file",
        Repaired => "the structure was damaged, and was put right",
        Settled => "a decision has settled this",
        _ => "something is damaged here",
    }
}

fn garbled_by(problem: &Problem) -> String {
    use Garbling::*;
    let mistake = |real: &str, taken: &str| format!("an earlier program read {real} as {taken}");
    let Some(repair) = problem.repair() else {
        return "the text was garbled".into();
    };
    let page = repair.code_page().map_or("a code page", |page| page.name());
    match repair.garbling() {
        Utf8AsLatin1 => mistake("UTF-8", "Latin-1"),
        Utf8AsMarc8 => mistake("UTF-8", "MARC-8"),
        Utf8AsIso5426 => mistake("UTF-8", "ISO 5426"),
        Utf8AsCodePage => mistake("UTF-8", page),
        Marc8AsLatin1 => mistake("MARC-8", "Latin-1"),
        Iso5426AsLatin1 => mistake("ISO 5426", "Latin-1"),
        CodePageAsLatin1 => mistake(page, "Latin-1"),
        Latin1AsMarc8 => mistake("Latin-1", "MARC-8"),
        Windows1252AsLatin1 => mistake("Windows-1252", "Latin-1"),
        Escapes | EscapesWithoutEsc => {
            "an earlier program left another script unconverted".to_string()
        }
        MissingReturn => "an earlier program did not switch back from another script".to_string(),
        Reference => "an earlier program left a code in the place of a character".to_string(),
    }
}
