//! The first half of the general path: reads one cluster of UTF-8, and finds its glyphs.
//!
//! The cluster is first brought into the form in which the target's codes are looked up: decomposed,
//! with each trema as one item, and with marks over two letters split into halves.

use alloc::{string::String, vec::Vec};

use super::{
    letter::sort_few,
    repertoire::{Context, Glyph, GlyphCode, Repertoire},
};
use crate::{
    Action, DoubleMarks, NonSortSigns, Normalize, OnInvalid, OnUnmappable, Problem, ProblemKind,
    charset::Codec,
    engine::cluster::{
        Base, Cluster, Item, NO_BASE, Reader, State,
        halves::{self, LIGATURE, Pending, TILDE},
        normalize::{self, JOINER},
        syntax::{Reference, Search},
    },
    scan::Follows,
};

/// Turns clusters into glyphs, one at a time. It keeps its buffers from one to the next.
#[derive(Clone)]
pub(super) struct Speller {
    repertoire: Repertoire,
    reader: Reader,
    reader_state: State,
    /// The cluster that was spelled last, with its problems.
    cluster: Cluster,
    /// The cluster after it. Only filled in where [`Lookahead`] asks for it.
    next: Cluster,
    scratch: Vec<Item>,
    /// The glyphs of `cluster`, in the order of storage.
    glyphs: Vec<Glyph>,
}

/// What spelling one cluster came to, besides its glyphs.
#[derive(Clone, Copy)]
pub(super) struct Spelled {
    /// How many bytes of input the cluster took.
    pub len: usize,
    /// Whether other text after the cluster could have given other glyphs.
    pub depends_on_next: bool,
    pub has_problems: bool,
}

/// The reasons for which a cluster's glyphs depend on the next cluster.
#[derive(Clone, Copy)]
struct Lookahead {
    /// It is marks on U+00A0. That is how a decoder gives stored marks that had no letter, as in
    /// ANSEL's `E2 0A`. If no letter follows here either, they are written bare again.
    may_be_bare_marks: bool,
    /// It has a mark over two letters, and the target writes those as halves.
    has_double_mark: bool,
}

impl Lookahead {
    fn is_needed(self) -> bool {
        self.may_be_bare_marks || self.has_double_mark
    }
}

impl Speller {
    #[inline]
    pub fn new(repertoire: Repertoire) -> Self {
        // The text is well-formed, so only a letter with too many marks can be invalid.
        let on_invalid = match repertoire.options.on_unmappable {
            Some(OnUnmappable::Stop) => OnInvalid::Stop,
            Some(OnUnmappable::Skip) => OnInvalid::Skip,
            _ => OnInvalid::Replace,
        };
        let mut reader = Reader {
            on_invalid,
            notes_unicode: false,
            ..Reader::new(Codec::Utf8, &repertoire.options)
        };
        reader.read_named_signs_for(repertoire.charset, &repertoire.options);
        Self {
            repertoire,
            reader,
            reader_state: reader.start(),
            cluster: Cluster::default(),
            next: Cluster::default(),
            scratch: Vec::new(),
            glyphs: Vec::new(),
        }
    }

    /// Forgets the text so far.
    #[inline]
    pub fn reset(&mut self) {
        self.reader_state = self.reader.start();
    }

    /// Whether the last cluster began a mark over two letters, which the next must finish.
    #[inline]
    pub fn has_pending_halves(&self) -> bool {
        !self.reader_state.halves.is_empty()
    }

    /// The named non-sort signs that it looks for, if any.
    #[inline]
    pub fn named_signs(&self) -> Option<&NonSortSigns> {
        self.reader.named_signs.as_ref()
    }

    /// The glyphs of the cluster that was spelled last.
    #[inline]
    pub fn glyphs(&self) -> &[Glyph] {
        &self.glyphs
    }

