//! From detection's verdict to the charset that is used, for records, GEDCOM and text alike.

use alloc::format;

use super::{
    job::{Mode, Settings},
    ledger::{Error, Ledger, Place, Readings},
};
use crate::{
    Action, Charset, Problem, ProblemKind, SIERRA, UTF_8,
    detect::{self, Evidence, Verdict},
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

/// A verdict, and what it is about.
pub(super) struct Finding<'a> {
    pub verdict: Verdict,
    pub declared: Option<&'static Charset>,
    /// The text, to hold a charset against that the caller named.
    pub sample: &'a [u8],
    /// Where the record, or the first byte in question, stands in the file.
    pub offset: u64,
}

/// Counts a verdict, reports what is odd about it, and returns the charset to read in. In a
/// survey there is none.
#[inline]
pub(super) fn accept<'p>(
    settings: &Settings,
    ledger: &mut Ledger<'_>,
    finding: Finding<'_>,
    place: impl Fn() -> Place<'p>,
) -> Result<Option<&'static Charset>, Error> {
    ledger.count_verdict(finding.declared, &finding.verdict);
    if settings.mode == Mode::Survey {
        return Ok(None);
    }
    let Some(charset) = finding.verdict.charset else {
        return Err(Error::Undecided {
            record: place().record,
            offset: finding.offset,
            candidates: finding.verdict.candidates,
            readings: finding.verdict.readings,
        });
    };
    let problem = match finding.verdict.evidence {
        Evidence::Doubtful => Some(doubt(charset, &finding.verdict)),
        Evidence::Given => looks_like_utf8(charset, finding.sample),
        _ => wrong_declaration(charset, finding.declared),
    };
    if let Some(problem) = problem {
        let place = Place {
            charset: Some(charset),
            ..place()
        };
        ledger.report(problem, finding.offset, place)?;
    }
    Ok(Some(charset))
}

/// The loss of reading a text in `charset`, though the verdict is doubtful.
#[cold]
pub(super) fn doubt(charset: &Charset, verdict: &Verdict) -> Problem {
    let cause = if verdict.is_implausible {
        format!("the text makes no sense as {charset}, nor in any other charset that was tried")
    } else {
        format!("cannot tell the charset; read as {charset}")
    };
    let detail = format!("{cause}; candidates: {}", Readings(&verdict.readings));
    Problem::new(ProblemKind::Implausible, Action::Doubted, 0).with_detail(detail)
}

/// The loss of reading a text in `charset`, though some of its words are UTF-8.
#[cold]
pub(super) fn partly_utf8(charset: &Charset) -> Problem {
    let detail = format!("the text is partly UTF-8; read as {charset}, which garbles that part");
    Problem::new(ProblemKind::MixedCharsets, Action::Doubted, 0).with_detail(detail)
}

#[inline]
fn wrong_declaration(charset: &Charset, declared: Option<&Charset>) -> Option<Problem> {
    let declared = declared.filter(|&declared| declared != charset)?;
    let finding = if charset == &SIERRA {
        "has brace codes such as {u0142}".into()
    } else {
        format!("the bytes are {charset}")
    };
    let detail = format!("declares {declared}, but {finding}; read as {charset}");
    Some(Problem::note(ProblemKind::WrongDeclaration, 0).with_detail(detail))
}

/// The note on well-formed UTF-8 that the caller says is in a legacy charset.
pub(super) fn looks_like_utf8(given: &Charset, sample: &[u8]) -> Option<Problem> {
    if given.is_unicode() || given.codec.has_protypes() || !detect::is_multi_byte_utf8(sample) {
        return None;
    }
    let detail = format!("the text is well-formed UTF-8, but is read as {given}, as asked");
    Some(Problem::note(ProblemKind::LooksLikeUtf8, 0).with_detail(detail))
}
