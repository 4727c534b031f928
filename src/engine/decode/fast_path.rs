//! Sets up a scan for decoding: chooses the stepper that suits the charset, and runs it.

use alloc::vec::Vec;

use super::table_stepper::{LetterCache, StepOptions, TableStepper};
use crate::{
    Charset, DoubleMarks, NonSort, Normalize, Options,
    charset::{CodePage, Codec, UpperHalf},
    engine::cluster::{
        Reader,
        halves::LIGATURE,
        shifts::Shifts,
        utf::{short_utf8, utf8},
    },
    scan::{
        AnchorLog, Backend, Follows, HoldBack, Packed, ScanSettings, Step, Stepper, WholeSteps,
    },
    tables::{Stability, Tables, Unit, layout::as_non_sort_marker},
};

/// Tries the fast path alone on a whole text, and says whether that did it. If not, `out` is as
/// it was. For a short text, setting up a decoder would cost more than converting.
#[inline]
pub(crate) fn at_once<const FULL: bool>(
    charset: &Charset,
    options: Options,
    input: &[u8],
    out: &mut Vec<u8>,
) -> bool {
    const MAX_LEN: usize = 512;
    let Some(tables) = charset.codec.tables() else {
        return false;
    };
    if input.len() > MAX_LEN || options.non_sort != NonSort::Keep || options.protypes {
        return false;
    }
    let step_options = StepOptions {
        normalize: options.normalize,
        keeps_non_sort: true,
        trema: charset.trema_under(&options),
    };
    let empty_cache = LetterCache::new();
    let mut shifts = Shifts::DEFAULT;
    let settings = ScanSettings {
        plain: charset.read_plain,
        stepper: &TableStepper::<FULL>::new(tables, step_options, &empty_cache),
        state: &mut shifts,
        // If anything is left over, all of the output is dropped.
        hold_back: HoldBack::Never,
        anchors: None,
    };
    let out_start = out.len();
    let is_done = Backend::best().run(settings, input, out) == input.len();
    if !is_done {
        out.truncate(out_start);
    }
    is_done
}

/// The parts of a decoder that its fast path reads.
pub(super) struct FastPath<'a, const FULL: bool> {
    pub charset: &'static Charset,
    pub options: &'a Options,
    pub reader: &'a Reader<FULL>,
    pub backend: Backend,
    pub letter_cache: &'a LetterCache,
}

