//! Gathers all the arrays of one charset.

use std::{collections::BTreeSet, iter::once};

use unicode_normalization::UnicodeNormalization;

use super::super::{
    layout::{final_key, wide_key},
    model::{Charset, Code, Escape, Mappings, Protypes, Substitute},
    unicode,
    validate::{GraphicSet, ResolvedCharset},
};
use super::{
    entries::{self, Cells},
    paged::Paged,
    plain::PlainBytes,
    rows::Rows,
    units::{self, Pairs},
};

pub struct CompiledCharset<'a> {
    pub charset: &'a Charset,
    pub codec: Codec<'a>,
    pub plain: PlainBytes,
    /// Those that name it as their target, or a charset that it extends.
    pub substitutes: Vec<&'a Substitute>,
}

/// How codes stand in a stream of bytes.
pub enum Codec<'a> {
    /// As they are.
    Bytes(Tables<'a>),
    /// As `#` and their number, in UTF-8 text.
    Numbered(Tables<'a>),
    /// As the protypes of `rules/pica-protypes.csv`, which need no tables of the charset's own.
    Listed,
}

pub struct Tables<'a> {
    /// What each of the 256 bytes reads as before any escape.
    pub cells: Vec<u32>,
    pub pairs: Pairs,
    pub reverse: Paged,
    pub direct: Paged,
    pub trema: Option<u8>,
    pub sets: Vec<Set<'a>>,
    /// For each [`final_key`], the index into `sets` plus one, or 0.
    pub finals: [u8; 256],
    /// Whether anything can follow a letter and still belong to it.
    pub trailing: bool,
    pub unstable: Vec<char>,
    pub rows: Rows,
}

/// A graphic set that an escape can designate.
pub struct Set<'a> {
    pub escape: &'a Escape,
    /// Whether a code has three bytes.
    pub wide: bool,
    /// What each code reads as, by its [`wide_key`].
    pub cells: Paged,
    pub units: Vec<u32>,
    pub reverse: Paged,
    pub rows: Rows,
}

pub fn charset<'a>(mappings: &'a Mappings, resolved: &ResolvedCharset<'a>) -> CompiledCharset<'a> {
    let charset = resolved.charset;
    let codec = match charset.protypes {
        None => Codec::Bytes(tables(resolved)),
        Some(Protypes::Numbered) => Codec::Numbered(tables(resolved)),
        Some(Protypes::Listed) => Codec::Listed,
    };
    CompiledCharset {
        charset,
        codec,
        plain: PlainBytes::new(charset, &resolved.codes),
        substitutes: substitutes(mappings, charset),
    }
}

fn substitutes<'a>(mappings: &'a Mappings, charset: &Charset) -> Vec<&'a Substitute> {
    let mut own = Vec::new();
    let mut covered = BTreeSet::new();
    for label in once(&charset.label).chain(&charset.lineage) {
        let rows = mappings
            .substitutes
            .iter()
            .filter(|row| row.target.names.contains(label));
        own.extend(rows.filter(|row| covered.insert(row.ch)));
    }
    own
}

/// The written characters that NFC changes, such as the ohm sign.
fn unstable_characters(resolved: &ResolvedCharset<'_>) -> Vec<char> {
    let designated = resolved.sets.iter().flat_map(|set| &set.codes);
    let codes = resolved.codes.iter().chain(designated);
    let written = codes.filter(|code| code.is_written()).map(Code::ch);
    written.filter(|&ch| !once(ch).nfc().eq([ch])).collect()
}

fn tables<'a>(resolved: &ResolvedCharset<'a>) -> Tables<'a> {
    let charset = resolved.charset;
    let codes = &resolved.codes;
    let cells = entries::cells(charset, codes);
    let cell_or_unassigned = |byte| cells.get(&byte).copied().unwrap_or(0);
    let compile_set = |graphic_set| set(charset, graphic_set, &cells);
    Tables {
        cells: (0..256).map(cell_or_unassigned).collect(),
        pairs: units::pairs(&cells),
        reverse: Paged::new(&entries::reverse(charset, codes)),
        direct: Paged::new(&units::direct(charset, codes)),
        trema: entries::trema(codes),
        sets: resolved.sets.iter().map(compile_set).collect(),
        finals: finals(&resolved.sets),
        unstable: unstable_characters(resolved),
        trailing: has_trailing_marks(resolved),
        rows: Rows::new(codes),
    }
}

fn set<'a>(charset: &Charset, set: &GraphicSet<'a>, default_cells: &Cells) -> Set<'a> {
    // A set can be designated into either half, so its keys leave out each byte's top bit.
    let mut cells = Cells::new();
    for (code, cell) in entries::cells(charset, &set.codes) {
        let [_, bytes @ ..] = code.to_be_bytes();
        cells.insert(wide_key(bytes), cell);
    }
    Set {
        escape: set.escape,
        wide: set.codes.iter().any(Code::is_wide),
        cells: Paged::new(&cells),
        units: units::set_units(&cells, default_cells),
        reverse: Paged::new(&entries::reverse(charset, &set.codes)),
        rows: Rows::new(&set.codes),
    }
}

fn finals(sets: &[GraphicSet<'_>]) -> [u8; 256] {
    let mut finals = [0; 256];
    for (index, set) in sets.iter().enumerate() {
        for key in set.escape.finals().filter_map(final_key) {
            finals[usize::from(key)] = index as u8 + 1;
        }
    }
    finals
}

/// A mark follows its letter if it is a reference or an `@` escape, or
/// a combining character entered as `char`.
fn has_trailing_marks(resolved: &ResolvedCharset<'_>) -> bool {
    let designated = resolved.sets.iter().flat_map(|set| &set.codes);
    let mut all_codes = resolved.codes.iter().chain(designated);
    resolved.charset.references
        || resolved.charset.has_at_escapes()
        || all_codes.any(|code| !code.is_mark() && unicode::attaches(code.ch()))
}
