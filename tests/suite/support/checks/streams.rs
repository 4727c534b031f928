//! Feeds input to the streaming calls, in pieces of a given length.

use bibcodec::{Charset, Converter, Decoder, Encoder, Options, Problem, ProblemKind};

/// The piece length that leaves the input uncut.
pub const WHOLE: usize = usize::MAX;

/// Everything that a stream gave.
#[derive(Debug, Default, PartialEq)]
pub struct Outcome<T> {
    pub out: T,
    pub problems: Vec<Problem>,
    /// The problem that ended the stream early.
    pub stop: Option<Problem>,
}

impl<T> Outcome<T> {
    /// Whether the stream stopped, or met a letter with more marks than it takes.
    pub fn is_refused(&self) -> bool {
        let has_too_many_marks = |problem: &Problem| problem.kind() == ProblemKind::TooManyMarks;
        self.stop.is_some() || self.problems.iter().any(has_too_many_marks)
    }
}

/// Calls `feed` with each piece, and then with an empty one that it is told is the last.
fn feed_pieces<P: Default, T: Default>(
    mut pieces: impl Iterator<Item = P>,
    mut feed: impl FnMut(P, bool, &mut T, &mut Vec<Problem>) -> Result<(), Problem>,
) -> Outcome<T> {
    let mut outcome = Outcome::default();
    while outcome.stop.is_none() {
        let next = pieces.next();
        let is_last = next.is_none();
        let piece = next.unwrap_or_default();
        outcome.stop = feed(piece, is_last, &mut outcome.out, &mut outcome.problems).err();
        if is_last {
            break;
        }
    }
    outcome
}

/// Cuts text after every `piece_len` characters.
pub fn text_pieces(text: &str, piece_len: usize) -> Vec<String> {
    let chars: Vec<char> = text.chars().collect();
    chars.chunks(piece_len).map(String::from_iter).collect()
}

pub fn decode(
    charset: &'static Charset,
    options: Options,
    bytes: &[u8],
    piece_len: usize,
) -> Outcome<String> {
    let mut decoder = Decoder::new(charset, options);
    feed_pieces(bytes.chunks(piece_len), |piece, last, out, problems| {
        decoder.decode(piece, last, out, |problem| problems.push(problem))
    })
}

pub fn encode(
    charset: &'static Charset,
    options: Options,
    text: &str,
    piece_len: usize,
) -> Outcome<Vec<u8>> {
    let mut encoder = Encoder::new(charset, options);
    let pieces = text_pieces(text, piece_len);
    feed_pieces(pieces.into_iter(), |piece, last, out, problems| {
        encoder.encode(&piece, last, out, |problem| problems.push(problem))
    })
}

/// The problems are sorted, since the cuts decide how those of reading and writing interleave.
pub fn convert(
    from: &'static Charset,
    to: &'static Charset,
    options: Options,
    bytes: &[u8],
    piece_len: usize,
) -> Outcome<Vec<u8>> {
    let mut converter = Converter::new(from, to, options);
    let mut outcome = feed_pieces(bytes.chunks(piece_len), |piece, last, out, problems| {
        converter.convert(piece, last, out, |problem| problems.push(problem))
    });
    let place_and_kind = |problem: &Problem| (problem.offset(), problem.kind());
    outcome.problems.sort_by_key(place_and_kind);
    outcome
}
