//! The charsets that a program may have taken for one another, and the way from a text back to its
//! bytes in each. They are the candidates of detection, and all comes from their tables.

use alloc::{borrow::Cow, string::String, vec, vec::Vec};
use core::{array, iter};
use std::sync::LazyLock;

use unicode_normalization::{UnicodeNormalization, is_nfc};

use super::text::{is_mark, letters};
use crate::{
    ANSEL, Charset, ISO_5426, MAB2, MARC_8, Ncr, Options, Trema,
    detect::{
        self,
        model::{BIT, Cost, cost_by_itself},
    },
    engine::hooks::{Codec, WINDOWS_1252},
};

/// This joiner tells a trema from an umlaut, and says nothing about how likely a word is.
pub(super) const TREMA_JOINER: char = '\u{34F}';

/// What a byte costs that a page has no character for.
const NO_CHARACTER: Cost = 24 * BIT;

/// A bit for each of some pages.
pub(super) type PageBits = u64;

/// A charset, by its place in the table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Page(u8);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Layout {
    /// Each byte is a character, as in the code pages of Windows and DOS.
    Bytes,
    /// As in the library charsets, where marks stand before their letter.
    MarksFirst,
    /// As in the code pages of East Asia.
    Sequences,
}

impl Page {
    /// Latin-1 and Windows-1252 differ only from 80 to 9F, so one page stands for both.
    pub const LATIN_1: Self = Self(0);
    pub const MARC_8: Self = Self(1);
    /// With the further codes of MAB2.
    pub const ISO_5426: Self = Self(2);

    pub fn all() -> impl Iterator<Item = Self> {
        (0..TABLE.pages.len() as u8).map(Self)
    }

    pub fn each_of(mut bits: PageBits) -> impl Iterator<Item = Self> {
        iter::from_fn(move || {
            let first = (bits != 0).then(|| Self(bits.trailing_zeros() as u8))?;
            bits &= bits - 1;
            Some(first)
        })
    }

    pub fn of(charset: &Charset) -> Option<Self> {
        Self::all().find(|page| page.charset().name() == charset.name())
    }

    pub fn bit(self) -> PageBits {
        1 << self.0
    }

    fn facts(self) -> &'static Facts {
        &TABLE.pages[usize::from(self.0)]
    }

    pub fn charset(self) -> &'static Charset {
        self.facts().charset
    }

    /// How much less likely it is than Latin-1.
    pub fn prior(self) -> Cost {
        self.facts().prior
    }

    pub fn layout(self) -> Layout {
        self.facts().layout
    }

    /// The character of a byte by itself.
    pub fn read(self, byte: u8) -> Option<char> {
        match byte.checked_sub(0x80) {
            Some(index) => self.facts().upper_half[usize::from(index)],
            None => Some(byte.into()),
        }
    }

    /// What that costs, whatever stands around it.
    pub fn cost_of(self, byte: u8) -> Cost {
        self.read(byte).map_or(NO_CHARACTER, cost_by_itself)
    }

    /// The byte from 80 on that has this character.
    pub fn byte_of(self, ch: char) -> Option<u8> {
        TABLE.byte_of(self, ch)
    }

    /// Adds a letter with its marks to the bytes of a sequence. `None` if it has no bytes.
    ///
    /// ASCII counts as its double in the upper half, such as ISO 5426's `$`, if it has a mark or is
    /// not the first of the sequence.
    pub fn unread(self, letter: &str, bytes: &mut Vec<u8>) -> Option<()> {
        TABLE.unread(self, letter, bytes)
    }
}

pub(super) fn latin_1_bytes(text: &str) -> Option<Vec<u8>> {
    let mut bytes = Vec::with_capacity(text.len());
    for letter in letters(text) {
        Page::LATIN_1.unread(letter, &mut bytes)?;
    }
    Some(bytes)
}

/// Decodes `bytes`, unless that would give as much as a note.
pub(super) fn read_cleanly(charset: &'static Charset, bytes: &[u8]) -> Option<String> {
    let options = Options::new().strict().ncr(Ncr::Keep).trema(Trema::Never);
    let (text, notes) = charset.decode_with(bytes, options).ok()?;
    notes.is_empty().then(|| text.into())
}

pub(super) fn composed(word: &str) -> Cow<'_, str> {
    if !word.contains(is_mark) || is_nfc(word) {
        return word.into();
    }
    word.nfc().collect::<String>().into()
}

/// The pages in which a word has a byte that starts a sequence of UTF-8, and one that goes on with it.
pub(super) fn pages_like_utf8(word: &str) -> PageBits {
    let mut starts = 0;
    let mut goes_on = 0;
    for ch in composed(word).chars() {
        let row = TABLE.row(ch);
        starts |= row.starts_utf8;
        goes_on |= row.continues_utf8;
    }
    starts & goes_on
}

