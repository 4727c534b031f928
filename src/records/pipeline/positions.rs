//! Converts the short data in which positions and single bytes have a meaning: indicators, subfield
//! codes, fixed fields and links. Nearly all of it is plain ASCII, and never gets here.

use alloc::{string::String, vec::Vec};

use crate::{
    Action, Charset, Converter, DoubleMarks, Ncr, NonSort, Normalize, OnInvalid, OnUnmappable,
    Options, Problem, ProblemKind, Trema, UTF_8, engine::hooks::Structure,
    records::settings::Settings,
};

/// What a position holds in coded data when it says nothing.
pub(super) const FILL: u8 = b'|';

/// Converted data, and its problems with their offsets in the source data.
#[derive(Default)]
pub(super) struct Outcome {
    pub bytes: Vec<u8>,
    pub problems: Vec<Problem>,
}

pub(super) struct Positions {
    source: &'static Charset,
    target: &'static Charset,
    /// The caller's, but strictness is left to the ledger.
    options: Options,
    structure: Structure,
}

impl Positions {
    pub fn new(source: &'static Charset, settings: &Settings, structure: Structure) -> Self {
        let mut options = settings.options;
        options.strict = false;
        Self {
            source,
            target: settings.target,
            options,
            structure,
        }
    }

    /// An indicator or a subfield code stays one character: one byte, unless the target is UTF-8.
    /// Also returns the character, if it could be read.
    pub fn structure(&self, bytes: &[u8]) -> (Outcome, Option<char>) {
        let mut outcome = Outcome::default();
        let text = self.decode(bytes, &mut outcome);
        outcome.problems.retain(Problem::is_loss);
        // A mark is decoded with a space to sit on.
        let ch = text.chars().last().unwrap_or(char::REPLACEMENT_CHARACTER);
        let is_read = outcome.problems.is_empty();
        if is_read && self.source == self.target {
            outcome.bytes = bytes.to_vec();
        } else {
            self.write_one_position(ch, 0, &mut outcome);
        }
        (outcome, is_read.then_some(ch))
    }

    /// Each character takes one position, so that the ones after it keep theirs.
    pub fn fixed(&self, bytes: &[u8]) -> Outcome {
        between_fills(bytes, bytes.len(), |part, _| self.fixed_part(part))
    }

    fn fixed_part(&self, bytes: &[u8]) -> Outcome {
        let mut outcome = Outcome::default();
        let text = self.decode(bytes, &mut outcome);
        // A mark and its letter are two characters, and fill two positions in either order.
        if let Some(written) = self.encode_exactly(&text) {
            outcome.bytes = written;
            return outcome;
        }
        for (index, (utf8_offset, ch)) in text.char_indices().enumerate() {
            let offset = if self.source == &UTF_8 {
                utf8_offset
            } else {
                index
            };
            self.write_one_position(ch, offset.min(bytes.len() - 1), &mut outcome);
        }
        outcome
    }

    /// A character that would be written as a reference is left out. Usually that is a
    /// right-to-left mark after the link, which an editor has put there.
    pub fn link(&self, bytes: &[u8]) -> Outcome {
        let mut options = self.options;
        if matches!(options.on_unmappable, None | Some(OnUnmappable::Ncr)) {
            options.on_unmappable = Some(OnUnmappable::Skip);
        }
        self.convert(bytes, self.target, options)
    }

    /// Among the first `len` bytes, the code of `|` is the fill character in every charset. A
    /// letter that is written with that code would be read back as the fill character.
    pub fn filled(&self, bytes: &[u8], len: usize) -> Outcome {
        between_fills(bytes, len, |part, written_before| {
            let mut outcome = self.convert(part, self.target, self.options);
            let at_risk = outcome
                .bytes
                .iter_mut()
                .take(len.saturating_sub(written_before));
            for byte in at_risk.filter(|byte| **byte == FILL) {
                *byte = b'?';
                let detail = "a letter has the code of the fill character, which may stand here";
                outcome
                    .problems
                    .push(self.replaced('?', 0).with_detail(detail));
            }
            outcome
        })
    }

