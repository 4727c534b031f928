//! Holds whole files against the ZDB's rules.
//!
//! A check is a conversion to UTF-8. In a file of records, an editor checks each subfield and has
//! it replaced by the fixed text, so the structure is never looked at and is written as in any
//! conversion. Any other file is checked as one text, on its way from the conversion to the output.

use alloc::{boxed::Box, string::String, vec::Vec};
use core::{
    cell::{Cell, RefCell},
    fmt,
};
use std::io::{self, Read, Write};

use super::{
    dialect::Content,
    file,
    formats::Format,
    ledger::{
        Editor, Error, Event, Ledger, Observer, Place, PlacedFinding, ShownSubfield, Summary,
    },
    output::Output,
    pipeline::{Joint, Tail},
    settings::{Oversize, Settings},
};
use crate::{
    CharsetList, MAB_DISKETTE, ProblemKind, UTF_8,
    rules::{Checker, Finding, FindingKind},
};

/// Gets the findings of a [`Check`], beside the problems of reading the file.
pub trait CheckObserver: Observer {
    /// Takes a finding.
    ///
    /// # Errors
    ///
    /// An error ends the run with [`Error::Write`].
    fn finding(&mut self, finding: &PlacedFinding<'_>) -> io::Result<()>;
}

/// How to check files against the ZDB's rules. In records, only the text of the fields is checked.
///
/// ```
/// use std::io;
/// use bibcodec::records::{Check, CheckObserver, Event, Observer, PlacedFinding};
///
/// struct Lines(Vec<String>);
///
/// impl Observer for Lines {
///     fn event(&mut self, event: &Event) -> io::Result<()> {
///         Ok(self.0.push(event.to_string()))
///     }
/// }
///
/// impl CheckObserver for Lines {
///     fn finding(&mut self, finding: &PlacedFinding) -> io::Result<()> {
///         Ok(self.0.push(finding.to_string()))
///     }
/// }
///
/// let file = "=LDR  00000nam a2200000 a 4500\n=001  r1\n=245  00$aŒuvres\n";
/// let mut lines = Lines(Vec::new());
/// Check::new().run(file.as_bytes(), &mut lines)?;
/// assert!(lines.0[0].starts_with("3:11: record 1 (r1), 245 $a, \"Œ\""));
/// # Ok::<(), bibcodec::records::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct Check {
    settings: Settings,
}

impl Default for Check {
    fn default() -> Self {
        Self::new()
    }
}

impl Check {
    /// For a file whose container and charsets are to be found out.
    pub fn new() -> Self {
        let settings = Settings {
            reads_only_records: true,
            ..Settings::new(&UTF_8)
        };
        Self { settings }
    }

    /// Names the charsets, as [`Conversion::sources`](super::Conversion::sources) does.
    pub fn sources(mut self, from: impl Into<Option<CharsetList>>) -> Self {
        self.settings.set_sources(from.into());
        self
    }

    /// Names the container, or with `None` has it recognised. GEDCOM is checked as plain text.
    pub fn format(mut self, format: impl Into<Option<Format>>) -> Self {
        self.settings.format = format.into();
        self
    }

    /// Checks one file, and writes nothing.
    ///
    /// # Errors
    ///
    /// Those of [`Conversion::run`](super::Conversion::run).
    pub fn run(
        &self,
        input: impl Read,
        observer: &mut impl CheckObserver,
    ) -> Result<Summary, Error> {
        // Nothing is written, so no record is too long for that.
        let settings = Settings {
            oversize: Oversize::Allow,
            ..self.settings
        };
        check_file(&settings, None, Box::new(input), None, observer)
    }

    /// Checks one file, and writes it as UTF-8, fixed where the ZDB's table says how. Records keep
    /// their syntax, and get true lengths and declarations.
    ///
    /// # Errors
    ///
    /// Those of [`Conversion::run`](super::Conversion::run).
    pub fn fix(
        &self,
        input: impl Read,
        mut output: impl Write,
        observer: &mut impl CheckObserver,
    ) -> Result<Summary, Error> {
        check_file(
            &self.settings,
            None,
            Box::new(input),
            Some(&mut output),
            observer,
        )
    }

