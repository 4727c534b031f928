//! `din-66003`, `cp852` and `iso-6937`, as glibc's `iconv` has them.

use bibcodec::{CP852, DIN_66003, ISO_6937};

use crate::{accepts, both_ways, cannot_read, cannot_write, reads, upper_half_has_only, writes};

/// The codes from 0x80 on.
const IBM_852: &str = concat!(
    "ÇüéâäůćçłëŐőîŹÄĆÉĹĺôöĽľŚśÖÜŤťŁ×č",
    "áíóúĄąŽžĘę¬źČş«»░▒▓│┤ÁÂĚŞ╣║╗╝Żż┐",
    "└┴┬├─┼Ăă╚╔╩╦╠═╬¤đĐĎËďŇÍÎě┘┌█▄ŢŮ▀",
    "ÓßÔŃńňŠšŔÚŕŰýÝţ´\u{AD}˝˛ˇ˘§÷¸°¨˙űŘř■\u{A0}",
);

/// The first code of a column of ISO 6937, and its characters. `_` stands for an unused code.
const COLUMNS: [(u8, &str); 5] = [
    (0xA0, "\u{A0}¡¢£_¥_§¤‘“«←↑→↓"),
    (0xB0, "°±²³×µ¶·÷’”»¼½¾¿"),
    (0xD0, "—¹®©™♪¬¦____⅛⅜⅝⅞"),
    (0xE0, "ΩÆÐªĦ_ĲĿŁØŒºÞŦŊŉ"),
    (0xF0, "ĸæđðħıĳŀłøœßþŧŋ\u{AD}"),
];

/// A mark of ISO 6937, the letters that it may stand before, and what they become.
const ACCENTED: [(u8, &str, &str); 13] = [
    (0xC1, "aeiouAEIOU", "àèìòùÀÈÌÒÙ"),
    (0xC2, "aceilnorsuyzACEILNORSUYZ", "áćéíĺńóŕśúýźÁĆÉÍĹŃÓŔŚÚÝŹ"),
    (0xC3, "aceghijosuwyACEGHIJOSUWY", "âĉêĝĥîĵôŝûŵŷÂĈÊĜĤÎĴÔŜÛŴŶ"),
    (0xC4, "ainouAINOU", "ãĩñõũÃĨÑÕŨ"),
    (0xC5, "aeiouAEIOU", "āēīōūĀĒĪŌŪ"),
    (0xC6, "aguAGU", "ăğŭĂĞŬ"),
    (0xC7, "cegzCEGIZ", "ċėġżĊĖĠİŻ"),
    (0xC8, "aeiouyAEIOUY", "äëïöüÿÄËÏÖÜŸ"),
    (0xCA, "auAU", "åůÅŮ"),
    (0xCB, "cgklnrstCGKLNRST", "çģķļņŗşţÇĢĶĻŅŖŞŢ"),
    (0xCD, "ouOU", "őűŐŰ"),
    (0xCE, "aeiuAEIU", "ąęįųĄĘĮŲ"),
    (0xCF, "cdelnrstzCDELNRSTZ", "čďěľňřšťžČĎĚĽŇŘŠŤŽ"),
];

#[test]
fn din_66003_replaces_eight_characters_of_ascii() {
    both_ways(&DIN_66003, b"@[\\]{|}~", "§ÄÖÜäöüß");
    both_ways(&DIN_66003, b"#$^_` Az09", "#$^_` Az09");
    writes(&DIN_66003, "Mu\u{308}ller", b"M}ller");
    for lacking in ["@", "[", "\\", "]", "{", "|", "}", "~"] {
        cannot_write(&DIN_66003, lacking);
    }
    upper_half_has_only(&DIN_66003, []);
}

#[test]
fn cp852_has_every_code_of_the_upper_half() {
    let codes: Vec<u8> = (0x80..=0xFF).collect();
    both_ways(&CP852, &codes, IBM_852);
}

#[test]
fn iso_6937_has_its_single_codes() {
    for (first_code, column) in COLUMNS {
        assert_eq!(column.chars().count(), 16);
        for (code, ch) in (first_code..=0xFF).zip(column.chars()) {
            match ch {
                '_' => cannot_read(&ISO_6937, &[code]),
                _ => both_ways(&ISO_6937, &[code], &ch.to_string()),
            }
        }
    }
    accepts(&ISO_6937, "Đ", b"\xE2");
}

#[test]
fn iso_6937_stores_a_mark_before_its_letter() {
    for (mark, letters, accented) in ACCENTED {
        assert_eq!(letters.len(), accented.chars().count());
        for (letter, ch) in letters.bytes().zip(accented.chars()) {
            both_ways(&ISO_6937, &[mark, letter], &ch.to_string());
        }
    }
    for unused in [0xC0, 0xC9, 0xCC] {
        cannot_read(&ISO_6937, &[unused, b'a']);
    }
}

/// glibc reads a spacing accent here, such as U+00B4.
#[test]
fn a_mark_of_iso_6937_before_a_space_sits_on_that_space() {
    reads(&ISO_6937, b"\xC2 ", " \u{301}");
}
