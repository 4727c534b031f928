//! From any charset to any other, through Unicode.

use alloc::vec::Vec;
use core::fmt;

use crate::{
    Action, Charset, Decoder, DoubleMarks, Encoder, MarkOrder, NonSort, Normalize, Options,
    Problem, Trema, UTF_8,
    engine::cluster::shifts::Shifts,
    scan::{Anchor, Follows, Plain},
};

/// Converts a stream from any charset to any other, piece by piece. It is to
/// [`convert`](crate::convert()) what a [`Decoder`] is to [`Charset::decode`].
///
/// All offsets in its problems refer to its input, also those of writing.
#[derive(Clone)]
pub struct Converter {
    pub(super) decoder: Decoder,
    /// Absent if the decoder's UTF-8 is the output.
    pub(super) encoding: Option<EncodingStage>,
}

/// The way from the decoder's text to the target.
#[derive(Clone)]
pub(super) struct EncodingStage {
    pub encoder: Encoder,
    /// The text of the latest piece.
    pub text: Vec<u8>,
    /// The problems of both stages in the latest piece, until they are sorted and reported.
    problems: Vec<Problem>,
    /// Where in the text the decoder put U+FFFD, as long as the encoder has not passed it.
    replacements: Vec<u64>,
    /// The plain bytes with which the encoder can take a whole text with no decoder before it.
    /// Set only if the source is UTF-8, and the options leave its text as it is.
    plain_of_whole_text: Option<Plain>,
}

impl Converter {
    /// A converter at the start of a stream.
    pub fn new(from: &'static Charset, to: &'static Charset, options: Options) -> Self {
        if to == &UTF_8 {
            return Self {
                decoder: Decoder::new(from, options),
                encoding: None,
            };
        }
        let options = options_between(from, to, options);
        let legacy_source = (!from.is_unicode()).then_some(from);
        // The decoder has dealt with non-sort text already.
        let encoder = Encoder::for_source(to, options.without_non_sort(), legacy_source);
        let keeps_text = from == &UTF_8
            && options.non_sort == NonSort::Keep
            && !options.reads_ascii()
            && options.trema.is_none()
            && options.double_marks.is_none();
        let engine = encoder.engine().filter(|_| keeps_text);
        let encoding = EncodingStage {
            plain_of_whole_text: engine.and_then(|engine| engine.plain_of_whole_text()),
            encoder,
            text: Vec::new(),
            problems: Vec::new(),
            replacements: Vec::new(),
        };
        Self {
            decoder: decoder_before_encoding(from, to, options),
            encoding: Some(encoding),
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
        let follows = Follows::piece(last);
        if last && self.convert_whole(input, out) {
            return Ok(());
        }
        match &mut self.encoding {
            None => self
                .decoder
                .decode_to_bytes(input, follows, out, &mut report),
            Some(encoding) => encoding.convert(&mut self.decoder, input, follows, out, &mut report),
        }
    }

    /// The short cut for a stream that comes in one short piece, as a subfield does. Most such
    /// texts need only the fast path and have no problems, and so need no state to be set up and
    /// reset. If it returns false, nothing is appended.
    pub(super) fn convert_whole(&mut self, input: &[u8], out: &mut Vec<u8>) -> bool {
        /// What was done before a failure is done again, which must stay cheap.
        const MAX_LEN: usize = 16 * 1024;
        if input.len() > MAX_LEN || !self.decoder.carry.is_at_start() {
            return false;
        }
        self.decoder.final_shifts = Shifts::DEFAULT;
        match &mut self.encoding {
            None => self.decoder.engine.convert_whole(input, out),
            Some(encoding) => encoding.convert_whole(input, out),
        }
    }

    /// Sets whether the first loss stops the conversion.
    #[cfg(feature = "std")]
    pub(crate) fn set_strict(&mut self, strict: bool) {
        self.decoder.engine.options.strict = strict;
        if let Some(encoding) = &mut self.encoding {
            encoding.encoder.set_strict(strict);
        }
    }
}

/// Adjusts the options so that the way through Unicode keeps what both charsets can say.
#[inline]
fn options_between(from: &Charset, to: &Charset, mut options: Options) -> Options {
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
    options
}

/// A decoder whose text goes on to an encoder for `to`.
#[inline]
fn decoder_before_encoding(from: &'static Charset, to: &Charset, mut options: Options) -> Decoder {
    if from.is_unicode() && !to.is_unicode() {
        // The encoder gets the text as it was given, and finds the form that the target needs.
        options = options.normalize(Normalize::None);
    }
    let mut decoder = Decoder::new(from, options);
    decoder.engine.anchors = Some(Vec::new());
    decoder.engine.reader.read_named_signs_for(to, &options);
    let lacks_sign = from.non_sort_sign.is_some_and(|sign| !to.can_write(sign));
    if to.has_non_sort_markers() || lacks_sign {
        // A pair of the source's non-sort signs then becomes those markers, or is left out as they are.
        decoder.engine.reader.sign = from.non_sort_sign;
    }
    decoder
}

impl EncodingStage {
    /// Tries the encoder's fast path alone on a whole stream. If it returns false, nothing is
    /// appended.
    #[inline(always)]
    fn convert_whole(&mut self, input: &[u8], out: &mut Vec<u8>) -> bool {
        let (Some(plain), Some(engine)) = (&self.plain_of_whole_text, self.encoder.engine()) else {
            return false;
        };
        self.text.clear();
        self.text.extend_from_slice(input);
        engine.convert_whole(plain, input, out)
    }

