//! Recognises files that are not text, which a conversion would ruin.

mod control_codes;
mod kinds;

pub(super) use control_codes::{refuse_control_codes, unmarked_utf16};
pub(super) use kinds::refuse_known_kinds;
