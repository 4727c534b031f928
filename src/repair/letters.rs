//! The step for garblings that give letters for letters: a library charset or a code page that was
//! read as Latin-1, and Latin-1 that was read as MARC-8.
//!
//! Much sound text reads back too, and often in several ways. So all ways run a race over the words
//! of a text, against each other and against the text as it is. A word that is sound, or that the
//! way cannot read, stays and counts against that way.

use alloc::{string::String, vec::Vec};
use core::slice;
use std::sync::LazyLock;

use unicode_normalization::UnicodeNormalization;

use super::{
    choice::Mistake,
    gain::{CLEAR_GAIN, Proposal, cost, costs, hash, is_plausible, usual_cost},
    history::{Outlook, Petition},
    markers::has_markers_as_signs,
    pages::{Layout, Page, PageBits, TREMA_JOINER, composed, latin_1_bytes, read_cleanly},
    remnants::{gain_of_guess, has_cut_sequence},
    text::{count_non_text, is_mark, is_text, letters, words},
};
use crate::{
    ISO_5426, MAB2, MARC_8,
    detect::model::{
        BIT, ByLanguage, Cost, cost_in_catalogue, has_odd_sign, is_attested, is_letter,
        is_misshapen, is_usual, is_word, mixes_scripts,
    },
    engine::hooks::{ESC, is_non_sort_marker},
    garbling::Garbling,
};

/// One odd letter may be sound in a language that was not counted, as in Gaelic `frèam`.
const GAIN_OF_SINGLE_LETTER: Cost = 14 * BIT;

/// A plausible word stays if it would lose so much.
const LOSS_OF_SOUND_WORD: Cost = 10 * BIT;

/// How much a word that stays counts against a way: a plausible one, and one that is not.
const SOUND_WORD_STAYS: Cost = 16 * BIT;
const ODD_WORD_STAYS: Cost = 24 * BIT;

/// A way leaves the race once it is so far behind another, or behind the text as it is.
const FAR_BEHIND: Cost = 36 * BIT;

/// What a word must gain to be a witness, and a text to be a petition.
const GAIN_OF_WITNESS: Cost = 6 * BIT;

/// The share of the usual cost of its words that a text may have, to be a petition.
const KNOWN_LANGUAGE_PERCENT: i32 = 85;

/// What is added to the needed gain if a word would not be plausible, unless the mistake is expected.
const GAIN_OF_ODD_RESULT: Cost = 8 * BIT;

/// What a guess at lost bytes is given in advance, and more amid misread UTF-8.
const HEAD_START_OF_GUESS: Cost = 2 * BIT;
const HEAD_START_AMID_UTF8: Cost = 10 * BIT;

/// How many code pages are weighed for a text, and by how many of its bytes they are chosen.
const MAX_PAGES: usize = 5;
const MAX_SAMPLED_BYTES: usize = 48;

/// How many words in ASCII are weighed to tell the language.
const MAX_CONTEXT_WORDS: usize = 12;

/// What the race has come to.
pub(super) enum Outcome {
    Nothing,
    Proposal(Proposal, Reading),
    /// One for each mistake that gives the best text.
    Petitions(Vec<Petition>),
}

/// How the text of a proposal reads.
#[derive(Clone, Copy)]
pub(super) enum Reading {
    /// So well that no other step need be tried.
    Convincing,
    Plausible,
    /// The word with this number stays, though it is not plausible.
    LeavesOddWord(usize),
}

impl Outcome {
    pub fn is_convincing(&self) -> bool {
        matches!(self, Self::Proposal(_, Reading::Convincing))
    }

    /// How well it explains the text.
    pub fn rank(&self, outlook: &Outlook<'_>) -> Option<Cost> {
        match self {
            Self::Nothing => None,
            Self::Proposal(proposal, _) => Some(outlook.rank(proposal.mistake, proposal.gain)),
            Self::Petitions(all) => all
                .first()
                .map(|first| outlook.rank(first.mistake, first.gain)),
        }
    }
}

