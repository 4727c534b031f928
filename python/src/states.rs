//! A decoder's state as the small number that Python's `getstate()` must give.

use std::sync::{Mutex, PoisonError};

use bibcodec::DecoderState;
use pyo3::{exceptions::PyValueError, prelude::*};

/// Python's number for the state of a decoder that has read nothing.
pub const INITIAL: usize = 0;

/// The other states, numbered from 1 in the order in which they first occurred.
static STATES: Mutex<Vec<DecoderState>> = Mutex::new(Vec::new());

/// The number of a state that is not the initial one.
pub fn number_of(state: DecoderState) -> usize {
    let mut states = STATES.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(index) = states.iter().position(|known| *known == state) {
        return index + 1;
    }
    states.push(state);
    states.len()
}

/// The state with this number; `None` for [`INITIAL`].
pub fn state_of(number: usize) -> PyResult<Option<DecoderState>> {
    if number == INITIAL {
        return Ok(None);
    }
    let states = STATES.lock().unwrap_or_else(PoisonError::into_inner);
    match states.get(number - 1) {
        Some(&state) => Ok(Some(state)),
        None => Err(PyValueError::new_err("not a state that getstate() gave")),
    }
}
