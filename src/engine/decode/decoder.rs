//! The streaming decoder, and its main loop: the fast path as far as it goes, then one cluster by
//! the general path, and so on.

use alloc::{string::String, vec::Vec};
use core::fmt;

use super::{
    fast_path::FastPath,
    marks,
    table_stepper::{LetterCache, cacheable_letter},
};
use crate::{
    Charset, NonSort, Options, Problem,
    charset::Codec,
    engine::{
        carry::Carry,
        cluster::{
            Base, Cluster, Reader, State, halves, non_sort::len_without_signs, normalize,
            shifts::Shifts,
        },
    },
    scan::{Anchor, AnchorLog, Backend, Follows, Packed},
};

/// Decodes a stream piece by piece. The result is the same wherever the pieces are cut.
///
/// ```
/// use bibcodec::{Decoder, MAB2, Options};
///
/// let mut decoder = Decoder::new(&MAB2, Options::new());
/// let mut text = String::new();
/// let mut problems = Vec::new();
/// decoder.decode(b"M\xC9", false, &mut text, |problem| problems.push(problem))?;
/// decoder.decode(b"uller", true, &mut text, |problem| problems.push(problem))?;
/// assert_eq!(text, "Müller");
/// assert_eq!(problems.len(), 0);
/// # Ok::<(), bibcodec::Problem>(())
/// ```
#[derive(Clone)]
pub struct Decoder {
    pub(in crate::engine) engine: DecodeEngine,
    /// The end of the last piece, if it could not be decoded without the next.
    pub(in crate::engine) carry: Carry,
    /// The sets in which the previous stream ended.
    pub(in crate::engine) final_shifts: Shifts,
}

/// What a [`Decoder`] remembers of the input that it has settled, such as the designated sets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct DecoderState(State);

impl Decoder {
    /// A decoder at the start of a stream. It allocates nothing until it must.
    #[inline]
    pub fn new(charset: &'static Charset, options: Options) -> Self {
        Self {
            engine: DecodeEngine::new(charset, options),
            final_shifts: Shifts::DEFAULT,
            carry: Carry::default(),
        }
    }

    /// Appends the text of `input` to `out`, and hands each loss and note to `report`.
    ///
    /// The end of a piece is held back if the next could change it, so the final call must say
    /// `last`. After that call, or after an error, the decoder is ready for a new stream.
    ///
    /// # Errors
    ///
    /// The problem at which the options say to stop. `out` then holds the text before it.
    #[inline]
    pub fn decode(
        &mut self,
        input: &[u8],
        last: bool,
        out: &mut String,
        mut report: impl FnMut(Problem),
    ) -> Result<(), Problem> {
        let follows = Follows::piece(last);
        // SAFETY: the engine appends only ASCII from plain runs and the UTF-8 of whole characters,
        // takes back only what it appended, and calls `report` only between characters.
        #[allow(unsafe_code)]
        let out = unsafe { out.as_mut_vec() };
        self.decode_to_bytes(input, follows, out, &mut report)
    }

    /// [`Decoder::decode`], with the UTF-8 appended to a vector of bytes.
    #[inline]
    pub(crate) fn decode_to_bytes(
        &mut self,
        input: &[u8],
        follows: Follows,
        out: &mut Vec<u8>,
        report: &mut dyn FnMut(Problem),
    ) -> Result<(), Problem> {
        let result = self.feed(input, follows, out, report);
        if follows == Follows::Nothing || result.is_err() {
            self.reset();
        }
        result
    }

    /// Decodes one piece, and leaves it to the caller to [`reset`](Decoder::reset) after the last
    /// piece or an error.
    pub(crate) fn feed(
        &mut self,
        input: &[u8],
        follows: Follows,
        out: &mut Vec<u8>,
        report: &mut dyn FnMut(Problem),
    ) -> Result<(), Problem> {
        self.carry.feed(input, follows, |input, offset, follows| {
            self.engine.convert(input, offset, follows, out, report)
        })
    }

    /// Starts a new stream.
    #[inline]
    pub(crate) fn reset(&mut self) {
        self.final_shifts = self.engine.state.shifts;
        self.resume(DecoderState(self.engine.reader.start()));
    }

    /// The bytes that are held back, and the state before them.
    pub fn state(&self) -> (&[u8], DecoderState) {
        (&self.carry.bytes, DecoderState(self.engine.state))
    }

