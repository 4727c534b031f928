//! The steps for MARC-8's escapes.
//!
//! A *run* goes from an escape to the *return* to ASCII: `ESC ( N mOSKWA ESC ( B` is `Москва`. A
//! program that knows no escapes leaves the run in its Unicode text, or drops each ESC and leaves it
//! *bare*, as `(NmOSKWA(B`. A program that writes MARC-8 may forget the return. That is mended in
//! the bytes, before they are decoded.

use alloc::{string::String, vec::Vec};

use super::{
    gain::{CLEAR_GAIN, Proposal, cost},
    history::Outlook,
    pages::{latin_1_bytes, read_cleanly},
    text::{count_non_text, words},
};
use crate::{
    Charset, MARC_8, Ncr, Options,
    detect::model::{BIT, Cost, is_usual},
    engine::hooks::{ESC, Escape, Follows, Set, Shifts, Slot},
    garbling::Garbling,
};

/// The escapes that return to ASCII.
const RETURNS: [&str; 2] = [RETURN, "\x1Bs"];
const RETURN: &str = "\x1B(B";
pub(super) const BARE_RETURN: &str = "(B";

/// How far a return is looked for. The limit keeps the time linear.
const MAX_RUN: usize = 3000;
const MAX_RUN_IN_CELL: usize = 300;

/// The step that converts each run from its ESC to its return, if all of them can be.
pub(super) fn propose_with_esc(text: &str) -> Option<Proposal> {
    text.find(char::from(ESC))?;
    let mut result = String::new();
    let mut rest = text;
    while let Some(start) = rest.find(char::from(ESC)) {
        let (before, from_escape) = rest.split_at(start);
        let (run, after) = from_escape.split_at(run_len(from_escape));
        result.push_str(before);
        result.push_str(&read_run(run)?);
        rest = after;
    }
    result.push_str(rest);
    Some(Proposal::certain(Garbling::Escapes, result))
}

/// The length of the run that `text` starts with. One that has no return ends where that is clearly
/// missing, or before a word of Unicode that no set has been chosen for.
fn run_len(text: &str) -> usize {
    let mut ends = text
        .match_indices(char::from(ESC))
        .filter_map(|(start, _)| {
            let found = RETURNS
                .iter()
                .find(|&&escape| text[start..].starts_with(escape))?;
            Some(start + found.len())
        });
    if let Some(end) = ends.next() {
        return end;
    }
    let mut has_upper_set = false;
    let is_in_run = |word: &&str| {
        has_upper_set |= word.contains("\x1B)") || word.contains("\x1B-");
        let is_in_run = word.is_ascii() || has_upper_set || word.contains(char::from(ESC));
        has_upper_set &= !word.contains("\x1B)!E") && !word.contains("\x1B)E");
        is_in_run
    };
    let len = words(text).take_while(is_in_run).map(str::len).sum();
    if len == text.len() || !text[..len].is_ascii() {
        return len;
    }
    // The words after the run help to tell where the language changes.
    let bytes: Vec<u8> = text.bytes().filter(u8::is_ascii).collect();
    missing_return(&MARC_8, &bytes).map_or(len, |place| place.min(len))
}

/// The length of the run that `bytes` start with, with or without its ESC, if it has a return.
pub(super) fn closed_run_len(bytes: &[u8]) -> Option<usize> {
    let is_bare = bytes.first() != Some(&ESC);
    let set = designation(&bytes[usize::from(!is_bare)..]).map(|(set, _)| set);
    let may_have_brackets = !is_bare || set?.wide && may_start_wide_run(bytes);
    let is_inside = |&&byte: &&u8| byte != b'\t' && (byte != b')' || may_have_brackets);
    let reach = bytes
        .iter()
        .take(MAX_RUN_IN_CELL)
        .take_while(is_inside)
        .count();
    let end = memchr::memmem::find(&bytes[..reach], BARE_RETURN.as_bytes());
    end.filter(|_| set.is_some())
        .map(|end| end + BARE_RETURN.len())
}

fn read_run(run: &str) -> Option<String> {
    let bytes = latin_1_bytes(run)?;
    let bytes = add_missing_return(&MARC_8, &bytes).unwrap_or(bytes);
    let meant = read_cleanly(&MARC_8, &bytes)?;
    let other_controls = count_non_text(run) - run.matches(char::from(ESC)).count();
    (count_non_text(&meant) <= other_controls).then_some(meant)
}

