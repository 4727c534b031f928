//! Reads one line or subfield for a repair.

use alloc::{string::String, vec::Vec};

use crate::{
    Charset, Decoder, NonSort, Normalize, Options, Problem, ProblemKind,
    engine::hooks::Shifts,
    repair::{Change, Garbling, add_missing_return},
};

/// Decodes text without the steps that must wait for the repair: non-sort markers stay, and Unicode
/// keeps its form.
pub(crate) struct LineReader {
    source: &'static Charset,
    decoder: Decoder,
}

pub(crate) struct Line {
    pub text: String,
    /// Those of reading it.
    pub problems: Vec<Problem>,
    /// Set if a missing return to ASCII was added.
    pub added_return: Option<Change>,
}

impl LineReader {
    pub fn new(source: &'static Charset, target: &Charset, options: Options) -> Self {
        let keeps_form = source.is_unicode() || options.normalize == Normalize::None;
        let form = if keeps_form {
            Normalize::None
        } else {
            Normalize::Nfc
        };
        let reads_sign = options.non_sort != NonSort::Keep || target.has_non_sort_markers();
        let sign = source.non_sort_sign.filter(|_| reads_sign);
        let decoder = Decoder::for_repair(source, options.without_non_sort().normalize(form), sign);
        Self { source, decoder }
    }

    /// `None` if the options say to stop within it.
    pub fn read(&mut self, bytes: &[u8], default_sets: Shifts) -> Option<Line> {
        self.decoder.set_default_sets(default_sets);
        let repaired =
            (default_sets == Shifts::DEFAULT).then(|| add_missing_return(self.source, bytes));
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
