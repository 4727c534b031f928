//! Where in a file something stands.

use crate::Charset;

/// Decoded text, and the position of a problem in it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct TextPosition<'a> {
    pub text: &'a [u8],
    pub position: usize,
}

/// Where in a file something stands. Nothing is decoded until somebody asks.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Place<'a> {
    pub record: Option<u64>,
    pub identifier: &'a [u8],
    pub tag: &'a [u8],
    pub subfield: &'a [u8],
    pub line: Option<u64>,
    pub charset: Option<&'static Charset>,
    pub context: TextPosition<'a>,
}
