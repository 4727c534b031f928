//! A charset as a value: what it says of itself, and how its codes stand in a stream of bytes.

use alloc::{borrow::Cow, vec::Vec};
use core::{fmt, hash, iter};

use crate::{
    Problem,
    options::{DoubleMarks, MarkOrder, Options, Trema},
    scan::{Follows, Packed, Plain},
    tables::{
        Protypes, Substitute, Tables, Written,
        layout::{ESC, cell, label_key, written},
    },
};

/// A character set. Each exists once, as a static such as [`MAB2`](crate::MAB2).
///
/// A program links only the tables of the statics that it names. [`Charset::for_label`] and
/// [`Charset::all`] name them all.
pub struct Charset {
    pub(crate) name: &'static str,
    pub(crate) aliases: &'static [&'static str],
    pub(crate) description: &'static str,
    /// Empty if it has no mapping file.
    pub(crate) source: &'static str,
    pub(crate) codec: Codec,
    /// The bytes that read as one ASCII character, whatever stands around them.
    pub(crate) read_plain: &'static Plain,
    /// The ASCII characters that are written as one byte, whatever stands around them.
    pub(crate) write_plain: &'static Plain,
    pub(crate) mark_order: MarkOrder,
    /// The form of a mark that spans two letters. `None` leaves each as it comes.
    pub(crate) double_marks: Option<DoubleMarks>,
    /// `None` reads trema and umlaut alike, and writes the trema's code for both.
    pub(crate) trema: Option<Trema>,
    /// What is written for a character that it lacks.
    pub(crate) replacement: char,
    /// A character of which a pair encloses text that does not count for sorting.
    pub(crate) non_sort_sign: Option<char>,
    /// The substitutes that name it as their target.
    pub(crate) substitutes: &'static [Substitute],
    /// The names of the charsets that it extends, the nearest first.
    pub(crate) lineage: &'static [&'static str],
    /// Whether it was loaded as the program ran.
    pub(crate) is_loaded: bool,
    /// The part of it that its label named, if that is not the whole.
    pub(crate) subset: Option<&'static Subset>,
    /// `None` if it `is_simple`. The linker follows this pointer, and so leaves the engine's code
    /// for escapes, references and other codecs out of a program that names only simple charsets.
    pub(crate) full_decoding: Option<Decoding>,
    /// Set if it is Unicode, for the same reason: writing Unicode takes a whole decoder.
    pub(crate) unicode_encoding: Option<Encoding>,
}

