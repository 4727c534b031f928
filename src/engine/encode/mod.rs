//! From Unicode to a charset.
//!
//! `encoder` is the public type. It hands slices of UTF-8 to `engine`, which tries three ways for
//! each piece of text, the fastest first:
//!
//! 1. `fast_path` converts ASCII, and the characters that a table look-up settles.
//! 2. A cache repeats the bytes of a letter with marks that was converted before.
//! 3. The general path takes one cluster, which is a base with its marks. `speller` turns it into
//!    glyphs (characters paired with their codes), and `writer` turns those into bytes.
//!
//! So `ř` becomes `r` and U+030C, then the glyphs for the caron and `r`, then `E9 72` in ANSEL.
//!
//! The speller's steps are in `prepare` (decomposition, double marks), `letter` (a base with its
//! marks), `unmappable` and `substitute` (what the target lacks). They all ask `repertoire` for the
//! code of a single character. `state` tracks the graphic set in use, and writes the escapes.

mod at_escapes;
mod brackets;
mod encoder;
mod engine;
mod fast_path;
mod glyph;
mod letter;
mod prepare;
mod repertoire;
mod sort;
mod speller;
mod state;
mod substitute;
mod unmappable;
mod writer;

pub use encoder::Encoder;
