//! The fast path: vector loops over plain runs, with one table step between two runs.
//!
//! Catalogue text is about 99% bytes that turn into one other byte whatever stands around them.
//! [`Backend::run`] moves those a block at a time. At any other byte it asks a [`Stepper`] for finished
//! output, and where that has none it returns, so that the caller can take the general path.

#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
mod avx2;
mod backend;
mod lanes;
mod search;
mod walk;

use alloc::vec::Vec;

pub(crate) use backend::Backend;
pub(crate) use walk::Sink;

use crate::tables::{Unit, layout::STOP};

/// The plain bytes of a charset in one direction, and what each turns into.
pub(crate) struct Plain {
    table: [u8; 256],
    /// Whether all plain bytes are ASCII and stay as they are.
    copies: bool,
    /// If so: bit `high` of `nibbles[low]` is set for each plain byte `high << 4 | low`.
    nibbles: [u8; 16],
}

impl Plain {
    pub const NONE: Self = Self::new([STOP; 256]);

    /// `table` holds [`STOP`] for each byte that is not plain.
    pub const fn new(table: [u8; 256]) -> Self {
        let (mut copies, mut nibbles, mut byte) = (true, [0; 16], 0);
        while byte < 256 {
            if table[byte] != STOP {
                copies &= byte < 0x80 && table[byte] as usize == byte;
                nibbles[byte & 15] |= 1 << (byte >> 4 & 7);
            }
            byte += 1;
        }
        Self {
            table,
            copies,
            nibbles,
        }
    }

    /// All of ASCII but the given bytes.
    pub const fn ascii_except(mut except: &[u8]) -> Self {
        let (mut table, mut byte) = ([STOP; 256], 0);
        while byte < 0x80 {
            table[byte as usize] = byte;
            byte += 1;
        }
        while let [byte, rest @ ..] = except {
            table[*byte as usize] = STOP;
            except = rest;
        }
        Self::new(table)
    }

    /// The bytes that each of `all` leaves as they are.
    pub fn unchanged_by(all: &[&Self]) -> Self {
        let kept = |byte: usize| {
            all.iter()
                .all(|plain| usize::from(plain.table[byte]) == byte)
        };
        Self::new(core::array::from_fn(|byte| {
            if byte < 0x80 && kept(byte) {
                byte as u8
            } else {
                STOP
            }
        }))
    }

    #[inline]
    pub fn contains(&self, byte: u8) -> bool {
        self.table[usize::from(byte)] != STOP
    }

    /// Whether all of `input` is plain and stays as it is.
    #[inline]
    pub fn keeps(&self, input: &[u8]) -> bool {
        input.is_empty() || self.copies && self.prefix_len(input) == input.len()
    }

    /// How many plain bytes `input` starts with.
    #[inline]
    pub fn prefix_len(&self, input: &[u8]) -> usize {
        Backend::best().prefix_len(self, input)
    }

    /// Whether a byte that is not plain stands close after a sign. Each sign is a byte and its
    /// reach, from 1 to 8.
    #[inline]
    pub fn stops_after(&self, input: &[u8], signs: [(u8, u8); 2]) -> bool {
        Backend::best().stops_after(self, input, signs)
    }
}

/// Finished output for `used` bytes of input, of which the first `escape` are an escape sequence.
#[derive(Clone, Copy)]
pub(crate) struct Step {
    pub used: usize,
    pub escape: usize,
    pub bytes: Packed,
}

impl Step {
    #[inline]
    pub fn new(used: usize, bytes: Packed) -> Self {
        Self {
            used,
            escape: 0,
            bytes,
        }
    }

    /// The step that a table entry stands for, unless that is empty.
    #[inline]
    pub fn of(unit: Unit) -> Option<Self> {
        (unit.len() != 0).then(|| {
            Self::new(
                unit.used(),
                Packed {
                    bits: unit.bytes().into(),
                    len: unit.len(),
                },
            )
        })
    }
}

/// Up to eight bytes, the first in the lowest bits.
#[derive(Clone, Copy, Default)]
pub(crate) struct Packed {
    pub bits: u64,
    pub len: usize,
}

impl Packed {
    #[inline]
    pub fn utf8(ch: char) -> Self {
        let code = u64::from(ch);
        let tail = |shift: u32| 0x80 | code >> shift & 0x3F;
        match code {
            0..0x80 => Self { bits: code, len: 1 },
            0x80..0x800 => Self {
                bits: 0xC0 | code >> 6 | tail(0) << 8,
                len: 2,
            },
            0x800..0x1_0000 => Self {
                bits: 0xE0 | code >> 12 | tail(6) << 8 | tail(0) << 16,
                len: 3,
            },
            _ => Self {
                bits: 0xF0 | code >> 18 | tail(12) << 8 | tail(6) << 16 | tail(0) << 24,
                len: 4,
            },
        }
    }

    #[inline]
    pub fn of(bytes: &[u8]) -> Self {
        Self {
            bits: bytes
                .iter()
                .rev()
                .fold(0, |bits, &byte| bits << 8 | u64::from(byte)),
            len: bytes.len(),
        }
    }