    /// Starts one fixed output for several inputs, which join as in a [`Merge`](super::Merge).
    pub fn merge<W: Write>(&self, output: W) -> FixedMerge<W> {
        FixedMerge {
            settings: self.settings,
            joint: Joint::default(),
            output,
        }
    }
}

/// One fixed output for several inputs, from [`Check::merge`].
#[must_use = "the output is complete only after `finish`"]
pub struct FixedMerge<W> {
    settings: Settings,
    joint: Joint,
    output: W,
}

impl<W: Write> FixedMerge<W> {
    /// Checks and fixes the next input.
    ///
    /// # Errors
    ///
    /// Those of [`Merge::add`](super::Merge::add).
    pub fn add(
        &mut self,
        input: impl Read,
        observer: &mut impl CheckObserver,
    ) -> Result<Summary, Error> {
        let joint = Some(&mut self.joint);
        check_file(
            &self.settings,
            joint,
            Box::new(input),
            Some(&mut self.output),
            observer,
        )
    }

    /// Writes the end of the output, and returns that.
    ///
    /// # Errors
    ///
    /// [`Error::Write`].
    pub fn finish(mut self) -> Result<W, Error> {
        let mut end = Vec::new();
        if let Some((syntax, style)) = self.joint.records {
            syntax.rules.writer(style).end_file(&mut end);
        }
        let written = self
            .output
            .write_all(&end)
            .and_then(|()| self.output.flush());
        written.map_err(Error::Write)?;
        Ok(self.output)
    }
}

impl<W> fmt::Debug for FixedMerge<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FixedMerge").finish_non_exhaustive()
    }
}

/// Without an `output`, nothing is fixed.
fn check_file(
    settings: &Settings,
    mut joint: Option<&mut Joint>,
    input: Box<dyn Read + '_>,
    output: Option<&mut dyn Write>,
    observer: &mut dyn CheckObserver,
) -> Result<Summary, Error> {
    let run = Run {
        observer: RefCell::new(observer),
        fixes: output.is_some(),
        has_records: Cell::new(false),
    };
    let mut text = TextCheck {
        run: &run,
        checker: settings.source.map(Checker::for_source).unwrap_or_default(),
        fixed: String::new(),
        output: output.map(|output| output as &mut dyn Write),
        tail: joint
            .as_ref()
            .map(|joint| joint.tail.clone())
            .unwrap_or_default(),
    };
    let mut records = RecordCheck(&run);
    let ledger = Ledger::new(&mut records, &settings.options, settings.mode);
    let converted = Output::new(&mut text);
    let result = file::convert(settings, joint.as_deref_mut(), input, converted, ledger)
        .and_then(|summary| text.finish().map(|()| summary).map_err(Error::Write));
    if let Some(joint) = joint {
        joint.tail = text.tail;
    }
    result
}

/// What the two ways of checking share.
struct Run<'a> {
    observer: RefCell<&'a mut dyn CheckObserver>,
    fixes: bool,
    /// Whether the file has turned out to hold records.
    has_records: Cell<bool>,
}

impl Run<'_> {
    /// Hands a finding on, unless the observer has failed, which `result` remembers.
    fn report(
        &self,
        finding: &Finding,
        subfield: Option<&ShownSubfield<'_>>,
        result: &mut io::Result<()>,
    ) {
        let placed = PlacedFinding {
            finding,
            place: subfield.map_or(Place::default(), |subfield| Place {
                charset: Some(subfield.charset),
                ..subfield.place
            }),
            offset: subfield.map(|subfield| subfield.offset),
            is_mended: self.fixes && finding.is_fixed(),
        };
        if result.is_ok() {
            *result = self.observer.borrow_mut().finding(&placed);
        }
    }
}