    /// Takes one piece of input through the decoder and the encoder.
    fn convert(
        &mut self,
        decoder: &mut Decoder,
        input: &[u8],
        follows: Follows,
        out: &mut Vec<u8>,
        report: &mut dyn FnMut(Problem),
    ) -> Result<(), Problem> {
        let decoded = self.decode(decoder, input, follows);
        let anchors = decoder.engine.anchors.get_or_insert_default();
        // The text before the decoder's error is still written, and may hold an earlier one.
        let after_text = if decoded.is_ok() {
            follows
        } else {
            Follows::Nothing
        };
        let encoded = self.encode(anchors, after_text, out);
        let result = encoded.and(decoded);
        self.report_problems(result.as_ref().err(), report);
        if follows == Follows::Nothing || result.is_err() {
            anchors.clear();
            self.replacements.clear();
            decoder.reset();
        } else {
            let encoded_len = decoder.engine.written - self.encoder.held() as u64;
            self.forget_before(encoded_len, anchors);
        }
        result
    }

    /// Replaces `self.text` by the text of `input`, and collects the problems.
    #[inline(always)]
    fn decode(
        &mut self,
        decoder: &mut Decoder,
        input: &[u8],
        follows: Follows,
    ) -> Result<(), Problem> {
        self.text.clear();
        let mut collect = |problem| self.problems.push(problem);
        let result = decoder.feed(input, follows, &mut self.text, &mut collect);
        for problem in &self.problems {
            if problem.action == Action::Replaced {
                self.replacements.push(problem.text_offset);
            }
        }
        result
    }

    /// Appends `self.text` in the target charset, and collects the problems.
    #[inline(always)]
    fn encode(
        &mut self,
        anchors: &[Anchor],
        follows: Follows,
        out: &mut Vec<u8>,
    ) -> Result<(), Problem> {
        let mut collect = |problem: Problem| {
            // A bad byte is one loss, though the target may lack its U+FFFD as well.
            let is_reported = problem.character == Some(char::REPLACEMENT_CHARACTER)
                && self
                    .replacements
                    .binary_search(&problem.text_offset)
                    .is_ok();
            if !is_reported {
                self.problems.push(trace_to_input(problem, anchors));
            }
        };
        let result = self
            .encoder
            .encode_bytes(&self.text, follows, out, &mut collect);
        result.map_err(|problem| trace_to_input(problem, anchors))
    }

    /// Hands the collected problems over in the order of the text, but none beyond the error.
    #[inline(always)]
    fn report_problems(&mut self, error: Option<&Problem>, report: &mut dyn FnMut(Problem)) {
        if self.problems.is_empty() {
            return;
        }
        self.problems.sort_by_key(|problem| problem.text_offset);
        let end = error.map_or(u64::MAX, |error| error.text_offset);
        for problem in self.problems.drain(..) {
            if problem.text_offset <= end {
                report(problem);
            }
        }
    }

    /// Drops what only the text before this offset needed, so that memory stays flat.
    #[inline(always)]
    fn forget_before(&mut self, text_offset: u64, anchors: &mut Vec<Anchor>) {
        // The last anchor up to the offset stays, since the text after it is traced from there.
        let obsolete = anchors_up_to(text_offset, anchors).saturating_sub(1);
        anchors.drain(..obsolete);
        self.replacements.retain(|&offset| offset >= text_offset);
    }
}

/// Moves a problem of writing from its place in the text to its place in the input.
fn trace_to_input(problem: Problem, anchors: &[Anchor]) -> Problem {
    let text_start = problem.text_offset;
    let text_end = text_start + u64::from(problem.len);
    // An escape writes no text, so one offset in the text can have several anchors. The start
    // goes by the last of them and the end by the first, which leaves the escapes outside.
    let before_start = anchors_up_to(text_start, anchors);
    let before_end = anchors_up_to(text_end.saturating_sub(1), anchors);
    let start = input_offset(text_start, anchors, before_start);
    let end = input_offset(text_end, anchors, before_end);
    Problem {
        offset: start,
        len: end.saturating_sub(start) as u32,
        ..problem
    }
}

/// How many anchors lie at or before this offset in the text.
fn anchors_up_to(text_offset: u64, anchors: &[Anchor]) -> usize {
    anchors.partition_point(|anchor| anchor.output <= text_offset)
}

/// The offset in the input for one in the text, which lies between `anchors[next_index]` and the
/// anchor before that.
fn input_offset(text_offset: u64, anchors: &[Anchor], next_index: usize) -> u64 {
    let previous = match next_index.checked_sub(1) {
        Some(index) => anchors[index],
        None => Anchor::default(),
    };
    let byte_for_byte = previous.input + (text_offset - previous.output);
    match anchors.get(next_index) {
        Some(next) if next.output == text_offset => next.input,
        // The character that ends at the next anchor may be longer in the text than in the input.
        Some(next) => byte_for_byte.min(next.input.saturating_sub(1)),
        None => byte_for_byte,
    }
}

impl fmt::Debug for Converter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let encoder = self.encoding.as_ref().map(|encoding| &encoding.encoder);
        f.debug_struct("Converter")
            .field("decoder", &self.decoder)
            .field("encoder", &encoder)
            .finish()
    }
}
