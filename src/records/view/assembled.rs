//! A record that was put together from markup, in the form that ISO 2709 gives its fields.
//!
//! `<subfield code="a">R&amp;D</subfield>` becomes `1F a R & D`. Each value has a *slot*, which
//! says where the file has it, so that it can be replaced there and a problem traced to it.

use alloc::{borrow::Cow, format, string::String, vec::Vec};
use core::ops::Range;

use super::{
    leader,
    record::{FIELD_END, Family, Field, LEADER_LEN, RECORD_END, Record, SUBFIELD, TAG_LEN, Tag},
};
use crate::{
    Action, Problem, ProblemKind,
    engine::hooks::{Follows, utf8},
};

/// For a record that has none.
const BLANK_LEADER: &[u8; LEADER_LEN] = b"00000     2200000   4500";

/// The same for MAB2, whose status and type stand at 5 and 23.
const BLANK_MAB2_LEADER: &[u8; LEADER_LEN] = b"00000 M2.01200024       ";

/// The most indicators, codes and texts in one record. It keeps memory flat.
const MAX_SLOTS: usize = 250_000;

/// Why a record cannot be read.
pub(crate) type Reason = Cow<'static, str>;

/// What a value is. A syntax may write each kind in another way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Leader,
    Indicator,
    Code,
    /// A subfield code of ASCII that has several characters, or none.
    LongCode,
    /// The data of a control field.
    Control,
    Text,
    /// Text in a section that has no escapes: XML's CDATA.
    Verbatim,
}

impl Kind {
    #[inline]
    pub fn is_code(self) -> bool {
        matches!(self, Self::Code | Self::LongCode)
    }
}

/// What the file has for a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stored {
    Sound,
    /// It must be written anew, even if the value stays the same.
    Unsound,
    /// It stays as it is, since there is no place for a new value: the file lacks it, or has a
    /// number or `null` for it.
    Fixed,
}

#[derive(Clone, Copy)]
pub(crate) struct Slot {
    pub kind: Kind,
    pub state: Stored,
    /// Both are short forms of a range, since a record may have very many.
    read: [u32; 2],
    stored: [u32; 2],
}

impl Slot {
    /// Where the value stands in the assembled bytes.
    pub fn read(&self) -> Range<usize> {
        self.read[0] as usize..self.read[1] as usize
    }

    /// Where it stands in the record as the file has it.
    pub fn stored(&self) -> Range<usize> {
        self.stored[0] as usize..self.stored[1] as usize
    }
}

/// What belongs to a field besides its data.
pub(crate) struct Extent {
    /// Its markup in the file, with the line end, white space or comma before it.
    pub stored: Range<usize>,
    pub slots: Range<usize>,
}

/// A problem of a record's syntax, and the field that it is in.
#[derive(Clone)]
pub(crate) struct FieldProblem {
    pub problem: Problem,
    pub tag: Option<Tag>,
    /// Whether it is no problem as long as the file keeps its markup.
    pub needs_markup: bool,
}

/// What escapes stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Escapes {
    /// Characters, as `&#xE9;` does. They are held as UTF-8.
    Unicode,
    /// Codes of MARC-8, as `{acute}` does.
    Marc8,
}

/// Bytes outside ASCII that come from escapes. Unlike the others, their charset is known.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Spelled {
    range: Range<u32>,
    pub escapes: Escapes,
}

impl Spelled {
    pub fn range(&self) -> Range<usize> {
        self.range.start as usize..self.range.end as usize
    }
}

/// What the markup says of a record as a whole: XML in its start tag, and PICA plain by its sign.
#[derive(Clone, Default)]
pub(crate) struct Attributes {
    pub format: Option<String>,
    pub record_type: Option<String>,
    pub id: Option<String>,
    /// The bytes of the `ƒ` that starts its subfields. Empty if it has no such sign.
    pub subfield_sign: &'static [u8],
}