    /// Starts a new stream in a state that a decoder of the same charset was in. Feeding it the
    /// bytes that were held back then continues where that one stood. Offsets count from here.
    #[inline]
    pub fn resume(&mut self, state: DecoderState) {
        self.engine.state = state.0;
        self.engine.written = 0;
        self.carry.reset();
    }
}

impl fmt::Debug for Decoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder")
            .field("charset", self.engine.charset)
            .field("options", &self.engine.options)
            .finish_non_exhaustive()
    }
}

/// How far ahead a brace is looked for. The limit keeps the time linear.
const BRACE_SEARCH: usize = 256;

/// All of a decoder but the bytes that it carries from one piece of input to the next. `FULL`
/// is as for a [`Reader`].
#[derive(Clone)]
pub(crate) struct DecodeEngine<const FULL: bool = true> {
    pub charset: &'static Charset,
    pub options: Options,
    pub reader: Reader<FULL>,
    /// The state after the input that is converted so far.
    pub state: State,
    pub backend: Backend,
    /// How many bytes of text were written in this stream.
    pub written: u64,
    /// Kept only for a caller that must trace text back to the input.
    pub anchors: Option<Vec<Anchor>>,
    /// The cluster being converted. It is a field, like the next, so that its memory is reused.
    cluster: Cluster,
    /// Room to try out an order of marks, and to look at the following cluster.
    scratch: Cluster,
    letter_cache: LetterCache,
}

impl<const FULL: bool> DecodeEngine<FULL> {
    #[inline]
    pub fn new(charset: &'static Charset, options: Options) -> Self {
        let mut reader = Reader::full_or_simple(charset.codec, &options);
        if options.non_sort != NonSort::Keep {
            reader.sign = charset.non_sort_sign;
        }
        Self {
            charset,
            options,
            reader,
            state: reader.start(),
            backend: Backend::best(),
            written: 0,
            anchors: None,
            cluster: Cluster::default(),
            scratch: Cluster::default(),
            letter_cache: LetterCache::new(),
        }
    }

    /// Appends whole characters to `out`, and returns how much of `input` they stand for. The rest
    /// depends on input to come. `offset` is where in the stream `input` starts.
    #[inline]
    pub fn convert(
        &mut self,
        input: &[u8],
        offset: u64,
        follows: Follows,
        out: &mut Vec<u8>,
        report: &mut dyn FnMut(Problem),
    ) -> Result<usize, Problem> {
        let mut at = 0;
        while at < input.len() {
            // Only the general path can finish a mark that spans this letter and the one before.
            if self.state.halves.is_empty() {
                let end = at + self.fast_path_reach(&input[at..]);
                let after_end = follows.after_prefix(end, input);
                at += self.run_fast_path(&input[at..end], offset + at as u64, after_end, out);
                if at == input.len() {
                    break;
                }
            }
            match self.convert_cluster(&input[at..], offset + at as u64, follows, out, report)? {
                Some(len) => at += len,
                None => break,
            }
        }
        Ok(at)
    }

    /// Tries the fast path alone on a whole stream. If it returns false, nothing is appended.
    #[inline(always)]
    pub fn convert_whole(&self, input: &[u8], out: &mut Vec<u8>) -> bool {
        let fast_path = FastPath {
            charset: self.charset,
            options: &self.options,
            reader: &self.reader,
            backend: self.backend,
            letter_cache: &self.letter_cache,
        };
        self.state.shifts == Shifts::DEFAULT && fast_path.convert_whole(input, out)
    }

    /// How much of `input` the fast path may see: all of it, unless it could miss a named sign
    /// or a brace code.
    #[inline]
    fn fast_path_reach(&self, mut input: &[u8]) -> usize {
        if !FULL {
            return input.len();
        }
        if self.reader.brace_codes {
            let searched = input.iter().take(BRACE_SEARCH);
            input = &input[..searched.take_while(|&&byte| byte != b'{').count()];
        }
        let Some(signs) = &self.reader.named_signs else {
            return input.len();
        };
        if self.state.shifts != Shifts::DEFAULT {
            return 0;
        }
        let plain = self.charset.read_plain;
        len_without_signs(signs, plain, input, |byte| plain.translate(byte).into())
    }

