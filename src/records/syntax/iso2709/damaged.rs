//! Reads a record whose directory is not sound. The field terminators say where the fields are,
//! and the directory gives them their tags.

use alloc::{format, vec::Vec};
use core::ops::Range;

use super::{
    irregular,
    listing::{Data, EntryMap, Listed, Unit},
    realign::repair_leader,
};
use crate::records::{
    digits::{MAX_FIVE_DIGITS, number},
    syntax::{
        framing::Cause,
        interface::Repair,
        leader::{BASE_ADDRESS, ENTRY_LEN, check_length, is_padding},
    },
    view::{FIELD_END, Field, LEADER_LEN, RECORD_END},
};

const CUT_OFF: &str = "the record is cut off";

/// Bounds the memory that the lists of a record's fields take.
const MAX_FIELDS: usize = 50_000;

/// Lists the fields in the order of the directory. If bytes of the record must be overwritten, the
/// empty `repaired` gets a copy of it in which they are.
pub(super) fn read(
    record: &[u8],
    fields: &mut Vec<Field>,
    repaired: &mut Vec<u8>,
) -> Result<Repair, Cause> {
    let damaged = Damaged::new(record)?;
    let cause = match damaged.read_by_terminators(fields) {
        Ok(repair) => return Ok(repair),
        Err(cause) => cause,
    };
    let repair = damaged
        .read_by_numbers(fields, repaired)
        .or_else(|| damaged.read_irregular(fields, repaired));
    repair.map(Some).ok_or(cause)
}

struct Damaged<'a> {
    record: &'a [u8],
    is_terminated: bool,
    /// The leader and the directory, without its terminator.
    head: &'a [u8],
    /// Its pieces are those that end in a terminator, and one more if anything but padding follows.
    data: Data<'a>,
}

impl<'a> Damaged<'a> {
    fn new(record: &'a [u8]) -> Result<Self, Cause> {
        let bytes = record.strip_suffix(&[RECORD_END]).unwrap_or(record);
        let is_terminated = bytes.len() < record.len();
        let directory_end = match memchr::memchr(FIELD_END, bytes) {
            Some(end) if end >= LEADER_LEN => end,
            _ if is_terminated => return Err("the record has no leader and directory".into()),
            _ => return Err(CUT_OFF.into()),
        };
        let data = split_at_terminators(&bytes[directory_end + 1..]);
        if data.pieces.len() > MAX_FIELDS || directory_end > 2 * ENTRY_LEN * MAX_FIELDS {
            return Err(format!("the record has more than {MAX_FIELDS} fields").into());
        }
        Ok(Self {
            record,
            is_terminated,
            head: &bytes[..directory_end],
            data,
        })
    }

    /// Where the first field starts.
    fn base(&self) -> usize {
        self.head.len() + 1
    }

    fn usual_entries(&self) -> Option<Vec<Listed>> {
        EntryMap::USUAL.entries(&self.head[LEADER_LEN..])
    }

    /// For a directory of the usual shape with an entry for each piece, whatever its numbers are.
    fn read_by_terminators(&self, fields: &mut Vec<Field>) -> Result<Repair, Cause> {
        let Some(entries) = self.usual_entries() else {
            return Err("the directory is not a row of 12-byte entries".into());
        };
        let count = entries.len();
        if count == self.data.pieces.len() && self.is_whole(&entries) {
            let order = self.list_fields(&entries, fields);
            return Ok(self.describe(&entries, &order));
        }
        if !self.is_terminated {
            return Err(CUT_OFF.into());
        }
        Err(format!("the directory lists {count} fields, but the data has another number").into())
    }

