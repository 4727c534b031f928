//! Text in a cell of a work list, and back.
//!
//! A spreadsheet must show a cell as text, and a cell that a person copies into `correction` must give
//! the true text again. So each of these changes can be undone:
//!
//! | Text | Cell | Why |
//! |---|---|---|
//! | `= Title` | `'= Title` | It would be a formula. |
//! | `'= Title` | `''= Title` | Its own apostrophe would be taken for the guard. That of `'t Zand` is not. |
//! | U+0098 | `<U+0098>` | It would be invisible, or a terminal would obey it. |
//! | `<U+0098>` | `<U+003C>U+0098>` | It would be taken for the character. |
//!
//! Of the controls below U+0020, only the tab comes back. The others are delimiters and escapes in
//! record files, and no typed text may become one.

use alloc::{borrow::Cow, format, string::String};
use core::fmt::Write;

use crate::{Charset, Escaped};

const GUARD: char = '\'';

/// A spreadsheet takes a cell that starts with one of these as a formula. Some heed the wide forms.
pub(crate) const FORMULA_STARTS: [char; 10] =
    ['=', '+', '-', '@', '\t', '\r', '＝', '＋', '－', '＠'];

/// The code for `<`, without its own first character.
const LESS_THAN: &str = "U+003C>";

/// Why a cell cannot be meant as a correction.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum NotText {
    /// It has the code of this control character.
    Control(char),
    /// It is what a spreadsheet saves for a formula that failed.
    ErrorValue,
    /// It belongs in the column beside it.
    Decision,
}

pub(super) fn from_text(text: &str) -> Cow<'_, str> {
    let cell = with_codes(text);
    if !cell.is_empty() && needs_guard(&cell) {
        return format!("{GUARD}{cell}").into();
    }
    cell
}

/// An empty cell is no correction, so a correction to nothing is the guard alone.
pub(super) fn from_correction(text: &str) -> Cow<'_, str> {
    if text.is_empty() {
        return String::from(GUARD).into();
    }
    from_text(text)
}

pub(super) fn to_text(cell: &str) -> Result<String, NotText> {
    if is_error_value(cell.trim()) {
        return Err(NotText::ErrorValue);
    }
    if is_decision(cell.trim()) {
        return Err(NotText::Decision);
    }
    let unguarded = cell.strip_prefix(GUARD).filter(|rest| needs_guard(rest));
    let mut rest = unguarded.unwrap_or(cell);
    let mut text = String::new();
    while let Some((before, after)) = rest.split_once('<') {
        text.push_str(before);
        let (ch, after_code) = code(after).unwrap_or(('<', after));
        if ch < ' ' && ch != '\t' {
            return Err(NotText::Control(ch));
        }
        text.push(ch);
        rest = after_code;
    }
    Ok(text + rest)
}

fn with_codes(text: &str) -> Cow<'_, str> {
    if !text.contains(|ch| ch == '<' || Escaped::escapes(ch)) {
        return text.into();
    }
    let mut cell = String::new();
    for (at, ch) in text.char_indices() {
        if Escaped::escapes(ch) || (ch == '<' && code(&text[at + 1..]).is_some()) {
            // Writing to a `String` cannot fail.
            let _ = write!(cell, "<U+{:04X}>", u32::from(ch));
        } else {
            cell.push(ch);
        }
    }
    cell.into()
}

/// If what follows a `<` makes it a code, the character and the text after the code.
fn code(after: &str) -> Option<(char, &str)> {
    let (digits, rest) = after
        .trim_start_matches(LESS_THAN)
        .strip_prefix("U+")?
        .split_at_checked(4)?;
    let rest = rest.strip_prefix('>')?;
    let is_hex = digits.bytes().all(|byte| byte.is_ascii_hexdigit());
    let number = u32::from_str_radix(digits, 16).ok().filter(|_| is_hex)?;
    let ch = char::from_u32(number).filter(|&ch| Escaped::escapes(ch))?;
    Some(match after.strip_prefix(LESS_THAN) {
        Some(literal) => ('<', literal),
        None => (ch, rest),
    })
}

