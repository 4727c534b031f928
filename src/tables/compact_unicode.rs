//! Three functions of `unicode-normalization`, on its data in a quarter of the room.
//!
//! They search where that crate hashes, so they serve only builds without the feature `files`.

use super::{
    generated::canonical::{CLASS_RUNS, COMPOSITIONS, DECOMPOSITIONS, IDEOGRAPH_PARTS},
    layout::canonical::{IDEOGRAPHS, RUN_SHIFT, unpack},
};

// Hangul, by section 3.12 of the Unicode Standard. A syllable is a lead, a vowel, and maybe a tail.
const FIRST_SYLLABLE: u32 = 0xAC00;
const FIRST_LEAD: u32 = 0x1100;
const FIRST_VOWEL: u32 = 0x1161;
const NO_TAIL: u32 = 0x11A7;
const LEADS: u32 = 19;
const VOWELS: u32 = 21;
const TAILS: u32 = 28;
const SYLLABLES: u32 = LEADS * VOWELS * TAILS;

pub(crate) fn canonical_combining_class(ch: char) -> u8 {
    let runs_up_to = CLASS_RUNS.partition_point(|run| run >> RUN_SHIFT <= ch.into());
    CLASS_RUNS[..runs_up_to].last().map_or(0, |&run| run as u8)
}

/// Hands each part of the full decomposition to `emit`.
pub(crate) fn decompose_canonical(ch: char, mut emit: impl FnMut(char)) {
    decompose(ch.into(), &mut emit);
}

fn decompose(code: u32, emit: &mut dyn FnMut(char)) {
    let step = split(code);
    if let Some([first, _]) = step {
        decompose(first, emit);
    }
    let rest = step.map_or(code, |[_, second]| second);
    if step.is_none() || rest != 0 {
        emit(char::from_u32(rest).unwrap_or_default());
    }
}

/// One step of a decomposition. The second part is 0 if there is only one.
fn split(code: u32) -> Option<[u32; 2]> {
    let syllable = code.wrapping_sub(FIRST_SYLLABLE);
    if syllable < SYLLABLES {
        let open = syllable / TAILS;
        return Some(match syllable % TAILS {
            0 => [FIRST_LEAD + open / VOWELS, FIRST_VOWEL + open % VOWELS],
            tail => [code - tail, NO_TAIL + tail],
        });
    }
    let mut skipped = 0;
    for block in IDEOGRAPHS {
        if block.contains(&code) {
            let index = (skipped + code - block.start()) as usize;
            let &[high, middle, low] = IDEOGRAPH_PARTS.as_chunks().0.get(index)?;
            let part = u32::from_be_bytes([0, high, middle, low]);
            return (part != code).then_some([part, 0]);
        }
        skipped += block.end() + 1 - block.start();
    }
    let index = DECOMPOSITIONS.binary_search_by_key(&code, |&entry| unpack(entry)[0]);
    let [_, parts @ ..] = unpack(DECOMPOSITIONS[index.ok()?]);
    Some(parts)
}

pub(crate) fn compose(first: char, second: char) -> Option<char> {
    let parts = [first, second].map(u32::from);
    let step = |index: u16| unpack(DECOMPOSITIONS[usize::from(index)]);
    let found = COMPOSITIONS.binary_search_by_key(&parts, |&index| {
        let [_, parts @ ..] = step(index);
        parts
    });
    let whole = found.ok().map(|position| step(COMPOSITIONS[position])[0]);
    char::from_u32(whole.or_else(|| compose_hangul(parts))?)
}

fn compose_hangul([first, second]: [u32; 2]) -> Option<u32> {
    let lead = first.wrapping_sub(FIRST_LEAD);
    let vowel = second.wrapping_sub(FIRST_VOWEL);
    if lead < LEADS && vowel < VOWELS {
        return Some(FIRST_SYLLABLE + (lead * VOWELS + vowel) * TAILS);
    }
    let syllable = first.wrapping_sub(FIRST_SYLLABLE);
    let tail = second.wrapping_sub(NO_TAIL);
    let is_open = syllable < SYLLABLES && syllable.is_multiple_of(TAILS);
    (is_open && (1..TAILS).contains(&tail)).then(|| first + tail)
}

#[cfg(test)]
mod tests {
    use alloc::vec::Vec;

    use unicode_normalization::{IsNormalized, char as peer, is_nfc_quick};

    use super::*;

    #[test]
    fn classes_and_decompositions_are_the_normalization_crates_on_all_of_unicode() {
        for ch in '\0'..=char::MAX {
            let mut parts = Vec::new();
            let mut expected = Vec::new();
            decompose_canonical(ch, |part| parts.push(part));
            peer::decompose_canonical(ch, |part| expected.push(part));
            assert_eq!(parts, expected, "{ch:?}");
            assert_eq!(
                canonical_combining_class(ch),
                peer::canonical_combining_class(ch)
            );
        }
    }

    #[test]
    fn so_is_each_composition() {
        let may_compose = |&ch: &char| is_nfc_quick([ch].into_iter()) == IsNormalized::Maybe;
        let firsts = ('\0'..'\u{3100}')
            .chain('\u{AC00}'..'\u{AD00}')
            .chain('\u{10000}'..'\u{17000}');
        for second in ('\0'..=char::MAX).filter(may_compose) {
            for first in firsts.clone() {
                assert_eq!(
                    compose(first, second),
                    peer::compose(first, second),
                    "{first:?} {second:?}"
                );
            }
        }
    }
}
