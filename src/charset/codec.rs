//! The ways in which a charset's codes can stand in a stream of bytes.

use crate::{
    scan::Packed,
    tables::{Protypes, Tables},
};

/// How codes stand in a stream of bytes.
#[derive(Clone, Copy)]
pub(crate) enum Codec {
    /// As they are, with ISO 2022 escapes if the tables have sets.
    Bytes(&'static Tables),
    /// As `#` and their number, such as `#165`, in UTF-8 text.
    Numbered(&'static Tables),
    /// As the protypes of a list, such as `_372`, in UTF-8 text.
    Listed(&'static Protypes),
    Utf8,
    Utf16 {
        big_endian: bool,
    },
    /// As another crate reads and writes them.
    #[cfg_attr(
        not(feature = "files"),
        expect(dead_code, reason = "`files` brings the code pages")
    )]
    Page(&'static dyn CodePage),
}

impl Codec {
    /// The tables, if their codes are the stream's bytes, and not numbers in text.
    #[inline]
    pub fn tables(self) -> Option<&'static Tables> {
        if let Self::Bytes(tables) = self {
            Some(tables)
        } else {
            None
        }
    }

    /// Whether it is UTF-8 text with protypes, which can hold any character.
    pub fn has_protypes(self) -> bool {
        matches!(self, Self::Numbered(_) | Self::Listed(_))
    }
}

pub(crate) type UpperHalf = [Option<char>; 128];

/// A stateless encoding from another crate. A trait keeps that crate's tables out of programs
/// that do not name one.
pub(crate) trait CodePage: Sync + core::panic::RefUnwindSafe {
    /// The one or two characters of the code that `input` starts with, and its length in bytes.
    /// An invalid code has no characters. `None` asks for more input; `last` says there is none.
    fn read(&self, input: &[u8], last: bool) -> Option<([Option<char>; 2], usize)>;

    /// The character of each byte from `80` on, if no code has several bytes.
    fn upper_half(&self) -> Option<&UpperHalf>;

    /// The bytes that read back as this character, if there are any.
    fn write(&self, ch: char) -> Option<Packed>;
}
