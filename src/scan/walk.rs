//! The loops that convert, written once for all instruction sets.

use alloc::vec::Vec;
use core::mem::MaybeUninit;

use super::{
    Anchor, HoldBack, Packed, Plain, ScanSettings, Stepper,
    lanes::{BLOCK, Block, Lanes},
};

/// A block and the next, into which a copy or a character may reach.
const WINDOW: usize = 2 * BLOCK;

/// The most that is written at once: a whole block, and then a step.
const ROOM: usize = BLOCK + 8;

/// How many steps at home must follow an escape before blocks are worth trying again.
const CALM: u8 = 4;

/// Why a loop ended.
#[derive(PartialEq)]
pub(super) enum End {
    /// The input or the room for output is used up, or the other loop should go on.
    Turn,
    /// The next character is not for this loop.
    Stop,
}

/// How far a run has come.
pub(super) struct Walk<'a, S: Stepper> {
    /// Positions in the input and in `out`, whose length lags behind.
    at: usize,
    made: usize,
    out: &'a mut Vec<u8>,
    state: S::State,
    /// The latest step: both positions and the state before it, and where in the input it ended.
    last: (usize, usize, S::State, usize),
    /// Where anchors go, and what to add to both positions for them.
    anchors: Option<(&'a mut Vec<Anchor>, Anchor)>,
}

/// Takes blocks while the state is home, and single steps where blocks get no further. `blocks`
/// is [`Walk::blocks`], compiled for one instruction set.
#[inline]
pub(super) fn run<S: Stepper>(
    run: ScanSettings<'_, S>,
    input: &[u8],
    out: &mut Vec<u8>,
    blocks: impl Fn(&mut Walk<'_, S>, &Plain, &S, &[u8], usize) -> End,
) -> usize {
    let ScanSettings {
        plain,
        stepper,
        state,
        hold_back,
        anchors,
    } = run;
    let anchors = anchors
        .map(|(anchors, start)| (anchors, (start.0, start.1.wrapping_sub(out.len() as u64))));
    let mut walk = Walk::<S> {
        at: 0,
        made: out.len(),
        out,
        state: *state,
        last: (0, 0, *state, 0),
        anchors,
    };
    let mut stopped = false;
    while !stopped && walk.at < input.len() {
        let rest = &input[walk.at..];
        walk.out.reserve(rest.len() + ROOM);
        let end = if !stepper.is_in_default_state(walk.state) {
            End::Stop
        } else if rest.len() > WINDOW {
            blocks(&mut walk, plain, stepper, rest, rest.len())
        } else {
            // The end of the input is read from a copy, in which reading on does no harm.
            let mut padded = [0; WINDOW + BLOCK];
            padded[..rest.len()].copy_from_slice(rest);
            blocks(&mut walk, plain, stepper, &padded, rest.len())
        };
        stopped = end == End::Stop && walk.steps(plain, stepper, input) == End::Stop;
        // SAFETY: `made` has only moved over bytes that had just been written.
        unsafe { walk.out.set_len(walk.made) };
    }
    if walk.at > 0
        && (hold_back == HoldBack::Always || hold_back == HoldBack::UnlessAtEnd && stopped)
    {
        walk.give_back();
    }
    *state = walk.state;
    walk.at
}

impl<S: Stepper> Walk<'_, S> {
    /// Finds all stops of a block at once, as the bits of a mask, and then walks the bits. Each
    /// round copies a block's worth, as if nothing but plain bytes were to come, and the look-up at
    /// the stop overwrites what was too much. So no branch depends on the length of a run. The
    /// branch on the mask cannot be foreseen, but it is cheap: each mask is made a block early.
    ///
    /// It converts up to `len` bytes of `input`, for as long as a whole window is left.
    #[inline(always)]
    pub fn blocks<L: Lanes>(&mut self, lanes: &L, stepper: &S, input: &[u8], len: usize) -> End {
        let (start, origin, stepper) = (self.at, self.out.len(), *stepper);
        let spare = self.out.spare_capacity_mut();
        let Some(first) = input.first_chunk() else {
            return End::Stop;
        };
        let (mut next, mut turned) = (lanes.turn(first), [0; WINDOW]);
        // The block's place in the input, and how much of it is done.
        let (mut base, mut done, mut made) = (0, 0, 0);
        let end = 'blocks: loop {
            let Some(window) = input
                .get(base..)
                .filter(|_| base < len)
                .and_then(<[_]>::first_chunk::<WINDOW>)
            else {
                break End::Turn;
            };
            let (block, mut stops) =
                core::mem::replace(&mut next, lanes.turn(window.last_chunk().unwrap_or(first)));
            let source = if L::COPIES {
                window
            } else {
                turned[..BLOCK].copy_from_slice(&block);
                &turned
            };
            stops &= u64::MAX << (done % BLOCK);
            loop {
                let Some(room) = spare
                    .get_mut(made..)
                    .and_then(<[_]>::first_chunk_mut::<ROOM>)
                else {
                    break 'blocks End::Turn;
                };
                put(room, 0, block_at(source, done));
                if stops == 0 {
                    break;
                }
                let stop = stops.trailing_zeros() as usize;
                stops &= stops - 1;
                let Some(plain) = stop.checked_sub(done) else {
                    continue;
                };
                let word = block_at(window, stop);
                let unit =
                    stepper.look_up(u32::from_le_bytes([word[0], word[1], word[2], word[3]]));
                (done, made) = (stop, made + plain);
                if unit.len() == 0 || base + stop + unit.used() > len {
                    break 'blocks End::Stop;
                }
                put(room, plain, &unit.bytes().to_le_bytes());
                let (at, before) = (start + base + stop, origin + made);
                (self.last.0, self.last.1, self.last.3) = (at, before, at + unit.used());
                (done, made) = (done + unit.used(), made + unit.len());
                if S::SPANS_STOPS {
                    stops &= u64::MAX << stop << unit.used();
                }
                if let Some(anchors) = &mut self.anchors {
                    anchor(anchors, at + unit.used(), origin + made);
                }
            }
            (base, made, done) = (
                base + BLOCK,
                made + BLOCK.saturating_sub(done),
                done.saturating_sub(BLOCK),
            );
        };
        // Padding was taken for plain bytes.
        let beyond = (base + done).saturating_sub(len);
        (self.at, self.made) = (start + base + done - beyond, origin + made - beyond);
        if self.last.3 > start {
            self.last.2 = self.state;
        }
        end
    }

    /// One character at a time, in any state. Text that is dense with escapes stays here.
    #[inline(never)]
    fn steps(&mut self, plain: &Plain, stepper: &S, input: &[u8]) -> End {
        let (origin, mut wait) = (self.out.len(), 0);
        let mut sink = Sink {
            spare: self.out.spare_capacity_mut(),
            len: self.made - origin,
        };
        let end = loop {
            let Some(&byte) = input.get(self.at) else {
                break End::Turn;
            };
            let is_in_default_state = stepper.is_in_default_state(self.state);
            if wait == 0 && is_in_default_state && plain.contains(byte) {
                break End::Turn;
            }
            wait = if is_in_default_state {
                u8::saturating_sub(wait, 1)
            } else {
                CALM
            };
            if !is_in_default_state && self.anchors.is_none() {
                let (at, made, state) = (self.at, origin + sink.len, self.state);
                self.at += stepper.convert_letters(&mut self.state, &input[at..], &mut sink);
                if self.at > at {
                    (self.last, wait) = ((at, made, state, self.at), 0);
                }
            }
            let (at, made, mut state) = (self.at, origin + sink.len, self.state);
            let Some(step) = stepper.step(&mut state, &input[at..]) else {
                break if stepper.is_in_default_state(state) && plain.contains(input[at]) {
                    End::Turn
                } else {
                    End::Stop
                };
            };
            if !sink.push(step.bytes) {
                break End::Turn;
            }
            (self.last, self.at, self.state) = (
                (at, made, self.state, at + step.used),
                at + step.used,
                state,
            );
            if let Some(anchors) = &mut self.anchors {
                if step.escape > 0 {
                    anchor(anchors, at, made);
                    anchor(anchors, at + step.escape, made);
                }
                anchor(anchors, self.at, origin + sink.len);
            }
        };
        self.made = origin + sink.len;
        end
    }

    /// Undoes the last character: a step, or a plain byte.
    fn give_back(&mut self) {
        let (at, made, state, end) = self.last;
        (self.at, self.made, self.state) = if end == self.at {
            (at, made, state)
        } else {
            (self.at - 1, self.made - 1, self.state)
        };
        self.out.truncate(self.made);
        if let Some((anchors, start)) = &mut self.anchors {
            while anchors
                .pop_if(|anchor| anchor.0 > start.0 + self.at as u64)
                .is_some()
            {}
        }
    }
}