/// Checks subfields, and passes the problems of the conversion on.
struct RecordCheck<'a, 'observer>(&'a Run<'observer>);

impl Observer for RecordCheck<'_, '_> {
    fn event(&mut self, event: &Event<'_>) -> io::Result<()> {
        let problem = event.problem();
        let is_about_output = !problem.is_loss()
            && matches!(
                problem.kind(),
                ProblemKind::Undeclared | ProblemKind::Oversize
            );
        if is_about_output && !self.0.fixes {
            return Ok(());
        }
        self.0.observer.borrow_mut().event(event)
    }

    fn rejected(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.0.observer.borrow_mut().rejected(bytes)
    }

    fn editor(&mut self) -> Option<&mut dyn Editor> {
        Some(self)
    }
}

impl Editor for RecordCheck<'_, '_> {
    fn start_records(&mut self) {
        self.0.has_records.set(true);
    }

    fn subfield(&mut self, subfield: &ShownSubfield<'_>) -> io::Result<Option<String>> {
        // A fix could move the positions after it, or break the link.
        let is_coded = subfield.holds_declaration
            || matches!(subfield.content, Content::Fixed | Content::Link);
        let cursor = subfield.cursor;
        let mut result = Ok(());
        let report = |mut finding: Finding| {
            if is_coded && finding.kind() == FindingKind::ForbiddenProtype {
                return;
            }
            if is_coded {
                finding.leave_unfixed();
            }
            finding.count_from(cursor.line(), cursor.column());
            self.0.report(&finding, Some(subfield), &mut result);
        };
        let is_sign = |ch| is_sign(ch, subfield);
        let fixed =
            Checker::for_source(subfield.charset).check_subfield(subfield.text, is_sign, report);
        result.map(|()| fixed.filter(|_| self.0.fixes && !is_coded))
    }
}

/// Whether a character within a subfield belongs to the structure, and is no text.
fn is_sign(ch: char, subfield: &ShownSubfield<'_>) -> bool {
    // MAB2 keeps the diskette's non-sort sign when it is converted to Unicode.
    let is_mab2 = subfield.dialect == Some(Format::Mab2);
    let non_sort_sign = if is_mab2 {
        MAB_DISKETTE.non_sort_sign
    } else {
        subfield.charset.non_sort_sign
    };
    [subfield.separator, non_sort_sign].contains(&Some(ch))
}

/// Takes the output of the conversion, and checks it unless it is records.
struct TextCheck<'a, 'observer> {
    run: &'a Run<'observer>,
    checker: Checker,
    /// The fixed text of the latest piece.
    fixed: String,
    output: Option<&'a mut dyn Write>,
    tail: Tail,
}

impl TextCheck<'_, '_> {
    fn check(&mut self, text: &str, is_last: bool) -> io::Result<()> {
        let mut result = Ok(());
        let report = |finding| self.run.report(&finding, None, &mut result);
        self.fixed.clear();
        self.checker.check(text, is_last, &mut self.fixed, report);
        result?;
        pass_on(self.fixed.as_bytes(), &mut self.output, &mut self.tail)
    }

    fn finish(&mut self) -> io::Result<()> {
        self.check("", true)?;
        self.flush()
    }
}

fn pass_on(bytes: &[u8], output: &mut Option<&mut dyn Write>, tail: &mut Tail) -> io::Result<()> {
    let Some(output) = output else {
        return Ok(());
    };
    tail.follow(bytes);
    output.write_all(bytes)
}

impl Write for TextCheck<'_, '_> {
    /// A conversion writes whole characters.
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.run.has_records.get() {
            pass_on(bytes, &mut self.output, &mut self.tail)?;
        } else {
            self.check(str::from_utf8(bytes).map_err(io::Error::other)?, false)?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.as_mut().map_or(Ok(()), |output| output.flush())
    }
}