impl<const FULL: bool> FastPath<'_, FULL> {
    /// Appends the text of as much of `input` as it can, and returns how much that was.
    #[inline(always)]
    pub fn run(
        &self,
        shifts: &mut Shifts,
        input: &[u8],
        follows: Follows,
        out: &mut Vec<u8>,
        anchors: Option<AnchorLog<'_>>,
    ) -> usize {
        let page = match self.reader.codec {
            // With other default sets, a delimiter switches to them, and so is not plain.
            Codec::Bytes(_) if self.reader.default_sets != Shifts::DEFAULT => return 0,
            // A `_` starts no protype within a URL, so the general path must see every character.
            Codec::Bytes(_) if self.reader.protypes.is_some() => return 0,
            Codec::Bytes(tables) => {
                let stepper = self.table_stepper(tables);
                return self.scan(&stepper, shifts, input, follows, out, anchors);
            }
            Codec::Utf8 | Codec::Numbered(_) => None,
            Codec::Page(page) => Some(page),
            Codec::Utf16(_) | Codec::Listed(_) => return 0,
        };
        if !FULL {
            return 0;
        }
        self.scan(
            &self.char_stepper(page),
            &mut (),
            input,
            follows,
            out,
            anchors,
        )
    }

    /// Appends the text of a whole stream that starts in the default sets, or appends nothing.
    /// Says which it was.
    #[inline(always)]
    pub fn convert_whole(&self, input: &[u8], out: &mut Vec<u8>) -> bool {
        let reader = self.reader;
        let reads_ascii =
            reader.brace_codes || reader.protypes.is_some() || reader.named_signs.is_some();
        if reads_ascii || reader.default_sets != Shifts::DEFAULT {
            return false;
        }
        let plain = self.charset.read_plain;
        let page = match reader.codec {
            Codec::Bytes(tables) => {
                let pairs = self.table_stepper(tables).pairs;
                let steps = WholeSteps {
                    look_up: move |word| pairs.get(word as u8, (word >> 8) as u8),
                    step: &|input| self.step_in_whole_text(tables, input),
                };
                return self.backend.convert_whole(plain, steps, input, out);
            }
            Codec::Utf8 | Codec::Numbered(_) => None,
            Codec::Page(page) => Some(page),
            Codec::Utf16(_) | Codec::Listed(_) => return false,
        };
        let stepper = self.char_stepper(page);
        let steps = WholeSteps {
            look_up: move |word| stepper.look_up(word),
            step: &|input| stepper.step(&mut (), input),
        };
        self.backend.convert_whole(plain, steps, input, out)
    }

    /// A step that stays in the default sets, or a ligature.
    fn step_in_whole_text(&self, tables: &'static Tables, input: &[u8]) -> Option<Step> {
        let mut shifts = Shifts::DEFAULT;
        match self.table_stepper(tables).step(&mut shifts, input) {
            Some(step) => (shifts == Shifts::DEFAULT).then_some(step),
            None => self.ligature(tables, input),
        }
    }

    /// Two ASCII letters under the halves of a ligature, as in ANSEL's `EB t EC s`. Transliterated
    /// Russian is full of them.
    fn ligature(&self, tables: &Tables, input: &[u8]) -> Option<Step> {
        let &[left, first, right, second] = input.first_chunk()?;
        let is_half = |byte: u8, half: char| {
            let cell = tables.cell(byte);
            cell.ch() == half && cell.is_mark() && !cell.is_inferred()
        };
        let is_letter = |byte: u8| self.charset.read_plain.is_letter(byte);
        let has_halves = is_half(left, LIGATURE.left) && is_half(right, LIGATURE.right);
        if !has_halves || !is_letter(first) || !is_letter(second) {
            return None;
        }
        let first = Packed::of(&[first]);
        let second = Packed::of(&[second]);
        let text = match self.charset.double_marks_under(self.options) {
            Some(DoubleMarks::Joined) => first.then(Packed::utf8(LIGATURE.joined)).then(second),
            _ => first
                .then(Packed::utf8(LIGATURE.left))
                .then(second.then(Packed::utf8(LIGATURE.right))),
        };
        Some(Step::new(4, text))
    }

    #[inline(always)]
    fn scan<S: Stepper>(
        &self,
        stepper: &S,
        state: &mut S::State,
        input: &[u8],
        follows: Follows,
        out: &mut Vec<u8>,
        anchors: Option<AnchorLog<'_>>,
    ) -> usize {
        let settings = ScanSettings {
            plain: self.charset.read_plain,
            stepper,
            state,
            hold_back: if self.reader.trailing {
                HoldBack::before(follows)
            } else {
                HoldBack::Never
            },
            anchors,
        };
        self.backend.run(settings, input, out)
    }

    #[inline(always)]
    fn table_stepper(&self, tables: &'static Tables) -> TableStepper<'_, FULL> {
        let options = StepOptions {
            normalize: self.options.normalize,
            keeps_non_sort: self.keeps_non_sort(),
            trema: self.charset.trema_under(self.options),
        };
        TableStepper::new(tables, options, self.letter_cache)
    }

    #[inline(always)]
    fn char_stepper(&self, page: Option<&'static dyn CodePage>) -> CharStepper {
        CharStepper {
            page,
            upper_half: page.and_then(CodePage::upper_half),
            normalize: self.options.normalize,
            keeps_non_sort: self.keeps_non_sort(),
            non_sort_sign: self.reader.sign,
        }
    }

    /// Whether non-sort markers and signs pass like any other character.
    #[inline(always)]
    fn keeps_non_sort(&self) -> bool {
        self.reader.non_sort == NonSort::Keep && self.reader.sign.is_none()
    }
}

