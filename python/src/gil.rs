//! When other Python threads may run during a call.

use pyo3::prelude::*;

/// From this many bytes of input on, the GIL is released. Below it, that costs more than it saves.
const LARGE_INPUT: usize = 16 * 1024;

/// Does `work`, and lets other threads run meanwhile if the input is large.
pub fn release_if_large<T: Send>(
    py: Python<'_>,
    input_len: usize,
    work: impl FnOnce() -> T + Send,
) -> T {
    if input_len < LARGE_INPUT {
        work()
    } else {
        py.detach(work)
    }
}