/// A function that does the work of [`Charset::encode`].
type Encoding = fn(&'static Charset, &str, &mut Vec<u8>) -> Result<(), Problem>;

/// A function that does the work of [`Charset::decode`].
pub(crate) type Decoding = for<'a> fn(&'static Charset, &'a [u8]) -> Result<Cow<'a, str>, Problem>;

/// Whether each byte is one code whatever came before it, and all marks stand before their letter.
const fn is_simple(codec: Codec, read_plain: &Plain) -> bool {
    let Codec::Bytes(tables) = codec else {
        return false;
    };
    let has_state = !tables.sets.is_empty() || tables.has_locking_shifts;
    let spells = tables.references || tables.brace_codes || tables.at_escapes.is_some();
    !has_state && !spells && !tables.trailing && read_plain.copies
}

/// The value of [`Charset::full_decoding`].
pub(crate) const fn full_decoding(codec: Codec, read_plain: &Plain) -> Option<Decoding> {
    if is_simple(codec, read_plain) {
        None
    } else {
        Some(Charset::decode_strictly::<true>)
    }
}

/// The plain bytes of UTF-8 and of WHATWG's encodings: all of ASCII but ESC.
static ASCII_TEXT: Plain = Plain::ascii_except(&[ESC]);

impl Charset {
    /// A charset without a mapping file.
    pub(crate) const fn ordinary(
        name: &'static str,
        aliases: &'static [&'static str],
        description: &'static str,
        codec: Codec,
    ) -> Self {
        let plain = if matches!(codec, Codec::Utf16(_)) {
            &Plain::NONE
        } else {
            &ASCII_TEXT
        };
        Self {
            name,
            aliases,
            description,
            source: "",
            codec,
            read_plain: plain,
            write_plain: plain,
            mark_order: MarkOrder::AsStored,
            double_marks: None,
            trema: None,
            replacement: '?',
            non_sort_sign: None,
            substitutes: &[],
            lineage: &[],
            is_loaded: false,
            subset: None,
            full_decoding: full_decoding(codec, plain),
            unicode_encoding: match codec {
                Codec::Utf8 | Codec::Utf16(_) => Some(Self::encode_unicode_strictly),
                _ => None,
            },
        }
    }

    /// Whether this is its name or an alias. Letter case, spaces, `-` and `_` do not count.
    pub(crate) fn has_label(&self, label: &str) -> bool {
        let mut own_labels = iter::once(&self.name).chain(self.aliases);
        own_labels.any(|own| label_key(own).eq(label_key(label)))
    }

    /// The label by which messages and docs call it.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Its other labels. Those that WHATWG gives its encodings are not listed.
    pub fn aliases(&self) -> &'static [&'static str] {
        self.aliases
    }

    /// What it is, in a few words.
    pub fn description(&self) -> &'static str {
        self.description
    }

    /// The document that its mapping file was transcribed from, if it has such a file.
    pub fn source(&self) -> Option<&'static str> {
        Some(self.source).filter(|source| !source.is_empty())
    }

    /// The character that a byte reads as before any escape; for a mark, the combining character.
    /// It is `None` for an unassigned byte, and for a charset whose codes are not single bytes of a
    /// mapping file. It can be called at compile time.
    ///
    /// ```
    /// const POLISH_L: Option<char> = bibcodec::MAB2.char_for(0xE8);
    /// assert_eq!(POLISH_L, Some('Ł'));
    /// ```
    pub const fn char_for(&self, byte: u8) -> Option<char> {
        let Codec::Bytes(tables) = self.codec else {
            return None;
        };
        match tables.cells[byte as usize] {
            0 => None,
            entry => char::from_u32(entry & cell::CHAR),
        }
    }

    /// The byte that a character is written as with no escape: the reverse of
    /// [`char_for`](Self::char_for), with the accepted alternatives. It is `None` for a character
    /// that takes several bytes, as `é` does in MAB2.
    ///
    /// ```
    /// assert_eq!(const { bibcodec::MAB2.code_for('Ł') }, Some(0xE8));
    /// assert_eq!(const { bibcodec::MAB2.code_for('é') }, None);
    /// ```
    pub const fn code_for(&self, ch: char) -> Option<u8> {
        let Codec::Bytes(tables) = self.codec else {
            return None;
        };
        let entry = tables.reverse.get(ch as u32);
        if entry & written::PRESENT != 0 {
            Some((entry & written::CODE) as u8)
        } else if ch == '\u{308}' {
            tables.trema
        } else {
            None
        }
    }

    /// Whether it is a part of a WHATWG encoding, or was loaded in place of another.
    #[inline]
    fn is_copy(&self) -> bool {
        self.subset.is_some() || self.is_loaded
    }

    /// Whether it has this name, or extends a charset that has.
    pub(crate) fn is_or_extends(&self, name: &str) -> bool {
        self.name == name || self.lineage.contains(&name)
    }

    /// Whether it can write this character with no escape and no substitute.
    pub(crate) fn can_write(&self, ch: char) -> bool {
        match self.codec {
            Codec::Bytes(_) => self.has_code(ch),
            Codec::Page(page) => page.write(ch).is_some(),
            _ => true,
        }
    }

    #[inline]
    pub(crate) fn is_unicode(&self) -> bool {
        matches!(self.codec, Codec::Utf8 | Codec::Utf16(_))
    }

    /// The tables of its mapping file, whether its codes stand as bytes or as numbers.
    fn own_tables(&self) -> Option<&'static Tables> {
        if let Codec::Bytes(tables) | Codec::Numbered(tables) = self.codec {
            Some(tables)
        } else {
            None
        }
    }

    /// The order in which it stores stacked marks under these options; never `Auto`.
    #[inline]
    pub(crate) fn mark_order_under(&self, options: &Options) -> MarkOrder {
        if options.mark_order == MarkOrder::Auto {
            self.mark_order
        } else {
            options.mark_order
        }
    }

    /// The options' choice for marks that span two letters, or else its own.
    #[inline]
    pub(crate) fn double_marks_under(&self, options: &Options) -> Option<DoubleMarks> {
        options.double_marks.or(self.double_marks)
    }

    /// The options' choice for the trema, or else its own.
    #[inline]
    pub(crate) fn trema_under(&self, options: &Options) -> Option<Trema> {
        options.trema.or(self.trema)
    }

    /// The code of its trema, if it tells one from an umlaut.
    pub(crate) fn trema_code(&self) -> Option<u8> {
        self.own_tables()?.trema
    }

    /// Whether it has a code for this character before any escape.
    pub(crate) fn has_code(&self, ch: char) -> bool {
        self.own_tables()
            .is_some_and(|tables| Written::find(&tables.reverse, ch).is_some())
    }

    /// Whether it has codes for the non-sort markers U+0098 and U+009C.
    pub(crate) fn has_non_sort_markers(&self) -> bool {
        self.has_code('\u{98}') && self.has_code('\u{9C}')
    }

    /// Whether it has a way of its own to mark non-sort text: markers, or a sign.
    pub(crate) fn marks_non_sort_text(&self) -> bool {
        self.non_sort_sign.is_some() || self.has_non_sort_markers()
    }

    /// Whether one code is the left half of both the ligature and the double tilde.
    pub(crate) fn shares_left_half(&self) -> bool {
        const DOUBLE_TILDE_LEFT_HALF: char = '\u{FE22}';
        let Some(tables) = self.own_tables() else {
            return false;
        };
        let written = Written::find(&tables.reverse, DOUBLE_TILDE_LEFT_HALF);
        written.is_some_and(|half| tables.cell(half.code() as u8).is_shared_half())
    }
}

