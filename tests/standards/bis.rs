//! BIS-Zeichensatz (SWB). It gives names and no code points; where the DNB's concordance for MAB2
//! has the same name, the code point is from there.

use bibcodec::{BIS, BIS_PROTYPES, Basis, MAB2, Options, ProblemKind};

use crate::{both_ways, cannot_read, cannot_write, reads, with_q, writes};

/// The letters and digits of table 1, in runs by their first code.
#[rustfmt::skip]
const RUNS: [(u8, &str); 7] = [
    (0x81, "abcdefghi"), (0x91, "jklmnopqr"), (0xA2, "stuvwxyz"),
    (0xC1, "ABCDEFGHI"), (0xD1, "JKLMNOPQR"), (0xE2, "STUVWXYZ"), (0xF0, "0123456789"),
];

/// The rest but the space: the code from table 1, the protype from table 2, and the character.
#[rustfmt::skip]
const SIGNS: [(u8, &str, char); 104] = [
    (0x47, "#071", '\u{203F}'), (0x48, "#072", '{'), (0x49, "#073", '}'), (0x4B, "#075", '.'),
    (0x4C, "#076", '<'), (0x4D, "#077", '('), (0x4E, "#078", '+'), (0x4F, "#079", '|'),
    (0x50, "#080", '&'), (0x55, "#085", '†'), (0x57, "#087", '¤'), (0x58, "#088", '«'),
    (0x59, "#089", '»'), (0x5A, "#090", '!'), (0x5B, "#091", '$'), (0x5C, "#092", '*'),
    (0x5D, "#093", ')'), (0x5E, "#094", ';'), (0x5F, "#095", '¬'),
    (0x60, "#096", '-'), (0x61, "#097", '/'), (0x63, "#099", '['), (0x64, "#100", ']'),
    (0x65, "#101", '→'), (0x67, "#103", '℗'), (0x68, "#104", '¿'), (0x69, "#105", '¡'),
    (0x6A, "#106", '\u{201E}'), (0x6B, "#107", ','), (0x6C, "#108", '%'), (0x6E, "#110", '>'),
    (0x6F, "#111", '?'),
    (0x70, "#112", '©'), (0x71, "#113", '§'), (0x72, "#114", 'ł'), (0x73, "#115", 'ø'),
    (0x74, "#116", 'đ'), (0x75, "#117", 'þ'), (0x76, "#118", 'æ'), (0x77, "#119", 'œ'),
    (0x78, "#120", 'ð'), (0x79, "#121", 'ı'), (0x7A, "#122", ':'), (0x7B, "#123", '#'),
    (0x7C, "#124", '@'), (0x7D, "#125", '\''), (0x7E, "#126", '='), (0x7F, "#127", '"'),
    (0x80, "#128", '\u{2021}'), (0x8A, "#138", 'ä'), (0x8B, "#139", '\u{2B9}'), (0x8C, "#140", '\u{309}'),
    (0x8D, "#141", '\u{300}'), (0x8E, "#142", '\u{301}'), (0x8F, "#143", '\u{302}'),
    (0x9A, "#154", 'ö'), (0x9B, "#155", '\u{2BB}'), (0x9C, "#156", '\u{303}'), (0x9D, "#157", '\u{304}'),
    (0x9E, "#158", '\u{306}'), (0x9F, "#159", '\u{307}'),
    (0xA1, "#161", 'ü'), (0xAA, "#170", 'ß'), (0xAB, "#171", '\u{2BA}'), (0xAC, "#172", '\u{308}'),
    (0xAD, "#173", '\u{30C}'), (0xAE, "#174", '\u{30A}'), (0xAF, "#175", '\u{30B}'),
    (0xB1, "#177", '♭'), (0xB2, "#178", 'Ł'), (0xB3, "#179", 'Ø'), (0xB4, "#180", '\u{110}'),
    (0xB5, "#181", 'Þ'), (0xB6, "#182", 'Æ'), (0xB7, "#183", 'Œ'), (0xB8, "#184", '®'),
    (0xB9, "#185", '\u{B7}'), (0xBA, "#186", '£'), (0xBB, "#187", '\u{2BC}'), (0xBC, "#188", '\u{315}'),
    (0xBD, "#189", '\u{312}'), (0xBE, "#190", '\u{31B}'), (0xBF, "#191", '\u{338}'),
    (0xCA, "#202", 'Ä'), (0xCB, "#203", '\u{280}'), (0xCC, "#204", '\u{FE20}'), (0xCD, "#205", '\u{FE21}'),
    (0xCE, "#206", '\u{FE23}'), (0xCF, "#207", '\u{329}'),
    (0xDA, "#218", 'Ö'), (0xDC, "#220", '\u{333}'), (0xDD, "#221", '\u{332}'), (0xDE, "#222", '\u{323}'),
    (0xDF, "#223", '\u{336}'),
    (0xE0, "#224", '\\'), (0xE1, "#225", 'Ü'), (0xEB, "#235", '²'), (0xEC, "#236", '\u{327}'),
    (0xED, "#237", '\u{325}'), (0xEE, "#238", '\u{326}'), (0xEF, "#239", '\u{328}'),
    (0xFC, "#252", '\u{31C}'), (0xFD, "#253", '\u{32E}'), (0xFE, "#254", '\u{32D}'),
];

