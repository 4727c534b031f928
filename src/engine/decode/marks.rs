//! Turns the marks of a cluster from the way a charset stores them into the way Unicode has them.

use alloc::{borrow::ToOwned, vec::Vec};

use crate::{
    Charset, DoubleMarks, MarkOrder, Normalize, Options, Trema,
    engine::cluster::{
        Cluster, Item, State,
        halves::TILDE,
        normalize::{self, ABOVE, JOINER},
    },
};

/// Puts the marks into Unicode's order, and spells each trema that is to be told from an umlaut
/// as U+034F U+0308. It overwrites `scratch`.
#[cfg_attr(feature = "files", inline(always))]
pub(super) fn order(
    charset: &Charset,
    options: &Options,
    cluster: &mut Cluster,
    scratch: &mut Vec<Item>,
) {
    let items = &mut cluster.items;
    let Some(base) = items.first().map(|item| item.ch) else {
        return;
    };
    let trema = charset.trema_under(options);
    if charset.is_unicode() && trema.is_some() && items.iter().any(|item| item.ch == JOINER) {
        // Unicode input spells its tremas already. Make each one item, as a table gives it.
        normalize::decompose(items, 1);
        normalize::fold_tremas(items);
    }
    let spells_trema = items.iter().any(|item| item.trema) && is_trema_spelled(trema, base);
    if !spells_trema {
        items.iter_mut().for_each(|item| item.trema = false);
    }
    let leading = cluster.leading;
    if leading > 1 {
        let is_top_down = charset.mark_order_under(options) == MarkOrder::TopDown;
        if is_top_down && normalize::stacks_marks(base) {
            reverse_marks_above(items, leading);
        }
        if options.mark_order == MarkOrder::Auto {
            prefer_order_that_composes(items, leading, scratch);
        }
        // U+034F would keep the marks after it from their letter, so they are sorted beforehand.
        if spells_trema && options.mark_order != MarkOrder::AsStored {
            normalize::reorder(items);
        }
    }
    if spells_trema {
        normalize::unfold_tremas(items);
    }
}

/// Whether a trema on this base is to be told from an umlaut.
#[inline]
fn is_trema_spelled(trema: Option<Trema>, base: char) -> bool {
    match trema {
        Some(Trema::Always) => true,
        Some(Trema::Needed) => normalize::takes_umlaut(base),
        _ => false,
    }
}

/// Reverses the marks above the letter, among the `leading` that were stored before it.
#[inline]
fn reverse_marks_above(items: &mut [Item], leading: usize) {
    normalize::reverse_above(&mut items[1..=leading], |item| item.class);
}

/// Files store stacked marks in either order. So this reverses them if only that makes one
/// character of the letter: `e`, acute, circumflex becomes `e`, circumflex, acute, which is `ế`.
#[inline]
fn prefer_order_that_composes(items: &mut [Item], leading: usize, scratch: &mut Vec<Item>) {
    let marks_above = items[1..=leading].iter().filter(|item| item.class == ABOVE);
    if marks_above.count() < 2 || composes_to_one(items, scratch) {
        return;
    }
    reverse_marks_above(items, leading);
    if !composes_to_one(items, scratch) {
        reverse_marks_above(items, leading);
    }
}

/// Whether NFC makes one character of the items.
fn composes_to_one(items: &[Item], scratch: &mut Vec<Item>) -> bool {
    items.clone_into(scratch);
    normalize::normalize(scratch, Normalize::Nfc);
    scratch.len() == 1
}

/// Gives each mark that spans this letter and the `next` the form that the options ask for: two
/// halves, as in `t U+FE20 s U+FE21`, or one joined mark, as in `t U+0361 s`. What that means for
/// the next letter goes into `state`.
#[cfg_attr(feature = "files", inline(always))]
pub(super) fn pair_halves(
    charset: &Charset,
    options: &Options,
    cluster: &mut Cluster,
    next: &Cluster,
    state: &mut State,
) {
    let items = &mut cluster.items;
    // Where one code is the left half of both ligature and double tilde, the right half decides.
    if TILDE.ends_on(next)
        && let Some(left_half) = items.iter_mut().find(|item| item.shared_half)
    {
        left_half.ch = TILDE.left;
    }
    match charset.double_marks_under(options) {
        Some(DoubleMarks::Joined) => state.halves.join(items, next),
        Some(DoubleMarks::Halves) if charset.is_unicode() => {
            // A half has another combining class than the joined mark. Sorting first gives it the
            // same place whichever normal form the input has.
            normalize::reorder(items);
            state.halves.split(items, next);
        }
        _ => {}
    }
}
