//! What `_codecs.py` builds Python's codecs from.

use std::{
    borrow::Cow,
    sync::{Mutex, PoisonError},
};

use bibcodec::{Charset, Decoder, DecoderState, OnInvalid, Options};
use pyo3::{exceptions::PyValueError, prelude::*, types::PyString};

use crate::{
    arguments,
    problem::{Positions, decode_error, encode_error, in_bytes, reason},
    released,
};

/// Where a loss starts and ends in the input, and why.
type Loss = (usize, usize, String);

/// The text, how much input it took, the state there, and each loss with where and what was written for it.
type Piece = (String, usize, usize, Vec<(usize, String, Loss)>);

/// Python wants a state as a small number, and 0 for the start. The others are numbered as they occur.
static STATES: Mutex<Vec<DecoderState>> = Mutex::new(Vec::new());

fn number_of(state: DecoderState) -> usize {
    let mut states = STATES.lock().unwrap_or_else(PoisonError::into_inner);
    1 + states
        .iter()
        .position(|known| *known == state)
        .unwrap_or_else(|| {
            states.push(state);
            states.len() - 1
        })
}

fn state_of(number: usize) -> PyResult<DecoderState> {
    let states = STATES.lock().unwrap_or_else(PoisonError::into_inner);
    states
        .get(number - 1)
        .copied()
        .ok_or_else(|| PyValueError::new_err("not a state that getstate() gave"))
}

#[pyclass(frozen, module = "bibcodec._native")]
pub struct Codec(&'static Charset);

#[pymethods]
impl Codec {
    #[staticmethod]
    fn find(label: &str) -> Option<Self> {
        Charset::for_label(label)
            .filter(|charset| charset.source().is_some())
            .map(Self)
    }

    #[getter]
    fn name(&self) -> &'static str {
        self.0.name()
    }

    /// What `bytes.decode` calls. It is native since it runs once for each subfield of a catalogue.
    #[pyo3(signature = (input, errors = "strict"))]
    fn decode<'py>(
        slf: &Bound<'py, Self>,
        input: &Bound<'py, PyAny>,
        errors: &str,
    ) -> PyResult<(Bound<'py, PyAny>, usize)> {
        let (py, charset, data) = (slf.py(), slf.get().0, &*arguments::bytes(input)?);
        let text = match released(py, data.len(), || charset.decode(data)) {
            Ok(text) => PyString::new(py, &text).into_any(),
            Err(problem) if errors == "strict" => {
                return Err(decode_error(py, charset, data, &problem));
            }
            Err(_) => py
                .import("bibcodec._handlers")?
                .call_method1("decode", (slf, data, errors, true, 0))?
                .get_item(0)?,
        };
        Ok((text, data.len()))
    }

    fn decode_piece(
        &self,
        py: Python<'_>,
        data: &[u8],
        errors: &str,
        last: bool,
        state: usize,
    ) -> PyResult<Piece> {
        let (options, needs_handler) = match errors {
            "strict" => (Options::new().strict(), false),
            "ignore" => (Options::new().on_invalid(OnInvalid::Skip), false),
            _ => (Options::new(), errors != "replace"),
        };
        let mut decoder = Decoder::new(self.0, options);
        let start = decoder.state().1;
        if state != 0 {
            decoder.resume(state_of(state)?);
        }
        let (mut text, mut losses) = (String::new(), Vec::new());
        let report = |problem: bibcodec::Problem| {
            losses.extend((needs_handler && problem.is_loss()).then_some(problem))
        };
        released(py, data.len(), || {
            decoder.decode(data, last, &mut text, report)
        })
        .map_err(|problem| decode_error(py, self.0, data, &problem))?;
        let mut positions = Positions::new(&text);
        let placed = losses.iter().map(|problem| {
            let (start, end) = in_bytes(problem);
            (
                positions.at(problem.text_offset() as usize),
                problem.replacement().unwrap_or_default().into(),
                (start, end, reason(problem)),
            )
        });
        let (losses, (held, state)) = (placed.collect(), decoder.state());
        Ok((
            text,
            data.len() - held.len(),
            if state == start { 0 } else { number_of(state) },
            losses,
        ))
    }

    fn encode<'a>(&self, py: Python<'_>, text: &'a str) -> PyResult<Cow<'a, [u8]>> {
        released(py, text.len(), || self.0.encode(text))
            .map_err(|problem| encode_error(self.0, text, &problem))
    }

    fn unmappable(&self, py: Python<'_>, text: &str) -> Vec<Loss> {
        let (problems, mut positions) = (
            released(py, text.len(), || self.0.encode_lossy(text).1),
            Positions::new(text),
        );
        let losses = problems.iter().filter(|problem| problem.is_loss());
        losses
            .map(|problem| (positions.of(problem), reason(problem)))
            .map(|((start, end), why)| (start, end, why))
            .collect()
    }
}

/// Text that goes in piece by piece cannot run together into a reference.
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
            charset: codec.0,
            encoder: bibcodec::Encoder::new(codec.0, Options::new().strict()),
        }
    }

    /// Holds nothing back. An error is sought again in `text` alone, since its offset counts all pieces.
    fn encode(&mut self, py: Python<'_>, text: &str) -> PyResult<Vec<u8>> {
        let (mut out, encoder) = (Vec::new(), &mut self.encoder);
        released(py, text.len(), || {
            encoder
                .encode(text, false, &mut out, drop)
                .and_then(|()| encoder.flush(&mut out, drop))
        })
        .map_err(|problem| {
            encode_error(
                self.charset,
                text,
                &self.charset.encode(text).err().unwrap_or(problem),
            )
        })?;
        Ok(out)
    }
}
