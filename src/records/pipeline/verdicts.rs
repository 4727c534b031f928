//! From detection's verdict to the charset that is used, for records, text, GEDCOM and XML alike.
//!
//! A short unit amid legacy text may be well-formed UTF-8 by chance. It is in doubt if it reads better
//! as UTF-8, and after a line that is surely UTF-8 it is read so too. UTF-8 whose end is cut off stays
//! UTF-8, with a loss. Doubt about a whole text is one loss, with no line.

use alloc::{format, vec::Vec};

use crate::{
    Action, Charset, Problem, ProblemKind, SIERRA, UTF_8,
    detect::{self, Evidence, Reading, Utf8Share, Verdict},
    records::ledger::{Error, Ledger, Place, Readings},
};

/// The verdict if the caller has named a charset. That is used, except on well-formed UTF-8 that is
/// declared as such.
#[inline]
pub(super) fn given(
    given: &'static Charset,
    declared: Option<&'static Charset>,
    is_utf8: impl FnOnce() -> bool,
) -> Verdict {
    if declared == Some(&UTF_8) && !given.codec.has_protypes() && is_utf8() {
        Verdict::new(&UTF_8, Evidence::Declaration)
    } else {
        Verdict::new(given, Evidence::Given)
    }
}

/// What a verdict is about: a record, or the sample of a file without records.
pub(super) struct Subject<'a> {
    pub declared: Option<&'static Charset>,
    /// The text, to hold a charset against that the caller named.
    pub text: &'a [u8],
    /// Where the record, or the first byte in question, stands in the file.
    pub offset: u64,
}

/// Reports what is odd about a verdict, and returns the charset to read in.
#[inline]
pub(super) fn accept<'p>(
    verdict: &Verdict,
    subject: &Subject<'_>,
    ledger: &mut Ledger<'_>,
    place: impl Fn() -> Place<'p>,
) -> Result<&'static Charset, Error> {
    let Some(charset) = verdict.charset else {
        return Err(Error::Undecided {
            record: place().record,
            offset: subject.offset,
            candidates: verdict.candidates.clone(),
            readings: verdict.readings.clone(),
        });
    };
    let problem = match (verdict.evidence, subject.declared) {
        (Evidence::Doubtful, _) => doubt(verdict.stray.unwrap_or(charset), verdict),
        (Evidence::Given, _) if looks_like_utf8(charset, subject.text) => read_as_asked(charset),
        (Evidence::Given, _) => return Ok(charset),
        (_, Some(declared)) if !is_declared(charset, declared) => {
            wrong_declaration(charset, declared)
        }
        _ => return Ok(charset),
    };
    let place = Place {
        charset: Some(charset),
        readings: if problem.is_loss() {
            &verdict.readings
        } else {
            &[]
        },
        ..place()
    };
    ledger.report(problem, subject.offset, place)?;
    Ok(charset)
}

/// A charset from the user's mappings has no code of its own, and goes by the one that it extends.
#[inline]
fn is_declared(charset: &'static Charset, declared: &Charset) -> bool {
    charset == declared || charset != &SIERRA && charset.declared_as() == declared
}

/// The loss of reading a text in `charset`, though the verdict is doubtful.
#[cold]
fn doubt(charset: &Charset, verdict: &Verdict) -> Problem {
    let cause = if verdict.is_implausible {
        format!("the text makes no sense as {charset}, nor in any other charset that was tried")
    } else {
        format!("cannot tell the charset; read as {charset}")
    };
    let detail = format!("{cause}; candidates: {}", Readings(&verdict.readings));
    Problem::new(ProblemKind::Implausible, Action::Doubted, 0).with_detail(detail)
}

#[cold]
fn wrong_declaration(charset: &Charset, declared: &Charset) -> Problem {
    let finding = if charset == &SIERRA {
        "has brace codes such as {u0142}".into()
    } else {
        format!("the bytes are {charset}")
    };
    let detail = format!("declares {declared}, but {finding}; read as {charset}");
    Problem::note(ProblemKind::WrongDeclaration, 0).with_detail(detail)
}

/// Whether the caller has named a legacy charset for well-formed UTF-8.
fn looks_like_utf8(given: &Charset, text: &[u8]) -> bool {
    !given.is_unicode() && !given.codec.has_protypes() && detect::is_multi_byte_utf8(text)
}

