//! Opens a file: gzip and UTF-16 are undone, so that all later steps see plain bytes.

mod signature;
mod utf16;
mod window;

pub(super) use signature::{Signature, UTF_8_MARK};
pub(super) use window::{CHUNK, Input, MAX_RECORD, ReadError, is_line_end};
