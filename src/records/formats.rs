//! The list of all syntaxes and dialects. The steps of a conversion get theirs from here.

use alloc::vec::Vec;
use std::path::Path;

use super::{
    dialect::{
        Dialect, danmarc2::Danmarc2, intermarc::Intermarc, mab2::Mab2, marc21::Marc21, pica::Pica,
        unimarc::Unimarc,
    },
    syntax::{
        Syntax,
        aleph::Aleph,
        elements::{MABXML, MARCXCHANGE, MARCXML, PICA_XML},
        has_mab2_leader,
        iso2709::Iso2709,
        mab2_diskette::Mab2Diskette,
        mab2_tape::Mab2Tape,
        marc_json::MarcJson,
        mnemonic::Mnemonic,
        pica::{PicaNormalized, PicaPlain},
    },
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
        /// MAB2 with the declaration in field 030, in the tape or the diskette layout. Named by the
        /// caller or as a dialect, it is MAB2 in any syntax.
        Mab2 = "mab2",
        /// GEDCOM, with the declaration in `1 CHAR`.
        Gedcom = "gedcom",
        /// XML of any vocabulary, with the declaration in `encoding=`.
        Xml = "xml",
        /// ISO 2709 in INTERMARC, which declares no charset.
        Intermarc = "intermarc",
        /// ISO 2709 in danMARC2, which declares no charset and is presumed to be in `danmarc`.
        Danmarc2 = "danmarc2",
        /// MARCXML or MarcXchange, also within other XML, in any dialect.
        MarcXml = "marcxml",
        /// Mnemonic text, as MarcEdit has it, in any dialect.
        Mnemonic = "mrk",
        /// MARC-in-JSON, in any dialect.
        MarcJson = "marc-json",
        /// Aleph sequential, in any dialect.
        Aleph = "aleph",
        /// ISO 2709 in any dialect. A [`Summary`](super::Summary) names the dialect instead.
        Iso2709 = "iso2709",
        /// MAB2 as MABxml, also within other XML.
        MabXml = "mabxml",
        /// PICA+ in any syntax, which declares no charset. [`Summary::format`](super::Summary::format)
        /// names the syntax instead.
        Pica = "pica",
        /// PICA+ with a line for each field, and `$` or WinIBW's `ƒ` before each subfield.
        PicaPlain = "pica-plain",
        /// PICA+ with a line for each record.
        PicaNormalized = "pica-normalized",
        /// PICA+ with the byte 1D after each record.
        PicaBinary = "pica-binary",
        /// PICA XML, also within other XML.
        PicaXml = "pica-xml",
    }

    /// A way to write records. MARC, MAB2 and PICA+ each have their own, and
    /// [`Summary::target_syntaxes`](super::Summary::target_syntaxes) says which suit a file.
    RecordSyntax {
        /// With a directory, as in `.mrc` files.
        Iso2709 = "iso2709",
        /// XML in the namespace of MARC 21.
        MarcXml = "marcxml",
        /// XML in the namespace of ISO 25577, which is meant for every dialect.
        MarcXchange = "marcxchange",
        /// Mnemonic text, as MarcEdit has it.
        Mnemonic = "mrk",
        /// MARC-in-JSON, one record to a line.
        MarcJson = "marc-json",
        /// Aleph sequential.
        Aleph = "aleph",
        /// MARC-in-JSON as one array, which is what pymarc reads. It has one record to a line.
        MarcJsonArray = "marc-json-array",
        /// MAB2 as XML.
        MabXml = "mabxml",
        /// MAB2 with a leader and terminators.
        Mab2Tape = "mab2-tape",
        /// PICA+ with a line for each field, and `$` before each subfield.
        PicaPlain = "pica-plain",
        /// PICA+ with a line for each record.
        PicaNormalized = "pica-normalized",
        /// PICA+ as XML.
        PicaXml = "pica-xml",
    }
}

