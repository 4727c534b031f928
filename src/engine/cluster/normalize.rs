//! Normalization within one cluster, on the data of `unicode-normalization`. It works in place,
//! and keeps a trema in one piece where the crate's iterators would split it.

use alloc::vec::Vec;

use unicode_normalization::char::{
    canonical_combining_class, compose as compose_pair, decompose_canonical,
};

use crate::{
    Normalize,
    tables::{Stability, layout},
};

/// The combining grapheme joiner, which marks a diaeresis as a trema.
pub(crate) const JOINER: char = '\u{34F}';
pub(crate) const DIAERESIS: char = '\u{308}';

/// The combining class of marks above the letter.
pub(crate) const ABOVE: u8 = 230;

/// One character of a cluster.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Item {
    pub ch: char,
    pub class: u8,
    /// A diaeresis that is known not to be an umlaut.
    pub trema: bool,
    /// A left half that serves the ligature and the double tilde alike.
    pub shared_half: bool,
}

impl Item {
    #[inline]
    pub fn new(ch: char) -> Self {
        Self {
            class: if ch < '\u{300}' {
                0
            } else {
                canonical_combining_class(ch)
            },
            ..Self::base(ch)
        }
    }

    #[inline]
    pub fn base(ch: char) -> Self {
        Self {
            ch,
            class: 0,
            trema: false,
            shared_half: false,
        }
    }
}

/// Replaces each item from `from` on by its canonical decomposition.
#[inline]
pub(crate) fn decompose(items: &mut Vec<Item>, from: usize) {
    let mut index = from;
    while let Some(&item) = items.get(index) {
        let start = index;
        index += 1;
        if !item.ch.is_ascii() && !Stability::of(item.ch).stays_in(Normalize::Nfd) {
            index = start;
            decompose_canonical(item.ch, |part| {
                if index > start {
                    items.insert(index, Item::new(part));
                } else if part != item.ch {
                    items[index] = Item::new(part);
                }
                index += 1;
            });
        }
    }
}

/// Puts marks into canonical order.
#[inline]
pub(crate) fn reorder(items: &mut [Item]) {
    for end in 1..items.len() {
        let mut index = end;
        while index > 0 && items[index].class != 0 && items[index - 1].class > items[index].class {
            items.swap(index - 1, index);
            index -= 1;
        }
    }
}

/// Whether the mark at `index` can move up to the base past the marks before it.
#[inline]
pub(crate) fn reaches_base(items: &[Item], index: usize) -> bool {
    let class = items[index].class;
    items[1..index]
        .iter()
        .all(|other| class != 0 && other.class != 0 && other.class != class)
}

/// Composes a decomposed cluster. A trema stays apart.
#[inline]
pub(crate) fn compose(items: &mut Vec<Item>) {
    let (mut starter, mut index) = (0, 1);
    while let Some(&item) = items.get(index) {
        if items[starter].class == 0
            && !item.trema
            && reaches_base(&items[starter..], index - starter)
            && let Some(composed) = compose_pair(items[starter].ch, item.ch)
        {
            items[starter].ch = composed;
            items.remove(index);
        } else {
            starter = if item.class == 0 { index } else { starter };
            index += 1;
        }
    }
}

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

/// Turns each U+034F U+0308 into one trema. Normalization may have moved lower marks between them.
pub(crate) fn fold_tremas(items: &mut Vec<Item>) {
    for index in (0..items.len()).rev() {
        let is_joiner = items[index].ch == JOINER;
        let next = items[index + 1..]
            .iter_mut()
            .take_while(|_| is_joiner)
            .find(|item| matches!(item.class, 0 | ABOVE));
        if let Some(item) = next.filter(|item| item.ch == DIAERESIS) {
            item.trema = true;
            items.remove(index);
        }
    }
}

/// Spells each trema as U+034F U+0308.
pub(crate) fn unfold_tremas(items: &mut Vec<Item>) {
    for index in (0..items.len()).rev() {
        if core::mem::take(&mut items[index].trema) {
            items.insert(index, Item::base(JOINER));
        }
    }
}

/// The letter without its marks.
pub(crate) fn bare_letter(ch: char) -> char {
    let mut first = None;
    decompose_canonical(ch, |part| first = first.or(Some(part)));
    first.unwrap_or(ch)
}

/// Whether a diaeresis on this letter can be an umlaut.
pub(crate) fn takes_umlaut(base: char) -> bool {
    layout::takes_umlaut(bare_letter(base))
}

/// Whether the marks above this letter stand one over the other. Greek sets them side by side.
#[inline]
pub(crate) fn stacks_marks(base: char) -> bool {
    !matches!(base, '\u{370}'..='\u{3FF}' | '\u{1F00}'..='\u{1FFF}')
}

/// Reverses the marks above the letter, and leaves the others in their places.
#[inline]
pub(crate) fn reverse_above<T>(marks: &mut [T], class: impl Fn(&T) -> u8) {
    let mut above = marks.iter_mut().filter(|mark| class(mark) == ABOVE);
    while let (Some(low), Some(high)) = (above.next(), above.next_back()) {
        core::mem::swap(low, high);
    }
}
