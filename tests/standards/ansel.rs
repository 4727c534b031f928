//! ANSI Z39.47-1985, with the code points of the Library of Congress; and GEDCOM's additions.

use bibcodec::{ANSEL, ANSEL_7BIT, GEDCOM_ANSEL};

use crate::{
    accepts, before_q, both_ways, cannot_write, reads, shifted_before_q, substitutes,
    upper_half_has_only, writes,
};

/// Column and row in the 8-bit table, and code point.
#[rustfmt::skip]
const LEGEND: [(u8, u8, u32); 63] = [
    (10, 1, 0x0141), (10, 2, 0x00D8), (10, 3, 0x0110), (10, 4, 0x00DE), (10, 5, 0x00C6), (10, 6, 0x0152),
    (10, 7, 0x02B9), (10, 8, 0x00B7), (10, 9, 0x266D), (10, 10, 0x00AE), (10, 11, 0x00B1), (10, 12, 0x01A0),
    (10, 13, 0x01AF), (10, 14, 0x02BC),
    (11, 0, 0x02BB), (11, 1, 0x0142), (11, 2, 0x00F8), (11, 3, 0x0111), (11, 4, 0x00FE), (11, 5, 0x00E6),
    (11, 6, 0x0153), (11, 7, 0x02BA), (11, 8, 0x0131), (11, 9, 0x00A3), (11, 10, 0x00F0), (11, 12, 0x01A1),
    (11, 13, 0x01B0),
    (12, 0, 0x00B0), (12, 1, 0x2113), (12, 2, 0x2117), (12, 3, 0x00A9), (12, 4, 0x266F), (12, 5, 0x00BF),
    (12, 6, 0x00A1),
    (14, 0, 0x0309), (14, 1, 0x0300), (14, 2, 0x0301), (14, 3, 0x0302), (14, 4, 0x0303), (14, 5, 0x0304),
    (14, 6, 0x0306), (14, 7, 0x0307), (14, 8, 0x0308), (14, 9, 0x030C), (14, 10, 0x030A), (14, 11, 0xFE20),
    (14, 12, 0xFE21), (14, 13, 0x0315), (14, 14, 0x030B), (14, 15, 0x0310),
    (15, 0, 0x0327), (15, 1, 0x0328), (15, 2, 0x0323), (15, 3, 0x0324), (15, 4, 0x0325), (15, 5, 0x0333),
    (15, 6, 0x0332), (15, 7, 0x0326), (15, 8, 0x031C), (15, 9, 0x032E), (15, 10, 0xFE22), (15, 11, 0xFE23),
    (15, 14, 0x0313),
];

fn codes() -> impl Iterator<Item = (u8, u32)> {
    LEGEND
        .into_iter()
        .map(|(column, row, point)| (16 * column + row, point))
}

#[test]
fn all_63_characters_are_read_and_written() {
    for (code, point) in codes() {
        let (bytes, text) = before_q(code, point);
        both_ways(&ANSEL, &bytes, &text);
    }
}

#[test]
fn unassigned_positions_are_invalid() {
    upper_half_has_only(&ANSEL, codes().map(|row| row.0));
}

#[test]
fn the_additions_of_marc_8_and_gedcom_are_not_written() {
    for text in [
        "\u{98}", "\u{9C}", "\u{200D}", "\u{200C}", "ß", "€", "□", "■", "q\u{338}",
    ] {
        cannot_write(&ANSEL, text);
    }
}

/// The examples for 10/1 and 12/6 are illegible in the scan of the standard, and so are left out.
#[test]
fn the_examples_of_the_spacing_characters_are_read_and_written() {
    #[rustfmt::skip]
    let examples: [(&[u8], &str); 32] = [
        (b"\xA2st", "Øst"), (b"\xA3uro", "Đuro"), (b"\xA4ann", "Þann"), (b"\xA5gir", "Ægir"),
        (b"\xA6uvre", "Œuvre"), (b"Fakul\xA7tet", "Fakul\u{2B9}tet"), (b"novel\xA8la", "novel·la"),
        (b"B\xA9", "B♭"), (b"ABC\xAA", "ABC®"), (b"A\xABB", "A±B"), (b"B\xAC", "BƠ"), (b"X\xADA", "XƯA"),
        (b"Un\xAEyusho", "Un\u{2BC}yusho"), (b"fa\xB0il", "fa\u{2BB}il"), (b"rozbi\xB1", "rozbił"),
        (b"h\xB2j", "høj"), (b"\xB3avola", "đavola"), (b"\xB4ann", "þann"), (b"sk\xB5g", "skæg"),
        (b"\xB6uvre", "œuvre"), (b"ob\xB7\xEBi\xECavlenie", "ob\u{2BA}i\u{FE20}a\u{FE21}vlenie"),
        (b"masal\xB8", "masalı"), (b"\xB95.00", "£5.00"), (b"ver\xBAur", "verður"), (b"S\xE0\xBC", "Sở"),
        (b"T\xBD D\xBDc", "Tư Dưc"), (b"10\xC0C", "10°C"), (b"25 \xC1.", "25 ℓ."), (b"Decca\xC2", "Decca℗"),
        (b"\xC31974", "©1974"), (b"D\xC4", "D♯"), (b"\xC5Qu\xE2e?", "¿Qué?"),
    ];
    examples
        .into_iter()
        .for_each(|(bytes, text)| both_ways(&ANSEL, bytes, text));
}

