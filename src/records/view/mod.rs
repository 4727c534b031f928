//! The view of a record that stands between a syntax's reader and its writer.
//!
//! It is borrowed: ranges in the bytes that were read, with no allocation for a field. A syntax with
//! markup first assembles such bytes.

mod assembled;
mod leader;
mod record;

pub(super) use assembled::{
    Assembled, Attributes, Escapes, FieldProblem, Kind, Reason, Slot, Spelled, Stored,
    character_len, is_delimiter, tag_of,
};
pub(super) use leader::{MAB2_VERSION, is_mab2_leader, realign, resembles_leader};
pub(super) use record::{
    FIELD_END, Family, Field, Fit, InlineTags, LEADER_LEN, MAX_IDENTIFIER, RECORD_END, Record,
    SUBFIELD, TAG_AND_INDICATOR, TAG_LEN, Tag, TagSearch,
};
pub(super) use record::{Part, Parts, Subfield};
