//! Finds the letters in which two texts differ, so that they can be marked.
//!
//! What both texts start and end with is set aside. Of the rest, the longest series of letters that both
//! have in the same order is kept, and all others differ: `ř`, `í` and `ě` of `Příběhy`, against `Pribehy`.

use core::ops::Range;

use unicode_normalization::UnicodeNormalization;

use crate::rules::letters;

/// The search takes a step for each pair of letters. Where there are more, all of the rest differs.
const MAX_PAIRS: usize = 1 << 22;

/// For each text, the bytes of the letters that the other one does not have there, in their order.
///
/// A letter includes its marks, and its normal form makes no difference. Texts that have little in
/// common, or differ over thousands of letters, get one range from the first difference to the last.
///
/// ```
/// let [old, new] = bibcodec::review::differing_letters("Héron à Paris", "Heron a Paris");
/// assert_eq!((old, new), (vec![1..3, 7..9], vec![1..2, 6..7]));
/// ```
pub fn differing_letters(old: &str, new: &str) -> [Vec<Range<usize>>; 2] {
    let spelled = [old, new].map(|text| letters(text).collect::<Vec<&str>>());
    let [old, new] = spelled.each_ref().map(|letters| {
        let composed = letters.iter().map(|letter| letter.nfc().collect());
        composed.collect::<Vec<String>>()
    });
    let start = old.iter().zip(&new).take_while(|(a, b)| a == b).count();
    let backwards = old[start..].iter().rev().zip(new[start..].iter().rev());
    let end = backwards.take_while(|(a, b)| a == b).count();

    let mut shared = shared(&old[start..old.len() - end], &new[start..new.len() - end]);
    // Unlike texts share letters by chance, and marks around those would only confuse.
    if 2 * (start + shared.len() + end) < old.len().min(new.len()) {
        shared.clear();
    }
    [0, 1].map(|side| {
        let letters = &spelled[side];
        let mut differs = vec![false; letters.len()];
        differs[start..letters.len() - end].fill(true);
        for pair in &shared {
            differs[start + pair[side]] = false;
        }
        ranges(letters, &differs)
    })
}

/// The longest common subsequence, as the index of each of its letters in both texts.
fn shared(old: &[String], new: &[String]) -> Vec<[usize; 2]> {
    let width = new.len() + 1;
    let pairs = width.saturating_mul(old.len() + 1);
    if pairs > MAX_PAIRS {
        return Vec::new();
    }
    // At `i * width + j`: how many letters `old[i..]` and `new[j..]` share.
    let mut counts = vec![0_u16; pairs];
    for i in (0..old.len()).rev() {
        for j in (0..new.len()).rev() {
            let at = i * width + j;
            counts[at] = if old[i] == new[j] {
                counts[at + width + 1] + 1
            } else {
                counts[at + width].max(counts[at + 1])
            };
        }
    }
    let mut found = Vec::new();
    let [mut i, mut j] = [0, 0];
    while i < old.len() && j < new.len() {
        let at = i * width + j;
        if old[i] == new[j] {
            found.push([i, j]);
            [i, j] = [i + 1, j + 1];
        } else if counts[at + width + 1] == counts[at] {
            // One letter in place of another keeps the texts in step.
            [i, j] = [i + 1, j + 1];
        } else if counts[at + width] == counts[at] {
            i += 1;
        } else {
            j += 1;
        }
    }
    found
}

/// The bytes of each run of letters that differ.
fn ranges(letters: &[&str], differs: &[bool]) -> Vec<Range<usize>> {
    let mut ranges: Vec<Range<usize>> = Vec::new();
    let mut start = 0;
    for (letter, &differs) in letters.iter().zip(differs) {
        let end = start + letter.len();
        match ranges.last_mut() {
            Some(last) if differs && last.end == start => last.end = end,
            _ if differs => ranges.push(start..end),
            _ => {}
        }
        start = end;
    }
    ranges
}

#[cfg(test)]
mod tests {
    use super::*;

    fn marked(old: &str, new: &str) -> [String; 2] {
        let ranges = differing_letters(old, new);
        [0, 1].map(|side| {
            let mut text = String::from([old, new][side]);
            for range in ranges[side].iter().rev() {
                text.insert(range.end, ']');
                text.insert(range.start, '[');
            }
            text
        })
    }

    #[test]
    fn only_the_letters_that_differ_are_marked() {
        assert_eq!(marked("Příběhy", "Pribehy"), ["P[ří]b[ě]hy", "P[ri]b[e]hy"]);
        assert_eq!(marked("créée", "creee"), ["cr[éé]e", "cr[ee]e"]);
        assert_eq!(marked("Müller", "MÃ¼ller"), ["M[ü]ller", "M[Ã¼]ller"]);
        assert_eq!(marked("Title, cut", "Title"), ["Title[, cut]", "Title"]);
        assert_eq!(marked("", "new"), ["", "[new]"]);
    }

    #[test]
    fn a_letter_keeps_its_marks_in_any_normal_form() {
        assert_eq!(
            marked("é o\u{308}", "e\u{301} o"),
            ["é [o\u{308}]", "e\u{301} [o]"]
        );
    }

    #[test]
    fn unlike_and_huge_texts_are_marked_in_one_piece() {
        assert_eq!(marked("History", "Fiction"), ["[History]", "[Fiction]"]);
        let [old, _] = differing_letters(&"éa".repeat(50_000), &"ea".repeat(50_000));
        assert_eq!((old.len(), old[0].clone()), (1, 0..149_999));
    }
}
