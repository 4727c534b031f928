//! Sets up a scan for decoding: chooses the stepper that suits the charset, and runs it.

use alloc::vec::Vec;

use super::{
    char_stepper::CharStepper,
    letter_cache::LetterCache,
    table_stepper::{StepOptions, TableStepper},
};
use crate::{
    Charset, NonSort, Options,
    charset::{CodePage, Codec},
    engine::cluster::{Reader, shifts::Shifts},
    scan::{AnchorLog, Backend, HoldBack, ScanSettings, Stepper},
    tables::Tables,
};

/// Tries the fast path alone on a whole text, and says whether that did it. If not, `out` is as
/// it was. For a short text, setting up a decoder would cost more than converting.
#[inline]
pub(crate) fn at_once(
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
        stepper: &TableStepper::new(tables, step_options, &empty_cache),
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
pub(super) struct FastPath<'a> {
    pub charset: &'static Charset,
    pub options: &'a Options,
    pub reader: &'a Reader,
    pub backend: Backend,
    pub letter_cache: &'a LetterCache,
}

impl FastPath<'_> {
    /// Appends the text of as much of `input` as it can, and returns how much that was.
    #[inline(always)]
    pub fn run(
        &self,
        shifts: &mut Shifts,
        input: &[u8],
        last: bool,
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
                return self.scan(&stepper, shifts, input, last, out, anchors);
            }
            Codec::Utf8 | Codec::Numbered(_) => None,
            Codec::Page(page) => Some(page),
            Codec::Utf16 { .. } | Codec::Listed(_) => return 0,
        };
        self.scan(&self.char_stepper(page), &mut (), input, last, out, anchors)
    }

    #[inline(always)]
    fn scan<S: Stepper>(
        &self,
        stepper: &S,
        state: &mut S::State,
        input: &[u8],
        last: bool,
        out: &mut Vec<u8>,
        anchors: Option<AnchorLog<'_>>,
    ) -> usize {
        let settings = ScanSettings {
            plain: self.charset.read_plain,
            stepper,
            state,
            hold_back: HoldBack::new(self.reader.trailing, last),
            anchors,
        };
        self.backend.run(settings, input, out)
    }

    #[inline(always)]
    fn table_stepper(&self, tables: &'static Tables) -> TableStepper<'_> {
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
