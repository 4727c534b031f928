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

/// The lines of standard error that start with `hint:`, without that word.
fn hints(args: &str, input: &[u8]) -> String {
    let ran = run(args, input);
    assert!(
        !ran.said.is_empty(),
        "{args} has no problem to give a hint for"
    );
    let hints = ran
        .said
        .lines()
        .filter_map(|line| line.strip_prefix("hint: "));
    hints.collect::<Vec<_>>().join("\n")
}

fn utf8_record(fields: &[(&str, &str)]) -> Vec<u8> {
    let fields: Vec<_> = fields
        .iter()
        .map(|&(tag, data)| (tag, Vec::from(data)))
        .collect();
    crate::support::iso2709::build("00000nam a2200000 a 4500", &fields)
}

#[test]
fn references_are_suggested_only_where_one_would_be_written() {
    assert!(hints("-t ansel", "€".as_bytes()).starts_with("--on-unmappable ncr"));
    let fixed = utf8_record(&[("008", "24☃"), ("245", "00\x1FaTitle")]);
    let link = utf8_record(&[("245", "00\x1F6880-01\u{200F}\x1FaTitle")]);
    for (args, input) in [
        ("-t ansel --strict", "€".as_bytes()),
        (
            "-t ascii",
            "<?xml version=\"1.0\"?><a><!-- é --></a>".as_bytes(),
        ),
        ("-t marc-8", &fixed),
        ("-t marc-8", &link),
    ] {
        assert_eq!(
            hints(args, input),
            "-t utf-8 has all such characters",
            "{args}"
        );
    }
    assert_eq!(hints("-f pica-protypes", b"_1h%"), "");
}

#[test]
fn rejects_and_oversize_are_suggested_only_for_records_that_they_would_save() {
    let field = format!("=500  \\\\$a{}\n", "x".repeat(10_000));
    let long = format!("=LDR  00000nam a2200000 a 4500\n=245  00$aTitle\n{field}\n");
    let both = hints("--to-format iso2709", long.as_bytes());
    assert!(
        both.contains("--oversize allow") && both.contains("--rejects"),
        "{both}"
    );
    for flag in ["--strict", "--rejects /dev/null"] {
        let hint = hints(&format!("--to-format iso2709 {flag}"), long.as_bytes());
        assert_eq!(
            hint,
            "--oversize allow writes records of up to 16 MiB anyway"
        );
    }
    assert_eq!(
        hints("--to-format iso2709 --oversize allow", long.as_bytes()),
        ""
    );

    let line = [b"0 HEAD\n1 NOTE ", &b"x".repeat(17 << 20)[..]].concat();
    assert_eq!(hints("convert", &line), "");
}

#[test]
fn a_repair_is_suggested_only_if_it_would_change_something() {
    assert_eq!(hints("convert", b"a \x1B[31mred\n"), "");
    assert!(hints("convert", "\x1B(NMIR\x1B(B é\n".as_bytes()).starts_with("--repair"));
}

#[test]
fn another_charset_is_not_suggested_for_utf_16() {
    assert_eq!(hints("convert", b"\xFF\xFEa\0\0\xD8b\0"), "");
}

#[test]
fn a_refusal_names_only_a_way_that_is_open() {
    let record = utf8_record(&[("245", "00\x1FaTitle")]);
    for (args, advice) in [
        (
            "-t marc-8 --to-format marcxml",
            "--to-format iso2709 or mrk",
        ),
        ("-t bis --to-format marcxml", "-t utf-8"),
        ("-t utf-16 --to-format marc-json", "-t utf-8"),
        ("-t utf-16", "-t utf-8"),
    ] {
        run(args, &record[..]).exits(2).says(advice);
    }
    let ran = run("--to-format mrk", &b"PK\x03\x04abc"[..]).says("unzip it");
    assert!(!ran.said.contains("--format text"), "{ran:?}");
    Folder::with(&[("in", &record)])
        .run("-t marc-8 in -o out.xml")
        .says("--to-format marcxml -t utf-8 would write");
}

#[test]
fn a_final_ctrl_z_is_no_loss() {
    let tree = b"0 HEAD\n1 CHAR UTF-8\n0 TRLR\n\x1A";
    let cases: [(&str, &[u8], &[u8]); 8] = [
        ("-f mab2", b"a\n\x1A", b"a\n\x1A"),
        ("-t bis", b"a\x1A", b"\x81"),
        ("-f bis", b"\x81\x1A", b"a"),
        ("convert", b"\xFF\xFEa\0\x1A", b"a"),
        ("-t bis", b"\xFF\xFEa\0\x1A\0", b"\x81"),
        ("convert", b"\xFE\xFF\x04\x1A", "К".as_bytes()),
        ("convert", tree, tree),
        ("--format xml", b"<a>b</a>\n\x1A", b"<a>b</a>\n"),
    ];
    for (args, input, output) in cases {
        run(args, input).exits(0).says_nothing().prints(output);
    }
    run("-t bis", b"a\x1Ab").exits(1);
}