/// The answer is the same with and without a guard in front, which is why that can be undone.
fn needs_guard(cell: &str) -> bool {
    let start = cell.trim_start_matches(|ch: char| ch == GUARD || ch.is_whitespace());
    let whole = start.trim_end();
    whole.is_empty()
        || whole.starts_with(FORMULA_STARTS)
        || is_error_value(whole)
        || is_decision(whole)
}

/// `#NAME?`, `#WERT!` or `Err:509`, as Excel and LibreOffice have them in any language.
fn is_error_value(cell: &str) -> bool {
    if let Some(name) = cell.strip_prefix('#') {
        let is_shouted = name.contains(char::is_uppercase)
            && !name.contains(|ch: char| ch.is_lowercase() || ch == ' ');
        return name == "N/A" || (is_shouted && name.ends_with(['?', '!']));
    }
    let mut words = ["Err:", "Fehler:"].iter();
    let number = words.find_map(|word| cell.strip_prefix(word));
    number.is_some_and(|number| number.len() == 3 && number.parse::<u16>().is_ok())
}

/// A label without a hyphen, such as `pica`, may well be a subfield.
fn is_decision(cell: &str) -> bool {
    const LONGEST_NAME: usize = 16;
    let is_charset = || {
        let is_like_label = cell.len() <= LONGEST_NAME && cell.contains('-');
        let is_named = |charset: &Charset| charset.name() == cell;
        is_like_label && Charset::for_label(cell).is_some_and(is_named)
    };
    cell.eq_ignore_ascii_case("accept") || cell.eq_ignore_ascii_case("keep") || is_charset()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_a_spreadsheet_would_misread_is_changed() {
        for (text, cell) in [
            ("= Title", "'= Title"),
            (" @x", "' @x"),
            ("'-1", "''-1"),
            ("\t=1", "<U+0009>=1"),
            ("\u{98}Die \u{9C}Welt", "<U+0098>Die <U+009C>Welt"),
            ("<U+0098>", "<U+003C>U+0098>"),
            ("'t Zand", "'t Zand"),
            ("<U+0041> <U+003C> <Köln>", "<U+0041> <U+003C> <Köln>"),
            ("#1 hits!", "#1 hits!"),
        ] {
            assert_eq!(from_text(text), cell);
            assert_eq!(to_text(cell).as_deref(), Ok(text));
        }
    }

    #[test]
    fn any_text_comes_back_and_no_cell_is_a_formula() {
        let pieces = [
            "'", " ", "=", "-", "＠", "\t", "\u{98}", "\u{202E}", "<", ">", "U+0098>", "U+003C>",
            "U+001F>", "U+", "é", "keep", "#NAME?", "Err:509", "marc-8",
        ];
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let text: String = (0..random.usize(0..6))
                .map(|_| pieces[random.usize(..pieces.len())])
                .collect();
            let cell = from_correction(&text);
            assert!(!cell.trim_start().starts_with(FORMULA_STARTS), "{cell}");
            assert!(!cell.contains(Escaped::escapes), "{cell}");
            assert_eq!(to_text(&cell).as_ref(), Ok(&text), "{cell}");
        }
    }

    #[test]
    fn what_cannot_be_meant_as_text_is_refused() {
        assert_eq!(to_text("a<U+001F>b"), Err(NotText::Control('\x1F')));
        for cell in ["#NAME?", "#¿NOMBRE?", "#DIV/0!", "#N/A", "Err:509"] {
            assert_eq!(to_text(cell), Err(NotText::ErrorValue));
        }
        for cell in ["Accept", "keep ", "windows-1252"] {
            assert_eq!(to_text(cell), Err(NotText::Decision));
        }
    }
}
