//! Unicode's own encodings as charsets.

use super::{codec::Codec, definition::Charset};

/// `utf-8`. Reading and writing it checks and normalizes.
pub static UTF_8: Charset = Charset::ordinary("utf-8", &[], "Unicode", Codec::Utf8);

/// `utf-16le`. A byte-order mark is neither skipped nor written.
pub static UTF_16LE: Charset = Charset::ordinary(
    "utf-16le",
    &["utf-16"],
    "Unicode, little-endian",
    Codec::Utf16 { big_endian: false },
);

/// `utf-16be`. A byte-order mark is neither skipped nor written.
pub static UTF_16BE: Charset = Charset::ordinary(
    "utf-16be",
    &[],
    "Unicode, big-endian",
    Codec::Utf16 { big_endian: true },
);

pub(super) static ALL: [&Charset; 3] = [&UTF_8, &UTF_16LE, &UTF_16BE];
