//! The step for UTF-8 that was read in a charset of single bytes.
//!
//! Sound text seldom looks like UTF-8, so this can mend single words among sound ones. That is less
//! so in the code pages: Russian `тем` is well-formed in 866, and French `’é` in Mac Roman. There a
//! word speaks for a repair only if all of it rereads.

use alloc::{string::String, vec::Vec};
use core::cmp::Reverse;

use super::{
    choice::Mistake,
    gain::{CLEAR_GAIN, Proposal, cost},
    history::{GAIN_AMID_SOUND, Outlook},
    letters::{best_gain as best_gain_by_letters, is_stray_control, with_signs_for_controls},
    markers::{MARKERS, garbled_markers, has_markers_as_signs, sign_for},
    pages::{Layout, Page, PageBits, pages_like_utf8},
    remnants::gain_of_guess,
    scripts::{count_uncounted_pairs, script},
    text::{is_mark, is_text, letters, words},
};
use crate::detect::model::{BIT, Cost, is_letter, is_modifier, is_usual, mixes_scripts};
use crate::garbling::Garbling;

/// How many times over a word may have been misread.
const MAX_DEPTH: usize = 4;

/// Sound text seldom looks like a sequence of UTF-8, so each after the first speaks for a repair.
/// Amid garbled text, the first does too.
const FURTHER_SEQUENCE: Cost = 10 * BIT;

/// What a word must gain in a text that has sound letters too, if another word is surely garbled.
const GAIN_BESIDE_GARBLED: Cost = 4 * BIT;

/// What counts against a page that has a character of its own where the text has a control.
const PASSED_CONTROL: Cost = 16 * BIT;

/// Starts a command to a terminal, and is that more often than it is the `›` of Windows-1252.
const CSI: char = '\u{9B}';

/// A word with the sequences of UTF-8 in it read as such.
struct Rereading {
    text: String,
    sequences: usize,
    /// How many of those are not a mark on alif, ayn or a soft sign, which romanized words do have.
    telling_sequences: usize,
    /// Whether all that it had outside ASCII was such sequences.
    is_whole: bool,
    /// Whether a letter is left that starts a sequence.
    has_start_left: bool,
}

/// The most plausible of the rereadings of a word, which may have been misread several times over.
struct BestRereading {
    text: String,
    /// These two are as for the first rereading.
    is_whole: bool,
    has_start_left: bool,
    gain: Cost,
    voice: Voice,
}

/// The controls of a word that may lose the `Â` before them.
#[derive(Clone, Copy, Default)]
struct Controls {
    markers: &'static [char],
    /// Whether those may that the next step turns into the quotes and dashes of Windows-1252.
    become_signs: bool,
}

/// What a word says for a repair. Any word is mended along with others that speak for it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Voice {
    Speaks,
    /// It does so only after lines that were garbled in the same way.
    SpeaksIfExpected,
    /// It may be a measure such as `Ø½`, or gives a rare symbol beside a letter.
    Silent,
}

/// A proposal, and whether all that its text had outside ASCII was sequences.
pub(super) struct Reread {
    pub proposal: Proposal,
    pub is_whole: bool,
    /// Whether a word that it mends keeps the start of a sequence that has lost a byte.
    pub has_remnants: bool,
    page: Page,
}

