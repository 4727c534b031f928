//! Standard charsets whose labels WHATWG gives to a larger encoding.
//!
//! `iso-8859-1` is read and written as Windows-1252, which has `€` at 0x80. A program that takes
//! the label at its word has no such code, so writing one gets a note.

/// The codes of a standard charset, among those of the encoding that stands in for it.
pub(crate) struct Subset {
    /// Whether it lacks this character, which the larger encoding writes as these bytes.
    pub lacks: fn(char, &[u8]) -> bool,
    /// What the note says of such a character.
    pub detail: &'static str,
}
