//! Applies a person's decisions to a line of text or GEDCOM or to a text of XML, and says what its
//! problems are about. What a decision makes of a text is the same for a subfield, and is here too.

use alloc::{format, string::String, vec::Vec};

use super::verdicts::Subject;
use crate::{
    Action, Charset, OnInvalid, OnUnmappable, Options, Problem, ProblemKind,
    detect::{Evidence, Verdict},
    engine::hooks::is_delimiter,
    records::{
        ledger::{About, Decision, Error, HeldEvent, Key, Ledger, Place, Row, Ruling, Scope},
        settings::Settings,
    },
};

/// The note that a decision was followed.
pub(super) fn note_of(decision: Decision) -> Problem {
    let detail = match decision {
        Decision::ReadAs(charset) => format!("read as {charset}, by a decision"),
        Decision::Accept | Decision::Keep => "kept as it was read, by a decision".into(),
    };
    Problem::note(ProblemKind::Settled, 0).with_detail(detail)
}

/// The text that a ruling puts in the place of another, if any, and what is to be reported of that.
/// `read` reads the old text in a charset, or with `None` as usual but without a repair.
pub(super) fn new_text(
    ruling: &Ruling,
    read: impl FnOnce(Option<&'static Charset>) -> (String, Vec<Problem>),
) -> (Option<String>, Vec<Problem>) {
    let (text, note, mut problems) = match (&ruling.correction, ruling.decision) {
        (Some(correction), _) => {
            let note =
                Problem::note(ProblemKind::Settled, 0).with_detail("corrected by a decision");
            // In one syntax or another, each of these would end the text or spoil the file.
            let is_unfit = |ch| is_delimiter(ch) || matches!(ch, '\u{FFFE}' | '\u{FFFF}');
            let loss = correction.chars().find(|&ch| is_unfit(ch)).map(|ch| {
                Problem::new(ProblemKind::Unrepresentable, Action::Replaced, 0)
                    .with_character(ch)
                    .with_replacement(" ")
                    .with_detail("cannot stand in a correction")
            });
            (
                correction.replace(is_unfit, " "),
                note,
                Vec::from_iter(loss),
            )
        }
        (None, Some(decision @ Decision::ReadAs(charset))) => {
            let (text, problems) = read(Some(charset));
            (text, note_of(decision), problems)
        }
        (None, Some(Decision::Keep)) => (read(None).0, note_of(Decision::Keep), Vec::new()),
        (None, Some(Decision::Accept) | None) => return (None, Vec::new()),
    };
    problems.insert(0, note);
    (Some(text), problems)
}

/// The same options, but that nothing stops at a loss.
fn going_on(options: Options) -> Options {
    Options {
        strict: false,
        on_invalid: match options.on_invalid {
            OnInvalid::Stop => OnInvalid::Replace,
            other => other,
        },
        on_unmappable: options
            .on_unmappable
            .filter(|&action| action != OnUnmappable::Stop),
        ..options
    }
}

/// A text as it reads back from the target charset.
fn through_target(text: String, settings: &Settings) -> String {
    let target = settings.target;
    if target.is_unicode() {
        return text;
    }
    let encoded = target.encode_with(&text, going_on(settings.options));
    let (bytes, _) = encoded.unwrap_or_default();
    target.decode_lossy(&bytes).0.into()
}

/// A converted text as it reads back from the output, given the first of its problems.
pub(super) fn as_written(text: String, event: &HeldEvent, settings: &Settings) -> String {
    let problem = &event.problem;
    // A syntax's writer makes these replacements after the text is converted.
    let is_of_syntax = problem.kind() == ProblemKind::Unrepresentable
        || problem.kind() == ProblemKind::Unmappable && settings.target.is_unicode();
    match (problem.character(), problem.replacement()) {
        (Some(ch), Some(new)) if is_of_syntax && ch != '$' => {
            through_target(text.replace(ch, new), settings)
        }
        _ => through_target(text, settings),
    }
}

/// The verdict that takes the place of a doubtful one on a file without records, if a decision names
/// a charset.
pub(super) fn decided_for_whole(
    verdict: &Verdict,
    subject: &Subject<'_>,
    ledger: &mut Ledger<'_>,
) -> Result<Option<Verdict>, Error> {
    let Some(desk) = ledger.desk() else {
        return Ok(None);
    };
    let key = Key::of_words(Scope::Doubt, b"", [subject.text]);
    desk.doubt_key = Some(key);
    let ruling = desk.decisions.as_ref().and_then(|all| all.ruling(key));
    let Some(charset) = ruling
        .and_then(Ruling::charset)
        .filter(|_| verdict.evidence != Evidence::Signature)
    else {
        return Ok(None);
    };
    ledger.report(
        note_of(Decision::ReadAs(charset)),
        subject.offset,
        Place::default(),
    )?;
    Ok(Some(Verdict::new(charset, Evidence::Given)))
}

/// A line, or a text of XML, in a run that is reviewed.
pub(crate) struct ReviewedLine<'a> {
    /// All of it, without its line end.
    pub bytes: &'a [u8],
    /// The part of that which is text.
    pub value: &'a [u8],
    pub charset: &'static Charset,
    /// Where it starts in the file.
    pub offset: u64,
    pub place: Place<'a>,
    pub title: &'a str,
    /// If not, it is a part of one that is too long to hold, and cannot be replaced.
    pub is_whole: bool,
    pub settings: &'a Settings,
}

