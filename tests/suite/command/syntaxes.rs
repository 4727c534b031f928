//! The syntaxes with markup, as the command reads and writes them.

use super::{Folder, run};

const LEADER: &str = "00000nam a2200000 a 4500";

fn xml(title: &str) -> String {
    format!(
        "<record><leader>{LEADER}</leader><datafield tag='245' ind1='0' ind2='0'><subfield code='a'>{title}</subfield></datafield></record>"
    )
}

fn json(title: &str) -> String {
    format!(
        r#"{{"fields":[{{"245":{{"subfields":[{{"a":"{title}"}}],"ind2":"0","ind1":"0"}}}}],"leader":"{LEADER}"}}"#
    )
}

fn mrk(title: &str) -> String {
    format!("=LDR  {LEADER}\r\n=245  00$a{title}\r\n\r\n")
}

fn latin_1(text: &str) -> Vec<u8> {
    text.chars().map(|ch| u8::try_from(ch).unwrap()).collect()
}

#[test]
fn in_place_only_the_text_that_changes_is_written_anew() {
    let file = |title: &str| {
        format!(
            "<c>\r\n<!-- e\u{301} -->{}{}</c>",
            xml("caf&#233; &#65;"),
            xml(&format!("<![CDATA[<{title}]]>"))
        )
    };
    run("convert", file("e\u{301}")).exits(0).prints(file("é"));
    let array = |title| format!("[\n {},\n {}\n]\n", json("caf\\u00e9"), json(title));
    run("convert", array("e\\u0301"))
        .exits(0)
        .prints(array("é"));
}

#[test]
fn escapes_keep_their_own_charset_among_text_in_another() {
    let declared = format!(
        "<?xml version='1.0' encoding='ISO-8859-1'?>{}",
        xml("Société &#x141;ód&#378;")
    );
    run("convert --to-format mrk", latin_1(&declared))
        .exits(0)
        .says_nothing()
        .prints(mrk("Société Łódź"));
    run("convert", mrk("Müller {copy}2015 {acute}ø x^{2}"))
        .exits(0)
        .prints(mrk("Müller ©2015 ǿ x^{lcub}2{rcub}"));
    run(
        "convert -f windows-1252",
        latin_1(&mrk("Müller caf{acute}e")),
    )
    .exits(0)
    .prints(mrk("Müller café"));
}

#[test]
fn marc_8_that_was_left_in_xml_is_found() {
    let file = latin_1(&xml("Soci\u{E2}et\u{E2}e").replace("nam a", "nam  "));
    run("convert", file).exits(0).prints(xml("Société"));
}

#[test]
fn xml_in_another_charset_has_references_for_what_that_lacks() {
    let expected = format!(
        "<?xml version=\"1.0\" encoding=\"windows-1252\"?>{}",
        xml("é&#x0141;")
    );
    run("convert -t windows-1252", xml("éŁ"))
        .exits(0)
        .prints(latin_1(&expected));
    run("convert -t marc-8", xml("é"))
        .exits(2)
        .says("--to-format");
}

#[test]
fn field_066_comes_and_goes_in_place() {
    let marc_8 = "=LDR  00000nam  2200000 a 4500\n=066  \\\\$c(N\n=245  00$a{esc}(NmIR{esc}(B\n";
    let unicode = "=LDR  00000nam a2200000 a 4500\n=245  00$aМир\n";
    run("convert", marc_8).exits(0).prints(unicode);
    run("convert -t marc-8", unicode).exits(0).prints(marc_8);
}

#[test]
fn an_ill_formed_record_goes_to_the_rejects_and_the_file_stays_well_formed() {
    let files = [
        (
            ["<collection>", "", "</collection>"],
            xml as fn(&str) -> String,
            "a <b> c",
        ),
        (["[", ",", "]"], json, "a \" c"),
        (["", "", ""], mrk, "a\r\n=5  b"),
    ];
    for ([open, between, close], record, damage) in files {
        let file = |records: &[&str]| {
            let records: Vec<String> = records.iter().map(|title| record(title)).collect();
            format!("{open}{}{close}", records.join(between))
        };
        for titles in [
            ["one", damage, "two"],
            [damage, "one", "two"],
            ["one", "two", damage],
        ] {
            let folder = Folder::with(&[("in", file(&titles).as_bytes())]);
            folder
                .shell("bibcodec convert in --rejects bad")
                .exits(1)
                .prints(file(&["one", "two"]));
            assert_eq!(folder.read("bad"), record(damage).as_bytes());
        }
    }
}

