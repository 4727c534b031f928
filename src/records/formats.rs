//! The list of all syntaxes and dialects. The steps of a conversion get theirs from here.

use super::{
    dialect::{
        Dialect, danmarc2::Danmarc2, intermarc::Intermarc, mab2::Mab2, marc21::Marc21,
        unimarc::Unimarc,
    },
    syntax::{Syntax, iso2709::Iso2709, mab2_diskette::Mab2Diskette, mab2_tape::Mab2Tape},
    view::{Family, Fit, Record},
};

choices! {
    /// The container of a file.
    Format {
        /// None: every byte is text.
        Text = "text",
        /// ISO 2709 with the declaration in leader/09.
        Marc21 = "marc21",
        /// ISO 2709 with the declaration in field 100.
        Unimarc = "unimarc",
        /// MAB2 with the declaration in field 030, in the tape or the diskette layout.
        Mab2 = "mab2",
        /// GEDCOM, with the declaration in `1 CHAR`.
        Gedcom = "gedcom",
        /// XML of any vocabulary, with the declaration in `encoding=`.
        Xml = "xml",
        /// ISO 2709 in INTERMARC, which declares no charset.
        Intermarc = "intermarc",
        /// ISO 2709 in danMARC2, which declares no charset and is presumed to be in `danmarc`.
        Danmarc2 = "danmarc2",
    }
}

/// Of those that fit a file, the first is taken.
static SYNTAXES: [&dyn Syntax; 3] = [&Mab2Diskette, &Mab2Tape, &Iso2709];

/// Of those that fit a record equally well, the first is taken.
static DIALECTS: [NamedDialect; 5] = [
    NamedDialect::new(Format::Intermarc, &Intermarc),
    NamedDialect::new(Format::Danmarc2, &Danmarc2),
    NamedDialect::new(Format::Marc21, &Marc21),
    NamedDialect::new(Format::Unimarc, &Unimarc),
    NamedDialect::new(Format::Mab2, &Mab2),
];

/// The dialect of each family that is presumed until a record shows another.
const USUAL: [Format; 2] = [Format::Marc21, Format::Mab2];

/// A dialect, and what users call a file in it.
#[derive(Clone, Copy)]
pub(super) struct NamedDialect {
    pub format: Format,
    pub rules: &'static dyn Dialect,
}

impl NamedDialect {
    const fn new(format: Format, rules: &'static dyn Dialect) -> Self {
        Self { format, rules }
    }

    /// The dialect of this family that the record shows itself to be in, if any.
    #[inline]
    pub fn of(record: &Record<'_>, family: Family) -> Option<Self> {
        let mut possible = None;
        for dialect in dialects_of(family) {
            match dialect.rules.fit(record) {
                Fit::Sure => return Some(dialect),
                Fit::Possible => possible = possible.or(Some(dialect)),
                Fit::No => {}
            }
        }
        possible
    }
}

fn dialects_of(family: Family) -> impl Iterator<Item = NamedDialect> {
    let all = DIALECTS.iter().copied();
    all.filter(move |dialect| dialect.rules.family() == family)
}

/// The syntax of a file of records, and the dialect to start with.
#[derive(Clone, Copy)]
pub(super) struct RecordFormat {
    pub syntax: &'static dyn Syntax,
    pub dialect: NamedDialect,
}

impl RecordFormat {
    /// `None` if a file that starts so holds no records.
    pub fn recognise(head: &[u8]) -> Option<Self> {
        let mut syntaxes = SYNTAXES.into_iter();
        let syntax = syntaxes.find(|syntax| syntax.fit(head) == Fit::Sure)?;
        let dialect =
            dialects_of(syntax.family()).find(|dialect| USUAL.contains(&dialect.format))?;
        Some(Self { syntax, dialect })
    }

    /// For a file that the caller says is in `format`. `None` if that format has no records.
    pub fn named(format: Format, head: &[u8]) -> Option<Self> {
        let dialect = *DIALECTS.iter().find(|dialect| dialect.format == format)?;
        let suits = |syntax: &&dyn Syntax| {
            syntax.family() == dialect.rules.family() && syntax.fit(head) != Fit::No
        };
        let syntax = SYNTAXES.into_iter().find(suits)?;
        Some(Self { syntax, dialect })
    }
}
