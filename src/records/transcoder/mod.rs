//! Text on its way from one charset to another, a piece at a time.

mod choice;
mod direct;
mod mended_line;
mod mending;
mod spotting;

pub(super) use choice::Transcoder;
pub(super) use direct::{PIECE, TextPosition};
pub(super) use mended_line::LineReader;
pub(super) use spotting::Sampler;