pub(super) fn propose(text: &str, outlook: &Outlook<'_>) -> Option<Reread> {
    if text.is_ascii() {
        return None;
    }
    let words: Vec<(&str, PageBits)> = words(text).map(|word| (word, pages_of(word))).collect();
    let pages = words.iter().fold(0, |all, (_, pages)| all | pages);
    let is_allowed =
        |&page: &Page| outlook.allows(Mistake::utf8_as(page)) && !misreads_markers(page, text);
    let rank = |read: &Reread| {
        let penalty = PASSED_CONTROL * Cost::from(passes_control(read.page, text));
        let cost = cost(&read.proposal.text) + penalty;
        outlook.rank_among_pages(read.proposal.mistake, -cost)
    };
    let mut best: Option<Reread> = None;
    let is_expected = |&page: &Page| outlook.expects(Mistake::utf8_as(page));
    let mut expected: Vec<Page> = Page::each_of(pages).filter(is_expected).collect();
    expected.sort_by_key(|&page| Reverse(outlook.standing(Mistake::utf8_as(page))));
    let others = Page::each_of(pages).filter(|page| !is_expected(page));
    for page in expected.into_iter().chain(others).filter(is_allowed) {
        let is_sure = |best: &&Reread| best.is_whole || outlook.expects(best.proposal.mistake);
        let sure = best.as_ref().filter(is_sure);
        if sure.is_some_and(|sure| !could_differ(text, page, sure.page, outlook)) {
            continue;
        }
        let Some(read) = propose_for(text, &words, page, outlook) else {
            continue;
        };
        let is_better = |best: &Reread| {
            let differs = best.proposal.text != read.proposal.text;
            (differs || passes_control(best.page, text)) && rank(&read) > rank(best)
        };
        if best.as_ref().is_none_or(is_better) {
            best = Some(read);
        }
    }
    best
}

/// Whether a page is worth trying on a text that `other` has reread well.
fn could_differ(text: &str, page: Page, other: Page, outlook: &Outlook<'_>) -> bool {
    let is_expected = outlook.expects(Mistake::utf8_as(page));
    if page.layout() == Layout::MarksFirst {
        return is_expected || other.layout() == Layout::MarksFirst;
    }
    let mut beyond_ascii = text.chars().filter(|&ch| !ch.is_ascii() && !is_mark(ch));
    let has_all = beyond_ascii.clone().all(|ch| page.byte_of(ch).is_some());
    let fits_better = passes_control(other, text) && !passes_control(page, text);
    (has_all || is_expected)
        && (fits_better || beyond_ascii.any(|ch| page.byte_of(ch) != other.byte_of(ch)))
}

/// Whether a text has a control at a byte where a code page has a character. That tells ISO 8859-2
/// from Windows-1250.
fn passes_control(page: Page, text: &str) -> bool {
    let is_passed = |ch: char| match u8::try_from(ch) {
        Ok(byte @ 0x80..0xA0) => page.read(byte).is_some_and(|own| own != ch),
        _ => false,
    };
    is_code_page(page) && text.contains(is_passed)
}

/// Whether a page would make something else of such markers. In ISO 8859-15, `Âœ` is `½`.
fn misreads_markers(page: Page, text: &str) -> bool {
    let is_moved = |&marker: &char| {
        let byte = page.byte_of(sign_for(marker));
        byte.is_some_and(|byte| char::from(byte) != marker)
    };
    is_code_page(page) && MARKERS.as_flattened().iter().any(is_moved) && has_markers_as_signs(text)
}

/// The pages in which a word may have a sequence of UTF-8.
fn pages_of(word: &str) -> PageBits {
    // Every sequence shows as two characters outside ASCII, or as a mark on a sign.
    let mut beyond_ascii = word.chars().filter(|ch| !ch.is_ascii());
    match (beyond_ascii.next(), beyond_ascii.next()) {
        (None, _) => 0,
        (_, None) if !word.contains(['$', '#']) => 0,
        _ => pages_like_utf8(word),
    }
}

fn is_code_page(page: Page) -> bool {
    Mistake::utf8_as(page).page.is_some()
}

/// The most that a word by itself says for a repair.
pub(super) fn best_gain(word: &str) -> Option<Cost> {
    let gain = |page: Page| {
        if !is_code_page(page) {
            return (reread(word, page, &mut None).sequences > 0).then_some(Cost::MAX);
        }
        let best = is_whole(word, page)
            .then(|| best_rereading(word, page, &mut None, Controls::default()));
        Some(best.flatten()?.gain)
    };
    Page::each_of(pages_of(word)).filter_map(gain).max()
}

