//! Counts the characters outside ASCII in an output, as a reader of that file would get them.
//!
//! The first bytes show the syntax. From then on each piece goes through those of these steps that
//! the file needs, which for ISO 2709 in UTF-8 is only the last:
//!
//! ```text
//! Caf{acute}e ─ mnemonics ─▶ Caf<E2>e ─ charset ─▶ Café ─ references ─▶ Café ─ count ─▶ é: 1
//! ```

use alloc::{boxed::Box, collections::BTreeMap, string::String, vec::Vec};
use core::mem;

use encoding_rs::Encoding;

use super::{
    escapes::{Escapes, Unescaper},
    groups::Group,
};
use crate::{
    Decoder, Normalize, OnInvalid, OnUnmappable, Options, UTF_8,
    records::{Conversion, Format},
};

/// How many bytes show the syntax, and how many are worked on at a time.
const PIECE: usize = 64 * 1024;

/// How many bytes of its word are kept on each side of a character, for an example.
const MARGIN: usize = 16;

/// How many characters get an example. It keeps memory flat.
const MAX_EXAMPLES: usize = 2000;

const PAGE_LEN: usize = 256;

/// How often each character outside ASCII occurs.
#[derive(Default)]
pub(super) struct Characters {
    /// By code point. A page is made when one of its characters occurs.
    pages: Vec<Option<Box<[u64; PAGE_LEN]>>>,
    /// The first word with the character, unless that is a letter.
    examples: BTreeMap<char, String>,
}

impl Characters {
    fn count_of(&mut self, ch: char) -> &mut u64 {
        let page = ch as usize / PAGE_LEN;
        if self.pages.len() <= page {
            self.pages.resize(page + 1, None);
        }
        let counts = self.pages[page].get_or_insert_with(|| Box::new([0; PAGE_LEN]));
        &mut counts[ch as usize % PAGE_LEN]
    }

    /// Each with its count, in the order of the code points.
    pub fn iter(&self) -> impl Iterator<Item = (char, u64)> {
        let pages = self.pages.iter().zip((0..).step_by(PAGE_LEN));
        let made = pages.filter_map(|(counts, first)| Some((counts.as_ref()?, first)));
        let all = made.flat_map(|(counts, first)| (first..).zip(counts.iter().copied()));
        all.filter(|&(_, count)| count > 0)
            .filter_map(|(code_point, count)| Some((char::from_u32(code_point)?, count)))
    }

    pub fn count(&self, ch: char) -> u64 {
        let page = self
            .pages
            .get(ch as usize / PAGE_LEN)
            .and_then(Option::as_ref);
        page.map_or(0, |counts| counts[ch as usize % PAGE_LEN])
    }

    pub fn example(&self, ch: char) -> Option<&str> {
        self.examples.get(&ch).map(String::as_str)
    }

    /// Adds those of a later output.
    pub fn add(&mut self, mut later: Self) {
        for (ch, count) in later.iter() {
            *self.count_of(ch) += count;
        }
        while self.examples.len() < MAX_EXAMPLES
            && let Some((ch, word)) = later.examples.pop_first()
        {
            self.examples.entry(ch).or_insert(word);
        }
    }

    /// Counts those that start in `text[start..end]`.
    fn scan(&mut self, text: &[u8], start: usize, end: usize) {
        let mut at = start;
        while at < end {
            if text[at].is_ascii() {
                at += Encoding::ascii_valid_up_to(&text[at..end]);
                continue;
            }
            if let Some(ch) = first_character(&text[at..]) {
                let count = self.count_of(ch);
                *count += 1;
                if *count == 1 && self.examples.len() < MAX_EXAMPLES && needs_example(ch) {
                    self.examples.insert(ch, word_around(text, at));
                }
                at += ch.len_utf8() - 1;
            }
            at += 1;
        }
    }
}

/// For well-formed UTF-8 that does not start with ASCII. `None` in the middle of a character.
#[inline]
fn first_character(text: &[u8]) -> Option<char> {
    let len = text[0].leading_ones() as usize;
    let following = text.get(1..len).filter(|_| (2..=4).contains(&len))?;
    let high_bits = u32::from(text[0] & (0x7F >> len));
    let add_bits = |bits: u32, byte: &u8| bits << 6 | u32::from(byte & 0x3F);
    char::from_u32(following.iter().fold(high_bits, add_bits))
}