impl RecordSyntax {
    /// The syntax of MARC that a file's name suggests, such as `MarcXml` for `books.xml.gz`.
    pub fn for_path(path: &Path) -> Option<Self> {
        Self::all_for_path(path)
            .find(|&syntax| NamedSyntax::of(syntax).rules.family() == Family::Marc)
    }

    /// The syntaxes of any family whose files are named like this one, the likeliest first.
    pub(crate) fn all_for_path(path: &Path) -> impl Iterator<Item = Self> {
        let name = path.file_name().unwrap_or_default();
        let name = name.to_string_lossy().to_ascii_lowercase();
        let name = name.strip_suffix(".gz").unwrap_or(&name);
        let extension = name.rsplit_once('.').map_or("", |(_, extension)| extension);
        let extension = extension.to_owned();
        SYNTAXES
            .iter()
            .filter(move |syntax| syntax.extensions.contains(&extension.as_str()))
            .filter_map(|syntax| syntax.name)
    }

    /// The extension that its files usually have, without the dot.
    pub fn extension(self) -> &'static str {
        NamedSyntax::of(self).extensions[0]
    }
}

/// Of those that fit a file, the first is taken.
static SYNTAXES: [NamedSyntax; 14] = [
    NamedSyntax::new(&PICA_XML, RecordSyntax::PicaXml, &["xml"]).read_as(Format::PicaXml),
    NamedSyntax::new(&MABXML, RecordSyntax::MabXml, &["xml"]).read_as(Format::MabXml),
    NamedSyntax::new(&MARCXML, RecordSyntax::MarcXml, &["xml", "marcxml"]).read_as(Format::MarcXml),
    NamedSyntax::new(&MARCXCHANGE, RecordSyntax::MarcXchange, &["xml"]).read_as(Format::MarcXml),
    NamedSyntax::new(
        &MarcJson::Lines,
        RecordSyntax::MarcJson,
        &["jsonl", "json", "ndjson"],
    )
    .read_as(Format::MarcJson),
    NamedSyntax::new(&MarcJson::Array, RecordSyntax::MarcJsonArray, &["json"])
        .read_as(Format::MarcJson),
    NamedSyntax::new(&Mnemonic, RecordSyntax::Mnemonic, &["mrk", "mrk8"]).read_as(Format::Mnemonic),
    NamedSyntax::new(&Aleph, RecordSyntax::Aleph, &["seq", "aleph"]).read_as(Format::Aleph),
    NamedSyntax::new(
        &PicaNormalized::Lines,
        RecordSyntax::PicaNormalized,
        &["dat"],
    )
    .read_as(Format::PicaNormalized),
    NamedSyntax::unnamed(&PicaNormalized::Binary).read_as(Format::PicaBinary),
    NamedSyntax::new(&PicaPlain, RecordSyntax::PicaPlain, &["pica"]).read_as(Format::PicaPlain),
    NamedSyntax::unnamed(&Mab2Diskette),
    NamedSyntax::new(&Mab2Tape, RecordSyntax::Mab2Tape, &["mab"]),
    NamedSyntax::new(&Iso2709, RecordSyntax::Iso2709, &["mrc", "marc", "iso"]),
];

/// Of those that fit a record equally well, the first is taken.
static DIALECTS: [NamedDialect; 7] = [
    NamedDialect::new(Format::Mab2, Family::Marc, &Mab2),
    NamedDialect::new(Format::Intermarc, Family::Marc, &Intermarc),
    NamedDialect::new(Format::Danmarc2, Family::Marc, &Danmarc2),
    NamedDialect::new(Format::Marc21, Family::Marc, &Marc21),
    NamedDialect::new(Format::Unimarc, Family::Marc, &Unimarc),
    NamedDialect::new(Format::Mab2, Family::Mab2, &Mab2),
    NamedDialect::new(Format::Pica, Family::Pica, &Pica),
];

/// The dialect that is presumed until a record shows another.
fn usual_dialect(family: Family) -> Format {
    match family {
        Family::Marc => Format::Marc21,
        Family::Mab2 => Format::Mab2,
        Family::Pica => Format::Pica,
    }
}