/// Room for output, of which the first `len` bytes are written.
#[derive(Default)]
pub(crate) struct Sink<'a> {
    spare: &'a mut [MaybeUninit<u8>],
    len: usize,
}

impl Sink<'_> {
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.len
    }

    /// Says whether there was room.
    #[inline(always)]
    pub fn push(&mut self, bytes: Packed) -> bool {
        let Some(room) = self
            .spare
            .get_mut(self.len..self.len + 8)
            .and_then(<[_]>::first_chunk_mut::<8>)
        else {
            return false;
        };
        put(room, 0, &bytes.bits.to_le_bytes());
        self.len += bytes.len.min(8);
        true
    }

    #[inline(always)]
    pub fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }
}

#[cold]
fn anchor((anchors, start): &mut (&mut Vec<Anchor>, Anchor), at: usize, made: usize) {
    anchors.push((start.0 + at as u64, start.1.wrapping_add(made as u64)));
}

/// The block that starts at `at`. A step may end past the first block, and then nothing of this counts.
#[inline(always)]
fn block_at(window: &[u8; WINDOW], at: usize) -> &Block {
    window[at % BLOCK..].first_chunk().unwrap_or(&[0; BLOCK])
}

#[inline(always)]
fn put<const ROOM: usize, const LEN: usize>(
    room: &mut [MaybeUninit<u8>; ROOM],
    at: usize,
    bytes: &[u8; LEN],
) {
    // SAFETY: the slice has room for the array.
    unsafe {
        room[at..at + LEN]
            .as_mut_ptr()
            .cast::<[u8; LEN]>()
            .write(*bytes)
    };
}
