//! The rows of `rules/rarity.csv`, by which detection judges how plausible a text is.

use std::path::Path;

use super::super::{fault::Faults, layout::neighbour_bit, model::Rarity};
use super::{
    sheet::{self, Row},
    values::{code_point, number},
};

pub fn rarities(path: &Path, faults: &Faults) -> Vec<Rarity> {
    sheet::read(path, &["unicode", "bits"], faults, rarity)
}

fn rarity(row: &Row<'_>) -> Option<Rarity> {
    let (ch, bits) = (row.parse("unicode", code_point), row.parse("bits", number));
    let [before, after] = ["before", "after"].map(|column| row.parse(column, neighbours));
    Some(Rarity {
        ch: ch?,
        place: row.place("unicode"),
        bits: bits?,
        neighbours: [before?, after?],
    })
}

fn neighbours(cell: &str) -> Result<u32, String> {
    let fits = cell
        .bytes()
        .all(|byte| byte.is_ascii_alphabetic() || byte == b'_');
    let bits = cell
        .bytes()
        .fold(0, |bits, byte| bits | neighbour_bit(byte));
    if fits {
        Ok(bits)
    } else {
        Err(format!(
            "`{cell}` may hold only letters, and `_` for the edge of a word"
        ))
    }
}