/// Where the scan has lost or changed a mark, the word carries the one that its row names.
#[test]
fn the_examples_of_the_nonspacing_characters_are_read_and_written() {
    #[rustfmt::skip]
    let examples: [(&[u8], &str); 27] = [
        (b"c\xE0ui", "củi"), (b"r\xE1egle", "règle"), (b"est\xE2a", "está"), (b"m\xE3eme", "même"),
        (b"ni\xE4no", "niño"), (b"g\xE5aj\xE5ejs", "gājējs"), (b"alt\xE6a", "altă"), (b"\xE7zaba", "żaba"),
        (b"\xE8oppna", "öppna"), (b"v\xE9zdy", "vždy"), (b"h\xEAar", "hår"),
        (b"akademi\xEBi\xECa", "akademii\u{FE20}a\u{FE21}"), (b"rozde\xEDlovac", "rozdel\u{315}ovac"),
        (b"id\xEEoszaki", "időszaki"), (b"Ali\xEFiev", "Alii\u{310}ev"), (b"\xF0ca", "ça"),
        (b"viet\xF1a", "vietą"), (b"te\xF2da", "teḍa"), (b"khu\xF3tbah", "khut\u{324}bah"),
        (b"Mahar\xF2sicarit\xE5am\xF4rtam", "Maharṣicaritāmr\u{325}tam"), (b"\xF5Ghulam", "G\u{333}hulam"),
        (b"\xF6samar", "s\u{332}amar"), (b"darzi\xF7na", "darzin\u{326}a"), (b"kh\xF8ong", "kho\u{31C}ng"),
        (b"\xF9humantu\xE9s", "ḫumantuš"), (b"\xFAn\xFBgalan", "n\u{FE22}g\u{FE23}alan"),
        (b"\xFEgeotermika", "g\u{313}eotermika"),
    ];
    examples
        .into_iter()
        .for_each(|(bytes, text)| both_ways(&ANSEL, bytes, text));
}

/// The scan garbles some glyphs of table A1; there the language's own alphabet decides.
#[test]
fn the_letters_of_the_languages_in_appendix_a_come_back_in_both_cases() {
    let languages = [
        ("Afrikaans", "êîôûëïèò"),
        ("Albanian", "áéóúíâêëç"),
        ("Catalan", "àèòéíóúïüç·"),
        ("Czech", "áéíóúýčďěňřšťžů"),
        ("Danish", "åæø"),
        ("Dutch", "âêëïáé"),
        ("Esperanto", "ĉĝĥĵŝŭ"),
        ("Estonian", "äöüšžõ"),
        ("Faroese", "áíóúýøæð"),
        ("Finnish", "äå"),
        ("French", "àèùâêîôûéçëüïœ"),
        ("German", "äöü"),
        ("Hawaiian", "áéíóúāēīōūʻ"),
        ("Hungarian", "áéíóúöüőű"),
        ("Icelandic", "áéíóúýöæðþ"),
        ("Italian", "àèìòù"),
        ("Latvian", "āēīūķļņŗšžģ"),
        ("Lithuanian", "ąęįųčšžėū"),
        ("Norwegian", "åäöæø"),
        ("Polish", "ąęćńóśźżł"),
        ("Portuguese", "ãẽĩõũáàçôü"),
        ("Romanian", "âîșțşţă"),
        ("Serbo-Croatian", "čšžćđ"),
        ("Slovak", "áéíóúýĺŕčěňřšžďťľůäô"),
        ("Spanish", "áéíóúñü"),
        ("Swedish", "äöå"),
        ("Turkish", "öüçşâûğîİı"),
        ("Vietnamese", "âêôăàờáạảãựđơưấầẩẫậắằẳẵặếềểễệốồổỗộớởỡợứừửữ"),
    ];
    for (language, letters) in languages {
        // Eth has no capital here; see the test of table B2.
        let text = format!("{letters}{}", letters.replace('ð', "").to_uppercase());
        let (bytes, problems) = ANSEL.encode_lossy(&text);
        assert_eq!(problems, [], "{language}");
        reads(&ANSEL, &bytes, &text);
    }
}

