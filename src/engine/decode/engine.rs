//! Converts a slice to UTF-8: the fast path as far as it goes, one cluster, and so on.

use alloc::{borrow::ToOwned, vec::Vec};

use super::quick::{self, CharSteps, Stacks, TableSteps};
use crate::{
    Charset, DoubleMarks, MarkOrder, NonSort, Normalize, Options, Problem, Trema,
    charset::Codec,
    engine::cluster::{
        Base, Cluster, Item, Reader, State,
        halves::{self, TILDE},
        normalize::{self, ABOVE, JOINER},
        shifts::Shifts,
    },
    scan::{Anchor, AnchorLog, Backend, HoldBack, Packed, ScanSettings},
};

/// Tries the fast path alone on a whole text, and says whether that did it. For a short text,
/// setting up an [`Engine`] would cost more than converting.
#[inline]
pub(crate) fn at_once(
    charset: &Charset,
    options: Options,
    input: &[u8],
    out: &mut Vec<u8>,
) -> bool {
    const SHORT: usize = 512;
    let Some(tables) = charset
        .codec
        .tables()
        .filter(|_| input.len() <= SHORT && options.non_sort == NonSort::Keep)
    else {
        return false;
    };
    let (stacks, start, mut shifts) = (Stacks::new(), out.len(), Shifts::DEFAULT);
    let stepper = &TableSteps::new(
        tables,
        (options.normalize, true),
        charset.trema_under(&options),
        &stacks,
    );
    let run = ScanSettings {
        plain: charset.read_plain,
        stepper,
        state: &mut shifts,
        hold_back: HoldBack::Never,
        anchors: None,
    };
    let is_done = Backend::best().run(run, input, out) == input.len();
    if !is_done {
        out.truncate(start);
    }
    is_done
}

#[derive(Clone)]
pub(crate) struct Engine {
    pub charset: &'static Charset,
    pub options: Options,
    pub reader: Reader,
    pub state: State,
    pub backend: Backend,
    /// How much text was written so far.
    pub written: u64,
    /// Kept only for a caller that must trace text back to the input.
    pub anchors: Option<Vec<Anchor>>,
    cluster: Cluster,
    spare: Cluster,
    stacks: Stacks,
}

impl Engine {
    #[inline]
    pub fn new(charset: &'static Charset, options: Options) -> Self {
        let mut reader = Reader::new(charset.codec, &options);
        reader.sign = charset
            .non_sort_sign
            .filter(|_| options.non_sort != NonSort::Keep);
        let (cluster, spare) = Default::default();
        Self {
            charset,
            options,
            reader,
            state: reader.start(),
            backend: Backend::best(),
            written: 0,
            anchors: None,
            cluster,
            spare,
            stacks: Stacks::new(),
        }
    }

    /// Returns how much of `input` it settled. It appends whole characters only.
    #[inline]
    pub fn convert(
        &mut self,
        input: &[u8],
        offset: u64,
        last: bool,
        out: &mut Vec<u8>,
        report: &mut dyn FnMut(Problem),
    ) -> Result<usize, Problem> {
        let mut at = 0;
        while at < input.len() {
            if self.state.halves.is_empty() {
                let before = out.len();
                at += self.run(&input[at..], offset + at as u64, last, out);
                self.written += (out.len() - before) as u64;
                if at == input.len() {
                    break;
                }
            }
            let Some(len) =
                self.convert_cluster(&input[at..], offset + at as u64, last, out, report)?
            else {
                break;
            };
            at += len;
        }
        Ok(at)
    }

    #[inline]
    fn run(&mut self, input: &[u8], offset: u64, last: bool, out: &mut Vec<u8>) -> usize {
        let Self {
            reader,
            options: Options { normalize, .. },
            ..
        } = *self;
        let trema = self.charset.trema_under(&self.options);
        let keeps_non_sort = reader.non_sort == NonSort::Keep && reader.sign.is_none();
        let (plain, hold_back) = (
            self.charset.read_plain,
            HoldBack::new(reader.trailing, last),
        );
        let anchors = self.anchors.as_mut().map(|anchors| {
            AnchorLog::new(
                anchors,
                Anchor {
                    input: offset,
                    output: self.written,
                },
                out.len(),
            )
        });
        let page = match reader.codec {
            Codec::Bytes(tables) => {
                // With other defaults, a delimiter is not plain even amid ASCII.
                if reader.default_sets != Shifts::DEFAULT {
                    return 0;
                }
                let stepper =
                    &TableSteps::new(tables, (normalize, keeps_non_sort), trema, &self.stacks);
                return self.backend.run(
                    ScanSettings {
                        plain,
                        stepper,
                        state: &mut self.state.shifts,
                        hold_back,
                        anchors,
                    },
                    input,
                    out,
                );
            }
            Codec::Utf8 | Codec::Numbered(_) => None,
            Codec::Page(page) => Some(page),
            Codec::Utf16 { .. } | Codec::Listed(_) => return 0,
        };
        let stepper = &CharSteps {
            page,
            normalize,
            keeps_non_sort,
            sign: reader.sign,
        };
        self.backend.run(
            ScanSettings {
                plain,
                stepper,
                state: &mut (),
                hold_back,
                anchors,
            },
            input,
            out,
        )
    }

