//! Gathers all the arrays of one charset.

use std::{
    collections::{BTreeMap, BTreeSet},
    iter::once,
    rc::Rc,
};

use unicode_normalization::UnicodeNormalization;

use super::super::{
    layout::{final_key, wide_key},
    model::{Charset, Code, Escape, Mappings, Protypes, SetContext, Substitute},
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
    pub units: Vec<u32>,
    pub codes: Rc<SetCodes>,
}

/// The arrays of a graphic set that several charsets can share.
pub struct SetCodes {
    /// Whether a code has three bytes.
    pub wide: bool,
    /// What each code reads as, by its [`wide_key`].
    pub cells: Paged,
    pub reverse: Paged,
    pub rows: Rows,
    /// Those of `cells` whose codes are one byte.
    narrow_cells: Cells,
    unstable: Vec<char>,
    has_trailing_marks: bool,
}

/// The sets that were compiled so far, by the address of their rows, which `validate` shares.
type Shared = BTreeMap<(*const Code, SetContext), Rc<SetCodes>>;

/// Compiles one charset after the other, so that a caller need not hold them all.
pub fn charsets<'a>(
    mappings: &'a Mappings,
    resolved: &[ResolvedCharset<'a>],
) -> impl Iterator<Item = CompiledCharset<'a>> {
    let mut shared = Shared::new();
    resolved
        .iter()
        .map(move |one| charset(mappings, one, &mut shared))
}

fn charset<'a>(
    mappings: &'a Mappings,
    resolved: &ResolvedCharset<'a>,
    shared: &mut Shared,
) -> CompiledCharset<'a> {
    let charset = resolved.charset;
    let codec = match charset.protypes {
        None => Codec::Bytes(tables(resolved, shared)),
        Some(Protypes::Numbered) => Codec::Numbered(tables(resolved, shared)),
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
fn unstable_characters(codes: &[Code]) -> Vec<char> {
    let written = codes.iter().filter(|code| code.is_written()).map(Code::ch);
    written.filter(|&ch| !once(ch).nfc().eq([ch])).collect()
}

fn tables<'a>(resolved: &ResolvedCharset<'a>, shared: &mut Shared) -> Tables<'a> {
    let charset = resolved.charset;
    let codes = &resolved.codes;
    let cells = entries::cells(charset, codes);
    let cell_or_unassigned = |byte| cells.get(&byte).copied().unwrap_or(0);
    let compile_set = |graphic_set| set(charset, graphic_set, &cells, shared);
    let sets: Vec<Set<'a>> = resolved.sets.iter().map(compile_set).collect();
    let mut unstable = unstable_characters(codes);
    unstable.extend(sets.iter().flat_map(|set| &set.codes.unstable));
    // A mark that is a reference or an `@` escape follows its letter too.
    let trailing = charset.references
        || charset.has_at_escapes()
        || has_trailing_marks(codes)
        || sets.iter().any(|set| set.codes.has_trailing_marks);
    Tables {
        cells: (0..256).map(cell_or_unassigned).collect(),
        pairs: units::pairs(&cells),
        reverse: Paged::new(&entries::reverse(charset, codes)),
        direct: Paged::new(&units::direct(charset, codes)),
        trema: entries::trema(codes),
        sets,
        finals: finals(&resolved.sets),
        unstable,
        trailing,
        rows: Rows::new(codes),
    }
}

fn set<'a>(
    charset: &Charset,
    set: &GraphicSet<'a>,
    default_cells: &Cells,
    shared: &mut Shared,
) -> Set<'a> {
    let key = (set.codes.as_ptr(), charset.set_context());
    let compile = || Rc::new(set_codes(charset, &set.codes));
    // The default sets of an extension are its own, and need not be held for others.
    let codes = if Rc::strong_count(&set.codes) > 1 {
        Rc::clone(shared.entry(key).or_insert_with(compile))
    } else {
        compile()
    };
    Set {
        escape: set.escape,
        units: units::set_units(&codes.narrow_cells, default_cells),
        codes,
    }
}

fn set_codes(charset: &Charset, codes: &[Code]) -> SetCodes {
    // A set can be designated into either half, so its keys leave out each byte's top bit.
    let mut cells = Cells::new();
    for (code, cell) in entries::cells(charset, codes) {
        let [_, bytes @ ..] = code.to_be_bytes();
        cells.insert(wide_key(bytes), cell);
    }
    SetCodes {
        wide: codes.iter().any(Code::is_wide),
        cells: Paged::new(&cells),
        reverse: Paged::new(&entries::reverse(charset, codes)),
        rows: Rows::new(codes),
        narrow_cells: cells
            .into_iter()
            .take_while(|&(key, _)| key < 0x80)
            .collect(),
        unstable: unstable_characters(codes),
        has_trailing_marks: has_trailing_marks(codes),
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

/// A combining character that is entered as `char` follows its letter.
fn has_trailing_marks(codes: &[Code]) -> bool {
    codes
        .iter()
        .any(|code| !code.is_mark() && unicode::attaches(code.ch()))
}
