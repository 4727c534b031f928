//! Shows a person the same few words in several charsets.

use alloc::{string::String, vec::Vec};

use super::{
    passage::{Passage, Word},
    reader::WordReader,
    verdict::Reading,
};
use crate::engine::hooks::is_non_sort_marker;

const MAX_WORDS: usize = 4;
const MAX_CHARACTERS: usize = 20;

/// The readings of those `readers` that are `shown`. Words in which they differ come first.
pub(super) fn readings(
    readers: &mut [WordReader],
    shown: &[usize],
    passage: &Passage<'_>,
) -> Vec<Reading> {
    let read_in_all = |&word: &Word<'_>| -> Vec<String> {
        let read = |&index: &usize| start_of(&readers[index].read(word).text);
        shown.iter().map(read).collect()
    };
    let mut words: Vec<Vec<String>> = passage.words.iter().map(read_in_all).collect();
    words.sort_by_key(|texts| count_repeats(texts));
    words.truncate(MAX_WORDS);
    let reading = |(column, &index): (usize, &usize)| {
        let texts: Vec<&str> = words.iter().map(|texts| texts[column].as_str()).collect();
        Reading {
            charset: readers[index].charset,
            words: texts.join(" "),
        }
    };
    shown.iter().enumerate().map(reading).collect()
}

fn start_of(word: &str) -> String {
    let visible = word.chars().filter(|&ch| !is_non_sort_marker(ch));
    visible.take(MAX_CHARACTERS).collect()
}

fn count_repeats(texts: &[String]) -> usize {
    let is_repeat = |&index: &usize| texts[..index].contains(&texts[index]);
    (0..texts.len()).filter(is_repeat).count()
}
