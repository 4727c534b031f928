//! Says which of the old fields or subfields has become which of the new ones.

use alloc::{borrow::Cow, vec, vec::Vec};
use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

use super::texts::canonical;

/// How many letters and digits at their start make two texts alike.
const START_LEN: usize = 8;

/// A field or a subfield. Only those with the same tag or code are paired.
pub(super) struct Item<'a> {
    pub name: &'a str,
    pub indicators: &'a str,
    pub text: &'a str,
}

/// What two items must share to be paired: their indicators or nothing, and a form of their text.
type Likeness = for<'a> fn(&Item<'a>) -> (&'a str, Cow<'a, str>);

/// The strictest first.
const LIKENESSES: [Likeness; 6] = [
    |item| (item.indicators, canonical(item.text)),
    |item| ("", canonical(item.text)),
    |item| ("", skeleton(item.text).collect()),
    |item| {
        (
            "",
            item.text
                .matches(|ch: char| ch.is_ascii_alphanumeric())
                .collect(),
        )
    },
    |item| ("", skeleton(item.text).take(START_LEN).collect()),
    |_| ("", "".into()),
];

/// For each old item, the index of the new one that it has become.
///
/// Items that are equal pair first, then those that have the same letters and digits of ASCII, with
/// or without the letters that have accents. Then come those that start alike, and last any with the same
/// name. Among equals, their order decides.
pub(super) fn align(old: &[Item<'_>], new: &[Item<'_>]) -> Vec<Option<usize>> {
    let mut partners = vec![None; old.len()];
    let mut is_taken = vec![false; new.len()];
    let is_same = |old: &Item<'_>, new: &Item<'_>| {
        old.name == new.name && old.indicators == new.indicators && old.text == new.text
    };
    let is_in_place = old.len() == new.len();
    for (index, (old, new)) in old.iter().zip(new).enumerate() {
        if is_same(old, new) {
            partners[index] = Some(index);
            is_taken[index] = true;
        } else if !is_in_place {
            break;
        }
    }

    if is_in_place && pair_in_place(old, new, &mut partners) {
        return partners;
    }

    for likeness in LIKENESSES {
        let mut free: HashMap<_, Vec<usize>> = HashMap::new();
        for (index, item) in new.iter().enumerate().rev() {
            if !is_taken[index] {
                free.entry((item.name, likeness(item)))
                    .or_default()
                    .push(index);
            }
        }
        for (partner, item) in partners.iter_mut().zip(old) {
            if partner.is_none()
                && !free.is_empty()
                && let Some(index) = free
                    .get_mut(&(item.name, likeness(item)))
                    .and_then(Vec::pop)
            {
                *partner = Some(index);
                is_taken[index] = true;
            }
        }
    }
    partners
}

/// The usual case: each item that is left faces one with its name, and has no rival for that.
fn pair_in_place(old: &[Item<'_>], new: &[Item<'_>], partners: &mut [Option<usize>]) -> bool {
    let left = || (0..old.len()).filter(|&index| partners[index].is_none());
    let mut names: Vec<&str> = left().map(|index| old[index].name).collect();
    names.sort_unstable();
    let has_rivals = names.windows(2).any(|pair| pair[0] == pair[1]);
    if has_rivals || left().any(|index| old[index].name != new[index].name) {
        return false;
    }
    for (index, partner) in partners.iter_mut().enumerate() {
        *partner = Some(index);
    }
    true
}

/// Its letters and digits of ASCII, once the accents are taken off.
fn skeleton(text: &str) -> impl Iterator<Item = char> {
    text.nfd().filter(char::is_ascii_alphanumeric)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn items<'a>(texts: &[&'a str]) -> Vec<Item<'a>> {
        let item = |text: &&'a str| Item {
            name: &text[..1],
            indicators: "",
            text: &text[1..],
        };
        texts.iter().map(item).collect()
    }

    #[test]
    fn a_missing_item_does_not_shift_those_of_its_name() {
        let old = items(&["aHistory", "aCafés", "aGeschichte der Bücher", "b1"]);
        let new = items(&["aCafes", "aGeschichte der B", "b2", "c3"]);
        assert_eq!(align(&old, &new), [None, Some(0), Some(1), Some(2)]);
    }
}