/// If all that the text has outside ASCII rereads as UTF-8, the gains of its words add up, and all of
/// them are mended. Otherwise one word must gain enough by itself, and takes the likely ones along.
fn propose_for(
    text: &str,
    words: &[(&str, PageBits)],
    page: Page,
    outlook: &Outlook<'_>,
) -> Option<Reread> {
    let mistake = Mistake::utf8_as(page);
    let is_expected = outlook.expects(mistake);
    let is_candidate =
        |&(word, pages): &(&str, PageBits)| pages & page.bit() != 0 && is_whole(word, page);
    if is_code_page(page) && !is_expected && !words.iter().any(is_candidate) {
        return None;
    }
    let controls = Controls {
        markers: garbled_markers(text),
        become_signs: page == Page::LATIN_1 && outlook.allows(Garbling::Windows1252AsLatin1.into()),
    };
    let mut open_marker = None;
    let mut weighed = Vec::new();
    let mut is_whole = true;
    for &(word, _) in words {
        let mut best = best_rereading(word, page, &mut open_marker, controls);
        if !is_expected && !is_code_page(page) {
            best = best.map(with_next_step);
        }
        is_whole &= best.as_ref().map_or(word.is_ascii(), |best| best.is_whole);
        weighed.push((word, best));
    }
    let speaks = |best: &&BestRereading| match best.voice {
        Voice::Speaks => true,
        Voice::SpeaksIfExpected => is_expected || outlook.named.is_some(),
        Voice::Silent => false,
    };
    let rereadings = weighed.iter().filter_map(|(_, best)| best.as_ref());
    let gains = rereadings.filter(speaks).map(|best| best.gain);
    let greatest = gains.clone().max()?;
    let further = further_sequence(page) * (gains.clone().count().min(1000) as Cost - 1);
    let total = gains.fold(further, Cost::saturating_add);

    let needed = outlook.needed_gain(mistake);
    let has_credit = is_expected || page == Page::MARC_8 && has_misplaced_copyright(text);
    let credit = FURTHER_SEQUENCE * Cost::from(has_credit);
    let mends_all = is_whole && total.saturating_add(credit) >= needed;
    if !mends_all && greatest < needed.max(GAIN_BESIDE_GARBLED) {
        return None;
    }
    let is_likely =
        |best: &BestRereading| best.gain >= GAIN_BESIDE_GARBLED && best.voice != Voice::Silent;
    let mut gain = 0;
    let mut has_remnants = false;
    let chosen = weighed.iter().map(|(word, best)| match best {
        Some(best) if mends_all || is_likely(best) => {
            gain += best.gain;
            has_remnants |= best.has_start_left;
            best.text.as_str()
        }
        _ => word,
    });
    let text = chosen.collect();
    let gain = if mends_all { gain.max(total) } else { gain };
    Some(Reread {
        proposal: Proposal {
            mistake,
            text,
            gain,
        },
        is_whole: mends_all,
        has_remnants,
        page,
    })
}

fn further_sequence(page: Page) -> Cost {
    FURTHER_SEQUENCE * Cost::from(!is_code_page(page))
}

/// MARC-8 shows the first byte of most accented letters as `©`. In sound text, that stands before a
/// year, a name or `®`, and not before another sign.
fn has_misplaced_copyright(text: &str) -> bool {
    let is_other_sign = |ch: char| !ch.is_ascii() && !ch.is_alphabetic() && ch != '®';
    text.split('©')
        .skip(1)
        .any(|after| after.starts_with(is_other_sign))
}

