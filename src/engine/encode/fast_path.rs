//! Converts the characters between runs of ASCII, as far as a table look-up or two can.
//!
//! The scanner copies the ASCII itself, and calls the [`Stepper`] here at every other character.
//! Where that has no answer, the scanner returns and the general path takes over.

use super::{
    repertoire::{Context, GlyphCode, Repertoire, is_open_accent},
    writer::EncoderState,
};
use crate::{
    NonSort, Normalize,
    engine::cluster::{
        Item,
        normalize::DIAERESIS,
        utf::{short_utf8, utf8},
    },
    scan::{Follows, Packed, Step, Stepper},
    tables::{Paged, Stability, Tables, Unit, layout::as_non_sort_marker},
};

/// A table in which every look-up fails.
const EMPTY_TABLE: Paged = Paged {
    index: &[],
    values: &[],
};

/// What the fast path needs of the target and the options, worked out once.
#[derive(Clone, Copy)]
pub(super) struct EncodeStepper {
    repertoire: Repertoire,
    tables: Option<&'static Tables>,
    /// Finished bytes for common characters, such as `E2 65` for `é` in ANSEL. This copy is for
    /// whole blocks, and is empty if the options or the source charset call for a look at each
    /// character; single steps then use the charset's own table after that look.
    direct: Paged,
    /// The bytes that `direct` leaves open, as the options choose between umlaut and trema: at
    /// index 1 the diaeresis on a, o and u, at index 2 that on other letters.
    diaeresis_codes: [u8; 4],
    /// Whether the source charset has characters that must be substituted though the target has
    /// them. Only the general path does that.
    has_source_rules: bool,
}

impl EncodeStepper {
    pub fn new(repertoire: Repertoire) -> Self {
        let tables = repertoire.charset.codec.tables();
        let has_source_rules = repertoire.source_rules().next().is_some();
        let keeps_non_sort = repertoire.options.non_sort == NonSort::Keep;
        let direct = match tables {
            Some(tables) if keeps_non_sort && !has_source_rules => tables.direct,
            _ => EMPTY_TABLE,
        };
        let on_umlaut_letters = diaeresis_byte(&repertoire, 'a');
        let on_other_letters = diaeresis_byte(&repertoire, 'e');
        Self {
            repertoire,
            tables,
            direct,
            diaeresis_codes: [0, on_umlaut_letters, on_other_letters, 0],
            has_source_rules,
        }
    }

    /// The entry for a code point in a table of finished bytes, with its diaeresis filled in.
    #[inline(always)]
    fn finished_bytes(&self, table: &Paged, code_point: u32) -> Unit {
        Unit(table.get(code_point)).with_diaeresis(self.diaeresis_codes)
    }

    /// The bytes for a character that is one code in some set, with the escape that this needs.
    /// `None` if there is more to do: a reference, normalization, a mark or a note.
    #[inline(never)]
    fn encode_single_code(&self, state: &mut EncoderState, ch: char) -> Option<Packed> {
        let may_be_in_reference = self.repertoire.has_references()
            && (matches!(ch, '&' | '{') || state.reference.is_open());
        if may_be_in_reference || !Stability::of(ch).stays_in(Normalize::Nfc) {
            return None;
        }
        if state.after_accent || self.tables.is_some_and(|tables| is_open_accent(tables, ch)) {
            return None;
        }
        let glyph = self.repertoire.find(ch, state.context())?;
        if glyph.note.is_some()
            || glyph.is_leading_mark()
            || matches!(glyph.code, GlyphCode::Reference)
        {
            return None;
        }
        let mut state_after = *state;
        let bytes = state_after.encode(self.repertoire.charset.codec, ch, glyph.code);
        // A letter of another set may have the byte of the brace that starts a brace code.
        if bytes.bits >> (8 * bytes.len.saturating_sub(1)) == u64::from(b'{') {
            return None;
        }
        *state = state_after;
        Some(bytes)
    }
}

/// The target's byte for a diaeresis on `base`, or 0 if it has none in its default sets.
#[inline]
fn diaeresis_byte(repertoire: &Repertoire, base: char) -> u8 {
    let glyph = repertoire.find_mark(Item::new(DIAERESIS), base, Context::default());
    match glyph.map(|glyph| glyph.code) {
        Some(GlyphCode::Byte(byte)) => byte,
        _ => 0,
    }
}

impl Stepper for EncodeStepper {
    type State = EncoderState;

    const SPANS_STOPS: bool = true;

    #[inline(always)]
    fn is_in_default_state(&self, state: EncoderState) -> bool {
        state.is_default(self.tables)
    }

    #[inline(always)]
    fn look_up(&self, word: u32) -> Unit {
        match short_utf8(word) {
            Some((code_point, _len)) => self.finished_bytes(&self.direct, code_point),
            None => Unit::NONE,
        }
    }

    #[inline(always)]
    fn step(&self, state: &mut EncoderState, input: &[u8]) -> Option<Step> {
        let (Some(ch), used) = utf8(input, Follows::More)? else {
            return None;
        };
        let removes_markers = self.repertoire.options.non_sort != NonSort::Keep;
        if self.has_source_rules || (removes_markers && as_non_sort_marker(ch).is_some()) {
            return None;
        }
        if let Some(tables) = self.tables
            && self.is_in_default_state(*state)
            && let Some(step) = Step::of(self.finished_bytes(&tables.direct, ch.into()))
        {
            return Some(step);
        }
        // The call is not inlined. It gets a copy, so that the loop's state can stay in registers.
        let mut new_state = *state;
        let bytes = self.encode_single_code(&mut new_state, ch)?;
        *state = new_state;
        Some(Step::new(used, bytes))
    }
}
