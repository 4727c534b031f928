//! The settings for reading a charset, and the state that changes as the input goes by.

use super::{halves::Pending, shifts::Shifts, syntax::Url};
use crate::{
    Charset, Ncr, NonSort, NonSortSigns, OnInvalid, Options, charset::Codec, tables::Protypes,
};

/// Reads tokens and clusters from one charset. Reading never changes it: all that changes is in
/// a [`State`], which is cheap to copy for a look ahead.
///
/// Unless it is `FULL`, it reads only a charset that `is_simple`, under the default options,
/// and the code for all else is not compiled into it.
#[derive(Clone, Copy)]
pub(crate) struct Reader<const FULL: bool = true> {
    pub codec: Codec,
    /// The graphic sets in force at the start, and again after each delimiter.
    pub default_sets: Shifts,
    /// Whether a reference such as `&#x2019;` is read as the character that it names.
    pub references: bool,
    /// Whether a code such as `{u2019}` is.
    pub brace_codes: bool,
    /// The protypes that are read among the bytes of an 8-bit charset.
    pub protypes: Option<&'static Protypes>,
    pub non_sort: NonSort,
    /// The non-sort sign, if one is recognised: a character that stands on both sides of non-sort
    /// text, as `¬` does in `¬The¬ title`.
    pub sign: Option<char>,
    /// The signs that the options name, if they are recognised.
    pub named_signs: Option<NonSortSigns>,
    pub on_invalid: OnInvalid,
    pub structure: Structure,
    /// Whether ESC and U+FFFD in Unicode input get a note.
    pub notes_unicode: bool,
    /// Whether the charset has marks that follow their letter, as Unicode's do.
    pub trailing: bool,
}

/// The characters that give a container its structure. Each is read only from its own byte. Any
/// other code for it, such as `&#x0A;` or one from a user's mappings, is invalid, since text would
/// otherwise end its line or its field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(not(feature = "files"), allow(dead_code))]
pub(crate) enum Structure {
    None,
    /// U+001D to U+001F, which end records and fields and start subfields.
    Delimiters,
    /// Those, and line ends.
    Lines,
}

impl Structure {
    /// Whether reading `code` as `ch` would turn text into structure.
    #[inline]
    pub fn is_forged(self, ch: char, code: &[u8]) -> bool {
        let is_structure = match ch {
            '\x1D'..='\x1F' => self != Self::None,
            '\n' | '\r' => self == Self::Lines,
            _ => false,
        };
        is_structure && code != [ch as u8]
    }
}

/// Everything about the input so far that affects how the rest is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct State {
    /// The graphic sets that escapes have selected.
    pub shifts: Shifts,
    /// Whether the text is inside a URL, where `_` starts no protype.
    pub url: Url,
    /// Whether a non-sort sign has opened a span, which the next sign closes.
    pub in_span: bool,
    /// Whether the opening one of the named signs has been read, and the closing one not yet.
    pub in_named_span: bool,
    /// What a mark over two letters, begun on the previous letter, asks of the next one.
    pub halves: Pending,
}

impl Reader {
    #[inline]
    pub fn new(codec: Codec, options: &Options) -> Self {
        Self::full_or_simple(codec, options)
    }
}

impl<const FULL: bool> Reader<FULL> {
    #[inline]
    pub fn full_or_simple(codec: Codec, options: &Options) -> Self {
        let tables = codec.tables();
        let has_references = tables.is_some_and(|tables| tables.references);
        let on_request = tables
            .and_then(|tables| tables.protypes)
            .filter(|_| options.protypes);
        let removes_markers = options.non_sort != NonSort::Keep;
        Self {
            codec,
            default_sets: Shifts::DEFAULT,
            references: has_references && options.ncr == Ncr::Expand,
            brace_codes: tables.is_some_and(|tables| tables.brace_codes),
            protypes: on_request.map(|on_request| on_request.protypes),
            non_sort: options.non_sort,
            sign: None,
            named_signs: options.non_sort_signs.filter(|_| removes_markers),
            on_invalid: options.on_invalid,
            structure: Structure::None,
            notes_unicode: true,
            trailing: tables.is_none_or(|tables| tables.trailing) || on_request.is_some(),
        }
    }

    /// Has the named signs read as markers, if the text goes on to a charset that can write those.
    #[inline]
    pub fn read_named_signs_for(&mut self, target: &Charset, options: &Options) {
        if options.non_sort_signs.is_some() && target.marks_non_sort_text() {
            self.named_signs = options.non_sort_signs;
        }
    }

    /// The state at the start of a stream.
    #[inline]
    pub fn start(&self) -> State {
        State {
            shifts: self.default_sets,
            url: Url::Outside,
            in_span: false,
            in_named_span: false,
            halves: Pending::default(),
        }
    }
}
