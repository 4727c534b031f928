//! From any charset to any other, through Unicode.

use alloc::vec::Vec;
use core::fmt;

use crate::{
    Action, Charset, Decoder, DoubleMarks, Encoder, MarkOrder, NonSort, Normalize, Options,
    Problem, Trema, UTF_8, engine::cluster::shifts::Shifts, scan::Anchor, tables::layout::SetBits,
};

/// Converts a stream from any charset to any other, piece by piece. It is to
/// [`convert`](crate::convert()) what a [`Decoder`] is to [`Charset::decode`].
///
/// All offsets in its problems refer to its input, also those of writing.
#[derive(Clone)]
pub struct Converter {
    decoder: Decoder,
    /// Absent if the decoder's UTF-8 is the output.
    second: Option<Second>,
}

/// The way from the decoder's text to the target.
#[derive(Clone)]
struct Second {
    encoder: Encoder,
    /// The text of the latest piece.
    text: Vec<u8>,
    problems: Vec<Problem>,
    /// Where in the text the decoder put U+FFFD, as long as the encoder has not passed it.
    replaced: Vec<u64>,
}

impl Converter {
    /// A converter at the start of a stream.
    pub fn new(from: &'static Charset, to: &'static Charset, mut options: Options) -> Self {
        if to == &UTF_8 {
            return Self {
                decoder: Decoder::new(from, options),
                second: None,
            };
        }
        if from == to && !to.is_unicode() {
            // Under these, what the encoder wrote comes back byte for byte.
            options = options
                .normalize(Normalize::None)
                .mark_order(MarkOrder::AsStored)
                .double_marks(DoubleMarks::Halves);
        }
        if from.trema_code().is_some() && to.trema_code().is_some() {
            options = options.trema(Trema::Always);
        }
        let reading = if from.is_unicode() && !to.is_unicode() {
            options.normalize(Normalize::None)
        } else {
            options
        };
        let mut decoder = Decoder::new(from, reading);
        decoder.engine.anchors = Some(Vec::new());
        if to.has_code('\u{98}') && to.has_code('\u{9C}') {
            decoder.engine.reader.sign = from.non_sort_sign;
        }
        let encoder = Encoder::for_source(
            to,
            options.non_sort(NonSort::Keep),
            Some(from).filter(|from| !from.is_unicode()),
        );
        Self {
            decoder,
            second: Some(Second {
                encoder,
                text: Vec::new(),
                problems: Vec::new(),
                replaced: Vec::new(),
            }),
        }
    }

    /// Appends the conversion of `input` to `out`, and hands each loss and note to `report`.
    ///
    /// The final call must say `last`. After that call, or after an error, the converter is ready
    /// for a new stream.
    ///
    /// # Errors
    ///
    /// The problem at which the options say to stop. `out` then holds the bytes before it.
    #[inline]
    pub fn convert(
        &mut self,
        input: &[u8],
        last: bool,
        out: &mut Vec<u8>,
        mut report: impl FnMut(Problem),
    ) -> Result<(), Problem> {
        match &mut self.second {
            None => self.decoder.decode_to_bytes(input, last, out, &mut report),
            Some(second) => second.convert(&mut self.decoder, input, last, out, &mut report),
        }
    }

    /// The text that the latest call decoded, given what it appended to its output.
    pub(crate) fn latest_text<'a>(&'a self, appended: &'a [u8]) -> &'a [u8] {
        self.second.as_ref().map_or(appended, |second| &second.text)
    }

    pub(crate) fn set_strict(&mut self, strict: bool) {
        self.decoder.engine.options.strict = strict;
        if let Some(second) = &mut self.second {
            second.encoder.set_strict(strict);
        }
    }

    pub(crate) fn decoder(&mut self) -> &mut Decoder {
        &mut self.decoder
    }

