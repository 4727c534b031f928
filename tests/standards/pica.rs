//! Zeichentabelle ZDB. It gives no bytes; those are from the tables of
//! xbib/bibliographic-character-sets, which follow the order of its character window.

use bibcodec::{
    BIS, BIS_PROTYPES, Basis, Options, PICA, PICA_PROTYPES, ZDB,
    rules::{FindingKind, Position, Rules, check, fold},
};

use crate::{
    accepts, before_q, both_ways, cannot_write, reads, substitutes, upper_half_has_only, writes,
};

/// Position, byte, code point and index value.
#[rustfmt::skip]
const WINDOW: [(u8, u8, u32, &str); 89] = [
    (1, 0xB7, 0x02BA, ""), (2, 0x9F, 0x0192, ""), (3, 0xA1, 0x0141, "l"), (4, 0xA2, 0x00D8, "oe"),
    (5, 0xA3, 0x0110, "d"), (6, 0xA4, 0x00DE, "th"), (7, 0xA5, 0x00C6, "ae"), (8, 0xA6, 0x0152, "oe"),
    (9, 0xA7, 0x02B9, ""), (10, 0xA8, 0x00B7, ""), (11, 0xA9, 0x266D, ""), (12, 0xAA, 0x00AE, ""),
    (13, 0xAB, 0x00B1, ""), (14, 0xAC, 0x01A0, "o"), (15, 0xAD, 0x01AF, "u"), (16, 0xAE, 0x02BC, ""),
    (17, 0xAF, 0x00C5, "aa"), (18, 0xB0, 0x02BB, ""), (19, 0xB1, 0x0142, "l"), (20, 0xB2, 0x00F8, "oe"),
    (21, 0xB3, 0x0111, "d"), (22, 0xB4, 0x00FE, "th"), (23, 0xB5, 0x00E6, "ae"), (24, 0xB6, 0x0153, "oe"),
    (25, 0xB8, 0x0131, "i"), (26, 0xB9, 0x00A3, ""), (27, 0xBA, 0x00F0, "d"), (28, 0xBB, 0x03B1, "a"),
    (29, 0xBC, 0x01A1, "o"), (30, 0xBD, 0x01B0, "u"), (31, 0xBE, 0x00DF, "ss"), (32, 0xBF, 0x00E5, "aa"),
    (33, 0xC0, 0x0132, "ij"), (34, 0xC1, 0x00C4, "ae"), (35, 0xC2, 0x00D6, "oe"), (36, 0xC3, 0x00DC, "ue"),
    (37, 0xC4, 0x0186, "o"), (38, 0xC5, 0x018E, "e"), (39, 0xC6, 0x2260, ""), (40, 0xC7, 0x2192, ""),
    (41, 0xC8, 0x2264, ""), (42, 0xC9, 0x221E, ""), (43, 0xCA, 0x222B, ""), (44, 0xCB, 0x00D7, "x"),
    (45, 0xCC, 0x00A7, ""), (46, 0xCD, 0x221A, ""), (47, 0xCE, 0x21CC, ""), (48, 0xCF, 0x2265, ""),
    (49, 0xD0, 0x0133, "ij"), (50, 0xD1, 0x00E4, "ae"), (51, 0xD2, 0x00F6, "oe"), (52, 0xD3, 0x00FC, "ue"),
    (53, 0xD4, 0x0254, "o"), (54, 0xD5, 0x01DD, "e"), (55, 0xD6, 0x00BF, ""), (56, 0xD7, 0x00A1, ""),
    (57, 0xD8, 0x03B2, "b"), (58, 0xD9, 0x20AC, ""), (59, 0xDA, 0x03B3, "g"), (60, 0xDB, 0x03C0, "p"),
    (61, 0xE0, 0x0309, ""), (62, 0xE1, 0x0300, ""), (63, 0xE2, 0x0301, ""), (64, 0xE3, 0x0302, ""),
    (65, 0xE4, 0x0303, ""), (66, 0xE5, 0x0304, ""), (67, 0xE6, 0x0306, ""), (68, 0xE7, 0x0307, ""),
    (69, 0xE8, 0x0308, ""), (70, 0xE9, 0x030C, ""), (71, 0xEA, 0x030A, ""), (72, 0xEB, 0xFE20, ""),
    (73, 0xEC, 0xFE21, ""), (74, 0xED, 0x0313, ""), (75, 0xEE, 0x030B, ""), (76, 0xEF, 0x0310, ""),
    (77, 0xF0, 0x0327, ""), (78, 0xF1, 0x0314, ""), (79, 0xF2, 0x0323, ""), (80, 0xF3, 0x0324, ""),
    (81, 0xF4, 0x0325, ""), (82, 0xF5, 0x0333, ""), (83, 0xF6, 0x0332, ""), (84, 0xF7, 0x031B, ""),
    (85, 0xF8, 0x0328, ""), (86, 0xF9, 0x032E, ""), (87, 0xFA, 0xFE23, ""), (88, 0xFB, 0xFE22, ""),
    (89, 0xFE, 0x0315, ""),
];