/// Some signs that garbling leaves, such as `º` and `ℓ`, count as alphabetic.
#[cold]
fn needs_example(ch: char) -> bool {
    !ch.is_alphabetic() || Group::of(ch) == Group::Signs
}

#[cold]
fn word_around(text: &[u8], at: usize) -> String {
    let is_in_word = |byte: &&u8| !byte.is_ascii() || byte.is_ascii_alphanumeric();
    let before = text[..at].iter().rev().take(MARGIN).take_while(is_in_word);
    let start = at - before.count();
    let end = at
        + text[at..]
            .iter()
            .take(MARGIN)
            .take_while(is_in_word)
            .count();
    let is_subfield_code = at - start < MARGIN && matches!(text[..start], [.., 0x1F | b'$']);
    let start = at.min(start + usize::from(is_subfield_code));
    // Either end may have cut a character.
    text[start..end]
        .utf8_chunks()
        .map(|chunk| chunk.valid())
        .collect()
}

pub(super) struct CharacterCounter {
    conversion: Conversion,
    /// The first bytes, until there are enough for `steps`.
    head: Vec<u8>,
    steps: Option<Steps>,
}

impl CharacterCounter {
    pub fn new(conversion: &Conversion) -> Self {
        Self {
            conversion: *conversion,
            head: Vec::new(),
            steps: None,
        }
    }

    pub fn feed(&mut self, mut bytes: &[u8]) {
        if self.steps.is_none() {
            let (start, rest) = bytes.split_at(bytes.len().min(PIECE - self.head.len()));
            self.head.extend_from_slice(start);
            bytes = rest;
            if self.head.len() == PIECE {
                self.steps = Some(Steps::start(&self.conversion, &mem::take(&mut self.head)));
            }
        }
        if let Some(steps) = &mut self.steps {
            bytes.chunks(PIECE).for_each(|piece| steps.take(piece));
        }
    }

    pub fn finish(self) -> Characters {
        let start = || Steps::start(&self.conversion, &self.head);
        let mut steps = self.steps.unwrap_or_else(start);
        steps.take(&[]);
        steps.characters
    }
}

struct Steps {
    mnemonics: Option<Unescaper>,
    /// `None` for UTF-8.
    decoder: Option<Decoder>,
    decoded: String,
    references: Option<Unescaper>,
    /// What is not counted yet, after a margin of what is.
    text: Vec<u8>,
    counted_len: usize,
    characters: Characters,
}

impl Steps {
    /// Chooses the steps by the first bytes, and has them take those.
    fn start(conversion: &Conversion, head: &[u8]) -> Self {
        let settings = conversion.settings();
        let target = settings.target;
        let named = settings.format.filter(|_| settings.to_format.is_none());
        let records = Conversion::new(&UTF_8)
            .source(target)
            .format(named)
            .records(head);
        let format = records.map_or(Format::Text, |records| records.summary().format());
        let has_mnemonics = format == Format::Mnemonic && !target.is_unicode();
        let writes_references = settings.options.on_unmappable == Some(OnUnmappable::Ncr);
        let references = match format {
            Format::MarcJson => Some(Escapes::Json),
            _ if format.is_xml() || writes_references && !target.is_unicode() => Some(Escapes::Xml),
            _ => None,
        };
        let options = Options {
            normalize: if target.is_unicode() {
                Normalize::None
            } else {
                Normalize::Nfc
            },
            on_invalid: OnInvalid::Replace,
            strict: false,
            ..settings.options.without_non_sort()
        };
        let mut steps = Self {
            mnemonics: has_mnemonics.then(|| Unescaper::new(Escapes::Mnemonics)),
            decoder: (target != &UTF_8).then(|| Decoder::new(target, options)),
            decoded: String::new(),
            references: references.map(Unescaper::new),
            text: Vec::new(),
            counted_len: 0,
            characters: Characters::default(),
        };
        let mark = if target.is_unicode() {
            target.encode_lossy("\u{FEFF}").0
        } else {
            [][..].into()
        };
        let head = head.strip_prefix(&*mark).unwrap_or(head);
        if !head.is_empty() {
            steps.take(head);
        }
        steps
    }

