//! What the lines before a text have shown, and so what a repair of it must gain.

use alloc::{string::String, vec::Vec};

use super::{
    choice::{Garblings, Mistake},
    gain::CLEAR_GAIN,
    notes::{Cause, Remains},
};
use crate::{
    detect::model::{BIT, Cost},
    garbling::Garbling,
};

const GAIN_AMID_GARBLED: Cost = 4 * BIT;
pub(super) const GAIN_AMID_SOUND: Cost = 20 * BIT;

/// The same for a garbling that a person has named.
const NAMED_AMID_GARBLED: Cost = 0;
const NAMED: Cost = 4 * BIT;
const NAMED_AMID_SOUND: Cost = 8 * BIT;

/// What an expected mistake is given in advance against others.
const HEAD_START: Cost = 4 * BIT;
const HEAD_START_BY_LINE: Cost = 3 * BIT;

/// How many sound records or lines it takes to forget a garbled one, and then to expect more.
const MEMORY: i8 = 6;

/// What the texts of a mistake's witnesses must gain together, for each witness that it needs.
const GAIN_BY_WITNESS: Cost = 13 * BIT;

/// How much of that each sound record or line takes back.
const LOSS_BY_SOUND_TEXT: Cost = 3 * BIT;

/// It bounds the time that a look at the history takes.
const MAX_ENTRIES: usize = 64;

/// The cells of a line are told apart by their number, up to this one.
pub(super) type Column = u8;

/// What some lines or subfields have shown.
#[derive(Default)]
pub(crate) struct Findings {
    /// The mistakes that they had beyond doubt.
    pub(super) sure: Vec<(Mistake, Column)>,
    pub(super) petitions: Vec<(Petition, Column)>,
}

impl Findings {
    pub fn is_empty(&self) -> bool {
        self.sure.is_empty() && self.petitions.is_empty()
    }

    pub fn append(&mut self, others: &mut Self) {
        self.sure.append(&mut others.sure);
        self.petitions.append(&mut others.petitions);
    }
}

/// A text that a mistake explains best which is not established yet.
pub(super) struct Petition {
    pub mistake: Mistake,
    pub gain: Cost,
    /// The hashes of the words that read well if it is undone, and badly as they are.
    pub witnesses: Vec<u64>,
    /// The first word that would change.
    pub example: String,
}

/// The news that a record or line has established a mistake.
pub(crate) struct Established {
    /// A word of an earlier one that has spoken for it, and was left as it is.
    pub left: Option<Remains>,
}

#[derive(Clone, Default)]
pub(crate) struct History {
    /// How many sound records or lines there were, up to [`MEMORY`].
    sound_count: i8,
    /// The same, with those that were sound once misread UTF-8 was undone.
    sound_letters_count: i8,
    entries: Vec<Entry>,
}

/// A mistake that a column has had, or may have.
#[derive(Clone)]
struct Entry {
    mistake: Mistake,
    column: Column,
    /// Above 0 if the latest lines had it, and down to `-MEMORY` if they were sound.
    standing: i8,
    is_established: bool,
    /// Until it is established: the witnesses so far, and what their texts gain.
    witnesses: Vec<u64>,
    gain: Cost,
    /// The example of its first petition.
    example: Option<String>,
}

impl Entry {
    /// Takes note of a text that does not have its mistake.
    fn fade(&mut self) {
        self.standing = (self.standing - 1).max(-MEMORY);
        self.gain = (self.gain - LOSS_BY_SOUND_TEXT).max(0);
    }

    fn is_remembered(&self) -> bool {
        self.standing > -MEMORY || self.is_established
    }
}

impl History {
    /// That after a record whose UTF-8 was read as Latin-1.
    pub fn of_misread_utf8() -> Self {
        let mut history = Self::default();
        history.entry_mut(Garbling::Utf8AsLatin1.into(), 0).standing = 1;
        history
    }

    /// Takes note of the mistakes that a record or line has beyond doubt.
    pub fn see_garbled(&mut self, findings: &Findings) {
        for (index, &(mistake, column)) in findings.sure.iter().enumerate() {
            let mut earlier = findings.sure[..index].iter().rev().take(MAX_ENTRIES);
            if !earlier.any(|&earlier| earlier == (mistake, column)) {
                let has_displaced = self.displace_rivals(mistake, column);
                let least = 1 + i8::from(has_displaced);
                let entry = self.entry_mut(mistake, column);
                entry.standing = (entry.standing + 1).clamp(least, MEMORY);
            }
        }
        let mut mistakes = findings.sure.iter().map(|(mistake, _)| mistake);
        let is_only_utf8 = !findings.is_empty() && mistakes.all(|each| each.is_utf8_as_page());
        if is_only_utf8 && findings.petitions.is_empty() {
            self.see_sound_letters();
        }
    }