    /// Spells the cluster that `input` starts with. `None` asks for more input.
    #[inline(never)]
    pub fn spell_cluster(
        &mut self,
        input: &[u8],
        follows: Follows,
        context: Context,
    ) -> Option<Spelled> {
        let mut state = self
            .reader
            .read(self.reader_state, input, follows, &mut self.cluster)?;
        let lookahead = self.lookahead(&state);
        if lookahead.is_needed() {
            let rest = &input[self.cluster.len..];
            self.reader.peek(state, rest, follows, &mut self.next)?;
        }
        let opener = input.first().filter(|byte| matches!(byte, b'&' | b'{'));
        let looks_like_reference = opener.is_some()
            && state.halves.is_empty()
            && self.repertoire.reads_references()
            && match Reference::parse(input, follows) {
                Search::Found(_) => true,
                Search::Absent => false,
                Search::NeedsInput => return None,
            };

        self.glyphs.clear();
        if let Some(&opener) = opener
            && looks_like_reference
        {
            // The text `&#x41;` must not read back as `A`, so its `&` is written as a reference.
            // The same goes for `{u0041}`, since MARC-8 with such a code is taken for Sierra's.
            self.glyphs
                .push(Glyph::new(opener.into(), GlyphCode::Reference));
        } else if !self.cluster.items.is_empty() || !self.cluster.problems.is_empty() {
            let base = self.cluster.base;
            self.prepare_cluster(input, &mut state, lookahead);
            if lookahead.may_be_bare_marks && self.no_letter_follows(context) {
                self.spell_bare_marks(base, context);
            } else {
                self.spell_items(base, context);
            }
            self.collect_notes();
        }
        self.reader_state = state;
        Some(Spelled {
            len: self.cluster.len,
            depends_on_next: lookahead.is_needed() || opener.is_some(),
            has_problems: !self.cluster.problems.is_empty(),
        })
    }

    #[inline]
    fn lookahead(&self, state: &State) -> Lookahead {
        let items = &self.cluster.items;
        let has_marks = items.len() > 1 || !state.halves.is_empty();
        Lookahead {
            may_be_bare_marks: has_marks && items.first().is_some_and(|base| base.ch == NO_BASE),
            has_double_mark: halves::looks_ahead(items)
                && self.repertoire.has_leading_mark(LIGATURE.left),
        }
    }

    /// Rewrites the cluster's characters to those whose codes are to be looked up.
    #[inline]
    fn prepare_cluster(&mut self, input: &[u8], state: &mut State, lookahead: Lookahead) {
        decompose(&self.repertoire, &mut self.cluster.items, &mut self.scratch);
        self.replace_if_too_many_marks(input);
        let cluster = &mut self.cluster;
        state.halves.settle(&mut cluster.items);
        if lookahead.has_double_mark {
            split_double_marks(&self.repertoire, cluster, &self.next, &mut state.halves);
        }
        self.repertoire
            .apply_source_rules(&mut cluster.items, &mut cluster.problems);
    }

    /// Decomposing can take a cluster over the limit of marks. The reader replaces such a cluster
    /// by U+FFFD, for which the target has its own replacement.
    #[inline]
    fn replace_if_too_many_marks(&mut self, input: &[u8]) {
        if self.cluster.is_overlong() {
            self.reader.refuse(input, &mut self.cluster);
        }
        if let [problem] = &mut self.cluster.problems[..]
            && problem.kind == ProblemKind::TooManyMarks
            && let [base] = &mut self.cluster.items[..]
        {
            base.ch = self.repertoire.charset.replacement;
            problem.replacement = Some(String::from(base.ch).into());
        }
    }

    /// Whether a control or the end comes next, so that no letter could take stored marks.
    fn no_letter_follows(&self, context: Context) -> bool {
        if self.next.len == 0 {
            return true;
        }
        if self.next.base != Base::Control {
            return false;
        }
        // It must still be a control in the target, and not a reference or a replacement.
        let Some(control) = self.repertoire.find(self.next.items[0].ch, context) else {
            return false;
        };
        match (self.repertoire.charset.codec, control.code) {
            (Codec::Bytes(tables), GlyphCode::Byte(byte)) => tables.cell(byte).is_control(),
            (_, code) => matches!(code, GlyphCode::Bytes(_)),
        }
    }

