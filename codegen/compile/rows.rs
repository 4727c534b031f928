//! The rows of a set as they are shown to users, with their names and notes.

use std::collections::HashMap;

use super::super::{
    layout::{JOINER, origin, row},
    model::{Code, Words},
};

/// Rows hold offsets into one string, not pointers, so a program has none to relocate at start-up.
pub struct Rows {
    /// Three for each row, as [`row`] lays down.
    pub entries: Vec<u32>,
    /// Each row's name, note and place in its source, as three lines. Equal ones are shared.
    pub words: String,
    /// The files that the rows come from, and each row's [`origin`] in them.
    pub files: Vec<String>,
    pub origins: Vec<u32>,
}

impl Rows {
    pub fn new(codes: &[Code]) -> Self {
        let mut entries = Vec::with_capacity(row::LEN * codes.len());
        let mut words = String::new();
        let mut starts = HashMap::new();
        for code in codes {
            let Words {
                name,
                note,
                place_in_source,
            } = &*code.words;
            let lines = format!("{name}\n{note}\n{place_in_source}\n");
            let words_start = *starts.entry(lines).or_insert_with_key(|lines| {
                let start = words.len() as u32;
                words.push_str(lines);
                start
            });
            entries.extend([code.code, meaning(code), words_start]);
        }
        let mut files = Vec::new();
        let origins = codes
            .iter()
            .map(|code| origin_of(code, &mut files))
            .collect();
        Self {
            entries,
            words,
            files,
            origins,
        }
    }
}

/// The second entry of a row.
fn meaning(code: &Code) -> u32 {
    let mut entry = u32::from(code.ch());
    if code.text.starts_with(JOINER) && code.ch() != JOINER {
        entry |= row::HAS_JOINER;
    }
    if code.is_mark() {
        entry |= row::MARK;
    }
    entry
        | (code.direction as u32) << row::DIRECTION_SHIFT
        | (code.basis as u32) << row::BASIS_SHIFT
}

/// Adds the code's file to `files`, if it is new.
fn origin_of(code: &Code, files: &mut Vec<String>) -> u32 {
    let place = &code.code_place;
    let index = files.iter().position(|file| **file == *place.file);
    let index = index.unwrap_or_else(|| {
        files.push(place.file.to_string());
        files.len() - 1
    });
    (index as u32) << origin::FILE_SHIFT | place.line as u32 & origin::LINE
}
