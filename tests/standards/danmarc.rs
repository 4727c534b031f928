//! danMARC2, as `yaz-iconv` reads it, and the places where bibcodec departs from that.

use bibcodec::{DANMARC, ProblemKind};

use crate::{both_ways, cannot_write, reads, writes};

#[test]
fn it_is_latin_1_with_escapes_for_the_rest() {
    both_ways(&DANMARC, b"K\xF8benhavn, \xC5rhus", "København, Århus");
    both_ways(&DANMARC, b"@0131 @0161 @041C@0438@0440", "ı š Мир");
    reads(&DANMARC, b"@013a@0041", "ĺA");
    cannot_write(&DANMARC, "😀");
}

#[test]
fn five_characters_have_short_escapes() {
    both_ways(&DANMARC, b"@@ @* @\xA4 @\xE5 @\xC5", "@ * ¤ ꜳ Ꜳ");
    reads(&DANMARC, b"* \xA4", "* ¤");
}

#[test]
fn an_escaped_at_sign_starts_no_escape() {
    both_ways(&DANMARC, b"@@0131", "@0131");
    both_ways(&DANMARC, b"@@@0131", "@ı");
}

#[test]
fn a_mark_stands_before_its_letter() {
    reads(&DANMARC, b"@030Cs", "š");
    both_ways(&DANMARC, b"@0301q", "q\u{301}");
    reads(&DANMARC, b"@0301@0308u", "ǘ");
}

#[test]
fn a_spacing_accent_before_a_letter_is_a_mark() {
    reads(&DANMARC, b"^e `a \xA8u \xAFo \xB4e \xB8c", "ê à ü ō é ç");
    reads(&DANMARC, b"@02C7s @02D8g @02DAu @02DBa @02DDo", "š ğ ů ą ő");
}

/// YAZ reads a mark in each of these.
#[test]
fn other_accents_and_the_underscore_are_themselves() {
    reads(&DANMARC, b"2^3 \xB4 x`", "2^3 ´ x`");
    both_ways(&DANMARC, b"a_b", "a_b");
}

#[test]
fn an_accent_in_the_text_never_becomes_a_mark() {
    both_ways(&DANMARC, b"@005Ee l@00B4eau", "^e l´eau");
    both_ways(&DANMARC, b"@02C7@2060s @02C7 ", "ˇs ˇ ");
    writes(&DANMARC, "ˇ\u{2060}", b"@02C7@2060@2060");
}

#[test]
fn a_bad_escape_costs_only_its_at_sign() {
    for rest in ["", "01", "kb.dk", "D800", "001F", "0000"] {
        let input = format!("a@{rest}");
        let (text, problems) = DANMARC.decode_lossy(input.as_bytes());
        assert_eq!(text, format!("a\u{FFFD}{rest}"));
        let kinds: Vec<_> = problems.iter().map(|problem| problem.kind()).collect();
        assert_eq!(kinds, [ProblemKind::InvalidEscape], "{input}");
    }
}
