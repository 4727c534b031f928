//! Text that means more than itself: references and URLs. Both directions follow it with the
//! same small automata, so that the encoder knows what the decoder will see.

/// How far the bytes so far are a reference such as `&#x2019;`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Reference {
    len: u8,
    value: u32,
}

impl Reference {
    const START: &[u8] = b"&#x";
    const MAX_DIGITS: u8 = 8;

    pub fn is_open(self) -> bool {
        self.len > 0
    }

    pub fn after(self, byte: u8) -> Self {
        let len = self.len + 1;
        match (
            Self::START.get(usize::from(self.len)),
            char::from(byte).to_digit(16),
        ) {
            (Some(&next), _) if next == byte => Self { len, value: 0 },
            (None, Some(digit)) if len <= 3 + Self::MAX_DIGITS => Self {
                len,
                value: self.value << 4 | digit,
            },
            _ => Self {
                len: (byte == b'&').into(),
                value: 0,
            },
        }
    }

    /// The character that a `;` would complete. NUL and the delimiters are never named.
    pub fn character(self) -> Option<char> {
        char::from_u32(self.value).filter(|ch| !matches!(ch, '\0' | '\x1D'..='\x1F'))
    }

    /// The character and length of the reference that `input` starts with, if it does.
    /// The outer `None` asks for more input.
    pub fn parse(input: &[u8], last: bool) -> Option<Option<(char, usize)>> {
        let mut reference = Self::default();
        for (index, &byte) in input.iter().enumerate() {
            if byte == b';' {
                return Some(reference.character().map(|ch| (ch, index + 1)));
            }
            reference = reference.after(byte);
            if usize::from(reference.len) != index + 1 {
                return Some(None);
            }
        }
        last.then_some(None)
    }
}

/// How far the text so far is a URL, which runs from `scheme://` to white space or a delimiter.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Url {
    #[default]
    Outside,
    Scheme,
    Colon,
    Slash,
    Inside,
}

impl Url {
    pub fn after(self, ch: char) -> Self {
        match (self, ch) {
            // U+0192 is PICA's subfield sign.
            _ if ch.is_whitespace() || ch.is_control() || ch == '\u{192}' => Self::Outside,
            (Self::Inside, _) | (Self::Slash, '/') => Self::Inside,
            (Self::Colon, '/') => Self::Slash,
            (Self::Scheme, ':') => Self::Colon,
            (_, 'a'..='z' | 'A'..='Z') | (Self::Scheme, '0'..='9' | '+' | '-' | '.') => {
                Self::Scheme
            }
            _ => Self::Outside,
        }
    }
}
