//! The rules of the ZDB's table for URLs, index keys and protypes, what becomes of BIS, and how
//! they apply to records.

use serde_json::{Value, json};

use super::{Folder, gzip, run};
use crate::support::{bytes, iso2709, mab2, marc};

#[test]
fn fix_changes_a_url_in_one_way_only() {
    for start in ["http://", "www.", "URN:", "mailto:"] {
        let url = format!("{start}a/œ_h55/piña");
        run("check --rules zdb --fix", format!("{url} œ"))
            .exits(1)
            .prints(format!("{url} oe"));
    }
    run("check --rules zdb --fix", "www.a.de/x\u{303}y/\u{332}z")
        .exits(0)
        .prints("www.a.de/~xy/_z");
    run("check --rules zdb", "awww._h55").exits(1);
}

#[test]
fn one_word_has_one_key() {
    run("fold", "București Bucureşti Saʿd Saʻd ḻ l\u{332}")
        .prints("bucuresti bucuresti sad sad l l\n");
    run("fold", "\u{98}Der \u{9C}Tag – 1").prints("der tag – 1\n");
    run("fold --non-sort drop", "\u{98}Der \u{9C}Tag").prints("tag\n");
}

#[test]
fn every_greek_protype_is_forbidden() {
    for letter in ('a'..='z').chain('A'..='Z') {
        let ran = run("check --rules zdb", format!("_{letter}63")).exits(1);
        assert!(
            ran.text().contains("protype that the ZDB forbids"),
            "{ran:?}"
        );
    }
}

#[test]
fn only_unpaired_angle_brackets_become_protypes() {
    let written = run("convert -t pica-protypes", "<a <b>> 1 < 2 > 0 <c\nd> x<y");
    written.prints("<a <b>> 1 _426 2 _427 0 _426c\nd_427 x_426y");
}

#[test]
fn protypes_stand_within_8_bit_pica_on_request() {
    let text = "Bär @ 5° <x> www.a_347";
    let stored = b"B\xD1r _372 5_347 <x> www.a_347";
    run("convert -t pica --protypes", text)
        .exits(0)
        .prints(stored);
    run("convert -f pica --protypes", stored)
        .exits(0)
        .prints(text);
    run("convert -f pica", "5_347").prints("5_347");
    run("convert -t zdb --protypes", "@ a < b")
        .exits(0)
        .prints("_372 a < b");
}

#[test]
fn what_bis_has_and_the_target_lacks_is_left_off() {
    run("convert -f bis-protypes -t ansel", "#095Der#095 #191Tag")
        .exits(1)
        .prints("Der Tag");
    run("convert -f bis-protypes -t windows-1252", "#095Der#095")
        .exits(0)
        .prints(b"\xACDer\xAC");
    run("convert -t ansel", "a≠b").exits(1).prints("a!=b");
}

#[test]
fn check_has_substitutes_that_apply_only_to_bis() {
    run("check --rules zdb --fix -f bis-protypes", "#204i#205a").prints("īā");
    run("check --rules zdb", "i\u{FE20}a\u{FE21}").exits(0);
}

const CHECK: &str = "check --rules zdb";
const FIX: &str = "check --rules zdb --fix";

/// The line and the column of the first `wanted` in a text.
fn position(text: &str, wanted: char) -> String {
    let before = &text[..text.find(wanted).unwrap()];
    let line = before.matches('\n').count() + 1;
    let column = before.rsplit('\n').next().unwrap().chars().count() + 1;
    format!("{line}:{column}")
}

#[test]
fn records_are_checked_and_fixed_in_every_syntax() {
    let file = |title| [marc('a', "r1", "Bücher"), marc('a', "r2", title)].concat();
    for syntax in [
        "iso2709",
        "marcxml",
        "marcxchange",
        "mrk",
        "marc-json",
        "marc-json-array",
        "aleph",
    ] {
        let convert = format!("convert --to-format {syntax}");
        let input = run(&convert, file("Für Œuvres")).exits(0);
        let position = position(input.text(), 'Œ');
        let finding = format!(
            "<stdin>:{position}: record 2 (r2), 245 $a, \"Œ\" U+0152 is forbidden in the ZDB; write \"Oe\"\n"
        );
        run(CHECK, &input.out).exits(1).prints(&finding);
        run(CHECK, gzip(&input.out)).exits(1).prints(&finding);

        let fixed = run(FIX, &input.out).exits(0).says("(mended)");
        // Only ISO 2709 must state lengths, so both go there to be compared.
        let in_iso2709 = |file: &[u8]| run("convert --to-format iso2709", file).exits(0);
        let expected = run(&convert, file("Für Oeuvres"));
        in_iso2709(&fixed.out).prints(in_iso2709(&expected.out).out);
        run(CHECK, &fixed.out).exits(0).prints("");
    }
}

