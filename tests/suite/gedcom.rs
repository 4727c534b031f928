//! GEDCOM's declarations, and where its lines are broken.

use bibcodec::{
    Charset, GEDCOM_ANSEL, MARC_8, Normalize, Options, ProblemKind, UTF_8, UTF_16BE,
    records::Conversion,
};
use fastrand::Rng;

use crate::support::{
    bytes,
    checks::{self, Accounts},
};

fn file(version: &str, declared: &str, note: &str) -> String {
    format!(
        "0 HEAD\n1 GEDC\n2 VERS {version}\n1 CHAR {declared}\n0 @I1@ INDI\n1 NOTE {note}\n0 TRLR\n"
    )
}

fn convert(target: &'static Charset, file: &[u8]) -> Accounts {
    let run = checks::run(Conversion::new(target), file);
    run.result.unwrap();
    run.accounts
}

#[track_caller]
fn gives(target: &'static Charset, file: &str, expected: &str) {
    let accounts = convert(target, &bytes(file));
    let out = accounts.out.escape_ascii().to_string();
    assert_eq!(out, bytes(expected).escape_ascii().to_string());
    assert_eq!(accounts.messages, [""; 0]);
}

fn is_undeclared(accounts: &Accounts) -> bool {
    let mut problems = accounts.problems.iter();
    problems.any(|problem| problem.kind() == ProblemKind::Undeclared)
}

#[test]
fn char_and_vers_are_read_as_programs_write_them() {
    for (declared, stored, text) in [
        ("IBM WINDOWS", "Zo<EB>", "Zoë"),
        ("ibm_windows", "Zo<EB>", "Zoë"),
        ("MS-DOS", "S<9B>ren", "Søren"),
        ("IBM DOS", "Zo<89>", "Zoë"),
        ("MACINTOSH", "Zo<91>", "Zoë"),
        ("UTF8", "Zoë", "Zoë"),
        ("ASCII\n2 VERS MacOS Roman", "Zo<91>", "Zoë"),
        ("IBMPC\n2 VERS 850", "S<9B>ren", "Søren"),
        ("IBMPC\n2 VERS Code page 866", "<88 A2 A0 AD>", "Иван"),
        ("ANSI\n2 VERS 1253\n3 _X y", "<C6 F9 DE>", "Ζωή"),
        ("ANSI\n2 VERS 932", "<8E 52 93 63>", "山田"),
        ("ANSEL\n2 VERS ANSI Z39.47-1985", "Zo<E8>e", "Zoë"),
        ("UTF-8\n2 VERS 1252", "Zoë", "Zoë"),
    ] {
        let expected = file("5.5.1", "UTF-8", text);
        gives(&UTF_8, &file("5.5.1", declared, stored), &expected);
    }
}

#[test]
fn a_vers_that_is_still_true_stays() {
    for vers in ["ANSI Z39.47-1985", "1.0"] {
        let same = file("5.5", &format!("ANSEL\n2 VERS {vers}"), "Zo<E8>e");
        gives(&GEDCOM_ANSEL, &same, &same);
    }
}

#[test]
fn a_code_page_that_we_lack_is_a_loss_unless_the_text_is_ascii() {
    let nordic = |note: &str| file("5.5", "IBMPC\n2 VERS 865", note);
    let accounts = convert(&UTF_8, &bytes(&nordic("S<9B>ren")));
    assert!(accounts.problems.iter().any(|problem| problem.is_loss()));
    assert!(accounts.messages.concat().contains("code page 865"));
    gives(&UTF_8, &nordic("Ada"), &file("5.5", "UTF-8", "Ada"));
}

#[test]
fn the_version_decides_on_the_byte_order_mark() {
    let plain = |version: &str| file(version, "UTF-8", "Zoë");
    let marked = |version: &str| format!("\u{FEFF}{}", plain(version));
    gives(&UTF_8, &marked("5.5.1"), &plain("5.5.1"));
    gives(&UTF_8, &plain("5.5.5"), &marked("5.5.5"));
    gives(&UTF_8, &marked("7.0"), &marked("7.0"));
    gives(&UTF_8, &plain("7.0"), &plain("7.0"));
}

#[test]
fn a_charset_that_the_version_forbids_is_noted() {
    for version in ["5.5.5", "7.0"] {
        let unicode = file(version, "UTF-8", "Zoë");
        assert!(is_undeclared(&convert(&GEDCOM_ANSEL, unicode.as_bytes())));
    }
}

#[test]
fn a_space_before_conc_moves_on_with_the_letter_before_it() {
    for (note, expected) in [
        ("one  \n2 CONC two", "on\n2 CONC e  two"),
        ("café \n2 CONC noir", "caf\n2 CONC é noir"),
        ("to \n2 CONC\n2 CONC be", "t\n2 CONC\n2 CONC o be"),
        ("x\n2 CONT a \n2 CONC b", "x\n2 CONT\n2 CONC a b"),
        ("me@@ \n2 CONC b", "me\n2 CONC @@ b"),
        ("one \n2 CONT two ", "one \n2 CONT two "),
    ] {
        let expected = file("5.5.1", "UTF-8", expected);
        gives(&UTF_8, &file("5.5.1", "UTF-8", note), &expected);
    }
}

