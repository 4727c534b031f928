//! XML keeps its markup, and says which charset it is in.

use bibcodec::Charset;

use super::run;
use crate::support::{bytes, checks, iso2709};

/// A file that declares `encoding`. In `body`, `<E9>` is a raw byte.
fn xml(encoding: &str, body: &str) -> Vec<u8> {
    bytes(&format!(
        "<?xml version=\"1.0\" encoding=\"{encoding}\"?>\n{body}"
    ))
}

fn utf8(body: &str) -> Vec<u8> {
    xml("UTF-8", body)
}

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

#[test]
fn only_the_name_in_a_declaration_changes() {
    let file =
        bytes("<?xml  version='1.1'\r\n encoding = 'koi8-r' standalone='no' ?><a><ED C9 D2></a>");
    run("convert", file)
        .exits(0)
        .says_nothing()
        .prints("<?xml  version='1.1'\r\n encoding = 'UTF-8' standalone='no' ?><a>Мир</a>");
}

#[test]
fn a_missing_declaration_is_added_unless_the_target_is_utf_8() {
    let bare = "<?xml version=\"1.0\" standalone=\"yes\"?><a/>";
    run("convert", bare).exits(0).prints(bare);
    run("convert -t ascii", bare)
        .prints("<?xml version=\"1.0\" encoding=\"US-ASCII\" standalone=\"yes\"?><a/>");
    run("convert -t ascii", "<!-- > --><a xmlns='b'>é</a>")
        .exits(0)
        .prints("<?xml version=\"1.0\" encoding=\"US-ASCII\"?><!-- > --><a xmlns='b'>&#x00E9;</a>");
}

#[test]
fn other_text_in_angle_brackets_is_xml_only_if_the_caller_says_so() {
    run("convert -t marc-8", "<i>é</i>")
        .exits(0)
        .prints(b"<i>\xE2e</i>");
    run("convert -t marc-8 --format xml", "<i>é</i>")
        .exits(2)
        .says("XML readers do not know")
        .prints("");
}

#[test]
fn a_wrong_declaration_yields_to_utf_8_and_to_a_mark() {
    let file = xml("ISO-8859-2", "<a>Jiří</a>");
    for file in [[b"\xEF\xBB\xBF", &file[..]].concat(), file] {
        run("convert", file)
            .exits(0)
            .says("declares iso-8859-2")
            .prints(utf8("<a>Jiří</a>"));
    }
    run("convert", xml("utf-16", "<a>é</a>"))
        .exits(0)
        .prints(utf8("<a>é</a>"));
}

#[test]
fn an_unknown_or_malformed_declaration_is_reported() {
    let file = xml("UTF-7", "<a>+AOk-</a>");
    run("convert", &file).exits(1).says("\"UTF-7\"");
    run("convert -f ascii", &file)
        .exits(0)
        .prints(utf8("<a>+AOk-</a>"));
    run("convert", xml("UTF<a>-8", "<a/>"))
        .exits(1)
        .says("no known charset")
        .prints(utf8("<a/>"));
    for file in [
        "<?xml version=1.0 encoding=latin1?><a/>",
        "<?xml encoding='latin1'><a/>",
    ] {
        run("convert", file).exits(1).says("malformed");
    }
    run("convert", "<?xml version=1.0?><a/>")
        .exits(0)
        .says("malformed");
}

#[test]
fn a_loss_in_marcxml_has_its_subfield_context_and_offset() {
    // Field 066 is left out, and only the second `$a` of the second 500 has a loss.
    let field = |tag: &str, text: &str| {
        format!(
            "<datafield tag='{tag}' ind1=' ' ind2=' '><subfield code='a'>R&amp;D</subfield>\
             <subfield code='a'>{text}</subfield></datafield>"
        )
    };
    for (encoding, letter) in [("UTF-8", "é"), ("ISO-8859-1", "<E9>")] {
        let name = format!("R{letter}sum{letter} de la soci{letter}t{letter}");
        let fields = field("066", "x") + &field("500", "y") + &field("500", &name);
        let leader = "<leader>00000nam a2200000 a 4500</leader>";
        let file = xml(encoding, &format!("<record>{leader}{fields}</record>"));
        let letter = bytes(letter);
        let offsets = (0..file.len()).filter(|&offset| file[offset..].starts_with(&letter));
        for (index, offset) in offsets.enumerate() {
            let place = format!("500 $a, offset {offset}: U+00E9");
            for options in ["-c", "-c --to-format marcxml", "--on-unmappable substitute"] {
                let command = format!("convert -t ascii {options}");
                run(&command, &file)
                    .exits(1)
                    .says(&place)
                    .says("sumé de la");
            }
            if index == 0 {
                run("convert -t ascii --on-unmappable stop", &file).says(&place);
            }
        }
    }
}

#[test]
fn a_loss_in_marcxml_is_traced_back_to_marc_8() {
    let record = iso2709::build(
        "00000nam  2200000 a 4500",
        &[("245", bytes("00<1F>aCaf<E2>e"))],
    );
    let offset = record.iter().position(|&byte| byte == 0xE2).unwrap();
    run("convert -t ascii -c --to-format marcxml", &record)
        .exits(1)
        .says(&format!("245 $a, offset {offset}: U+00E9"))
        .says("in \"Café\"");
}

#[test]
fn a_loss_in_the_markup_of_marcxml_has_its_offset() {
    let file = "<!--é--><record><leader>00000nam a2200000 a 4500</leader><!--né--><!--né-->\
                <controlfield tag='001'>r1</controlfield></record>";
    for (offset, _) in file.match_indices('é') {
        run("convert -t ascii", file).says(&format!("offset {offset}: U+00E9"));
    }
}

