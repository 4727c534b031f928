//! Unicode normalization within one cluster, and the rules for the order of its marks.
//!
//! The data is that of `unicode-normalization`. Its iterators are not used, because these
//! functions work in place and keep a trema in one piece.
//!
//! A *trema* is a diaeresis that is not an umlaut, as in `Citroën`. Unicode text spells it
//! U+034F U+0308. In a cluster it is one item with [`Item::trema`] set.

use alloc::vec::Vec;

use super::model::Item;
pub(crate) use crate::tables::layout::JOINER;
use crate::{
    Normalize,
    tables::{Stability, compose as compose_pair, decompose_canonical, layout},
};

pub(crate) const DIAERESIS: char = '\u{308}';

/// The combining class of marks above the letter.
pub(crate) const ABOVE: u8 = 230;

/// Brings the items of a cluster into a normal form.
#[inline]
pub(crate) fn normalize(items: &mut Vec<Item>, form: Normalize) {
    if form != Normalize::None {
        decompose(items, 0);
        reorder(items);
    }
    if form == Normalize::Nfc {
        compose(items);
    }
}

/// Replaces each item from the index `from` on by its canonical decomposition: `é` by `e` U+0301.
#[inline]
pub(crate) fn decompose(items: &mut Vec<Item>, from: usize) {
    let mut index = from;
    while let Some(&Item { ch, .. }) = items.get(index) {
        if ch.is_ascii() || Stability::of(ch).stays_in(Normalize::Nfd) {
            index += 1;
        } else {
            index += decompose_item(items, index);
        }
    }
}

/// Decomposes the item at `index`, and returns how many items it has become. An item that has no
/// decomposition keeps its flags.
#[inline]
fn decompose_item(items: &mut Vec<Item>, index: usize) -> usize {
    let ch = items[index].ch;
    let mut parts = 0;
    decompose_canonical(ch, |part| {
        if parts > 0 {
            items.insert(index + parts, Item::new(part));
        } else if part != ch {
            items[index] = Item::new(part);
        }
        parts += 1;
    });
    parts
}

/// Puts marks into canonical order: a stable sort by combining class, in which no mark passes a
/// character of class 0.
#[inline]
pub(crate) fn reorder(items: &mut [Item]) {
    for unsorted in 1..items.len() {
        let mut index = unsorted;
        while index > 0 && items[index].class != 0 && items[index - 1].class > items[index].class {
            items.swap(index - 1, index);
            index -= 1;
        }
    }
}

/// Whether the mark at `index` can move past the marks before it to the base at index 0, without
/// changing what the text means. A dot below can pass an acute, and a circumflex cannot.
#[inline]
pub(crate) fn reaches_base(items: &[Item], index: usize) -> bool {
    let class = items[index].class;
    let can_pass = |other: &Item| class != 0 && other.class != 0 && other.class != class;
    items[1..index].iter().all(can_pass)
}

/// Composes a decomposed cluster: `e` U+0301 becomes `é`. A trema stays apart from its letter.
#[inline]
pub(crate) fn compose(items: &mut Vec<Item>) {
    // The latest character of class 0, with which the marks after it may compose.
    let mut starter = 0;
    let mut index = 1;
    while let Some(&item) = items.get(index) {
        if items[starter].class == 0
            && !item.trema
            && reaches_base(&items[starter..], index - starter)
            && let Some(composed) = compose_pair(items[starter].ch, item.ch)
        {
            items[starter].ch = composed;
            items.remove(index);
        } else {
            if item.class == 0 {
                starter = index;
            }
            index += 1;
        }
    }
}

/// Turns each U+034F U+0308 into one item that is a trema. Normalization may have moved marks of
/// other classes, such as a dot below, between the two.
pub(crate) fn fold_tremas(items: &mut Vec<Item>) {
    for index in (0..items.len()).rev() {
        if items[index].ch != JOINER {
            continue;
        }
        let mut after_joiner = items[index + 1..].iter_mut();
        if let Some(mark) = after_joiner.find(|item| matches!(item.class, 0 | ABOVE))
            && mark.ch == DIAERESIS
        {
            mark.trema = true;
            items.remove(index);
        }
    }
}

/// Spells each trema as U+034F U+0308.
pub(crate) fn unfold_tremas(items: &mut Vec<Item>) {
    for index in (0..items.len()).rev() {
        if items[index].trema {
            items[index].trema = false;
            items.insert(index, Item::base(JOINER));
        }
    }
}

/// The letter without its marks: `e` for `ệ`.
pub(crate) fn bare_letter(ch: char) -> char {
    let mut first_part = None;
    decompose_canonical(ch, |part| {
        first_part.get_or_insert(part);
    });
    first_part.unwrap_or(ch)
}

/// Whether a diaeresis on this letter can be an umlaut.
pub(crate) fn takes_umlaut(base: char) -> bool {
    layout::takes_umlaut(bare_letter(base))
}

/// Whether the marks above this letter stand one over the other. Greek sets them side by side.
#[inline]
pub(crate) fn stacks_marks(base: char) -> bool {
    let is_greek = matches!(base, '\u{370}'..='\u{3FF}' | '\u{1F00}'..='\u{1FFF}');
    !is_greek
}

/// Reverses the marks above the letter, and leaves the others in their places. Some charsets
/// store the topmost mark first, whereas Unicode starts with the one nearest to the letter.
#[inline]
pub(crate) fn reverse_above<T>(marks: &mut [T], class: impl Fn(&T) -> u8) {
    let mut above = marks.iter_mut().filter(|mark| class(mark) == ABOVE);
    while let Some(front) = above.next()
        && let Some(back) = above.next_back()
    {
        core::mem::swap(front, back);
    }
}
