//! The MARC-8 code tables of the Library of Congress.

use bibcodec::{DoubleMarks, MARC_8, Options};

use crate::{accepts, both_ways, both_ways_with, cannot_read, reads, unnormalized, writes};

/// The one-byte sets that technique 2 brings in: the final, some codes, and their text.
const SAMPLES: [(&str, &[u8], &str); 6] = [
    ("N", b"\x40\x41\x4A\x5F\x24\x60\x71\x7E", "юайъ$ЮЯЧ"),
    ("Q", b"\x40\x44\x4E\x53\x60\x6F\x73", "ґёџѫҐЪѪ"),
    (
        "S",
        b"\x41\x44\x47\x5E\x63\x77\x7E\x22\x61\x30",
        "ΑΓϚϠϐςϡ\u{3AC}«",
    ),
    (
        "2",
        b"\x60\x7A\x7D\x22\x2D\x40\x61",
        "\u{5D0}\u{5EA}\u{5F2}\u{5F4}\u{5BE}\u{5D1}\u{5B7}",
    ),
    (
        "3",
        b"\x41\x47\x6A\x30\x39\x2C\x3F\x6E\x48",
        "\u{621}\u{627}\u{64A}\u{660}\u{669}\u{60C}\u{61F}\u{628}\u{64E}",
    ),
    (
        "4",
        b"\x21\x29\x31\x5E\x78",
        "\u{6FD}\u{67E}\u{686}\u{6AF}\u{6D3}",
    ),
];

const EACC: [(u32, char); 10] = [
    (0x213021, '一'),
    (0x213034, '中'),
    (0x21376F, '國'),
    (0x4B376F, '国'),
    (0x692422, 'あ'),
    (0x692522, 'ア'),
    (0x6F5C65, '한'),
    (0x212B35, '、'),
    (0x217559, '\u{212C4}'),
    (0x6F7624, '\u{E8B0}'),
];

/// One library system's own codes. Two of them end in a byte that is otherwise a control.
const VENDOR: [(u32, &str); 6] = [
    (0x21203D, "…"),
    (0x212040, "“"),
    (0x7F2014, "—"),
    (0x7F2019, "’"),
    (0x7F2020, "”"),
    (0x7F2122, "™"),
];

fn in_eacc(code: u32) -> Vec<u8> {
    [b"\x1B$1", &code.to_be_bytes()[1..], b"\x1B(B"].concat()
}

fn upper(codes: &[u8]) -> Vec<u8> {
    codes.iter().map(|code| code + 0x80).collect()
}

#[test]
fn basic_and_extended_latin_need_no_escape() {
    both_ways(
        &MARC_8,
        b"A~\xA1\xE2od\xE2z \xB9\xC6\xFEg",
        "A~Łódź £¡g\u{313}",
    );
}

#[test]
fn extended_latin_has_six_codes_beyond_ansel() {
    both_ways(
        &MARC_8,
        b"\x88a\x89b\x8Dc\x8E\xC7\xC8",
        "\u{98}a\u{9C}b\u{200D}c\u{200C}ß€",
    );
}

#[test]
fn the_latin_sets_can_change_places() {
    reads(&MARC_8, b"\x1B(!E\x1B)B\x21\x62\xEF\xE4", "Łód");
}

