//! Whether two texts are the same, and what has happened to one that is not.

use alloc::{borrow::Cow, format, vec::Vec};
use core::fmt;

use unicode_normalization::{UnicodeNormalization, char::is_combining_mark};

use crate::{
    Charset, DoubleMarks, Normalize, Options, Trema, UTF_8,
    repair::{Garbling, Garblings, repair_only},
    tables::layout::as_non_sort_marker,
};

/// The text in one of all the spellings that a faithful conversion may give it.
pub(super) fn canonical(text: &str) -> Cow<'_, str> {
    if text.is_ascii() {
        return text.into();
    }
    let options = Options::new()
        .normalize(Normalize::Nfc)
        .double_marks(DoubleMarks::Joined)
        .trema(Trema::Never);
    // A letter with too many marks stays as it is, and so does anything else that would be lost.
    let decoded = UTF_8.decode_with(text.as_bytes(), options.strict());
    let text = decoded.map_or(text.into(), |(text, _)| text);
    if text.chars().all(|ch| usual_spelling(ch) == ch) {
        return text;
    }
    text.chars().map(usual_spelling).collect()
}

/// The tables of MARC-8 and MAB2 have one code point for ayn and one for alif, and that of ISO 5426
/// another. Non-sort markers have two pairs of code points, which XML spells alike.
fn usual_spelling(ch: char) -> char {
    match ch {
        '\u{2BF}' => '\u{2BB}',
        '\u{2BE}' => '\u{2BC}',
        _ => as_non_sort_marker(ch).unwrap_or(ch),
    }
}

pub(super) fn are_equal(old: &str, new: &str) -> bool {
    old == new || canonical(old) == canonical(new)
}

/// What has happened to a text. It displays as a few words, such as `accents dropped`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Cause {
    /// Nothing is left of it.
    Emptied,
    /// Its end is gone.
    CutShort,
    /// Its letters are there, with fewer accents.
    AccentsDropped,
    /// Its letters are there, with other accents or with those on other letters.
    AccentsChanged,
    /// Characters outside ASCII are gone, or have become blanks, `?` or U+FFFD.
    CharactersLost,
    /// Only white space differs.
    Blanks,
    /// Only non-sort markers differ.
    NonSortMarkers,
    /// Undoing this garbling turns the new text into the old one.
    Garbled(Garbling),
    /// Undoing this garbling turns the old text into the new one.
    Repaired(Garbling),
}

impl Cause {
    /// A word for programs, such as `accents-dropped` or `garbled`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Emptied => "emptied",
            Self::CutShort => "cut-short",
            Self::AccentsDropped => "accents-dropped",
            Self::AccentsChanged => "accents-changed",
            Self::CharactersLost => "characters-lost",
            Self::Blanks => "blanks-changed",
            Self::NonSortMarkers => "non-sort-markers-changed",
            Self::Garbled(_) => "garbled",
            Self::Repaired(_) => "repaired",
        }
    }

    /// The garbling that was done or undone.
    pub fn garbling(self) -> Option<Garbling> {
        match self {
            Self::Garbled(garbling) | Self::Repaired(garbling) => Some(garbling),
            _ => None,
        }
    }

    /// For two texts that are not equal. The old one was read in `charset`.
    pub(super) fn of(old: &str, new: &str, charset: Option<&'static Charset>) -> Option<Self> {
        let old = &*canonical(old);
        let new_as_read = new;
        let new = &*canonical(new);
        let differ_only_in =
            |is_such: fn(char) -> bool| without(old, is_such).eq(without(new, is_such));
        if new.is_empty() {
            return Some(Self::Emptied);
        }
        if differ_only_in(char::is_whitespace) {
            return Some(Self::Blanks);
        }
        if differ_only_in(|ch| as_non_sort_marker(ch).is_some()) {
            return Some(Self::NonSortMarkers);
        }
        if bases(old).eq(bases(new)) {
            let is_dropped = new.nfd().count() < old.nfd().count();
            return Some(if is_dropped {
                Self::AccentsDropped
            } else {
                Self::AccentsChanged
            });
        }
        // The cut may have gone through the bytes of a character, or between a letter and its mark.
        let mut old_chars = old.nfd();
        let kept = new.strip_suffix('\u{FFFD}').unwrap_or(new);
        if kept.nfd().all(|ch| old_chars.next() == Some(ch)) && old_chars.next().is_some() {
            return Some(Self::CutShort);
        }
        let repaired = || garbling_between(old, new, None).map(Self::Repaired);
        if has_lost_characters(old, new) {
            // The repair of `Â©` only takes a character away.
            let repair = old.contains('Â').then(repaired).flatten();
            return repair.or(Some(Self::CharactersLost));
        }
        let garbled = garbling_between(new_as_read, old, charset).map(Self::Garbled);
        garbled.or_else(repaired)
    }
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self, self.garbling()) {
            (Self::NonSortMarkers, _) => f.write_str("non-sort markers changed"),
            (_, Some(garbling)) => write!(f, "{} ({garbling})", self.name()),
            (_, None) => f.write_str(&self.name().replace('-', " ")),
        }
    }
}

