//! Seeded random text.

use bibcodec::{Charset, Code, Direction};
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
        let mut bases = Vec::new();
        let mut marks = Vec::new();
        for (index, code) in charset.codes().enumerate() {
            // One in a hundred of EACC's three-byte codes, which would crowd the other sets out.
            let is_thinned_out = code.bytes().len() == 3 && index % 100 != 0;
            if is_thinned_out || !is_exact_text(&code) {
                continue;
            }
            // The Arabic superscript alef is a mark in Unicode, though not in MARC-8.
            if code.is_mark() || code.text() == "\u{670}" {
                marks.push(code.text().to_owned());
            } else {
                bases.push(code.text().to_owned());
            }
        }
        Self { bases, marks }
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
            if rng.bool() {
                text.push_str(rng.choice(&self.bases).unwrap());
            } else {
                text.push(rng.alphabetic());
            }
            for _ in 0..rng.usize(..6).saturating_sub(2) {
                text.extend(rng.choice(&self.marks).map(String::as_str));
            }
        }
        text
    }
}

fn is_exact_text(code: &Code) -> bool {
    code.direction() == Direction::Both && !code.text().contains(char::is_control)
}

/// Text made of what is hard: syntax, marks, controls, and characters that no charset here has.
pub fn awkward_text(rng: &mut Rng) -> String {
    const PARTS: &str = concat!(
        // Plain letters, delimiters and shifts.
        "a|e|u|o|t| |\n|\x1F|\x1B|\x0E|",
        // Pieces of references and protypes; non-sort markers.
        "&|#|x|41|;|&#x41;|&#x|_|372|_1h|http://|¬|\u{98}|\u{9C}|",
        // Pieces of `@` escapes, and spacing accents.
        "@|0131|@0041|*|¤|å|^|´|ˇ|\u{2060}|",
        // Marks, and the space that carries a bare one.
        "\u{A0}|\u{301}|\u{308}|\u{34F}|\u{323}|\u{31B}|\u{311}|\u{338}|\u{344}|",
        "\u{361}|\u{360}|\u{FE20}|\u{FE21}|\u{FE22}|\u{FE23}|\u{670}|\u{5B8}|",
        // Characters that normalization changes, other scripts, and signs.
        "ä|ệ|ờ|ǘ|й|ё|ά|ᾄ|\u{37E}|\u{212B}|ب|ש|한|\u{1161}|が|一|²|₂|’|☃|😀|ﬁ|Ð|\u{FFFD}",
    );
    let parts: Vec<&str> = PARTS.split('|').collect();
    (0..rng.usize(..14))
        .map(|_| *rng.choice(&parts).unwrap())
        .collect()
}

/// Some bytes changed, dropped or put in.
pub fn damaged(bytes: &[u8], rng: &mut Rng) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    for _ in 0..rng.usize(1..4) {
        let start = rng.usize(..=bytes.len());
        let end = bytes.len().min(start + rng.usize(..3));
        let replacement: Vec<u8> = (0..rng.usize(..3)).map(|_| stray_byte(rng)).collect();
        bytes.splice(start..end, replacement);
    }
    bytes
}

/// Any byte, but half of the time one that means something to an escape, a record or UTF-8.
fn stray_byte(rng: &mut Rng) -> u8 {
    if rng.bool() {
        rng.u8(..)
    } else {
        *rng.choice(b"\x1B\x1D\x1E\x1F\x0E($19 \xC3\xE2").unwrap()
    }
}