    /// Similar pages reread most lines alike, so the one that was needed last goes before the others.
    /// Says whether there are any.
    fn displace_rivals(&mut self, mistake: Mistake, column: Column) -> bool {
        let is_rival = |entry: &&mut Entry| {
            let are_alike = mistake.is_utf8_as_page() && entry.mistake.is_utf8_as_page();
            are_alike && entry.mistake != mistake && entry.column == column && entry.standing > 0
        };
        let mut has_rival = false;
        for rival in self.entries.iter_mut().filter(is_rival) {
            rival.standing = 1;
            has_rival = true;
        }
        has_rival
    }

    /// What is sound once misread UTF-8 is undone speaks against letters for letters as sound text does.
    fn see_sound_letters(&mut self) {
        self.sound_letters_count = (self.sound_letters_count + 1).min(MEMORY);
        let entries = self.entries.iter_mut();
        entries
            .filter(|entry| entry.mistake.needs_witnesses() || entry.mistake.is_page_as_latin_1())
            .for_each(Entry::fade);
        self.entries.retain(Entry::is_remembered);
    }

    /// Hears the petitions of a record or line.
    pub fn hear(&mut self, findings: &Findings) -> Option<Established> {
        let needed_words = witnesses_needed(self.sound_letters_count);
        let needed_gain = needed_words as Cost * GAIN_BY_WITNESS;
        let mut news: Option<Established> = None;
        for (petition, column) in &findings.petitions {
            let entry = self.entry_mut(petition.mistake, *column);
            entry.standing = entry.standing.max(0);
            let known_count = entry.witnesses.len();
            for &witness in &petition.witnesses {
                if entry.witnesses.len() < MAX_ENTRIES && !entry.witnesses.contains(&witness) {
                    entry.witnesses.push(witness);
                }
            }
            if entry.is_established || entry.witnesses.len() == known_count {
                continue;
            }
            entry.gain += petition.gain;
            let example = entry
                .example
                .get_or_insert_with(|| petition.example.clone());
            if entry.witnesses.len() >= needed_words && entry.gain >= needed_gain {
                entry.is_established = true;
                entry.standing = 1;
                let mut own = findings.petitions.iter();
                let is_earlier = own.all(|(own, _)| own.example != *example);
                let left = is_earlier.then(|| Remains {
                    text: example.clone(),
                    cause: Cause::TooEarly(petition.mistake),
                    spaces_before: 0,
                });
                news.get_or_insert(Established { left });
            }
        }
        news
    }

    /// Takes note of a record or line with letters outside ASCII that needs no repair.
    #[inline]
    pub fn see_sound(&mut self) {
        self.sound_count = (self.sound_count + 1).min(MEMORY);
        self.sound_letters_count = (self.sound_letters_count + 1).min(MEMORY);
        self.entries.iter_mut().for_each(Entry::fade);
        self.entries.retain(Entry::is_remembered);
    }

    fn entry(&self, mistake: Mistake, column: Column) -> Option<&Entry> {
        let mut entries = self.entries.iter();
        entries.find(|entry| entry.mistake == mistake && entry.column == column)
    }

    /// If there is no room for a new one, it takes the place of the one that says least.
    fn entry_mut(&mut self, mistake: Mistake, column: Column) -> &mut Entry {
        let is_wanted = |entry: &Entry| entry.mistake == mistake && entry.column == column;
        if let Some(index) = self.entries.iter().position(is_wanted) {
            return &mut self.entries[index];
        }
        if self.entries.len() == MAX_ENTRIES {
            let worth = |&index: &usize| {
                let entry = &self.entries[index];
                (entry.is_established, entry.standing)
            };
            let least = (0..MAX_ENTRIES).min_by_key(worth);
            self.entries.swap_remove(least.unwrap_or(0));
        }
        self.entries.push(Entry {
            mistake,
            column,
            standing: -self.sound_count,
            is_established: false,
            witnesses: Vec::new(),
            gain: 0,
            example: None,
        });
        let last = self.entries.len() - 1;
        &mut self.entries[last]
    }

    #[inline]
    pub fn expects_garbling(&self) -> bool {
        self.entries.iter().any(|entry| entry.standing > 0)
    }

    /// Whether more sound text would change nothing.
    #[inline]
    pub fn is_sure_of_soundness(&self) -> bool {
        let mut entries = self.entries.iter();
        self.sound_count == MEMORY && entries.all(|entry| entry.standing == -MEMORY)
    }

    /// The gain that is enough for some mistake, unless one is expected.
    #[inline]
    pub(super) fn least_needed_gain(&self, is_named: bool) -> Cost {
        let standing = if self.is_sure_of_soundness() {
            -MEMORY
        } else {
            0
        };
        needed_gain(standing, is_named)
    }
}

fn witnesses_needed(sound_count: i8) -> usize {
    match sound_count {
        0 => 2,
        MEMORY => 4,
        _ => 3,
    }
}

fn needed_gain(standing: i8, is_named: bool) -> Cost {
    let (unnamed, named) = match standing {
        1.. => (GAIN_AMID_GARBLED, NAMED_AMID_GARBLED),
        _ if standing > -MEMORY => (CLEAR_GAIN, NAMED),
        _ => (GAIN_AMID_SOUND, NAMED_AMID_SOUND),
    };
    if is_named { named } else { unnamed }
}

