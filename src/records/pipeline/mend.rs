//! Converts text line by line, and takes the garbled lines through a repair. A subfield is a line.
//!
//! A line that needs none goes the direct way, so that its bytes are those of a run without repair.

use alloc::{string::String, vec::Vec};
use core::mem;

use super::transcode::{Converted, Ends, Transcoder};
use crate::{
    Action, Charset, Decoder, NonSort, Normalize, Options, Problem, ProblemKind, UTF_8,
    engine::hooks::{ESC, SO, Shifts, Structure},
    repair::{Change, Garbling, Limits, Mended, Mender, Screen, add_missing_return, after_spaces},
};

/// A longer line is mended in parts, which end at a space.
const MAX_LINE: usize = 32 * 1024;

pub(crate) struct Mending {
    pub mender: Mender,
    /// Whether the next bytes go on in a set that an earlier escape chose. They are not mended.
    pub may_be_shifted: bool,
    screen: Screen,
    reader: LineReader,
    /// From the mended text to the target.
    pub writer: Transcoder,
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
    pub fn new(
        source: &'static Charset,
        target: &'static Charset,
        options: Options,
        limits: Limits,
    ) -> Self {
        let spelled = |text| source.encode_lossy(text).0.into_owned();
        Self {
            mender: Mender::new(limits),
            may_be_shifted: false,
            screen: Screen::new(source, limits),
            reader: LineReader::new(source, target, options, limits),
            writer: Transcoder::new(&UTF_8, target, options),
            space: spelled(" "),
            line_ends: ["\n", "\r"].map(spelled),
            held: Vec::new(),
            offset: 0,
            decoded: Vec::new(),
            problems: Vec::new(),
        }
    }

    /// Names the structure of the container that the text stands in.
    pub fn set_structure(&mut self, structure: Structure) {
        self.reader.decoder.set_structure(structure);
    }