pub(super) fn propose(text: &str, outlook: &Outlook<'_>) -> Outcome {
    // Only a program that knew the library charsets writes the joiner.
    if text.is_ascii() || text.contains(TREMA_JOINER) || outlook.has_remnants {
        return Outcome::Nothing;
    }
    // Those show misread UTF-8, and would pass for Thai.
    if has_markers_as_signs(text) {
        return Outcome::Nothing;
    }
    let course = Course::new(text);
    let mut ways = ways_for(&course.words);
    ways.retain(|way| outlook.allows(way.mistake()));
    let is_known = |way: &Way| {
        let mistake = way.mistake();
        outlook.expects(mistake) || mistake.needs_witnesses() && outlook.is_established(mistake)
    };
    let known: Vec<Way> = ways.iter().copied().filter(is_known).collect();
    let mut attempts = course.race(&known, outlook);
    let is_settled = attempts.first().is_some_and(Attempt::is_convincing);
    if !is_settled && known.len() < ways.len() && course.has_new_word() {
        keep_likely(&mut ways, &course.words, is_known);
        attempts = course.race(&ways, outlook);
    }
    let Some(best) = attempts
        .first()
        .filter(|best| !course.has_lost_bytes(best, outlook))
    else {
        return Outcome::Nothing;
    };

    let alike = attempts
        .iter()
        .filter(|other| other.changes == best.changes);
    match alike.clone().find(|attempt| !attempt.seeks_witnesses) {
        Some(attempt) => course.proposal(attempt, outlook),
        None if best.gain < GAIN_OF_WITNESS || !best.is_in_known_language() => Outcome::Nothing,
        None => Outcome::Petitions(alike.map(|attempt| course.petition(attempt)).collect()),
    }
}

/// The most that a word gains by itself in any way, less how unlikely that way is.
pub(super) fn best_gain(word: &str) -> Option<Cost> {
    let word = Word::new(0, word);
    if word.latin_1.is_none() && !word.is_latin() || word.is_attested() {
        return None;
    }
    let gain = |way: Way| {
        let meant = way
            .read(&word)
            .filter(|meant| meant != word.text && !is_misshapen(meant))?;
        let prior = way.mistake().page.map_or(0, Page::prior);
        Some(word.cost_before(way) - cost(&meant) - prior / 2)
    };
    let words = slice::from_ref(&word);
    let mut ways = ways_for(words);
    keep_likely(&mut ways, words, |_| false);
    ways.into_iter().filter_map(gain).max()
}