/// What the steps go by, for one text.
pub(super) struct Outlook<'a> {
    pub history: &'a History,
    pub column: Column,
    pub named: Option<&'a Garblings>,
    /// The mistakes that were undone in this text so far.
    pub undone: Vec<Mistake>,
    /// Whether one of those has left sequences of UTF-8 that lack a byte.
    pub has_remnants: bool,
}

impl Outlook<'_> {
    pub fn allows(&self, mistake: Mistake) -> bool {
        self.named.is_none_or(|named| named.has(mistake))
    }

    /// A text that had one mistake is not one of the sound ones, but need not have that again.
    pub fn standing(&self, mistake: Mistake) -> i8 {
        let entry = self.history.entry(mistake, self.column);
        let standing = entry.map_or(-self.history.sound_count, |entry| entry.standing);
        match &self.undone[..] {
            [] => standing,
            undone if undone.contains(&mistake) => 0,
            _ => standing.max(0),
        }
    }

    pub fn expects(&self, mistake: Mistake) -> bool {
        self.standing(mistake) > 0
    }

    /// Whether the latest lines had a code page or a library charset that was read as Latin-1.
    pub fn expects_letters(&self) -> bool {
        let mistakes = self.history.entries.iter().map(|entry| entry.mistake);
        let mut by_letters = mistakes.filter(|mistake| mistake.is_page_as_latin_1());
        by_letters.any(|mistake| self.expects(mistake))
    }

    /// Whether words have established it, or a person has named it.
    pub fn is_established(&self, mistake: Mistake) -> bool {
        let entry = self.history.entry(mistake, self.column);
        self.named.is_some() || entry.is_some_and(|entry| entry.is_established)
    }

    pub fn needed_gain(&self, mistake: Mistake) -> Cost {
        needed_gain(self.standing(mistake), self.named.is_some()) + self.prior(mistake)
    }

    /// How unlikely its code page is, unless that is known already.
    fn prior(&self, mistake: Mistake) -> Cost {
        let is_named = self.named.is_some_and(|named| named.has_page_of(mistake));
        match mistake.page {
            Some(page) if !is_named && !self.expects(mistake) => page.prior(),
            _ => 0,
        }
    }

    /// How a mistake with this gain ranks among others that could explain a text.
    pub fn rank(&self, mistake: Mistake, gain: Cost) -> Cost {
        gain - self.prior(mistake) + HEAD_START * Cost::from(self.expects(mistake))
    }

    /// Among the pages that UTF-8 may have been read in, a long run of lines counts for more.
    pub fn rank_among_pages(&self, mistake: Mistake, gain: Cost) -> Cost {
        let further_lines = (self.standing(mistake) - 1).max(0);
        self.rank(mistake, gain) + HEAD_START_BY_LINE * Cost::from(further_lines)
    }
}

#[cfg(test)]
impl Outlook<'static> {
    pub fn at_start() -> Self {
        static NOTHING: History = History {
            sound_count: 0,
            sound_letters_count: 0,
            entries: Vec::new(),
        };
        Self {
            history: &NOTHING,
            column: 0,
            named: None,
            undone: Vec::new(),
            has_remnants: false,
        }
    }
}

#[cfg(test)]
mod tests {
    use alloc::vec;

    use super::*;

    fn outlook(history: &History, column: Column) -> Outlook<'_> {
        Outlook {
            history,
            column,
            ..Outlook::at_start()
        }
    }

    #[test]
    fn the_needed_gain_follows_the_history_of_each_mistake_in_each_column() {
        let [seen, other] = [Garbling::Utf8AsLatin1, Garbling::Marc8AsLatin1].map(Mistake::from);
        let needed = |history: &History| {
            let asked = [(seen, 0), (seen, 1), (other, 0)];
            asked.map(|(mistake, column)| outlook(history, column).needed_gain(mistake) / BIT)
        };
        let mut history = History::default();
        history.see_garbled(&Findings {
            sure: vec![(seen, 0)],
            ..Findings::default()
        });
        assert_eq!(needed(&history), [4, 12, 12]);

        (0..MEMORY).for_each(|_| history.see_sound());
        assert_eq!(needed(&history), [12, 20, 20]);
    }

    #[test]
    fn one_word_establishes_nothing_however_often_it_comes() {
        let mistake = Garbling::Latin1AsMarc8.into();
        let of_word = |word| {
            let petition = Petition {
                mistake,
                gain: 30 * BIT,
                witnesses: vec![word],
                example: String::new(),
            };
            Findings {
                petitions: vec![(petition, 0)],
                ..Findings::default()
            }
        };
        let mut history = History::default();
        assert_eq!(
            [1, 1, 1, 2].map(|word| history.hear(&of_word(word)).is_some()),
            [false, false, false, true]
        );
    }
}