    /// An empty piece ends the file.
    fn take(&mut self, written: &[u8]) {
        let mut piece = written;
        let is_last = piece.is_empty();
        if let Some(mnemonics) = &mut self.mnemonics {
            piece = mnemonics.undo(piece, is_last);
        }
        if let Some(decoder) = &mut self.decoder {
            self.decoded.clear();
            // It stops only at a letter with more marks than any conversion writes.
            let _ = decoder.decode(piece, is_last, &mut self.decoded, drop);
            piece = self.decoded.as_bytes();
        }
        if let Some(references) = &mut self.references {
            piece = references.undo(piece, is_last);
        }
        self.text.extend_from_slice(piece);
        let held_len = if is_last { 0 } else { MARGIN };
        let end = self
            .text
            .len()
            .saturating_sub(held_len)
            .max(self.counted_len);
        self.characters.scan(&self.text, self.counted_len, end);
        self.counted_len = end.min(MARGIN);
        self.text.drain(..end - self.counted_len);
    }
}

#[cfg(test)]
mod tests {
    use alloc::{format, vec};

    use super::*;
    use crate::{
        Charset, MARC_8, UTF_16LE,
        records::{Event, RecordSyntax},
    };

    const RECORD: &str = "=LDR  00000nam a2200000 a 4500\n=245  00$aSoci©♭té \\u00e4 Мир 𝄞 Ā\n\n";

    fn counted(conversion: &Conversion, output: &[u8], piece_len: usize) -> Characters {
        let mut counter = CharacterCounter::new(conversion);
        output
            .chunks(piece_len)
            .for_each(|piece| counter.feed(piece));
        counter.finish()
    }

    fn listed(characters: &Characters) -> Vec<(char, u64)> {
        characters.iter().collect()
    }

    #[test]
    fn the_counts_are_the_same_in_any_charset_and_syntax_and_wherever_a_piece_ends() {
        use RecordSyntax::*;
        let label = |label| Charset::for_label(label).unwrap();
        let copies = 1200;
        let expected = ['©', 'é', 'Ā', 'М', 'и', 'р', '♭', '𝄞'].map(|ch| (ch, copies as u64));
        for (target, syntax) in [
            (&UTF_8, Iso2709),
            (&UTF_8, MarcJson),
            (&UTF_16LE, MarcXml),
            (&MARC_8, Iso2709),
            (&MARC_8, Mnemonic),
            (&MARC_8, Aleph),
            (label("us-ascii"), MarcXml),
            (label("windows-1251"), MarcXml),
        ] {
            let conversion = Conversion::new(target).to_format(syntax);
            let mut output = Vec::new();
            let input = RECORD.repeat(copies);
            conversion
                .run(input.as_bytes(), &mut output, &mut |_: &Event<'_>| {})
                .unwrap();
            assert!(output.len() > PIECE);
            for piece_len in [1, 1000, usize::MAX] {
                let characters = counted(&conversion, &output, piece_len);
                assert_eq!(
                    listed(&characters),
                    expected,
                    "{target} {syntax} {piece_len}"
                );
                assert_eq!(
                    characters.example('♭'),
                    Some("Soci©♭té"),
                    "{target} {syntax}"
                );
            }
        }
    }

    #[test]
    fn signs_have_a_word_and_letters_have_none() {
        let characters = counted(&Conversion::new(&UTF_8), "El PerÃº".as_bytes(), 3);
        assert_eq!(characters.example('º'), Some("PerÃº"));
        assert_eq!(characters.example('Ã'), None);
    }

    #[test]
    fn only_what_the_syntax_reads_as_an_escape_counts() {
        let count = |file: &str| listed(&counted(&Conversion::new(&UTF_8), file.as_bytes(), 7));
        let xml = "\u{FEFF}<?xml version='1.0'?><a>&#233;&amp;#228;<![CDATA[&#246;]]>&#xE9;</a>";
        assert_eq!(count(xml), vec![('é', 2)]);
        let leader = r#""leader":"00000nam a2200000 a 4500""#;
        let json = format!(r#"{{{leader},"fields":[{{"001":"\u00e9\\u00e4\ud834\udd1e"}}]}}"#);
        assert_eq!(count(&json), vec![('é', 1), ('𝄞', 1)]);
        assert_eq!(count(r"Caf&#233; \u00e9 {acute}e ö"), vec![('ö', 1)]);
    }
}