/// The ways in which any of some words may have been meant otherwise.
fn ways_for(words: &[Word<'_>]) -> Vec<Way> {
    let pages = words.iter().fold(0, |all, word| all | word.pages());
    let from_marc_8 = words.iter().any(Word::is_latin).then_some(Way::FromMarc8);
    Page::each_of(pages)
        .map(Way::FromLatin1)
        .chain(from_marc_8)
        .collect()
}

/// Weighing is slow, so of the code pages only those go on whose letters are the commonest.
fn keep_likely(ways: &mut Vec<Way>, words: &[Word<'_>], is_known: impl Fn(&Way) -> bool) {
    let all_bytes = words
        .iter()
        .filter_map(|word| word.latin_1.as_deref())
        .flatten();
    let upper = all_bytes.filter_map(|byte| byte.checked_sub(0x80));
    let upper: Vec<u8> = upper.take(MAX_SAMPLED_BYTES).collect();
    let rough_cost = |way: &Way| match *way {
        Way::FromLatin1(page) if page != Page::LATIN_1 && page.layout() == Layout::Bytes => {
            let costs = upper.iter().map(|&index| page.cost_of(0x80 + index));
            Some(page.prior() + costs.sum::<Cost>())
        }
        _ => None,
    };
    let mut ranked: Vec<(Option<Cost>, Way)> =
        ways.iter().map(|way| (rough_cost(way), *way)).collect();
    ranked.sort_by_key(|(cost, _)| *cost);
    let pages = ranked.iter().filter(|(cost, _)| cost.is_some());
    let unlikely: Vec<Way> = pages.skip(MAX_PAGES).map(|(_, way)| *way).collect();
    ways.retain(|way| is_known(way) || !unlikely.contains(way));
}

/// One mistake, run backwards.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Way {
    FromLatin1(Page),
    FromMarc8,
}

impl Way {
    fn mistake(self) -> Mistake {
        match self {
            Self::FromLatin1(page) => Mistake::read_as_latin_1(page),
            Self::FromMarc8 => Garbling::Latin1AsMarc8.into(),
        }
    }

    /// What a word was meant to be. `None` if that would be no text.
    fn read(self, word: &Word<'_>) -> Option<String> {
        let meant = match self {
            Self::FromLatin1(Page::LATIN_1) => return with_signs_for_controls(word.text),
            Self::FromLatin1(page) if page.layout() == Layout::MarksFirst => {
                return read_with_marks(page, word);
            }
            Self::FromLatin1(page) if page.layout() == Layout::Sequences => {
                read_cleanly(page.charset(), word.latin_1.as_ref()?)
                    .filter(|meant| is_mostly_usual(meant))?
            }
            Self::FromLatin1(page) => read_bytes(page, word.latin_1.as_ref()?)?,
            Self::FromMarc8 => read_as_latin_1(word.text)?,
        };
        let is_new_non_text = |ch: char| !ch.is_ascii() && !is_text(ch) && !is_non_sort_marker(ch);
        let is_garbled =
            meant.contains(is_new_non_text) || is_misshapen(&meant) || mixes_scripts(&meant);
        (!is_garbled).then_some(meant)
    }
}

/// Any pair of bytes is some ideograph, but few are one that is in use.
fn is_mostly_usual(word: &str) -> bool {
    let rare_count = word.chars().filter(|&ch| !is_usual(ch)).count();
    2 * rare_count <= word.chars().count()
}

fn read_bytes(page: Page, bytes: &[u8]) -> Option<String> {
    bytes.iter().map(|&byte| page.read(byte)).collect()
}

/// MAB2 is ISO 5426 with a few more codes.
fn read_with_marks(page: Page, word: &Word<'_>) -> Option<String> {
    let bytes = word.latin_1.as_ref()?;
    // `ÇI` would be `İ`, but among capitals it is as usual in Albanian and Turkish as that is.
    if !word.text.contains(char::is_lowercase) && word.text.replace("ÇI", "").is_ascii() {
        return None;
    }
    let meant = match page {
        Page::MARC_8 => read_cleanly(&MARC_8, bytes),
        _ => read_cleanly(&ISO_5426, bytes).or_else(|| read_cleanly(&MAB2, bytes)),
    };
    meant.filter(|meant| {
        count_non_text(meant) <= count_non_text(word.text)
            && !has_loose_mark(meant)
            && !has_tone_on_consonant(meant)
            && !has_script_l_in_word(meant)
    })
}

/// Normalization has sorted the marks of a letter, so `çõ` and `õç` look alike. The likelier is taken.
fn read_as_latin_1(word: &str) -> Option<String> {
    let mut in_order = Vec::new();
    let mut reversed = Vec::new();
    for letter in letters(word) {
        let start = in_order.len();
        Page::MARC_8.unread(letter, &mut in_order)?;
        reversed.extend(&in_order[start..]);
        let is_mark = |&&byte: &&u8| Page::MARC_8.read(byte).is_some_and(is_mark);
        let mark_count = in_order[start..].iter().take_while(is_mark).count();
        reversed[start..start + mark_count].reverse();
    }
    let meant = read_bytes(Page::LATIN_1, &in_order)?;
    if reversed == in_order {
        return Some(meant);
    }
    let both = [meant, read_bytes(Page::LATIN_1, &reversed)?];
    both.into_iter().min_by_key(|meant| cost(meant))
}

/// The controls that Latin-1 has in place of Windows-1252's quotes and dashes become those.
pub(super) fn with_signs_for_controls(word: &str) -> Option<String> {
    let sign = |ch: char| match u8::try_from(ch) {
        Ok(byte) if is_stray_control(ch) => Page::LATIN_1.read(byte).filter(|&sign| sign != ch),
        _ => Some(ch),
    };
    let meant: String = word.chars().map(sign).collect::<Option<_>>()?;
    let is_in_place = || !has_cut_sequence(word) && !is_misshapen(&meant) && !has_odd_sign(&meant);
    (meant == word || is_in_place()).then_some(meant)
}

/// Catalogues use the non-sort markers, and those that move text half a line.
pub(super) fn is_stray_control(ch: char) -> bool {
    matches!(ch, '\u{80}'..='\u{8A}' | '\u{8D}'..='\u{9F}') && !is_non_sort_marker(ch)
}

/// Whether a mark sits on something that is no letter, as that of `é` would in `café au lait`, or
/// is half of a mark over two letters.
fn has_loose_mark(text: &str) -> bool {
    let halves = |both: [char; 2]| text.matches(both).count();
    let has_lone_half = halves(['\u{FE20}', '\u{FE22}']) != halves(['\u{FE21}', '\u{FE23}']);
    has_lone_half
        || letters(text)
            .any(|letter| letter.chars().count() > 1 && !letter.starts_with(char::is_alphabetic))
}

/// No language or romanization has a grave or a hook above on these letters, which are never the
/// core of a syllable.
fn has_tone_on_consonant(text: &str) -> bool {
    let is_consonant = |ch: char| "bcdfghjkpqstvxz".contains(ch.to_ascii_lowercase());
    letters(text)
        .any(|letter| letter.starts_with(is_consonant) && letter.contains(['\u{300}', '\u{309}']))
}

/// MARC-8 has `ℓ` at the byte of `Á`. Unicode calls it a letter, but it is the sign for leaves or
/// litres, and follows at most the prefix of a unit.
fn has_script_l_in_word(text: &str) -> bool {
    let mut words = text.split(|ch: char| !ch.is_alphabetic());
    words.any(|word| word.contains('ℓ') && !matches!(word, "ℓ" | "ℓℓ" | "mℓ" | "cℓ" | "dℓ" | "hℓ"))
}

/// Whether a sign stands where none does. MARC-8 has these at the bytes of `Â` to `Æ`, which start
/// the remains of garbled UTF-8.
fn has_misplaced_sign(text: &str) -> bool {
    const NOTES: [&str; 8] = ["do", "ut", "re", "mi", "fa", "sol", "la", "si"];
    text.match_indices(['♯', '♭', '©', '℗', '¿', '¡'])
        .any(|(start, sign)| {
            let mut words_before = text[..start].rsplit(|ch: char| !ch.is_alphabetic());
            let word = words_before.next().unwrap_or_default().to_lowercase();
            let after = text[start + sign.len()..].trim_start();
            match sign {
                "♯" | "♭" => word.len() != 1 && !NOTES.contains(&word.as_str()),
                "©" | "℗" => {
                    !word.is_empty()
                        || !after.starts_with(|ch: char| ch.is_ascii_digit() || ch.is_uppercase())
                }
                _ => !word.is_empty(),
            }
        })
}

/// A word with a character outside ASCII.
struct Word<'a> {
    /// Its place among all words of its text.
    number: usize,
    text: &'a str,
    /// Its bytes, if Latin-1 has them all.
    latin_1: Option<Vec<u8>>,
}

