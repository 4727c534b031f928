//! From Unicode to a charset.
//!
//! `encoder` has the public type. It tries three ways for each piece of text, the fastest first:
//!
//! 1. `fast_path` converts ASCII, and the characters that a table look-up settles.
//! 2. A cache repeats the bytes of a letter with marks that was converted before.
//! 3. The general path takes one cluster, which is a base with its marks. `speller` turns it into
//!    glyphs (characters paired with their codes), and `writer` turns those into bytes.
//!
//! So `ř` becomes `r` and U+030C, then the glyphs for the caron and `r`, then `E9 72` in ANSEL.
//!
//! The speller asks `letter` for a base with its marks, and `unmappable` for what the target lacks.
//! Both ask `repertoire` for the code of a single character.

mod brackets;
mod encoder;
mod fast_path;
mod letter;
mod repertoire;
mod speller;
mod unmappable;
mod writer;

pub use encoder::Encoder;