    /// Both in a row. Together they must fit, and `self` must have no bits beyond its length.
    #[inline]
    pub fn then(self, next: Self) -> Self {
        Self {
            bits: self.bits | next.bits << (8 * self.len),
            len: self.len + next.len,
        }
    }

    #[inline]
    pub fn append_to(self, out: &mut Vec<u8>) {
        let len = out.len() + self.len;
        out.extend_from_slice(&self.bits.to_le_bytes());
        out.truncate(len);
    }
}

/// Converts what stands between plain runs, as far as a table look-up can.
pub(crate) trait Stepper: Copy {
    type State: Copy;

    /// Whether one character is usually several bytes that are not plain, as in UTF-8.
    const SPANS_STOPS: bool;

    /// Whether plain bytes are plain in this state; an escape can make them something else.
    fn is_in_default_state(&self, state: Self::State) -> bool;

    /// At home: finished output for the character that starts with these four bytes, the first
    /// in the lowest bits, if one look-up gives it and the state stays.
    fn look_up(&self, word: u32) -> Unit;

    /// Converts many characters in a loop of its own, if it has one for this state, and returns
    /// how much input they took. It leaves the last that it could convert to [`Stepper::step`].
    #[inline(always)]
    fn convert_letters(
        &self,
        _state: &mut Self::State,
        _input: &[u8],
        _sink: &mut Sink<'_>,
    ) -> usize {
        0
    }

    /// Converts the start of `input`, which is not empty. Leaves `state` alone on `None`.
    fn step(&self, state: &mut Self::State, input: &[u8]) -> Option<Step>;
}

/// When a run gives its last character back, because a mark may yet follow it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum HoldBack {
    Never,
    UnlessAtEnd,
    Always,
}

impl HoldBack {
    #[inline]
    pub fn new(trailing: bool, last: bool) -> Self {
        match (trailing, last) {
            (false, _) => Self::Never,
            (true, true) => Self::UnlessAtEnd,
            (true, false) => Self::Always,
        }
    }
}

/// Positions in the input and in the output that correspond, at the end of a step. From one
/// anchor on, both advance alike up to the step that ends at the next.
pub(crate) type Anchor = (u64, u64);

/// One call of [`Backend::run`].
pub(crate) struct ScanSettings<'a, S: Stepper> {
    pub plain: &'a Plain,
    pub stepper: &'a S,
    pub state: &'a mut S::State,
    pub hold_back: HoldBack,
    /// Where anchors go, and the anchor at which this run starts.
    pub anchors: Option<(&'a mut Vec<Anchor>, Anchor)>,
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Charset;

    #[test]
    fn every_backend_finds_the_end_of_a_run_at_every_place() {
        for plain in Charset::all().flat_map(|charset| [charset.read_plain, charset.write_plain]) {
            let (inside, stops): (Vec<u8>, Vec<u8>) =
                (0..=255).partition(|&byte| plain.contains(byte));
            for len in 0..if inside.is_empty() { 1 } else { 200 } {
                let mut input: Vec<u8> =
                    inside.iter().cycle().skip(len).take(len).copied().collect();
                for backend in Backend::all() {
                    assert_eq!(backend.prefix_len(plain, &input), len, "{backend:?}");
                }
                input.extend(
                    [stops[len % stops.len()]]
                        .iter()
                        .chain(inside.iter().take(len % 70)),
                );
                for backend in Backend::all() {
                    assert_eq!(backend.prefix_len(plain, &input), len, "{backend:?}");
                }
            }
        }
    }

    #[test]
    fn every_backend_sees_a_stop_as_far_after_a_sign_as_it_reaches() {
        let plain = Plain::ascii_except(b"");
        for (len, sign, distance) in (0..20_000).map(|case| (case % 211, case % 197, case % 11 + 1))
        {
            let mut input = alloc::vec![b'a'; len];
            if sign + distance < len {
                (input[sign], input[sign + distance]) = (0x1E, 0xFF);
            }
            for (backend, reach) in
                Backend::all().flat_map(|backend| [1, 4, 5, 8].map(|reach| (backend, reach)))
            {
                let expected = sign + distance < len && distance <= usize::from(reach);
                assert_eq!(
                    backend.stops_after(&plain, &input, [(0x1F, 2), (0x1E, reach)]),
                    expected,
                    "{backend:?}"
                );
            }
        }
    }

    #[test]
    fn every_backend_counts_a_byte_at_every_length() {
        let input: Vec<u8> = (0..300u32).map(|at| (at % 3) as u8).collect();
        for (backend, len) in
            Backend::all().flat_map(|backend| (0..300).map(move |len| (backend, len)))
        {
            assert_eq!(
                backend.count(&input[..len], 0),
                len.div_ceil(3),
                "{backend:?}"
            );
        }
    }

    #[test]
    fn packed_utf8_is_that_of_the_standard_library() {
        let mut bytes = Vec::new();
        for ch in '\0'..=char::MAX {
            bytes.clear();
            Packed::utf8(ch).append_to(&mut bytes);
            assert_eq!(bytes, ch.encode_utf8(&mut [0; 4]).as_bytes());
        }
    }
}
