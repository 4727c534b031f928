//! Syntaxes: how leaders, fields and subfields stand in the bytes of a file.
//!
//! `framing` and `leader` hold what ISO 2709 and the two layouts of MAB2 have in common,
//! and `markup` what the other four have.

pub(super) mod aleph;
mod framing;
mod interface;
pub(super) mod iso2709;
mod leader;
pub(super) mod mab2_diskette;
pub(super) mod mab2_tape;
pub(super) mod marc_json;
pub(super) mod marcxml;
mod markup;
pub(super) mod mnemonic;
mod numbers;

pub use interface::OutputPart;
pub(super) use interface::{
    Damage, Encoding, Entry, Gap, Next, Original, Outline, Reader, Resized, Seam, Site, Style,
    Syntax, TooLong, Unreadable, Unwritten, Within, Writer, Written,
};
pub(super) use leader::skip_gap;