#[test]
fn a_mark_that_opens_a_value_stays_out_of_the_tag() {
    let out = convert(&GEDCOM_ANSEL, file("5.5", "UTF-8", "\u{301}x").as_bytes()).out;
    assert_eq!(out, bytes(&file("5.5", "ANSEL", "<E2> x")));
}

#[test]
fn only_a_line_that_outgrows_the_limit_is_continued() {
    let lines = |version: &str, note: String| {
        let out = convert(&GEDCOM_ANSEL, file(version, "UTF-8", &note).as_bytes()).out;
        assert!(out.ends_with(b"0 TRLR\n"));
        out.escape_ascii().to_string().matches("CONC").count() + 1
    };
    // With `1 NOTE ` and the line end, 247 bytes make 255.
    assert_eq!(lines("5.5.1", "é".repeat(123) + "a"), 1);
    assert_eq!(lines("5.5.1", "é".repeat(124)), 2);
    assert_eq!(lines("7.0", "é".repeat(124)), 1);
    assert_eq!(lines("5.5.1", "a".repeat(300)), 1);
}

#[test]
fn utf_16_is_continued_by_its_characters() {
    let conversion = Conversion::new(&UTF_16BE).options(Options::new().normalize(Normalize::Nfd));
    let out = checks::file(
        conversion,
        file("5.5", "UTF-8", &"é".repeat(125)).as_bytes(),
    )
    .out;
    let note = format!("{}\n2 CONC e\u{301}e\u{301}", "e\u{301}".repeat(123));
    let expected = format!("\u{FEFF}{}", file("5.5", "UNICODE", &note));
    let expected: Vec<u8> = expected.encode_utf16().flat_map(u16::to_be_bytes).collect();
    assert_eq!(out, expected);
}

const WORDS: &str = "a|à|the|born|Zoë|Müller|Søren|Straße|José|été|Łódź|Dvořák|Şişli|Nguyễn|\
                     Иван|Петров|Ζωή|שרה|山田|€5|£5|½|l’an|me@@home|R&D";

/// Words that `target` can write, broken anywhere into lines that are within the limit.
fn random_note(target: &'static Charset, rng: &mut Rng) -> String {
    let is_kept = |word: &&str| target.decode_lossy(&target.encode_lossy(word).0).0 == **word;
    let words: Vec<&str> = WORDS.split('|').filter(is_kept).collect();
    let chosen: Vec<&str> = (0..150).map(|_| *rng.choice(&words).unwrap()).collect();
    let mut note = String::new();
    let mut room = rng.usize(200..247);
    for ch in chosen.join(" ").chars() {
        if room == 0 {
            note.push_str("\n2 CONC ");
            room = rng.usize(200..247);
        }
        note.push(ch);
        room -= 1;
    }
    note
}

fn joined_note(file: &str) -> String {
    let (_, note) = file.split_once("1 NOTE ").unwrap();
    note.replace("\n2 CONC ", "")
}

#[test]
fn every_target_reads_back_with_no_flags_or_is_noted_as_undeclared() {
    let mut rng = Rng::with_seed(11);
    let mut declared_count = 0;
    for target in Charset::all().filter(|charset| charset.name() != "bis") {
        for _ in 0..8 {
            let original = file("5.5.1", "UTF-8", &random_note(target, &mut rng));
            let written = convert(target, original.as_bytes());
            if is_undeclared(&written) {
                continue;
            }
            declared_count += 1;
            let back = String::from_utf8(convert(&UTF_8, &written.out).out).unwrap();
            assert_eq!(joined_note(&back), joined_note(&original), "{target}");
        }
    }
    // ANSEL in two forms, UTF-8, UTF-16 in two, ANSI, IBMPC and ASCII.
    assert_eq!(declared_count, 8 * 8);
}

#[test]
fn breaking_lines_anew_keeps_the_text_and_the_rules() {
    let mut rng = Rng::with_seed(12);
    for target in [&GEDCOM_ANSEL, &MARC_8, &UTF_8] {
        for _ in 0..50 {
            let original = file("5.5.1", "UTF-8", &random_note(target, &mut rng));
            let out = convert(target, original.as_bytes()).out;
            let mut text = String::new();
            for line in out.split_inclusive(|&byte| byte == b'\n') {
                assert!(line.len() <= 255 || target == &UTF_8, "{original}");
                text += &target.decode_lossy(line).0;
                assert!(!line.ends_with(b" \n"), "{original}");
            }
            assert!(text.lines().all(|line| line.chars().count() < 255));
            assert_eq!(joined_note(&text), joined_note(&original), "{target}");
        }
    }
}
