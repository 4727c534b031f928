//! Chooses the charsets of a file without records: text, GEDCOM and XML.
//!
//! Such a file is ASCII up to its first telling byte. A sample from there on gives the charset of
//! the whole. After that each unit, which is a line or a run of XML's text, is held against that.

use alloc::{borrow::Cow, format, string::String};

use encoding_rs::Encoding;

use super::{
    review_line,
    verdicts::{self, Exception, Subject, Unit},
};
use crate::{
    Action, Charset, Problem, ProblemKind, UTF_8,
    detect::{self, Declared, Evidence, Expectation, FindEnd, Judge, LOOK_AHEAD, NEUTRAL, Verdict},
    engine::hooks::{ESC, Mask, WINDOWS_1252},
    records::{
        input::Input,
        ledger::{Error, Ledger, Place},
        settings::{Mode, Settings},
    },
};

/// How much text is looked at to tell its charset.
pub(crate) const SAMPLE_LEN: usize = 1 << 20;

/// How much of a unit is judged at once.
pub(crate) const MAX_UNIT: usize = 64 * 1024;

/// What a kind of file says of its charset, and how it is cut into units.
pub(crate) struct Heading {
    pub expectation: Expectation,
    /// The charset that is expected of the file.
    pub presumed: Option<&'static Charset>,
    /// The one that it names.
    pub named: Option<&'static Charset>,
    /// The one that it is taken to declare by naming none.
    pub implied: Option<&'static Charset>,
    /// A charset that it names and that we lack, such as `code page 857`.
    pub lacking: Option<String>,
    pub unit: Unit,
    /// The text of a sample as far as the heading holds, with the words whole that the container
    /// has broken.
    pub text_of: fn(&[u8]) -> Cow<'_, [u8]>,
}

impl Heading {
    pub fn new(expectation: Expectation, named: Option<&'static Charset>, unit: Unit) -> Self {
        Self {
            expectation,
            presumed: named,
            named,
            implied: None,
            lacking: None,
            unit,
            text_of: |sample| sample.into(),
        }
    }
}

pub(crate) struct Sampler {
    /// The charset of the file as a whole. Until a sample has shown it, any that reads ASCII.
    pub charset: &'static Charset,
    /// The offset of the next heading, once that is known. What follows it is no evidence.
    pub next_heading: Option<u64>,
    heading: Heading,
    given: Option<&'static Charset>,
    mode: Mode,
    progress: Progress,
    judge: Judge,
    /// Whether units may differ from the file's charset, once that is chosen.
    judges_units: bool,
    /// Whether the whole is in doubt. Only units of UTF-8 are then told from the rest.
    is_in_doubt: bool,
    /// Whether escapes show a line to be in another charset than the file.
    heeds_escapes: bool,
    /// Whether a unit of a legacy file was surely UTF-8.
    has_stray_utf8: bool,
    mask: Mask,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Progress {
    /// No byte before this offset can tell charsets apart.
    AsciiUpTo(u64),
    Chosen,
}

impl Sampler {
    pub fn new(settings: &Settings, heading: Heading) -> Self {
        let presumed = settings.source.or(heading.presumed);
        Self {
            charset: presumed.unwrap_or(&UTF_8),
            judge: Judge::new(Expectation {
                listed: settings.listed,
                ..heading.expectation
            }),
            next_heading: None,
            heading,
            given: settings.source,
            mode: settings.mode,
            progress: Progress::AsciiUpTo(0),
            judges_units: false,
            is_in_doubt: false,
            heeds_escapes: false,
            has_stray_utf8: false,
            mask: Mask::default(),
        }
    }

    /// Starts anew under another heading, as at the second header of joined GEDCOM files.
    pub fn restart(&mut self, settings: &Settings, heading: Heading) {
        let progress = match self.progress {
            Progress::Chosen => Progress::AsciiUpTo(0),
            ascii => ascii,
        };
        *self = Self {
            progress,
            ..Self::new(settings, heading)
        };
    }

    /// Whether the text is worth converting. A survey counts no garbled lines in a charset that is in
    /// doubt.
    pub fn reads_text(&self) -> bool {
        self.mode == Mode::Convert || !self.is_in_doubt
    }

    fn has_chosen(&self) -> bool {
        self.progress == Progress::Chosen
    }

    /// Takes the form of Unicode that the first bytes showed, which counts for more than any
    /// declaration. The input comes in `read_as`.
    pub fn heed_signature(
        &mut self,
        marked: &'static Charset,
        read_as: &'static Charset,
        ledger: &mut Ledger<'_>,
    ) -> Result<(), Error> {
        let is_utf16 = |charset: &Charset| charset.is_unicode() && charset != &UTF_8;
        // One name stands for both byte orders.
        let declared = match self.heading.named {
            Some(named) if is_utf16(named) && is_utf16(marked) => Some(marked),
            other => other,
        };
        let subject = Subject {
            declared,
            text: b"",
            offset: 0,
        };
        self.accept(&Verdict::new(marked, Evidence::Signature), &subject, ledger)?;
        self.charset = read_as;
        Ok(())
    }