/// The step that converts each bare run.
pub(super) fn propose_without_esc(text: &str, outlook: &Outlook<'_>) -> Option<Proposal> {
    let mut result = String::new();
    let mut copied = 0;
    let mut gain = Cost::MIN;
    for (start, _) in text.match_indices(['$', '(']) {
        if start >= copied
            && let Some(run) = bare_run(text, start, outlook)
        {
            result.push_str(&text[copied..start]);
            result.push_str(&run.meant);
            copied = run.end;
            gain = gain.max(run.gain);
        }
    }
    let text = (copied > 0).then(|| result + &text[copied..])?;
    Some(Proposal {
        mistake: Garbling::EscapesWithoutEsc.into(),
        text,
        gain,
    })
}

/// Whether `bytes` start like a run of three-byte codes without its ESC.
pub(super) fn may_start_wide_run(bytes: &[u8]) -> bool {
    let has_code = bytes
        .get(2..5)
        .is_some_and(|code| code.iter().all(u8::is_ascii_graphic) && !is_price(code));
    has_code && designation(bytes).is_some_and(|(set, _)| set.wide)
}

/// Whether a return without its ESC would end a run, given the bytes `before` it.
#[inline]
pub(super) fn may_end_bare_run(before: &[u8]) -> bool {
    let backwards = before.iter().rev().take(MAX_RUN);
    let len = backwards.take_while(|&&byte| byte >= b' ').count();
    let text = &before[before.len() - len..];
    memchr::memchr_iter(b'(', text).any(|start| designation(&text[start..]).is_some())
}

/// Whether what follows `$1` goes on like `$1.50` or `$1200`.
fn is_price(bytes: &[u8]) -> bool {
    matches!(
        bytes,
        [
            b'0'..=b'9' | b'.' | b',',
            b'0'..=b'9' | b'.',
            b'0'..=b'9' | b'.',
            ..
        ]
    )
}

/// A run without its ESCs that is worth converting.
struct BareRun {
    meant: String,
    end: usize,
    gain: Cost,
}

fn bare_run(text: &str, start: usize, outlook: &Outlook<'_>) -> Option<BareRun> {
    let (set, len) = designation(&text.as_bytes()[start..])?;
    let rest = &text[start + len..];
    let ascii_len = rest.bytes().take(MAX_RUN).take_while(u8::is_ascii).count();
    let returns = rest[..ascii_len].match_indices(BARE_RETURN).take(3);
    let closed = returns.map(|(inner_len, _)| (inner_len, BARE_RETURN.len()));
    // East Asian codes are unmistakable even if the return at the end of the text is lost too.
    let trimmed_len = rest.trim_end().len();
    let open = (set.wide && (6..=ascii_len).contains(&trimmed_len)).then_some((trimmed_len, 0));
    closed.chain(open).find_map(|(inner_len, return_len)| {
        let inner = &rest[..inner_len];
        let end = start + len + inner_len + return_len;
        let meant = read_bare(set, inner)?;
        let gain = if set.wide {
            gain_of_codes(inner, &meant, return_len > 0)?
        } else {
            closes_no_bracket(text, start, end).then(|| cost(inner) - cost(&meant))?
        };
        (gain >= outlook.needed_gain(Garbling::EscapesWithoutEsc.into())).then_some(BareRun {
            meant,
            end,
            gain,
        })
    })
}

/// The set other than ASCII that `bytes` would put into G0 after an ESC, and the length of that.
fn designation(bytes: &[u8]) -> Option<(&'static Set, usize)> {
    let [intermediate, last, ..] = *bytes else {
        return None;
    };
    let tables = MARC_8.codec.tables()?;
    let index = tables.set_for_final(&[last]).filter(|&index| index != 0)?;
    let set = &tables.sets[usize::from(index)];
    (set.slot == Slot::G0 && set.g0_intermediate() == [intermediate]).then_some((set, 2))
}

/// Reads `inner` in `set`. It may switch between that and its extension, as Cyrillic and Arabic do.
fn read_bare(set: &Set, inner: &str) -> Option<String> {
    let script = |set: &Set| set.name.split('-').next();
    let mut bytes: Vec<u8> = [&[ESC], set.g0_intermediate(), set.final_bytes].concat();
    for (position, byte) in inner.bytes().enumerate() {
        let next = designation(&inner.as_bytes()[position..]).filter(|_| !set.wide);
        if next.is_some_and(|(next, _)| script(next) == script(set)) {
            bytes.push(ESC);
        }
        bytes.push(byte);
    }
    let meant = read_cleanly(&MARC_8, &bytes)?;
    (!meant.is_ascii() && count_non_text(&meant) == 0).then_some(meant)
}