    /// The general path. `None` asks for more input.
    #[inline(never)]
    fn convert_cluster(
        &mut self,
        input: &[u8],
        offset: u64,
        last: bool,
        out: &mut Vec<u8>,
        report: &mut dyn FnMut(Problem),
    ) -> Result<Option<usize>, Problem> {
        let Some(mut state) = self.reader.read(self.state, input, last, &mut self.cluster) else {
            return Ok(None);
        };
        let len = self.cluster.len;
        if self.cluster.items.len() > 1 || !state.halves.is_empty() {
            let looks_ahead =
                self.cluster.base == Base::Letter && halves::looks_ahead(&self.cluster.items);
            self.order_marks();
            if looks_ahead
                && self
                    .reader
                    .peek(state, &input[len..], last, &mut self.spare)
                    .is_none()
            {
                return Ok(None);
            }
            if !self.cluster.items.is_empty() {
                state.halves.settle(&mut self.cluster.items);
            }
            if looks_ahead {
                self.pair_halves(&mut state);
            }
        }
        if !self.cluster.problems.is_empty() {
            self.cluster
                .report(offset, self.written, self.options.strict, report)?;
        }
        normalize::normalize(&mut self.cluster.items, self.options.normalize);
        let before = out.len();
        self.cluster
            .items
            .iter()
            .for_each(|item| Packed::utf8(item.ch).append_to(out));
        let start = Anchor {
            input: offset,
            output: self.written,
        };
        self.written += (out.len() - before) as u64;
        if let Some(anchors) = &mut self.anchors {
            // An escape writes nothing, so only an anchor before it keeps it out of the letter before.
            anchors.extend([
                start,
                Anchor {
                    input: offset + len as u64,
                    output: self.written,
                },
            ]);
        }
        if let (Codec::Bytes(tables), 1.., text @ ..=8) =
            (self.reader.codec, self.cluster.leading, out.len() - before)
            && (self.state.shifts, self.state.halves.is_empty()) == (Shifts::DEFAULT, true)
            && let Some((key, _)) = quick::stack(tables, input).filter(|stack| stack.1 == len)
        {
            self.stacks
                .insert(key, Packed::of(&out[before..before + text]));
        }
        self.state = state;
        Ok(Some(len))
    }

    /// Puts stored marks into Unicode's order, and spells the tremas.
    fn order_marks(&mut self) {
        let (trema, Options { mark_order, .. }) =
            (self.charset.trema_under(&self.options), self.options);
        let Cluster { items, leading, .. } = &mut self.cluster;
        let Some(base) = items.first().map(|item| item.ch) else {
            return;
        };
        if self.charset.is_unicode()
            && trema.is_some()
            && items.iter().any(|item| item.ch == JOINER)
        {
            normalize::decompose(items, 1);
            normalize::fold_tremas(items);
        }
        let marked = items.iter().any(|item| item.trema)
            && (trema == Some(Trema::Always)
                || trema == Some(Trema::Needed) && normalize::takes_umlaut(base));
        if !marked {
            items.iter_mut().for_each(|item| item.trema = false);
        }
        let order = self.charset.mark_order_under(&self.options);
        if *leading > 1 {
            let stored = 1..=*leading;
            let reverse = |items: &mut [Item]| {
                normalize::reverse_above(&mut items[stored.clone()], |item| item.class)
            };
            if order == MarkOrder::TopDown && normalize::stacks_marks(base) {
                reverse(items);
            }
            let scratch = &mut self.spare.items;
            let mut is_one_letter = |items: &[Item]| {
                items.clone_into(scratch);
                normalize::normalize(scratch, Normalize::Nfc);
                scratch.len() == 1
            };
            let stacked = items[stored.clone()]
                .iter()
                .filter(|item| item.class == ABOVE)
                .count()
                > 1;
            if mark_order == MarkOrder::Auto && stacked && !is_one_letter(items) {
                reverse(items);
                if !is_one_letter(items) {
                    reverse(items);
                }
            }
            // The joiner would keep the marks after it from their letter.
            if marked && mark_order != MarkOrder::AsStored {
                normalize::reorder(items);
            }
        }
        if marked {
            normalize::unfold_tremas(items);
        }
    }

    fn pair_halves(&mut self, state: &mut State) {
        let (items, next) = (&mut self.cluster.items, &self.spare);
        if TILDE.ends_on(next)
            && let Some(item) = items.iter_mut().find(|item| item.shared_half)
        {
            item.ch = TILDE.left;
        }
        match self.charset.double_marks_under(&self.options) {
            Some(DoubleMarks::Joined) => state.halves.join(items, next),
            Some(DoubleMarks::Halves) if self.charset.is_unicode() => {
                // A half has another class than the joined mark, so its place must not depend on the input's form.
                normalize::reorder(items);
                state.halves.split(items, next);
            }
            _ => {}
        }
    }
}
