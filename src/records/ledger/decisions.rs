//! What a person has decided about the rows of a work list.

use alloc::{boxed::Box, format, string::String, sync::Arc, vec, vec::Vec};
use core::{
    fmt,
    str::FromStr,
    sync::atomic::{AtomicBool, Ordering},
};
use std::collections::HashMap;

use super::key::{IDENTIFIER_BITS, Key, Scope};
use crate::{Charset, Escaped};

/// What a person says of a [`Row`](super::Row). It displays and parses as in a work list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Decision {
    /// It is right as it is written.
    Accept,
    /// It is not to be repaired, and is right so.
    Keep,
    /// Its record or line is to be read in this charset.
    ReadAs(&'static Charset),
}

impl fmt::Display for Decision {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Accept => "accept",
            Self::Keep => "keep",
            Self::ReadAs(charset) => charset.name(),
        })
    }
}

impl FromStr for Decision {
    type Err = InvalidDecision;

    fn from_str(word: &str) -> Result<Self, InvalidDecision> {
        match &*word.to_ascii_lowercase() {
            "accept" => Ok(Self::Accept),
            "keep" => Ok(Self::Keep),
            label => Charset::for_label(label)
                .map(Self::ReadAs)
                .ok_or_else(|| InvalidDecision::UnknownWord(word.into())),
        }
    }
}

/// Why a decision or a correction is refused.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum InvalidDecision {
    /// It is neither `accept`, `keep` nor the label of a charset.
    UnknownWord(String),
    /// The same key already has another.
    Contradiction,
    /// A key of this scope takes no charset, or no correction.
    OutOfScope(Scope),
    /// No record or line can be read in this charset by itself.
    UnfitCharset(&'static Charset),
}

impl fmt::Display for InvalidDecision {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&match self {
            Self::UnknownWord(word) => format!(
                "\"{}\" is no decision; write accept, keep or a charset such as windows-1252",
                Escaped(word)
            ),
            Self::Contradiction => "contradicts an earlier decision with the same key".into(),
            Self::OutOfScope(Scope::Doubt) => {
                "is about a whole record, so it takes accept or a charset, and no correction".into()
            }
            Self::OutOfScope(_) => "is about no text, so it takes only accept".into(),
            Self::UnfitCharset(charset) => format!("a part of a file cannot be in {charset}"),
        })
    }
}

impl core::error::Error for InvalidDecision {}

/// All that is decided about one key.
#[derive(Default)]
pub(crate) struct Ruling {
    pub decision: Option<Decision>,
    pub correction: Option<Box<str>>,
    is_matched: AtomicBool,
}

impl Clone for Ruling {
    fn clone(&self) -> Self {
        Self {
            decision: self.decision,
            correction: self.correction.clone(),
            is_matched: self.is_matched.load(Ordering::Relaxed).into(),
        }
    }
}

impl Ruling {
    /// Whether the person is content with whatever is lost in it.
    pub fn is_content(&self) -> bool {
        matches!(self.decision, Some(Decision::Accept | Decision::Keep))
    }

    pub fn charset(&self) -> Option<&'static Charset> {
        match self.decision {
            Some(Decision::ReadAs(charset)) => Some(charset),
            _ => None,
        }
    }
}

/// Decisions and corrections by their keys. A run gets them from
/// [`Observer::decisions`](crate::records::Observer::decisions).
///
/// A clone is cheap. Until either is changed, the two also share which keys have matched.
#[derive(Clone, Default)]
pub struct Decisions(Arc<Rulings>);

#[derive(Clone, Default)]
struct Rulings {
    by_key: HashMap<Key, Ruling>,
    /// A bit for each [`Key::identifier_part`] among the keys.
    identifiers: Vec<u64>,
}