#[derive(Default)]
pub(crate) struct Assembled {
    pub family: Family,
    /// They start with a leader, which is blank and means nothing in PICA+.
    pub bytes: Vec<u8>,
    pub fields: Vec<Field>,
    pub extents: Vec<Extent>,
    pub slots: Vec<Slot>,
    pub leader: Option<Slot>,
    pub attributes: Attributes,
    pub spelled: Vec<Spelled>,
    /// Where the file has comments and direction marks outside ASCII, in a syntax of lines.
    pub asides: Vec<Range<usize>>,
    /// Where each [`Kind::LongCode`] stands.
    long_codes: Vec<Range<usize>>,
    has_odd_tag: bool,
    pub problems: Vec<FieldProblem>,
    /// The first thing that was wrong with the markup, and cost nothing.
    pub damage: Option<Reason>,
    /// Whether it has markup that the reader has passed over, and cannot vouch for.
    pub has_unchecked_markup: bool,
    /// The field and the value that are being added.
    open_tag: Option<Tag>,
    field_start: usize,
    value_start: usize,
    is_value_unsound: bool,
    value_loss: Option<Problem>,
}

impl Assembled {
    pub fn new(family: Family) -> Self {
        Self {
            family,
            ..Self::default()
        }
    }

    pub fn start(&mut self) {
        self.bytes.clear();
        self.bytes.extend_from_slice(match self.family {
            Family::Mab2 => BLANK_MAB2_LEADER,
            Family::Marc | Family::Pica => BLANK_LEADER,
        });
        self.fields.clear();
        self.extents.clear();
        self.slots.clear();
        self.leader = None;
        self.spelled.clear();
        self.attributes = Attributes::default();
        self.asides.clear();
        self.long_codes.clear();
        self.has_odd_tag = false;
        self.problems.clear();
        self.damage = None;
        self.has_unchecked_markup = false;
        self.open_tag = None;
        self.value_loss = None;
        self.start_value();
    }

