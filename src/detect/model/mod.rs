//! How unlikely a text is in a catalogue, by the counts in `mappings/detection/`.

mod generated;
mod layout;
mod letters;
mod rows;
mod text;

pub(super) use generated::COLUMNS;
pub(super) use layout::BIT;
pub(super) use letters::{ByLanguage, Cost};
pub(super) use text::{cost_by_language, has_only_signs, is_misshapen, is_usual};