impl ReviewedLine<'_> {
    fn key(&self) -> Key {
        match self.is_whole {
            true => Key::of_text(b"", b"", b"", self.bytes),
            false => Key::new(Scope::Other, b"", &[self.bytes]),
        }
    }

    /// What its key is made of, or nothing if it cannot be replaced.
    pub fn correctable_bytes(&self) -> &[u8] {
        if self.is_whole { self.bytes } else { b"" }
    }

    fn read(&self, charset: &'static Charset) -> (String, Vec<Problem>) {
        let decoded = charset.decode_with(self.value, going_on(self.settings.options));
        let (text, problems) = decoded.unwrap_or_default();
        (text.into(), problems)
    }

    /// The text that a decision puts in the place of its value, if any.
    pub fn replacement(&self, ledger: &mut Ledger<'_>) -> Result<Option<String>, Error> {
        let Some(desk) = ledger.desk() else {
            return Ok(None);
        };
        desk.pass(self.bytes);
        let decisions = desk.decisions.as_ref().filter(|_| self.is_whole);
        let Some(ruling) = decisions.and_then(|all| all.ruling(self.key())) else {
            return Ok(None);
        };
        let (new, problems) =
            new_text(ruling, |charset| self.read(charset.unwrap_or(self.charset)));
        if new.is_some() {
            desk.drop_events();
        }
        for problem in problems {
            ledger.report(problem, self.offset, self.place)?;
        }
        Ok(new)
    }

    /// Releases its events, given what its value became in Unicode.
    pub fn finish(&self, converted: &[u8], ledger: &mut Ledger<'_>) -> Result<(), Error> {
        if !ledger.desk().is_some_and(|desk| desk.holds_events()) {
            return Ok(());
        }
        ledger.release(&mut AboutLine {
            line: self,
            converted,
            key: self.key(),
        })
    }

    /// That text as it reads back from the output.
    pub fn text_of(&self, converted: &[u8]) -> String {
        through_target(String::from_utf8_lossy(converted).into(), self.settings)
    }
}

struct AboutLine<'a> {
    line: &'a ReviewedLine<'a>,
    converted: &'a [u8],
    key: Key,
}

impl About for AboutLine<'_> {
    fn key(&mut self, _: &HeldEvent) -> Key {
        self.key
    }

    fn describe(&mut self, event: &HeldEvent, row: &mut Row) {
        let Self {
            line, converted, ..
        } = *self;
        row.record = line.place.record.or(line.place.line);
        row.identifier = String::from_utf8_lossy(line.place.identifier).into();
        row.title = line.title.into();
        row.field = String::from_utf8_lossy(line.place.tag).into();
        (row.before, _) = line.read(line.charset);
        row.after = as_written(
            String::from_utf8_lossy(converted).into(),
            event,
            line.settings,
        );
    }
}
