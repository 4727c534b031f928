//! ISO-IR 53, the registration of ISO 5426, and the sets that UNIMARC uses beside it.

use bibcodec::{DoubleMarks, ISO_5426, ISO_5426_7BIT, Options, ProblemKind};

use crate::{
    accepts, before_q, both_ways, both_ways_with, cannot_read, cannot_write, reads,
    shifted_before_q, upper_half_has_only, writes,
};

/// Column, row and code point. At 2/7, 2/8, 2/15 and 3/0 the registration's name and code point
/// disagree, and the name holds.
#[rustfmt::skip]
const REGISTRATION: [(u8, u8, u32); 76] = [
    (2, 1, 0x00A1), (2, 2, 0x201E), (2, 3, 0x00A3), (2, 4, 0x0024), (2, 5, 0x00A5), (2, 6, 0x2020),
    (2, 7, 0x00A7), (2, 8, 0x2032), (2, 9, 0x2018), (2, 10, 0x201C), (2, 11, 0x00AB), (2, 12, 0x266D),
    (2, 13, 0x00A9), (2, 14, 0x2117), (2, 15, 0x00AE),
    (3, 0, 0x02BF), (3, 1, 0x02BE), (3, 2, 0x201A), (3, 6, 0x2021), (3, 7, 0x00B7), (3, 8, 0x2033),
    (3, 9, 0x2019), (3, 10, 0x201D), (3, 11, 0x00BB), (3, 12, 0x266F), (3, 13, 0x02B9), (3, 14, 0x02BA),
    (3, 15, 0x00BF),
    (4, 0, 0x0309), (4, 1, 0x0300), (4, 2, 0x0301), (4, 3, 0x0302), (4, 4, 0x0303), (4, 5, 0x0304),
    (4, 6, 0x0306), (4, 7, 0x0307), (4, 8, 0x0308), (4, 9, 0x0308), (4, 10, 0x030A), (4, 11, 0x0315),
    (4, 12, 0x0312), (4, 13, 0x030B), (4, 14, 0x031B), (4, 15, 0x030C),
    (5, 0, 0x0327), (5, 1, 0x031C), (5, 2, 0x0326), (5, 3, 0x0328), (5, 4, 0x0325), (5, 5, 0x032E),
    (5, 6, 0x0323), (5, 7, 0x0324), (5, 8, 0x0332), (5, 9, 0x0333), (5, 10, 0x0329), (5, 11, 0x032D),
    (5, 13, 0xFE20), (5, 14, 0xFE21), (5, 15, 0xFE23),
    (6, 1, 0x00C6), (6, 2, 0x0110), (6, 6, 0x0132), (6, 8, 0x0141), (6, 9, 0x00D8), (6, 10, 0x0152),
    (6, 12, 0x00DE),
    (7, 1, 0x00E6), (7, 2, 0x0111), (7, 3, 0x00F0), (7, 5, 0x0131), (7, 6, 0x0133), (7, 8, 0x0142),
    (7, 9, 0x00F8), (7, 10, 0x0153), (7, 11, 0x00DF), (7, 12, 0x00FE),
];

/// The second dollar sign and the umlaut, whose characters are written as 24 and C8.
const ONLY_READ: [u8; 2] = [0xA4, 0xC9];

