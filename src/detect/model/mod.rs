//! How unlikely a text is in a catalogue, by the counts in `mappings/detection/`.

mod generated;
mod layout;
mod letters;
mod rows;
mod text;

pub(crate) use generated::COLUMNS;
pub(crate) use layout::BIT;
pub(crate) use letters::{ByLanguage, Cost};
pub(crate) use text::{cost_by_language, has_only_signs, is_misshapen, is_usual};
