//! Finds where text in another set goes on in ASCII without the escape that returns there.

use alloc::vec::Vec;

use super::evidence::cost;
use crate::{
    Charset, Ncr, Options,
    detect::model::{BIT, Cost},
    engine::hooks::{ESC, Escape, Shifts},
};

/// Sound text often ends in another set, so a return must gain more than other repairs.
const NEEDED_GAIN: Cost = 24 * BIT;

/// Limits on the work for one text.
const MAX_LEN: usize = 2000;
const MAX_PLACES: usize = 40;

const RETURN: &[u8] = b"\x1B(B";

/// `bytes` with a return to ASCII after their last escape, if that is clearly missing.
pub(crate) fn add_missing_return(charset: &'static Charset, bytes: &[u8]) -> Option<Vec<u8>> {
    let start = start_of_open_run(charset, bytes).filter(|_| bytes.len() <= MAX_LEN)?;
    let cost_of = |bytes: &[u8]| {
        let (text, _) = charset
            .decode_with(bytes, Options::new().ncr(Ncr::Keep))
            .ok()?;
        Some(cost(&text))
    };
    let with_return = |place: usize| [&bytes[..place], RETURN, &bytes[place..]].concat();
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
    let repaired = with_return(place);
    let is_clear = cost_of(bytes)? - least >= NEEDED_GAIN;
    (is_clear && charset.decode(&repaired).is_ok()).then_some(repaired)
}

/// Where the text after the last escape starts, if that escape leaves ASCII.
fn start_of_open_run(charset: &Charset, bytes: &[u8]) -> Option<usize> {
    let escape_start = memchr::memrchr(ESC, bytes)?;
    let tables = charset.codec.tables()?;
    match Shifts::DEFAULT.escape(tables, &bytes[escape_start..], true)? {
        (Escape::Shift(sets), len) if sets.left_set() != 0 => Some(escape_start + len),
        _ => None,
    }
}
