//! What to write in place of text that the ZDB does not allow.

use alloc::string::String;

use unicode_normalization::UnicodeNormalization;

use crate::{Action, ZDB};

/// The decomposed letter with the substitutes that the ZDB's table prescribes, as NFC: `Œ` gives
/// `Oe`. `None` if the result is still not allowed.
pub(super) fn prescribed_fix(parts: &[char]) -> Option<String> {
    let mut substituted = String::new();
    for &ch in parts {
        let rule = ZDB
            .substitutes
            .iter()
            .find(|rule| rule.fixes && rule.ch == ch);
        match rule {
            Some(rule) => substituted.push_str(rule.text),
            None => substituted.push(ch),
        }
    }
    let fix: String = substituted.nfc().collect();
    ZDB.encode(&fix).is_ok().then_some(fix)
}

/// What the `zdb` encoder would write, if that is better than a question mark.
pub(super) fn nearest_allowed(text: &str) -> Option<String> {
    let (bytes, problems) = ZDB.encode_lossy(text);
    if problems
        .iter()
        .any(|problem| problem.action == Action::Replaced)
    {
        return None;
    }
    let (allowed, _) = ZDB.decode_lossy(&bytes);
    Some(allowed.into_owned())
}

/// The keyboard character that a mark in a URL was meant to be.
pub(super) fn plain_in_url(mark: char) -> Option<char> {
    match mark {
        '\u{303}' => Some('~'),
        '\u{331}' | '\u{332}' => Some('_'),
        _ => None,
    }
}