/// The controls of EBCDIC, and the two codes that only the ZDB's table names.
const BEYOND_THE_DOCUMENT: [u8; 9] = [0x05, 0x0D, 0x15, 0x1D, 0x1E, 0x1F, 0x25, 0x4A, 0x51];

const Q: u8 = 0x98;

fn table_1() -> impl Iterator<Item = (u8, char)> {
    let runs = RUNS
        .into_iter()
        .flat_map(|(first, run)| (first..=0xFF).zip(run.chars()));
    runs.chain(SIGNS.map(|(code, _, ch)| (code, ch)))
        .chain([(0x40, ' ')])
}

fn unassigned() -> impl Iterator<Item = u8> {
    let is_in_table_1 = |code: u8| table_1().any(|(listed, _)| listed == code);
    (0..=0xFF).filter(move |&code| !is_in_table_1(code) && !BEYOND_THE_DOCUMENT.contains(&code))
}

#[test]
fn every_code_is_read_and_written() {
    table_1().for_each(|(code, ch)| both_ways(&BIS, &[code, Q], &with_q(ch)));
}

#[test]
fn unassigned_codes_are_invalid() {
    unassigned().for_each(|code| cannot_read(&BIS, &[code, Q]));
}

#[test]
fn three_codes_are_inferred_and_the_rest_known_by_name() {
    for (code, _) in table_1() {
        let basis = if [0x47, 0xBF, 0xDF].contains(&code) {
            Basis::Inferred
        } else {
            Basis::Named
        };
        assert_eq!(BIS.code(&[code]).unwrap().basis(), basis, "{code:02X}");
    }
}

#[test]
fn the_ascii_characters_that_the_set_lacks_are_not_written() {
    ["^", "_", "`", "~"]
        .into_iter()
        .for_each(|text| cannot_write(&BIS, text));
}

#[test]
fn the_cent_sign_and_the_arrow_of_the_zdb_table_are_only_read() {
    reads(&BIS, b"\x4A\x51", "¢↑");
    cannot_write(&BIS, "¢");
    cannot_write(&BIS, "↑");
}

#[test]
fn the_controls_are_those_of_ebcdic() {
    both_ways(&BIS, b"\x05\x0D\x15\x1D\x1E\x1F", "\t\r\n\x1D\x1E\x1F");
    reads(&BIS, b"\x25", "\n");
}

#[test]
fn a_trema_on_a_o_or_u_is_no_umlaut() {
    both_ways(&BIS, b"\xA1\xAC\xA4\xAC\x85", "üu\u{34F}\u{308}ë");
}

#[test]
fn cc_is_the_first_part_of_both_ligature_and_double_tilde() {
    both_ways(&BIS, b"\xCC\xA3\xCD\xA2", "t\u{FE20}s\u{FE21}");
    both_ways(&BIS, b"\xCC\x95\xCE\x87", "n\u{FE22}g\u{FE23}");
}

#[test]
fn a_pair_of_non_sort_signs_is_88_and_89_in_mab2_and_stays_in_unicode() {
    let bis = b"\x5F\xD3\x85\x5F\x40\xC1".to_vec();
    let mab2 = b"\x88Le\x89 A".to_vec();
    assert_eq!(
        bibcodec::convert(&BIS, &MAB2, &bis, Options::new()),
        Ok((mab2.clone(), vec![]))
    );
    assert_eq!(
        bibcodec::convert(&MAB2, &BIS, &mab2, Options::new()),
        Ok((bis.clone(), vec![]))
    );
    both_ways(&BIS, &bis, "¬Le¬ A");
}

#[test]
fn every_protype_is_read_as_its_code() {
    for (code, protype, ch) in SIGNS {
        let bytes = format!("{protype}q").into_bytes();
        reads(&BIS_PROTYPES, &bytes, &with_q(ch));
        assert_eq!(
            bibcodec::convert(&BIS_PROTYPES, &BIS, &bytes, Options::new().strict())
                .unwrap()
                .0,
            [code, Q]
        );
    }
}

#[test]
fn a_protype_is_written_for_the_number_sign_and_all_beyond_ascii() {
    for (code, protype, ch) in SIGNS {
        let bytes = if ch.is_ascii() && ch != '#' {
            with_q(ch)
        } else {
            format!("{protype}q")
        }
        .into_bytes();
        writes(&BIS_PROTYPES, &with_q(ch), &bytes);
        assert_eq!(
            bibcodec::convert(&BIS, &BIS_PROTYPES, &[code, Q], Options::new().strict())
                .unwrap()
                .0,
            bytes
        );
    }
}

#[test]
fn the_protype_of_an_unassigned_code_is_invalid() {
    for code in unassigned().map(u16::from).chain([256, 999]) {
        let kind = BIS_PROTYPES
            .decode(format!("#{code:03}q").as_bytes())
            .err()
            .map(|problem| problem.kind());
        assert_eq!(kind, Some(ProblemKind::InvalidBytes), "#{code:03}");
    }
}

#[test]
fn a_protype_has_exactly_three_digits() {
    reads(&BIS_PROTYPES, b"# #1 #17x #1701 #", "# #1 #17x ß1 #");
    both_ways(&BIS_PROTYPES, b"#123170", "#170");
}