impl<'a> Word<'a> {
    fn new(number: usize, text: &'a str) -> Self {
        // What follows an escape is in a set of its own.
        let has_escape = text.contains(char::from(ESC));
        let latin_1 = latin_1_bytes(text).filter(|_| !has_escape);
        Self {
            number,
            text,
            latin_1,
        }
    }

    /// Most signs of Latin-1 are letters in other pages, so one in its place says little: `¿ycie`.
    fn is_attested(&self) -> bool {
        let may_be_letter = |ch| matches!(ch, '¡'..='¿') && !matches!(ch, '«' | '»' | '°' | '·');
        !self.text.contains(may_be_letter) && is_attested(&composed(self.text))
    }

    /// Whether it is more than another spelling of what it was meant to be. Many romanizations have a
    /// circumflex for the macron, and Windows-1257 has the one in place of the other. What MARC-8
    /// makes of Latin-1 has letters that Latin-1 lacks. Quotes often stand for alif and ayn.
    fn can_testify_to(&self, meant: &str, way: Way) -> bool {
        let with_circumflexes = meant
            .nfd()
            .map(|ch| if ch == '\u{304}' { '\u{302}' } else { ch });
        let is_new_letter = |ch: char| !ch.is_ascii() && is_letter(ch) && !self.text.contains(ch);
        let is_telling = |ch: char| !ch.is_ascii() && !matches!(ch, '‘' | '’');
        is_word(meant)
            && self.text.contains(is_telling)
            && meant.contains(is_new_letter)
            && (way != Way::FromMarc8 || self.latin_1.is_none())
            && !self.is_attested()
            && !with_circumflexes.eq(self.text.nfd())
    }