#[cold]
fn read_as_asked(given: &Charset) -> Problem {
    let detail = format!("the text is well-formed UTF-8, but is read as {given}, as asked");
    Problem::note(ProblemKind::LooksLikeUtf8, 0).with_detail(detail)
}

/// A text that can have a charset of its own.
#[derive(Clone, Copy)]
pub(crate) enum Unit {
    Subfield,
    Line,
    /// A run of XML's character data.
    XmlText,
}

/// A unit that is read in another charset than what surrounds it, or that is in doubt.
pub(crate) struct Exception {
    pub charset: &'static Charset,
    pub problem: Problem,
    /// Those of a doubt.
    pub readings: Vec<Reading>,
}

impl Exception {
    /// For a unit that is surely in `charset`, amid text that is in `usual`.
    #[cold]
    pub(super) fn other_charset(unit: Unit, charset: &'static Charset, usual: &Charset) -> Self {
        let (part, whole) = match unit {
            Unit::Subfield => ("field", "record"),
            Unit::Line => ("line", "file"),
            Unit::XmlText => ("text", "file"),
        };
        let detail = format!("this {part} is {charset} in a {whole} of {usual}; read as {charset}");
        let problem = Problem::note(ProblemKind::MixedCharsets, 0).with_detail(detail);
        Self {
            charset,
            problem,
            readings: Vec::new(),
        }
    }

    /// For a unit that is read in `charset`, though the verdict is doubtful.
    #[cold]
    pub(super) fn in_doubt(charset: &'static Charset, verdict: &Verdict) -> Self {
        Self {
            charset,
            problem: doubt(charset, verdict),
            readings: verdict.readings.clone(),
        }
    }

    /// Reports it, for a unit at `offset` in the file.
    pub fn report(
        self,
        offset: u64,
        place: Place<'_>,
        ledger: &mut Ledger<'_>,
    ) -> Result<(), Error> {
        let place = Place {
            charset: Some(self.charset),
            readings: &self.readings,
            ..place
        };
        ledger.report(self.problem, offset, place)
    }

    #[cold]
    fn partly_utf8(usual: &'static Charset) -> Self {
        let detail = format!("the text is partly UTF-8; read as {usual}, which garbles that part");
        let problem = Problem::new(ProblemKind::MixedCharsets, Action::Doubted, 0);
        Self {
            charset: usual,
            problem: problem.with_detail(detail),
            readings: Vec::new(),
        }
    }

    #[cold]
    fn perhaps_utf8(text: &[u8], usual: &'static Charset) -> Self {
        Self::in_doubt(usual, &detect::in_doubt_with_utf8(text, usual))
    }
}

/// Finds out whether a unit amid text in `usual` is UTF-8, wholly or in part.
#[inline]
pub(super) fn stray_utf8(text: &[u8], usual: &'static Charset, unit: Unit) -> Option<Exception> {
    if usual == &UTF_8 {
        return None;
    }
    match detect::utf8_share(text, usual) {
        Utf8Share::None | Utf8Share::Possibly => None,
        Utf8Share::Probably => Some(Exception::perhaps_utf8(text, usual)),
        Utf8Share::All => Some(Exception::other_charset(unit, &UTF_8, usual)),
        Utf8Share::Part => Some(Exception::partly_utf8(usual)),
    }
}

/// Like [`stray_utf8`], where other units of the file are surely UTF-8. That leaves less to chance.
pub(super) fn further_utf8(text: &[u8], usual: &'static Charset, unit: Unit) -> Option<Exception> {
    match detect::utf8_share(text, usual) {
        Utf8Share::None => None,
        Utf8Share::Possibly => Some(Exception::perhaps_utf8(text, usual)),
        Utf8Share::Probably | Utf8Share::All => Some(Exception::other_charset(unit, &UTF_8, usual)),
        Utf8Share::Part => Some(Exception::partly_utf8(usual)),
    }
}

/// Finds out whether a unit amid UTF-8 is in `legacy`. Damaged UTF-8 stays UTF-8, and its invalid
/// bytes are reported as such.
pub(super) fn stray_legacy(text: &[u8], legacy: &'static Charset, unit: Unit) -> Option<Exception> {
    let is_legacy = !detect::is_utf8(text) && detect::utf8_share(text, legacy) != Utf8Share::Part;
    is_legacy.then(|| Exception::other_charset(unit, legacy, &UTF_8))
}
