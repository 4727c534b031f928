//! The public entry to the file layer.

use alloc::boxed::Box;
use std::io::{self, Read, Seek, Write};

use super::{
    file,
    formats::{Format, RecordSyntax},
    ledger::{Bookmark, Error, Event, Ledger, Observer, Summary},
    merge::Merge,
    output::Output,
    reading::Records,
    settings::{Mode, Oversize, Settings},
    syntax::OutputPart,
};
use crate::{Charset, CharsetList, Options, UTF_8, repair::Garblings};

/// What to convert a file to, and how. It can be run on any number of files.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct Conversion {
    settings: Settings,
}

impl Conversion {
    /// To this charset, from a detected one, in the container that the file turns out to have.
    pub fn new(to: &'static Charset) -> Self {
        let settings = Settings::new(to);
        Self { settings }
    }

    pub(crate) fn with_target(mut self, to: &'static Charset) -> Self {
        self.settings.target = to;
        self
    }

    /// Names the source charset, or with `None` leaves it to detection. A record that declares
    /// Unicode and is valid UTF-8 is read as that all the same.
    pub fn source(mut self, from: impl Into<Option<&'static Charset>>) -> Self {
        self.settings.source = from.into();
        self.settings.listed = None;
        self
    }

    /// Names the charsets of a file that mixes them. Each record or line is read in one of those,
    /// or as UTF-8 where its bytes prove that. No other charset is tried.
    ///
    /// A list of one, or `None`, does the same as [`source`](Self::source). Each of the two calls
    /// undoes the other.
    pub fn sources(mut self, from: impl Into<Option<CharsetList>>) -> Self {
        self.settings.set_sources(from.into());
        self
    }

    /// Names the container, or with `None` has it recognised.
    pub fn format(mut self, format: impl Into<Option<Format>>) -> Self {
        self.settings.format = format.into();
        self
    }

    /// Has MARC records written in this syntax. With `None` the output has the input's, and only
    /// its text and declarations change.
    ///
    /// ```
    /// use bibcodec::{UTF_8, records::{Conversion, Event, RecordSyntax}};
    ///
    /// let file = b"=LDR  00000nam  2200000 a 4500\n=245  00$aCaf{acute}e\n";
    /// let mut out = Vec::new();
    /// Conversion::new(&UTF_8).to_format(RecordSyntax::MarcXml).run(&file[..], &mut out, &mut |_: &Event| {})?;
    /// assert!(String::from_utf8_lossy(&out).contains(r#"<subfield code="a">Café</subfield>"#));
    /// # Ok::<(), bibcodec::records::Error>(())
    /// ```
    pub fn to_format(mut self, syntax: impl Into<Option<RecordSyntax>>) -> Self {
        self.settings.to_format = syntax.into();
        self
    }

    /// Says which part of the output the run writes, if several runs write one.
    /// [`merge`](Self::merge) also sees to it that the parts fit.
    pub fn part(mut self, part: OutputPart) -> Self {
        self.settings.part = part;
        self
    }

    /// Reads a file of records, or GEDCOM, as plain text. Unlike [`Format::Text`], this still
    /// refuses what is [not text](Error::NotText), and heeds the declaration of XML.
    pub fn ignore_records(mut self) -> Self {
        self.settings.ignores_records = true;
        self
    }

    /// Sets whether text that an earlier program garbled is [repaired](crate::repair). Each repair
    /// is a note of the kind [`Mended`](crate::ProblemKind::Mended).
    ///
    /// Plain text may be CSV, JSON, SQL or HTML, so no repair of it yields a sign of ASCII unless
    /// [`Format::Text`] is named.
    pub fn repair(mut self, repairs: bool) -> Self {
        self.settings.repairs = repairs;
        self.settings.limits.named = None;
        self
    }

    /// Repairs only these garblings, and does so on less evidence. Each of this and
    /// [`repair`](Self::repair) undoes the other.
    pub fn repair_only(mut self, garblings: impl Into<Garblings>) -> Self {
        self.settings.repairs = true;
        self.settings.limits.named = Some(garblings.into());
        self
    }

    /// Sets the rules for the text.
    pub fn options(mut self, options: Options) -> Self {
        self.settings.options = options;
        self
    }

    /// Sets what becomes of records that are too long.
    pub fn oversize(mut self, oversize: Oversize) -> Self {
        self.settings.oversize = oversize;
        self
    }

    #[cfg(feature = "account")]
    pub(crate) fn settings(&self) -> &Settings {
        &self.settings
    }

    /// Converts one file. It may be gzipped, and Unicode may have a byte-order mark or be UTF-16.
    /// Neither side needs a buffer of its own.
    ///
    /// # Errors
    ///
    /// Whatever ends the run early. Whole records, or the text, up to there are written.
    pub fn run(
        &self,
        input: impl Read,
        mut output: impl Write,
        observer: &mut impl Observer,
    ) -> Result<Summary, Error> {
        let ledger = Ledger::new(observer, &self.settings.options, self.settings.mode);
        let output = Output::new(&mut output);
        file::convert(&self.settings, None, Box::new(input), output, ledger)
    }

    /// Starts one output for several inputs.
    ///
    /// ```
    /// use bibcodec::{UTF_8, records::{Conversion, Event}};
    ///
    /// let page = br#"[{"leader":"00000nam a2200000 a 4500","fields":[{"001":"r1"}]}]"#;
    /// let mut merge = Conversion::new(&UTF_8).merge(Vec::new());
    /// for input in [&page[..], b"[]", page] {
    ///     merge.add(input, &mut |event: &Event| eprintln!("{event}"))?;
    /// }
    /// let out = String::from_utf8(merge.finish()?).unwrap();
    /// assert_eq!((out.matches('[').count(), out.matches("r1").count()), (3, 2));
    /// # Ok::<(), bibcodec::records::Error>(())
    /// ```
    pub fn merge<W: Write>(&self, output: W) -> Merge<W> {
        Merge::new(self.settings, output)
    }

    /// Reads the records of a file one by one, as this conversion would write them. See
    /// [`review`](crate::review). A [syntax](Self::to_format) for the output makes no difference.
    ///
    /// # Errors
    ///
    /// Those of [`run`](Self::run) that show at the start of a file. The iterator has the others.
    pub fn records<'a>(&self, input: impl Read + 'a) -> Result<Records<'a>, Error> {
        Records::open(&self.settings, Box::new(input))
    }

    /// The same from a record on whose place is known. A file of records that is not compressed or in
    /// UTF-16 is not read up to there. The charsets of later records, and all repairs, are then
    /// judged without what came before, and may differ from those of a whole run.
    ///
    /// # Errors
    ///
    /// Those of [`records`](Self::records).
    pub fn records_from<'a>(
        &self,
        input: impl Read + Seek + 'a,
        bookmark: Bookmark,
    ) -> Result<Records<'a>, Error> {
        Records::open_at(&self.settings, input, bookmark)
    }

    /// Finds out the container and the charsets of a file, and converts nothing.
    ///
    /// # Errors
    ///
    /// [`Error::Read`], [`Error::NotText`], or [`Error::Limit`] for an overlong line. An undecided charset is no
    /// error here, but a [`Group`](super::Group) in the summary.
    pub fn survey(&self, input: impl Read) -> Result<Summary, Error> {
        let mut survey = self.options(Options::new()).to_format(None);
        survey.settings.mode = Mode::Survey;
        // Lines are counted as garbled by mending them.
        survey.settings.repairs = true;
        survey.settings.target = &UTF_8;
        survey.run(input, io::sink(), &mut |_: &Event<'_>| {})
    }
}
