//! Zeichenkonkordanz MAB2-Zeichensatz - ISO/IEC 10646 / Unicode (Deutsche Nationalbibliothek).

use bibcodec::{Basis, DoubleMarks, MAB2, Options, Trema};

use crate::{
    accepts, before_q, both_ways, both_ways_with, cannot_write, reads, substitutes,
    upper_half_has_only, writes,
};

#[rustfmt::skip]
const UPPER_HALF: [(u8, &[u32]); 78] = [
    (0x88, &[0x0098]), (0x89, &[0x009C]),
    (0xA1, &[0x00A1]), (0xA2, &[0x201E]), (0xA3, &[0x00A3]), (0xA4, &[0x0024]), (0xA5, &[0x00A5]),
    (0xA6, &[0x2020]), (0xA7, &[0x00A7]), (0xA8, &[0x2032]), (0xA9, &[0x2018]), (0xAA, &[0x201C]),
    (0xAB, &[0x00AB]), (0xAC, &[0x266D]), (0xAD, &[0x00A9]), (0xAE, &[0x2117]), (0xAF, &[0x00AE]),
    (0xB0, &[0x02BB]), (0xB1, &[0x02BC]), (0xB2, &[0x201A]), (0xB6, &[0x2021]), (0xB7, &[0x00B7]),
    (0xB8, &[0x2033]), (0xB9, &[0x2019]), (0xBA, &[0x201D]), (0xBB, &[0x00BB]), (0xBC, &[0x266F]),
    (0xBD, &[0x02B9]), (0xBE, &[0x02BA]), (0xBF, &[0x00BF]),
    (0xC0, &[0x0309]), (0xC1, &[0x0300]), (0xC2, &[0x0301]), (0xC3, &[0x0302]), (0xC4, &[0x0303]),
    (0xC5, &[0x0304]), (0xC6, &[0x0306]), (0xC7, &[0x0307]), (0xC8, &[0x034F, 0x0308]), (0xC9, &[0x0308]),
    (0xCA, &[0x030A]), (0xCB, &[0x0315]), (0xCC, &[0x0312]), (0xCD, &[0x030B]), (0xCE, &[0x031B]),
    (0xCF, &[0x030C]),
    (0xD0, &[0x0327]), (0xD1, &[0x031C]), (0xD2, &[0x0326]), (0xD3, &[0x0328]), (0xD4, &[0x0325]),
    (0xD5, &[0x032E]), (0xD6, &[0x0323]), (0xD7, &[0x0324]), (0xD8, &[0x0332]), (0xD9, &[0x0333]),
    (0xDA, &[0x0329]), (0xDB, &[0x032D]), (0xDD, &[0xFE20]), (0xDE, &[0xFE21]), (0xDF, &[0xFE23]),
    (0xE1, &[0x00C6]), (0xE2, &[0x0110]), (0xE6, &[0x0132]), (0xE8, &[0x0141]), (0xE9, &[0x00D8]),
    (0xEA, &[0x0152]), (0xEC, &[0x00DE]),
    (0xF1, &[0x00E6]), (0xF2, &[0x0111]), (0xF3, &[0x00F0]), (0xF5, &[0x0131]), (0xF6, &[0x0133]),
    (0xF8, &[0x0142]), (0xF9, &[0x00F8]), (0xFA, &[0x0153]), (0xFB, &[0x00DF]), (0xFC, &[0x00FE]),
];

fn samples() -> impl Iterator<Item = ([u8; 2], String)> {
    UPPER_HALF.into_iter().map(|(code, points)| {
        let (bytes, mut text) = before_q(code, points[0]);
        for &point in &points[1..] {
            text.push(char::from_u32(point).unwrap());
        }
        (bytes, text)
    })
}

#[test]
fn all_78_rows_of_the_upper_half_are_read() {
    samples().for_each(|(bytes, text)| reads(&MAB2, &bytes, &text));
}

#[test]
fn all_rows_of_the_upper_half_but_a4_are_written() {
    samples()
        .filter(|(bytes, _)| bytes[0] != 0xA4)
        .for_each(|(bytes, text)| writes(&MAB2, &text, &bytes));
}

#[test]
fn the_rest_of_the_upper_half_is_invalid() {
    upper_half_has_only(&MAB2, UPPER_HALF.map(|row| row.0));
}

#[test]
fn the_concordance_states_every_code_point() {
    for (code, _) in UPPER_HALF {
        assert_eq!(
            MAB2.code(&[code]).unwrap().basis(),
            Basis::Stated,
            "{code:02X}"
        );
    }
}

