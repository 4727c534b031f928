//! The parts of a line: `0 @I1@ INDI`, or `1 NAME Ada /Byron/`.

pub(super) struct Line<'a> {
    /// All of it, without its line end.
    pub bytes: &'a [u8],
    pub level: &'a [u8],
    pub cross_reference: &'a [u8],
    pub tag: &'a [u8],
    /// Where the value starts, after the one space that follows the tag.
    pub value_start: usize,
}

impl<'a> Line<'a> {
    pub fn parse(bytes: &'a [u8]) -> Self {
        let mut rest = bytes;
        let level = take_word(&mut rest);
        let mut cross_reference: &[u8] = b"";
        let mut tag = take_word(&mut rest);
        if tag.starts_with(b"@") {
            cross_reference = tag;
            tag = take_word(&mut rest);
        }
        let value = rest.strip_prefix(b" ").unwrap_or(rest);
        Self {
            bytes,
            level,
            cross_reference,
            tag,
            value_start: bytes.len() - value.len(),
        }
    }

    /// All that comes before the value.
    pub fn head(&self) -> &'a [u8] {
        &self.bytes[..self.value_start]
    }

    pub fn value(&self) -> &'a [u8] {
        &self.bytes[self.value_start..]
    }

    pub fn is(&self, level: &[u8], tag: &[u8]) -> bool {
        self.level == level && self.tag.eq_ignore_ascii_case(tag)
    }

    pub fn starts_record(&self) -> bool {
        self.level == b"0"
    }

    /// Whether its value goes on from that of the line before.
    pub fn is_continuation(&self) -> bool {
        self.tag.eq_ignore_ascii_case(b"CONC")
    }

    pub fn level_number(&self) -> Option<u8> {
        str::from_utf8(self.level).ok()?.parse().ok()
    }

    /// The level of a `CONC` line that goes on from this one.
    pub fn continuation_level(&self) -> Option<u8> {
        let is_sibling = self.is_continuation() || self.tag.eq_ignore_ascii_case(b"CONT");
        self.level_number()?.checked_add(u8::from(!is_sibling))
    }
}

fn take_word<'a>(rest: &mut &'a [u8]) -> &'a [u8] {
    let is_blank = |byte: &&u8| matches!(byte, b' ' | b'\t');
    let text = &rest[rest.iter().take_while(is_blank).count()..];
    let len = text.iter().position(u8::is_ascii_whitespace);
    let (word, after) = text.split_at(len.unwrap_or(text.len()));
    *rest = after;
    word
}
