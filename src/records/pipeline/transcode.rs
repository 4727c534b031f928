//! Converts text from one charset to another, a piece at a time, and tells where its problems are.

use alloc::vec::Vec;

use crate::{
    Action, Charset, Converter, Options, Problem, UTF_8,
    detect::find_converted_twice,
    engine::hooks::Shifts,
    records::ledger::{Error, Ledger, LineCounter, Place, TextPosition},
};

/// How much text is converted between two looks at the problems and the output.
pub(crate) const PIECE: usize = 32 * 1024;

/// Whether a text ends with the piece at hand.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ends {
    Here,
    Later,
}

impl Ends {
    #[inline]
    pub fn here_if(is_last: bool) -> Self {
        if is_last { Self::Here } else { Self::Later }
    }
}

/// Converts one text after another, such as the subfields of a record.
pub(crate) struct Transcoder {
    pub source: &'static Charset,
    pub converter: Converter,
    /// The sets of the source that are in G0 to G3 at the start of each text.
    pub default_sets: Shifts,
    /// Those of the latest piece.
    problems: Vec<Problem>,
    /// How many bytes of the current text were converted so far.
    input_len: u64,
}

/// What became of a piece of text.
pub(crate) struct Converted<'a> {
    /// The piece in the target charset.
    pub bytes: &'a [u8],
    /// The piece in UTF-8.
    pub text: &'a [u8],
    /// In the order of the text. One that stopped the conversion is the last. The `offset` of each
    /// counts from the start of the whole text, and its `text_offset` from that of [`Self::text`].
    pub problems: &'a mut Vec<Problem>,
}

impl Transcoder {
    pub fn new(source: &'static Charset, target: &'static Charset, options: Options) -> Self {
        Self {
            source,
            converter: Converter::new(source, target, options),
            default_sets: Shifts::DEFAULT,
            problems: Vec::new(),
            input_len: 0,
        }
    }

    /// Appends a piece's conversion to `out`.
    #[inline(always)]
    pub fn convert<'a>(
        &'a mut self,
        piece: &[u8],
        ends: Ends,
        out: &'a mut Vec<u8>,
    ) -> Converted<'a> {
        if !self.problems.is_empty() {
            self.problems.clear();
        }
        let start = out.len();
        let text_before = self.converter.text_len();
        let keep = |problem| self.problems.push(problem);
        let result = self.converter.convert(piece, ends == Ends::Here, out, keep);
        let is_finished = ends == Ends::Here || result.is_err();
        if let Err(stop) = result {
            self.problems.push(stop);
        }
        for problem in &mut self.problems {
            problem.text_offset = problem.text_offset.saturating_sub(text_before);
        }
        let input_before = self.input_len;
        self.input_len = if is_finished {
            0
        } else {
            input_before + piece.len() as u64
        };

        let bytes = &out[start..];
        let mut converted = Converted {
            bytes,
            text: self.converter.latest_text(bytes),
            problems: &mut self.problems,
        };
        if self.source == &UTF_8 {
            converted.note_converted_twice(piece, input_before);
        }
        converted
    }

    /// How many bytes of the current text were converted so far.
    pub fn input_len(&self) -> u64 {
        self.input_len
    }

    /// Changes [`Self::default_sets`], between two texts.
    #[inline]
    pub fn start_in(&mut self, sets: Shifts) {
        self.default_sets = sets;
        self.converter.set_default_sets(sets);
    }
}

impl<'a> Converted<'a> {
    /// Notes text such as `Ã©` in a piece of UTF-8.
    #[inline(never)]
    fn note_converted_twice(&mut self, piece: &[u8], piece_offset: u64) {
        find_converted_twice(piece, |note| self.add_note(note, piece_offset));
    }

    /// Adds a note whose offset counts from the piece, which starts at `piece_offset` in its text.
    /// Nothing is noted beyond a problem that stopped the conversion.
    #[cold]
    pub fn add_note(&mut self, mut note: Problem, piece_offset: u64) {
        note.offset += piece_offset;
        let is_before = |problem: &Problem| problem.offset <= note.offset;
        let index = self.problems.partition_point(is_before);
        let previous = self.problems[..index].last();
        if previous.is_none_or(|problem| problem.action != Action::Stopped) {
            self.problems.insert(index, note);
        }
    }

    /// Takes the problems, each with the text around it.
    pub fn take_problems(&mut self) -> impl Iterator<Item = (Problem, TextPosition<'a>)> {
        let text = self.text;
        self.problems.drain(..).map(move |problem| {
            let position = text.len().min(problem.text_offset as usize);
            (problem, TextPosition { text, position })
        })
    }

    /// Reports the problems of a text that starts at `offset` in the file, and counts the lines of
    /// the piece on the way.
    #[inline]
    pub fn report(
        &mut self,
        ledger: &mut Ledger<'_>,
        offset: u64,
        place: Place<'_>,
        lines: &mut LineCounter,
    ) -> Result<(), Error> {
        let mut counted = 0;
        for (problem, context) in self.take_problems() {
            let position = context.position.max(counted);
            lines.count(&context.text[counted..position]);
            counted = position;
            let place = Place {
                line: Some(lines.line()),
                context,
                ..place
            };
            ledger.report(problem, offset, place)?;
        }
        lines.count(&self.text[counted..]);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{MARC_8, ProblemKind};

    #[test]
    fn a_problem_counts_from_its_text_and_is_shown_within_its_piece() {
        let mut transcoder = Transcoder::new(&MARC_8, &UTF_8, Options::new());
        let mut out = Vec::new();
        transcoder.convert(b"Caf\xE2e ", Ends::Later, &mut out);
        let mut converted = transcoder.convert(b"no\xFFr", Ends::Here, &mut out);
        let [(problem, context)] = &Vec::from_iter(converted.take_problems())[..] else {
            panic!("FF is the one byte that MARC-8 lacks here");
        };
        assert_eq!(
            (problem.kind, problem.offset),
            (ProblemKind::InvalidBytes, 8)
        );
        assert!(context.text[context.position..].starts_with("\u{FFFD}r".as_bytes()));
    }
}
