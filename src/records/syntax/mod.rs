//! Syntaxes: how leaders, fields and subfields stand in the bytes of a file.
//!
//! `framing` and `leader` hold what ISO 2709 and the two layouts of MAB2 have in common.

mod framing;
mod interface;
pub(super) mod iso2709;
mod leader;
pub(super) mod mab2_diskette;
pub(super) mod mab2_tape;

pub(super) use interface::{
    Entry, Gap, Next, Outline, Reader, Repair, Shortcut, Syntax, TooLong, Unreadable, Writer,
};
pub(super) use leader::skip_gap;
