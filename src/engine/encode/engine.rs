//! Converts a slice of UTF-8 to a charset: the fast path as far as it goes, one cluster, and so on.

use alloc::{string::String, vec::Vec};

use super::{
    pen::{Code, Pen},
    quick::{self, Steps},
    repertoire::{Glyph, Place, Repertoire},
};
use crate::{
    Action, DoubleMarks, Normalize, OnInvalid, OnUnmappable, Problem, ProblemKind,
    charset::Codec,
    engine::cache::Cache,
    engine::cluster::{
        Base, Cluster, Item, NO_BASE, Reader, State,
        halves::{self, LIGATURE, TILDE},
        normalize::{self, JOINER},
        syntax::Reference,
    },
    problem::reference,
    scan::{Backend, HoldBack, Packed, ScanSettings},
};

#[derive(Clone)]
pub(super) struct Engine {
    pub repertoire: Repertoire,
    pub backend: Backend,
    pub pen: Pen,
    steps: Steps,
    reader: Reader,
    state: State,
    cluster: Cluster,
    next: Cluster,
    scratch: Vec<Item>,
    glyphs: Vec<Glyph>,
    /// What the general path made of letters whose spelling depends on nothing around them.
    letters: Cache<Packed, 1024>,
}

impl Engine {
    pub fn new(repertoire: Repertoire) -> Self {
        // The text is well-formed, so only a letter with too many marks can be invalid.
        let on_invalid = match repertoire.options.on_unmappable {
            Some(OnUnmappable::Stop) => OnInvalid::Stop,
            Some(OnUnmappable::Skip) => OnInvalid::Skip,
            _ => OnInvalid::Replace,
        };
        let reader = Reader {
            on_invalid,
            notes_unicode: false,
            ..Reader::new(Codec::Utf8, &repertoire.options)
        };
        let (cluster, next, scratch, glyphs) = Default::default();
        let (pen, steps) = (Pen::new(repertoire.charset.codec), Steps::new(repertoire));
        Self {
            repertoire,
            backend: Backend::best(),
            pen,
            steps,
            reader,
            state: reader.start(),
            cluster,
            next,
            scratch,
            glyphs,
            letters: Cache::new(),
        }
    }

    /// Forgets the text so far, but not which sets it used.
    pub fn reset(&mut self) {
        self.state = self.reader.start();
        (self.pen.reference, self.pen.url) = Default::default();
    }