const FORBIDDEN: [u8; 8] = [2, 7, 8, 12, 23, 24, 44, 58];

/// The key of a position's sample, which has the position before a `q` or on it.
fn key(position: u8, index: &str) -> String {
    if position < 61 {
        format!("{index}q")
    } else {
        format!("q{index}")
    }
}

/// The mended text, and of each finding its kind and whether it was mended.
fn checked(text: &str) -> (String, Vec<(FindingKind, bool)>) {
    let (fixed, findings) = check(text);
    let kinds = findings
        .iter()
        .map(|finding| (finding.kind(), finding.is_fixed()));
    (fixed, kinds.collect())
}

/// Converts BIS codes, and the same as protypes, to `zdb` with one loss.
#[track_caller]
fn from_bis(codes: &[u8], expected: &[u8]) {
    let protypes: String = codes.iter().map(|code| format!("#{code:03}")).collect();
    for (from, bytes) in [(&BIS, codes), (&BIS_PROTYPES, protypes.as_bytes())] {
        let (written, problems) = bibcodec::convert(from, &ZDB, bytes, Options::new()).unwrap();
        assert_eq!(written, expected, "{codes:02X?} from {}", from.name());
        assert_eq!(
            problems.iter().filter(|problem| problem.is_loss()).count(),
            1,
            "{codes:02X?}: {problems:?}"
        );
    }
}

#[test]
fn all_89_positions_are_read_and_written() {
    for (_, code, point, _) in WINDOW {
        let (bytes, text) = before_q(code, point);
        both_ways(&PICA, &bytes, &text);
    }
}

#[test]
fn each_byte_has_the_number_of_its_position() {
    for (position, code, ..) in WINDOW {
        assert_eq!(
            Position::of(code).map(Position::number),
            Some(position),
            "{code:02X}"
        );
    }
}

#[test]
fn a0_is_a_space_that_carries_marks() {
    both_ways(&PICA, b"\xA0\xE2\xA0q", "\u{A0}\u{A0}\u{301}q");
}

#[test]
fn the_rest_of_the_upper_half_is_invalid() {
    upper_half_has_only(&PICA, WINDOW.map(|row| row.1).into_iter().chain([0xA0]));
}

#[test]
fn five_positions_are_inferred() {
    let codes = WINDOW.map(|row| row.1).into_iter();
    let inferred: Vec<u8> = codes
        .filter(|&code| PICA.code(&[code]).unwrap().basis() == Basis::Inferred)
        .collect();
    assert_eq!(inferred, [0x9F, 0xCE, 0xD9, 0xF1, 0xF7]);
}

#[test]
fn the_reaction_signs_of_earlier_tables_are_accepted() {
    accepts(&PICA, "\u{21D4}", b"\xCE");
    accepts(&PICA, "\u{2277}", b"\xCE");
}

