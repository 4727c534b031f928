//! The rows of `signs.csv` and `candidates.csv`.

/// A character that is no part of a word.
pub(crate) struct Sign {
    /// How unlikely it is.
    pub bits: u8,
    pub joins: Joins,
}

/// On which side of a sign a letter may stand.
#[derive(Clone, Copy)]
pub(crate) enum Joins {
    /// As with `£`.
    Neither,
    /// As with `®`.
    Before,
    /// As with `¿`.
    After,
    /// On one side at a time, as with `»`.
    Either,
    /// As with `’`.
    Both,
}

/// The charsets that one kind of file may be in.
pub(crate) struct Column {
    pub name: &'static str,
    pub candidates: &'static [Candidate],
}

pub(crate) struct Candidate {
    pub label: &'static str,
    /// How unlikely it is in that kind of file.
    pub bits: u8,
}