    /// Sees to it that the charset is right for the next `reach` bytes, and that the window holds
    /// what it takes to judge a unit.
    #[inline]
    pub fn advance(
        &mut self,
        input: &mut Input<'_>,
        reach: usize,
        ledger: &mut Ledger<'_>,
    ) -> Result<(), Error> {
        if let Progress::AsciiUpTo(end) = self.progress
            && input.offset() + reach as u64 > end
        {
            self.take_sample(input, ledger)?;
        }
        // The window is widened in large steps, since each moves it.
        let wanted = reach + 2 * MAX_UNIT + LOOK_AHEAD;
        if self.judges_units && input.window().len() < wanted {
            input.fill(wanted + 4 * LOOK_AHEAD)?;
        }
        Ok(())
    }

    /// Counts the verdict on a file that was ASCII to its end.
    pub fn finish(&mut self, ledger: &mut Ledger<'_>) -> Result<(), Error> {
        if self.has_chosen() {
            return Ok(());
        }
        let evidence = self.given.map_or(Evidence::Ascii, |_| Evidence::Given);
        let subject = Subject {
            declared: self.heading.named,
            text: b"",
            offset: 0,
        };
        self.accept(&Verdict::new(self.charset, evidence), &subject, ledger)
    }

    /// Chooses the charset for the rest of the file, or finds how far it goes on as ASCII.
    fn take_sample(&mut self, input: &mut Input<'_>, ledger: &mut Ledger<'_>) -> Result<(), Error> {
        let window = input.head(SAMPLE_LEN)?;
        let ascii_len = NEUTRAL.prefix_len(window);
        let is_all_ascii = ascii_len == window.len();
        let offset = input.offset() + ascii_len as u64;
        if is_all_ascii {
            let end = if ascii_len < SAMPLE_LEN {
                u64::MAX
            } else {
                offset
            };
            self.progress = Progress::AsciiUpTo(end);
            return Ok(());
        }
        let sample_len = ascii_len + SAMPLE_LEN;
        let window = input.fill(sample_len)?;
        let cut = window.get(..sample_len).map(detect::whole_characters);
        let text = (self.heading.text_of)(cut.unwrap_or(window));
        if NEUTRAL.keeps(&text) {
            self.progress = Progress::AsciiUpTo(offset);
            return Ok(());
        }
        let is_open = self.given.is_none() && !self.judge.has_list();
        let is_download = is_open && is_winibw_download(&text);
        let verdict = if is_download {
            Verdict::new(WINDOWS_1252, Evidence::Letters)
        } else {
            self.judge_sample(&text)
        };
        let subject = Subject {
            declared: self.declared_for(&verdict),
            text: &text,
            offset,
        };
        self.accept(&verdict, &subject, ledger)?;
        self.judges_units &= !is_download;
        self.report_lacking(&subject, ledger)
    }

    fn judge_sample(&mut self, text: &[u8]) -> Verdict {
        let is_utf8 = || detect::is_multi_byte_utf8(text);
        match self.given {
            Some(given) => verdicts::given(given, self.heading.named, is_utf8),
            None => {
                self.judge
                    .judge_whole(text, self.heading.presumed, find_end(self.heading.unit))
            }
        }
    }

    /// What the file counts as declaring. Naming a family declares any of its members.
    fn declared_for(&self, verdict: &Verdict) -> Option<&'static Charset> {
        let family = self.heading.expectation.family;
        let is_member = |charset: &&Charset| family.is_some_and(|family| family.has(charset));
        let implied = self.heading.implied;
        let contradicted = implied.filter(|_| verdict.charset != implied);
        let member = verdict.charset.filter(is_member);
        member.or(self.heading.named).or(contradicted)
    }

    fn accept(
        &mut self,
        verdict: &Verdict,
        subject: &Subject<'_>,
        ledger: &mut Ledger<'_>,
    ) -> Result<(), Error> {
        self.progress = Progress::Chosen;
        let decided = review_line::decided_for_whole(verdict, subject, ledger)?;
        let verdict = decided.as_ref().unwrap_or(verdict);
        ledger.count_verdict(subject.declared, verdict);
        self.charset = match self.mode {
            Mode::Convert => verdicts::accept(verdict, subject, ledger, Place::default)?,
            Mode::Survey => verdict.charset.unwrap_or(self.charset),
        };
        self.is_in_doubt = verdict.trusted_charset().is_none();
        // In other charsets, the units cannot be found without decoding.
        self.judges_units = self.given.is_none() && self.charset.is_ascii_based();
        // Escapes that are left in Unicode are for a repair, unless the caller has named their charset.
        let may_be_left_over = self.charset == &UTF_8 && !self.judge.has_list();
        self.heeds_escapes = matches!(self.heading.unit, Unit::Line)
            && !may_be_left_over
            && !detect::has_escapes(self.charset);
        Ok(())
    }