/// Each charset exists once, so its address tells it from the others. A copy equals the charset
/// of its name.
impl PartialEq for Charset {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        let is_copy = || self.is_copy() || other.is_copy();
        core::ptr::eq(self, other) || (is_copy() && self.name == other.name)
    }
}

impl Eq for Charset {}

impl hash::Hash for Charset {
    fn hash<H: hash::Hasher>(&self, state: &mut H) {
        self.name.hash(state);
    }
}

impl fmt::Debug for Charset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Charset").field(&self.name).finish()
    }
}

impl fmt::Display for Charset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name)
    }
}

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
    Utf16(ByteOrder),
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

/// How a code unit of UTF-16 stands in two bytes.
#[derive(Clone, Copy)]
pub(crate) enum ByteOrder {
    BigEndian,
    LittleEndian,
}

impl ByteOrder {
    #[inline]
    pub fn code_unit(self, bytes: [u8; 2]) -> u16 {
        match self {
            Self::BigEndian => u16::from_be_bytes(bytes),
            Self::LittleEndian => u16::from_le_bytes(bytes),
        }
    }

    #[inline]
    pub fn bytes(self, code_unit: u16) -> [u8; 2] {
        match self {
            Self::BigEndian => code_unit.to_be_bytes(),
            Self::LittleEndian => code_unit.to_le_bytes(),
        }
    }
}

pub(crate) type UpperHalf = [Option<char>; 128];

/// A stateless encoding from another crate. A trait keeps that crate's tables out of programs
/// that do not name one.
pub(crate) trait CodePage: Sync + core::panic::RefUnwindSafe {
    /// The one or two characters of the code that `input` starts with, and its length in bytes.
    /// An invalid code has no characters. `None` asks for more input.
    fn read(&self, input: &[u8], follows: Follows) -> Option<([Option<char>; 2], usize)>;

    /// The character of each byte from `80` on, if no code has several bytes.
    fn upper_half(&self) -> Option<&UpperHalf>;

    /// The bytes that read back as this character, if there are any.
    fn write(&self, ch: char) -> Option<Packed>;
}

/// The codes of a standard charset, among those of the encoding that stands in for it.
///
/// `iso-8859-1` is read and written as Windows-1252, which has `€` at 0x80. A program that takes
/// the label at its word has no such code, so writing one gets a note.
pub(crate) struct Subset {
    /// Whether it lacks this character, which the larger encoding writes as these bytes.
    pub lacks: fn(char, &[u8]) -> bool,
    /// What the note says of such a character.
    pub detail: &'static str,
}

/// `utf-8`. Reading and writing it checks and normalizes.
pub static UTF_8: Charset = Charset::ordinary("utf-8", &[], "Unicode", Codec::Utf8);

/// `utf-16le`. A byte-order mark is neither skipped nor written.
pub static UTF_16LE: Charset = Charset::ordinary(
    "utf-16le",
    &["utf-16"],
    "Unicode, little-endian",
    Codec::Utf16(ByteOrder::LittleEndian),
);

/// `utf-16be`. A byte-order mark is neither skipped nor written.
pub static UTF_16BE: Charset = Charset::ordinary(
    "utf-16be",
    &[],
    "Unicode, big-endian",
    Codec::Utf16(ByteOrder::BigEndian),
);

pub(super) static UNICODE: [&Charset; 3] = [&UTF_8, &UTF_16LE, &UTF_16BE];