    /// Returns how much of `input` it settled.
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
                let (plain, hold_back) = (
                    self.repertoire.charset.write_plain,
                    HoldBack::new(true, last),
                );
                let run = ScanSettings {
                    plain,
                    stepper: &self.steps,
                    state: &mut self.pen,
                    hold_back,
                    anchors: None,
                };
                at += self.backend.run(run, &input[at..], out);
            }
            let (start, mut letter) = (at, None);
            while at < input.len() && self.is_at_rest() {
                letter = quick::letter(&input[at..], last);
                let Some((bytes, len)) =
                    letter.and_then(|(key, len)| Some((self.letters.get(key)?, len)))
                else {
                    break;
                };
                bytes.append_to(out);
                at += len;
                // A letter without a mark is the fast path's again.
                if input.get(at..at + 2).is_some_and(<[u8]>::is_ascii) {
                    break;
                }
            }
            if at > start || at == input.len() {
                continue;
            }
            let Some(looked_ahead) = self.spell_cluster(&input[at..], last) else {
                break;
            };
            let (before, stands_alone) =
                (out.len(), !looked_ahead && self.cluster.problems.is_empty());
            if !self.cluster.problems.is_empty() {
                self.report(
                    &input[at..at + self.cluster.len],
                    offset + at as u64,
                    report,
                )?;
            }
            let used = core::mem::take(&mut self.pen.used);
            self.write_glyphs(out);
            if let Some((key, _)) =
                letter.filter(|letter| letter.1 == self.cluster.len && out.len() - before <= 8)
                && stands_alone
                && self.pen.used == 0
                && self.is_at_rest()
            {
                self.letters.insert(key, Packed::of(&out[before..]));
            }
            self.pen.used |= used;
            at += self.cluster.len;
        }
        Ok(at)
    }

    /// Whether nothing that came before bears on how the next letter is written.
    #[inline]
    fn is_at_rest(&self) -> bool {
        let tables = self.repertoire.charset.codec.tables();
        tables.is_some()
            && self.pen.is_in_default_state(tables)
            && self.state.halves.is_empty()
            && !self.backend.is_off()
    }

    /// The general path: reads one cluster, leaves its glyphs, and says whether they depend on
    /// what follows. `None` asks for more input.
    #[inline(never)]
    fn spell_cluster(&mut self, input: &[u8], last: bool) -> Option<bool> {
        let mut state = self
            .reader
            .read(self.state, input, last, &mut self.cluster)?;
        let (len, base) = (self.cluster.len, self.cluster.base);
        let has_marks = self.cluster.items.len() > 1 || !state.halves.is_empty();
        let may_be_bare =
            has_marks && matches!(self.cluster.items[..], [Item { ch: NO_BASE, .. }, ..]);
        let has_halves = halves::looks_ahead(&self.cluster.items) && self.leads(LIGATURE.left);
        if may_be_bare || has_halves {
            self.reader
                .peek(state, &input[len..], last, &mut self.next)?;
        }
        let looks_like_reference = input.first() == Some(&b'&')
            && state.halves.is_empty()
            && self.repertoire.reads_references()
            && Reference::parse(input, last)?.is_some();
        self.glyphs.clear();
        if looks_like_reference {
            self.glyphs.push(Glyph::new('&', Code::Reference));
        } else if !self.cluster.items.is_empty() || !self.cluster.problems.is_empty() {
            self.decompose(input);
            state.halves.settle(&mut self.cluster.items);
            if has_halves {
                self.split_doubles(&mut state);
            }
            self.repertoire
                .force_substitutes(&mut self.cluster.items, &mut self.cluster.problems);
            let is_bare = may_be_bare && self.ends_here();
            if !(is_bare && self.spell_bare_marks()) {
                self.spell(base);
            }
            // Where the target has U+00A0, marks that needed a substitute were put on that.
            if is_bare
                && let [.., Glyph { leads: Some(_), .. }, Glyph { ch: NO_BASE, .. }] =
                    self.glyphs[..]
            {
                self.glyphs.pop();
            }
            let notes = self
                .glyphs
                .iter()
                .filter_map(|glyph| Some(Problem::note(glyph.note?, 0).with_character(glyph.ch)));
            self.cluster.problems.extend(notes);
        }
        self.state = state;
        Some(may_be_bare || has_halves || input.first() == Some(&b'&'))
    }

    /// Whether the target has this mark, and stores it before its letter.
    fn leads(&self, mark: char) -> bool {
        self.repertoire
            .find(mark, Place::default())
            .is_some_and(|glyph| glyph.leads.is_some())
    }

    fn decompose(&mut self, input: &[u8]) {
        let (repertoire, items) = (&self.repertoire, &mut self.cluster.items);
        let keeps_order = repertoire.options.normalize == Normalize::None;
        let has = |ch: char| {
            matches!(repertoire.charset.codec, Codec::Listed(_))
                || repertoire.find(ch, Place::default()).is_some()
        };
        if keeps_order && repertoire.charset.codec.is_text() {
            // What gets no protype stays as it came.
            self.scratch.clone_from(items);
            items.clear();
            for &item in &self.scratch {
                items.push(item);
                let is_kept = has(item.ch) || !repertoire.can_spell(item, Place::default());
                let kept = items.len() - usize::from(!is_kept);
                normalize::decompose(items, kept);
            }
        } else {
            // Without normalization, a code such as the Greek question mark keeps its own identity.
            let keeps_base = keeps_order && items.first().is_some_and(|item| has(item.ch));
            normalize::decompose(items, keeps_base.into());
        }
        if items.iter().any(|item| item.ch == JOINER) && !has(JOINER) {
            normalize::fold_tremas(items);
            if repertoire.charset.trema_code().is_none() {
                items.iter_mut().for_each(|item| item.trema = false);
            }
        }
        if !keeps_order {
            normalize::reorder(items);
        }
        if self.cluster.is_overlong() {
            self.reader.refuse(input, &mut self.cluster);
        }
        if let [
            problem @ Problem {
                kind: ProblemKind::TooManyMarks,
                ..
            },
        ] = &mut self.cluster.problems[..]
            && let [base] = &mut self.cluster.items[..]
        {
            base.ch = repertoire.charset.replacement;
            problem.replacement = Some(String::from(base.ch).into());
        }
    }

    fn split_doubles(&mut self, state: &mut State) {
        // A mark with no base gets a space, which reads back as its letter.
        let has_letter = self.cluster.base == Base::Letter
            || self
                .cluster
                .items
                .first()
                .is_some_and(|item| self.leads(item.ch));
        let (
            Repertoire {
                charset, options, ..
            },
            Cluster {
                items, problems, ..
            },
        ) = (self.repertoire, &mut self.cluster);
        let mut note =
            |ch: char| problems.push(Problem::note(ProblemKind::Alternative, 0).with_character(ch));
        // Where one code is both left halves, the next letter decides how it reads back.
        if charset.shares_left_half() {
            let has = |ch: char| items.iter().any(|item| item.ch == ch);
            match (
                has(LIGATURE.left),
                has(TILDE.left),
                TILDE.ends_on(&self.next),
            ) {
                (_, true, false) => note(TILDE.left),
                (true, false, true) => note(LIGATURE.left),
                _ => {}
            }
        }
        if has_letter {
            // Halves that will be read back joined are written as the joined mark would be.
            if charset.double_marks_under(&options) == Some(DoubleMarks::Joined) {
                state.halves.join(items, &self.next);
            }
            state.halves.split(items, &self.next);
        }
        for item in items {
            if let Some(left) = halves::left_of(item.ch) {
                note(item.ch);
                *item = Item::new(left);
            }
        }
    }

    /// Whether a control or the end comes next, so that no letter could take stored marks.
    fn ends_here(&self) -> bool {
        let place = Place::from(&self.pen);
        let is_stored_control = |ch: char| {
            let code = self.repertoire.find(ch, place).map(|glyph| glyph.code);
            match (self.repertoire.charset.codec, code) {
                (Codec::Bytes(tables), Some(Code::Byte(byte))) => tables.cell(byte).is_control(),
                _ => matches!(code, Some(Code::Bytes(_))),
            }
        };
        self.next.len == 0
            || self.next.base == Base::Control && is_stored_control(self.next.items[0].ch)
    }

    /// Marks on U+00A0 in such a place were read from bare marks, and go back to that.
    fn spell_bare_marks(&mut self) -> bool {
        let (place, marks) = (
            Place::from(&self.pen),
            self.cluster.items.get(1..).unwrap_or_default(),
        );
        let bare = self
            .repertoire
            .spell(marks, place, &mut self.scratch, &mut self.glyphs)
            && self.glyphs.pop().is_some_and(|space| space.ch == ' ');
        if !bare {
            self.glyphs.clear();
        }
        bare
    }

    fn spell(&mut self, base: Base) {
        let (
            place,
            Cluster {
                items, problems, ..
            },
        ) = (Place::from(&self.pen), &mut self.cluster);
        let first = items.first().map(|item| item.ch);
        if !self
            .repertoire
            .spell(items, place, &mut self.scratch, &mut self.glyphs)
        {
            self.glyphs.clear();
            self.repertoire
                .mend(items, place, &mut self.glyphs, problems);
        }
        if let Some(mark) = first.filter(|_| {
            base == Base::Absent && self.glyphs.iter().any(|glyph| glyph.leads.is_some())
        }) {
            let action = if self.reader.on_invalid == OnInvalid::Stop {
                Action::Stopped
            } else {
                Action::Substituted
            };
            let problem =
                Problem::new(ProblemKind::MarkWithoutBase, action, 0).with_character(mark);
            problems.push(problem.with_replacement(String::from_iter([' ', mark])));
        }
    }

    /// Places each problem at its character, or else at the cluster that was composed to it.
    #[cold]
    fn report(
        &mut self,
        text: &[u8],
        offset: u64,
        report: &mut dyn FnMut(Problem),
    ) -> Result<(), Problem> {
        let text = str::from_utf8(text).unwrap_or_default();
        for problem in &mut self.cluster.problems {
            let found = problem
                .character
                .and_then(|ch| Some((text.find(ch)?, ch.len_utf8())));
            let (at, len) = found.unwrap_or((0, text.len()));
            (problem.offset, problem.len) = (at as u64, len as u32);
        }
        self.cluster.problems.sort_by_key(|problem| problem.offset);
        let placed = |problem: Problem| Problem {
            text_offset: problem.offset,
            ..problem
        };
        self.cluster
            .report(offset, 0, self.repertoire.options.strict, &mut |problem| {
                report(placed(problem))
            })
            .map_err(placed)
    }

    fn write_glyphs(&mut self, out: &mut Vec<u8>) {
        let codec = self.repertoire.charset.codec;
        for index in 0..self.glyphs.len() {
            // Other programs expect the escape for a letter before its marks, not between them and it.
            if let [
                Glyph {
                    leads: Some(_),
                    code: Code::Byte(_),
                    ..
                },
                rest @ ..,
            ] = &self.glyphs[index..]
                && (index == 0 || self.glyphs[index - 1].leads.is_none())
                && let Some(base) = rest.iter().find(|glyph| glyph.leads.is_none())
                && codec.tables().is_some_and(|tables| !tables.seven_bit)
            {
                self.pen.prepare(codec, base.code).append_to(out);
            }
            self.write_glyph(self.glyphs[index], out);
        }
    }

    fn write_glyph(&mut self, Glyph { ch, code, .. }: Glyph, out: &mut Vec<u8>) {
        let (codec, before) = (self.repertoire.charset.codec, self.pen);
        let bytes = self.pen.write(codec, ch, code);
        // Text can come to look like a reference only on its way out: where something between
        // its parts was skipped or substituted. Its `;` is then written as a reference.
        let completes_reference =
            (bytes.len, bytes.bits) == (1, b';'.into()) && before.reference.character().is_some();
        if completes_reference || matches!(code, Code::Reference) {
            self.pen = before;
            for glyph in reference(ch)
                .chars()
                .filter_map(|ch| self.repertoire.find(ch, Place::default()))
            {
                self.pen.write(codec, glyph.ch, glyph.code).append_to(out);
            }
            self.pen.reference = Reference::default();
        } else {
            bytes.append_to(out);
            if self.repertoire.reads_references() {
                let written = &out[out.len() - bytes.len..];
                let is_wide = matches!(code, Code::InSet(_, 0x100..));
                self.pen.reference = if is_wide {
                    Reference::default()
                } else {
                    written
                        .iter()
                        .fold(before.reference, |seen, &byte| seen.after(byte))
                };
            }
        }
    }
}
