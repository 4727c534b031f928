//! The names that mnemonic text has for MARC-8's codes, such as `acute` in `{acute}`.

include!(concat!(env!("OUT_DIR"), "/mnemonics.rs"));

/// The longest name has fewer bytes.
const MAX_NAME: usize = 16;

/// What stands between the braces that `text` starts with, if that could be a name.
pub(crate) fn name_in_braces(text: &[u8]) -> Option<&[u8]> {
    let rest = text.strip_prefix(b"{")?;
    let len = rest
        .iter()
        .take(MAX_NAME)
        .position(|byte| !byte.is_ascii_alphanumeric())?;
    (rest[len] == b'}').then_some(&rest[..len])
}

/// The codes that a name stands for.
pub(crate) fn codes(name: &[u8]) -> Option<&'static [u8]> {
    let index = BY_NAME.binary_search_by_key(&name, |(name, _)| name).ok()?;
    Some(BY_NAME[index].1)
}

/// The character that a name means, if its codes are only a stand-in for that.
pub(crate) fn character(name: &[u8]) -> Option<char> {
    let index = CHARACTERS
        .binary_search_by_key(&name, |(name, _)| name)
        .ok()?;
    Some(CHARACTERS[index].1)
}

/// The name that is written for a code.
pub(crate) fn usual_name(code: u8) -> Option<&'static str> {
    Some(WRITTEN[usize::from(code)]).filter(|name| !name.is_empty())
}
