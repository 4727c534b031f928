//! Opens a file: gzip and UTF-16 are undone, so that all later steps see plain bytes.

mod gzip;
mod gzip_fault;
mod signature;
mod utf16;
mod window;

pub use gzip::GzipReader;
pub(super) use gzip_fault::EarlyEnd;
pub(super) use signature::{Signature, UTF_8_MARK};
pub(super) use window::{CHUNK, Input, MAX_RECORD, ReadError, is_line_end};
