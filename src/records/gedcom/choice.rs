//! Chooses the charset that a file is read in.

use alloc::{borrow::Cow, format};

use super::{
    continuation::{continuations_len, join_continued},
    declaration::{Declaration, Family},
    line::Line,
};
use crate::{
    Action, Charset, Problem, ProblemKind, UTF_8,
    detect::{self, Claim, Expectation, Verdict},
    records::{
        input::Input,
        job::Job,
        ledger::{Error, Place},
        line_judge::{LineJudge, MAX_LINE, OddLine},
        lines::Sample,
        verdicts::{self, Finding},
    },
};

/// The declaration without what cannot be so, given that the header could be read.
/// `utf16` is the file's charset if that is UTF-16.
pub(super) fn possible(declaration: Declaration, utf16: Option<&'static Charset>) -> Declaration {
    let charset = match declaration.charset {
        // In a file that is not UTF-16, `UNICODE` can only mean UTF-8.
        Some(charset) if charset.is_unicode() => Some(utf16.unwrap_or(&UTF_8)),
        other => other.filter(|charset| charset.is_ascii_based() || utf16.is_some()),
    };
    Declaration {
        charset,
        ..declaration
    }
}

/// What a sample of the file shows.
pub(super) struct Chosen {
    pub charset: &'static Charset,
    /// For the lines that differ from the rest, unless the caller named the charset.
    pub judge: Option<LineJudge>,
}

/// Judges a sample and reports what is odd about it. In a survey there is nothing to return.
pub(super) fn for_sample(
    job: &mut Job<'_>,
    declaration: Declaration,
    sample: &Sample<'_>,
) -> Result<Option<Chosen>, Error> {
    let text = join_continued(sample.bytes);
    let is_open = job.settings.source.is_none() && !detect::is_utf8(&text);
    let expectation = expectation(declaration);
    let verdict = match job.settings.source {
        Some(given) => verdicts::given(given, declaration.charset, || detect::is_utf8(&text)),
        None => detect::judge_whole(&text, expectation),
    };
    let judge = LineJudge::new(expectation, &verdict).filter(|_| job.settings.source.is_none());
    let is_member =
        |charset: &&Charset| declaration.family.is_some_and(|family| family.has(charset));
    let finding = Finding {
        declared: verdict.charset.filter(is_member).or(declaration.charset),
        verdict,
        sample: &text,
        offset: sample.offset,
    };
    let charset = verdicts::accept(&job.settings, &mut job.ledger, finding, Place::default)?;
    if let Some(charset) = charset.filter(|_| is_open)
        && let Some(page) = declaration.lacking_page
    {
        let detail = format!(
            "declares code page {page}, which bibcodec lacks; read as {charset}, so letters may be wrong"
        );
        let problem =
            Problem::new(ProblemKind::Implausible, Action::Doubted, 0).with_detail(detail);
        job.ledger
            .report(problem, sample.offset, Place::default())?;
    }
    Ok(charset.map(|charset| Chosen { charset, judge }))
}

fn expectation(declaration: Declaration) -> Expectation {
    let column = match declaration.family {
        None => return Expectation::new("gedcom", declaration.charset),
        Some(Family::Windows) => "gedcom-windows",
        Some(Family::Dos) => "gedcom-dos",
    };
    Expectation {
        claim: Claim::Family,
        ..Expectation::new(column, declaration.charset)
    }
}

/// Judges the line that starts the window and ends at `end`, joined to the `CONC` lines after it.
#[inline]
pub(super) fn judge_line(
    judge: &mut LineJudge,
    input: &Input<'_>,
    line: &Line<'_>,
    mut end: usize,
) -> Option<OddLine> {
    let window = input.window();
    let following = &window[end..window.len().min(end + MAX_LINE)];
    let mut text = Cow::Borrowed(line.bytes);
    if may_be_continuation(following) {
        end += continuations_len(following);
        text = join_continued(&window[..end]).into();
    }
    if judge.sure_len(&text) == text.len() {
        return None;
    }
    judge.judge(&text, input, end)
}

/// A quick test of the next line, which spares most lines a closer look.
#[inline]
fn may_be_continuation(following: &[u8]) -> bool {
    !matches!(
        following,
        [
            b'0'..=b'9',
            b' ',
            b'@' | b'A' | b'B' | b'D'..=b'Z' | b'_',
            ..
        ]
    )
}

/// Counts a verdict for which no sample was needed.
pub(super) fn accept_for_file(
    job: &mut Job<'_>,
    verdict: Verdict,
    declared: Option<&'static Charset>,
) -> Result<(), Error> {
    let finding = Finding {
        verdict,
        declared,
        sample: b"",
        offset: 0,
    };
    verdicts::accept(&job.settings, &mut job.ledger, finding, Place::default)?;
    Ok(())
}
