//! Searches a charset's chart, and says what the charset makes of a letter.
//!
//! ```
//! use bibcodec::{MAB2, lookup};
//!
//! let found = lookup::search(&MAB2, "č");
//! assert_eq!(found.letters()[0].bytes(), b"\xCFc");
//! assert!(lookup::search(&MAB2, "Ж").letters()[0].is_lacking());
//!
//! assert_eq!(lookup::search(&MAB2, "háček").rows()[0].code(), "0xCF");
//! ```
//!
//! A query is read in each way that fits it:
//!
//! | As | Examples | It finds |
//! |---|---|---|
//! | A letter | `č`, `U+010D`, `c with caron` | A [`Letter`], and the rows that it is written with |
//! | An accent on its own | `ˇ` | The row of the mark |
//! | A code | `CF`, `0xCF`, `#123` | Its rows |
//! | Words | `háček`, `L with stroke` | The rows that have them all, in the name of the source document, of Unicode or of their set |
//!
//! Words are compared as in a [`Search`], but one of under three letters must be a whole word of a name.

use unicode_normalization::{UnicodeNormalization, char::is_combining_mark};

use crate::{
    Charset,
    chart::{self, Counterpart, Match, Row},
    engine::cluster::halves::begins_double,
    review::Search,
};

/// Fonts and charts show a mark on this.
const DOTTED_CIRCLE: char = '\u{25CC}';

/// A shorter word of a query must be a whole word of a name: the `L` of `L with stroke`.
const MIN_PART_LEN: usize = 3;

/// The characters that can be asked for by name: the alphabets and signs, but no ideographs or syllables.
const NAMED: [core::ops::RangeInclusive<char>; 3] = [
    ' '..='\u{2E7F}',
    '\u{A640}'..='\u{A7FF}',
    '\u{FB00}'..='\u{FE2F}',
];

/// What a [`search`] has found.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Found {
    letters: Vec<Letter>,
    rows: Vec<Row>,
}

impl Found {
    /// The letters that the query gives or names, whether or not the charset has them.
    pub fn letters(&self) -> &[Letter] {
        &self.letters
    }

    /// The rows that match: those of a letter or a code, and then those that only have its words.
    pub fn rows(&self) -> &[Row] {
        &self.rows
    }
}

/// What a charset makes of a letter, under the default rules.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Letter {
    text: String,
    counterpart: Counterpart,
    bytes: Vec<u8>,
}

impl Letter {
    /// Writes `text` in `charset`. It may be a character, one with its marks, or a mark alone.
    fn new(charset: &'static Charset, text: &str) -> Self {
        let (counterpart, bytes) = chart::written(text, charset);
        Self {
            text: text.into(),
            counterpart,
            bytes,
        }
    }

    /// The letter in Unicode.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Whether the charset has no code for it, and cannot compose it either.
    pub fn is_lacking(&self) -> bool {
        !matches!(self.counterpart.result(), Match::Same | Match::Alternative)
    }

    /// The codes that are written for it or in its place, in stored order.
    pub fn rows(&self) -> &[Row] {
        self.counterpart.rows()
    }

    /// The bytes of those, with any escape sequences.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }
}

/// Unicode's names for the characters of `text`, with commas between them. Controls have none.
pub fn unicode_name(text: &str) -> String {
    let names = text.chars().filter_map(unicode_names2::name);
    let names: Vec<String> = names.map(|name| name.to_string()).collect();
    names.join(", ")
}

