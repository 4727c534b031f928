//! Converts text line by line, and takes the garbled lines through a repair.
//!
//! A line that needs none goes the direct way, so that its bytes are those of a run without repair.

use alloc::vec::Vec;
use core::mem;

use super::{direct::Direct, mended_line::LineReader};
use crate::{
    Action, Charset, Options, Problem, ProblemKind, UTF_8,
    engine::hooks::{ESC, SO, SetBits, Shifts},
    repair::{History, Mended, Mender, Screen, after_spaces},
};

/// A longer line is mended in parts, which end at a space.
const MAX_LINE: usize = 32 * 1024;

pub(super) struct Mending {
    pub mender: Mender,
    /// Whether the next bytes go on in a set that an earlier escape chose. They are not mended.
    pub may_be_shifted: bool,
    screen: Screen,
    reader: LineReader,
    /// From the mended text to the target.
    writer: Direct,
    /// How the source spells these.
    space: Vec<u8>,
    line_ends: [Vec<u8>; 2],
    /// The start of a line whose end has not come yet.
    held: Vec<u8>,
    /// How many bytes of the current text came before those.
    offset: u64,
    /// The text and the problems of the latest piece.
    decoded: Vec<u8>,
    problems: Vec<Problem>,
}

impl Mending {
    pub fn new(source: &'static Charset, target: &'static Charset, options: Options) -> Self {
        let spelled = |text| source.encode_lossy(text).0.into_owned();
        Self {
            mender: Mender::new(History::default()),
            may_be_shifted: false,
            screen: Screen::new(source),
            reader: LineReader::new(source, target, options),
            writer: Direct::new(&UTF_8, target, options),
            space: spelled(" "),
            line_ends: ["\n", "\r"].map(spelled),
            held: Vec::new(),
            offset: 0,
            decoded: Vec::new(),
            problems: Vec::new(),
        }
    }

    pub fn decoded(&self) -> &[u8] {
        &self.decoded
    }

    pub fn take_used_sets(&mut self) -> SetBits {
        self.writer.take_used_sets()
    }

    /// Appends the conversion of the lines that `piece` completes. Their problems go to `direct`.
    pub fn convert(&mut self, direct: &mut Direct, piece: &[u8], is_last: bool, out: &mut Vec<u8>) {
        self.decoded.clear();
        let mut held = mem::take(&mut self.held);
        held.extend_from_slice(piece);
        let len = if is_last {
            held.len()
        } else {
            self.ready_len(&held)
        };
        self.convert_lines(direct, &held[..len], is_last, out);
        held.drain(..len);
        self.held = held;
        if is_last {
            self.pass(direct, b"", true, out);
            self.offset = 0;
            self.may_be_shifted = false;
        }
        direct.hold(&mut self.problems);
    }

    fn is_line_end(&self, unit: &[u8]) -> bool {
        self.line_ends.iter().any(|line_end| line_end == unit)
    }

    /// How much of `bytes` can be converted before more comes.
    fn ready_len(&self, bytes: &[u8]) -> usize {
        let units = || bytes.chunks_exact(self.space.len());
        let is_long = bytes.len() > MAX_LINE;
        let last_space = || {
            units()
                .rposition(|unit| unit == self.space)
                .filter(|_| is_long)
        };
        match units()
            .rposition(|unit| self.is_line_end(unit))
            .or_else(last_space)
        {
            Some(index) => (index + 1) * self.space.len(),
            None if is_long => bytes.len() - bytes.len() % self.space.len(),
            None => 0,
        }
    }

    fn convert_lines(
        &mut self,
        direct: &mut Direct,
        bytes: &[u8],
        is_last: bool,
        out: &mut Vec<u8>,
    ) {
        let mut passed = 0;
        let mut start = 0;
        while start < bytes.len() && !self.has_stopped() {
            start += self.sound_len(direct, &bytes[start..]);
            let (line, has_end) = self.first_line(&bytes[start..]);
            let is_cut = !has_end && !is_last;
            let is_unsafe = self.may_be_shifted || is_cut && !self.is_safe_cut(line);
            self.may_be_shifted = is_cut && is_unsafe;
            if !is_unsafe && self.is_suspect(direct, line) {
                self.pass(direct, &bytes[passed..start], false, out);
                let is_mended = self.mend(direct, line, out);
                passed = if is_mended { start + line.len() } else { start };
            }
            start += line.len();
        }
        self.pass(direct, &bytes[passed..], false, out);
    }

    fn has_stopped(&self) -> bool {
        self.problems
            .last()
            .is_some_and(|problem| problem.action == Action::Stopped)
    }