    /// The pages in which it may have been meant.
    fn pages(&self) -> PageBits {
        let pages = self.latin_1.as_deref().map_or(0, pages_that_fit);
        if self.text.contains(is_stray_control) {
            return pages | Page::LATIN_1.bit();
        }
        pages
    }

    fn is_latin(&self) -> bool {
        let mut chars = self.text.chars();
        chars.all(|ch| matches!(ch, ..'\u{370}' | '\u{1E00}'..'\u{2700}' | '\u{FE20}'..'\u{FE24}'))
    }

    /// A word with rare marks may well be romanized, and sound.
    fn cost_before(&self, way: Way) -> Cost {
        let own = cost(self.text);
        match way {
            Way::FromMarc8
                if self.latin_1.is_none()
                    && self.text.len() < 100
                    && !self.text.ends_with(is_mark) =>
            {
                own.min(cost_in_catalogue(&composed(self.text.trim_ascii_end())).least())
            }
            _ => own,
        }
    }
}

/// The pages other than Latin-1 that may read some bytes as another word than Latin-1 does.
fn pages_that_fit(bytes: &[u8]) -> PageBits {
    let mut fitting = FITS.of_bytes;
    let mut differing = 0;
    let mut has_pair = false;
    for (index, &byte) in bytes.iter().enumerate() {
        let Some(upper) = byte.checked_sub(0x80).map(usize::from) else {
            continue;
        };
        let before = index.checked_sub(1).map(|before| bytes[before]);
        let after = bytes.get(index + 1).copied();
        fitting &= FITS.by_setting[setting(before, after)][upper];
        differing |= FITS.differing[upper];
        has_pair |= after.is_some_and(|after| !after.is_ascii());
    }
    let of_sequences = if has_pair { FITS.of_sequences } else { 0 };
    fitting & differing | of_sequences | Page::MARC_8.bit() | Page::ISO_5426.bit()
}

/// What stands before and after a byte, as far as that decides whether a character fits there.
const SETTINGS: [[char; 2]; 6] = [
    [' ', ' '],
    [' ', 'a'],
    ['A', ' '],
    ['A', 'a'],
    ['a', ' '],
    ['a', 'a'],
];

fn setting(before: Option<u8>, after: Option<u8>) -> usize {
    let before = match before {
        Some(b'A'..=b'Z') => 1,
        Some(b'a'..=b'z') => 2,
        _ => 0,
    };
    2 * before + usize::from(after.is_some_and(|after| after.is_ascii_alphabetic()))
}

/// Spares most code pages a reading of most words.
struct Fits {
    /// For each setting and each byte from 80 on, the pages whose character does not look garbled.
    by_setting: [[PageBits; 128]; SETTINGS.len()],
    /// For each byte, the pages that have another character than Latin-1.
    differing: [PageBits; 128],
    of_bytes: PageBits,
    of_sequences: PageBits,
}