#[test]
fn a_fixed_record_declares_its_new_charset() {
    run(FIX, marc(' ', "r1", "<A6>uvres de B<E8>ucher"))
        .exits(0)
        .prints(marc('a', "r1", "Oeuvres de Bücher"));
    run(FIX, mab2('d', "m1", "<88>Les<89> <EA>uvres<B6>2"))
        .exits(0)
        .prints(mab2('u', "m1", "\u{98}Les\u{9C} Oeuvres‡2"));
}

#[test]
fn lines_and_columns_go_on_past_gaps_and_unreadable_records() {
    let first = mab2('d', "m1", "B<C9>ucher");
    let file = [&first[..], b"\r\n", &first, &mab2('d', "m2", "<EA>")].concat();
    // The mark takes no column, and two terminators follow the letter.
    let column = first.len() - 1 + mab2('d', "m2", "<EA>").len() - 2;
    let ran = run(CHECK, file).exits(1);
    let start = format!("<stdin>:2:{column}: record 3 (m2), 331, ");
    assert!(ran.text().starts_with(&start), "{ran:?}");

    let leader = "=LDR  00000nam a2200000 a 4500";
    let file = format!("{leader}\n=245  00$aa\n\n\n{leader}\n=24\n\n{leader}\n=245  00$aŒ\n");
    let ran = run(CHECK, &file).exits(1);
    assert!(ran.text().starts_with("<stdin>:9:11: "), "{ran:?}");
}

#[test]
fn a_sign_is_structure_only_where_the_format_has_it() {
    run(CHECK, mab2('u', "m1", "¬Die¬ Zeit‡\u{88}Der\u{89} Tag")).exits(0);
    run(CHECK, marc('a', "r1", "\u{98}Die \u{9C}Zeit")).exits(0);
    run(CHECK, marc('a', "r1", "a‡b")).exits(1);
    run(CHECK, "a‡b").exits(1);
    run("check --rules zdb --format text", mab2('u', "m1", "a‡b")).exits(1);
}

#[test]
fn a_url_ends_with_its_subfield_or_part() {
    run(FIX, marc('a', "r1", "www.a.de<1F>bœ"))
        .exits(0)
        .prints(marc('a', "r1", "www.a.de<1F>boe"));
    run(FIX, mab2('u', "m1", "www.a.de‡œ"))
        .exits(0)
        .prints(mab2('u', "m1", "www.a.de‡oe"));
}

#[test]
fn fix_moves_no_position_of_coded_data() {
    let record = iso2709::build(
        "00000nam a2200000 a 4500",
        &[("008", bytes("240101œ2024_h55"))],
    );
    let ran = run(FIX, &record).exits(1).prints(&record).says("008");
    assert!(
        !ran.said.contains("mended") && !ran.said.contains("protype"),
        "{ran:?}"
    );
}

#[test]
fn a_loss_in_a_fixed_subfield_is_still_a_loss() {
    run(
        "check --rules zdb --fix -f marc-8",
        marc(' ', "r1", "<A6>uvres <FF>"),
    )
    .exits(1)
    .says("loss: <stdin>: record 1 (r1), 245 $a")
    .prints(marc('a', "r1", "Oeuvres \u{FFFD}"));
}

#[test]
fn a_record_is_too_long_only_for_a_run_that_writes() {
    let record = marc(' ', "r1", &"<B1>".repeat(6000));
    run("check --rules zdb -f marc-8", &record)
        .exits(0)
        .says_nothing();
    run("check --rules zdb -f marc-8 --fix", &record)
        .exits(1)
        .says("loss");
}

#[test]
fn a_record_too_long_to_check_is_a_loss() {
    let record = mab2('u', "m1", &"word ".repeat(220_000));
    run(CHECK, record).exits(1).says("over 1 MiB");
}

#[test]
fn several_fixed_inputs_make_one_sound_file() {
    let record = marc('a', "r1", "Œuvres");
    let xml = run("convert --to-format marcxml", &record).out;
    let folder = Folder::with(&[("a.xml", &xml), ("b.txt", "œ\n".as_bytes())]);
    let fixed = folder.run(&format!("{FIX} a.xml a.xml")).exits(0);
    assert_eq!(fixed.text().matches("</collection>").count(), 1);
    run("convert --to-format iso2709", &fixed.out).prints(marc('a', "r1", "Oeuvres").repeat(2));

    folder
        .run(&format!("{FIX} b.txt b.txt"))
        .exits(0)
        .prints("oe\noe\n");
    folder
        .run(&format!("{FIX} a.xml b.txt"))
        .exits(2)
        .says("a run of its own");
    let both = folder.run(&format!("{CHECK} a.xml b.txt")).exits(1);
    assert!(both.text().contains("\nb.txt:1:1: \"œ\""), "{both:?}");
}

