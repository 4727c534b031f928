//! Gives back the bytes from which a text was read in a wrong charset.

use alloc::{collections::BTreeMap, string::String, vec::Vec};
use std::sync::LazyLock;

use unicode_normalization::{UnicodeNormalization, char::is_combining_mark};

use super::evidence::TREMA_JOINER;
use crate::{Charset, ISO_5426, MAB2, MARC_8, engine::hooks::WINDOWS_1252};

/// Latin-1 and Windows-1252 differ only from 80 to 9F, so one table undoes both.
pub(super) static AS_LATIN_1: LazyLock<Misreading> =
    LazyLock::new(|| Misreading::new(&[WINDOWS_1252]));
pub(super) static AS_MARC_8: LazyLock<Misreading> = LazyLock::new(|| Misreading::new(&[&MARC_8]));
pub(super) static AS_ISO_5426: LazyLock<Misreading> =
    LazyLock::new(|| Misreading::new(&[&ISO_5426, &MAB2]));

/// The byte from 80 on for each character that some charsets have there.
pub(super) struct Misreading(BTreeMap<char, u8>);

impl Misreading {
    fn new(charsets: &[&'static Charset]) -> Self {
        // Many programs pass the controls through, whatever the charset has at those bytes.
        let mut bytes: BTreeMap<char, u8> =
            (0x80..0xA0).map(|byte| (char::from(byte), byte)).collect();
        for (index, charset) in charsets.iter().enumerate() {
            for byte in 0x80..=0xFF {
                let Some(ch) = read(charset, byte) else {
                    continue;
                };
                if ch.is_control() && index == 0 {
                    bytes.insert(ch, byte);
                }
                bytes.entry(ch).or_insert(byte);
            }
        }
        // The left half of a mark over two letters may have been joined with a right half.
        for (joined, left_half) in [('\u{361}', '\u{FE20}'), ('\u{360}', '\u{FE22}')] {
            if let Some(&byte) = bytes.get(&left_half) {
                bytes.insert(joined, byte);
            }
        }
        Self(bytes)
    }

    /// Appends the bytes for a letter with its marks, and says whether it has any. ASCII counts as
    /// its double in the upper half, such as ISO 5426's `$`, if `continues` or if it has a mark.
    pub fn unread(&self, letter: &str, continues: bool, out: &mut Vec<u8>) -> bool {
        if let &[ascii] = letter.as_bytes() {
            let double = self.0.get(&char::from(ascii)).filter(|_| continues);
            out.push(double.copied().unwrap_or(ascii));
            return true;
        }
        // A mark before a control is put on a no-break space, which has no byte of its own.
        if let Some(mark) = letter
            .strip_prefix('\u{A0}')
            .and_then(|marks| marks.parse().ok())
            && let Some(&byte) = self.0.get(&mark)
        {
            out.push(byte);
            return true;
        }
        let Some((base, marks)) = self.split(letter) else {
            return false;
        };
        // The library charsets store marks first.
        let marks: Option<Vec<u8>> = marks.iter().map(|mark| self.0.get(mark).copied()).collect();
        out.extend(marks.iter().flatten());
        out.extend(marks.as_ref().and(Some(base)));
        marks.is_some()
    }

    /// The byte of as much of the letter as has one, and the marks that are left.
    fn split(&self, letter: &str) -> Option<(u8, Vec<char>)> {
        let mut chars = letter.chars();
        if let (Some(only), None) = (chars.next(), chars.next())
            && let Some(&byte) = self.0.get(&only)
        {
            return Some((byte, Vec::new()));
        }
        let parts: Vec<char> = letter.nfd().filter(|&ch| ch != TREMA_JOINER).collect();
        (1..=parts.len().min(2)).rev().find_map(|len| {
            let composed: String = parts[..len].iter().copied().nfc().collect();
            let base = composed
                .chars()
                .next()
                .filter(|base| base.len_utf8() == composed.len())?;
            let own_byte = base.is_ascii().then_some(base as u8);
            Some((
                self.0.get(&base).copied().or(own_byte)?,
                parts[len..].to_vec(),
            ))
        })
    }
}

fn read(charset: &'static Charset, byte: u8) -> Option<char> {
    charset
        .char_for(byte)
        .or_else(|| charset.decode(&[byte]).ok()?.chars().next())
}

/// Each character of `text` with the marks after it.
pub(super) fn letters(mut text: &str) -> impl Iterator<Item = &str> {
    core::iter::from_fn(move || {
        let first = text.chars().next()?;
        let after_first = &text[first.len_utf8()..];
        let rest = after_first.trim_start_matches(|ch| ch >= '\u{300}' && is_combining_mark(ch));
        let letter = &text[..text.len() - rest.len()];
        text = rest;
        Some(letter)
    })
}

/// Whether a repair may write this character. It writes no control, nothing that ends a line, and
/// nothing that only says that a character was lost.
pub(super) fn is_text(ch: char) -> bool {
    !ch.is_control() && !matches!(ch, '\u{2028}' | '\u{2029}' | '\u{FFFD}'..='\u{FFFF}')
}

/// How many characters of `text` no repair may write.
pub(super) fn count_non_text(text: &str) -> usize {
    text.chars().filter(|&ch| !is_text(ch)).count()
}

/// Each word of `text`, with the white space after it.
pub(super) fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split_inclusive(|ch: char| ch.is_ascii_whitespace())
}