    /// For a record in which every number is right, but a field has a terminator inside it.
    fn read_by_numbers(&self, fields: &mut Vec<Field>, repaired: &mut Vec<u8>) -> Option<Cause> {
        let mut address = 0;
        fields.clear();
        for entry in self.usual_entries()? {
            let end = address + entry.len?.checked_sub(1)?;
            if entry.address != Some(address) || self.data.bytes.get(end) != Some(&FIELD_END) {
                return None;
            }
            fields.push(self.field(entry, &(address..end)));
            address = end + 1;
        }
        if address != self.data.bytes.len() {
            return None;
        }
        repaired.extend_from_slice(self.record);
        for field in fields {
            let bytes = repaired[field.range()].iter_mut();
            bytes
                .filter(|byte| **byte == FIELD_END)
                .for_each(|byte| *byte = b' ');
        }
        Some("a field terminator stands inside a field; repaired by writing a space for it".into())
    }

    /// For a leader or entries of another length than the usual.
    fn read_irregular(&self, fields: &mut Vec<Field>, repaired: &mut Vec<u8>) -> Option<Cause> {
        let directory = irregular::find(self.head, &self.data)?;
        if !self.is_whole(&directory.entries) {
            return None;
        }
        self.list_fields(&directory.entries, fields);
        let mut leader = *self.record.first_chunk()?;
        repair_leader(self.record, directory.shape, &mut leader);
        if !self.record.starts_with(&leader) {
            // A short leader grows into the directory, which is not needed any more.
            repaired.extend_from_slice(self.record);
            repaired[..LEADER_LEN].copy_from_slice(&leader);
        }
        Some(directory.shape.describe().into())
    }

    /// The last field may lack its terminator. If the record lacks its own too, only the directory
    /// can show that the field is whole.
    fn is_whole(&self, entries: &[Listed]) -> bool {
        let Some(last) = self.data.pieces.last() else {
            return true;
        };
        let states_it =
            |entry: &Listed| entry.len == Some(last.len() + 1) && entry.address == Some(last.start);
        self.is_terminated || last.end < self.data.bytes.len() || entries.iter().any(states_it)
    }

    /// Gives each piece its tag. Returns for each the index of its entry.
    fn list_fields(&self, entries: &[Listed], fields: &mut Vec<Field>) -> Vec<usize> {
        let order = self.data.order_of(entries);
        fields.clear();
        fields.resize(entries.len(), Field::default());
        for (&index, piece) in order.iter().zip(&self.data.pieces) {
            fields[index] = self.field(entries[index], piece);
        }
        order
    }

    fn field(&self, entry: Listed, piece: &Range<usize>) -> Field {
        Field {
            tag: entry.tag,
            start: self.base() + piece.start,
            end: self.base() + piece.end,
        }
    }

    /// The worst that was wrong with the record.
    fn describe(&self, entries: &[Listed], order: &[usize]) -> Repair {
        let mut right_numbers = self.data.right_numbers(entries, order, Unit::Bytes);
        let has_right_numbers = right_numbers.all(|count| count == 2)
            && number(&self.record[BASE_ADDRESS]) == Some(self.base().min(MAX_FIVE_DIGITS));
        let fields_len = self.data.pieces.last().map_or(0, |last| last.end + 1);
        let repair = if !order.is_sorted() {
            "the directory is out of order; the fields are written in its order"
        } else if !has_right_numbers {
            "lengths or addresses in the directory disagree with the field terminators; repaired"
        } else if fields_len != self.data.bytes.len() {
            "the last field does not end in its terminator; repaired"
        } else {
            return check_length(self.record);
        };
        Some(repair.into())
    }
}

/// Stops once there are more pieces than a record may have.
fn split_at_terminators(bytes: &[u8]) -> Data<'_> {
    let mut pieces = Vec::new();
    let mut start = 0;
    for terminator in memchr::memchr_iter(FIELD_END, bytes).take(MAX_FIELDS + 1) {
        pieces.push(start..terminator);
        start = terminator + 1;
    }
    if !bytes[start..].iter().all(|&byte| is_padding(byte)) {
        pieces.push(start..bytes.len());
    }
    Data { bytes, pieces }
}