    pub fn view(&self) -> Record<'_> {
        Record {
            long_codes: &self.long_codes,
            family: self.family,
            ..Record::new(&self.bytes, &self.fields)
        }
    }

    /// Whether it has a tag or a code of another length than ISO 2709 has room for.
    pub fn has_odd_parts(&self) -> bool {
        self.has_odd_tag || !self.long_codes.is_empty()
    }

    /// Whether the syntaxes that count a tag's length have no room for this one.
    pub fn is_odd(&self, tag: Tag) -> bool {
        self.family != Family::Pica && tag.bytes().len() != TAG_LEN
    }

    /// An empty record that stands in the same markup, to which fields can be copied.
    pub fn without_fields(&self) -> Self {
        let mut copy = Self {
            bytes: self.view().leader().into(),
            leader: self.leader,
            attributes: self.attributes.clone(),
            asides: self.asides.clone(),
            has_unchecked_markup: self.has_unchecked_markup,
            ..Self::new(self.family)
        };
        copy.start_value();
        copy
    }

    /// The spelled bytes within a value.
    pub fn spelled_in(&self, slot: &Slot) -> &[Spelled] {
        let count_before = |at| self.spelled.partition_point(|one| one.range().start < at);
        &self.spelled[count_before(slot.read().start)..count_before(slot.read().end)]
    }

    /// Adds a value of another record as it is.
    pub fn copy_value(&mut self, other: &Self, slot: &Slot) -> Result<(), Reason> {
        if slot.kind.is_code() {
            self.start_subfield();
        }
        let mut done_to = slot.read().start;
        for spelled in other.spelled_in(slot) {
            self.push(&other.bytes[done_to..spelled.range().start]);
            self.push_spelled(&other.bytes[spelled.range()], spelled.escapes);
            done_to = spelled.range().end;
        }
        self.push(&other.bytes[done_to..slot.read().end]);
        self.end_value_like(slot)
    }

    /// Ends a value that takes the place of one of another record.
    pub fn end_value_like(&mut self, slot: &Slot) -> Result<(), Reason> {
        self.is_value_unsound |= slot.state == Stored::Unsound;
        match slot.state {
            Stored::Fixed => self.end_fixed_value(slot.kind, slot.stored()),
            _ => self.end_value(slot.kind, slot.stored()),
        }
    }

    /// The position in the file's record for one in the assembled bytes. Within a value that has
    /// escapes, it is that of the value.
    pub fn locate(&self, position: usize) -> usize {
        let before = self
            .slots
            .partition_point(|slot| slot.read().start <= position);
        let Some(slot) = self.slots[..before].last().or(self.leader.as_ref()) else {
            return 0;
        };
        let is_literal = slot.read().len() == slot.stored().len();
        let within = if is_literal {
            position - slot.read().start
        } else {
            0
        };
        slot.stored().start + within
    }

    pub fn start_field(&mut self, tag: Tag) {
        self.open_tag = Some(tag);
        self.field_start = self.bytes.len();
    }

    /// `stored` is the field's [`Extent`].
    #[inline]
    pub fn end_field(&mut self, stored: Range<usize>) -> Result<(), Reason> {
        self.check_size()?;
        self.fields.push(Field {
            tag: self.open_tag.take().unwrap_or_default(),
            start: self.field_start,
            end: self.bytes.len(),
        });
        let first_slot = self.extents.last().map_or(0, |extent| extent.slots.end);
        self.extents.push(Extent {
            stored,
            slots: first_slot..self.slots.len(),
        });
        self.bytes.push(FIELD_END);
        self.start_value();
        Ok(())
    }

    /// The next value is its code.
    #[inline]
    pub fn start_subfield(&mut self) {
        self.bytes.push(SUBFIELD);
        self.start_value();
    }

    #[inline]
    fn start_value(&mut self) {
        self.value_start = self.bytes.len();
        self.is_value_unsound = false;
    }

    /// Adds bytes to the value as the file has them.
    #[inline(always)]
    pub fn push(&mut self, bytes: &[u8]) {
        self.bytes.extend_from_slice(bytes);
    }

    /// Adds what an escape stands for.
    pub fn push_spelled(&mut self, bytes: &[u8], escapes: Escapes) {
        let start = self.bytes.len() as u32;
        self.push(bytes);
        let end = self.bytes.len() as u32;
        let is_within_value = start as usize > self.value_start;
        match self.spelled.last_mut() {
            _ if bytes.is_ascii() => {}
            Some(last) if is_within_value && last.range.end == start && last.escapes == escapes => {
                last.range.end = end;
            }
            _ => self.spelled.push(Spelled {
                range: start..end,
                escapes,
            }),
        }
    }

    pub fn push_character(&mut self, ch: char) {
        self.push_spelled(ch.encode_utf8(&mut [0; 4]).as_bytes(), Escapes::Unicode);
    }

    /// Has the value written anew wherever the file keeps its markup.
    pub fn rewrite_value(&mut self) {
        self.is_value_unsound = true;
    }

    /// Notes damage to the value that costs nothing.
    pub fn note_damage_in_value(&mut self, damage: &'static str) {
        self.rewrite_value();
        self.damage.get_or_insert(damage.into());
    }

    /// Reports a loss in the value. Only its first is kept.
    pub fn lose_in_value(&mut self, action: Action, detail: impl Into<Reason>) {
        self.rewrite_value();
        let problem = Problem::new(ProblemKind::Malformed, action, 0).with_detail(detail);
        self.value_loss.get_or_insert(problem);
    }

    /// Reports something at this position of the file's record that only its markup can hold.
    pub fn pass_over(&mut self, position: usize, what: &str) {
        let problem = Problem::new(ProblemKind::Unrepresentable, Action::Skipped, position);
        self.lose_without_markup(problem.with_detail(format!("{what} has no place in the output")));
    }

    /// Reports a problem that there is only if the output does not keep the file's markup.
    pub fn lose_without_markup(&mut self, problem: Problem) {
        self.add_problem(problem, true);
    }

    /// Reports a problem of the open field. Its offset counts in the file's record.
    pub fn report(&mut self, problem: Problem) {
        self.add_problem(problem, false);
    }

    fn add_problem(&mut self, problem: Problem, needs_markup: bool) {
        if self.problems.len() < MAX_SLOTS / 100 {
            self.problems.push(FieldProblem {
                problem,
                tag: self.open_tag,
                needs_markup,
            });
        }
    }

    /// Ends the value, which the file has at `stored`.
    #[inline]
    pub fn end_value(&mut self, mut kind: Kind, stored: Range<usize>) -> Result<(), Reason> {
        let value = &self.bytes[self.value_start..];
        let is_simple = match value {
            [byte] => *byte >= b' ',
            _ => kind != Kind::Indicator && !kind.is_code() && !has_delimiter(value),
        };
        if !is_simple {
            kind = self.mend_value(kind);
        }
        let slot = self.close_slot(kind, stored);
        self.slots.push(slot);
        self.start_value();
        self.check_size()
    }

    /// Adds a whole value of printable ASCII: the first `len` of `bytes`, which the file has at
    /// `position`. Copying a fixed number and cutting off the excess takes no branch on the length.
    #[inline(always)]
    pub fn add_plain_value(&mut self, kind: Kind, bytes: &[u8], len: usize, position: usize) {
        let start = self.bytes.len();
        match bytes.first_chunk::<64>() {
            Some(block) if matches!(kind, Kind::Text | Kind::Control) && len <= block.len() => {
                self.push(block)
            }
            _ => self.push(&bytes[..len]),
        }
        self.bytes.truncate(start + len);
        self.slots.push(Slot {
            kind,
            state: Stored::Sound,
            read: [start as u32, (start + len) as u32],
            stored: [position as u32, (position + len) as u32],
        });
        self.start_value();
    }

    pub fn supply_indicator(&mut self) -> Result<(), Reason> {
        self.damage
            .get_or_insert("an indicator is missing; read as blank".into());
        self.push(b" ");
        let previous = self.slots.last().map_or(0, |slot| slot.stored().end);
        self.end_fixed_value(Kind::Indicator, previous..previous)
    }

    /// Ends a value that is [`Stored::Fixed`].
    pub fn end_fixed_value(&mut self, kind: Kind, stored: Range<usize>) -> Result<(), Reason> {
        self.end_value(kind, stored)?;
        if let Some(slot) = self.slots.last_mut() {
            slot.state = Stored::Fixed;
        }
        Ok(())
    }

    /// Takes the value for a tag, which may be of another length than the usual.
    pub fn take_tag(&mut self) -> Option<Tag> {
        let tag = Tag::of(&self.bytes[self.value_start..]);
        self.drop_value();
        self.has_odd_tag |= tag.is_some_and(|tag| self.is_odd(tag));
        tag
    }

    /// Takes the value for something that is no part of a field.
    pub fn take_value(&mut self) -> Vec<u8> {
        let value = self.bytes[self.value_start..].to_vec();
        self.drop_value();
        value
    }

    /// The value so far.
    pub fn value(&self) -> &[u8] {
        &self.bytes[self.value_start..]
    }

    /// Takes the value for the leader. An empty one counts as none.
    pub fn end_leader(&mut self, stored: Range<usize>) {
        let value = &self.bytes[self.value_start..];
        if value.is_empty() {
            return;
        }
        if self.leader.is_some() {
            self.drop_value();
            return self.pass_over(stored.start, "a second leader");
        }
        if !leader::is_in_place(value) || !value.is_ascii() || has_delimiter(value) {
            self.mend_leader();
        }
        self.bytes.copy_within(self.value_start.., 0);
        self.leader = Some(Slot {
            read: [0, LEADER_LEN as u32],
            ..self.close_slot(Kind::Leader, stored)
        });
        self.drop_value();
    }

    pub fn lacks_leader(&self) -> bool {
        self.leader.is_none() && self.family == Family::Marc
    }

    /// Notes a missing leader, and returns the first damage that cost nothing.
    pub fn finish(&mut self) -> Option<Reason> {
        if self.lacks_leader() {
            self.damage
                .get_or_insert("the record has no leader; read as blank".into());
        }
        self.damage.take()
    }

    fn drop_value(&mut self) {
        self.bytes.truncate(self.value_start);
        while self
            .spelled
            .pop_if(|spelled| spelled.range().start >= self.value_start)
            .is_some()
        {}
        self.start_value();
    }

    #[inline]
    fn close_slot(&mut self, kind: Kind, stored: Range<usize>) -> Slot {
        if self.value_loss.is_some() {
            self.keep_value_loss(stored.start);
        }
        Slot {
            kind,
            state: if self.is_value_unsound {
                Stored::Unsound
            } else {
                Stored::Sound
            },
            read: [self.value_start as u32, self.bytes.len() as u32],
            stored: [stored.start as u32, stored.end as u32],
        }
    }

    #[cold]
    fn keep_value_loss(&mut self, position: usize) {
        let in_field = |problem| FieldProblem {
            problem: Problem {
                offset: position as u64,
                ..problem
            },
            tag: self.open_tag,
            needs_markup: false,
        };
        let in_field = self.value_loss.take().map(in_field);
        self.problems.extend(in_field);
    }

    #[inline]
    pub fn check_size(&self) -> Result<(), Reason> {
        if self.slots.len() + self.fields.len() > MAX_SLOTS {
            return Err(format!(
                "the record has over {MAX_SLOTS} fields, indicators, codes and texts"
            )
            .into());
        }
        Ok(())
    }

    /// Returns what kind of value it turns out to be.
    #[cold]
    fn mend_value(&mut self, kind: Kind) -> Kind {
        let value = &mut self.bytes[self.value_start..];
        if has_delimiter(value) {
            let delimiters = value.iter_mut().filter(|byte| is_delimiter(**byte));
            delimiters.for_each(|byte| *byte = b'?');
            let detail = "the text holds a delimiter of ISO 2709; wrote \"?\"";
            self.lose_in_value(Action::Replaced, detail);
        }
        let value = &self.bytes[self.value_start..];
        let is_one_character = !value.is_empty() && character_len(value) == value.len();
        if kind == Kind::Indicator && !is_one_character {
            self.blank_indicator();
        } else if kind.is_code() && !is_one_character {
            self.keep_long_code();
            return Kind::LongCode;
        }
        kind
    }

    fn blank_indicator(&mut self) {
        let given = self.bytes[self.value_start..].to_vec();
        self.drop_value();
        self.push(b" ");
        if given.trim_ascii().is_empty() {
            return self.note_damage_in_value("an indicator is empty; read as blank");
        }
        let shown = given[..given.len().min(LEADER_LEN)].escape_ascii();
        let detail = format!("\"{shown}\" is no indicator; wrote a blank");
        self.lose_in_value(Action::Replaced, detail);
    }

    /// Only a code of ASCII has the same length in every charset.
    fn keep_long_code(&mut self) {
        let code = &self.bytes[self.value_start..];
        if !code.is_ascii() {
            let in_ascii = |&byte: &u8| if byte.is_ascii() { byte } else { b'?' };
            let code: Vec<u8> = code.iter().map(in_ascii).collect();
            self.drop_value();
            self.push(&code);
            let detail = "a subfield code of several characters is not ASCII; wrote \"?\"";
            self.lose_in_value(Action::Replaced, detail);
        }
        self.long_codes.push(self.value_start..self.bytes.len());
    }

    /// Makes 24 bytes of ASCII of the value.
    #[cold]
    fn mend_leader(&mut self) {
        let given = self.bytes.split_off(self.value_start);
        let mut ascii = Vec::new();
        let mut rest = &given[..];
        while let Some(&byte) = rest.first() {
            let fits = byte.is_ascii() && !is_delimiter(byte);
            ascii.push(if fits { byte } else { b' ' });
            if !fits {
                let detail = "the leader has a character that none can hold; wrote a blank";
                self.lose_in_value(Action::Replaced, detail);
            }
            rest = &rest[character_len(rest)..];
        }
        if leader::is_in_place(&ascii) {
            return self.push(&ascii);
        }
        let restored = leader::restore(&ascii);
        self.push(&restored.leader);
        if restored.is_sure {
            return self
                .note_damage_in_value("the leader has lost or gained blanks; put back in place");
        }
        let shown = ascii[..ascii.len().min(2 * LEADER_LEN)].escape_ascii();
        let detail = format!("the leader \"{shown}\" cannot be put back in place; check its codes");
        self.lose_in_value(Action::Doubted, detail);
    }
}

/// The tag of the usual length that these bytes are.
pub(crate) fn tag_of(bytes: &[u8]) -> Result<Tag, Reason> {
    match Tag::of(bytes) {
        Some(tag) if bytes.len() == TAG_LEN => Ok(tag),
        _ => {
            let shown = bytes[..bytes.len().min(LEADER_LEN)].escape_ascii();
            Err(format!("\"{shown}\" is no tag").into())
        }
    }
}

/// The length of the character that `bytes` start with: one byte, unless they are UTF-8.
#[inline]
pub(crate) fn character_len(bytes: &[u8]) -> usize {
    match utf8(bytes, Follows::Nothing) {
        Some((Some(_), len)) => len,
        _ => bytes.len().min(1),
    }
}

#[inline]
pub(crate) fn is_delimiter(byte: u8) -> bool {
    (RECORD_END..=SUBFIELD).contains(&byte)
}

#[inline]
fn has_delimiter(bytes: &[u8]) -> bool {
    memchr::memchr3(RECORD_END, FIELD_END, SUBFIELD, bytes).is_some()
}