#[rustfmt::skip]
const ISO_6438: [(u8, u32); 60] = [
    (0x22, 0x0181), (0x23, 0x0187), (0x24, 0x018A), (0x25, 0x0189), (0x27, 0x0190), (0x28, 0x018E),
    (0x2A, 0x0191), (0x2B, 0x0193), (0x2C, 0x0194), (0x2D, 0x0126), (0x2F, 0x0197), (0x32, 0x0253),
    (0x33, 0x0188), (0x34, 0x0257), (0x35, 0x0256), (0x37, 0x025B), (0x38, 0x01DD), (0x3A, 0x0192),
    (0x3B, 0x0260), (0x3C, 0x0263), (0x3D, 0x0127), (0x3F, 0x026A), (0x40, 0x0198), (0x47, 0x014A),
    (0x49, 0x019F), (0x4A, 0x0186), (0x4B, 0x01A4), (0x4F, 0x01A9), (0x50, 0x0199), (0x51, 0x026C),
    (0x53, 0x0271), (0x55, 0x0273), (0x56, 0x0272), (0x57, 0x014B), (0x59, 0x0275), (0x5A, 0x0254),
    (0x5B, 0x01A5), (0x5D, 0x027D), (0x5F, 0x0283), (0x60, 0x01AC), (0x61, 0x01AE), (0x63, 0x01B1),
    (0x64, 0x01B2), (0x65, 0x03A7), (0x66, 0x01B3), (0x67, 0x01B7), (0x70, 0x01AD), (0x71, 0x0288),
    (0x73, 0x028A), (0x74, 0x028B), (0x75, 0x03C7), (0x76, 0x01B4), (0x77, 0x0292), (0x78, 0x0295),
    (0x79, 0x0294), (0x7A, 0x0298), (0x7B, 0x01C0), (0x7C, 0x01C2), (0x7D, 0x01C3), (0x7E, 0x01C1),
];

/// The final of a set, some of its positions, and their text.
const SAMPLES: [(u8, &[u8], &str); 4] = [
    (0x4E, b"\x6D\x4F\x53\x4B\x57\x41\x40\x7E\x24", "МоскваюЧ¤"),
    (0x51, b"\x40\x41\x49\x50\x6F\x73", "ґђљѣЪѪ"),
    (0x53, b"\x41\x6B\x6A\x70\x61\x77\x5D", "ΑθηναςΩ"),
    (0x4D, b"\x22\x37\x5A\x7E", "Ɓɛɔǁ"),
];

fn codes() -> impl Iterator<Item = (u8, u32)> {
    REGISTRATION
        .into_iter()
        .map(|(column, row, point)| (0x80 + 16 * column + row, point))
}

fn upper(positions: &[u8]) -> Vec<u8> {
    positions.iter().map(|position| position + 0x80).collect()
}

/// Which of G0 to G3 holds a set is the writer's choice, so any designation and its shift will do.
#[track_caller]
fn writes_in_set(text: &str, final_byte: u8, positions: &[u8]) {
    let through = |intermediate: u8, shift: &[u8], back: &[u8]| {
        [&[0x1B, intermediate, final_byte], shift, positions, back].concat()
    };
    // As G0, G1, G2 or G3.
    let legal = [
        through(0x28, b"", b"\x1B(@"),
        through(0x29, b"\x0E", b"\x0F"),
        through(0x2A, b"\x1Bn", b"\x0F"),
        through(0x2B, b"\x1Bo", b"\x0F"),
    ];
    for charset in [&ISO_5426, &ISO_5426_7BIT] {
        let written = charset.encode(text).unwrap().into_owned();
        assert!(
            legal.contains(&written),
            "{text:?} as {charset}: {written:02X?}"
        );
    }
}

#[test]
fn all_76_characters_are_read() {
    for (code, point) in codes() {
        let (bytes, text) = before_q(code, point);
        reads(&ISO_5426, &bytes, &text);
    }
}

#[test]
fn all_characters_with_one_code_are_written() {
    for (code, point) in codes().filter(|(code, _)| !ONLY_READ.contains(code)) {
        let (bytes, text) = before_q(code, point);
        writes(&ISO_5426, &text, &bytes);
    }
}

#[test]
fn the_dollar_is_written_as_24_and_every_diaeresis_as_c8() {
    writes(&ISO_5426, "$üë", b"\x24\xC8u\xC8e");
}

#[test]
fn unused_positions_are_invalid() {
    let controls = [0x88, 0x89, 0x8B, 0x8C];
    upper_half_has_only(&ISO_5426, codes().map(|row| row.0).chain(controls));
}

/// UNIMARC, Appendix J.
#[test]
fn the_partial_line_codes_are_kept() {
    both_ways(&ISO_5426, b"H\x8B2\x8CO", "H\u{8B}2\u{8C}O");
}

