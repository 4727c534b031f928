//! The columns that a file must and may have, and headings that were meant for one.

/// The columns of one kind of file.
#[derive(Clone, Copy)]
pub struct Columns<'a> {
    pub required: &'a [&'a str],
    pub optional: &'a [&'a str],
}

impl<'a> Columns<'a> {
    pub fn all(self) -> impl Iterator<Item = &'a str> {
        self.required.iter().chain(self.optional).copied()
    }
}

/// Whether `heading` names this column. `Mark order` names `mark_order` too.
pub fn names(heading: &str, column: &str) -> bool {
    let same_byte = |(given, wanted): (u8, u8)| {
        given.to_ascii_lowercase() == wanted || (wanted == b'_' && b" -".contains(&given))
    };
    heading.len() == column.len() && heading.bytes().zip(column.bytes()).all(same_byte)
}

/// Whether `heading` is a slip of the pen for this column, as `markorder` and `alias` are.
pub fn nearly_names(heading: &str, column: &str) -> bool {
    let allowed_slips = if column.len() > 5 { 2 } else { 1 };
    let is_near_in_length = heading.len().abs_diff(column.len()) <= 2 * allowed_slips;
    is_near_in_length && strsim::osa_distance(&heading.to_lowercase(), column) <= allowed_slips
}
