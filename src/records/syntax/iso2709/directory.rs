//! Reads and writes a sound directory.
//!
//! The entry `245001000003` is field 245, with 10 bytes, at address 3. An address counts from the
//! first field, and a length includes the field's terminator.

use alloc::vec::Vec;

use crate::records::{
    digits::{
        FiveDigits, MAX_FIVE_DIGITS, MAX_FOUR_DIGITS, four_digit_number, four_digits, number,
    },
    syntax::{
        interface::{Outline, Resized},
        leader::{BASE_ADDRESS, ENTRY_LEN, RECORD_LENGTH, has_digits},
    },
    view::{FIELD_END, Field, LEADER_LEN, RECORD_END, Tag, is_mab2_leader},
};

/// The bytes of one entry.
#[derive(Clone, Copy)]
struct RawEntry<'a>(&'a [u8; ENTRY_LEN]);

impl RawEntry<'_> {
    #[inline]
    fn tag(self) -> Tag {
        Tag::from_word(u32::from_le_bytes(self.four_bytes(0)))
    }

    /// Copied as a whole, they are loaded as one word.
    #[inline(always)]
    fn four_bytes(self, start: usize) -> [u8; 4] {
        let mut bytes = [0; 4];
        bytes.copy_from_slice(&self.0[start..start + 4]);
        bytes
    }

    #[inline]
    fn field_len(self) -> Option<usize> {
        four_digit_number(self.four_bytes(3))
    }

    #[inline]
    fn has_address(self, address: usize) -> bool {
        let stated = FiveDigits {
            first: self.0[7],
            rest: self.four_bytes(8),
        };
        if address <= MAX_FOUR_DIGITS {
            return stated.first == b'0' && stated.rest == four_digits(address);
        }
        stated == FiveDigits::of(address)
    }

    /// Whether all three bytes of the tag are printable ASCII.
    #[inline]
    fn has_printable_tag(self) -> bool {
        // All three are tested in one word. Subtracting 20 leaves the top bit set in a byte that
        // is below that or above 9F, and adding 1 in one from 7F to FE.
        let word = u32::from_le_bytes(self.four_bytes(0));
        let top_bits = word.wrapping_sub(0x20_2020) | word.wrapping_add(0x01_0101);
        top_bits & 0x80_8080 == 0
    }
}

/// Whether a directory follows the first 24 bytes, whatever those are.
pub(super) fn follows(bytes: &[u8]) -> bool {
    let end = memchr::memchr(FIELD_END, bytes).unwrap_or(0);
    let directory = bytes.get(LEADER_LEN..end).unwrap_or_default();
    let (entries, rest) = directory.as_chunks::<ENTRY_LEN>();
    let has_numbers = |entry: &[u8; ENTRY_LEN]| has_digits(entry, 3..ENTRY_LEN);
    !entries.is_empty() && rest.is_empty() && entries.iter().all(has_numbers)
}

/// Lists the fields if every number after the record's length is right,
/// and the fields follow each other without a gap.
#[inline]
pub(super) fn read_sound(record: &[u8], fields: &mut Vec<Field>) -> Option<()> {
    let base = number(record.get(BASE_ADDRESS)?)?;
    let (entries, [FIELD_END]) = record.get(LEADER_LEN..base)?.as_chunks::<ENTRY_LEN>() else {
        return None;
    };
    fields.resize(entries.len(), Field::default());
    let data = &record[base..];
    let fields_len = list_fields(entries, data, base, fields)?;
    (data[fields_len..] == [RECORD_END]).then_some(())
}

/// Returns the length of all fields. It stays apart, so that its loop has the registers to itself.
#[inline(never)]
fn list_fields(
    entries: &[[u8; ENTRY_LEN]],
    data: &[u8],
    base: usize,
    fields: &mut [Field],
) -> Option<usize> {
    let mut address = 0;
    for (field, entry) in fields.iter_mut().zip(entries) {
        let entry = RawEntry(entry);
        let terminator = address + entry.field_len()?.checked_sub(1)?;
        let is_sound = entry.has_address(address)
            && data.get(terminator) == Some(&FIELD_END)
            && entry.has_printable_tag();
        if !is_sound {
            return None;
        }
        *field = Field {
            tag: entry.tag(),
            start: base + address,
            end: base + terminator,
        };
        address = terminator + 1;
    }
    Some(address)
}

/// Rewrites the numbers of a record whose `fields` have changed in length. Says whether they fit.
pub(super) fn restate(fields: &[Field], resized: &[Resized], record: &mut [u8]) -> bool {
    let record_len = record.len();
    FiveDigits::of(record_len).write_to(record);
    let (slots, _) = record[LEADER_LEN..].as_chunks_mut::<ENTRY_LEN>();
    let base = LEADER_LEN + ENTRY_LEN * fields.len() + 1;
    let mut shift = 0;
    let mut changes = resized
        .chunk_by(|one, next| one.index == next.index)
        .peekable();
    while let Some(of_field) = changes.next() {
        let index = of_field[0].index;
        let growth: isize = of_field.iter().map(|change| change.growth).sum();
        let len = (fields[index].range().len() + 1).wrapping_add_signed(growth);
        if len > MAX_FOUR_DIGITS {
            return false;
        }
        slots[index][3..7].copy_from_slice(&four_digits(len));
        shift += growth;
        let moved = index + 1
            ..changes
                .peek()
                .map_or(fields.len(), |next| next[0].index + 1);
        for (slot, field) in slots[moved.clone()].iter_mut().zip(&fields[moved]) {
            let address = (field.start - base).wrapping_add_signed(shift);
            FiveDigits::of(address).write_to(&mut slot[7..]);
        }
    }
    record_len <= MAX_FIVE_DIGITS
}

#[inline]
fn base_address(outline: &Outline<'_>) -> usize {
    LEADER_LEN + ENTRY_LEN * outline.entries.len() + 1
}

#[inline]
pub(super) fn record_len(outline: &Outline<'_>) -> usize {
    base_address(outline) + outline.fields_len + 1
}

/// Appends the leader with its new numbers, and the directory with its terminator.
#[inline]
pub(super) fn write(outline: &Outline<'_>, out: &mut Vec<u8>) {
    let start = out.len();
    let base = base_address(outline);
    out.extend_from_slice(outline.leader);
    out.resize(start + base, FIELD_END);
    let (leader, directory) = out[start..].split_at_mut(LEADER_LEN);
    FiveDigits::of(record_len(outline)).write_to(&mut leader[RECORD_LENGTH]);
    FiveDigits::of(base).write_to(&mut leader[BASE_ADDRESS]);

    let (slots, _) = directory.as_chunks_mut::<ENTRY_LEN>();
    let mut address = 0;
    for (slot, entry) in slots.iter_mut().zip(outline.entries) {
        // The length then overwrites the fourth byte.
        slot[..4].copy_from_slice(&entry.tag.start());
        slot[3..7].copy_from_slice(&four_digits(entry.len));
        FiveDigits::of(address).write_to(&mut slot[7..]);
        address += entry.len;
    }
}

/// Has a leader say how its directory and fields are built. Other syntaxes often leave that blank.
pub(super) fn describe(leader: &mut [u8]) {
    leader[10..12].copy_from_slice(b"22");
    if is_mab2_leader(leader) {
        // Its last position is the type of the record.
        leader[20..23].copy_from_slice(b"450");
    } else if !leader[20..].starts_with(b"45") {
        leader[20..LEADER_LEN].copy_from_slice(b"4500");
    }
}
