//! Where the converted bytes go.

#[cfg(unix)]
mod access;
mod file;
mod gzip;

pub use file::{FileId, OutputFile, is_same_file};
pub use gzip::Compression;
