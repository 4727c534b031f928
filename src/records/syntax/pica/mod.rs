//! PICA+ outside XML. A record has no leader, and a field is a tag, a blank and subfields.

mod normalized;
mod plain;
mod tag;

pub(crate) use normalized::PicaNormalized;
pub(crate) use plain::{PicaPlain, WINIBW_SIGN};
pub(super) use tag::split_tag;