#[test]
fn a_trema_on_a_o_or_u_is_no_umlaut() {
    both_ways(&PICA, b"\xD1\xE8a\xE8e", "äa\u{34F}\u{308}ë");
}

#[test]
fn the_left_half_of_the_double_tilde_is_fb() {
    both_ways(&PICA, b"\xFBn\xFAg", "n\u{FE22}g\u{FE23}");
}

#[test]
fn all_89_positions_give_their_index_value() {
    for (position, code, point, index) in WINDOW {
        assert_eq!(
            fold(&before_q(code, point).1, Rules::Pica),
            key(position, index),
            "position {position}"
        );
        assert_eq!(
            Position::of(code).unwrap().index_value(Rules::Pica),
            index,
            "position {position}"
        );
    }
}

#[test]
fn the_zdb_index_differs_only_for_the_ring_a_and_the_trema() {
    for (position, code, point, index) in WINDOW {
        let index = match position {
            17 | 32 => "a",
            69 => "e",
            _ => index,
        };
        assert_eq!(
            fold(&before_q(code, point).1, Rules::Zdb),
            key(position, index),
            "position {position}"
        );
        assert_eq!(
            Position::of(code).unwrap().index_value(Rules::Zdb),
            index,
            "position {position}"
        );
    }
}

#[test]
fn a_plain_diaeresis_is_indexed_as_an_umlaut_only_on_a_o_and_u() {
    let text = "a\u{308} ï u\u{34F}\u{308}";
    assert_eq!(fold(text, Rules::Pica), "ae i u");
    assert_eq!(fold(text, Rules::Zdb), "ae ie ue");
}

#[test]
fn what_the_table_does_not_list_is_only_lower_cased() {
    assert_eq!(fold("A-1, Йод 中", Rules::Pica), "a-1, йод 中");
}

#[test]
fn zdb_reads_all_positions_and_writes_all_but_the_eight_forbidden() {
    for (position, code, point, _) in WINDOW {
        let (bytes, text) = before_q(code, point);
        reads(&ZDB, &bytes, &text);
        if FORBIDDEN.contains(&position) {
            cannot_write(&ZDB, &text)
        } else {
            writes(&ZDB, &text, &bytes)
        }
    }
}

#[test]
fn check_finds_the_eight_forbidden_positions_and_no_other() {
    for (position, code, point, _) in WINDOW {
        let kinds: Vec<_> = check(&before_q(code, point).1)
            .1
            .iter()
            .map(|finding| finding.kind())
            .collect();
        let is_forbidden = FORBIDDEN.contains(&position);
        assert_eq!(
            kinds,
            Vec::from_iter(is_forbidden.then_some(FindingKind::ForbiddenCharacter)),
            "{position}"
        );
        assert_eq!(
            Position::of(code).unwrap().is_allowed(),
            !is_forbidden,
            "position {position}"
        );
    }
}

#[test]
fn the_ligatures_and_the_multiplication_sign_become_letters() {
    for (text, letters) in [
        ("Æ", "Ae"),
        ("Œ", "Oe"),
        ("æ", "ae"),
        ("œ", "oe"),
        ("×", "x"),
    ] {
        assert_eq!(
            checked(text),
            (
                letters.into(),
                vec![(FindingKind::ForbiddenCharacter, true)]
            )
        );
        substitutes(&ZDB, text, letters.as_bytes());
    }
}

#[test]
fn positions_2_12_and_58_are_substituted_when_writing_but_left_by_check() {
    for (text, substitute) in [("ƒ", "$"), ("®", "(R)"), ("€", "EUR")] {
        assert_eq!(
            checked(text),
            (text.into(), vec![(FindingKind::ForbiddenCharacter, false)])
        );
        substitutes(&ZDB, text, substitute.as_bytes());
    }
}

#[test]
fn the_keyboard_column_is_kept() {
    for (position, code, ..) in WINDOW {
        let keyboard = match position {
            7 => "Ae",
            8 => "Oe",
            23 => "ae",
            24 => "oe",
            31 | 34..=36 | 44 | 45 | 50..=52 | 62..=64 => "yes",
            58 => "no",
            _ => "",
        };
        assert_eq!(
            Position::of(code).unwrap().keyboard(),
            keyboard,
            "position {position}"
        );
    }
}

