//! Mends texts that belong together, such as a column of a table.
//!
//! A history looks only back, so in a file the first lines must do without evidence. A column is all
//! at hand, and is gone through three times with one history: forwards to learn what it has, backwards,
//! and forwards again. The last pass decides, and where it changes nothing, the one before it does.
//!
//! Amid many sound texts a history forgets a garbling. So a text that is still unchanged is also weighed
//! alone, and that result counts if it undoes only what was undone elsewhere in the column.

use alloc::{borrow::Cow, vec::Vec};

use super::{
    choice::Garblings,
    mender::{Limits, Mender},
};
use crate::{Charset, Problem, garbling::Garbling};

/// Like [`repair`](super::repair) for each text, but in the light of all the others, before and after
/// it. With `only`, it is like [`repair_only`](super::repair_only).
///
/// ```
/// use bibcodec::repair::{repair, repair_all};
///
/// let column = ["Ìèð", "Âîéíà è ìèð", "Ïðåñòóïëåíèå è íàêàçàíèå", "Ìîñêâà"];
/// assert_eq!(repair(column[0]).0, "Ìèð");
/// assert_eq!(repair_all(column, None)[0].0, "Мир");
/// ```
pub fn repair_all<'a>(
    texts: impl IntoIterator<Item = &'a str, IntoIter: DoubleEndedIterator + Clone>,
    only: Option<Garblings>,
) -> Vec<(Cow<'a, str>, Vec<Problem>)> {
    let texts = texts.into_iter();
    let limits = Limits {
        named: only,
        ..Limits::default()
    };
    let mut mender = Mender::new(limits);
    let mut results: Vec<_> = texts.clone().map(|text| mender.mend_lines(text)).collect();
    let is_sound = |(_, notes): &(_, Vec<Problem>)| notes.is_empty();
    if results.iter().all(is_sound) {
        return results;
    }
    for (text, result) in texts.clone().rev().zip(results.iter_mut().rev()) {
        *result = mender.mend_lines(text);
    }
    for (text, result) in texts.clone().zip(&mut results) {
        let last = mender.mend_lines(text);
        if last.0 != text || result.0 == text {
            *result = last;
        }
    }

    let mut shown = Vec::new();
    for mistake in results.iter().flat_map(|(_, notes)| mistakes(notes)) {
        if !shown.contains(&mistake) {
            shown.push(mistake);
        }
    }
    for (text, result) in texts.zip(&mut results) {
        if result.0 == text {
            let alone = Mender::new(limits).mend_lines(text);
            if alone.0 != text && mistakes(&alone.1).all(|mistake| shown.contains(&mistake)) {
                *result = alone;
            }
        }
    }
    results
}

/// The garblings that were undone, each with its code page.
fn mistakes(notes: &[Problem]) -> impl Iterator<Item = (Garbling, Option<&'static Charset>)> {
    let repairs = notes.iter().filter_map(Problem::repair);
    repairs.map(|repair| (repair.garbling(), repair.code_page()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{ProblemKind, repair::repair};

    #[test]
    fn later_texts_are_evidence_for_earlier_ones() {
        // Python: text.encode("latin-1").decode("windows-1251")
        let column = ["Ìèð", "", "Âîéíà è ìèð", "Ïðåñòóïëåíèå è íàêàçàíèå"];
        assert_eq!(repair(column[0]).0, column[0]);
        let (texts, notes): (Vec<_>, Vec<_>) = repair_all(column, None).into_iter().unzip();
        assert_eq!(
            texts,
            ["Мир", "", "Война и мир", "Преступление и наказание"]
        );
        let mut notes = notes.iter().flatten();
        assert!(notes.all(|note| note.kind() == ProblemKind::Mended && note.offset() == 0));
    }

    #[test]
    fn sound_texts_stay_beside_garbled_ones() {
        let column = ["São João", "Das rÃ¶mische Recht", "père et mère"];
        let texts = repair_all(column, None).into_iter().map(|(text, _)| text);
        assert!(texts.eq(["São João", "Das römische Recht", "père et mère"]));
    }
}
