//! iconv's habits, help, colour, and the commands that only tell.

use bibcodec::Charset;
use serde_json::{Value, json};

use super::{Folder, Ran, command, run};
use crate::support::{marc, unimarc};

const COMMANDS: [&str; 9] = [
    "convert",
    "detect",
    "explain",
    "table",
    "fold",
    "check",
    "list",
    "completions",
    "man",
];

#[test]
fn the_habits_of_iconv_work() {
    run("-f MAB2 -t UTF8 -", b"M\xC9uller")
        .exits(0)
        .prints("Müller");
    run("-c -f utf-8 -t ascii", b"a\xFF\xE2\x98\x83b")
        .exits(1)
        .prints("ab");
    run("-f utf-8 -t ascii//IGNORE", "a☃b").prints("ab");
    run("-f utf-8 -t marc-8//TRANSLIT", "a’b").prints("a'b");
    let listed = run("-l", "").exits(0);
    assert!(Charset::all().all(|charset| listed.text().contains(charset.name())));
}

#[test]
fn a_mistyped_label_gets_a_suggestion() {
    run("-f mark8", "").exits(2).says("did you mean 'marc-8'?");
    run("table anzel", "")
        .exits(2)
        .says("did you mean 'ansel'?");
}

#[test]
fn every_command_has_examples_and_is_in_the_man_page_and_the_completions() {
    let pages = [
        "man",
        "completions bash",
        "completions zsh",
        "completions fish",
    ]
    .map(|args| run(args, "").exits(0));
    for name in COMMANDS {
        let help = run(&format!("{name} --help"), "").exits(0);
        assert!(
            help.text()
                .split_once("Examples:")
                .unwrap()
                .1
                .contains(&format!("bibcodec {name}")),
            "{name}"
        );
        assert!(
            pages.iter().all(|page| page.text().contains(name)),
            "{name}"
        );
    }
}

#[test]
fn colour_gives_way_to_no_color() {
    let is_coloured = |variables: &[&str]| {
        let mut command = command("convert missing");
        command
            .env_clear()
            .envs(variables.iter().map(|name| (name, "1")));
        Ran::from(command.output().unwrap()).said.contains('\x1B')
    };
    assert_eq!(
        [
            &[][..],
            &["CLICOLOR_FORCE"],
            &["CLICOLOR_FORCE", "NO_COLOR"]
        ]
        .map(is_coloured),
        [false, true, false]
    );
}

#[test]
fn detect_names_container_charset_and_evidence() {
    let file = [marc(' ', "r1", "Café"), marc(' ', "r2", "Müller")].concat();
    let found: Value = serde_json::from_slice(&run("detect --json", file).exits(0).out).unwrap();
    let group = json!({
        "charset": "utf-8", "declared": "marc-8", "evidence": "well-formed", "count": 2, "first_record": 1, "candidates": [],
    });
    let expected = json!({
        "version": 1, "file": "<stdin>", "container": "marc21", "charset": "utf-8", "records": 2, "unreadable": 0,
        "groups": [group],
    });
    assert_eq!(found, expected);
    let folder = Folder::with(&[
        ("a", &unimarc("0103    ", "Soci<C2>et<C2>e")),
        ("b", b"P\xE9rez"),
    ]);
    let ran = folder.run("detect a b").exits(2);
    assert!(
        ran.text().contains("a: unimarc, iso-5426, 1 record")
            && ran.text().contains("b: text, undecided")
    );
}

#[test]
fn explain_gives_one_code_to_a_line() {
    let ran = run("explain -f marc-8 --hex 'E2 65 1B 24 31 21 30 21'", "").exits(0);
    let expected = [
        ["E2", "U+0301"],
        ["65", "U+0065"],
        ["1B 24 31", "EACC"],
        ["21 30 21", "U+4E00"],
    ];
    assert_eq!(ran.text().lines().count(), expected.len());
    for (line, words) in ran.text().lines().zip(expected) {
        assert!(words.iter().all(|word| line.contains(word)), "{line}");
    }
    run("explain -f mab2 --hex 'C9 7'", "").exits(2);
}