static FITS: LazyLock<Fits> = LazyLock::new(|| {
    let with_layout = |layout| {
        let pages = Page::all().filter(move |page| page.layout() == layout);
        pages.fold(0, |bits, page| bits | page.bit())
    };
    let mut fits = Fits {
        by_setting: [[0; 128]; SETTINGS.len()],
        differing: [0; 128],
        of_bytes: with_layout(Layout::Bytes),
        of_sequences: with_layout(Layout::Sequences),
    };
    let mut sample = String::new();
    for page in Page::each_of(fits.of_bytes) {
        for (upper, byte) in (0x80..=0xFF).enumerate() {
            let Some(ch) = page.read(byte) else { continue };
            if Page::LATIN_1.read(byte) != Some(ch) {
                fits.differing[upper] |= page.bit();
            }
            for (pages, [before, after]) in fits.by_setting.iter_mut().zip(SETTINGS) {
                sample.clear();
                sample.extend([before, ch, after]);
                if !is_misshapen(&sample) && !mixes_scripts(&sample) {
                    pages[upper] |= page.bit();
                }
            }
        }
    }
    fits
});

/// A text that the ways race over.
struct Course<'a> {
    text: &'a str,
    words: Vec<Word<'a>>,
}

/// How one way fares.
struct Attempt {
    way: Way,
    /// The number and the new text of each word that changes.
    changes: Vec<(usize, String)>,
    /// What those words would cost.
    costs: ByLanguage,
    /// What counts against it beyond that.
    penalty: Cost,
    /// While the race is on, the sum of what each word gains. Then what the text gains.
    gain: Cost,
    /// Whether its mistake is yet to be established.
    seeks_witnesses: bool,
    witnesses: Vec<u64>,
    /// How many more of its words are odd than plausible.
    odd_excess: i32,
    first_odd_word: Option<usize>,
    /// Whether it changes all that it could, and each word to a plausible one.
    reads_well: bool,
    /// What real words of the lengths of its own would cost.
    usual_cost: Cost,
}

impl Attempt {
    fn new(way: Way, outlook: &Outlook<'_>) -> Self {
        let mistake = way.mistake();
        Self {
            way,
            seeks_witnesses: mistake.needs_witnesses() && !outlook.is_established(mistake),
            odd_excess: 0,
            changes: Vec::new(),
            costs: ByLanguage::ZERO,
            penalty: 0,
            gain: 0,
            witnesses: Vec::new(),
            first_odd_word: None,
            reads_well: true,
            usual_cost: 0,
        }
    }

    /// `before` is what the word costs as it is.
    fn take(&mut self, word: &Word<'_>, before: &ByLanguage) {
        let meant = self.way.read(word);
        self.usual_cost += usual_cost(meant.as_deref().unwrap_or(word.text));
        if meant
            .as_deref()
            .is_some_and(|meant| meant == composed(word.text))
        {
            self.costs += before;
            return;
        }
        let own_cost = before.least();
        let is_sound = is_plausible(word.text, own_cost);
        let priced = meant.map(|meant| (costs(&meant), meant));
        let is_no_harm = |(after, _): &(ByLanguage, String)| {
            !is_sound || after.least() - own_cost < LOSS_OF_SOUND_WORD
        };
        let Some((after, meant)) = priced.filter(is_no_harm) else {
            self.costs += before;
            self.leave(word, is_sound);
            return;
        };
        let cost_before = word.cost_before(self.way);
        let gain = cost_before - after.least();
        let is_plausible = is_plausible(&meant, after.least());
        self.odd_excess += if is_plausible { -1 } else { 1 };
        if self.seeks_witnesses
            && gain >= GAIN_OF_WITNESS
            && is_plausible
            && word.can_testify_to(&meant, self.way)
        {
            let letters = word
                .text
                .trim_matches(|ch: char| ch.is_ascii() && !ch.is_alphabetic());
            self.witnesses.push(hash(letters.to_lowercase().as_bytes()));
        }
        self.reads_well &= is_plausible;
        self.costs += &after;
        self.penalty += own_cost - cost_before;
        self.gain += gain;
        self.changes.push((word.number, meant));
    }