/// Searches the rows that `charset` reads. An empty query finds them all, with ASCII last, since it
/// does not set a charset apart. In a charset that has no chart, only letters are found.
pub fn search(charset: &'static Charset, query: &str) -> Found {
    let mut rows = chart::rows(charset).unwrap_or_default();
    rows.retain(Row::is_read);
    rows.sort_by_key(|row| row.text().is_ascii());
    let query = query.trim();
    if query.is_empty() {
        let letters = Vec::new();
        return Found { letters, rows };
    }

    let given = given_letter(query);
    let words: Vec<&str> = match given {
        Some(_) => Vec::new(),
        None => words_of(query).collect(),
    };
    let texts = given.map_or_else(|| named_letters(&words), |text| vec![text]);
    let marks: Vec<String> = texts.iter().filter_map(|text| as_mark(text)).collect();
    let mut letters: Vec<Letter> = texts
        .iter()
        .map(|text| Letter::new(charset, text))
        .collect();
    // Whoever asks for a caron is not to hear that it is lacking, if only its spacing form is.
    let has_row = |mark: String| rows.iter().any(|row| row.text() == mark);
    letters.retain(|letter| !(letter.is_lacking() && as_mark(&letter.text).is_some_and(has_row)));

    let kept = letters.iter().filter(|letter| !letter.is_lacking());
    let parts: Vec<&str> = kept.flat_map(Letter::rows).map(Row::text).collect();
    let code = bare_code(query);
    let is_exact = |row: &Row| {
        let is_asked = texts.iter().chain(&marks).any(|text| text == row.text());
        is_asked || parts.contains(&row.text()) || bare_code(&row.code()) == code
    };
    let (mut found, others): (Vec<Row>, Vec<Row>) = rows.into_iter().partition(is_exact);
    if !words.is_empty() {
        let has_words = word_matcher(&words);
        found.extend(others.into_iter().filter(has_words));
    }
    // Whoever finds Greek letters with `alpha` has not asked for the Latin one of that name.
    if words.len() == 1 && !found.is_empty() {
        letters.retain(|letter| !letter.is_lacking());
    }
    Found {
        letters,
        rows: found,
    }
}

/// The one letter that the query is, as such or as code points. Two under a double mark count as one.
fn given_letter(query: &str) -> Option<String> {
    let text = from_code_points(query).unwrap_or_else(|| query.into());
    let on_circle = text.strip_prefix(DOTTED_CIRCLE);
    let text = on_circle.filter(|marks| !marks.is_empty()).unwrap_or(&text);
    let letter: String = text.nfc().collect();
    let is_tied = letter.contains(begins_double);
    let more_bases = letter.chars().skip(1).filter(|&ch| !is_combining_mark(ch));
    let is_one = more_bases.count() <= usize::from(is_tied);
    // A character such as U+212B has a row of its own in some charsets, which its normal form would miss.
    let is_single = text.chars().count() == 1;
    is_one.then(|| if is_single { text.into() } else { letter })
}

/// Reads `U+010D` and `U+0063 U+030C`.
fn from_code_points(query: &str) -> Option<String> {
    let character = |word: &str| {
        let digits = word.strip_prefix(['U', 'u'])?.strip_prefix('+')?;
        char::from_u32(u32::from_str_radix(digits, 16).ok()?)
    };
    query.split_whitespace().map(character).collect()
}

/// The characters whose name is `words`. A Latin letter may go without `LATIN SMALL LETTER`.
fn named_letters(words: &[&str]) -> Vec<String> {
    const OPENINGS: [&str; 5] = [
        "",
        "LATIN CAPITAL LETTER ",
        "LATIN SMALL LETTER ",
        "LATIN CAPITAL LIGATURE ",
        "LATIN SMALL LIGATURE ",
    ];
    let asked = words.join(" ").to_uppercase();
    // Two letters are rather a code: `AE`.
    if asked.len() < MIN_PART_LEN {
        return Vec::new();
    }
    let names = OPENINGS.map(|opening| format!("{opening}{asked}"));
    let characters = NAMED.into_iter().flatten().map(String::from);
    characters
        .filter(|text| names.contains(&unicode_name(text).replace('-', " ")))
        .collect()
}

/// The combining form of an accent that stands on its own. Unicode links `ˇ` to U+030C by name alone.
fn as_mark(text: &str) -> Option<String> {
    let name = unicode_name(text);
    let openings = ["MODIFIER LETTER ", "SMALL "];
    let rest = openings.iter().find_map(|start| name.strip_prefix(start));
    let mark_name = format!("COMBINING {}", rest.unwrap_or(&name));
    let mut marks = ('\u{300}'..='\u{362}').map(String::from);
    marks.find(|mark| unicode_name(mark) == mark_name)
}

/// `C9` for `0xc9` and `\xC9`, and `213021` for `21 30 21`.
fn bare_code(code: &str) -> String {
    code.to_uppercase()
        .replace("0X", "")
        .replace("\\X", "")
        .replace(' ', "")
}

/// The words of a name or a query.
fn words_of(text: &str) -> impl Iterator<Item = &str> {
    let words = text.split(|ch: char| !ch.is_alphanumeric() && !is_combining_mark(ch));
    words.filter(|word| !word.is_empty())
}

