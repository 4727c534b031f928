//! A record that was put together from markup, in the form that ISO 2709 gives its fields.
//!
//! `<subfield code="a">R&amp;D</subfield>` becomes `1F a R & D`. Each value has a *slot*, which
//! says where the file has it, so that it can be replaced there and a problem traced to it.

use alloc::{borrow::Cow, format, vec::Vec};
use core::ops::Range;

use super::record::{FIELD_END, Field, LEADER_LEN, RECORD_END, Record, SUBFIELD, TAG_LEN, Tag};
use crate::{
    Action, Problem, ProblemKind,
    engine::hooks::{Follows, utf8},
};

/// For a record that has none.
const BLANK_LEADER: &[u8; LEADER_LEN] = b"00000     2200000   4500";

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
    /// The data of a control field.
    Control,
    Text,
    /// Text in a section that has no escapes: XML's CDATA.
    Verbatim,
}

/// What the file has for a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stored {
    Sound,
    /// It must be written anew, even if the value stays the same.
    Unsound,
    Missing,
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

/// What the escapes of a syntax stand for.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Escapes {
    /// Characters, as `&#xE9;` does. They are held as UTF-8.
    #[default]
    Unicode,
    /// Codes of MARC-8, as `{acute}` does.
    Marc8,
}

#[derive(Default)]
pub(crate) struct Assembled {
    pub bytes: Vec<u8>,
    pub fields: Vec<Field>,
    pub extents: Vec<Extent>,
    pub slots: Vec<Slot>,
    pub leader: Option<Slot>,
    /// The bytes outside ASCII that come from escapes. Unlike the others, their charset is known.
    pub spelled: Vec<Range<u32>>,
    pub escapes: Escapes,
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
    pub fn start(&mut self, escapes: Escapes) {
        self.bytes.clear();
        self.bytes.extend_from_slice(BLANK_LEADER);
        self.fields.clear();
        self.extents.clear();
        self.slots.clear();
        self.leader = None;
        self.spelled.clear();
        self.escapes = escapes;
        self.problems.clear();
        self.damage = None;
        self.has_unchecked_markup = false;
        self.open_tag = None;
        self.value_loss = None;
        self.start_value();
    }

    pub fn view(&self) -> Record<'_> {
        Record::new(&self.bytes, &self.fields)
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
    pub fn push_spelled(&mut self, bytes: &[u8]) {
        let start = self.bytes.len() as u32;
        self.push(bytes);
        let end = self.bytes.len() as u32;
        match self.spelled.last_mut() {
            _ if bytes.is_ascii() => {}
            Some(last) if last.end == start && start as usize > self.value_start => last.end = end,
            _ => self.spelled.push(start..end),
        }
    }

    pub fn push_character(&mut self, ch: char) {
        self.push_spelled(ch.encode_utf8(&mut [0; 4]).as_bytes());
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
        if self.problems.len() < MAX_SLOTS / 100 {
            self.problems.push(FieldProblem {
                problem,
                tag: self.open_tag,
                needs_markup: true,
            });
        }
    }

    /// Ends the value, which the file has at `stored`.
    #[inline]
    pub fn end_value(&mut self, kind: Kind, stored: Range<usize>) -> Result<(), Reason> {
        let value = &self.bytes[self.value_start..];
        let is_simple = match value {
            [byte] => *byte >= b' ',
            _ => !matches!(kind, Kind::Indicator | Kind::Code) && !has_delimiter(value),
        };
        if !is_simple {
            self.mend_value(kind)?;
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
        self.end_value(Kind::Indicator, previous..previous)?;
        self.slots
            .last_mut()
            .into_iter()
            .for_each(|slot| slot.state = Stored::Missing);
        Ok(())
    }

    /// Takes the value for a tag.
    pub fn take_tag(&mut self) -> Result<Tag, Reason> {
        let tag = tag_of(&self.bytes[self.value_start..]);
        self.drop_value();
        tag
    }

    /// Takes the value for the leader. An empty one counts as none.
    pub fn end_leader(&mut self, stored: Range<usize>) -> Result<(), Reason> {
        if self.leader.is_some() {
            return Err("the record has two leaders".into());
        }
        let value = &self.bytes[self.value_start..];
        if value.is_empty() {
            return Ok(());
        }
        if value.len() != LEADER_LEN || !value.is_ascii() || has_delimiter(value) {
            self.mend_leader()?;
        }
        self.bytes.copy_within(self.value_start.., 0);
        self.leader = Some(Slot {
            read: [0, LEADER_LEN as u32],
            ..self.close_slot(Kind::Leader, stored)
        });
        self.drop_value();
        Ok(())
    }

    /// Notes a missing leader, and returns the first damage that cost nothing.
    pub fn finish(&mut self) -> Option<Reason> {
        if self.leader.is_none() {
            self.damage
                .get_or_insert("the record has no leader; read as blank".into());
        }
        self.damage.take()
    }

    fn drop_value(&mut self) {
        self.bytes.truncate(self.value_start);
        while self
            .spelled
            .pop_if(|range| range.start as usize >= self.value_start)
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

    #[cold]
    fn mend_value(&mut self, kind: Kind) -> Result<(), Reason> {
        let value = &mut self.bytes[self.value_start..];
        if has_delimiter(value) {
            let delimiters = value.iter_mut().filter(|byte| is_delimiter(**byte));
            delimiters.for_each(|byte| *byte = b'?');
            let detail = "the text holds a delimiter of ISO 2709; wrote \"?\"";
            self.lose_in_value(Action::Replaced, detail);
        }
        let value = &self.bytes[self.value_start..];
        match kind {
            Kind::Indicator if value.is_empty() => {
                self.push(b" ");
                self.note_damage_in_value("an indicator is empty; read as blank");
                Ok(())
            }
            Kind::Indicator | Kind::Code
                if value.is_empty() || character_len(value) != value.len() =>
            {
                let shown = value[..value.len().min(LEADER_LEN)].escape_ascii();
                Err(format!("\"{shown}\" is no indicator or subfield code").into())
            }
            _ => Ok(()),
        }
    }

    /// Makes 24 bytes of ASCII of the value, if only blanks are too many.
    #[cold]
    fn mend_leader(&mut self) -> Result<(), Reason> {
        let given = self.bytes.split_off(self.value_start);
        let mut rest = if given.len() > LEADER_LEN {
            given.trim_ascii()
        } else {
            &given
        };
        while let Some(&byte) = rest.first() {
            let fits = byte.is_ascii() && !is_delimiter(byte);
            self.bytes.push(if fits { byte } else { b' ' });
            if !fits {
                let detail = "the leader has a character that none can hold; wrote a blank";
                self.lose_in_value(Action::Replaced, detail);
            }
            rest = &rest[character_len(rest)..];
        }
        let len = self.bytes.len() - self.value_start;
        if len > LEADER_LEN {
            return Err(format!("the leader has {len} characters, not {LEADER_LEN}").into());
        }
        self.bytes.resize(self.value_start + LEADER_LEN, b' ');
        self.note_damage_in_value(
            "the leader does not have 24 bytes; blanks were added or taken off",
        );
        Ok(())
    }
}

/// The tag that these bytes are.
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
