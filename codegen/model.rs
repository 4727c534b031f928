//! The rows of the mapping files, as typed values.

use std::{
    collections::{BTreeMap, BTreeSet},
    fmt::Debug,
    ops::Deref,
    rc::Rc,
};

use super::fault::Place;

/// An enum whose variants are the words that a column allows: `TopDown` is `top-down`.
pub trait Word: Copy + Debug + 'static {
    const ALL: &[Self];
}

/// Declares enums that are a [`Word`]. Where the library has an enum of the same name, the variants
/// must have the same names and order too.
macro_rules! words {
    ($($(#[$doc:meta])* $name:ident { $($variant:ident),+ })+) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $name { $($variant),+ }

        impl Word for $name {
            const ALL: &[Self] = &[$(Self::$variant),+];
        }
    )+};
}

words! {
    /// A character of its own, a mark that is stored before its letter, or the mark that some
    /// charsets have for a diaeresis that is not an umlaut.
    Kind { Char, Mark, Trema }
    /// Whether a row is read and written, only read, or only written. `Context` is for the left
    /// half of the double tilde, where it shares its code with that of the ligature.
    Direction { Both, Decode, Encode, Context }
    /// Whether the source gives the code point, gives only a name, or leaves it to our judgement.
    Basis { Stated, Named, Inferred }
    /// Where the encoder designates a set. `Short` is into G0, by ESC and the final alone.
    Slot { G0, G1, G2, G3, Short }
    /// The order in which several marks on one letter are stored.
    MarkOrder { TopDown, AsStored }
    /// Whether a mark over two letters reads as two halves, or as one character.
    DoubleMarks { Halves, Joined }
    /// When a trema is told from an umlaut by U+034F. `Merged` treats the two as one mark.
    Trema { Always, Needed, Never, Merged }
    /// How UTF-8 text spells a character in ASCII: `#165` is numbered, and `_372` is listed.
    Protypes { Numbered, Listed }
    /// What the ZDB says of a protype. `Mended` is forbidden, with its character as the fix.
    Use { Allowed, Forbidden, Mended }
}

/// All files of a folder of mappings.
pub struct Mappings {
    pub charsets: Vec<Charset>,
    pub escapes: Vec<Escape>,
    /// The files in `sets/`, by their names in lower case and without `.csv`.
    pub sets: BTreeMap<String, Set>,
    pub substitutes: Vec<Substitute>,
    pub protypes: Vec<Protype>,
    pub positions: Vec<Position>,
}

/// A file in `sets/`.
pub struct Set {
    pub rows: Vec<Code>,
    pub place: Place,
}

/// A list of names in one cell.
#[derive(Clone)]
pub struct Names {
    pub names: Vec<String>,
    pub place: Place,
}

/// A row of `charsets.csv`.
#[derive(Clone)]
pub struct Charset {
    pub label: String,
    pub place: Place,
    /// Whether another charset has taken the label.
    pub is_label_hidden: bool,
    /// The charset that it starts from, until `merge` has resolved that into `lineage`.
    pub extends: Names,
    /// The labels of the charsets that it extends, the nearest first.
    pub lineage: Vec<String>,
    /// Whether its first sets are taken over from another row.
    pub is_extension: bool,
    /// The columns in which its cell is not empty.
    pub given_columns: BTreeSet<&'static str>,
    pub aliases: Names,
    /// The sets that give the bytes their default meaning, each laid over those before it.
    pub sets: Names,
    /// The schemes in `escapes.csv` that it follows.
    pub escapes: Names,
    /// Whether it switches between designated sets by shifts, such as SO and SI.
    pub shifts: bool,
    pub seven_bit: bool,
    /// Whether `&#x20AC;` can stand for a character.
    pub references: bool,
    /// Whether `{u20AC}` can stand for a character too.
    pub brace_codes: bool,
    pub protypes: Option<Protypes>,
    pub mark_order: MarkOrder,
    pub double_marks: DoubleMarks,
    pub trema: Trema,
    /// What is written for a character that it lacks.
    pub replacement: char,
    /// A character of which a pair encloses text that does not count for sorting.
    pub non_sort_sign: Option<char>,
    pub description: String,
    pub source: String,
    /// What `@` and one byte stand for. If there are any, `@0131` names a code point as well.
    pub at_escapes: Vec<ShortEscape>,
    pub spacing_accents: Vec<SpacingAccent>,
}

/// See [`Charset::set_context`].
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct SetContext {
    shifts: bool,
    references: bool,
    non_sort_sign: Option<char>,
}

/// `@` and one byte, as `@*` for `*`.
#[derive(Clone)]
pub struct ShortEscape {
    pub byte: u8,
    pub ch: char,
}

/// A character such as `^` that stands for a mark when a letter follows it.
#[derive(Clone)]
pub struct SpacingAccent {
    pub ch: char,
    pub mark: char,
}

impl Charset {
    /// The names by which it is found.
    pub fn labels(&self) -> impl Iterator<Item = &str> {
        let label = (!self.is_label_hidden).then_some(&self.label);
        label
            .into_iter()
            .chain(&self.aliases.names)
            .map(String::as_str)
    }

    pub fn has_set(&self, name: &str) -> bool {
        self.sets.names.iter().any(|own| own == name)
    }

    pub fn has_at_escapes(&self) -> bool {
        !self.at_escapes.is_empty()
    }

    /// The columns that bear on the tables of a designated set: those of
    /// [`is_syntax`](Self::is_syntax) that go with escapes, and the non-sort sign. Charsets that
    /// agree in them share those tables.
    pub fn set_context(&self) -> SetContext {
        SetContext {
            shifts: self.shifts,
            references: self.references,
            non_sort_sign: self.non_sort_sign,
        }
    }

    /// Whether this character starts an escape sequence, a shift or a reference here, or is written
    /// as an `@` escape although it may have a byte.
    pub fn is_syntax(&self, ch: char) -> bool {
        match ch {
            '\x1B' => !self.escapes.names.is_empty(),
            '\x0E' | '\x0F' => self.shifts,
            '&' | '{' => self.references,
            _ => {
                self.at_escapes.iter().any(|escape| escape.ch == ch)
                    || self.spacing_accents.iter().any(|accent| accent.ch == ch)
            }
        }
    }
}

/// A row of `escapes.csv`: a graphic set, and the escape sequence that designates it.
pub struct Escape {
    /// The name by which a charset takes a group of these rows, such as `marc-8`.
    pub scheme: String,
    pub scheme_place: Place,
    pub sets: Names,
    /// The end of the escape sequence: `N` in `ESC ( N`.
    pub final_bytes: Vec<u8>,
    /// A second final that is read but never written, or nothing.
    pub also_read: Vec<u8>,
    pub final_place: Place,
    pub into: Slot,
    /// The set's number in UNIMARC field 100, or 0.
    pub unimarc_code: u8,
    pub name: String,
}

impl Escape {
    /// The one or two finals that are read as this set.
    pub fn finals(&self) -> impl Iterator<Item = &[u8]> {
        let both = [self.final_bytes.as_slice(), self.also_read.as_slice()];
        both.into_iter().filter(|bytes| !bytes.is_empty())
    }
}

/// A row of a file in `sets/`. It is held once, however many charsets have it.
#[derive(Clone)]
pub struct Code(Rc<CodeRow>);

impl From<CodeRow> for Code {
    fn from(row: CodeRow) -> Self {
        Self(Rc::new(row))
    }
}

impl Deref for Code {
    type Target = CodeRow;

    fn deref(&self) -> &CodeRow {
        &self.0
    }
}

/// The cells of a [`Code`].
#[derive(Clone)]
pub struct CodeRow {
    /// One byte, as in 0xC8, or three, as in 0x213021.
    pub code: u32,
    pub code_place: Place,
    /// Empty in a row that only changes the direction of an earlier set's row.
    pub text: String,
    pub text_place: Place,
    pub kind: Kind,
    pub direction: Direction,
    pub basis: Basis,
    /// Shared with the row before, if they are the same, as they are in most of EACC.
    pub words: Rc<Words>,
}

/// What a [`Code`] says in prose.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Words {
    pub name: String,
    pub note: String,
    /// Where the source document has it.
    pub place_in_source: String,
}

