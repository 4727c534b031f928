//! Where the converted bytes go.

#[cfg(unix)]
mod access;
mod buffer;
mod file;
mod gzip;

pub(super) use buffer::{Mark, Output};
pub use file::{FileId, OutputFile, is_same_file};
#[cfg(feature = "cli")]
pub(crate) use file::{fold_case, regular_metadata};
pub use gzip::Compression;