/// Rereads a word as often as it can be. A reading on the way may have controls; the last may not.
fn best_rereading(
    word: &str,
    page: Page,
    open_marker: &mut Option<char>,
    controls: Controls,
) -> Option<BestRereading> {
    if word.is_ascii() {
        return None;
    }
    let mut latest = reread(word, page, open_marker);
    if latest.sequences == 0 {
        return None;
    }
    let old_cost = cost(word) + further_sequence(page) * (latest.sequences.min(1000) as Cost - 1);
    let is_whole = latest.is_whole;
    let has_start_left = latest.has_start_left;
    let is_telling = latest.telling_sequences > 0 && (is_whole || !is_code_page(page));
    let is_allowed = |ch: char, meant: &str| {
        let becomes_sign = || {
            controls.become_signs
                && is_stray_control(ch)
                && ch != CSI
                && with_signs_for_controls(meant).is_some()
        };
        let may_stay = || !is_whole || controls.markers.contains(&ch) || becomes_sign();
        is_text(ch) || ch.is_ascii() || word.contains(ch) && may_stay()
    };
    // In a code page, a sound word may reread once more by chance, as Tajik `Оё` does.
    let margin = CLEAR_GAIN * Cost::from(is_code_page(page));
    let mut best: Option<BestRereading> = None;
    for _ in 0..MAX_DEPTH {
        let has_more = pages_of(&latest.text) & page.bit() != 0;
        let next = has_more.then(|| reread(&latest.text, page, &mut None));
        let is_no_chance =
            |next: &Rereading| !is_code_page(page) || next.is_whole && !mixes_scripts(&next.text);
        let next = next.filter(|next| next.sequences > 0 && is_no_chance(next));
        // What is left of a cut sequence must not join the next character to a new one.
        if next.is_some() && latest.has_start_left {
            break;
        }
        let gain = old_cost - cost(&latest.text);
        let adds_no_control = latest.text.chars().all(|ch| is_allowed(ch, &latest.text))
            && (is_whole || keeps_controls_apart(word, &latest.text));
        let is_halfway = || is_whole && !is_code_page(page) && is_misread_page(&latest.text);
        let is_wanted = adds_no_control && (!splits_letters(word, &latest.text) || is_halfway());
        if is_wanted && best.as_ref().is_none_or(|best| gain > best.gain + margin) {
            let voice = match is_telling {
                _ if may_be_measure(word, &latest.text) => Voice::Silent,
                _ if has_rare_symbol_on_letter(&latest.text) => Voice::Silent,
                true if !is_code_page(page) || is_everyday(&latest.text) => Voice::Speaks,
                _ => Voice::SpeaksIfExpected,
            };
            best = Some(BestRereading {
                text: latest.text,
                is_whole,
                has_start_left,
                gain,
                voice,
            });
        }
        let Some(next) = next else { break };
        latest = next;
    }
    best
}

/// Whether a word is clearly one of another script that was read as Latin-1. Its symbols are letters
/// then, as the `÷` of `íî÷ü` is the `ч` of `ночь`.
fn is_misread_page(word: &str) -> bool {
    let mut pairs = word.chars().zip(word.chars().skip(1));
    let is_beside_ascii = pairs.any(|(ch, next)| is_symbol(ch) && next.is_ascii_alphabetic());
    !is_beside_ascii && best_gain_by_letters(word) >= Some(CLEAR_GAIN)
}

/// A word that was garbled in two ways may gain little until both are undone.
fn with_next_step(mut best: BestRereading) -> BestRereading {
    if best.is_whole && (1..GAIN_AMID_SOUND).contains(&best.gain) {
        best.gain += best_gain_by_letters(&best.text).unwrap_or(0).max(0);
    }
    best
}

/// `Ø½`, `Å³` and `2×£5` are sound, and read as one letter of Arabic, Lithuanian or Hebrew.
fn may_be_measure(word: &str, meant: &str) -> bool {
    let is_rarely_alone = |ch: char| matches!(ch, '\u{100}'..'\u{300}' | '\u{530}'..'\u{800}');
    // Hebrew has these two signs within its abbreviations and numbers.
    let mut runs_of_letters = meant.split(|ch: char| !is_letter(ch) && !matches!(ch, '׳' | '״'));
    meant.chars().all(|ch| ch.is_ascii() || is_rarely_alone(ch))
        && word.contains(|ch| ('¢'..='¾').contains(&ch))
        && runs_of_letters.all(|run| run.is_ascii() || run.chars().count() == 1)
}

