//! Index keys.

use alloc::{string::String, vec::Vec};

use unicode_normalization::char::compose;

use super::Position;
use crate::{
    PICA,
    engine::cluster::{
        Item, MAX_MARKS, halves,
        normalize::{self, DIAERESIS},
    },
    tables::{Stability, Written},
};

choices! {
    /// Whose index values apply.
    Rules {
        /// Those of the central PICA system.
        Pica = "pica",
        /// Those of the ZDB, where `å` gives `a` and a trema gives `e`.
        Zdb = "zdb",
    }
}

/// The index key of text in any normal form, as NFC.
///
/// Letters are lower-cased, and each character of PICA's table gives its index value. What the
/// table does not list stays, with the marks that make it a letter: `й` is not `и`.
pub fn fold(text: &str, rules: Rules) -> String {
    let (mut key, mut items) = (String::with_capacity(text.len()), Vec::new());
    for letter in letters(text) {
        if let &[byte] = letter.as_bytes() {
            key.push(byte.to_ascii_lowercase().into());
            continue;
        }
        items.clear();
        items.extend(letter.chars().flat_map(char::to_lowercase).map(Item::new));
        normalize::decompose(&mut items, 0);
        normalize::fold_tremas(&mut items);
        normalize::reorder(&mut items);
        fold_letter(&mut items, rules);
        normalize::compose(&mut items);
        key.extend(items.iter().map(|item| item.ch));
    }
    key
}

/// Splits text before each base. A run of marks beyond all sense is cut, to keep time linear.
pub(super) fn letters(mut text: &str) -> impl Iterator<Item = &str> {
    core::iter::from_fn(move || {
        let first = text.chars().next()?;
        let marks = text[first.len_utf8()..].chars().take_while(|&ch| {
            !first.is_control() && !ch.is_ascii() && Stability::of(ch).attaches()
        });
        let (letter, rest) = text.split_at(
            first.len_utf8() + marks.take(2 * MAX_MARKS).map(char::len_utf8).sum::<usize>(),
        );
        text = rest;
        Some(letter)
    })
}

fn position(ch: char) -> Option<Position> {
    let tables = PICA.codec.tables()?;
    let code = if ch == DIAERESIS {
        tables.trema?
    } else {
        Written::find(&tables.reverse, halves::left_of(ch).unwrap_or(ch))?.code() as u8
    };
    Position::of(code)
}

fn fold_letter(items: &mut Vec<Item>, rules: Rules) {
    // A letter of the table takes only the marks that make another of its letters, such as ä.
    let is_listed = items[0].ch.is_ascii() || position(items[0].ch).is_some();
    let mut index = 1;
    while let Some(&mark) = items.get(index) {
        let composed = compose(items[0].ch, mark.ch)
            .filter(|&ch| !is_listed || !mark.trema && position(ch).is_some());
        match composed.filter(|_| normalize::reaches_base(items, index)) {
            Some(composed) => {
                items[0].ch = composed;
                items.remove(index);
            }
            None => index += 1,
        }
    }
    let mut folded = Vec::with_capacity(items.len());
    for &item in items.iter() {
        match position(item.ch) {
            Some(position) => folded.extend(position.index_value(rules).chars().map(Item::new)),
            None => folded.push(item),
        }
    }
    *items = folded;
}
