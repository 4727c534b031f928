//! Finds the lines of a text or a GEDCOM file that are not in the charset of the whole.

use alloc::format;

use super::{
    input::{Input, ReadError},
    verdicts,
};
use crate::{
    Charset, Problem, ProblemKind, UTF_8,
    detect::{
        self, Claim, Evidence, Expectation, Following, Judge, LOOK_AHEAD, Utf8Share, Verdict,
    },
};

/// How much of a line is judged at once.
pub(super) const MAX_LINE: usize = 64 * 1024;

/// A line that is read in another charset than the file, or that is in doubt.
pub(super) struct OddLine {
    pub charset: &'static Charset,
    pub problem: Problem,
}

pub(super) struct LineJudge {
    /// The charset of the file as a whole.
    pub main: &'static Charset,
    judge: Judge,
    /// Whether the whole is in doubt. Only lines of UTF-8 are then told from the rest.
    is_in_doubt: bool,
}

impl LineJudge {
    /// For a file of which this was expected, and which got this verdict. `None` if the verdict
    /// leaves nothing to detection, or the lines cannot be found without decoding.
    pub fn new(expectation: Expectation, verdict: &Verdict) -> Option<Self> {
        let main = verdict.charset.filter(|main| main.is_ascii_based())?;
        if matches!(verdict.evidence, Evidence::Given) {
            return None;
        }
        let declares_legacy = expectation.charset.is_some_and(|charset| charset != &UTF_8);
        let expectation = match main == &UTF_8 {
            true if declares_legacy => expectation,
            true => Expectation::new(expectation.column, Some(main)),
            false => Expectation {
                claim: Claim::Found,
                ..Expectation::new(expectation.column, Some(main))
            },
        };
        Some(Self {
            main,
            judge: Judge::new(expectation),
            is_in_doubt: verdict.evidence == Evidence::Doubtful,
        })
    }

    /// Widens the window, so that it holds a line and what follows it. It does so in large steps,
    /// since each moves the window.
    pub fn fill(input: &mut Input<'_>) -> Result<(), ReadError> {
        let wanted = 2 * MAX_LINE + LOOK_AHEAD;
        if input.window().len() < wanted {
            input.fill(3 * wanted)?;
        }
        Ok(())
    }

    /// How many of the first bytes are surely in the main charset.
    #[inline]
    pub fn sure_len(&self, bytes: &[u8]) -> usize {
        if self.main == &UTF_8 {
            encoding_rs::Encoding::utf8_valid_up_to(bytes)
        } else {
            encoding_rs::Encoding::ascii_valid_up_to(bytes)
        }
    }

    /// Judges a line that ends at `end` in the input's window.
    #[inline]
    pub fn judge(&mut self, line: &[u8], input: &Input<'_>, end: usize) -> Option<OddLine> {
        if self.main != &UTF_8 && detect::may_hold_utf8(line) {
            match detect::utf8_share(line, self.main) {
                Utf8Share::All => return Some(self.other_charset(&UTF_8)),
                Utf8Share::Part => return Some(self.partly_utf8()),
                Utf8Share::None if detect::is_utf8(line) => return None,
                Utf8Share::None => {}
            }
        }
        if self.is_in_doubt {
            return None;
        }
        let following = Following {
            bytes: &input.window()[end..],
            offset: input.offset() + end as u64,
            find_end: &line_len,
        };
        let verdict = self.judge.judge(line, Some(following)).ok()?;
        self.odd_line(line, &verdict)
    }

    fn odd_line(&self, line: &[u8], verdict: &Verdict) -> Option<OddLine> {
        let charset = verdict.charset?;
        let is_doubtful = verdict.evidence == Evidence::Doubtful;
        if charset == self.main && !is_doubtful {
            return None;
        }
        // Damaged UTF-8 stays UTF-8, and its invalid bytes are reported as such.
        if self.main == &UTF_8 && detect::utf8_share(line, charset) == Utf8Share::Part {
            return None;
        }
        if !is_doubtful {
            return Some(self.other_charset(charset));
        }
        let problem = verdicts::doubt(charset, verdict);
        Some(OddLine { charset, problem })
    }

    fn other_charset(&self, charset: &'static Charset) -> OddLine {
        let main = self.main;
        let detail = format!("this line is {charset} in a file of {main}; read as {charset}");
        let problem = Problem::note(ProblemKind::MixedCharsets, 0).with_detail(detail);
        OddLine { charset, problem }
    }

    fn partly_utf8(&self) -> OddLine {
        OddLine {
            charset: self.main,
            problem: verdicts::partly_utf8(self.main),
        }
    }
}

/// The length of the first line with its end. A field of PICA+ counts as a line.
pub(super) fn line_len(bytes: &[u8]) -> Option<usize> {
    memchr::memchr3(b'\n', b'\r', 0x1E, bytes).map(|end| end + 1)
}

/// Where the last line starts.
pub(super) fn last_line_start(bytes: &[u8]) -> Option<usize> {
    memchr::memrchr3(b'\n', b'\r', 0x1E, bytes).map(|end| end + 1)
}