/// Whether a word is in one script, and has a character outside ASCII that is no rarity, or three
/// letters of a script that was not counted.
fn is_everyday(meant: &str) -> bool {
    let is_common =
        |ch: char| !ch.is_ascii() && (is_usual(ch) || is_mark(ch) || script(ch) == Some(0));
    !mixes_scripts(meant) && (meant.contains(is_common) || count_uncounted_pairs(meant) >= 2)
}

fn has_rare_symbol_on_letter(meant: &str) -> bool {
    let is_odd =
        |sign: char, other: char| is_symbol(sign) && !is_usual(sign) && script(other).is_some();
    let mut pairs = meant.chars().zip(meant.chars().skip(1));
    pairs.any(|(first, second)| is_odd(first, second) || is_odd(second, first))
}

/// Whether no `Â` was taken from before a control, which would make one of a garbled letter.
fn keeps_controls_apart(before: &str, after: &str) -> bool {
    let count = |text: &str| {
        let pairs = text.chars().zip(text.chars().skip(1));
        pairs
            .filter(|&(first, second)| first == 'Â' && second.is_control())
            .count()
    };
    count(after) >= count(before)
}

/// Whether `meant` has a new symbol or a letter of a second script between two letters of one.
fn splits_letters(word: &str, meant: &str) -> bool {
    let mut chars = meant.chars().filter(|&ch| !is_mark(ch));
    let mut latest = [' ', chars.next().unwrap_or(' ')];
    chars.any(|after| {
        let [before, ch] = latest;
        latest = [ch, after];
        if ch.is_ascii() || script(before).is_none() || script(before) != script(after) {
            return false;
        }
        let is_stranger = script(ch).map_or(is_symbol(ch), |own| Some(own) != script(before));
        // East Asian text has no spaces, so anything may stand between its letters.
        is_stranger && script(before) != script('一') && !word.contains(ch)
    })
}

/// Punctuation, digits and spacing accents do stand within words.
fn is_symbol(ch: char) -> bool {
    matches!(
        ch,
        '¢'..='¦' | '©' | '¬' | '®' | '°' | '±' | '×' | '÷'
            | '\u{20A0}'..'\u{20D0}'
            | '\u{2100}'..'\u{2150}'
            | '\u{2190}'..'\u{2C00}'
            | '\u{1F000}'..'\u{1FC00}'
    )
}

/// Whether all that a word has outside ASCII is sequences. This gives up early, and builds nothing.
fn is_whole(word: &str, page: Page) -> bool {
    let mut bytes = Vec::new();
    let mut rest = word;
    while let Some(letter) = letters(rest).next() {
        let len = match letter.len() {
            1 => Some(1),
            _ => sequence_at(rest, page, None, &mut bytes),
        };
        let Some(len) = len else { return false };
        rest = &rest[len..];
    }
    true
}

/// Reads each sequence of UTF-8 in a word once. `open_marker` is the non-sort marker that would
/// close an open pair, and so is no part of a sequence.
fn reread(word: &str, page: Page, open_marker: &mut Option<char>) -> Rereading {
    let mut result = Rereading {
        text: String::with_capacity(word.len()),
        sequences: 0,
        telling_sequences: 0,
        is_whole: true,
        has_start_left: false,
    };
    let mut bytes = Vec::new();
    let mut rest = word;
    while let Some(letter) = letters(rest).next() {
        if letter.len() == 1 {
            result.text.push_str(letter);
            rest = &rest[1..];
            continue;
        }
        if let Some(len) = sequence_at(rest, page, *open_marker, &mut bytes) {
            let is_marked_modifier = letter.starts_with(is_modifier) && letter.contains(is_mark);
            result.text.push_str(&String::from_utf8_lossy(&bytes));
            result.sequences += 1;
            result.telling_sequences += usize::from(!is_marked_modifier);
            rest = &rest[len..];
            continue;
        }
        for [begin, end] in MARKERS {
            if letter.starts_with([begin, end]) {
                *open_marker = letter.starts_with(begin).then_some(end);
            }
        }
        result.text.push_str(letter);
        result.is_whole = false;
        result.has_start_left |= matches!(bytes.first(), Some(0xC2..=0xF4));
        rest = &rest[letter.len()..];
    }
    result
}