    fn leave(&mut self, word: &Word<'_>, is_sound: bool) {
        self.reads_well = false;
        self.odd_excess += 1;
        // A control is no part of sound text, whatever the words around it are.
        if self.way == Way::FromLatin1(Page::LATIN_1) {
            return;
        }
        let is_foreign = word.latin_1.is_none() && self.way != Way::FromMarc8;
        let penalty = if is_sound {
            SOUND_WORD_STAYS
        } else {
            ODD_WORD_STAYS
        };
        if !is_sound && !is_foreign {
            self.first_odd_word.get_or_insert(word.number);
        }
        self.penalty += penalty;
        self.gain -= penalty;
    }

    /// Whether it will find no witnesses that count.
    fn is_hopeless(&self) -> bool {
        self.seeks_witnesses && self.odd_excess >= 2
    }

    /// Whether no other way need be tried.
    fn is_convincing(&self) -> bool {
        self.reads_well || self.penalty == 0 && self.odd_excess <= -3
    }

    /// Text in a language that was not counted often gains from some way, but stays costly.
    fn is_in_known_language(&self) -> bool {
        self.costs.least() <= self.usual_cost * KNOWN_LANGUAGE_PERCENT / 100
    }
}

impl<'a> Course<'a> {
    fn new(text: &'a str) -> Self {
        let all = words(text).enumerate();
        let telling = all.filter(|(_, word)| !word.is_ascii());
        let words = telling.map(|(number, word)| Word::new(number, word));
        Self {
            text,
            words: words.collect(),
        }
    }

    fn has_new_word(&self) -> bool {
        self.words.iter().any(|word| !word.is_attested())
    }

    /// The attempts that change the text and are not far behind, the best first.
    fn race(&self, ways: &[Way], outlook: &Outlook<'_>) -> Vec<Attempt> {
        let mut attempts: Vec<Attempt> =
            ways.iter().map(|&way| Attempt::new(way, outlook)).collect();
        let mut before = ByLanguage::ZERO;
        for word in &self.words {
            if attempts.is_empty() {
                return attempts;
            }
            let own = costs(word.text);
            before += &own;
            let mut lead = 0;
            for attempt in &mut attempts {
                attempt.take(word, &own);
                lead = lead.max(attempt.gain);
            }
            attempts.retain(|attempt| attempt.gain > lead - FAR_BEHIND && !attempt.is_hopeless());
        }
        attempts.retain(|attempt| !attempt.changes.is_empty() && attempt.gain > -CLEAR_GAIN);
        if attempts.is_empty() {
            return attempts;
        }
        let (context, usual_cost) = self.context();
        before += &context;
        for attempt in &mut attempts {
            attempt.costs += &context;
            attempt.usual_cost += usual_cost;
            attempt.gain = before.least() - attempt.costs.least() - attempt.penalty;
        }
        attempts.sort_by_key(|attempt| -outlook.rank(attempt.way.mistake(), attempt.gain));
        attempts
    }

    /// What the words in ASCII cost, and what is usual for such words.
    fn context(&self) -> (ByLanguage, Cost) {
        let mut context = ByLanguage::ZERO;
        let mut usual = 0;
        let in_ascii = words(self.text).filter(|word| word.is_ascii());
        for word in in_ascii
            .filter(|word| is_word(word))
            .take(MAX_CONTEXT_WORDS)
        {
            context += &costs(word);
            usual += usual_cost(word);
        }
        (context, usual)
    }