/// In BIS, 98 is `q`.
#[test]
fn all_14_substitutes_apply_from_bis() {
    let characters: [(u8, &[u8]); 6] = [
        (0x4A, b"c"),
        (0x55, b"+"),
        (0x58, b"\""),
        (0x59, b"\""),
        (0xCB, b"R"),
        (0x67, b"p."),
    ];
    for (code, substitute) in characters {
        from_bis(&[code], substitute);
    }
    let marks = [
        (0xBC, 63),
        (0xBD, 63),
        (0xCC, 66),
        (0xCD, 66),
        (0xCE, 66),
        (0xCF, 85),
        (0xEE, 77),
        (0xFE, 83),
    ];
    for (code, position) in marks {
        from_bis(&[code, 0x98], &[WINDOW[position - 1].1, b'q']);
    }
}

#[test]
fn both_halves_of_a_double_mark_from_bis_become_macrons() {
    for bytes in [b"\xCC\x95\xCD\x87", b"\xCC\x95\xCE\x87"] {
        assert_eq!(
            bibcodec::convert(&BIS, &ZDB, bytes, Options::new())
                .unwrap()
                .0,
            b"\xE5n\xE5g"
        );
    }
}

#[test]
fn all_3_omissions_apply_from_bis() {
    for code in [0x47, 0x51, 0xBE] {
        from_bis(&[0x81, code, 0x98], b"aq");
    }
}

#[test]
fn the_horn_from_bis_is_omitted_even_where_pica_has_the_letter() {
    from_bis(b"\xBE\x96", b"o");
    from_bis(b"\xBE\xE4", b"U");
}

#[test]
fn from_another_source_a_character_keeps_its_usable_position() {
    writes(&ZDB, "l\u{315}ơt\u{FE20}s\u{FE21}", b"\xFEl\xBC\xEBt\xECs");
    let (bytes, _) = bibcodec::convert(
        &bibcodec::MAB2,
        &ZDB,
        b"\xCBl\xCEo\xDDn\xDFg",
        Options::new(),
    )
    .unwrap();
    assert_eq!(bytes, b"\xFEl\xBC\xFBn\xFAg");
}

#[test]
fn check_mends_what_pica_lacks_by_the_stated_substitutes() {
    let (fixed, findings) = checked("¢†«»ʀ℗ g\u{312}e\u{329}ș q\u{32D} a‿b↑");
    assert_eq!(fixed, "c+\"\"Rp. ǵęş q\u{332} ab");
    assert_eq!(findings, [(FindingKind::OutsideSet, true); 12]);
}

#[test]
fn the_five_numbered_protypes_are_read_and_written() {
    for (protype, text) in [
        ("_372", "@"),
        ("_347", "°"),
        ("_346", "_"),
        ("_426", "<"),
        ("_427", ">"),
    ] {
        both_ways(&PICA_PROTYPES, protype.as_bytes(), text);
    }
}

#[test]
fn the_withdrawn_h_protypes_are_only_read() {
    reads(&PICA_PROTYPES, b"_h55_H55", "\u{1E2B}\u{1E2A}");
    writes(
        &PICA_PROTYPES,
        "\u{1E2B}\u{1E2A}",
        "\u{1E2B}\u{1E2A}".as_bytes(),
    );
}

/// Which Latin letter stands for which Greek one is the project's inference. The table settles only
/// the four that have an index value.
#[test]
fn a_greek_protype_has_the_index_value_as_its_base_letter() {
    both_ways(&PICA_PROTYPES, b"_a63_b63_g63_p63", "αβγπ");
    both_ways(&PICA_PROTYPES, b"_A63_B63_G63_P63", "ΑΒΓΠ");
}