    fn report_lacking(&self, subject: &Subject<'_>, ledger: &mut Ledger<'_>) -> Result<(), Error> {
        let is_guessed = self.mode == Mode::Convert
            && self.judges_units
            && !self.judge.has_list()
            && !detect::is_utf8(subject.text);
        let Some(lacking) = self.heading.lacking.as_ref().filter(|_| is_guessed) else {
            return Ok(());
        };
        let charset = self.charset;
        let detail = format!(
            "declares {lacking}, which bibcodec lacks; read as {charset}, so letters may be wrong"
        );
        let problem = Problem::new(ProblemKind::Implausible, Action::Doubted, 0);
        ledger.report(
            problem.with_detail(detail),
            subject.offset,
            Place::default(),
        )
    }

    /// Whether a unit may be in another charset than the file.
    #[inline]
    pub fn judges_units(&self) -> bool {
        self.judges_units
    }

    /// How many of the first bytes are surely in the file's charset.
    #[inline]
    pub fn sure_len(&self, bytes: &[u8]) -> usize {
        match (self.charset == &UTF_8, self.heeds_escapes) {
            (true, false) => Encoding::utf8_valid_up_to(bytes),
            (true, true) => {
                let end = memchr::memchr(ESC, bytes).unwrap_or(bytes.len());
                Encoding::utf8_valid_up_to(&bytes[..end])
            }
            (false, false) => Encoding::ascii_valid_up_to(bytes),
            (false, true) => NEUTRAL.prefix_len(bytes),
        }
    }

    /// Judges the text of a unit that ends at `end` in the input's window.
    #[inline]
    pub fn judge(&mut self, text: &[u8], input: &Input<'_>, end: usize) -> Option<Exception> {
        if !self.judges_units() || self.sure_len(text) == text.len() {
            return None;
        }
        let unit = self.heading.unit;
        if text.is_ascii() {
            let charset = self.judge.charset_by_escapes(text)?;
            return Some(Exception::other_charset(unit, charset, self.charset));
        }
        if self.charset == &UTF_8 && detect::is_utf8(text) {
            return None;
        }
        self.mask.fill(&NEUTRAL, text);
        if detect::may_hold_utf8(self.mask.over(text, 0)) {
            let stray = if self.has_stray_utf8 {
                verdicts::further_utf8(text, self.charset, unit)
            } else {
                verdicts::stray_utf8(text, self.charset, unit)
            };
            self.has_stray_utf8 |= stray.as_ref().is_some_and(|stray| stray.charset == &UTF_8);
            // Text that is well-formed by chance stays in the file's charset.
            if stray.is_some() || detect::is_utf8(text) {
                return stray;
            }
        }
        if self.is_in_doubt {
            return None;
        }
        // In a file of UTF-8, that is what each unit is expected to be in.
        let declared = if self.charset == &UTF_8 {
            Some(&UTF_8)
        } else {
            self.heading.presumed
        };
        let end_offset = input.offset() + end as u64;
        let following = &input.window()[end..];
        let own_len = self
            .next_heading
            .map(|next| next.saturating_sub(end_offset));
        let own = own_len.and_then(|len| following.get(..len as usize));
        let verdict = self
            .judge
            .judge(&detect::Unit {
                text: self.mask.over(text, 0),
                declared: declared.map(Declared::new),
                span: end_offset.saturating_sub(text.len() as u64)..end_offset,
                following: Some(own.unwrap_or(following)),
                find_end: find_end(unit),
            })
            .ok()?;
        self.exception(text, &verdict)
    }

    fn exception(&self, text: &[u8], verdict: &Verdict) -> Option<Exception> {
        let charset = verdict.stray.or(verdict.charset)?;
        let is_doubtful = verdict.evidence == Evidence::Doubtful;
        if charset == self.charset && !is_doubtful {
            return None;
        }
        let unit = self.heading.unit;
        let exception = if self.charset == &UTF_8 && charset != &UTF_8 {
            verdicts::stray_legacy(text, charset, unit)?
        } else {
            Exception::other_charset(unit, charset, self.charset)
        };
        if is_doubtful {
            return Some(Exception::in_doubt(charset, verdict));
        }
        Some(exception)
    }
}

/// Whether PICA's field for the identifier has the `ƒ` of Windows-1252 as its delimiter, as WinIBW
/// writes it. That proves the charset, and the counts would take `ƒa` for a word of Shift_JIS.
fn is_winibw_download(text: &[u8]) -> bool {
    memchr::memmem::find(text, b"\n003@ \x830").is_some()
}

fn find_end(unit: Unit) -> FindEnd<'static> {
    match unit {
        Unit::XmlText => &|bytes| memchr::memchr(b'<', bytes),
        _ => &detect::line_len,
    }
}
