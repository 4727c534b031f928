//! Chooses the charset that a file is read in.

use alloc::format;

use super::{continuation::join_continued, declaration::Declaration};
use crate::{
    ASCII, Action, CP437, Charset, GEDCOM_ANSEL, Problem, ProblemKind, UTF_8,
    charset::whatwg::WINDOWS_1252,
    detect::{self, Evidence, Verdict},
    records::{
        job::Job,
        ledger::{Error, Place},
        lines::Sample,
        verdicts::{self, Finding},
    },
};

static CANDIDATES: [&Charset; 3] = [&GEDCOM_ANSEL, WINDOWS_1252, &CP437];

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

/// Judges a sample and reports what is odd about it. In a survey there is no charset to return.
pub(super) fn for_sample(
    job: &mut Job<'_>,
    declaration: Declaration,
    sample: &Sample<'_>,
) -> Result<Option<&'static Charset>, Error> {
    let text = join_continued(sample.bytes);
    let is_open = job.settings.source.is_none() && !detect::is_utf8(&text);
    let verdict = match deliberate_charset(declaration) {
        Some(charset) if is_open => Verdict::new(charset, Evidence::Declaration),
        _ => verdicts::judge(job.settings, &CANDIDATES, &text, declaration.charset),
    };
    let finding = Finding {
        verdict,
        declared: declaration.charset,
        sample: &text,
        offset: sample.offset,
    };
    let charset = verdicts::accept(job.settings, &mut job.ledger, finding, Place::default)?;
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
    Ok(charset)
}

/// A charset such as `WINDOWS-1251`. Programs write the usual values whatever the bytes are, but
/// none names such a one by default.
fn deliberate_charset(declaration: Declaration) -> Option<&'static Charset> {
    let charset = declaration.charset?;
    let is_usual = declaration.family.is_some()
        || CANDIDATES.contains(&charset)
        || charset.is_unicode()
        || charset == &ASCII;
    (!is_usual).then_some(charset)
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
    verdicts::accept(job.settings, &mut job.ledger, finding, Place::default)?;
    Ok(())
}
