//! What `_codecs.py` builds Python's codecs from.

use std::{borrow::Cow, ops::Range};

use bibcodec::{Charset, Decoder, OnInvalid, Options, Problem};
use pyo3::{prelude::*, types::PyString};

use crate::{
    arguments,
    gil::release_if_large,
    problem::{CharIndexer, byte_range, decode_error, encode_error, reason, text_to_encode},
    states,
};

/// A loss, for one of Python's error handlers to deal with.
#[pyclass(frozen, get_all, module = "bibcodec._native")]
#[derive(Clone)]
pub struct Loss {
    /// Where it starts in the input.
    start: usize,
    /// Where it ends in the input.
    end: usize,
    reason: String,
    /// What the library wrote for it.
    written: String,
    /// The index of its character in the Unicode text.
    text_index: usize,
}

impl Loss {
    fn new(problem: &Problem, input_range: Range<usize>, text_index: usize) -> Self {
        Self {
            start: input_range.start,
            end: input_range.end,
            reason: reason(problem),
            written: problem.replacement().unwrap_or_default().into(),
            text_index,
        }
    }
}

/// The result of decoding a part of a stream.
#[pyclass(frozen, get_all, module = "bibcodec._native")]
pub struct Piece {
    text: Py<PyString>,
    /// How many bytes were decoded. The rest must be offered again, with what follows it.
    consumed: usize,
    /// The number of the decoder's state after those bytes.
    state: usize,
    /// Empty for `strict`, `ignore` and `replace`, which the library carries out itself.
    losses: Vec<Loss>,
}

/// One charset, under the default rules for text.
#[pyclass(frozen, module = "bibcodec._native")]
pub struct Codec {
    charset: &'static Charset,
}

#[pymethods]
impl Codec {
    /// Finds only the charsets that have a mapping file.
    #[staticmethod]
    fn find(label: &str) -> Option<Self> {
        // Python has turned the `:` and `/` of a label such as ISO_6937:1992 into underscores.
        let is_meant = |alias: &&str| letters_and_digits(alias).eq(letters_and_digits(label));
        let by_alias = || Charset::all().find(|charset| charset.aliases().iter().any(is_meant));
        let charset = Charset::for_label(label).or_else(by_alias)?;
        charset.source().is_some().then_some(Self { charset })
    }

    #[getter]
    fn name(&self) -> &'static str {
        self.charset.name()
    }

    /// What `bytes.decode` calls. It is native since it runs once for each subfield of a catalogue.
    #[pyo3(signature = (input, errors = "strict"))]
    fn decode<'py>(
        slf: &Bound<'py, Self>,
        input: &Bound<'py, PyAny>,
        errors: &str,
    ) -> PyResult<(Bound<'py, PyAny>, usize)> {
        let py = slf.py();
        let charset = slf.get().charset;
        let data = &*arguments::bytes(input)?;
        let text = match release_if_large(py, data.len(), || charset.decode(data)) {
            Ok(text) => PyString::new(py, &text).into_any(),
            Err(problem) if errors == "strict" => {
                return Err(decode_error(py, charset, data, &problem));
            }
            Err(_) => py
                .import("bibcodec._handlers")?
                .call_method1("decode_all", (slf, data, errors))?,
        };
        Ok((text, data.len()))
    }

    /// Decodes a part of a stream, from the state that the part before it ended in.
    fn decode_piece(
        &self,
        py: Python<'_>,
        data: &[u8],
        errors: &str,
        last: bool,
        state: usize,
    ) -> PyResult<Piece> {
        let needs_handler = !matches!(errors, "strict" | "ignore" | "replace");
        let mut decoder = Decoder::new(self.charset, options_for(errors));
        let (_, initial_state) = decoder.state();
        if let Some(state) = states::state_of(state)? {
            decoder.resume(state);
        }

        let mut text = String::new();
        let mut problems = Vec::new();
        let keep_loss = |problem: Problem| {
            if needs_handler && problem.is_loss() {
                problems.push(problem);
            }
        };
        release_if_large(py, data.len(), || {
            decoder.decode(data, last, &mut text, keep_loss)
        })
        .map_err(|problem| decode_error(py, self.charset, data, &problem))?;

        let (undecoded, state) = decoder.state();
        Ok(Piece {
            text: PyString::new(py, &text).unbind(),
            consumed: data.len() - undecoded.len(),
            state: if state == initial_state {
                states::INITIAL
            } else {
                states::number_of(state)
            },
            losses: decoding_losses(&problems, &text),
        })
    }

    /// Encodes a whole text, and raises at the first loss.
    fn encode<'a>(&self, py: Python<'_>, text: &'a Bound<'_, PyString>) -> PyResult<Cow<'a, [u8]>> {
        let text = text_to_encode(self.charset, text)?;
        release_if_large(py, text.len(), || self.charset.encode(text))
            .map_err(|problem| encode_error(self.charset, text, &problem))
    }

    /// What encoding `text` would lose.
    fn unmappable(&self, py: Python<'_>, text: &str) -> Vec<Loss> {
        let (_bytes, problems) =
            release_if_large(py, text.len(), || self.charset.encode_lossy(text));
        let mut indexer = CharIndexer::new(text);
        let mut losses = Vec::new();
        for problem in problems.iter().filter(|problem| problem.is_loss()) {
            let range = indexer.range_of(problem);
            losses.push(Loss::new(problem, range.clone(), range.start));
        }
        losses
    }
}

fn letters_and_digits(label: &str) -> impl Iterator<Item = u8> {
    label
        .bytes()
        .filter(u8::is_ascii_alphanumeric)
        .map(|byte| byte.to_ascii_lowercase())
}

/// The options for decoding with the error handler of this name.
fn options_for(errors: &str) -> Options {
    match errors {
        "strict" => Options::new().strict(),
        "ignore" => Options::new().on_invalid(OnInvalid::Skip),
        _ => Options::new(),
    }
}

fn decoding_losses(problems: &[Problem], text: &str) -> Vec<Loss> {
    let mut indexer = CharIndexer::new(text);
    let to_loss = |problem: &Problem| {
        let text_index = indexer.index_at(problem.text_offset() as usize);
        Loss::new(problem, byte_range(problem), text_index)
    };
    problems.iter().map(to_loss).collect()
}

/// Encodes a text in pieces. It remembers the end of the last piece, so that `&#x` in one piece and
/// `41;` in the next do not read back as a reference.
#[pyclass(module = "bibcodec._native")]
pub struct Encoder {
    charset: &'static Charset,
    encoder: bibcodec::Encoder,
}

#[pymethods]
impl Encoder {
    #[new]
    fn new(codec: &Codec) -> Self {
        Self {
            charset: codec.charset,
            encoder: bibcodec::Encoder::new(codec.charset, Options::new().strict()),
        }
    }

    /// Encodes all of `text`, and holds nothing back for the next piece.
    fn encode(&mut self, py: Python<'_>, text: &str) -> PyResult<Vec<u8>> {
        let mut out = Vec::new();
        let result = release_if_large(py, text.len(), || {
            self.encoder.encode(text, false, &mut out, drop)?;
            self.encoder.flush(&mut out, drop)
        });
        if let Err(problem) = result {
            // Its offset counts all pieces so far. Python wants one in `text`, so look again.
            let problem = self.charset.encode(text).err().unwrap_or(problem);
            return Err(encode_error(self.charset, text, &problem));
        }
        Ok(out)
    }
}