/// The length of the first letters of `text` if they were a sequence of UTF-8, which is left in `bytes`.
fn sequence_at(
    text: &str,
    page: Page,
    open_marker: Option<char>,
    bytes: &mut Vec<u8>,
) -> Option<usize> {
    bytes.clear();
    let mut len = 0;
    for letter in letters(text).take(4) {
        let closes_pair = open_marker.is_some_and(|marker| letter.starts_with(marker));
        if closes_pair {
            return None;
        }
        page.unread(letter, bytes)?;
        len += letter.len();
        match str::from_utf8(bytes) {
            Ok(meant) => return (!meant.is_ascii()).then_some(len),
            Err(error) if error.error_len().is_some() => return None,
            Err(_) => {}
        }
    }
    None
}

/// Whether a word of a text in which UTF-8 was misread cannot be mended whole, since it has lost a
/// byte. It is asked about the word as it was before the repair.
pub(super) fn has_lost_byte(word: &str, outlook: &Outlook<'_>) -> bool {
    let is_undone = |page: &Page| outlook.undone.contains(&Mistake::utf8_as(*page));
    let is_half = |page: Page| {
        let read = reread(word, page, &mut None);
        read.sequences > 0 && read.has_start_left
    };
    if Page::each_of(pages_of(word)).filter(is_undone).any(is_half) {
        return true;
    }
    let mistake = Mistake::utf8_as(Page::LATIN_1);
    let needed = match &outlook.undone[..] {
        undone if undone.contains(&mistake) => GAIN_BESIDE_GARBLED,
        _ => outlook.needed_gain(mistake),
    };
    outlook.allows(mistake) && gain_of_guess(word).is_some_and(|gain| gain >= needed)
}

/// Whether a word still has a sequence of UTF-8 that was left while others in its text were reread.
pub(super) fn was_left(word: &str, outlook: &Outlook<'_>) -> bool {
    let is_shown = |page: &Page| {
        let mistake = Mistake::utf8_as(*page);
        outlook.undone.contains(&mistake) || outlook.expects(mistake)
    };
    let is_left = |page: Page| {
        let read = reread(word, page, &mut None);
        let is_telling = read.telling_sequences > 0 && (read.is_whole || !is_code_page(page));
        is_telling && cost(&read.text) + GAIN_BESIDE_GARBLED < cost(word)
    };
    Page::each_of(pages_of(word)).filter(is_shown).any(is_left)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn mended(text: &str) -> Option<String> {
        propose(text, &Outlook::at_start()).map(|read| read.proposal.text)
    }

    #[test]
    fn utf8_is_reread_as_often_as_it_was_misread() {
        // Python: "Größe".encode().decode("cp1252"), once and twice.
        assert_eq!(mended("GrÃ¶ÃŸe").unwrap(), "Größe");
        assert_eq!(mended("GrÃƒÂ¶ÃƒÅ¸e").unwrap(), "Größe");
    }

    #[test]
    fn one_garbled_word_is_mended_beside_a_sound_one() {
        assert_eq!(mended("für GrÃ¶ÃŸe").unwrap(), "für Größe");
    }

    #[test]
    fn sound_words_that_are_well_formed_in_a_code_page_stay() {
        for text in ["тем", "её", "Ні", "l’été", "«été»", "—Анна"] {
            assert_eq!(mended(text), None, "{text}");
        }
    }
}