#[test]
fn the_code_points_that_contradict_their_names_are_not_in_the_set() {
    for text in ["\u{B6}", "\u{2122}", "\u{2BD}"] {
        cannot_write(&ISO_5426, text);
    }
}

#[test]
fn the_ayn_and_alif_of_mab2_are_accepted() {
    accepts(&ISO_5426, "\u{2BB}", b"\xB0");
    accepts(&ISO_5426, "\u{2BC}", b"\xB1");
}

#[test]
fn the_left_half_serves_both_ligature_and_double_tilde() {
    both_ways(
        &ISO_5426,
        b"\xDDi\xDEa \xDDn\xDFg",
        "i\u{FE20}a\u{FE21} n\u{FE22}g\u{FE23}",
    );
    let joined = Options::new().double_marks(DoubleMarks::Joined);
    both_ways_with(
        &ISO_5426,
        joined,
        b"\xDDi\xDEa \xDDn\xDFg",
        "i\u{361}a n\u{360}g",
    );
}

#[test]
fn latvian_letters_take_the_cedilla() {
    both_ways(&ISO_5426, b"\xD0g\xD0k\xD0l\xD0n", "ģķļņ");
}

#[test]
fn the_non_sort_markers_are_88_and_89() {
    both_ways(&ISO_5426, b"\x88Le \x89monde", "\u{98}Le \u{9C}monde");
}

#[test]
fn the_set_may_be_designated_to_each_of_g0_to_g3() {
    reads(&ISO_5426, b"\x1B\x28\x50\x61\x7B\x1B\x28\x40a", "Æßa");
    reads(&ISO_5426, b"\x1B\x29\x4E\x1B\x29\x50\xE1\xFBa", "Æßa");
    reads(&ISO_5426, b"\x1B\x2A\x50\x1B\x6E\x61\x7B\x0Fa", "Æßa");
    reads(&ISO_5426, b"\x1B\x2B\x50\x1B\x6F\x61\x7B\x0Fa", "Æßa");
}

#[test]
fn each_unimarc_set_is_read_in_the_left_half_from_each_of_g0_to_g3() {
    for (final_byte, positions, text) in SAMPLES {
        let text = format!("{text}aß");
        reads(
            &ISO_5426,
            &[
                b"\x1B\x28",
                &[final_byte][..],
                positions,
                b"\x1B\x28\x40a\xFB",
            ]
            .concat(),
            &text,
        );
        reads(
            &ISO_5426,
            &[
                b"\x1B\x29",
                &[final_byte, 0x0E][..],
                positions,
                b"\x0Fa\x1B\x29\x50\xFB",
            ]
            .concat(),
            &text,
        );
        reads(
            &ISO_5426,
            &[
                b"\x1B\x2A",
                &[final_byte, 0x1B, 0x6E][..],
                positions,
                b"\x0Fa\xFB",
            ]
            .concat(),
            &text,
        );
        reads(
            &ISO_5426,
            &[
                b"\x1B\x2B",
                &[final_byte, 0x1B, 0x6F][..],
                positions,
                b"\x0Fa\xFB",
            ]
            .concat(),
            &text,
        );
    }
}

#[test]
fn each_unimarc_set_is_read_in_the_right_half_from_each_of_g1_to_g3() {
    for (final_byte, positions, text) in SAMPLES {
        let codes = &upper(positions)[..];
        let text = format!("{text}aß");
        reads(
            &ISO_5426,
            &[b"\x1B\x29", &[final_byte][..], codes, b"a\x1B\x29\x50\xFB"].concat(),
            &text,
        );
        reads(
            &ISO_5426,
            &[
                b"\x1B\x2A",
                &[final_byte, 0x1B, 0x7D][..],
                codes,
                b"a\x1B\x7E\xFB",
            ]
            .concat(),
            &text,
        );
        reads(
            &ISO_5426,
            &[
                b"\x1B\x2B",
                &[final_byte, 0x1B, 0x7C][..],
                codes,
                b"a\x1B\x7E\xFB",
            ]
            .concat(),
            &text,
        );
    }
}

