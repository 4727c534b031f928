//! The smallest input for each fault that fuzzing or a seeded test has found.

use bibcodec::{
    BIS_PROTYPES, ISO_5426, MARC_8, Normalize, Options, PICA, Trema, UTF_8,
    records::{Conversion, Format},
};

use crate::support::{checks, mab2, marc};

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
    let written = BIS_PROTYPES
        .encode_with("Ό", Options::new().normalize(Normalize::None))
        .unwrap()
        .0;
    assert_eq!(written, "Ό".as_bytes());
}

#[test]
fn a_header_that_is_not_the_first_record_gets_no_second_char_line() {
    let checked = checks::twice_is_once(Format::Gedcom, b"0 NOTE\n0 HEAD\n1 CHAR ANSEL\n");
    assert_eq!(checked, checks::Checked::Fully);
}

#[test]
fn a_doubled_right_half_comes_back() {
    checks::written_bytes_come_back(&MARC_8, "t\u{361}s\u{FE21}\u{FE21}");
}

#[test]
fn bare_marks_stay_bare_when_one_is_left_off() {
    checks::written_bytes_come_back(&PICA, "\u{A0}\u{301}\u{311}");
}

#[test]
fn a_trema_is_one_in_any_order_of_its_marks() {
    checks::encoding(&PICA, Options::new(), "a\u{34F}\u{360}\u{308}b", 1);
    checks::encoding(
        &UTF_8,
        Options::new().trema(Trema::Needed),
        "t\u{34F}\u{344}",
        1,
    );
    checks::written_bytes_come_back(&MARC_8, "☃\u{34F}\u{34F}\u{308}");
}

#[test]
fn a_cut_off_record_whose_length_ends_with_the_next_leaves_that_alone() {
    for make in [
        |title: &str| marc('a', "r", title),
        |title: &str| mab2('u', "r", title),
    ] {
        let long = make(&"a".repeat(50));
        let short = make("");
        let accounts = checks::file(Conversion::new(&UTF_8), &[&long[..50], &short].concat());
        assert_eq!((accounts.out, &accounts.rejects[..]), (short, &long[..50]));
    }
}

#[test]
fn a_half_with_no_base_is_written_as_it_would_be_on_a_space() {
    checks::written_bytes_come_back(&MARC_8, "\u{FE20}s\u{FE21}\u{361}s");
}

#[test]
fn a_doubled_byte_order_mark_is_skipped() {
    let out = checks::file(
        Conversion::new(&UTF_8),
        "\u{FEFF}\u{FEFF}0 HEAD\n1 CHAR ANSEL\n".as_bytes(),
    )
    .out;
    assert_eq!(out, b"0 HEAD\n1 CHAR UTF-8\n");
}

#[test]
fn xml_is_read_as_it_declares_if_that_is_one_of_the_likely_charsets() {
    checks::xml_text_comes_back(bibcodec::Charset::for_label("koi8-r").unwrap(), "п");
}