impl Code {
    /// This row with the direction and the note of one that has no code point.
    pub fn redirected_by(&self, row: &Self) -> Self {
        Self::from(CodeRow {
            direction: row.direction,
            words: Rc::new(Words {
                note: row.words.note.clone(),
                ..Words::clone(&self.words)
            }),
            code_place: row.code_place.clone(),
            ..CodeRow::clone(self)
        })
    }

    /// The character; for a trema, the diaeresis.
    pub fn ch(&self) -> char {
        self.text.chars().next_back().unwrap_or('\0')
    }

    /// Whether the code has three bytes.
    pub fn is_wide(&self) -> bool {
        self.code > 0xFF
    }

    /// Whether it is stored before its letter. A trema is too.
    pub fn is_mark(&self) -> bool {
        self.kind != Kind::Char
    }

    pub fn is_inferred(&self) -> bool {
        self.basis == Basis::Inferred
    }

    pub fn is_read(&self) -> bool {
        matches!(self.direction, Direction::Both | Direction::Decode)
    }

    pub fn is_written(&self) -> bool {
        self.direction != Direction::Decode
    }
}

/// A row of `rules/substitutes.csv`: the text that is written in place of a character.
pub struct Substitute {
    /// The charsets that it is for; none if it serves every target.
    pub target: Names,
    /// Coming from these, it applies even though the target has the character.
    pub sources: Names,
    pub ch: char,
    pub place: Place,
    pub text: String,
    pub text_place: Place,
    /// Whether `check --fix` may apply it.
    pub fixes: bool,
}

impl Substitute {
    pub fn serves_every_target(&self) -> bool {
        self.target.names.is_empty()
    }
}

/// A row of `rules/pica-protypes.csv`: ASCII that stands for a character, as `_372` does for `@`.
pub struct Protype {
    pub protype: String,
    pub place: Place,
    /// Empty for a prefix that leaves the next character plain.
    pub text: String,
    pub direction: Direction,
    pub basis: Basis,
    pub zdb: Use,
    pub name: String,
    pub note: String,
}

/// A row of `rules/pica-positions.csv`: a place in PICA's character window.
pub struct Position {
    pub number: u8,
    /// The character that the code must mean, if the row says so.
    pub ch: Option<char>,
    pub code: u32,
    pub place: Place,
    pub keyboard: String,
    /// What the character becomes in a search index.
    pub index: String,
    /// The same for the ZDB.
    pub zdb_index: String,
}