#[test]
fn each_greek_letter_has_an_inferred_protype_of_its_own() {
    for letter in ('α'..='ω')
        .chain('Α'..='Ω')
        .filter(|letter| !matches!(letter, 'ς' | '\u{3A2}'))
    {
        let text = letter.to_string();
        let protype = PICA_PROTYPES.encode(&text).unwrap();
        let [b'_', base, b'6', b'3'] = *protype else {
            panic!("{letter}: {protype:02X?}")
        };
        assert!(
            base.is_ascii_alphabetic() && base.is_ascii_uppercase() == letter.is_uppercase(),
            "{letter}"
        );
        reads(&PICA_PROTYPES, &protype, &text);
        assert_eq!(
            PICA_PROTYPES.code(&protype).unwrap().basis(),
            Basis::Inferred,
            "{letter}"
        );
    }
}

#[test]
fn protypes_raise_and_lower_each_character_that_has_such_a_form() {
    let forms = [
        ("_1h", "0123456789+-=()", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁼⁽⁾"),
        (
            "_1h",
            "abcdefghijklmnopqrstuvwxyz",
            "ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖ\u{107A5}ʳˢᵗᵘᵛʷˣʸᶻ",
        ),
        (
            "_1h",
            "ABCDEFGHIJKLMNOPQRTUVW",
            "ᴬᴮ\u{A7F2}ᴰᴱ\u{A7F3}ᴳᴴᴵᴶᴷᴸᴹᴺᴼᴾ\u{A7F4}ᴿᵀᵁⱽᵂ",
        ),
        ("_1t", "0123456789+-=()", "₀₁₂₃₄₅₆₇₈₉₊₋₌₍₎"),
        ("_1t", "aehijklmnoprstuvx", "ₐₑₕᵢⱼₖₗₘₙₒₚᵣₛₜᵤᵥₓ"),
    ];
    for (prefix, plain, shifted) in forms {
        let protypes: String = plain.chars().map(|ch| format!("{prefix}{ch}")).collect();
        both_ways(&PICA_PROTYPES, protypes.as_bytes(), shifted);
    }
}

#[test]
fn a_character_with_no_raised_or_lowered_form_stays_plain_as_a_loss() {
    for (protype, plain) in [("_1h%", "%"), ("_1tB", "B")] {
        let (text, problems) = PICA_PROTYPES.decode_lossy(protype.as_bytes());
        assert_eq!(text, plain);
        assert_eq!(
            problems.iter().filter(|problem| problem.is_loss()).count(),
            1,
            "{protype}"
        );
    }
}

#[test]
fn the_zdb_allows_only_the_protype_of_the_at_sign() {
    assert_eq!(checked("_372"), ("_372".into(), vec![]));
    for protype in [
        "_347", "_346", "_426", "_427", "_a63", "_D63", "_1h2", "_1t2", "_1h%", "_1tB",
    ] {
        assert_eq!(
            checked(protype),
            (protype.into(), vec![(FindingKind::ForbiddenProtype, false)])
        );
    }
}

#[test]
fn check_mends_the_withdrawn_h_protypes_with_position_86() {
    assert_eq!(
        checked("_h55 _H55"),
        (
            "\u{1E2B} \u{1E2A}".into(),
            vec![(FindingKind::ForbiddenProtype, true); 2]
        )
    );
}

#[test]
fn in_a_url_underscore_and_tilde_are_plain_characters() {
    let url = "http://example.org/~a_347";
    both_ways(
        &PICA_PROTYPES,
        format!("{url} _347").as_bytes(),
        &format!("{url} °"),
    );
    assert_eq!(checked(url), (url.into(), vec![]));
}

#[test]
fn check_mends_an_underline_or_tilde_in_a_url_to_the_plain_character() {
    let (fixed, findings) = checked("http://example.org/ña/\u{303}b\u{332} ñ");
    assert_eq!(fixed, "http://example.org/ña/~_b ñ");
    let is_fixed = [false, true, true];
    assert_eq!(
        findings,
        is_fixed.map(|is_fixed| (FindingKind::MarkInUrl, is_fixed))
    );
}