fn without(text: &str, is_such: fn(char) -> bool) -> impl Iterator<Item = char> {
    text.chars().filter(move |&ch| !is_such(ch))
}

fn bases(text: &str) -> impl Iterator<Item = char> {
    text.nfd().filter(|&ch| !is_combining_mark(ch))
}

/// Whether `new` is `old` without some characters outside ASCII, apart from what stands in for those.
/// A lost accent may or may not have taken its letter along.
fn has_lost_characters(old: &str, new: &str) -> bool {
    let is_stand_in = |ch| matches!(ch, '?' | ' ' | '\u{FFFD}');
    let is_lost_from = |old: &mut dyn Iterator<Item = char>,
                        new: &mut dyn Iterator<Item = char>| {
        let mut kept = new.filter(|&ch| !is_stand_in(ch)).peekable();
        let mut has_lost = false;
        for ch in old.filter(|&ch| !is_stand_in(ch)) {
            if kept.next_if_eq(&ch).is_none() {
                if ch.is_ascii() {
                    return false;
                }
                has_lost = true;
            }
        }
        has_lost && kept.next().is_none()
    };
    is_lost_from(&mut old.chars(), &mut new.chars()) || is_lost_from(&mut old.nfd(), &mut new.nfd())
}

/// The garbling whose repair turns `garbled` into the canonical text `sound`. The result is known, so
/// each garbling may be named, which lets a repair go on less evidence.
fn garbling_between(
    garbled: &str,
    sound: &str,
    charset: Option<&'static Charset>,
) -> Option<Garbling> {
    if garbled.is_ascii()
        && !garbled
            .bytes()
            .any(|byte| crate::repair::SIGNS.contains(&byte))
    {
        return None;
    }
    let undone_by = |garblings: Garblings| {
        let (mended, notes) = repair_only(garbled, garblings);
        let last = notes.iter().rev().find_map(|note| note.repair())?;
        (canonical(&mended) == sound).then(|| last.garbling())
    };
    let each: Vec<Garbling> = Garbling::NAMES
        .iter()
        .flat_map(|name| name.parse())
        .collect();
    let as_latin_1 = || format!("{}-as-latin-1", charset?).parse().ok();
    undone_by(each.iter().copied().collect())
        .or_else(|| undone_by(as_latin_1()?))
        .or_else(|| each.iter().find_map(|&one| undone_by(one.into())))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_spellings_of_a_faithful_conversion_are_equal() {
        for (old, new) in [
            ("Café", "Cafe\u{301}"),
            (
                "t\u{361}s n\u{360}g",
                "t\u{FE20}s\u{FE21} n\u{FE22}g\u{FE23}",
            ),
            ("Citroe\u{34F}\u{308}n", "Citroën"),
            ("\u{2BB}Ulamā\u{2BC}", "\u{2BF}Ulamā\u{2BE}"),
        ] {
            assert!(are_equal(old, new) && are_equal(new, old), "{old}");
        }
    }

    #[test]
    fn no_other_spelling_is() {
        for (old, new) in [
            ("t\u{FE20}s", "t\u{361}s"),
            ("t\u{361}s", "t\u{FE20}s\u{FE23}"),
            ("\u{2BB}", "\u{2BC}"),
            ("\u{2BC}", "'"),
            ("a\u{34F}b", "ab"),
            ("x²", "x2"),
            ("é\u{1B}", "é"),
            ("\u{FEFF}é", "é"),
            ("é&#x41;", "éA"),
        ] {
            assert!(!are_equal(old, new), "{old}");
        }
    }

    #[test]
    fn the_cause_is_named_where_it_shows() {
        use {Cause::*, Garbling::*};
        for (old, new, cause) in [
            ("Café", "", Some(Emptied)),
            ("Café", "Cafe", Some(AccentsDropped)),
            ("Müller", "Mul\u{308}ler", Some(AccentsChanged)),
            ("Café noir", "Café n", Some(CutShort)),
            ("Café noir", "Caf\u{FFFD}", Some(CutShort)),
            ("Łódź 1920", "?ód? 1920", Some(CharactersLost)),
            ("Łódź", "odz", Some(CharactersLost)),
            ("a  b ", "a b", Some(Blanks)),
            ("\u{98}Die \u{9C}Welt", "Die Welt", Some(NonSortMarkers)),
            // Python: text.encode().decode("latin-1")
            ("Bücher", "BÃ¼cher", Some(Garbled(Utf8AsLatin1))),
            ("BÃ¼cher", "Bücher", Some(Repaired(Utf8AsLatin1))),
            ("Â©2012", "©2012", Some(Repaired(Utf8AsLatin1))),
            ("München", "Mèunchen", Some(Garbled(Marc8AsLatin1))),
            ("Café", "Caf&#xE9;", Some(Garbled(Reference))),
            ("Bücher", "BÃ¶cher", None),
            ("1983", "1984", None),
        ] {
            assert_eq!(Cause::of(old, new, None), cause, "{new}");
        }
    }
}
