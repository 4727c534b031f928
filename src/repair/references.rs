//! The step for references and mnemonics that were left as text.
//!
//! A decimal reference such as `&#146;` is read as browsers read it, as `’`. Braces within TeX stay.

use alloc::string::String;

use unicode_normalization::{UnicodeNormalization, char::is_combining_mark};

use super::{
    gain::Proposal,
    pages::read_cleanly,
    text::{Forbidden, is_mark, is_text},
};
use crate::{
    MARC_8,
    engine::hooks::{WINDOWS_1252, mnemonics},
    garbling::Garbling,
};

/// The longest name of an entity has fewer bytes.
const MAX_NAME: usize = 32;

/// A spelling of a code point: what stands before the digits, their base, their least number, and
/// what stands after them.
const NUMBERED: [(&[u8], u32, usize, u8); 5] = [
    (b"&#x", 16, 1, b';'),
    (b"&#X", 16, 1, b';'),
    (b"&#", 10, 1, b';'),
    (b"{u", 16, 4, b'}'),
    (b"<U+", 16, 4, b'>'),
];

/// What a reference stands for, and its length.
type Found = (String, usize);

pub(super) fn propose(text: &str, forbidden: Forbidden) -> Option<Proposal> {
    let mut result = String::new();
    let mut copied = 0;
    for (start, _) in text.match_indices(['&', '{', '<']) {
        if start >= copied
            && let Some((meant, len)) = reference_at(text, start)
            && meant.chars().all(is_text)
            && forbidden.signs_in(&meant).is_empty()
        {
            result.push_str(&text[copied..start]);
            result.push_str(&meant);
            copied = start + len;
        }
    }
    (copied > 0).then(|| Proposal::certain(Garbling::Reference, result + &text[copied..]))
}

/// Whether `bytes` start with a reference that may need a repair or a note.
#[inline]
pub(super) fn may_start_reference(bytes: &[u8], forbidden: Forbidden) -> bool {
    let has_form = code_point(bytes).is_some()
        || entity_name(bytes).is_some()
        || mnemonics::name_in_braces(bytes).is_some();
    let stays =
        |(meant, _): Found| meant.chars().all(is_text) && !forbidden.signs_in(&meant).is_empty();
    has_form
        && !numbered(bytes)
            .or_else(|| entity(b"", bytes))
            .is_some_and(stays)
}

/// Whether `word` has a numbered reference to something that is no text.
pub(super) fn has_refused_reference(word: &str) -> bool {
    word.match_indices(['&', '{', '<']).any(|(start, _)| {
        let found = code_point(&word.as_bytes()[start..]);
        found.is_some_and(|(number, _)| !char::from_u32(number).is_some_and(is_text))
    })
}

fn reference_at(text: &str, start: usize) -> Option<Found> {
    let (before, rest) = text.as_bytes().split_at(start);
    if rest.starts_with(b"{") && is_within_tex(before) {
        return None;
    }
    let found = numbered(rest)
        .or_else(|| entity(before, rest))
        .or_else(|| mnemonic(rest));
    // With no letter before it, a mark is spoken of and not used.
    let has_base = before
        .last()
        .is_some_and(|byte| !byte.is_ascii_whitespace());
    found.filter(|(meant, _)| has_base || !meant.starts_with(is_combining_mark))
}

fn code_point(bytes: &[u8]) -> Option<(u32, usize)> {
    NUMBERED
        .iter()
        .find_map(|&(prefix, base, min_digits, end)| {
            let rest = bytes.strip_prefix(prefix)?;
            let digits = rest
                .iter()
                .take(8)
                .map_while(|&byte| char::from(byte).to_digit(base));
            let len = digits.clone().count();
            let number = digits.fold(0, |number, digit| number * base + digit);
            (len >= min_digits && rest.get(len) == Some(&end))
                .then_some((number, prefix.len() + len + 1))
        })
}

