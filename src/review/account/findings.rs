//! Counts the problems of a run or the differences of a comparison, by kind and with a few examples.

use alloc::{
    collections::BTreeMap,
    format,
    string::{String, ToString},
    vec::Vec,
};
use core::ops::Range;

use super::html::counted;
use crate::{Action, ProblemKind, records::Event, repair::Garbling};

const MAX_EXAMPLES: usize = 5;

/// Among how many findings of a kind different examples are looked for.
const MAX_TRIED: u64 = 1000;

/// How many characters an example shows on each side of a change, and of the change itself.
const CONTEXT_LEN: usize = 40;
const CHANGE_LEN: usize = 200;

/// A part of the page, in the order of the page.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Section {
    Losses,
    Doubts,
    Repairs,
    Settled,
    Notes,
    Differences,
    Unproved,
}

impl Section {
    fn of(event: &Event<'_>) -> Self {
        let problem = event.problem();
        match (problem.action(), problem.kind()) {
            (Action::Doubted, _) => Self::Doubts,
            _ if problem.is_loss() => Self::Losses,
            (_, ProblemKind::Mended | ProblemKind::Repaired) => Self::Repairs,
            (_, ProblemKind::Settled) => Self::Settled,
            _ => Self::Notes,
        }
    }

    pub fn heading(self) -> &'static str {
        match self {
            Self::Losses => "Losses",
            Self::Doubts => "Doubts",
            Self::Repairs => "Repairs",
            Self::Settled => "Settled",
            Self::Notes => "Notes",
            Self::Differences => "Differences",
            Self::Unproved => "Unproved",
        }
    }

    pub fn explanation(self) -> &'static str {
        match self {
            Self::Losses => "Something was replaced or left out.",
            Self::Doubts => "The text was written by the best guess, and may be wrong.",
            Self::Repairs => "Earlier damage was put right.",
            Self::Settled => "A person has looked at these, and decided.",
            Self::Notes => "Nothing was lost here.",
            Self::Differences => "The new file does not say what the old one does.",
            Self::Unproved => "These places could not be read for certain, so they may differ.",
        }
    }
}

/// What a finding is in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Unit {
    /// The number of its file, and its own. In a comparison, its number in each file, or 0.
    Record(u64, u64),
    Line(u64, u64),
    File,
}

/// How many findings there are, and in how many records and lines.
#[derive(Default)]
pub(super) struct Extent {
    pub count: u64,
    records: u64,
    lines: u64,
    /// The findings of a record come one after another.
    latest: Option<Unit>,
}

impl Extent {
    /// Says whether it is the first in its unit.
    fn add(&mut self, unit: Unit) -> bool {
        self.count += 1;
        let is_first = self.latest.replace(unit) != Some(unit);
        match unit {
            Unit::Record(..) => self.records += u64::from(is_first),
            Unit::Line(..) => self.lines += u64::from(is_first),
            Unit::File => return true,
        }
        is_first
    }

    /// `in 12 records`, or nothing for findings about whole files.
    pub fn units(&self) -> String {
        match (self.records, self.lines) {
            (0, 0) => String::new(),
            (records, 0) => format!("in {}", counted(records, "record")),
            (0, lines) => format!("in {}", counted(lines, "line")),
            (records, lines) => format!(
                "in {} and {}",
                counted(records, "record"),
                counted(lines, "line")
            ),
        }
    }
}

/// The findings of one section.
#[derive(Default)]
pub(super) struct Findings {
    pub extent: Extent,
    /// By their words for a person.
    pub kinds: BTreeMap<String, Kind>,
}

pub(super) struct Kind {
    /// What the report and the manual call it.
    pub name: &'static str,
    pub extent: Extent,
    pub examples: Vec<Example>,
}

impl Findings {
    /// An example is made only if there is room for it. Each is from another record, and reads
    /// differently.
    pub fn add(
        &mut self,
        words: &str,
        name: &'static str,
        unit: Unit,
        example: impl FnOnce() -> Example,
    ) {
        self.extent.add(unit);
        let kind = match self.kinds.get_mut(words) {
            Some(kind) => kind,
            None => self.kinds.entry(words.into()).or_insert(Kind {
                name,
                extent: Extent::default(),
                examples: Vec::new(),
            }),
        };
        let is_first_in_unit = kind.extent.add(unit);
        if !is_first_in_unit || kind.examples.len() == MAX_EXAMPLES || kind.extent.count > MAX_TRIED
        {
            return;
        }
        let example = example();
        let is_same =
            |other: &Example| other.sentence == example.sentence && other.texts == example.texts;
        if !kind.examples.iter().any(is_same) {
            kind.examples.push(example);
        }
    }
}

pub(super) struct Example {
    pub file: String,
    /// Such as `Record 5`, or nothing.
    pub unit: String,
    pub identifier: String,
    /// Such as `245 $a`.
    pub field: String,
    pub sentence: String,
    /// Each with a label, such as `before`.
    pub texts: Vec<(&'static str, Excerpt)>,
}

/// A text, or as much of it as shows a change.
#[derive(PartialEq, Eq)]
pub(super) struct Excerpt {
    pub start: String,
    pub changed: String,
    pub end: String,
}

impl Excerpt {
    pub fn new(text: &str, changed: Range<usize>) -> Self {
        let start = &text[..changed.start];
        let cut = start.char_indices().nth_back(CONTEXT_LEN);
        Self {
            start: cut.map_or(start.into(), |(at, _)| format!("…{}", &start[at..])),
            changed: shortened(&text[changed.clone()], CHANGE_LEN),
            end: shortened(&text[changed.end..], CONTEXT_LEN),
        }
    }