#[test]
fn utf_16_is_read_with_or_without_a_mark_and_written_with_one() {
    let text = "<?xml version=\"1.0\" encoding=\"UTF-16\"?>\n<a>é𝔄</a>";
    let marked = format!("\u{FEFF}{text}");
    let forms = [
        ("utf-16le", u16::to_le_bytes as fn(u16) -> [u8; 2]),
        ("utf-16be", u16::to_be_bytes),
    ];
    for (label, to_bytes) in forms {
        let plain = utf8("<a>é𝔄</a>");
        run(&format!("convert -t {label}"), &plain).prints(utf16(&marked, to_bytes));
        for file in [text, &marked] {
            run("convert", utf16(file, to_bytes))
                .exits(0)
                .says_nothing()
                .prints(&plain);
        }
    }
}

#[test]
fn what_the_target_lacks_is_a_reference_and_no_loss() {
    let file = utf8("<!DOCTYPE a [<!ENTITY e 'Ж'>]><a b=\"“\">ř€&e;&#60;</a>");
    let body = "<!DOCTYPE a [<!ENTITY e '&#x0416;'>]><a b=\"&#x201C;\"><F8>&#x20AC;&e;&#60;</a>";
    run("convert -t iso-8859-2 --strict", file)
        .exits(0)
        .prints(xml("ISO-8859-2", body));
}

#[test]
fn where_no_reference_can_stand_it_is_a_loss() {
    for (body, written) in [
        ("<aé/>", "<a_/>"),
        ("<a é='b'/>", "<a _='b'/>"),
        ("<a>&é;</a>", "<a>&_;</a>"),
        ("<!--é—-->", "<!--??-->"),
        ("<?é b?>", "<?_ b?>"),
        ("<?a é>?>", "<?a ? >?>"),
        ("<!DOCTYPE a SYSTEM 'é'>", "<!DOCTYPE a SYSTEM '?'>"),
    ] {
        run("convert -t ascii", utf8(body))
            .exits(1)
            .says("line 2")
            .says("no reference here")
            .prints(xml("US-ASCII", written));
    }
}

#[test]
fn text_never_becomes_markup() {
    run(
        "convert --normalize nfd",
        utf8("<é>≮]]≯<![CDATA[]]≯]]></é>"),
    )
    .exits(0)
    .prints(utf8(
        "<é>&lt;\u{338}]]&gt;\u{338}<![CDATA[]]]]><![CDATA[>\u{338}]]></é>",
    ));
    run(
        "convert -t ascii --on-unmappable substitute",
        utf8("<a b=\"“\" c='’'>＆</a>"),
    )
    .prints(xml("US-ASCII", "<a b=\"&quot;\" c='&apos;'>&amp;</a>"));
}

#[test]
fn a_leading_mark_stays_before_markup() {
    run("convert -f marc-8", utf8("<a>x<E2></a>"))
        .exits(0)
        .prints(utf8("<a>x\u{A0}\u{301}</a>"));
    run("convert -f marc-8", utf8("<a><E2>&#x131;</a>"))
        .exits(1)
        .prints(utf8("<a>\u{A0}\u{301}&#x131;</a>"));
}

#[test]
fn an_escape_reaches_over_a_reference_but_not_over_a_tag() {
    run("convert -f marc-8", xml("MARC-8", "<a><1B>(Nm&amp;m</a>m"))
        .exits(0)
        .prints(utf8("<a>М&amp;М</a>m"));
}

#[test]
fn the_second_byte_of_a_letter_is_no_markup() {
    run(
        "convert",
        xml("Shift_JIS", "<<83 5D>><![CDATA[<83 5D>]><]]></<83 5D>>"),
    )
    .exits(0)
    .prints(utf8("<ゾ><![CDATA[ゾ]><]]></ゾ>"));
}

#[test]
fn a_gap_in_a_code_page_is_not_written() {
    run("convert -t windows-1250", utf8("<a>\u{98}Š</a>"))
        .exits(0)
        .prints(xml("windows-1250", "<a>&#x0098;<8A></a>"));
}

#[test]
fn long_texts_and_late_letters_are_converted() {
    for (open, close) in [
        ("<a>", "</a>"),
        ("<!--", "-->"),
        ("<![CDATA[", "]]>"),
        ("<a b='", "'/>"),
    ] {
        for len in (32_765..32_770).chain([1_200_000]) {
            let body = |text| format!("{open}{}{text}{close}<b>{text}</b>", "x".repeat(len));
            let ran = run("convert", xml("ISO-8859-2", &body("e\u{301}"))).exits(0);
            assert!(ran.out == utf8(&body("é")), "{open} {len}");
        }
    }
}

#[test]
fn every_target_reads_back_with_no_flags() {
    for target in Charset::all() {
        for text in [
            "Größe – Łódź",
            "Война и мир",
            "Ελλάδα \u{98}€\\~",
            "東京 한국 𝔄",
            "Vie\u{323}\u{302}t",
        ] {
            let checked = checks::xml_text_comes_back(target, text);
            assert_eq!(checked, checks::Checked::Fully, "{target}: {text}");
        }
    }
}

#[test]
fn detect_and_fold_heed_the_declaration() {
    let file = xml("windows-1251", "<a><CC E8 F0> <E8> <F2 F0 F3 E4></a>");
    assert!(
        run("detect", &file)
            .exits(0)
            .text()
            .contains("xml, windows-1251")
    );
    let file = xml("ISO-8859-2", "<a>Ji<F8 ED></a>");
    assert!(run("fold", file).exits(0).text().contains("jiri"));
}