    /// Spells marks on U+00A0 without that base, if the target stores them before their letter.
    fn spell_bare_marks(&mut self, base: Base, context: Context) {
        let marks = self.cluster.items.get(1..).unwrap_or_default();
        let has_all_marks =
            self.repertoire
                .spell(marks, context, &mut self.scratch, &mut self.glyphs);
        // Leading marks were given a space as their base, which is taken off here.
        let are_bare = has_all_marks && self.glyphs.pop().is_some_and(|glyph| glyph.ch == ' ');
        if !are_bare {
            self.glyphs.clear();
            self.spell_items(base, context);
        }
        // Where the target has U+00A0, marks that needed a substitute were put on that.
        if let [.., mark, carrier] = &self.glyphs[..]
            && mark.is_leading_mark()
            && carrier.ch == NO_BASE
        {
            self.glyphs.pop();
        }
    }

    /// Spells the cluster's characters. `base` is the kind of base that it was read with.
    #[inline]
    fn spell_items(&mut self, base: Base, context: Context) {
        let Cluster {
            items, problems, ..
        } = &mut self.cluster;
        let first = items.first().map(|item| item.ch);
        if !self
            .repertoire
            .spell(items, context, &mut self.scratch, &mut self.glyphs)
        {
            self.glyphs.clear();
            self.repertoire
                .spell_unmappable(items, context, &mut self.glyphs, problems);
        }
        if base == Base::Absent
            && let Some(mark) = first
            && self.glyphs.iter().any(Glyph::is_leading_mark)
        {
            problems.push(mark_without_base(mark, self.reader.on_invalid));
        }
    }

    /// Adds the notes of the glyphs to the cluster's problems.
    #[inline]
    fn collect_notes(&mut self) {
        for glyph in &self.glyphs {
            if let Some(kind) = glyph.note {
                let mut note = Problem::note(kind, 0).with_character(glyph.ch);
                if kind == ProblemKind::Superset
                    && let Some(subset) = self.repertoire.charset.subset
                {
                    note = note.with_detail(subset.detail);
                }
                self.cluster.problems.push(note);
            }
        }
    }

    /// Hands the last cluster's problems to `report`, or returns the one that stops the stream.
    /// `text` is that cluster's input, which starts at `offset` in the stream.
    #[cold]
    pub fn report_problems(
        &mut self,
        text: &[u8],
        offset: u64,
        report: &mut dyn FnMut(Problem),
    ) -> Result<(), Problem> {
        let text = str::from_utf8(text).unwrap_or_default();
        for problem in &mut self.cluster.problems {
            locate(problem, text);
        }
        sort_few(&mut self.cluster.problems, |problem| problem.offset);

        // When encoding, the input is the Unicode text, so a problem's two offsets are the same.
        let with_text_offset = |problem: Problem| Problem {
            text_offset: problem.offset,
            ..problem
        };
        let strict = self.repertoire.options.strict;
        let mut report = |problem| report(with_text_offset(problem));
        let result = self.cluster.report(offset, 0, strict, &mut report);
        result.map_err(with_text_offset)
    }

    /// Sets whether the first loss stops the stream.
    #[cfg(feature = "std")]
    pub fn set_strict(&mut self, strict: bool) {
        self.repertoire.options.strict = strict;
    }
}

/// The loss of a mark that had no base, and was given a space so that it takes no other letter.
fn mark_without_base(mark: char, on_invalid: OnInvalid) -> Problem {
    let action = match on_invalid {
        OnInvalid::Stop => Action::Stopped,
        _ => Action::Substituted,
    };
    Problem::new(ProblemKind::MarkWithoutBase, action, 0)
        .with_character(mark)
        .with_replacement(String::from_iter([' ', mark]))
}

/// Points a problem at its character in the cluster's text. If the text has that character in
/// another normal form, it points at the whole cluster.
fn locate(problem: &mut Problem, text: &str) {
    if let Some(ch) = problem.character
        && let Some(index) = text.find(ch)
    {
        problem.offset = index as u64;
        problem.len = ch.len_utf8() as u32;
    } else {
        problem.offset = 0;
        problem.len = text.len() as u32;
    }
}