    pub fn plain(text: &str) -> Self {
        Self {
            start: shortened(text, CHANGE_LEN),
            changed: String::new(),
            end: String::new(),
        }
    }
}

pub(super) fn shortened(text: &str, len: usize) -> String {
    let cut = text.char_indices().nth(len);
    cut.map_or(text.into(), |(at, _)| format!("{}…", &text[..at]))
}

/// `file_number` tells the records of one file from those of the next.
pub(super) fn add_event(
    sections: &mut BTreeMap<Section, Findings>,
    file: &str,
    file_number: u64,
    event: &Event<'_>,
) {
    let unit = match (event.record(), event.line()) {
        (Some(record), _) => Unit::Record(file_number, record),
        (None, Some(line)) => Unit::Line(file_number, line),
        (None, None) => Unit::File,
    };
    let problem = event.problem();
    let (words, name) = match problem
        .repair()
        .filter(|_| problem.kind() == ProblemKind::Mended)
    {
        Some(repair) => (garbling_words(repair.garbling()), repair.garbling().name()),
        None => (kind_words(problem.kind()), problem.kind().name()),
    };
    let findings = sections.entry(Section::of(event)).or_default();
    findings.add(words, name, unit, || example(file, unit, event));
}

fn example(file: &str, unit: Unit, event: &Event<'_>) -> Example {
    let problem = event.problem();
    let texts = match problem.repair() {
        Some(repair) => [("before", repair.before()), ("after", repair.after())].into(),
        None => Vec::from_iter(event.context().map(|text| ("text", text))),
    };
    let tag = event.tag().unwrap_or_default();
    Example {
        file: file.into(),
        unit: match unit {
            Unit::Record(_, number) => format!("Record {number}"),
            Unit::Line(_, number) => format!("Line {number}"),
            Unit::File => String::new(),
        },
        identifier: event.identifier().unwrap_or_default().into(),
        field: event
            .subfield()
            .map_or(tag.to_string(), |code| format!("{tag} ${code}")),
        sentence: shortened(&problem.sentence(), 2 * CHANGE_LEN),
        texts: texts
            .into_iter()
            .map(|(label, text)| (label, Excerpt::plain(text)))
            .collect(),
    }
}

pub(super) fn kind_words(kind: ProblemKind) -> &'static str {
    use ProblemKind::*;
    match kind {
        InvalidBytes => "Characters that could not be read",
        InvalidEscape => "Switches of script that could not be read",
        Unmappable => "Characters that the new character set lacks",
        TooManyMarks => "Letters with too many accents",
        MarkWithoutBase => "Accents without a letter",
        Alternative => "Characters written as their accepted alternatives",
        Reference => "Characters written as references",
        Inferred => "Mappings that no standard states",
        StrayEscape => "Switches of script that an earlier conversion left",
        ReplacementCharacter => "Characters that an earlier conversion lost",
        ConvertedTwice => "Text that an earlier conversion garbled",
        LooksLikeUtf8 => "UTF-8 that was read as another character set",
        WrongDeclaration => "Wrongly declared character sets",
        Undeclared => "Output that cannot declare its character set",
        Implausible => "Character sets in doubt",
        Repaired => "Damaged structure",
        Padding => "Padding between records",
        NonAsciiStructure => "Special characters in tags, indicators or codes",
        UnreadableRecord => "Records too damaged to read",
        Oversize => "Records or fields that are too long",
        DamagedGzip => "Damage to a compressed file",
        Superset => "Characters from a wider character set",
        MixedCharsets => "Records or lines that mix character sets",
        Malformed => "Faults in the file’s syntax",
        Unrepresentable => "Things that the new file cannot hold",
        Garbled => "Garbled text that could be repaired",
        Irreparable => "Garbled text beyond repair",
        Deleted => "Records marked as deleted",
        AgainstSchema => "Records that MARCXML’s schema forbids",
        Settled => "Decisions from a work list",
        other => other.name(),
    }
}

pub(super) fn garbling_words(garbling: Garbling) -> &'static str {
    use Garbling::*;
    match garbling {
        Utf8AsLatin1 => "UTF-8 that had been read as Latin-1",
        Utf8AsMarc8 => "UTF-8 that had been read as MARC-8",
        Utf8AsIso5426 => "UTF-8 that had been read as ISO 5426",
        Utf8AsCodePage => "UTF-8 that had been read in a code page",
        Marc8AsLatin1 => "MARC-8 that had been read as Latin-1",
        Iso5426AsLatin1 => "ISO 5426 that had been read as Latin-1",
        CodePageAsLatin1 => "A code page that had been read as Latin-1",
        Latin1AsMarc8 => "Latin-1 that had been read as MARC-8",
        Windows1252AsLatin1 => "Windows-1252 that had been read as Latin-1",
        Escapes => "Other scripts that had been left unconverted",
        EscapesWithoutEsc => "Other scripts that had lost their switches",
        MissingReturn => "Missing switches back from another script",
        Reference => "Codes that had been left for characters",
    }
}