/// Three-byte codes that all exist are hardly an accident, unless they are a price such as `$1.50`.
fn gain_of_codes(inner: &str, meant: &str, has_return: bool) -> Option<Cost> {
    let has_usual = meant.chars().any(|ch| !ch.is_ascii() && is_usual(ch));
    if is_price(inner.as_bytes()) || inner.starts_with(' ') || !has_return && !has_usual {
        return None;
    }
    Some(if inner.starts_with('!') || has_usual {
        2 * CLEAR_GAIN
    } else {
        CLEAR_GAIN
    })
}

/// In `(New York) (Bantam)`, the brackets that seem to be escapes have their partners.
fn closes_no_bracket(text: &str, start: usize, end: usize) -> bool {
    let balance = |text: &[u8]| {
        let count = |bracket| memchr::memchr_iter(bracket, text).count() as isize;
        count(b'(') - count(b')')
    };
    let bytes = text.as_bytes();
    let before = &bytes[start.saturating_sub(MAX_RUN)..start];
    let after = &bytes[end..bytes.len().min(end + MAX_RUN)];
    let inner = &bytes[start + 2..end - 2];
    balance(before) + balance(after) >= 0 && balance(inner) >= 0
}

/// Sound text often ends in another set, so a return must gain more than other repairs.
const GAIN_OF_RETURN: Cost = 24 * BIT;

/// Limits on the work of finding where a return is missing.
const MAX_LEN: usize = 2000;
const MAX_PLACES: usize = 40;

/// `bytes` with a return to ASCII after their last escape, if that is clearly missing.
pub(crate) fn add_missing_return(charset: &'static Charset, bytes: &[u8]) -> Option<Vec<u8>> {
    missing_return(charset, bytes).map(|place| with_return(bytes, place))
}

fn with_return(bytes: &[u8], place: usize) -> Vec<u8> {
    [&bytes[..place], RETURN.as_bytes(), &bytes[place..]].concat()
}

fn missing_return(charset: &'static Charset, bytes: &[u8]) -> Option<usize> {
    let start = start_of_open_run(charset, bytes).filter(|_| bytes.len() <= MAX_LEN)?;
    let cost_of = |bytes: &[u8]| {
        let (text, _) = charset
            .decode_with(bytes, Options::new().ncr(Ncr::Keep))
            .ok()?;
        Some(cost(&text))
    };
    // Each part is in a language of its own.
    let cost_of_parts = |place: usize| Some(cost_of(&bytes[..place])? + cost_of(&bytes[place..])?);
    // A return stands at the edge of a word.
    let is_edge = |&place: &usize| {
        let is_before_space = bytes[place..].iter().take(2).any(|&byte| byte == b' ');
        is_before_space
            || matches!(bytes[place], b'.' | b',' | b')' | b']') && place + 1 == bytes.len()
    };
    let places = (start + 1..bytes.len()).filter(is_edge).take(MAX_PLACES);
    let weighed = places.filter_map(|place| Some((cost_of_parts(place)?, place)));
    let (least, place) = weighed.min()?;
    let is_clear = cost_of(bytes)? - least >= GAIN_OF_RETURN;
    (is_clear && charset.decode(&with_return(bytes, place)).is_ok()).then_some(place)
}

/// Where the text after the last escape starts, if that escape leaves ASCII.
fn start_of_open_run(charset: &Charset, bytes: &[u8]) -> Option<usize> {
    let escape_start = memchr::memrchr(ESC, bytes)?;
    let tables = charset.codec.tables()?;
    match Shifts::DEFAULT.escape(tables, &bytes[escape_start..], Follows::Nothing)? {
        (Escape::Shift(sets), len) if sets.left_set() != 0 => Some(escape_start + len),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_run_is_read_with_or_without_its_esc() {
        // As yaz-iconv reads the first.
        let with_esc = propose_with_esc("\x1B(NwOJNA I MIR\x1B(B.").unwrap();
        let bare = propose_without_esc("(NwOJNA I MIR(B.", &Outlook::at_start()).unwrap();
        assert_eq!([with_esc.text, bare.text], ["Война и мир."; 2]);
    }

    #[test]
    fn brackets_and_prices_are_no_bare_runs() {
        for text in ["(New York) (Bantam)", "$1.50 (Boston)"] {
            assert!(
                propose_without_esc(text, &Outlook::at_start()).is_none(),
                "{text}"
            );
        }
    }
}