/// Decomposes a cluster and puts its marks into canonical order, as far as the options allow.
/// `scratch` saves an allocation.
#[inline]
pub(super) fn decompose(repertoire: &Repertoire, items: &mut Vec<Item>, scratch: &mut Vec<Item>) {
    if repertoire.options.normalize != Normalize::None {
        normalize::decompose(items, 0);
        recognize_tremas(repertoire, items);
        normalize::reorder(items);
        return;
    }
    if repertoire.charset.codec.has_protypes() {
        decompose_for_protypes(repertoire, items, scratch);
    } else {
        // Without normalization, a code such as the Greek question mark keeps its own identity.
        let keeps_base = items
            .first()
            .is_some_and(|base| takes_as_is(repertoire, base.ch));
        normalize::decompose(items, usize::from(keeps_base));
    }
    recognize_tremas(repertoire, items);
}

/// Decomposes only the characters whose parts have protypes. The others stay as they came.
fn decompose_for_protypes(repertoire: &Repertoire, items: &mut Vec<Item>, scratch: &mut Vec<Item>) {
    scratch.clone_from(items);
    items.clear();
    for &item in scratch.iter() {
        let index = items.len();
        items.push(item);
        if !takes_as_is(repertoire, item.ch) && repertoire.can_spell(item, Context::default()) {
            normalize::decompose(items, index);
        }
    }
}

/// Whether `ch` needs no decomposing. A list of protypes takes any character: what it does not
/// name is written as UTF-8.
fn takes_as_is(repertoire: &Repertoire, ch: char) -> bool {
    matches!(repertoire.charset.codec, Codec::Listed(_)) || repertoire.has(ch)
}

/// Turns U+034F U+0308 into one trema, unless the target can write U+034F itself. If the target
/// has no code for a trema, that is an ordinary diaeresis.
#[inline]
fn recognize_tremas(repertoire: &Repertoire, items: &mut Vec<Item>) {
    let has_joiner = items.iter().any(|item| item.ch == JOINER);
    if !has_joiner || takes_as_is(repertoire, JOINER) {
        return;
    }
    normalize::fold_tremas(items);
    if repertoire.charset.trema_code().is_none() {
        for item in items {
            item.trema = false;
        }
    }
}

/// Splits each mark over two letters, such as U+0361 in `t͡s`, into a left half on this cluster and
/// a right half that `pending` passes on to `next`.
fn split_double_marks(
    repertoire: &Repertoire,
    cluster: &mut Cluster,
    next: &Cluster,
    pending: &mut Pending,
) {
    let charset = repertoire.charset;
    if charset.shares_left_half()
        && let Some(half) = left_half_that_reads_back_changed(&cluster.items, next)
    {
        cluster.problems.push(alternative(half));
    }
    if is_written_on_a_letter(repertoire, cluster) {
        // Halves that will be read back joined are written as the joined mark would be.
        if charset.double_marks_under(&repertoire.options) == Some(DoubleMarks::Joined) {
            pending.join(&mut cluster.items, next);
        }
        pending.split(&mut cluster.items, next);
    }
    // A mark that is still joined lacks one of its two letters, and becomes a left half alone.
    for item in &mut cluster.items {
        if let Some(left) = halves::left_of(item.ch) {
            cluster.problems.push(alternative(item.ch));
            *item = Item::new(left);
        }
    }
}

/// Where one code is the left half of both the ligature and the double tilde, it reads back as the
/// tilde's only if the next letter has the tilde's right half. Finds a half that this changes.
fn left_half_that_reads_back_changed(items: &[Item], next: &Cluster) -> Option<char> {
    let has = |ch: char| items.iter().any(|item| item.ch == ch);
    let reads_as_tilde = TILDE.ends_on(next);
    if has(TILDE.left) {
        (!reads_as_tilde).then_some(TILDE.left)
    } else {
        (reads_as_tilde && has(LIGATURE.left)).then_some(LIGATURE.left)
    }
}

/// A leading mark with no base counts too: it gets a space, which reads back as its letter.
fn is_written_on_a_letter(repertoire: &Repertoire, cluster: &Cluster) -> bool {
    let first = cluster.items.first();
    cluster.base == Base::Letter || first.is_some_and(|item| repertoire.has_leading_mark(item.ch))
}

/// The note that `ch` is written with a code that reads back as another character.
fn alternative(ch: char) -> Problem {
    Problem::note(ProblemKind::Alternative, 0).with_character(ch)
}