static TABLE: LazyLock<Table> = LazyLock::new(Table::new);

struct Table {
    pages: Vec<Facts>,
    /// For each character of the basic plane, the index of its row. The first row is empty.
    index: Vec<u16>,
    rows: Vec<Row>,
}

struct Facts {
    charset: &'static Charset,
    prior: Cost,
    layout: Layout,
    upper_half: [Option<char>; 128],
}

/// What the pages have for one character.
#[derive(Clone)]
struct Row {
    /// Its byte in each page, or 0.
    bytes: [u8; PageBits::BITS as usize],
    starts_utf8: PageBits,
    continues_utf8: PageBits,
}

impl Row {
    const EMPTY: Self = Self {
        bytes: [0; PageBits::BITS as usize],
        starts_utf8: 0,
        continues_utf8: 0,
    };

    fn note_byte(&mut self, page: Page, byte: u8) {
        match byte {
            0x80..=0xBF => self.continues_utf8 |= page.bit(),
            0xC2..=0xF4 => self.starts_utf8 |= page.bit(),
            _ => {}
        }
    }
}

impl Table {
    fn new() -> Self {
        let mut table = Self {
            pages: Vec::new(),
            index: vec![0; 0x1_0000],
            rows: vec![Row::EMPTY],
        };
        let first = [WINDOWS_1252, &MARC_8, &ISO_5426];
        first
            .into_iter()
            .for_each(|charset| table.add_page(charset, 0));
        table.add_bytes(Page::ISO_5426, &upper_half(&MAB2));

        // MARC-8 has all of ANSEL.
        let is_covered = |charset: &Charset| {
            let mut covered = first.into_iter().chain([&ANSEL]);
            covered.any(|other| other.name() == charset.name())
        };
        let is_page = |&(charset, _): &(&Charset, Cost)| {
            !charset.is_unicode() && charset.is_ascii_based() && !is_covered(charset)
        };
        let others = detect::candidates_for_text().filter(is_page);
        for (charset, prior) in others.take(PageBits::BITS as usize - first.len()) {
            table.add_page(charset, prior);
        }
        table.add_variants(first.len());
        table
    }

    fn add_page(&mut self, charset: &'static Charset, prior: Cost) {
        let page = Page(self.pages.len() as u8);
        let layout = layout_of(charset);
        let upper_half = match layout {
            Layout::Sequences => [None; 128],
            _ => upper_half(charset),
        };
        self.pages.push(Facts {
            charset,
            prior,
            layout,
            upper_half,
        });
        if layout == Layout::Sequences {
            return;
        }
        self.add_bytes(page, &upper_half);
        // Many programs pass the controls through, whatever the charset has at those bytes.
        for byte in 0x80..0xA0 {
            self.add_byte(page, byte.into(), byte);
        }
        if layout == Layout::MarksFirst {
            self.add_compositions(page);
        }
    }

    fn add_bytes(&mut self, page: Page, upper_half: &[Option<char>; 128]) {
        for (byte, ch) in (0x80..=0xFF).zip(upper_half) {
            if let Some(ch) = *ch {
                self.add_byte(page, ch, byte);
            }
        }
    }

    /// A character keeps the first byte that it gets.
    fn add_byte(&mut self, page: Page, ch: char, byte: u8) {
        if self.byte_of(page, ch).is_none()
            && let Some(row) = self.row_mut(ch)
        {
            row.bytes[usize::from(page.0)] = byte;
            row.note_byte(page, byte);
        }
    }

    /// Programs differ on a few bytes of some charsets, such as KOI8-U. So each page from `start` on
    /// also takes the characters of those that are nearly the same.
    fn add_variants(&mut self, start: usize) {
        const MAX_DIFFERENCES: usize = 12;
        let halves: Vec<_> = self.pages.iter().map(|page| page.upper_half).collect();
        for (index, own) in halves.iter().enumerate().skip(start) {
            for other in &halves[start..] {
                let differences = own.iter().zip(other).filter(|(own, other)| own != other);
                if differences.take(MAX_DIFFERENCES).count() < MAX_DIFFERENCES {
                    self.add_bytes(Page(index as u8), other);
                }
            }
        }
    }