    /// Returns how much of `input` it converted.
    #[inline]
    fn run_fast_path(
        &mut self,
        input: &[u8],
        offset: u64,
        follows: Follows,
        out: &mut Vec<u8>,
    ) -> usize {
        let out_start = out.len();
        let start = self.anchor_at(offset);
        let anchors = self.anchors.as_mut();
        let anchors = anchors.map(|anchors| AnchorLog::new(anchors, start, out_start));
        let fast_path = FastPath {
            charset: self.charset,
            options: &self.options,
            reader: &self.reader,
            backend: self.backend,
            letter_cache: &self.letter_cache,
        };
        let used = fast_path.run(&mut self.state.shifts, input, follows, out, anchors);
        self.written += (out.len() - out_start) as u64;
        used
    }

    /// The general path: converts the cluster that `input` starts with, and returns its length.
    /// `None` asks for more input, and leaves the state as it was.
    #[inline(never)]
    fn convert_cluster(
        &mut self,
        input: &[u8],
        offset: u64,
        follows: Follows,
        out: &mut Vec<u8>,
        report: &mut dyn FnMut(Problem),
    ) -> Result<Option<usize>, Problem> {
        let Some(state_after) = self.read_cluster(input, follows) else {
            return Ok(None);
        };
        if !self.cluster.problems.is_empty() {
            let strict = self.options.strict;
            self.cluster.report(offset, self.written, strict, report)?;
        }
        normalize::normalize(&mut self.cluster.items, self.options.normalize);
        let out_start = out.len();
        self.write_cluster(offset, out);
        self.cache_cluster(input, &out[out_start..]);
        self.state = state_after;
        Ok(Some(self.cluster.len))
    }

    /// Fills `self.cluster`, with the marks as Unicode has them, and returns the state after it.
    /// `None` asks for more input.
    #[inline(always)]
    fn read_cluster(&mut self, input: &[u8], follows: Follows) -> Option<State> {
        let cluster = &mut self.cluster;
        let mut state = self.reader.read(self.state, input, follows, cluster)?;
        if cluster.items.len() <= 1 && state.halves.is_empty() {
            return Some(state);
        }
        let spans_next_letter = cluster.base == Base::Letter && halves::looks_ahead(&cluster.items);
        marks::order(
            self.charset,
            &self.options,
            cluster,
            &mut self.scratch.items,
        );
        let next = &mut self.scratch;
        if spans_next_letter {
            self.reader
                .peek(state, &input[cluster.len..], follows, next)?;
        }
        if !cluster.items.is_empty() {
            state.halves.settle(&mut cluster.items);
        }
        if spans_next_letter {
            marks::pair_halves(self.charset, &self.options, cluster, next, &mut state);
        }
        Some(state)
    }

    /// Appends the text of `self.cluster`, which was read at `offset`.
    #[inline(always)]
    fn write_cluster(&mut self, offset: u64, out: &mut Vec<u8>) {
        let start = self.anchor_at(offset);
        let out_start = out.len();
        for item in &self.cluster.items {
            Packed::utf8(item.ch).append_to(out);
        }
        self.written += (out.len() - out_start) as u64;
        let end = self.anchor_at(offset + self.cluster.len as u64);
        if FULL && let Some(anchors) = &mut self.anchors {
            // An escape writes nothing, so only an anchor at its start keeps it out of the letter
            // before.
            anchors.extend([start, end]);
        }
    }

    /// Lets the fast path convert the next letter like `self.cluster`, if its bytes alone decide
    /// its text. `input` starts with the cluster, and `self.state` is still the one before it.
    #[inline(always)]
    fn cache_cluster(&mut self, input: &[u8], text: &[u8]) {
        if let Codec::Bytes(tables) = self.reader.codec
            && self.cluster.leading > 0
            && text.len() <= Packed::CAPACITY
            && self.state.shifts == Shifts::DEFAULT
            && self.state.halves.is_empty()
            && let Some(letter) = cacheable_letter(tables, input)
            && letter.len == self.cluster.len
        {
            self.letter_cache.insert(letter.key, Packed::of(text));
        }
    }

    /// Ties this offset in the input to the end of the text so far.
    #[inline(always)]
    fn anchor_at(&self, offset: u64) -> Anchor {
        Anchor {
            input: offset,
            output: self.written,
        }
    }
}
