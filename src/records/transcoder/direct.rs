//! Converts text as it is, with no repair.

use alloc::vec::Vec;

use crate::{
    Action, Charset, Converter, Options, Problem, UTF_8,
    detect::twice,
    engine::hooks::{SetBits, Shifts},
};

/// How much text is converted between two looks at the problems and the output.
pub(crate) const PIECE: usize = 32 * 1024;

/// Decoded text, and the position of a problem in it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct TextPosition<'a> {
    pub text: &'a [u8],
    pub position: usize,
}

/// A converter that keeps its problems until the caller, who knows their place, asks for them.
///
/// It converts one text after another, such as the subfields of a record. A problem's offset
/// counts from the start of its text.
pub(super) struct Direct {
    source: &'static Charset,
    default_sets: Shifts,
    converter: Converter,
    /// Those of the latest piece, by their place. One that stopped the converter is the last.
    problems: Vec<Problem>,
    /// How many bytes of the current text were converted so far.
    input_len: u64,
    /// How long the decoded text was before the latest piece.
    decoded_before_piece: u64,
}

impl Direct {
    pub fn new(source: &'static Charset, target: &'static Charset, options: Options) -> Self {
        Self {
            source,
            default_sets: Shifts::DEFAULT,
            converter: Converter::new(source, target, options),
            problems: Vec::new(),
            input_len: 0,
            decoded_before_piece: 0,
        }
    }

    #[inline]
    pub fn source(&self) -> &'static Charset {
        self.source
    }

    /// Says which sets of the source are in G0 to G3 at the start of each text.
    #[inline]
    pub fn set_default_sets(&mut self, sets: Shifts) {
        self.default_sets = sets;
        self.converter.set_default_sets(sets);
    }

    pub fn default_sets(&self) -> Shifts {
        self.default_sets
    }

    /// Has the next text start in the sets that the latest one ended in. Returns whether those
    /// differ from the default.
    pub fn keep_shifts(&mut self) -> bool {
        self.converter.keep_shifts()
    }

    /// Whether a mark in the source comes after its letter, as in Unicode.
    #[inline]
    pub fn marks_follow_base(&self) -> bool {
        self.converter.marks_follow_base()
    }

    /// A bit for each set of the target that was switched to since the last call.
    pub fn take_used_sets(&mut self) -> SetBits {
        self.converter.take_used_sets()
    }

    /// Appends a piece's conversion to `out`. After the piece that `is_last`, a new text starts.
    #[inline]
    pub fn convert(&mut self, piece: &[u8], is_last: bool, out: &mut Vec<u8>) {
        self.decoded_before_piece = self.converter.text_len();
        let keep = |problem| self.problems.push(problem);
        let stop = self.converter.convert(piece, is_last, out, keep).err();
        if self.source == &UTF_8 {
            let end = stop.as_ref().map_or(u64::MAX, |stop| stop.offset);
            self.note_converted_twice(piece, end);
        }
        if is_last || stop.is_some() {
            self.input_len = 0;
        } else {
            self.input_len += piece.len() as u64;
        }
        if let Some(stop) = stop {
            self.problems.push(stop);
        }
    }

    /// Notes text such as `Ã©` in a piece, up to the offset `end`.
    #[inline]
    fn note_converted_twice(&mut self, piece: &[u8], end: u64) {
        let count_before = self.problems.len();
        twice::find(piece, |mut problem| {
            problem.offset += self.input_len;
            problem.text_offset += self.decoded_before_piece;
            if problem.offset < end {
                self.problems.push(problem);
            }
        });
        if self.problems.len() > count_before {
            self.problems.sort_by_key(|problem| problem.offset);
        }
    }

    /// How many bytes of the current text were converted so far.
    #[inline]
    pub fn input_len(&self) -> u64 {
        self.input_len
    }

    /// Adds a note whose offsets count from the latest piece, which starts at `offset` in its text.
    pub fn add_note(&mut self, mut note: Problem, offset: u64) {
        note.offset += offset;
        note.text_offset += self.decoded_before_piece;
        let index = self.problems.partition_point(|problem| {
            problem.offset <= note.offset && problem.action != Action::Stopped
        });
        self.problems.insert(index, note);
    }

    /// Holds problems whose places in the text count from the start of the latest piece.
    pub fn hold(&mut self, problems: &mut Vec<Problem>) {
        self.decoded_before_piece = 0;
        self.problems.append(problems);
    }

    #[inline]
    pub fn has_problems(&self) -> bool {
        !self.problems.is_empty()
    }

    pub fn discard_problems(&mut self) {
        self.problems.clear();
    }

    /// The latest piece as UTF-8, given the output that it `appended`.
    pub fn decoded_piece<'a>(&'a self, appended: &'a [u8]) -> &'a [u8] {
        self.converter.latest_text(appended)
    }

    /// Takes the problems of the latest piece, given the output that it `appended`, and its text
    /// if that was `mended`.
    pub fn take_problems<'a>(
        &'a mut self,
        appended: &'a [u8],
        mended: Option<&'a [u8]>,
    ) -> impl Iterator<Item = (Problem, TextPosition<'a>)> {
        let text = mended.unwrap_or_else(|| self.converter.latest_text(appended));
        let piece_start = self.decoded_before_piece;
        self.problems.drain(..).map(move |problem| {
            let position = problem.text_offset.saturating_sub(piece_start) as usize;
            let position = position.min(text.len());
            (problem, TextPosition { text, position })
        })
    }
}
