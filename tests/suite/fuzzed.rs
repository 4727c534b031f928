//! The smallest input for each fault that fuzzing or a seeded test has found.

use bibcodec::{BIS_PROTYPES, ISO_5426, MARC_8, Normalize, Options, records::Format};

use crate::support::checks;

#[test]
fn an_escape_is_no_part_of_the_letter_before_it() {
    checks::converting(&MARC_8, &ISO_5426, Options::new(), b"\x0E\x1B(33", 3);
}

#[test]
fn each_letter_of_a_substitute_is_written_as_it_would_be_alone() {
    ["й\u{301}\u{338}", "ё\u{1161}\u{FE21}", "α\u{34F}\u{308}"]
        .into_iter()
        .for_each(|text| checks::written_bytes_come_back(&ISO_5426, text));
}

#[test]
fn a_letter_without_a_protype_keeps_its_form_under_no_normalization() {
    let written = BIS_PROTYPES.encode_with("Ό", Options::new().normalize(Normalize::None)).unwrap().0;
    assert_eq!(written, "Ό".as_bytes());
}

#[test]
fn a_header_that_is_not_the_first_record_gets_no_second_char_line() {
    checks::twice_is_once(Format::Gedcom, b"0 NOTE\n0 HEAD\n1 CHAR ANSEL\n");
}