/// One code point, or the two halves of a surrogate pair.
fn numbered(bytes: &[u8]) -> Option<Found> {
    let (first, len) = code_point(bytes)?;
    // HTML reads `&#146;` as Windows-1252 has it. The other controls may be non-sort markers.
    if let Ok(byte @ (0x80..=0x87 | 0x8A..=0x8C | 0x91..=0x97 | 0x99..=0x9B)) = u8::try_from(first)
        && matches!(bytes, [b'&', b'#', b'0'..=b'9', ..])
    {
        return Some((WINDOWS_1252.decode(&[byte]).ok()?.into_owned(), len));
    }
    if let Some(ch) = char::from_u32(first) {
        return Some((ch.into(), len));
    }
    let (second, second_len) = code_point(&bytes[len..])?;
    let pair = [u16::try_from(first).ok()?, u16::try_from(second).ok()?];
    Some((String::from_utf16(&pair).ok()?, len + second_len))
}

fn entity_name(bytes: &[u8]) -> Option<&[u8]> {
    let rest = bytes.strip_prefix(b"&")?;
    let len = rest
        .iter()
        .take(MAX_NAME)
        .position(|byte| !byte.is_ascii_alphanumeric())?;
    (len > 1 && rest[len] == b';').then_some(&rest[..len])
}

fn entity(before: &[u8], bytes: &[u8]) -> Option<Found> {
    let name = entity_name(bytes)?;
    // HTML has names such as `DD` and `ap`, which in `AD&DD; x` end an abbreviation.
    let is_short = name.len() == 2 && !matches!(name, b"lt" | b"gt");
    if is_short && before.last().is_some_and(u8::is_ascii_alphabetic) {
        return None;
    }
    let entities = &html_escape::NAMED_ENTITIES;
    let index = entities
        .binary_search_by_key(&name, |(name, _)| name)
        .ok()?;
    Some((entities[index].1.into(), name.len() + 2))
}

/// A name for a character, or names for marks and the letter that they stand before.
fn mnemonic(bytes: &[u8]) -> Option<Found> {
    let mut marks = String::new();
    let mut len = 0;
    while marks.len() < MAX_NAME {
        let (text, part_len) = match mnemonics::name_in_braces(&bytes[len..]) {
            Some(name) => (named(name)?, name.len() + 2),
            None => {
                let letter = bytes
                    .get(len)
                    .filter(|byte| len > 0 && byte.is_ascii_alphabetic());
                (char::from(*letter?).into(), 1)
            }
        };
        len += part_len;
        if !text.starts_with(is_mark) {
            return Some((text.chars().chain(marks.chars()).nfc().collect(), len));
        }
        marks.push_str(&text);
    }
    None
}

fn named(name: &[u8]) -> Option<String> {
    if let Some(ch) = mnemonics::character(name) {
        return Some(ch.into());
    }
    match mnemonics::codes(name)? {
        &[code] if !code.is_ascii_alphanumeric() => MARC_8.char_for(code).map(String::from),
        // Such names as `super` and `cyril` are what follows an ESC, and no text.
        codes if codes.iter().all(u8::is_ascii_graphic) => None,
        codes => read_cleanly(&MARC_8, codes),
    }
}

/// As in `\mathrm{deg}` and `x^{deg}`.
fn is_within_tex(before: &[u8]) -> bool {
    let backwards = before.iter().rev().take(MAX_NAME);
    let mut word = backwards.take_while(|byte| !byte.is_ascii_whitespace());
    matches!(before.last(), Some(b'^' | b'_')) || word.any(|&byte| byte == b'\\')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn references_are_read_as_html_reads_them() {
        // Python: html.unescape(text)
        let proposal = propose("l&#146;&eacute;t&#xE9; &amp; Co", Forbidden::Nothing).unwrap();
        assert_eq!(proposal.text, "l’été & Co");
    }

    #[test]
    fn abbreviations_tex_and_controls_stay() {
        for text in ["AD&DD; x", "x^{deg}", "a&#x1B;b", "a&#x378;b", "{super}"] {
            assert!(propose(text, Forbidden::Nothing).is_none(), "{text}");
        }
    }
}
