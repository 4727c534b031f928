//! The rules of the ZDB's table for URLs, index keys and protypes, and what becomes of BIS.

use super::run;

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