#[test]
fn subscripts_and_superscripts_are_reached_by_technique_1() {
    both_ways(&MARC_8, b"\x1Bb0123456789+-()\x1Bs0", "₀₁₂₃₄₅₆₇₈₉₊₋₍₎0");
    both_ways(&MARC_8, b"\x1Bp0123456789+-()\x1Bs0", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾0");
}

#[test]
fn the_greek_symbols_are_read_but_written_as_basic_greek() {
    reads(&MARC_8, b"\x1Bgabc\x1Bsa", "αβγa");
    writes(&MARC_8, "αβγa", b"\x1B(S\x61\x62\x64\x1B(Ba");
}

#[test]
fn cyrillic_greek_hebrew_and_arabic_are_read_and_written_in_g0() {
    for (final_byte, codes, text) in SAMPLES {
        both_ways(
            &MARC_8,
            &[b"\x1B(", final_byte.as_bytes(), codes, b"\x1B(B"].concat(),
            text,
        );
    }
}

#[test]
fn each_set_is_read_in_g0_and_g1_with_either_intermediate() {
    for (final_byte, codes, text) in SAMPLES {
        for (escape, codes) in [
            ("\x1B,", codes),
            ("\x1B)", &upper(codes)),
            ("\x1B-", &upper(codes)),
        ] {
            reads(
                &MARC_8,
                &[escape.as_bytes(), final_byte.as_bytes(), codes].concat(),
                text,
            );
        }
    }
}

#[test]
fn the_greek_signs_that_normalization_replaces_have_their_own_code_points() {
    let (text, _) = MARC_8
        .decode_with(b"\x1B(S\x34\x3B\x3F", unnormalized())
        .unwrap();
    assert_eq!(text, "\u{374}\u{387}\u{37E}");
}

#[test]
fn the_superscript_alef_is_not_stored_before_its_letter() {
    both_ways(
        &MARC_8,
        b"\x1B(3\x67\x74\x48\x1B(B",
        "\u{647}\u{670}\u{628}",
    );
}

#[test]
fn a_code_that_its_set_lacks_is_invalid() {
    for bytes in [
        &b"\xAF"[..],
        b"\xFC",
        b"\x1Bgd",
        b"\x1Bba",
        b"\x1B(Q\x4F",
        b"\x1B(S\x43",
        b"\x1B(2\x7E",
    ] {
        cannot_read(&MARC_8, bytes);
    }
}

#[test]
fn eacc_has_three_bytes_for_a_character() {
    for (code, ch) in EACC {
        both_ways(&MARC_8, &in_eacc(code), &ch.to_string());
    }
}

#[test]
fn eacc_is_read_in_g0_and_g1_with_either_intermediate() {
    reads(&MARC_8, b"\x1B$,1\x21\x30\x34", "中");
    reads(&MARC_8, b"\x1B$)1\xA1\xB0\xB4a", "中a");
    reads(&MARC_8, b"\x1B$-1\xA1\xB0\xB4a", "中a");
}

#[test]
fn of_two_eacc_codes_for_one_character_the_variant_is_only_read() {
    let twins = [
        (0x4B3057, 0x213057, "\u{4E99}"),
        (0x21306E, 0x4B306E, "\u{4EE4}"),
        (0x213068, 0x27322E, "\u{4EC3}"),
        (0x212321, 0x212320, "\u{3000}"),
    ];
    for (code, variant, text) in twins {
        both_ways(&MARC_8, &in_eacc(code), text);
        reads(&MARC_8, &in_eacc(variant), text);
    }
}

#[test]
fn the_six_vendor_codes_are_read() {
    for (code, text) in VENDOR {
        reads(&MARC_8, &in_eacc(code), text);
    }
}

#[test]
fn the_vendor_codes_are_never_written() {
    for (_, text) in VENDOR {
        let written = MARC_8.encode(text).unwrap();
        assert!(!written.starts_with(b"\x1B$"), "{text}: {written:02X?}");
        reads(&MARC_8, &written, text);
    }
}

#[test]
fn a_double_mark_is_one_code_point_between_its_letters() {
    both_ways(&MARC_8, b"\xEBt\xECs \xFAn\xFBg", "t\u{361}s n\u{360}g");
}

#[test]
fn the_halves_are_the_alternative_for_a_double_mark() {
    let bytes = b"\xEBt\xECs \xFAn\xFBg";
    let halves = "t\u{FE20}s\u{FE21} n\u{FE22}g\u{FE23}";
    writes(&MARC_8, halves, bytes);
    both_ways_with(
        &MARC_8,
        Options::new().double_marks(DoubleMarks::Halves),
        bytes,
        halves,
    );
}

#[test]
fn the_alif_from_before_2005_is_accepted() {
    both_ways(&MARC_8, b"\xAE", "\u{2BC}");
    accepts(&MARC_8, "\u{2BE}", b"\xAE");
}

#[test]
fn the_macron_below_is_accepted_for_the_underscore() {
    accepts(&MARC_8, "ṯ", b"\xF6t");
}