    /// Appends the conversion of the lines that `piece` completes. The sound ones go `direct`.
    pub fn convert<'a>(
        &'a mut self,
        direct: &mut Transcoder,
        piece: &[u8],
        ends: Ends,
        out: &'a mut Vec<u8>,
    ) -> Converted<'a> {
        self.decoded.clear();
        self.problems.clear();
        let start = out.len();
        let mut held = mem::take(&mut self.held);
        held.extend_from_slice(piece);
        let len = match ends {
            Ends::Here => held.len(),
            Ends::Later => self.ready_len(&held),
        };
        self.convert_lines(direct, &held[..len], ends, out);
        held.drain(..len);
        self.held = held;
        if ends == Ends::Here {
            self.pass(direct, b"", Ends::Here, out);
            self.offset = 0;
            self.may_be_shifted = false;
        }
        Converted {
            bytes: &out[start..],
            text: &self.decoded,
            problems: &mut self.problems,
        }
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
        direct: &mut Transcoder,
        bytes: &[u8],
        ends: Ends,
        out: &mut Vec<u8>,
    ) {
        let mut passed = 0;
        let mut start = 0;
        while start < bytes.len() && !self.has_stopped() {
            start += self.sound_len(direct, &bytes[start..]);
            if start == bytes.len() {
                break;
            }
            let (line, has_end) = self.first_line(&bytes[start..]);
            let is_cut = !has_end && ends == Ends::Later;
            let is_unsafe = self.may_be_shifted || is_cut && !self.is_safe_cut(line);
            self.may_be_shifted = is_cut && is_unsafe;
            if !is_unsafe && self.is_suspect(direct, line) {
                self.pass(direct, &bytes[passed..start], Ends::Later, out);
                let is_mended = self.mend(direct, line, out);
                passed = if is_mended { start + line.len() } else { start };
            }
            start += line.len();
        }
        self.pass(direct, &bytes[passed..], Ends::Later, out);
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
    fn sound_len(&mut self, direct: &Transcoder, bytes: &[u8]) -> usize {
        let history = &mut self.mender.history;
        if self.may_be_shifted || direct.default_sets != Shifts::DEFAULT {
            return 0;
        }
        let suspect = self.screen.first_suspect(bytes, history);
        let sound = &bytes[..suspect.unwrap_or(bytes.len())];
        let len = memchr::memrchr2(b'\n', b'\r', sound).map_or(0, |line_end| line_end + 1);
        if !history.is_sure_of_soundness() && !sound.is_ascii() {
            let lines = sound[..len].split(|byte| matches!(byte, b'\n' | b'\r'));
            lines
                .filter(|line| !line.is_ascii())
                .for_each(|_| history.see_sound());
        }
        len
    }

    fn is_suspect(&mut self, direct: &Transcoder, line: &[u8]) -> bool {
        let history = &mut self.mender.history;
        let is_suspect =
            direct.default_sets != Shifts::DEFAULT || self.screen.suspects(line, history);
        if !is_suspect && !line.is_ascii() {
            history.see_sound();
        }
        is_suspect && !line.is_empty()
    }

    /// Converts bytes as they are.
    fn pass(&mut self, direct: &mut Transcoder, bytes: &[u8], ends: Ends, out: &mut Vec<u8>) {
        if self.has_stopped() {
            return;
        }
        let origin = self.offset - direct.input_len();
        let mut converted = direct.convert(bytes, ends, out);
        for (mut problem, context) in converted.take_problems() {
            problem.offset += origin;
            problem.text_offset = (self.decoded.len() + context.position) as u64;
            self.problems.push(problem);
        }
        self.decoded.extend_from_slice(converted.text);
        self.offset += bytes.len() as u64;
    }

    /// Converts a line if it needs a repair, and says whether it did.
    fn mend(&mut self, direct: &mut Transcoder, bytes: &[u8], out: &mut Vec<u8>) -> bool {
        let Some(line) = self.reader.read(bytes, direct.default_sets) else {
            return false;
        };
        let mut mended = self.mender.mend_and_learn(&line.text);
        mended.changes.splice(..0, line.added_return);
        if !mended.has_notes() {
            return false;
        }
        self.pass(direct, b"", Ends::Here, out);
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
        let converted = self.writer.convert(text, Ends::Here, out);
        self.decoded.extend_from_slice(converted.text);
        let traced = converted.problems.drain(..).map(|problem| {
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

/// Decodes text without the steps that must wait for the repair: non-sort markers stay, and Unicode
/// keeps its form.
pub(super) struct LineReader {
    source: &'static Charset,
    decoder: Decoder,
    adds_returns: bool,
}

pub(super) struct Line {
    pub text: String,
    /// Those of reading it.
    pub problems: Vec<Problem>,
    /// Set if a missing return to ASCII was added.
    pub added_return: Option<Change>,
}

impl LineReader {
    pub fn new(
        source: &'static Charset,
        target: &Charset,
        options: Options,
        limits: Limits,
    ) -> Self {
        let keeps_form = source.is_unicode() || options.normalize == Normalize::None;
        let form = if keeps_form {
            Normalize::None
        } else {
            Normalize::Nfc
        };
        let reads_sign = options.non_sort != NonSort::Keep || target.has_non_sort_markers();
        let sign = source.non_sort_sign.filter(|_| reads_sign);
        let decoder = Decoder::for_repair(source, options.without_non_sort().normalize(form), sign);
        let adds_returns = limits.allows(Garbling::MissingReturn);
        Self {
            source,
            decoder,
            adds_returns,
        }
    }

    /// `None` if the options say to stop within it.
    pub fn read(&mut self, bytes: &[u8], default_sets: Shifts) -> Option<Line> {
        self.decoder.set_default_sets(default_sets);
        let may_lack_return = self.adds_returns && default_sets == Shifts::DEFAULT;
        let repaired = may_lack_return.then(|| add_missing_return(self.source, bytes));
        let Some(repaired) = repaired.flatten() else {
            return self.decode(bytes);
        };
        let mut line = self.decode(&repaired)?;
        let (before, _) = self.source.decode_with(bytes, Options::new()).ok()?;
        line.added_return = Some(Change::between(
            Garbling::MissingReturn,
            &before,
            &line.text,
        ));
        Some(line)
    }

    fn decode(&mut self, bytes: &[u8]) -> Option<Line> {
        let mut text = String::new();
        let mut problems = Vec::new();
        self.decoder
            .decode(bytes, true, &mut text, |problem| problems.push(problem))
            .ok()?;
        let is_over_limit = problems
            .iter()
            .any(|problem| problem.kind == ProblemKind::TooManyMarks);
        (!is_over_limit).then_some(Line {
            text,
            problems,
            added_return: None,
        })
    }
}
