//! Brings a cluster into the form in which the target's codes are looked up: decomposed, with each
//! trema as one item, and with marks over two letters split into halves.

use alloc::vec::Vec;

use super::{repertoire::Repertoire, state::Context};
use crate::{
    DoubleMarks, Normalize, Problem, ProblemKind,
    charset::Codec,
    engine::cluster::{
        Base, Cluster, Item,
        halves::{self, LIGATURE, Pending, TILDE},
        normalize::{self, JOINER},
    },
};

/// Decomposes a cluster and puts its marks into canonical order, as far as the options allow.
/// `scratch` saves an allocation.
#[inline]
pub(super) fn decompose(repertoire: &Repertoire, items: &mut Vec<Item>, scratch: &mut Vec<Item>) {
    if repertoire.options.normalize != Normalize::None {
        normalize::decompose(items, 0);
        recognize_tremas(repertoire, items);
        normalize::reorder(items);
        return;
    }
    if repertoire.charset.codec.has_protypes() {
        decompose_for_protypes(repertoire, items, scratch);
    } else {
        // Without normalization, a code such as the Greek question mark keeps its own identity.
        let keeps_base = items
            .first()
            .is_some_and(|base| takes_as_is(repertoire, base.ch));
        normalize::decompose(items, usize::from(keeps_base));
    }
    recognize_tremas(repertoire, items);
}

/// Decomposes only the characters whose parts have protypes. The others stay as they came.
fn decompose_for_protypes(repertoire: &Repertoire, items: &mut Vec<Item>, scratch: &mut Vec<Item>) {
    scratch.clone_from(items);
    items.clear();
    for &item in scratch.iter() {
        let index = items.len();
        items.push(item);
        if !takes_as_is(repertoire, item.ch) && repertoire.can_spell(item, Context::default()) {
            normalize::decompose(items, index);
        }
    }
}

/// Whether `ch` needs no decomposing. A list of protypes takes any character: what it does not
/// name is written as UTF-8.
fn takes_as_is(repertoire: &Repertoire, ch: char) -> bool {
    matches!(repertoire.charset.codec, Codec::Listed(_)) || repertoire.has(ch)
}

/// Turns U+034F U+0308 into one trema, unless the target can write U+034F itself. If the target
/// has no code for a trema, that is an ordinary diaeresis.
#[inline]
fn recognize_tremas(repertoire: &Repertoire, items: &mut Vec<Item>) {
    let has_joiner = items.iter().any(|item| item.ch == JOINER);
    if !has_joiner || takes_as_is(repertoire, JOINER) {
        return;
    }
    normalize::fold_tremas(items);
    if repertoire.charset.trema_code().is_none() {
        for item in items {
            item.trema = false;
        }
    }
}

/// Splits each mark over two letters, such as U+0361 in `t͡s`, into a left half on this cluster and
/// a right half that `pending` passes on to `next`.
pub(super) fn split_double_marks(
    repertoire: &Repertoire,
    cluster: &mut Cluster,
    next: &Cluster,
    pending: &mut Pending,
) {
    let charset = repertoire.charset;
    if charset.shares_left_half()
        && let Some(half) = left_half_that_reads_back_changed(&cluster.items, next)
    {
        cluster.problems.push(alternative(half));
    }
    if is_written_on_a_letter(repertoire, cluster) {
        // Halves that will be read back joined are written as the joined mark would be.
        if charset.double_marks_under(&repertoire.options) == Some(DoubleMarks::Joined) {
            pending.join(&mut cluster.items, next);
        }
        pending.split(&mut cluster.items, next);
    }
    // A mark that is still joined lacks one of its two letters, and becomes a left half alone.
    for item in &mut cluster.items {
        if let Some(left) = halves::left_of(item.ch) {
            cluster.problems.push(alternative(item.ch));
            *item = Item::new(left);
        }
    }
}

/// Where one code is the left half of both the ligature and the double tilde, it reads back as the
/// tilde's only if the next letter has the tilde's right half. Finds a half that this changes.
fn left_half_that_reads_back_changed(items: &[Item], next: &Cluster) -> Option<char> {
    let has = |ch: char| items.iter().any(|item| item.ch == ch);
    let reads_as_tilde = TILDE.ends_on(next);
    if has(TILDE.left) {
        (!reads_as_tilde).then_some(TILDE.left)
    } else {
        (reads_as_tilde && has(LIGATURE.left)).then_some(LIGATURE.left)
    }
}

/// A leading mark with no base counts too: it gets a space, which reads back as its letter.
fn is_written_on_a_letter(repertoire: &Repertoire, cluster: &Cluster) -> bool {
    let first = cluster.items.first();
    cluster.base == Base::Letter || first.is_some_and(|item| repertoire.has_leading_mark(item.ch))
}

/// The note that `ch` is written with a code that reads back as another character.
fn alternative(ch: char) -> Problem {
    Problem::note(ProblemKind::Alternative, 0).with_character(ch)
}
