//! What to write in place of text that the ZDB does not allow.

use alloc::{string::String, vec::Vec};

use unicode_normalization::UnicodeNormalization;

use crate::{Action, Charset, ZDB};

/// The decomposed letter with the substitutes that the ZDB's table prescribes, as NFC: `Œ` gives
/// `Oe`. `None` if the result is still not allowed.
pub(super) fn prescribed_fix(parts: &[char]) -> Option<String> {
    let mut substituted = String::new();
    for &ch in parts {
        let rule = ZDB
            .in_force()
            .substitutes
            .iter()
            .find(|rule| rule.fixes && rule.ch == ch);
        match rule {
            Some(rule) => substituted.push_str(rule.text),
            None => substituted.push(ch),
        }
    }
    let fix: String = substituted.nfc().collect();
    ZDB.in_force().encode(&fix).is_ok().then_some(fix)
}

/// What the `zdb` encoder would write, if that is better than a question mark.
pub(super) fn nearest_allowed(text: &str) -> Option<String> {
    let (bytes, problems) = ZDB.in_force().encode_lossy(text);
    if problems
        .iter()
        .any(|problem| problem.action == Action::Replaced)
    {
        return None;
    }
    let (allowed, _) = ZDB.in_force().decode_lossy(&bytes);
    Some(allowed.into_owned())
}

/// A decomposed letter with the substitutes that the ZDB has for text from `source`, if any applies.
pub(super) fn for_source(parts: &[char], source: &Charset) -> Option<Vec<char>> {
    let rules = ZDB
        .in_force()
        .substitutes
        .iter()
        .filter(|rule| rule.applies_to(source));
    let mut substituted = Vec::new();
    for &ch in parts {
        match rules.clone().find(|rule| rule.ch == ch) {
            Some(rule) => substituted.extend(rule.text.chars()),
            None => substituted.push(ch),
        }
    }
    (substituted != parts).then_some(substituted)
}

/// A letter in a URL, taken apart.
pub(super) struct UrlSigns {
    /// Its tildes and underlines, as `~` and `_`.
    pub signs: String,
    /// All else, as NFC.
    pub rest: String,
}

impl UrlSigns {
    pub fn take(letter: impl Iterator<Item = char> + Clone) -> Self {
        let rest = letter.clone().filter(|&ch| plain_in_url(ch).is_none());
        Self {
            signs: letter.filter_map(plain_in_url).collect(),
            rest: rest.nfc().collect(),
        }
    }

    /// PICA stores a mark before its letter, so a tilde on `x` was meant as `~x`. One on anything
    /// else, such as a slash, stays after it.
    pub fn spelled(&self) -> String {
        if self.rest.starts_with(char::is_alphabetic) {
            [&*self.signs, &self.rest].concat()
        } else {
            [&*self.rest, &self.signs].concat()
        }
    }
}

/// The keyboard character that a mark in a URL was meant to be.
fn plain_in_url(mark: char) -> Option<char> {
    match mark {
        '\u{303}' => Some('~'),
        '\u{331}' | '\u{332}' => Some('_'),
        _ => None,
    }
}
