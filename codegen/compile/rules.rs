//! Sorts the rules that belong to no one charset, so that the library can search them.

use super::super::model::{Direction, Mappings, Position, Substitute};

pub struct Rules<'a> {
    /// Sorted by their character.
    pub common_substitutes: Vec<&'a Substitute>,
    /// The index of each protype's row, sorted by the protype.
    pub protypes_read: Vec<u16>,
    /// Each character that is written as a protype, in order, with the index of its row.
    pub protypes_written: Vec<(char, u16)>,
    /// Sorted by their code.
    pub positions: Vec<&'a Position>,
}

impl<'a> Rules<'a> {
    pub fn new(mappings: &'a Mappings) -> Self {
        let mut common_substitutes: Vec<_> = mappings
            .substitutes
            .iter()
            .filter(|row| row.serves_every_target())
            .collect();
        common_substitutes.sort_by_key(|row| row.ch);

        let protypes = &mappings.protypes;
        let mut protypes_read: Vec<u16> = (0..protypes.len() as u16).collect();
        protypes_read.sort_by_key(|&index| &protypes[usize::from(index)].protype);
        let written = protypes
            .iter()
            .zip(0..)
            .filter(|(row, _)| row.direction != Direction::Decode);
        let mut protypes_written: Vec<_> = written
            .filter_map(|(row, index)| Some((row.text.chars().next()?, index)))
            .collect();
        protypes_written.sort_unstable();

        let mut positions: Vec<_> = mappings.positions.iter().collect();
        positions.sort_by_key(|row| row.code);
        Self {
            common_substitutes,
            protypes_read,
            protypes_written,
            positions,
        }
    }
}
