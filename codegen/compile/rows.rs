//! The rows of a set as they are shown to users, with their names and notes.

use std::collections::HashMap;

use super::super::{
    layout::JOINER,
    model::{Basis, Code, Direction},
};

/// Rows hold offsets into one string, not pointers, so a program has none to relocate at start-up.
pub struct Rows {
    pub rows: Vec<Row>,
    /// Each row's name and note, as two lines. Rows that agree in both share them.
    pub words: String,
}

pub struct Row {
    pub code: u32,
    pub ch: char,
    /// Whether U+034F precedes the character.
    pub has_joiner: bool,
    pub is_mark: bool,
    pub direction: Direction,
    pub basis: Basis,
    /// Where its name starts in [`Rows::words`].
    pub words_start: u32,
}

impl Rows {
    pub fn new(codes: &[Code]) -> Self {
        let mut rows = Vec::new();
        let mut words = String::new();
        let mut starts = HashMap::new();
        for code in codes {
            let lines = format!("{}\n{}\n", code.name, code.note);
            let words_start = *starts.entry(lines).or_insert_with_key(|lines| {
                let start = words.len() as u32;
                words.push_str(lines);
                start
            });
            rows.push(Row {
                code: code.code,
                ch: code.ch(),
                has_joiner: code.text.starts_with(JOINER) && code.ch() != JOINER,
                is_mark: code.is_mark(),
                direction: code.direction,
                basis: code.basis,
                words_start,
            });
        }
        Self { rows, words }
    }
}
