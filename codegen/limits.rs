//! The limits that keep the time and the memory for a user's folder small. The project's own has
//! 1 MB in 40 files, and 18,000 codes.

/// What is checked as the files are read.
pub const MAX_BYTES: u64 = 8 << 20;
pub const MAX_FILES: usize = 250;
pub const MAX_LINE_LEN: usize = 64 << 10;

/// The rows of all sets of one folder.
pub const MAX_CODES: usize = 40_000;
pub const MAX_CHARSETS: usize = 100;
/// The rows of `escapes.csv`, and of each file in `rules/`.
pub const MAX_RULES: usize = 5000;

/// The names in one cell.
pub const MAX_NAMES: usize = 32;

/// The bytes of all compiled tables, by the estimate of `validate::table_sizes`.
pub const MAX_TABLE_BYTES: usize = 12 << 20;

/// The cause for a row beyond any of the limits on rows.
pub fn too_many_rows() -> String {
    format!(
        "too many rows: there may be {MAX_CHARSETS} charsets, {MAX_CODES} codes in a folder's sets, and {MAX_RULES} rows of each other kind"
    )
}