/// Tells whether the names of a row have all the words.
fn word_matcher<'a>(words: &'a [&str]) -> impl Fn(&Row) -> bool + 'a {
    let search = Search::new(&words.join(" "));
    let is_short = |word: &&&str| word.is_ascii() && word.len() < MIN_PART_LEN;
    move |row| {
        let in_unicode = unicode_name(row.text());
        let names = [row.name(), &in_unicode, row.set().unwrap_or_default()];
        let is_whole = |word: &&str| {
            let mut named = names.into_iter().flat_map(words_of);
            named.any(|name| name.eq_ignore_ascii_case(word))
        };
        words.iter().filter(is_short).all(is_whole) && search.matches_among(names)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{MAB2, MARC_8, UTF_8};

    fn codes(charset: &'static Charset, query: &str) -> Vec<String> {
        let found = search(charset, query);
        found.rows().iter().map(Row::code).collect()
    }

    fn letter(label: &str, query: &str) -> Letter {
        let found = search(Charset::for_label(label).unwrap(), query);
        assert_eq!(found.letters().len(), 1, "{query}");
        found.letters()[0].clone()
    }

    // ISO 5426, on which MAB2 rests, has the caron at 4/15, and the Polish L at 6/8 and 7/8.
    #[test]
    fn a_mark_is_found_by_either_name_by_either_form_and_by_its_code() {
        let names = ["háček", "HACEK", "caron"];
        let forms = ["ˇ", "\u{30C}", "◌\u{30C}", "u+30c", "cf", "0xCF", "\\xCF"];
        for query in names.into_iter().chain(forms) {
            let found = search(&MAB2, query);
            assert_eq!(codes(&MAB2, query), ["0xCF"], "{query}");
            assert!(!found.letters().iter().any(Letter::is_lacking), "{query}");
        }
    }

    #[test]
    fn a_word_that_finds_codes_names_no_lacking_letter() {
        let found = search(&MARC_8, "alpha");
        assert!(found.letters().is_empty());
        assert!(found.rows().iter().any(|row| row.text() == "α"));
    }

    // MARC-8 has the two halves of a ligature at EB and EC.
    #[test]
    fn two_letters_under_a_double_mark_are_spelled_together() {
        assert_eq!(letter("marc-8", "t\u{361}s").bytes(), b"\xEBt\xECs");
    }

    #[test]
    fn a_short_word_must_be_whole() {
        assert_eq!(codes(&MAB2, "L with stroke"), ["0xE8", "0xF8"]);
    }

    #[test]
    fn a_composed_letter_has_the_bytes_of_its_parts() {
        let name = "LATIN SMALL LETTER C WITH CARON";
        for query in ["č", "c\u{30C}", "U+010D", "U+0063 U+030C", name] {
            assert_eq!(letter("mab2", query).bytes(), b"\xCFc", "{query}");
            assert_eq!(codes(&MAB2, query), ["0xCF", "0x63"], "{query}");
        }
        assert_eq!(search(&MAB2, "c with caron").letters().len(), 2);
    }

    #[test]
    fn a_letter_of_another_set_has_its_escape() {
        assert!(letter("marc-8", "м").bytes().starts_with(b"\x1B(NM"));
        assert_eq!(letter("marc-8", "\u{301}").bytes(), b"\xE2");
    }

    #[test]
    fn a_lacking_letter_is_not_found_in_parts() {
        assert!(letter("mab2", "Ж").is_lacking());
        assert!(letter("windows-1252", "č").is_lacking());
        assert!(letter("windows-1252", "ˇ").is_lacking());
        assert!(codes(Charset::for_label("windows-1252").unwrap(), "č").is_empty());
        assert!(letter("marc-8", "☃").is_lacking());
        assert_eq!(letter("marc-8", "☃").bytes(), b"&#x2603;");
        assert!(codes(&MARC_8, "☃").is_empty());
    }

    #[test]
    fn a_charset_without_a_chart_still_spells_a_letter() {
        assert_eq!(letter("utf-8", "č").bytes(), "č".as_bytes());
        assert!(codes(&UTF_8, "").is_empty());
    }

    #[test]
    fn nonsense_finds_nothing() {
        for query in ["U+D800", "U+110000", "U+FFFFFFFFF", "??", "0x", "\0\0"] {
            assert!(codes(&MAB2, query).is_empty(), "{query}");
        }
    }
}