/// The steps through UTF-8, or through a code page that another crate reads.
///
/// A step is one character that needs nothing done to it. Under NFC that is true of `ü`, but not
/// of U+0308, which may have to be composed with the letter before it.
#[derive(Clone, Copy)]
struct CharStepper {
    /// `None` for UTF-8.
    page: Option<&'static dyn CodePage>,
    /// Set for a code page that has one byte for each character.
    upper_half: Option<&'static UpperHalf>,
    normalize: Normalize,
    /// Whether the non-sort markers U+0098 and U+009C pass like any other character.
    keeps_non_sort: bool,
    /// The character of which a pair stands for those markers.
    non_sort_sign: Option<char>,
}

impl Stepper for CharStepper {
    type State = ();

    const SPANS_STOPS: bool = true;

    const MAY_TRANSLATE: bool = false;

    #[inline(always)]
    fn is_in_default_state(&self, (): ()) -> bool {
        true
    }

    #[inline(always)]
    fn look_up(&self, word: u32) -> Unit {
        if let Some(upper_half) = self.upper_half {
            return self.look_up_byte(upper_half, word as u8);
        }
        match short_utf8(word) {
            Some((code, len)) if self.page.is_none() && self.passes_unchanged(code) => {
                Unit::unchanged(word, len)
            }
            _ => Unit::NONE,
        }
    }

    #[inline(always)]
    fn step(&self, (): &mut (), input: &[u8]) -> Option<Step> {
        let (ch, used) = self.read_char(input)?;
        // ASCII comes here only where it is not plain, as ESC is not. The general path takes it.
        if ch.is_ascii() || !self.passes_unchanged(ch.into()) {
            return None;
        }
        Some(Step::new(used, Packed::utf8(ch)))
    }
}

impl CharStepper {
    #[inline(always)]
    fn look_up_byte(&self, upper_half: &UpperHalf, byte: u8) -> Unit {
        match upper_half.get(usize::from(byte ^ 0x80)) {
            Some(&Some(ch)) if self.passes_unchanged(ch.into()) => {
                let utf8 = Packed::utf8(ch);
                Unit::for_byte(utf8.bits as u32, utf8.len as u32)
            }
            _ => Unit::NONE,
        }
    }

    /// The character that `input` starts with, and its length. `None` if the code is invalid, is
    /// cut short, or stands for two characters.
    #[inline(always)]
    fn read_char(&self, input: &[u8]) -> Option<(char, usize)> {
        let Some(page) = self.page else {
            let (ch, len) = utf8(input, Follows::More)?;
            return Some((ch?, len));
        };
        match page.read(input, Follows::More)? {
            ([Some(ch), None], len) => Some((ch, len)),
            _ => None,
        }
    }

    #[inline(always)]
    fn passes_unchanged(&self, code: u32) -> bool {
        Stability::of(code).stays_in(self.normalize)
            && char::from_u32(code).is_some_and(|ch| !self.needs_general_path(ch))
    }

    /// U+FFFD gets a note, and non-sort markers and signs may be converted or dropped.
    #[inline(always)]
    fn needs_general_path(&self, ch: char) -> bool {
        ch == char::REPLACEMENT_CHARACTER
            || Some(ch) == self.non_sort_sign
            || (!self.keeps_non_sort && as_non_sort_marker(ch).is_some())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scan::Plain;

    #[test]
    fn every_backend_finds_the_end_of_a_run_at_every_place() {
        for charset in Charset::all() {
            assert_finds_the_end_of_each_run(charset.read_plain);
            assert_finds_the_end_of_each_run(charset.write_plain);
        }
    }

    fn assert_finds_the_end_of_each_run(plain: &Plain) {
        let assert_prefix_len = |input: &[u8], expected: usize| {
            for backend in Backend::all() {
                assert_eq!(backend.prefix_len(plain, input), expected, "{backend:?}");
            }
        };
        let (plain_bytes, stops): (Vec<u8>, Vec<u8>) =
            (0..=255).partition(|&byte| plain.contains(byte));
        let longest_run = if plain_bytes.is_empty() { 0 } else { 199 };
        for len in 0..=longest_run {
            let run = plain_bytes.iter().cycle().skip(len).take(len);
            let mut input: Vec<u8> = run.copied().collect();
            assert_prefix_len(&input, len);
            input.push(stops[len % stops.len()]);
            input.extend(plain_bytes.iter().take(len % 70));
            assert_prefix_len(&input, len);
        }
    }
}
