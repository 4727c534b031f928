//! Reads a record whose directory is not sound.
//!
//! The field terminators are trusted before the numbers: they cut the data into *pieces*, and the
//! directory only gives each piece its tag. Three readings are tried in turn.
//!
//! 1. The directory is a row of 12-byte entries, one for each piece. Its numbers may be anything.
//! 2. There are more pieces than entries, but every number is right. A terminator then stands
//!    inside a field.
//! 3. The leader or the entries have another length than the usual. Each *shape* that the bytes
//!    allow is tried, and the one whose numbers agree best with the pieces is taken.
//!
//! A shape is believed only if each entry has a right length or address, and more than half of all
//! the numbers are right. After a leader of an unusual length, which may have 22 to 26 bytes, both
//! numbers of the first entry must be right. The leader's codes then go back to their positions, and
//! one that is lost becomes a blank. The directory is written with 12-byte entries under a leader
//! that says `450`, and what an entry had after its numbers is left out.

use alloc::{format, string::String, vec::Vec};
use core::ops::Range;

use crate::records::{
    digits::{MAX_FIVE_DIGITS, MAX_FOUR_DIGITS, number},
    syntax::{
        framing::Reason,
        interface::Damage,
        leader::{BASE_ADDRESS, ENTRY_LEN, check_length, find_counts, is_padding},
    },
    view::{FIELD_END, Field, LEADER_LEN, RECORD_END, TAG_LEN, Tag, realign},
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
) -> Result<Damage, Reason> {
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
    fn new(record: &'a [u8]) -> Result<Self, Reason> {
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
    fn read_by_terminators(&self, fields: &mut Vec<Field>) -> Result<Damage, Reason> {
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
    fn read_by_numbers(&self, fields: &mut Vec<Field>, repaired: &mut Vec<u8>) -> Option<Reason> {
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
    fn read_irregular(&self, fields: &mut Vec<Field>, repaired: &mut Vec<u8>) -> Option<Reason> {
        let directory = find_directory(self.head, &self.data)?;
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
    fn describe(&self, entries: &[Listed], order: &[usize]) -> Damage {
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

/// How many bytes of an entry follow its tag. Leader/20-22 should state them: `450`.
#[derive(Clone, Copy, PartialEq, Eq)]
struct EntryMap {
    len_digits: usize,
    address_digits: usize,
    /// The part that ISO 2709 leaves to each implementation.
    extra_len: usize,
}

impl EntryMap {
    const USUAL: Self = Self {
        len_digits: 4,
        address_digits: 5,
        extra_len: 0,
    };

    fn entry_len(self) -> usize {
        TAG_LEN + self.len_digits + self.address_digits + self.extra_len
    }

    /// Takes one entry from the start of `directory`. `None` if it has no printable tag.
    fn take_entry(self, directory: &mut &[u8]) -> Option<Listed> {
        let entry = directory.split_off(..self.entry_len())?;
        let (tag, numbers) = entry.split_first_chunk()?;
        let (len, rest) = numbers.split_at(self.len_digits);
        let is_printable = tag.iter().all(|byte| (b' '..=b'~').contains(byte));
        is_printable.then(|| Listed {
            tag: Tag::new(tag),
            len: number(len),
            address: number(&rest[..self.address_digits]),
        })
    }

    /// `None` unless the directory is a row of whole entries.
    fn entries(self, mut directory: &[u8]) -> Option<Vec<Listed>> {
        let mut entries = Vec::new();
        while !directory.is_empty() {
            entries.push(self.take_entry(&mut directory)?);
        }
        Some(entries)
    }
}

/// One entry. A number is `None` if it has other bytes than digits.
#[derive(Clone, Copy)]
struct Listed {
    tag: Tag,
    len: Option<usize>,
    address: Option<usize>,
}

/// What a stated length may count.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Unit {
    Bytes,
    /// Some programs count the characters of UTF-8.
    BytesOrCharacters,
}

/// All that follows the directory, cut into fields.
struct Data<'a> {
    bytes: &'a [u8],
    /// Where each field stands in `bytes`, without its terminator.
    pieces: Vec<Range<usize>>,
}

impl Data<'_> {
    /// For each piece, the index of its entry.
    ///
    /// Either the data is in the directory's order and numbers are wrong, or it is in the order of
    /// the addresses. The order that more numbers agree with wins.
    fn order_of(&self, entries: &[Listed]) -> Vec<usize> {
        let as_listed: Vec<usize> = (0..entries.len()).collect();
        let mut by_address = as_listed.clone();
        by_address.sort_by_key(|&index| entries[index].address);
        let score = |order: &[usize]| -> usize {
            self.right_numbers(entries, order, Unit::BytesOrCharacters)
                .sum()
        };
        if score(&by_address) > score(&as_listed) {
            by_address
        } else {
            as_listed
        }
    }

    /// For each piece, how many of the two numbers in its entry are right. One that is too large
    /// for its digits may be all 9s.
    fn right_numbers(
        &self,
        entries: &[Listed],
        order: &[usize],
        unit: Unit,
    ) -> impl Iterator<Item = usize> {
        order.iter().zip(&self.pieces).map(move |(&index, piece)| {
            let entry = entries[index];
            let has_right_len = states(entry.len, piece.len() + 1, MAX_FOUR_DIGITS)
                || unit == Unit::BytesOrCharacters
                    && entry.len == Some(count_characters(&self.bytes[piece.clone()]) + 1);
            let has_right_address = states(entry.address, piece.start, MAX_FIVE_DIGITS);
            usize::from(has_right_len) + usize::from(has_right_address)
        })
    }
}

fn states(stated: Option<usize>, value: usize, cap: usize) -> bool {
    stated == Some(value) || stated == Some(value.min(cap))
}

fn count_characters(utf8: &[u8]) -> usize {
    let is_continuation = |byte: u8| byte & 0xC0 == 0x80;
    utf8.iter().filter(|&&byte| !is_continuation(byte)).count()
}

/// The likelier come first. A leader has 26 bytes if both of its numbers have six digits.
const LEADER_LENS: [usize; 5] = [LEADER_LEN, 23, 25, 22, 26];

/// An entry map states each width in one digit.
const MAX_DIGITS: usize = 9;

/// Where a leader states the length of the implementation's own part of an entry.
const EXTRA_LEN_POSITION: usize = 22;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Widths {
    Fixed(EntryMap),
    /// Four and five digits, and more where a number needs them.
    Overflowing,
}

#[derive(Clone, Copy)]
struct Shape {
    leader_len: usize,
    widths: Widths,
    /// How many stray bytes follow the last entry.
    stray_len: usize,
}

impl Shape {
    fn describe(self) -> String {
        match self.widths {
            Widths::Fixed(map) if map.extra_len > 0 => format!(
                "each directory entry has {} bytes after its numbers; repaired by leaving them out",
                map.extra_len
            ),
            Widths::Fixed(map) if map != EntryMap::USUAL => format!(
                "the directory has lengths of {} digits and addresses of {}; repaired",
                map.len_digits, map.address_digits
            ),
            _ if self.leader_len != LEADER_LEN => {
                format!("the leader has {} bytes; repaired", self.leader_len)
            }
            _ if self.stray_len > 0 => "the directory ends in a stray byte; repaired".into(),
            _ => "numbers in the directory overflow their digits; repaired".into(),
        }
    }

    fn entries(self, head: &[u8], data: &Data<'_>) -> Option<Vec<Listed>> {
        let mut directory = head.get(self.leader_len..head.len() - self.stray_len)?;
        if let Widths::Fixed(map) = self.widths {
            return map.entries(directory);
        }
        let mut entries = Vec::new();
        for piece in &data.pieces {
            let map = EntryMap {
                len_digits: count_digits(piece.len() + 1).max(EntryMap::USUAL.len_digits),
                address_digits: count_digits(piece.start).max(EntryMap::USUAL.address_digits),
                extra_len: 0,
            };
            entries.push(map.take_entry(&mut directory)?);
        }
        directory.is_empty().then_some(entries)
    }
}

struct Directory {
    shape: Shape,
    entries: Vec<Listed>,
}

/// The reading of `head`, the leader and directory, that agrees best with the data.
fn find_directory(head: &[u8], data: &Data<'_>) -> Option<Directory> {
    let mut best = None;
    // More than half of the numbers must be right.
    let mut best_score = data.pieces.len();
    for shape in shapes(head, data.pieces.len()) {
        let Some(entries) = shape.entries(head, data) else {
            continue;
        };
        let score = score(shape, &entries, data);
        if score > best_score {
            best_score = score;
            best = Some(Directory { shape, entries });
        }
    }
    best
}

/// How many numbers are right; but 0 if an entry has so few that its tag may be misread too.
fn score(shape: Shape, entries: &[Listed], data: &Data<'_>) -> usize {
    let order = data.order_of(entries);
    let counts = data.right_numbers(entries, &order, Unit::BytesOrCharacters);
    let mut sum = 0;
    for (&index, count) in order.iter().zip(counts) {
        // A byte that seems lost from the leader may be lost from the first entry instead.
        let follows_odd_leader = index == 0 && shape.leader_len != LEADER_LEN;
        let needed = if follows_odd_leader { 2 } else { 1 };
        if count < needed {
            return 0;
        }
        sum += count;
    }
    sum
}

/// The shapes in which `head` could have `count` entries.
fn shapes(head: &[u8], count: usize) -> Vec<Shape> {
    let stated_extra_len = head.get(EXTRA_LEN_POSITION..=EXTRA_LEN_POSITION);
    let stated_extra_len = stated_extra_len.and_then(number).unwrap_or(0);
    let mut shapes = Vec::new();
    for stray_len in [0, 1] {
        for leader_len in LEADER_LENS {
            let Some(directory_len) = head.len().checked_sub(leader_len + stray_len) else {
                continue;
            };
            // Narrow entries at a shifted place can fit a usual directory that has lost a byte.
            let is_in_place = leader_len == LEADER_LEN && stray_len == 0;
            let maps = entry_maps(stated_extra_len)
                .filter(|map| is_in_place || map.entry_len() >= EntryMap::USUAL.entry_len())
                .filter(|map| map.entry_len() * count == directory_len)
                .filter(|&map| map == EntryMap::USUAL || leader_len == LEADER_LEN || count > 1);
            let all_widths = maps.map(Widths::Fixed).chain([Widths::Overflowing]);
            shapes.extend(all_widths.map(|widths| Shape {
                leader_len,
                widths,
                stray_len,
            }));
        }
    }
    // One entry alone fits many shapes. The nearer its length is to the usual, the likelier.
    shapes.sort_by_key(|shape| match shape.widths {
        Widths::Fixed(map) => map.entry_len().abs_diff(EntryMap::USUAL.entry_len()),
        Widths::Overflowing => 0,
    });
    shapes
}

fn entry_maps(stated_extra_len: usize) -> impl Iterator<Item = EntryMap> {
    let mut maps = Vec::new();
    for extra_len in [0, stated_extra_len] {
        for len_digits in 1..=MAX_DIGITS {
            maps.extend((1..=MAX_DIGITS).map(|address_digits| EntryMap {
                len_digits,
                address_digits,
                extra_len,
            }));
        }
    }
    maps.into_iter()
}

fn count_digits(value: usize) -> usize {
    value.max(1).ilog10() as usize + 1
}

/// Makes a leader of 24 bytes from one that has lost or gained a byte or two.
///
/// `leader` starts as the record's first 24 bytes. Its two numbers are left to the writer.
fn repair_leader(record: &[u8], shape: Shape, leader: &mut [u8; LEADER_LEN]) {
    if shape.leader_len != LEADER_LEN {
        let damaged = &record[..shape.leader_len];
        leader[20..].copy_from_slice(b"4500");
        if let Some(counts) = find_counts(damaged) {
            realign(damaged, counts, leader);
        }
    }
    if matches!(shape.widths, Widths::Fixed(map) if map != EntryMap::USUAL) {
        leader[20..23].copy_from_slice(b"450");
    }
}
