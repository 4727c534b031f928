//! Finds text that was UTF-8 already when an earlier conversion took it for something else.

use alloc::{format, vec::Vec};

use super::model::is_usual;
use crate::{Charset, MARC_8, Problem, ProblemKind, engine::hooks::WINDOWS_1252};

/// Notes each `Ã©` and `©♭` in UTF-8 `bytes`, with its offset in them.
pub(crate) fn find(bytes: &[u8], mut report: impl FnMut(Problem)) {
    // Both misreadings show a UTF-8 lead byte as a character of Latin-1, and more after it.
    for at in memchr::memchr2_iter(0xC2, 0xC3, bytes) {
        if let Some(
            window @ ([0xC3, 0x82..=0xA2, 0xC2 | 0xC5 | 0xC6 | 0xCB | 0xE2, ..]
            | [0xC2, 0xA9 | 0xBF, 0xC2..=0xFF, ..]),
        ) = bytes.get(at..(at + 8).min(bytes.len()))
        {
            let text = window
                .utf8_chunks()
                .next()
                .map_or("", |chunk| chunk.valid());
            if let Some((charset, (meant, len))) = [WINDOWS_1252, &MARC_8]
                .into_iter()
                .find_map(|charset| Some((charset, undo(charset, text)?)))
            {
                let detail = format!(
                    "starts what looks like {meant:?} converted twice, as if its UTF-8 had been {charset}"
                );
                let problem = Problem::note(ProblemKind::ConvertedTwice, at)
                    .with_bytes(&window[..len])
                    .with_detail(detail);
                report(Problem {
                    text_offset: at as u64,
                    ..problem
                });
            }
        }
    }
}

/// The usual character whose UTF-8, read as `charset`, gives the start of `text`; and its length there.
fn undo(charset: &'static Charset, text: &str) -> Option<(char, usize)> {
    let mut bytes = Vec::new();
    for (at, ch) in text.char_indices().take(3) {
        let end = at + ch.len_utf8();
        let &[byte] = &*charset.encode(&text[at..end]).ok()? else {
            return None;
        };
        bytes.push(byte);
        if let Ok(meant) = str::from_utf8(&bytes) {
            return meant
                .chars()
                .next()
                .filter(|&ch| is_usual(ch))
                .map(|ch| (ch, end));
        }
    }
    None
}
