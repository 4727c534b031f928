//! What must hold for any input. The seeded tests and the fuzz targets both call these.

mod checked;
mod files;
mod markup;
mod options;
mod streams;
mod text;
mod xml;

pub use checked::Checked;
pub use files::{Accounts, file, file_or_refusal, run, twice_is_once, with_repair};
pub use markup::in_place_is_sound;
pub use options::options;
pub use text::{converting, decoding, encoding, ruling, written_bytes_come_back};
pub use xml::xml_text_comes_back;