    fn convert(&self, bytes: &[u8], target: &'static Charset, options: Options) -> Outcome {
        let mut converter = Converter::new(self.source, target, options);
        converter.set_structure(self.structure);
        let mut outcome = Outcome::default();
        let keep = |problem| outcome.problems.push(problem);
        match converter.convert(bytes, true, &mut outcome.bytes, keep) {
            Ok(()) => outcome,
            Err(stop) => Outcome {
                bytes: Vec::new(),
                problems: [stop].into(),
            },
        }
    }

    /// One character for each code, with nothing left out.
    fn decode(&self, bytes: &[u8], outcome: &mut Outcome) -> String {
        let mut options = one_for_one();
        if self.options.on_invalid == OnInvalid::Stop {
            options.on_invalid = OnInvalid::Stop;
        }
        let decoded = self.convert(bytes, &UTF_8, options);
        outcome.problems.extend(decoded.problems);
        String::from_utf8_lossy(&decoded.bytes).into_owned()
    }

    /// `text` in the target, if that loses nothing and takes one position for each character.
    fn encode_exactly(&self, text: &str) -> Option<Vec<u8>> {
        if self.target == &UTF_8 {
            return Some(text.into());
        }
        let (bytes, _) = self.target.encode_with(text, one_for_one().strict()).ok()?;
        let is_exact = bytes.len() == text.chars().count() && !bytes.contains(&FILL);
        is_exact.then(|| bytes.into())
    }

    fn write_one_position(&self, ch: char, offset: usize, outcome: &mut Outcome) {
        if let Some(bytes) = self.encode_exactly(ch.encode_utf8(&mut [0; 4])) {
            outcome.bytes.extend(bytes);
            return;
        }
        let replacement = self.target.replacement;
        outcome
            .bytes
            .push(u8::try_from(replacement).unwrap_or(b'?'));
        // A byte that could not be read is one loss, and is reported already.
        let mut kinds = outcome.problems.iter().map(Problem::kind);
        let is_reported = kinds.any(|kind| {
            matches!(
                kind,
                ProblemKind::InvalidBytes | ProblemKind::Unrepresentable
            )
        });
        if ch != char::REPLACEMENT_CHARACTER || !is_reported {
            let problem = self.replaced(replacement, offset).with_character(ch);
            let detail = "has no single byte in the target charset, and its position needs one";
            outcome.problems.push(problem.with_detail(detail));
        }
    }

    fn replaced(&self, replacement: char, offset: usize) -> Problem {
        let problem = Problem::new(ProblemKind::Unmappable, Action::Replaced, offset)
            .with_replacement(String::from(replacement));
        if self.options.on_unmappable == Some(OnUnmappable::Stop) {
            problem.stopped()
        } else {
            problem
        }
    }
}

/// Copies each `|` among the first `len` bytes, and has the parts between them converted. `convert`
/// also gets the length of the output so far.
fn between_fills(bytes: &[u8], len: usize, convert: impl Fn(&[u8], usize) -> Outcome) -> Outcome {
    let fills = memchr::memchr_iter(FILL, &bytes[..len.min(bytes.len())]);
    let mut whole = Outcome::default();
    let mut start = 0;
    for end in fills.chain([bytes.len()]) {
        let part = convert(&bytes[start..end], whole.bytes.len());
        whole.bytes.extend(part.bytes);
        whole.bytes.extend(bytes.get(end));
        for mut problem in part.problems {
            problem.offset += start as u64;
            whole.problems.push(problem);
        }
        start = end + 1;
    }
    whole
}

/// The options under which a code is one character, and a character one code.
fn one_for_one() -> Options {
    Options::new()
        .normalize(Normalize::None)
        .ncr(Ncr::Keep)
        .non_sort(NonSort::Keep)
        .trema(Trema::Never)
        .double_marks(DoubleMarks::Halves)
}
