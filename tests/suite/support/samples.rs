//! Seeded random text.

use bibcodec::{Charset, Direction};
use fastrand::Rng;

/// The charsets to convert to: each that has a mapping file, and each form of Unicode.
///
/// Two WHATWG encodings stand for the rest, which are so many that they would crowd the others out.
pub fn target_charsets() -> Vec<&'static Charset> {
    let is_target = |charset: &&Charset| {
        let is_mapped = charset.source().is_some();
        let is_unicode = charset.name().starts_with("utf-");
        is_mapped || is_unicode || matches!(charset.name(), "windows-1252" | "windows-1250")
    };
    Charset::all().filter(is_target).collect()
}

/// What a charset can write exactly.
pub struct Repertoire {
    bases: Vec<String>,
    marks: Vec<String>,
}

impl Repertoire {
    pub fn of(charset: &Charset) -> Self {
        // EACC would crowd the other sets out.
        let codes = charset
            .codes()
            .enumerate()
            .filter(|(index, code)| code.bytes().len() != 3 || index % 100 == 0);
        let exact = codes.map(|(_, code)| code).filter(|code| {
            code.direction() == Direction::Both && !code.text().contains(char::is_control)
        });
        let (marks, bases): (Vec<_>, Vec<_>) =
            exact.partition(|code| code.is_mark() || code.text() == "\u{670}");
        let texts =
            |codes: Vec<bibcodec::Code>| codes.iter().map(|code| code.text().to_owned()).collect();
        Self {
            bases: texts(bases),
            marks: texts(marks),
        }
    }

    /// Letters with up to three marks each, amid words and line ends.
    pub fn text(&self, rng: &mut Rng) -> String {
        let mut text = String::new();
        for _ in 0..rng.usize(1..12) {
            match rng.u8(..8) {
                0 => text.push_str(rng.choice(["\n", "\x1F", "\x1E", " "]).unwrap()),
                1 => text.extend((0..rng.usize(..80)).map(|_| rng.lowercase())),
                _ => {}
            }
            text += &if rng.bool() {
                rng.choice(&self.bases).unwrap().clone()
            } else {
                rng.alphabetic().into()
            };
            for _ in 0..rng.usize(..6).saturating_sub(2) {
                text.extend(rng.choice(&self.marks).map(String::as_str));
            }
        }
        text
    }
}

/// Text made of what is hard: syntax, marks, controls, and characters that no charset here has.
pub fn awkward_text(rng: &mut Rng) -> String {
    const PARTS: &str = "a|e|u|o|t| |\n|\x1F|\x1B|\x0E|&|#|x|41|;|&#x41;|&#x|_|372|_1h|http://|¬|\u{98}|\u{9C}|\u{A0}|\u{301}|\u{308}|\u{34F}|\u{323}|\u{31B}|\u{311}|\u{338}|\u{344}|\u{361}|\u{360}|\u{FE20}|\u{FE21}|\u{FE22}|\u{FE23}|\u{670}|\u{5B8}|ä|ệ|ờ|ǘ|й|ё|ά|ᾄ|\u{37E}|\u{212B}|ب|ש|한|\u{1161}|が|一|²|₂|’|☃|😀|ﬁ|Ð|\u{FFFD}";
    let parts: Vec<&str> = PARTS.split('|').collect();
    (0..rng.usize(..14))
        .map(|_| *rng.choice(&parts).unwrap())
        .collect()
}

/// Some bytes changed, dropped or put in.
pub fn damaged(bytes: &[u8], rng: &mut Rng) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    for _ in 0..rng.usize(1..4) {
        let at = rng.usize(..=bytes.len());
        let end = bytes.len().min(at + rng.usize(..3));
        let new: Vec<u8> = (0..rng.usize(..3))
            .map(|_| {
                if rng.bool() {
                    rng.u8(..)
                } else {
                    *rng.choice(b"\x1B\x1D\x1E\x1F\x0E($19 \xC3\xE2").unwrap()
                }
            })
            .collect();
        bytes.splice(at..end, new);
    }
    bytes
}