    /// Sets the designations that hold at the start of the input and after each delimiter. Call
    /// it between two streams.
    #[inline]
    pub(crate) fn set_default_sets(&mut self, default_sets: Shifts) {
        self.decoder.set_default_sets(default_sets);
    }

    /// How many bytes of UTF-8 the input of this stream has decoded to so far.
    #[inline]
    pub(crate) fn text_len(&self) -> u64 {
        self.decoder.engine.written
    }

    /// Whether a mark can follow its base in the input, as in Unicode.
    #[inline]
    pub(crate) fn marks_follow_base(&self) -> bool {
        self.decoder.engine.reader.trailing
    }

    /// A bit for each set of the target that was switched to since the last call.
    pub(crate) fn take_used_sets(&mut self) -> SetBits {
        self.second
            .as_mut()
            .map_or(0, |second| second.encoder.take_used_sets())
    }
}

impl Second {
    fn convert(
        &mut self,
        decoder: &mut Decoder,
        input: &[u8],
        last: bool,
        out: &mut Vec<u8>,
        report: &mut dyn FnMut(Problem),
    ) -> Result<(), Problem> {
        let Self {
            encoder,
            text,
            problems,
            replaced,
        } = self;
        text.clear();
        let read = decoder.feed(input, last, text, &mut |problem| problems.push(problem));
        replaced.extend(
            problems
                .iter()
                .filter(|problem| problem.action == Action::Replaced)
                .map(|problem| problem.text_offset),
        );
        let anchors = decoder.engine.anchors.get_or_insert_default();
        // The text before the decoder's error is still written, and may hold an earlier one.
        let written = encoder.encode_bytes(text, last || read.is_err(), out, &mut |problem| {
            // A bad byte is one loss, though the target may lack U+FFFD as well.
            if problem.character != Some(char::REPLACEMENT_CHARACTER)
                || replaced.binary_search(&problem.text_offset).is_err()
            {
                problems.push(traced(problem, anchors));
            }
        });
        let result = written
            .map_err(|problem| traced(problem, anchors))
            .and(read);
        if !problems.is_empty() {
            problems.sort_by_key(|problem| problem.text_offset);
            let end = result
                .as_ref()
                .err()
                .map_or(u64::MAX, |error| error.text_offset);
            problems
                .drain(..)
                .filter(|problem| problem.text_offset <= end)
                .for_each(report);
        }
        if last || result.is_err() {
            anchors.clear();
            replaced.clear();
            decoder.reset();
        } else {
            let settled = decoder.engine.written - encoder.held() as u64;
            anchors.drain(
                ..anchors
                    .partition_point(|anchor| anchor.output <= settled)
                    .saturating_sub(1),
            );
            replaced.retain(|&offset| offset >= settled);
        }
        result
    }
}

/// Moves a problem of writing from its place in the text to its place in the input.
fn traced(problem: Problem, anchors: &[Anchor]) -> Problem {
    let start = problem.text_offset;
    let before = |text: u64| anchors.partition_point(|anchor| anchor.output <= text);
    let in_input = |text: u64, index: usize| {
        let Anchor { input, output } = index
            .checked_sub(1)
            .map_or(Anchor::default(), |index| anchors[index]);
        let offset = input + (text - output);
        // Within a step the two sides need not match byte for byte, but it ends at its anchor.
        anchors.get(index).map_or(offset, |next| {
            if next.output == text {
                next.input
            } else {
                offset.min(next.input.saturating_sub(1))
            }
        })
    };
    let (offset, end) = (
        in_input(start, before(start)),
        start + u64::from(problem.len),
    );
    let len = in_input(end, before(end.saturating_sub(1))).saturating_sub(offset);
    Problem {
        offset,
        len: len as u32,
        ..problem
    }
}

impl fmt::Debug for Converter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let encoder = self.second.as_ref().map(|second| &second.encoder);
        f.debug_struct("Converter")
            .field("decoder", &self.decoder)
            .field("encoder", &encoder)
            .finish()
    }
}