#[test]
fn table_b2_the_capital_of_eth_is_slash_d() {
    substitutes(&ANSEL, "\u{D0}", b"\xA3");
}

#[test]
fn the_superscript_two_of_indonesian_is_not_in_the_set() {
    cannot_write(&ANSEL, "²");
}

#[test]
fn latvian_letters_take_the_cedilla() {
    both_ways(&ANSEL, b"\xF0g\xF0k\xF0l\xF0n", "ģķļņ");
}

#[test]
fn the_macron_below_is_accepted_for_the_underscore() {
    accepts(&ANSEL, "ḻṟṯ", b"\xF6l\xF6r\xF6t");
}

#[test]
fn marks_above_a_letter_are_stored_from_the_top() {
    both_ways(&ANSEL, b"\xE2\xE3e", "ế");
    both_ways(&ANSEL, b"\xE4\xE6a", "ẵ");
    // Each order of these two marks is a letter of its own.
    both_ways(&ANSEL, b"\xE5\xE8u", "\u{1D6}");
    both_ways(&ANSEL, b"\xE8\xE5u", "\u{1E7B}");
    both_ways(&ANSEL, b"\xE2\xE5q", "q\u{304}\u{301}");
}

#[test]
fn a_mark_above_is_stored_before_a_mark_below() {
    both_ways(&ANSEL, b"\xE3\xF2e", "ệ");
    both_ways(&ANSEL, b"\xE5\xF4r", "r\u{325}\u{304}");
}

#[test]
fn marks_below_a_letter_are_stored_from_the_top() {
    both_ways(&ANSEL, b"\xF2\xF6q", "q\u{323}\u{332}");
    both_ways(&ANSEL, b"\xF6\xF2q", "q\u{332}\u{323}");
}

#[test]
fn the_hooked_letters_are_bases_of_their_own() {
    both_ways(&ANSEL, b"\xE2\xBC\xF2\xAD", "ớỰ");
    writes(&ANSEL, "o\u{31B}\u{301}", b"\xE2\xBC");
}

#[test]
fn the_spacing_accents_of_ascii_modify_no_letter() {
    both_ways(&ANSEL, b"^a_a~a`a\"a'a,c\xE3a", "^a_a~a`a\"a'a,câ");
}

#[test]
fn the_7_bit_form_shifts_out_to_each_position() {
    for (code, point) in codes() {
        let bytes = shifted_before_q(b"!E", code);
        let text = before_q(code, point).1;
        both_ways(&ANSEL_7BIT, &bytes, &text);
        reads(&ANSEL, &bytes, &text);
    }
}

#[test]
fn the_final_is_read_without_its_first_byte_too() {
    reads(&ANSEL, b"\x1B)E\x0E\x21\x62\x0Fo", "Łó");
    reads(&ANSEL, b"\x1B(E\x21\x62\x1B(Bo", "Łó");
}

#[test]
fn gedcom_keeps_all_63_characters() {
    for (code, point) in codes() {
        let (bytes, text) = before_q(code, point);
        both_ways(&GEDCOM_ANSEL, &bytes, &text);
    }
}

#[test]
fn gedcom_adds_two_boxes_the_sharp_s_and_a_slash() {
    both_ways(
        &GEDCOM_ANSEL,
        b"\xBE\xBF\xCF\xFCq",
        "\u{25A1}\u{25A0}ßq\u{338}",
    );
}

#[test]
fn gedcom_only_reads_its_midline_letters_and_the_additions_of_marc_8() {
    reads(&GEDCOM_ANSEL, b"\xCD\xCE\xC7\xC8", "eoß€");
    writes(&GEDCOM_ANSEL, "eoß", b"eo\xCF");
    cannot_write(&GEDCOM_ANSEL, "€");
}

#[test]
fn gedcom_adds_nothing_else() {
    upper_half_has_only(
        &GEDCOM_ANSEL,
        codes()
            .map(|row| row.0)
            .chain([0xBE, 0xBF, 0xC7, 0xC8, 0xCD, 0xCE, 0xCF, 0xFC]),
    );
}