    /// Takes in what the marks of a page become in Unicode.
    fn add_compositions(&mut self, page: Page) {
        // The left half of a mark over two letters may have been joined with a right half.
        for (joined, left_half) in [('\u{361}', '\u{FE20}'), ('\u{360}', '\u{FE22}')] {
            if let Some(byte) = self.byte_of(page, left_half) {
                self.add_byte(page, joined, byte);
            }
        }
        // A mark on a letter of ASCII can be no part of a sequence of UTF-8.
        let mut bytes = Vec::new();
        for letter in ('\u{C0}'..'\u{250}').chain('\u{1E00}'..'\u{1F00}') {
            bytes.clear();
            if self
                .unread(page, letter.encode_utf8(&mut [0; 4]), &mut bytes)
                .is_some()
                && !bytes.iter().any(u8::is_ascii)
                && let Some(row) = self.row_mut(letter)
            {
                bytes.iter().for_each(|&byte| row.note_byte(page, byte));
            }
        }
    }

    #[inline]
    fn row(&self, ch: char) -> &Row {
        let index = self.index.get(ch as usize).copied().unwrap_or(0);
        &self.rows[usize::from(index)]
    }

    fn row_mut(&mut self, ch: char) -> Option<&mut Row> {
        let index = self.index.get_mut(ch as usize)?;
        if *index == 0 {
            *index = self.rows.len() as u16;
            self.rows.push(Row::EMPTY);
        }
        Some(&mut self.rows[usize::from(*index)])
    }

    #[inline]
    fn byte_of(&self, page: Page, ch: char) -> Option<u8> {
        Some(self.row(ch).bytes[usize::from(page.0)]).filter(|&byte| byte != 0)
    }

    #[inline]
    fn unread(&self, page: Page, letter: &str, bytes: &mut Vec<u8>) -> Option<()> {
        let first = letter.chars().next()?;
        let own_byte = self.byte_of(page, first);
        let byte = match letter.len() {
            1 => own_byte.filter(|_| !bytes.is_empty()).or(Some(first as u8)),
            len => own_byte.filter(|_| len == first.len_utf8()),
        };
        match byte {
            Some(byte) => bytes.push(byte),
            None => self.unread_parts(page, letter, bytes)?,
        }
        Some(())
    }

    fn unread_parts(&self, page: Page, letter: &str, bytes: &mut Vec<u8>) -> Option<()> {
        let has_marks = self.pages[usize::from(page.0)].layout == Layout::MarksFirst;
        if !has_marks && letter.chars().nth(1).is_none() {
            return None;
        }
        let parts: Vec<char> = letter.nfd().filter(|&ch| ch != TREMA_JOINER).collect();
        // A mark before a control is put on a no-break space, which has no byte of its own.
        let (base, marks) = match &parts[..] {
            ['\u{A0}', marks @ ..] if has_marks && !marks.is_empty() => (None, marks),
            _ => self
                .split(page, &parts)
                .map(|(base, marks)| (Some(base), marks))?,
        };
        let mut marks = marks.iter().map(|&mark| self.byte_of(page, mark));
        if has_marks {
            marks.try_for_each(|mark| mark.map(|mark| bytes.push(mark)))?;
        }
        bytes.extend(base);
        marks.try_for_each(|mark| mark.map(|mark| bytes.push(mark)))
    }

    /// The byte of as much of a decomposed letter as has one, and the marks that are left.
    fn split<'a>(&self, page: Page, parts: &'a [char]) -> Option<(u8, &'a [char])> {
        let (&base, marks) = parts.split_first()?;
        let whole = marks.split_first().and_then(|(&mark, rest)| {
            let letter = unicode_normalization::char::compose(base, mark)?;
            Some((self.byte_of(page, letter)?, rest))
        });
        let own_byte = base.is_ascii().then_some(base as u8);
        whole.or_else(|| Some((self.byte_of(page, base).or(own_byte)?, marks)))
    }
}

fn layout_of(charset: &Charset) -> Layout {
    match charset.codec {
        Codec::Page(page) if page.upper_half().is_none() => Layout::Sequences,
        Codec::Bytes(tables) if (0x80..=0xFF).any(|byte| tables.cell(byte).is_mark()) => {
            Layout::MarksFirst
        }
        _ => Layout::Bytes,
    }
}

fn upper_half(charset: &Charset) -> [Option<char>; 128] {
    match charset.codec {
        Codec::Page(page) => page.upper_half().copied().unwrap_or([None; 128]),
        _ => array::from_fn(|index| charset.char_for(0x80 + index as u8)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_letter_goes_back_to_its_bytes_in_any_normal_form() {
        // Z39.47 has the caron at E9, and Windows-1250 has `č` at E8.
        let central = Charset::for_label("windows-1250")
            .and_then(Page::of)
            .unwrap();
        for letter in ["č", "c\u{30C}"] {
            for (page, expected) in [(Page::MARC_8, &b"\xE9c"[..]), (central, b"\xE8")] {
                let mut bytes = Vec::new();
                page.unread(letter, &mut bytes).unwrap();
                assert_eq!(bytes, expected);
            }
        }
        assert_eq!(latin_1_bytes("č"), None);
    }
}
