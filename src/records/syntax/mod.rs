//! Syntaxes: how leaders, fields and subfields stand in the bytes of a file.
//!
//! `framing` and `leader` hold what ISO 2709 and the two layouts of MAB2 have in common,
//! and `markup` what the syntaxes with markup or lines have.

pub(super) mod aleph;
pub(super) mod elements;
mod framing;
mod interface;
pub(super) mod iso2709;
mod leader;
pub(super) mod mab2_diskette;
mod mab2_fields;
pub(super) mod mab2_tape;
pub(super) mod marc_json;
mod markup;
pub(super) mod mnemonic;
mod numbers;
pub(super) mod pica;
mod tagged;

pub use interface::OutputPart;
pub(super) use interface::{
    Damage, Encoding, Entry, Gap, Next, Original, Outline, Reader, Resized, Seam, Site, Style,
    Syntax, TooLong, Unreadable, Unwritten, Within, Writer, Written,
};
pub(super) use iso2709::listed_tags;
pub(super) use leader::{has_mab2_leader, skip_gap};
pub(super) use mab2_fields::as_mab2_fields;