#[test]
fn each_unimarc_set_is_written_after_its_designation_and_shift() {
    for (final_byte, positions, text) in SAMPLES {
        writes_in_set(text, final_byte, positions);
    }
}

#[test]
fn a_designation_outlasts_a_shift_to_another_set() {
    reads(
        &ISO_5426,
        b"\x1B*N\x1B+Q\x1Bn\x6B\x49\x1Bo\x47\x1Bn\x57\x0F",
        "Київ",
    );
}

#[test]
fn greek_marks_precede_their_letter_from_left_to_right() {
    reads(
        &ISO_5426,
        b"\x1B(S\x25\x22\x61\x26\x24\x7D",
        "\u{1F04}\u{1F67}",
    );
    writes_in_set("\u{1F04}\u{1F67}", 0x53, b"\x25\x22\x61\x26\x24\x7D");
}

#[test]
fn the_sets_of_marc_8_alone_cannot_be_designated() {
    for bytes in [&b"\x1B(2"[..], b"\x1B(3", b"\x1B$1", b"\x1B)!E", b"\x1Bp"] {
        assert_eq!(
            ISO_5426.decode(bytes).unwrap_err().kind(),
            ProblemKind::InvalidEscape,
            "{bytes:02X?}"
        );
    }
}

#[test]
fn all_of_iso_6438_is_read() {
    for (position, point) in ISO_6438 {
        reads(
            &ISO_5426,
            &[0x1B, 0x28, 0x4D, position],
            &char::from_u32(point).unwrap().to_string(),
        );
    }
}

#[test]
fn all_of_iso_6438_is_written_and_chi_as_greek() {
    for (position, point) in ISO_6438 {
        let text = char::from_u32(point).unwrap().to_string();
        match point {
            0x03A7 => writes_in_set(&text, 0x53, b"\x5B"),
            0x03C7 => writes_in_set(&text, 0x53, b"\x7B"),
            _ => writes_in_set(&text, 0x4D, &[position]),
        }
    }
}

#[test]
fn the_other_positions_of_iso_6438_are_invalid() {
    for position in (0x21..=0x7E).filter(|&position| ISO_6438.iter().all(|row| row.0 != position)) {
        cannot_read(&ISO_5426, &[0x1B, 0x28, 0x4D, position]);
    }
}

#[test]
fn the_disputed_cells_of_iso_6438_are_noted_as_inferred() {
    let is_noted = |&position: &u8| {
        let problems = ISO_5426.decode_lossy(&[0x1B, 0x28, 0x4D, position]).1;
        problems
            .iter()
            .any(|problem| problem.kind() == ProblemKind::Inferred)
    };
    let noted: Vec<u8> = ISO_6438.iter().map(|row| row.0).filter(is_noted).collect();
    assert_eq!(noted, [0x38, 0x47, 0x51, 0x57, 0x65, 0x75]);
}

#[test]
fn the_7_bit_form_shifts_out_to_each_position() {
    for (code, point) in codes() {
        let bytes = shifted_before_q(b"\x50", code);
        let text = before_q(code, point).1;
        reads(&ISO_5426, &bytes, &text);
        reads(&ISO_5426_7BIT, &bytes, &text);
        if !ONLY_READ.contains(&code) {
            writes(&ISO_5426_7BIT, &text, &bytes);
        }
    }
}

#[test]
fn the_7_bit_form_designates_once_in_each_field() {
    both_ways(
        &ISO_5426_7BIT,
        b"\x1B)P\x0EB\x0Fet\x0EB\x0Fe\x1E\x1B)P\x0E{\x0F",
        "été\u{1E}ß",
    );
}

#[test]
fn the_7_bit_form_has_the_non_sort_markers_as_escapes() {
    both_ways(
        &ISO_5426_7BIT,
        b"\x1B\x48Le \x1B\x49monde",
        "\u{98}Le \u{9C}monde",
    );
}