impl Format {
    /// The tags of the fields that may name a record of this dialect, the likeliest first. After the
    /// title come the headings of authority records.
    pub(super) fn title_tags(self) -> &'static [&'static str] {
        match self {
            Self::Unimarc => &["200", "210", "215", "220", "230", "250"],
            Self::Mab2 => &["331", "310", "089", "800"],
            Self::Pica => &[
                "021A", "021B", "022A", "028A", "029A", "030A", "041A", "065A",
            ],
            Self::Gedcom => &["NAME", "TITL"],
            Self::Text | Self::Xml => &[],
            _ => &["245", "100", "110", "111", "130", "150", "151", "155"],
        }
    }

    /// Whether its files are XML.
    pub(crate) fn is_xml(self) -> bool {
        matches!(
            self,
            Self::Xml | Self::MarcXml | Self::MabXml | Self::PicaXml
        )
    }
}

/// A syntax, and what users call it.
#[derive(Clone, Copy)]
pub(super) struct NamedSyntax {
    pub rules: &'static dyn Syntax,
    /// `None` if it is only written in place.
    pub name: Option<RecordSyntax>,
    /// `None` if its files go by the name of their dialect.
    pub format: Option<Format>,
    extensions: &'static [&'static str],
}

impl NamedSyntax {
    const fn unnamed(rules: &'static dyn Syntax) -> Self {
        Self {
            rules,
            name: None,
            format: None,
            extensions: &[],
        }
    }

    const fn new(
        rules: &'static dyn Syntax,
        name: RecordSyntax,
        extensions: &'static [&'static str],
    ) -> Self {
        Self {
            name: Some(name),
            extensions,
            ..Self::unnamed(rules)
        }
    }

    const fn read_as(self, format: Format) -> Self {
        Self {
            format: Some(format),
            ..self
        }
    }

    pub fn is_read_like(&self, other: &Self) -> bool {
        self.format == other.format
            && self.name_as_read() == other.name_as_read()
            && self.rules.seam() == other.rules.seam()
    }

    /// Whether the records of both can be written in one syntax.
    pub fn shares_target_with(&self, other: &Self) -> bool {
        self.rules.family() == other.rules.family()
    }

    /// The name that it has as an input. Syntaxes that are read alike have that of the first.
    pub fn name_as_read(&self) -> Option<RecordSyntax> {
        let is_read_alike = |other: &&Self| self.format.is_some() && other.format == self.format;
        SYNTAXES
            .iter()
            .find(is_read_alike)
            .map_or(self.name, |first| first.name)
    }

    pub fn of(name: RecordSyntax) -> Self {
        let [others @ .., last] = SYNTAXES;
        others
            .into_iter()
            .find(|syntax| syntax.name == Some(name))
            .unwrap_or(last)
    }
}

/// A dialect, and what users call a file in it.
#[derive(Clone, Copy)]
pub(super) struct NamedDialect {
    pub format: Format,
    pub family: Family,
    pub rules: &'static dyn Dialect,
}

impl NamedDialect {
    const fn new(format: Format, family: Family, rules: &'static dyn Dialect) -> Self {
        Self {
            format,
            family,
            rules,
        }
    }

    /// The dialect that MarcXchange's attribute `format` names, such as `MARC21` or `danMARC2`.
    pub fn named(name: &str, family: Family) -> Option<Self> {
        let name = name.replace([' ', '-'], "").to_ascii_lowercase();
        dialects_of(family).find(|dialect| name.starts_with(dialect.format.name()))
    }

    /// The dialect of this family that the record shows itself to be in, if any.
    #[inline]
    pub fn of(record: &Record<'_>, family: Family) -> Option<Self> {
        let mut possible = None;
        for dialect in dialects_of(family) {
            match dialect.rules.fit(record) {
                Fit::Sure => return Some(dialect),
                Fit::Possible => possible = possible.or(Some(dialect)),
                Fit::Empty | Fit::No => {}
            }
        }
        possible
    }
}