#[test]
fn the_report_has_every_finding_and_problem() {
    let record = marc('a', "r1", "Œ €");
    let folder = Folder::with(&[("a.mrc", &record), ("b.txt", b"\n \xFF")]);
    let report = |args: &str| -> Vec<Value> {
        folder.run(&format!("{args} -q --report log")).exits(1);
        let log = String::from_utf8(folder.read("log")).unwrap();
        log.lines().map(|line| line.parse().unwrap()).collect()
    };
    let pick = |line: &Value, names: &str| {
        Value::from_iter(names.split(' ').map(|name| line[name].clone()))
    };

    let lines = report(&format!("{FIX} a.mrc"));
    let offset = record.len() - "Œ €\x1E\x1D".len();
    assert_eq!(lines.len(), 2);
    assert_eq!(
        pick(
            &lines[0],
            "file record identifier tag subfield line column offset"
        ),
        json!(["a.mrc", 1, "r1", "245", "a", 1, offset + 1, offset])
    );
    let names = "kind action character replacement suggestion";
    assert_eq!(
        pick(&lines[0], names),
        json!(["forbidden-character", "substituted", "U+0152", "Oe", "Oe"])
    );
    assert_eq!(
        pick(&lines[1], names),
        json!(["forbidden-character", "noted", "U+20AC", null, "EUR"])
    );

    let lines = report(&format!("{CHECK} -f utf-8 b.txt"));
    let found = Value::from_iter(lines.iter().map(|line| pick(line, "kind loss record line")));
    assert_eq!(
        found,
        json!([
            ["invalid-bytes", true, null, 2],
            ["outside-set", false, null, 2]
        ])
    );
}

#[test]
fn the_report_takes_the_place_of_no_input_and_of_no_report_after_a_failure() {
    let folder = Folder::with(&[("a", b"text"), ("log", b"earlier")]);
    folder
        .run(&format!("{CHECK} --report a a"))
        .exits(2)
        .says("would overwrite the input");
    folder
        .run(&format!("{CHECK} --report - a"))
        .exits(2)
        .says("the same file");
    folder
        .run(&format!("{CHECK} --report log missing"))
        .exits(2);
    assert_eq!(
        [folder.read("a"), folder.read("log")],
        [&b"text"[..], b"earlier"]
    );
}

#[test]
fn fold_reads_a_filing_sign() {
    let titles = "Die @Bücher\r\nL'@art\rinfo@a.de\nDie @Zeit @ home";
    run("fold --filing-sign @ --non-sort drop", titles)
        .prints("buecher\nart\ninfo@a.de\nzeit @ home\n");
    for what in ["strip", "keep"] {
        run(
            &format!("fold --filing-sign @ --non-sort {what}"),
            "Die @Zeit",
        )
        .prints("die zeit\n");
    }
    run("fold --non-sort drop", "Die @Zeit").prints("die @zeit\n");
    for sign in ["a", "@@", "' '", "''"] {
        run(&format!("fold --filing-sign {sign}"), "")
            .exits(2)
            .says("one visible character");
    }
}

#[test]
fn fold_reads_named_non_sort_signs() {
    for (what, key) in [
        ("drop", "zeit\n"),
        ("strip", "die zeit\n"),
        ("keep", "die zeit\n"),
    ] {
        let args = format!("fold --non-sort-signs '<< >>' --non-sort {what}");
        run(&args, "<<Die >>Zeit").prints(key);
    }
}

#[test]
fn pica_and_mab2_are_checked_and_fixed_in_each_of_their_syntaxes() {
    let pica = |word| {
        format!("003@ $0123\n021A $aDie @Bücher$h5 $$\n\n003@ $0456\n021A $aLes @{word}\n")
            .into_bytes()
    };
    let mab = |word| mab2('u', "456", &format!("{word}‡\u{98}Die\u{9C} Bücher"));
    let files = [
        (
            "pica-plain",
            pica("Œuvres"),
            pica("Oeuvres"),
            "record 2 (456), 021A $a",
        ),
        (
            "pica-normalized",
            pica("Œuvres"),
            pica("Oeuvres"),
            "record 2 (456), 021A $a",
        ),
        (
            "pica-xml",
            pica("Œuvres"),
            pica("Oeuvres"),
            "record 2 (456), 021A $a",
        ),
        (
            "mabxml",
            mab("Œuvres"),
            mab("Oeuvres"),
            "record 1 (456), 331",
        ),
    ];
    for (syntax, file, fixed, place) in files {
        let convert = format!("convert --to-format {syntax}");
        let input = run(&convert, file).exits(0);
        let position = position(input.text(), 'Œ');
        let ran = run(CHECK, &input.out).exits(1);
        assert!(
            ran.text()
                .starts_with(&format!("<stdin>:{position}: {place}, \"Œ\"")),
            "{ran:?}"
        );
        assert_eq!(ran.text().lines().count(), 1, "{ran:?}");
        run(FIX, &input.out)
            .exits(0)
            .prints(run(&convert, fixed).out);
    }
    let download = "003@ ƒ0123\r\n021A ƒaŒuvresƒh5 $\r\n";
    run(FIX, download)
        .exits(0)
        .prints(download.replace('Œ', "Oe"));
}
