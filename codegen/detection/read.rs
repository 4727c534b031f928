//! Reads the counts of each language, the signs and the candidates.
//!
//! | File | A row is |
//! |---|---|
//! | `candidates.csv` | A charset that detection tries. Each further column is a kind of file, with how unlikely the charset is there, in bits; an empty cell leaves it out. |
//! | `signs.csv` | A character that is no letter: how unlikely it is in `bits`, and whether a letter `joins` it `before`, `after`, on `either` side, on `both` or on `neither`. |
//! | `marks.csv` | A mark, and the `letters` that carry it in romanized words. The rows are model-labelled, after appendix B of ANSI Z39.47. |
//! | `languages/*.csv` | One to three `letters` and their `count`, with `_` for the edge of a word. `scripts/letter_counts` writes these files. |

use std::{
    collections::{BTreeMap, BTreeSet},
    fs,
    path::{Path, PathBuf},
};

use super::super::{
    fault::{Faults, Place},
    model::Word,
    read::{
        sheet::Row,
        single::rows,
        values::{code_point, number, optional, word},
    },
    validate::Unique,
};
use super::layout::{MAX_LANGUAGES, MAX_SEQUENCE};

/// How often each sequence of one to three letters stands in one language.
pub type Counts = BTreeMap<Vec<char>, u32>;

/// A row of `signs.csv`.
pub struct Sign {
    pub ch: char,
    pub bits: u8,
    pub joins: Joins,
    place: Place,
}

/// On which side of a sign a letter may stand.
#[derive(Clone, Copy, Debug)]
pub enum Joins {
    Neither,
    Before,
    After,
    Either,
    Both,
}

impl Word for Joins {
    const ALL: &[Self] = &[
        Self::Neither,
        Self::Before,
        Self::After,
        Self::Either,
        Self::Both,
    ];
}

/// A row of `marks.csv`.
pub struct Mark {
    pub ch: char,
    /// The small letters of ASCII that may carry it.
    pub letters: String,
    place: Place,
}

/// A row of `candidates.csv`.
pub struct Candidate {
    pub label: String,
    /// For each column in which it is a candidate: how unlikely it is there.
    pub bits: BTreeMap<String, u8>,
    place: Place,
}

/// A row of a file in `languages/`.
struct Sequence {
    letters: Vec<char>,
    count: u32,
    place: Place,
}

/// The counts of each file in `dir`, in the order of their names.
pub fn languages(dir: &Path, faults: &Faults) -> Vec<Counts> {
    let entries = fs::read_dir(dir).into_iter().flatten().flatten();
    let paths = entries.map(|entry| entry.path());
    let files: BTreeSet<PathBuf> = paths.filter(|path| is_language(path)).collect();
    if !(1..=MAX_LANGUAGES).contains(&files.len()) {
        let place = Place::of_file(dir.display());
        faults.add(&place, format!("must hold 1 to {MAX_LANGUAGES} CSV files"));
    }
    files.iter().map(|file| counts(file, faults)).collect()
}

/// An open spreadsheet leaves a lock file such as `~$de.csv` beside the real one.
fn is_language(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    name.ends_with(".csv") && !name.starts_with(['.', '~'])
}

fn counts(path: &Path, faults: &Faults) -> Counts {
    let sequences = rows(path, &["letters", "count"], faults, sequence);
    let mut counts = Counts::new();
    for sequence in &sequences {
        let earlier = counts.insert(sequence.letters.clone(), sequence.count);
        if earlier.is_some() {
            faults.add(&sequence.place, "these letters are given twice");
        }
    }
    for Sequence { letters, place, .. } in &sequences {
        let parts = [&letters[..letters.len() - 1], &letters[1..]];
        let is_missing = |part: &&[char]| !part.is_empty() && !counts.contains_key(*part);
        if let Some(part) = parts.into_iter().find(is_missing) {
            let part = String::from_iter(part);
            faults.add(place, format!("`{part}` needs a row too"));
        }
    }
    counts
}

fn sequence(row: &Row<'_>) -> Option<Sequence> {
    let letters = row.parse("letters", letters);
    let count = row.parse("count", count);
    Some(Sequence {
        letters: letters?,
        count: count?,
        place: row.place("letters"),
    })
}

fn letters(cell: &str) -> Result<Vec<char>, String> {
    let letters: Vec<char> = cell.chars().collect();
    if (1..=MAX_SEQUENCE).contains(&letters.len()) {
        Ok(letters)
    } else {
        Err(format!("`{cell}` must be one to three letters"))
    }
}

fn count(cell: &str) -> Result<u32, String> {
    let count = cell.parse().ok().filter(|&count| count > 0);
    count.ok_or_else(|| format!("`{cell}` is not a number above 0"))
}

pub fn signs(path: &Path, faults: &Faults) -> Vec<Sign> {
    let signs = rows(path, &["unicode", "bits", "joins"], faults, sign);
    let mut seen = Unique::new(faults);
    for sign in &signs {
        seen.insert(sign.ch, &sign.place, || "this sign is given twice".into());
    }
    signs
}

fn sign(row: &Row<'_>) -> Option<Sign> {
    let ch = row.parse("unicode", code_point);
    let bits = row.parse("bits", number);
    let joins = row.parse("joins", word);
    Some(Sign {
        ch: ch?,
        bits: bits?,
        joins: joins?,
        place: row.place("unicode"),
    })
}

pub fn marks(path: &Path, faults: &Faults) -> Vec<Mark> {
    let marks = rows(path, &["unicode", "letters"], faults, mark);
    let mut seen = Unique::new(faults);
    for mark in &marks {
        seen.insert(mark.ch, &mark.place, || "this mark is given twice".into());
    }
    marks
}

fn mark(row: &Row<'_>) -> Option<Mark> {
    let ch = row.parse("unicode", code_point);
    let letters = row.parse("letters", small_letters);
    Some(Mark {
        ch: ch?,
        letters: letters?,
        place: row.place("unicode"),
    })
}

fn small_letters(cell: &str) -> Result<String, String> {
    if cell.bytes().all(|byte| byte.is_ascii_lowercase()) {
        Ok(cell.into())
    } else {
        Err(format!("`{cell}` has other letters than a to z"))
    }
}

pub fn candidates(path: &Path, faults: &Faults) -> Vec<Candidate> {
    let candidates = rows(path, &["charset", "text"], faults, candidate);
    let mut seen = Unique::new(faults);
    for Candidate { label, place, .. } in &candidates {
        seen.insert(label, place, || "this charset is given twice".into());
    }
    candidates
}

/// Every column but `charset` and `basis` names a kind of file.
fn candidate(row: &Row<'_>) -> Option<Candidate> {
    let mut bits = BTreeMap::new();
    for column in row.columns() {
        if !["", "charset", "basis"].contains(&column.as_str())
            && let Some(Some(number)) = row.parse(&column, optional(number))
        {
            bits.insert(column, number);
        }
    }
    Some(Candidate {
        label: row.text("charset").to_lowercase(),
        bits,
        place: row.place("charset"),
    })
}