#[test]
fn a_cut_off_file_is_closed_and_reported() {
    let open = format!("<a><collection>{}", xml("one"));
    run("convert", &open)
        .exits(1)
        .says("cut off")
        .prints(format!("{open}</collection></a>"));
    run("convert", format!("[{},{{\"lead", json("one")))
        .exits(1)
        .prints(format!("[{}]", json("one")));
}

#[test]
fn limits_of_depth_and_size_are_refusals() {
    run("convert --format marcxml", "<a>".repeat(300))
        .exits(2)
        .says("256");
    run("convert --format marc-json", "[".repeat(300))
        .exits(2)
        .says("256");
    let long = "x".repeat(17 << 20);
    for record in [xml, json, mrk] {
        let file = [record("one"), record(&long), record("two")].concat();
        run("convert --to-format mrk", file)
            .exits(1)
            .says("16 MiB")
            .prints(mrk("one") + &mrk("two"));
    }
}

#[test]
fn the_limits_of_iso_2709_apply_only_when_writing_it() {
    let file = xml(&"x".repeat(200_000));
    let ran = run("convert --to-format marc-json", &file).exits(0);
    assert_eq!(ran.text().matches('x').count(), 200_000);
    run("convert --to-format iso2709", &file)
        .exits(1)
        .says("9999");
}

#[test]
fn what_only_the_markup_can_hold_is_a_loss_in_another_syntax() {
    let file = json("a").replace("{\"fields\"", "{\"id\":7,\"fields\"");
    run("convert", &file).exits(0).prints(&file);
    run("convert --to-format mrk", &file)
        .exits(1)
        .says("\"id\"")
        .prints(mrk("a"));
}

#[test]
fn other_xml_and_json_stay_what_they_are() {
    let team = "<?xml version='1.0'?><record><leader>Ann</leader></record>";
    assert!(run("detect", team).text().contains(": xml"));
    assert!(
        run("detect", r#"{"leader":"Ann","fields":["a"]}"#)
            .text()
            .contains(": text")
    );
    run("convert --to-format mrk", team).exits(2).prints("");
}

#[test]
fn several_inputs_make_one_collection() {
    let folder = Folder::with(&[("a", mrk("one").as_bytes()), ("b", json("two").as_bytes())]);
    let ran = folder
        .shell("bibcodec convert --to-format marcxml a b")
        .exits(0);
    assert_eq!(ran.text().matches("collection").count(), 2);
    assert_eq!(ran.text().matches("<record>").count(), 2);
}

#[test]
fn a_name_that_suggests_another_syntax_gets_a_note() {
    let folder = Folder::with(&[("a", mrk("one").as_bytes())]);
    folder
        .shell("bibcodec convert a -o b.xml")
        .exits(0)
        .says("--to-format marcxml");
    folder
        .shell("bibcodec convert a -o b.mrk")
        .exits(0)
        .says_nothing();
}

#[test]
fn the_note_on_a_name_offers_a_syntax_of_the_file_s_family() {
    let folder = Folder::with(&[("a", b"003@ $0123\n021A $aTitel\n\n")]);
    folder
        .shell("bibcodec convert a -o b.xml")
        .exits(0)
        .says("--to-format pica-xml");
    folder
        .shell("bibcodec convert a -o b.mrc")
        .exits(0)
        .says_nothing();
}

#[test]
fn an_equals_sign_is_spelled_out_only_before_what_may_be_a_tag() {
    let url = "http://example.org/?id=000633200";
    run("convert --to-format mrk", json(url))
        .exits(0)
        .prints(mrk(url));
    run("convert --to-format mrk", json("a=001  b"))
        .exits(0)
        .prints(mrk("a{equals}001  b"));
}

#[test]
fn a_stop_leaves_whole_records_in_a_closed_collection() {
    let ran = run(
        "convert --strict --to-format marcxml",
        mrk("one") + &mrk("t\x14wo"),
    )
    .exits(1);
    assert_eq!(ran.text().matches("<record>").count(), 1);
    assert!(ran.text().ends_with("</collection>\n"));
}