    /// The first line with its end, and whether it has one.
    fn first_line<'a>(&self, bytes: &'a [u8]) -> (&'a [u8], bool) {
        let index = match &self.line_ends {
            [one, other] if one.len() == 1 && other.len() == 1 => {
                memchr::memchr2(one[0], other[0], bytes)
            }
            _ => bytes
                .chunks_exact(self.space.len())
                .position(|unit| self.is_line_end(unit)),
        };
        index.map_or((bytes, false), |index| {
            (&bytes[..(index + 1) * self.space.len()], true)
        })
    }

    /// Whether what follows a part of a line can be read without it.
    fn is_safe_cut(&self, part: &[u8]) -> bool {
        part.ends_with(&self.space) && memchr::memchr2(ESC, SO, part).is_none()
    }

    /// The length of the whole lines at the start of `bytes` that surely need no repair.
    fn sound_len(&mut self, direct: &Direct, bytes: &[u8]) -> usize {
        let evidence = &mut self.mender.history;
        if self.may_be_shifted || direct.default_sets() != Shifts::DEFAULT {
            return 0;
        }
        let suspect = self.screen.first_suspect(bytes, evidence);
        let sound = &bytes[..suspect.unwrap_or(bytes.len())];
        let len = memchr::memrchr2(b'\n', b'\r', sound).map_or(0, |line_end| line_end + 1);
        if !evidence.is_sure_of_soundness() && !sound.is_ascii() {
            let lines = sound[..len].split(|byte| matches!(byte, b'\n' | b'\r'));
            lines
                .filter(|line| !line.is_ascii())
                .for_each(|_| evidence.see_sound());
        }
        len
    }

    fn is_suspect(&mut self, direct: &Direct, line: &[u8]) -> bool {
        let evidence = &mut self.mender.history;
        let is_suspect =
            direct.default_sets() != Shifts::DEFAULT || self.screen.suspects(line, evidence);
        if !is_suspect && !line.is_ascii() {
            evidence.see_sound();
        }
        is_suspect && !line.is_empty()
    }

    /// Converts bytes as they are.
    fn pass(&mut self, direct: &mut Direct, bytes: &[u8], is_last: bool, out: &mut Vec<u8>) {
        if self.has_stopped() {
            return;
        }
        let origin = self.offset - direct.input_len();
        let start = out.len();
        direct.convert(bytes, is_last, out);
        for (mut problem, context) in direct.take_problems(&out[start..], None) {
            problem.offset += origin;
            problem.text_offset = (self.decoded.len() + context.position) as u64;
            self.problems.push(problem);
        }
        self.decoded
            .extend_from_slice(direct.decoded_piece(&out[start..]));
        self.offset += bytes.len() as u64;
    }

    /// Converts a line if it needs a repair, and says whether it did.
    fn mend(&mut self, direct: &mut Direct, bytes: &[u8], out: &mut Vec<u8>) -> bool {
        let Some(line) = self.reader.read(bytes, direct.default_sets()) else {
            return false;
        };
        let mut mended = self.mender.mend_and_learn(&line.text);
        mended.changes.splice(..0, line.added_return);
        if !mended.has_notes() {
            return false;
        }
        self.pass(direct, b"", true, out);
        let line_start = self.decoded.len();
        let mut problems = mended.notes(bytes, &self.space);
        if self.has_stopped() || mended.changes.is_empty() {
            self.add_problems(problems, line_start);
            return false;
        }
        let written = self.write(&mended, bytes, out);
        problems.extend(without_doubles(line.problems, written));
        problems.sort_by_key(|problem| (problem.offset, problem.action == Action::Stopped));
        self.add_problems(problems, line_start);
        self.offset += bytes.len() as u64;
        true
    }

    /// Adds the problems of the current line, up to one that stops the conversion.
    fn add_problems(&mut self, problems: Vec<Problem>, line_start: usize) {
        // Lines are counted up to each problem, so it must not seem to stand after the line's end.
        let last_position = (self.decoded.len() - line_start).saturating_sub(1) as u64;
        for mut problem in problems {
            if self.has_stopped() {
                return;
            }
            problem.offset += self.offset;
            problem.text_offset = line_start as u64 + problem.text_offset.min(last_position);
            self.problems.push(problem);
        }
    }

    /// Writes a mended line. Each problem of that gets the offset of its word in `input`.
    fn write(&mut self, mended: &Mended<'_>, input: &[u8], out: &mut Vec<u8>) -> Vec<Problem> {
        let text = mended.text.as_bytes();
        let start = out.len();
        self.writer.convert(text, true, out);
        self.decoded
            .extend_from_slice(self.writer.decoded_piece(&out[start..]));
        let problems = self.writer.take_problems(&out[start..], None);
        let traced = problems.map(|(problem, _)| {
            let before = &text[..text.len().min(problem.offset as usize)];
            let spaces = memchr::memchr_iter(b' ', before).count();
            Problem {
                offset: after_spaces(input, &self.space, spaces) as u64,
                len: 0,
                ..problem
            }
        });
        traced.collect()
    }
}

/// The problems of reading a line and of writing it. A bad byte is one loss, though it goes on as a
/// U+FFFD that the target may lack.
fn without_doubles(mut read: Vec<Problem>, mut written: Vec<Problem>) -> Vec<Problem> {
    if read
        .iter()
        .any(|problem| problem.action == Action::Replaced)
    {
        let is_about_replacement = |problem: &Problem| {
            problem.kind == ProblemKind::ReplacementCharacter
                || problem.character == Some(char::REPLACEMENT_CHARACTER)
        };
        written
            .retain(|problem| problem.action == Action::Stopped || !is_about_replacement(problem));
    }
    read.append(&mut written);
    read
}
