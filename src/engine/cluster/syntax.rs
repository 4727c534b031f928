//! Recognises character references and URLs, one byte or character at a time.
//!
//! Both change how text is read: `&#x2019;` stands for one character, and inside a URL an `_`
//! starts no protype. The encoder follows its output with the same two automata, so that it knows
//! what the decoder will see.

use crate::scan::Follows;

/// The outcome of looking ahead in the input for something that may not be there.
pub(crate) enum Search<T> {
    Found(T),
    Absent,
    /// The input ends too soon to tell, and more follows.
    NeedsInput,
}

/// How much of a reference such as `&#x2019;` or `{u2019}` the latest bytes are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Reference {
    /// How many bytes have matched, from the `&` or `{` on.
    len: u8,
    is_in_braces: bool,
    /// The value of the hexadecimal digits among them.
    value: u32,
}

/// One way to write a reference.
struct ReferenceForm {
    prefix: &'static [u8],
    min_digits: usize,
    max_digits: usize,
    end: u8,
}

impl Reference {
    const WITH_AMPERSAND: ReferenceForm = ReferenceForm {
        prefix: b"&#x",
        min_digits: 1,
        max_digits: 8,
        end: b';',
    };
    const IN_BRACES: ReferenceForm = ReferenceForm {
        prefix: b"{u",
        min_digits: 4,
        max_digits: 6,
        end: b'}',
    };

    fn form(self) -> &'static ReferenceForm {
        if self.is_in_braces {
            &Self::IN_BRACES
        } else {
            &Self::WITH_AMPERSAND
        }
    }

    /// Whether the latest bytes could be the start of a reference.
    pub fn is_open(self) -> bool {
        self.len > 0
    }

    /// The state after one more byte.
    pub fn after(self, byte: u8) -> Self {
        let form = self.form();
        let len = self.len + 1;
        if let Some(&expected) = form.prefix.get(usize::from(self.len)) {
            if byte == expected {
                return Self { len, ..self };
            }
        } else if let Some(digit) = char::from(byte).to_digit(16)
            && usize::from(len) <= form.prefix.len() + form.max_digits
        {
            let value = (self.value << 4) | digit;
            return Self { len, value, ..self };
        }
        // The byte does not continue this reference, but may start another.
        Self {
            len: u8::from(matches!(byte, b'&' | b'{')),
            is_in_braces: byte == b'{',
            value: 0,
        }
    }

    /// The character that the reference names, if `byte` ends it. NUL and the delimiters of
    /// records, fields and subfields cannot be named.
    pub fn ended_by(self, byte: u8) -> Option<char> {
        let form = self.form();
        let is_whole = usize::from(self.len) >= form.prefix.len() + form.min_digits;
        if !is_whole || byte != form.end {
            return None;
        }
        char::from_u32(self.value).filter(|ch| !matches!(ch, '\0' | '\x1D'..='\x1F'))
    }

    /// The character and length of the reference that `input` starts with.
    pub fn parse(input: &[u8], follows: Follows) -> Search<(char, usize)> {
        let mut reference = Self::default();
        for (index, &byte) in input.iter().enumerate() {
            let len = index + 1;
            if let Some(ch) = reference.ended_by(byte) {
                return Search::Found((ch, len));
            }
            reference = reference.after(byte);
            if usize::from(reference.len) != len {
                return Search::Absent;
            }
        }
        if follows == Follows::Nothing {
            Search::Absent
        } else {
            Search::NeedsInput
        }
    }
}

/// How much of a URL the latest characters are. A URL runs from `scheme://`, `www.`, `urn:` or
/// `mailto:` to white space or a delimiter.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Url {
    #[default]
    Outside,
    /// After so many characters of one of [`Url::STARTS`].
    Start { index: u8, len: u8 },
    /// After `http`, or any other word that could be a scheme.
    Scheme,
    /// After `http:`.
    Colon,
    /// After `http:/`.
    Slash,
    /// Anywhere after `http://`.
    Inside,
}

impl Url {
    /// The `ƒ` that starts a subfield in PICA.
    const PICA_SUBFIELD_SIGN: char = '\u{192}';

    /// What starts a URL with no `//`, in any letter case.
    const STARTS: [&[u8]; 3] = [b"www.", b"urn:", b"mailto:"];

    /// The state after one more character.
    pub fn after(self, ch: char) -> Self {
        if ch.is_whitespace() || ch.is_control() || ch == Self::PICA_SUBFIELD_SIGN {
            return Self::Outside;
        }
        if let Some(state) = self.within_start(ch) {
            return state;
        }
        match (self, ch) {
            (Self::Inside, _) | (Self::Slash, '/') => Self::Inside,
            (Self::Colon, '/') => Self::Slash,
            (Self::Scheme | Self::Start { .. }, ':') => Self::Colon,
            (Self::Scheme | Self::Start { .. }, '0'..='9' | '+' | '-' | '.') => Self::Scheme,
            (_, 'a'..='z' | 'A'..='Z') => Self::Scheme,
            _ => Self::Outside,
        }
    }

    /// The state if `ch` begins one of [`Self::STARTS`], or goes on with it.
    fn within_start(self, ch: char) -> Option<Self> {
        let is_next = |index: u8, len: u8| {
            char::from(Self::STARTS[usize::from(index)][usize::from(len)]).eq_ignore_ascii_case(&ch)
        };
        let (index, len) = match self {
            Self::Outside | Self::Colon | Self::Slash => {
                ((0..3).find(|&index| is_next(index, 0))?, 1)
            }
            Self::Start { index, len } if is_next(index, len) => (index, len + 1),
            _ => return None,
        };
        let is_whole = usize::from(len) == Self::STARTS[usize::from(index)].len();
        Some(if is_whole {
            Self::Inside
        } else {
            Self::Start { index, len }
        })
    }
}
