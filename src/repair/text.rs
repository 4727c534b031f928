//! The parts of a text that a repair goes by, and the characters that it may write.

use alloc::{borrow::Cow, string::String, vec::Vec};
use core::sync::atomic::{AtomicBool, Ordering};

use unicode_normalization::char::{decompose_canonical, is_public_assigned};

use crate::engine::hooks::Url;

/// The bytes of ASCII at which a repair can start.
pub(crate) const SIGNS: &[u8] = b"&{<$(\x1B";

/// Whether it is an accent or a hamza. The vowel signs of Hebrew, Arabic and Thai have bytes of their
/// own in the code pages, and so count as letters here.
pub(super) fn is_mark(ch: char) -> bool {
    matches!(ch, '\u{300}'..='\u{36F}' | '\u{653}'..='\u{655}' | '\u{FE20}'..='\u{FE2F}')
}

/// Each character of `text` with the marks after it.
pub(super) fn letters(mut text: &str) -> impl Iterator<Item = &str> {
    core::iter::from_fn(move || {
        let first = text.chars().next()?;
        let mut rest = &text[first.len_utf8()..];
        // In UTF-8, the marks start with these bytes.
        if let [0xCC | 0xCD | 0xD9 | 0xEF, ..] = rest.as_bytes() {
            rest = rest.trim_start_matches(is_mark);
        }
        let letter = &text[..text.len() - rest.len()];
        text = rest;
        Some(letter)
    })
}

/// Each word of `text`, with the white space after it and any marks on that.
pub(super) fn words(mut text: &str) -> impl Iterator<Item = &str> {
    core::iter::from_fn(move || {
        let gap = text.bytes().position(|byte| byte.is_ascii_whitespace());
        let rest = gap.map_or("", |gap| text[gap + 1..].trim_start_matches(is_mark));
        let word = &text[..text.len() - rest.len()];
        text = rest;
        (!word.is_empty()).then_some(word)
    })
}

/// Whether a repair may write this character. It writes no control, nothing that ends a line, nothing
/// that only says that a character was lost, and no code point that Unicode has not assigned.
pub(super) fn is_text(ch: char) -> bool {
    match ch {
        '\u{2028}' | '\u{2029}' | '\u{FFFD}' => false,
        '\u{E000}'..='\u{F8FF}' => true,
        ..'\u{378}' => !ch.is_control(),
        _ => is_assigned(ch),
    }
}

/// Unicode's list is slow to search, so what it has said yes to is remembered.
fn is_assigned(ch: char) -> bool {
    static KNOWN: [AtomicBool; 0x1_0000] = [const { AtomicBool::new(false) }; 0x1_0000];
    let Some(known) = KNOWN.get(ch as usize) else {
        return is_public_assigned(ch);
    };
    if !known.load(Ordering::Relaxed) {
        known.store(is_public_assigned(ch), Ordering::Relaxed);
    }
    known.load(Ordering::Relaxed)
}

/// How many characters of `text` no repair may write.
pub(super) fn count_non_text(text: &str) -> usize {
    text.chars().filter(|&ch| !is_text(ch)).count()
}

/// The signs of ASCII that are syntax in a file, so that no repair may add one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Forbidden {
    #[default]
    Nothing,
    Sign(char),
    /// The file may be CSV, JSON, SQL or HTML.
    AllSigns,
}

impl Forbidden {
    /// Those that `text` has in any normal form, in order of their codes.
    pub(super) fn signs_in(self, text: &str) -> Vec<char> {
        let is_forbidden = |ch: char| match self {
            Self::Nothing => false,
            Self::Sign(sign) => ch == sign,
            Self::AllSigns => ch.is_ascii() && !ch.is_ascii_alphanumeric(),
        };
        let mut signs = Vec::new();
        let mut take = |ch: char| signs.extend(is_forbidden(ch).then_some(ch));
        for ch in text.chars() {
            if hides_sign(ch) {
                decompose_canonical(ch, &mut take);
            } else {
                take(ch);
            }
        }
        signs.sort_unstable();
        signs
    }

    /// Whether `after` has one more often than `before` has.
    pub(super) fn is_added(self, before: &str, after: &str) -> bool {
        let is_sign = |byte: &u8| byte.is_ascii() && !byte.is_ascii_alphanumeric();
        let has_same_signs = || {
            before
                .bytes()
                .filter(is_sign)
                .eq(after.bytes().filter(is_sign))
        };
        if self == Self::Nothing || has_same_signs() && !after.contains(hides_sign) {
            return false;
        }
        let mut earlier = self.signs_in(before).into_iter();
        let mut signs = self.signs_in(after).into_iter();
        !signs.all(|sign| earlier.any(|other| other == sign))
    }
}

/// The Greek question mark, the varia, `≠`, `≮` and `≯` are signs of ASCII in some normal form.
fn hides_sign(ch: char) -> bool {
    matches!(ch, '\u{37E}' | '\u{1FEF}' | '≠' | '≮' | '≯')
}

/// Stands in for a URL while the steps work. No step adds or drops a control.
const HIDDEN: &str = "\0";

/// A text with [`HIDDEN`] in place of each URL.
pub(super) struct WithoutUrls<'a> {
    pub text: Cow<'a, str>,
    /// What each [`HIDDEN`] in it stands for.
    hidden: Vec<&'a str>,
}

impl<'a> WithoutUrls<'a> {
    pub fn new(text: &'a str) -> Self {
        let mut hidden = Vec::new();
        let may_have_url = text.contains('/') || text.contains('.') && text.contains(['w', 'W']);
        if !may_have_url || url_start(text).is_none() {
            let text = text.into();
            return Self { text, hidden };
        }
        let mut masked = String::with_capacity(text.len());
        for word in words(text) {
            let end = word.find(|ch: char| ch.is_ascii_whitespace());
            let end = end.unwrap_or(word.len());
            let start = url_start(&word[..end]).unwrap_or(end);
            masked.push_str(&word[..start]);
            hidden.extend(word[..start].matches(HIDDEN));
            if start < end {
                masked.push_str(HIDDEN);
                hidden.push(&word[start..end]);
            }
            masked.push_str(&word[end..]);
        }
        let text = masked.into();
        Self { text, hidden }
    }

    /// Puts the URLs back into what a step has made of the text.
    pub fn restore(&self, mended: String) -> String {
        if self.hidden.is_empty() {
            return mended;
        }
        let mut urls = self.hidden.iter().copied();
        let parts = mended.split(HIDDEN);
        parts
            .flat_map(|part| [part, urls.next().unwrap_or_default()])
            .collect()
    }
}

/// Where the part of a URL starts that follows its `http://` or `www.`.
fn url_start(text: &str) -> Option<usize> {
    let mut state = Url::Outside;
    let (position, _) = text.char_indices().find(|&(_, ch)| {
        state = state.after(ch);
        state == Url::Inside
    })?;
    Some(position + 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sign_counts_as_added_even_if_another_goes() {
        assert!(Forbidden::AllSigns.is_added("a,b", "a;b"));
        assert!(Forbidden::AllSigns.is_added("a", "a\u{37E}"));
        assert!(!Forbidden::AllSigns.is_added("(a, b)", "é, ö"));
        assert!(!Forbidden::Sign('@').is_added("a,b", "a;b"));
    }

    #[test]
    fn an_unassigned_code_point_is_no_text() {
        // Python: unicodedata.category(ch) == "Cn"
        for ch in ['\u{378}', '\u{2FE0}', '\u{FDD0}', '\u{FFFF}', '\u{50000}'] {
            assert!(!is_text(ch), "{ch:?}");
        }
    }
}
