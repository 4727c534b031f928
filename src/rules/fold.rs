//! Folds text to the key under which PICA indexes it, `Größe` to `groesse`, by what PICA and the ZDB
//! say of each position in PICA's table of special characters.

use alloc::{string::String, vec::Vec};

use unicode_normalization::char::compose;

use super::letters::letters;
use crate::{
    Direction, NonSort, Options, PICA, Problem, UTF_8, ZDB,
    charset::installed::{self, common_substitute},
    engine::cluster::{
        Item, halves,
        normalize::{self, DIAERESIS},
    },
    tables::{Position, Written, layout::as_non_sort_marker},
};

/// The index key of text in any normal form, as NFC.
///
/// Letters are lower-cased, and each character of PICA's table gives its index value. What the
/// table does not list stays, with the marks that make it a letter: `й` is not `и`. A character that
/// is written as another, as `ș` is as `ş`, folds as that one. Non-sort markers give nothing.
pub fn fold(text: &str, rules: Rules) -> String {
    let mut key = String::with_capacity(text.len());
    let mut items = Vec::new();
    for letter in letters(text) {
        if let &[ascii] = letter.as_bytes() {
            key.push(ascii.to_ascii_lowercase().into());
            continue;
        }
        if letter.chars().all(|ch| as_non_sort_marker(ch).is_some()) {
            continue;
        }
        items.clear();
        items.extend(letter.chars().flat_map(char::to_lowercase).map(Item::new));
        normalize::decompose(&mut items, 0);
        normalize::fold_tremas(&mut items);
        items = as_written(&items);
        if items.is_empty() {
            continue;
        }
        normalize::reorder(&mut items);
        compose_base(&mut items);
        items = index_values(&items, rules);
        normalize::compose(&mut items);
        key.extend(items.iter().map(|item| item.ch));
    }
    key
}

/// Like [`fold`], once `non_sort` has dealt with the text between non-sort markers.
///
/// ```
/// use bibcodec::{NonSort, rules::{Rules, fold_with}};
///
/// assert_eq!(fold_with("\u{98}Der \u{9C}Bär", Rules::Pica, NonSort::Drop)?, "baer");
/// # Ok::<(), bibcodec::Problem>(())
/// ```
///
/// # Errors
///
/// If a letter has more than 255 marks.
pub fn fold_with(text: &str, rules: Rules, non_sort: NonSort) -> Result<String, Problem> {
    let options = Options::new().non_sort(non_sort);
    let (sorted, _notes) = UTF_8.decode_with(text.as_bytes(), options)?;
    Ok(fold(&sorted, rules))
}

/// Replaces each character that PICA lacks by what the ZDB writes for it. Of the substitutes that
/// serve all charsets, only those of marks and modifier letters count: a dash stays a dash.
fn as_written(items: &[Item]) -> Vec<Item> {
    let substitute = |item: &Item| {
        let own = ZDB
            .in_force()
            .substitutes
            .iter()
            .find(|rule| rule.ch == item.ch);
        let is_diacritic = item.class != 0 || ('\u{2B0}'..='\u{2FF}').contains(&item.ch);
        let common = || common_substitute(item.ch).filter(|_| is_diacritic);
        own.map(|rule| rule.text)
            .or_else(common)
            .filter(|_| position_of(item.ch).is_none())
    };
    let mut written = Vec::with_capacity(items.len());
    for item in items {
        match substitute(item) {
            Some(text) => written.extend(text.chars().flat_map(char::to_lowercase).map(Item::new)),
            None => written.push(*item),
        }
    }
    written
}

/// Composes the base with the marks that must not be folded apart from it.
///
/// A base that PICA has takes only the marks that make another letter of the table, such as `ä`.
/// Any other base takes all that it can, so that `й` keeps its breve.
fn compose_base(items: &mut Vec<Item>) {
    let base_is_in_pica = items[0].ch.is_ascii() || position_of(items[0].ch).is_some();
    let mut index = 1;
    while let Some(&mark) = items.get(index) {
        let is_in_table = |letter: char| !mark.trema && position_of(letter).is_some();
        if let Some(composed) = compose(items[0].ch, mark.ch)
            && (!base_is_in_pica || is_in_table(composed))
            && normalize::reaches_base(items, index)
        {
            items[0].ch = composed;
            items.remove(index);
        } else {
            index += 1;
        }
    }
}

/// Replaces each character of PICA's table by its index value, which may be empty.
fn index_values(items: &[Item], rules: Rules) -> Vec<Item> {
    let mut folded = Vec::with_capacity(items.len());
    for &item in items {
        match position_of(item.ch) {
            Some(position) => folded.extend(position.index_value(rules).chars().map(Item::new)),
            None => folded.push(item),
        }
    }
    folded
}

/// The position of a character in PICA's table. A diaeresis has that of the trema, and a mark over
/// two letters that of its left half.
fn position_of(ch: char) -> Option<Position> {
    let tables = PICA.in_force().codec.tables()?;
    if ch == DIAERESIS {
        return Position::of(tables.trema?);
    }
    let stored = halves::left_of(ch).unwrap_or(ch);
    let entry = Written::find(&tables.reverse, stored)?;
    Position::of(entry.code() as u8)
}

choices! {
    /// Whose index values apply.
    Rules {
        /// Those of the central PICA system.
        Pica = "pica",
        /// Those of the ZDB, where `å` gives `a` and a trema gives `e`.
        Zdb = "zdb",
    }
}

impl Position {
    /// The position of a byte of [`PICA`](crate::PICA).
    pub fn of(code: u8) -> Option<Self> {
        let positions = installed::positions();
        let index = positions
            .binary_search_by_key(&code, |position| position.code)
            .ok()?;
        Some(positions[index])
    }

    /// Its number in the ZDB's table, from 1 to 89.
    pub fn number(self) -> u8 {
        self.number
    }

    /// Whether the ZDB allows it.
    pub fn is_allowed(self) -> bool {
        ZDB.in_force()
            .code(&[self.code])
            .is_some_and(|code| code.direction() == Direction::Both)
    }

    /// What the table says of the keyboard: `yes`, `no`, the letters to type instead, or nothing.
    pub fn keyboard(self) -> &'static str {
        self.keyboard
    }

    /// What it gives in an index key.
    pub fn index_value(self, rules: Rules) -> &'static str {
        match rules {
            Rules::Pica => self.index,
            Rules::Zdb => self.zdb_index,
        }
    }
}
