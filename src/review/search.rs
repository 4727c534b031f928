//! Finds words as a person types them: in any letter case, and with or without their accents.
//!
//! Words and texts are compared under two spellings, since people type `Bücher` both ways:
//!
//! - The *bare* one has no marks, and a plain letter for each special one: `bucher`, `lodz`.
//! - The *index key* of PICA has the transcriptions: `buecher`, `koebenhavn`.

use alloc::{string::String, vec::Vec};

use unicode_normalization::{UnicodeNormalization, char::canonical_combining_class};

use crate::{
    charset::installed::common_substitute,
    records::ledger::Record,
    rules::{Rules, fold},
    tables::layout::is_non_sort_marker,
};

/// Words to look for. A text matches if it has each of them, in any order and also as part of a
/// longer word. Case, accents, apostrophes and the normal form make no difference.
///
/// ```
/// use bibcodec::review::Search;
///
/// assert!(Search::new("lodz BUCHER").matches("Die Bücher aus Łódź"));
/// assert!(Search::new("buecher").matches("Kinderbücher"));
/// assert!(!Search::new("lodz krakow").matches("Łódź"));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Search {
    words: Vec<Spellings>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Spellings {
    bare: String,
    key: String,
}

impl Search {
    /// For the words between the blanks of `words`. With none, everything matches.
    pub fn new(words: &str) -> Self {
        let spelled = |word: &str| {
            let mut spellings = Spellings::default();
            spellings.push(word);
            // An accent or an apostrophe on its own is looked for as it is.
            if spellings.bare.is_empty() {
                spellings.bare = word.into();
            }
            spellings
        };
        let words = words.split_whitespace().map(spelled).collect();
        Self { words }
    }

    /// Whether the text has all the words.
    pub fn matches(&self, text: &str) -> bool {
        self.matches_among([text])
    }

    /// Whether each word is in one of the texts.
    pub fn matches_among<'a>(&self, texts: impl IntoIterator<Item = &'a str>) -> bool {
        let mut missing = Vec::from_iter(&self.words);
        let mut spellings = Spellings::default();
        for text in texts {
            if missing.is_empty() {
                break;
            }
            spellings.bare.clear();
            spellings.key.clear();
            spellings.push(text);
            missing.retain(|word| !word.is_in(text, &spellings));
        }
        missing.is_empty()
    }

    /// Whether each word is in the text of one of the record's fields. Tags and codes do not count.
    pub fn matches_record(&self, record: &Record) -> bool {
        let subfields = record.fields().flat_map(|field| field.subfields());
        self.matches_among(subfields.map(|subfield| subfield.text()))
    }
}

impl Spellings {
    fn push(&mut self, text: &str) {
        push_bare(text, &mut self.bare);
        if text.is_ascii() {
            self.key.clone_from(&self.bare);
        } else {
            push_bare(&fold(text, Rules::Pica), &mut self.key);
        }
    }

    /// For a word, and a text with its spellings. PICA's index drops signs, which must not make a
    /// word match more.
    fn is_in(&self, text: &str, spelled: &Self) -> bool {
        let has_key = !self.key.is_empty() && self.key.len() >= self.bare.len();
        spelled.bare.contains(&self.bare)
            || has_key && spelled.key.contains(&self.key)
            || self.key.is_empty() && text.contains(&self.bare)
    }
}

fn push_bare(text: &str, bare: &mut String) {
    if text.is_ascii() {
        text.split('\'').for_each(|part| bare.push_str(part));
        return bare.make_ascii_lowercase();
    }
    // By way of capitals, the two small sigmas become one, and `ß` becomes `ss`.
    let letters = text.nfkd().filter(|&ch| !is_ignored(ch));
    let letters = letters
        .flat_map(char::to_uppercase)
        .flat_map(char::to_lowercase);
    // Composing puts the syllables of Korean together again.
    for ch in letters.nfc() {
        let is_spelled_out = ch.is_alphabetic() || ('\u{2000}'..='\u{206F}').contains(&ch);
        match common_substitute(ch).filter(|_| is_spelled_out) {
            Some(plain) => push_bare(plain, bare),
            None => bare.push(ch),
        }
    }
}

/// Accents, the joiner of a trema, ayn, alif and primes, the soft hyphen, and non-sort markers. The
/// vowel signs of Indian scripts are letters, and have no combining class.
fn is_ignored(ch: char) -> bool {
    canonical_combining_class(ch) != 0
        || matches!(ch, '\'' | '\u{AD}' | '\u{2B9}'..='\u{2BF}' | '\u{34F}')
        || is_non_sort_marker(ch)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn case_accents_and_spelling_make_no_difference() {
        for (words, text) in [
            ("bucher", "Die Bücher"),
            ("Bücher", "Die Bu\u{308}cher"),
            ("Bücher", "BUCHER"),
            ("Bücher", "Buecher"),
            ("lodz", "Łódź"),
            ("kobenhavn", "København"),
            ("koebenhavn", "København"),
            ("strasse", "STRAẞE"),
            ("noel", "Noe\u{34F}\u{308}l"),
            ("istanbul diyarbakir", "Diyarbakır, İstanbul"),
            ("istoriia", "Istorii\u{FE20}a\u{FE21}"),
            ("quran", "al-Qurʼān"),
            ("l'homme", "L’homme"),
            ("1914-1918", "1914–1918"),
            ("l'oeuvre", "\u{98}L'\u{9C}Œuvre"),
            ("ΟΔΟΣ", "οδόστρωμα"),
            ("елка", "Ёлка"),
            ("شمس", "شَمْس"),
            ("©♭", "Soci©♭t©♭"),
            ("\u{361}", "i\u{361}a"),
            ("", "anything"),
        ] {
            assert!(Search::new(words).matches(text), "{words} in {text}");
        }
    }

    #[test]
    fn other_words_do_not_match() {
        for (words, text) in [
            ("bucher koln", "Die Bücher"),
            ("©♭", "(c)b"),
            ("t©♭", "tb t"),
            ("♭", "b"),
            ("\u{361}", "ia"),
            ("하", "한"),
            ("काम", "कम"),
        ] {
            assert!(!Search::new(words).matches(text), "{words} in {text}");
        }
    }
}