impl Decisions {
    /// None so far.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a decision. To add the same again does nothing.
    ///
    /// # Errors
    ///
    /// If it does not suit the key's [`Scope`], or the key has another decision.
    pub fn decide(&mut self, key: Key, decision: Decision) -> Result<(), InvalidDecision> {
        match (decision, key.scope()) {
            (Decision::ReadAs(_), scope @ (Scope::Rejected | Scope::Other)) => {
                return Err(InvalidDecision::OutOfScope(scope));
            }
            (Decision::ReadAs(charset), _) if !charset.is_ascii_based() => {
                return Err(InvalidDecision::UnfitCharset(charset));
            }
            _ => {}
        }
        set_once(&mut self.entry(key).decision, decision)
    }

    /// Gives a subfield or a line another text. That counts for more than a decision about the same
    /// key, which then only says whether what the target loses of the new text is accepted.
    ///
    /// # Errors
    ///
    /// If the key is of no text, or has another correction.
    pub fn correct(&mut self, key: Key, text: &str) -> Result<(), InvalidDecision> {
        if key.scope() != Scope::Text {
            return Err(InvalidDecision::OutOfScope(key.scope()));
        }
        set_once(&mut self.entry(key).correction, text.into())
    }

    /// Takes back the decision and the correction of a key.
    pub fn remove(&mut self, key: Key) {
        Arc::make_mut(&mut self.0).by_key.remove(&key);
    }

    /// The decision about a key.
    pub fn decision(&self, key: Key) -> Option<Decision> {
        self.0.by_key.get(&key)?.decision
    }

    /// The correction of a key.
    pub fn correction(&self, key: Key) -> Option<&str> {
        self.0.by_key.get(&key)?.correction.as_deref()
    }

    /// The keys that have a decision or a correction, in no order.
    pub fn keys(&self) -> impl Iterator<Item = Key> {
        self.0.by_key.keys().copied()
    }

    /// How many those are.
    pub fn len(&self) -> usize {
        self.0.by_key.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// How many of them have matched nothing in any run so far.
    pub fn unmatched_count(&self) -> usize {
        let is_unmatched = |ruling: &&Ruling| !ruling.is_matched.load(Ordering::Relaxed);
        self.0.by_key.values().filter(is_unmatched).count()
    }

    /// Whether a run has met this key among them.
    pub(crate) fn has_matched(&self, key: Key) -> bool {
        let ruling = self.0.by_key.get(&key);
        ruling.is_some_and(|ruling| ruling.is_matched.load(Ordering::Relaxed))
    }

    /// If not, no key is about a record with this identifier.
    pub(crate) fn may_concern(&self, identifier: &[u8]) -> bool {
        let (index, bit) = place_of_bit(Key::part_for(identifier));
        let word = self.0.identifiers.get(index);
        word.is_some_and(|word| word & bit != 0)
    }

    /// The ruling on a key that a file has, which counts as matched from here on.
    pub(crate) fn ruling(&self, key: Key) -> Option<&Ruling> {
        let ruling = self.0.by_key.get(&key)?;
        ruling.is_matched.store(true, Ordering::Relaxed);
        Some(ruling)
    }

    fn entry(&mut self, key: Key) -> &mut Ruling {
        let rulings = Arc::make_mut(&mut self.0);
        if rulings.identifiers.is_empty() {
            rulings.identifiers = vec![0; (1 << IDENTIFIER_BITS) / u64::BITS as usize];
        }
        let (index, bit) = place_of_bit(key.identifier_part());
        rulings.identifiers[index] |= bit;
        rulings.by_key.entry(key).or_default()
    }
}

fn place_of_bit(number: u32) -> (usize, u64) {
    ((number / u64::BITS) as usize, 1 << (number % u64::BITS))
}

fn set_once<T: PartialEq>(place: &mut Option<T>, value: T) -> Result<(), InvalidDecision> {
    if place.as_ref().is_some_and(|earlier| *earlier != value) {
        return Err(InvalidDecision::Contradiction);
    }
    *place = Some(value);
    Ok(())
}

impl fmt::Debug for Decisions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Decisions");
        fields.field("len", &self.len()).finish_non_exhaustive()
    }
}
