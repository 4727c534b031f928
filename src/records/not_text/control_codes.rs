//! Tells text from binary data that has no signature, by its share of control codes.

use alloc::string::String;

use crate::{BIS, Charset, Options, UTF_8, UTF_16BE, UTF_16LE, records::ledger::Error};

/// How many bytes are looked at.
const SAMPLE_LEN: usize = 8192;

/// Text has less than one control code in so many characters. Random bytes have one in 13.
const CHARACTERS_PER_CONTROL: usize = 20;

/// Fewer control codes than this are strays, however short the text is.
const MIN_CONTROLS: usize = 8;

/// Fewer control codes than this are too weak a sign of UTF-16.
const MIN_UTF_16_CONTROLS: usize = 4;

/// Fails if a file that starts so is full of control codes, when read in `charset` if that is known.
pub(crate) fn refuse_control_codes(
    head: &[u8],
    charset: Option<&'static Charset>,
) -> Result<(), Error> {
    let sample = sample(head);
    let is_binary = match charset {
        Some(charset) if !charset.is_ascii_based() => is_binary_in(charset, sample),
        Some(_) => is_full_of_controls(sample, MIN_CONTROLS),
        // EBCDIC's line end and tab, 15 and 05, are other control codes in ASCII.
        None => is_full_of_controls(sample, MIN_CONTROLS) && is_binary_in(&BIS, sample),
    };
    if !is_binary {
        return Ok(());
    }
    Err(Error::NotText {
        kind: "full of control codes",
        advice: "check its charset, or export its data as text first",
    })
}

/// The form of UTF-16 in which bytes that are full of control codes are words, as `04 1C 04 38
/// 04 40 00 0A` is a line of Russian.
pub(crate) fn unmarked_utf16(head: &[u8]) -> Option<&'static Charset> {
    let sample = sample(head);
    if !is_full_of_controls(sample, MIN_UTF_16_CONTROLS) {
        return None;
    }
    let mut forms = [&UTF_16LE, &UTF_16BE].into_iter();
    forms.find(|form| is_words(&decode(form, sample)))
}

/// The first bytes, without the zeros that pad a text to the end of a block.
fn sample(head: &[u8]) -> &[u8] {
    let last = head.iter().rposition(|&byte| byte != 0);
    // The last character of UTF-16 may end in a zero byte.
    let len = last.map_or(head.len(), |last| (last + 1).next_multiple_of(2));
    &head[..len.min(head.len()).min(SAMPLE_LEN)]
}

/// Not tabs, line and page ends (09 to 0D), shifts (0E, 0F), Ctrl-Z, ESC and delimiters (1A to 1F).
fn is_control(code: u32) -> bool {
    matches!(code, 0x00..=0x08 | 0x10..=0x19)
}

fn is_full_of_controls(bytes: &[u8], at_least: usize) -> bool {
    let controls = bytes
        .iter()
        .filter(|&&byte| is_control(byte.into()))
        .count();
    controls >= at_least && controls * CHARACTERS_PER_CONTROL >= bytes.len()
}

/// For the charsets that are not based on ASCII. BIS leaves most of its control codes undefined.
fn is_binary_in(charset: &'static Charset, bytes: &[u8]) -> bool {
    let text = decode(charset, bytes);
    let is_odd = |ch: &char| is_control((*ch).into()) || *ch == char::REPLACEMENT_CHARACTER;
    let odd = text.chars().filter(is_odd).count();
    let has_low_bytes = bytes.iter().any(|&byte| is_control(byte.into()));
    has_low_bytes && odd >= MIN_CONTROLS && odd * CHARACTERS_PER_CONTROL >= text.chars().count()
}

fn decode(charset: &'static Charset, bytes: &[u8]) -> String {
    let converted = crate::convert(charset, &UTF_8, bytes, Options::new());
    let text = converted.map(|(text, _)| String::from_utf8_lossy(&text).into_owned());
    text.unwrap_or_default()
}

/// Whether it has spaces or line ends, and next to nothing that text does not have.
fn is_words(text: &str) -> bool {
    let is_odd = |ch: &char| {
        is_control((*ch).into()) || matches!(ch, '\u{E000}'..='\u{F8FF}' | '\u{FFF0}'..='\u{FFFF}')
    };
    let len = text.chars().count();
    let odd = text.chars().filter(is_odd).count();
    let gaps = text.matches([' ', '\n', '\r']).count();
    odd * 200 <= len && gaps * 200 >= len.max(1)
}