#[test]
fn the_graphic_characters_of_the_lower_half_keep_their_values() {
    for code in 0x20..=0x7E {
        both_ways(&MAB2, &[0xA3, code], &format!("£{}", char::from(code)));
    }
}

#[test]
fn note_1_the_three_separators_keep_their_values() {
    both_ways(&MAB2, b"\xFB\x1F\xFB\x1E\xFB\x1D", "ß\u{1F}ß\u{1E}ß\u{1D}");
}

#[test]
fn note_1a_both_dollar_codes_are_read_and_24_is_written() {
    reads(&MAB2, b"\x24\xA4", "$$");
    writes(&MAB2, "$£", b"\x24\xA3");
}

#[test]
fn notes_1a_and_2_the_values_before_may_2002_no_longer_hold() {
    both_ways(&MAB2, b"\x24\x7E", "$~");
    cannot_write(&MAB2, "¤");
    cannot_write(&MAB2, "\u{203E}");
}

#[test]
fn note_3_the_non_sort_markers_are_start_of_string_and_string_terminator() {
    both_ways(&MAB2, b"\x88Der\x89 Turm", "\u{98}Der\u{9C} Turm");
    accepts(&MAB2, "\u{88}Der\u{89} Turm", b"\x88Der\x89 Turm");
}

#[test]
fn notes_4_and_5_the_half_rings_are_accepted_for_ain_and_hamza() {
    accepts(&MAB2, "\u{2BF}", b"\xB0");
    accepts(&MAB2, "\u{2BE}", b"\xB1");
}

#[test]
fn note_6_the_part_field_separator_is_a_double_dagger() {
    both_ways(&MAB2, b"Bonn\xB6Ulm", "Bonn‡Ulm");
}

#[test]
fn note_7_the_reversed_quotation_mark_is_accepted_for_b9() {
    accepts(&MAB2, "\u{201B}", b"\xB9");
}

#[test]
fn note_8_the_overline_is_accepted_for_c5() {
    accepts(&MAB2, "a\u{305}", b"\xC5a");
}

#[test]
fn note_9_a_trema_differs_from_an_umlaut_by_the_grapheme_joiner() {
    both_ways(&MAB2, b"\xC9a\xC9o\xC9u\xC9e", "äöüë");
    both_ways(
        &MAB2,
        b"\xC8u\xC8e\xC8i",
        "u\u{34F}\u{308}e\u{34F}\u{308}i\u{34F}\u{308}",
    );
    writes(&MAB2, "u\u{308}", b"\xC9u");
}

#[test]
fn note_9_the_joiner_may_be_left_out_where_no_distinction_is_needed() {
    let needed = Options::new().trema(Trema::Needed);
    both_ways_with(&MAB2, needed, b"\xC8e\xC8u\xC9u", "ëu\u{34F}\u{308}ü");
    let never = Options::new().trema(Trema::Never);
    both_ways_with(&MAB2, never, b"\xC8e\xC9u", "ëü");
    assert_eq!(MAB2.decode_with(b"\xC8u", never).unwrap().0, "ü");
}

#[test]
fn notes_9a_9b_and_10_the_earlier_values_are_accepted() {
    accepts(&MAB2, "g\u{313}", b"\xCCg");
    accepts(&MAB2, "s\u{339}", b"\xD2s");
    accepts(&MAB2, "s\u{331}", b"\xD8s");
    accepts(&MAB2, "ṯ", b"\xD8t");
}

#[test]
fn note_11_the_right_half_tells_which_left_half_dd_is() {
    both_ways(&MAB2, b"\xDDt\xDEs", "t\u{FE20}s\u{FE21}");
    both_ways(&MAB2, b"\xDDn\xDFg", "n\u{FE22}g\u{FE23}");
    both_ways(&MAB2, b"\xDDna\xDFg", "n\u{FE20}ag\u{FE23}");
}

#[test]
fn a_double_mark_may_be_one_code_point_between_its_letters() {
    let joined = Options::new().double_marks(DoubleMarks::Joined);
    both_ways_with(
        &MAB2,
        joined,
        b"\xDDt\xDEs \xDDn\xDFg",
        "t\u{361}s n\u{360}g",
    );
    writes(&MAB2, "t\u{361}s n\u{360}g", b"\xDDt\xDEs \xDDn\xDFg");
}

#[test]
fn notes_12_and_13_d_with_stroke_is_not_eth() {
    both_ways(&MAB2, b"\xE2\xF2\xF3", "\u{110}\u{111}\u{F0}");
}

#[test]
fn note_14_capital_eth_is_substituted_by_e2() {
    substitutes(&MAB2, "\u{D0}", b"\xE2");
}