fn dialects_of(family: Family) -> impl Iterator<Item = NamedDialect> {
    let all = DIALECTS.iter().copied();
    all.filter(move |dialect| dialect.family == family)
}

/// The syntax of a file of records, and the dialect to start with.
#[derive(Clone, Copy)]
pub(super) struct RecordFormat {
    pub syntax: NamedSyntax,
    pub dialect: NamedDialect,
    /// Whether the caller has named the dialect, or its family has no other.
    pub is_dialect_fixed: bool,
}

impl RecordFormat {
    /// `None` if a file that starts so holds no records.
    pub fn recognise(head: &[u8]) -> Option<Self> {
        let mut syntaxes = SYNTAXES.into_iter();
        Self::in_usual_dialect(syntaxes.find(|syntax| syntax.rules.fit(head) == Fit::Sure)?)
    }

    /// For a list that could hold records of this family and has none, such as `[]`.
    pub fn recognise_empty(head: &[u8], family: Family) -> Option<Self> {
        let suits = |syntax: &NamedSyntax| {
            syntax.rules.family() == family && syntax.rules.fit(head) == Fit::Empty
        };
        Self::in_usual_dialect(SYNTAXES.into_iter().find(suits)?)
    }

    pub fn in_usual_dialect(syntax: NamedSyntax) -> Option<Self> {
        let family = syntax.rules.family();
        let dialect =
            dialects_of(family).find(|dialect| dialect.format == usual_dialect(family))?;
        Some(Self {
            syntax,
            dialect,
            is_dialect_fixed: dialects_of(dialect.family).count() == 1,
        })
    }

    /// For a file that the caller says is in `format`. `None` if that format has no records.
    pub fn named(format: Format, head: &[u8]) -> Option<Self> {
        if format == Format::Iso2709 {
            return Self::in_usual_dialect(NamedSyntax::of(RecordSyntax::Iso2709));
        }
        let mut read_so = SYNTAXES
            .into_iter()
            .filter(|syntax| syntax.format == Some(format));
        let fitting = read_so
            .clone()
            .find(|syntax| syntax.rules.fit(head) != Fit::No);
        if let Some(syntax) = fitting.or(read_so.next()) {
            return Self::in_usual_dialect(syntax);
        }
        let in_syntax = |syntax: NamedSyntax| {
            let mut dialects = dialects_of(syntax.rules.family());
            let format = Self {
                syntax,
                dialect: dialects.find(|dialect| dialect.format == format)?,
                is_dialect_fixed: true,
            };
            Some((syntax.rules.fit(head), format))
        };
        // Of those that fit equally well, the last is the greatest.
        let candidates = SYNTAXES.into_iter().rev().filter_map(in_syntax);
        let possible = candidates.filter(|(fit, _)| *fit != Fit::No);
        possible.max_by_key(|(fit, _)| *fit).map(|(_, best)| best)
    }

    /// The syntaxes that its records can be written in.
    pub fn target_syntaxes(&self) -> Vec<RecordSyntax> {
        let suits = |family: Family| {
            family == self.dialect.family || usual_dialect(family) == self.dialect.format
        };
        let of_family = SYNTAXES
            .iter()
            .filter(|syntax| suits(syntax.rules.family()));
        let mut names: Vec<_> = of_family.filter_map(|syntax| syntax.name).collect();
        names.sort();
        names
    }

    /// The same in the dialect that the start of the file suggests. Only MAB2 shows without
    /// reading a record, by its leader.
    pub fn with_dialect_of(self, head: &[u8]) -> Self {
        let mab2 = dialects_of(self.dialect.family).find(|dialect| dialect.format == Format::Mab2);
        match mab2 {
            Some(dialect) if !self.is_dialect_fixed && has_mab2_leader(head) => {
                Self { dialect, ..self }
            }
            _ => self,
        }
    }

    /// What users call the file.
    pub fn name(&self) -> Format {
        self.syntax.format.unwrap_or(self.dialect.format)
    }
}