    /// Whether the words that an attempt changes are likelier what is left of misread UTF-8.
    fn has_lost_bytes(&self, attempt: &Attempt, outlook: &Outlook<'_>) -> bool {
        let utf8 = Garbling::Utf8AsLatin1.into();
        let head_start = if outlook.expects(utf8) || outlook.undone.contains(&utf8) {
            HEAD_START_AMID_UTF8
        } else {
            HEAD_START_OF_GUESS
        };
        let guesses = self
            .words
            .iter()
            .filter_map(|word| gain_of_guess(word.text));
        let gain: Cost = guesses.filter(|&gain| gain > 0).sum();
        let mistake = attempt.way.mistake();
        gain > 0 && gain + head_start > outlook.rank(mistake, attempt.gain)
    }

    fn petition(&self, attempt: &Attempt) -> Petition {
        let first_changed = attempt.changes.first().map(|(number, _)| *number);
        let example = self
            .words
            .iter()
            .find(|word| Some(word.number) == first_changed);
        Petition {
            mistake: attempt.way.mistake(),
            gain: attempt.gain,
            witnesses: attempt.witnesses.clone(),
            example: example.map_or("", |word| word.text.trim_ascii_end()).into(),
        }
    }

    fn proposal(&self, attempt: &Attempt, outlook: &Outlook<'_>) -> Outcome {
        let mistake = attempt.way.mistake();
        let mut needed = outlook.needed_gain(mistake);
        let is_single = letters(self.text)
            .filter(|letter| !letter.is_ascii())
            .count()
            == 1;
        if mistake.garbling == Garbling::Windows1252AsLatin1 {
            needed = needed.min(CLEAR_GAIN);
        } else if !outlook.expects(mistake) && outlook.named.is_none() {
            needed = needed.max(GAIN_OF_SINGLE_LETTER * Cost::from(is_single));
            needed += GAIN_OF_ODD_RESULT * Cost::from(!attempt.reads_well);
        }
        if attempt.gain <= needed {
            return Outcome::Nothing;
        }
        let mut changes = attempt.changes.iter().peekable();
        let mended = words(self.text).enumerate().map(|(number, word)| {
            let change = changes.next_if(|(changed, _)| *changed == number);
            change.map_or(word, |(_, meant)| meant.as_str())
        });
        let text: String = mended.collect();
        let has_marks = matches!(attempt.way, Way::FromLatin1(Page::MARC_8 | Page::ISO_5426));
        if has_marks && has_misplaced_sign(&text) {
            return Outcome::Nothing;
        }
        let gain = attempt.gain;
        let reading = match attempt.first_odd_word {
            Some(number) => Reading::LeavesOddWord(number),
            None if attempt.is_convincing() && outlook.expects(mistake) => Reading::Convincing,
            None => Reading::Plausible,
        };
        Outcome::Proposal(
            Proposal {
                mistake,
                text,
                gain,
            },
            reading,
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn mended(text: &str) -> Option<String> {
        match propose(text, &Outlook::at_start()) {
            Outcome::Proposal(proposal, _) => Some(proposal.text),
            _ => None,
        }
    }

    #[test]
    fn reading_back_cleanly_is_not_enough() {
        // Z39.47 has the diaeresis at E8, where Latin-1 has `è`.
        let read = read_cleanly(&MARC_8, &latin_1_bytes("père").unwrap());
        assert_eq!(read.unwrap(), "pr\u{308}e");
        assert_eq!(mended("père"), None);
        assert_eq!(
            mended("Bèucher fèur Mèunchen").unwrap(),
            "Bücher für München"
        );
    }

    #[test]
    fn a_sound_word_stays_among_garbled_ones() {
        assert_eq!(
            mended("Bèucher fèur Mèunchen und le père").unwrap(),
            "Bücher für München und le père"
        );
    }

    #[test]
    fn a_code_page_is_not_undone_before_it_is_established() {
        // Python: "Москва".encode("cp1251").decode("latin-1")
        let Outcome::Petitions(petitions) = propose("Ìîñêâà", &Outlook::at_start()) else {
            panic!("no petition");
        };
        assert_eq!(
            alloc::format!("{}", petitions[0].mistake),
            "windows-1251-as-latin-1"
        );
    }
}
