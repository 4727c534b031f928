//! A file has few charsets. Its records and lines are read in those, and a guess is on record.

use bibcodec::{Charset, CharsetList, MARC_8, ProblemKind, UTF_8, records::Conversion};

use crate::support::{bytes, checks, iso2709, marc};

/// Converts records that declare MARC-8, and returns the kinds of their problems.
fn reads(titles: &[(&str, &str)]) -> Vec<ProblemKind> {
    let file: Vec<u8> = titles
        .iter()
        .flat_map(|(stored, _)| marc(' ', "r", stored))
        .collect();
    let accounts = checks::file(Conversion::new(&UTF_8), &file);
    let records = iso2709::records(&accounts.out);
    assert_eq!(records.len(), titles.len());
    for (record, (_, text)) in records.into_iter().zip(titles) {
        assert_eq!(
            String::from_utf8_lossy(record),
            String::from_utf8_lossy(&marc('a', "r", text))
        );
    }
    accounts
        .problems
        .iter()
        .map(|problem| problem.kind())
        .collect()
}

fn text(stored: &str) -> (String, Vec<String>) {
    let accounts = checks::file(Conversion::new(&UTF_8), &bytes(stored));
    (String::from_utf8(accounts.out).unwrap(), accounts.messages)
}

const SPANISH: (&str, &str) = (
    "Educaci<F3>n y pol<ED>tica econ<F3>mica",
    "Educación y política económica",
);
const GERMAN: (&str, &str) = ("B<E8>ucher f<E8>ur Sch<E8>uler", "Bücher für Schüler");

#[test]
fn an_unclear_record_is_read_like_those_before_or_after_it() {
    let perez = ("P<E9>rez", "Pérez");
    reads(&[SPANISH, SPANISH, perez, SPANISH]);
    reads(&[perez, SPANISH, SPANISH]);
}

/// A file of records that declare MARC-8, and have these titles.
fn file_of(titles: &[&str]) -> Vec<u8> {
    titles
        .iter()
        .flat_map(|title| marc(' ', "r", title))
        .collect()
}

#[test]
fn a_record_that_reads_far_better_in_another_charset_is_a_doubt_that_names_its_words() {
    let titles = [
        &[GERMAN.0; 500][..],
        &["Les ann<E9>es de B<E9>ziers"],
        &[GERMAN.0],
    ]
    .concat();
    let titles = [&MANY_WORDS[..], &titles].concat();
    let accounts = checks::file(Conversion::new(&UTF_8), &file_of(&titles));
    let [message] = &accounts.messages[..] else {
        panic!("{:?}", accounts.messages);
    };
    assert!(accounts.problems[0].is_loss());
    for part in [
        "record 504 ",
        "245 $a",
        "-f windows-1252 \"années Béziers\"",
        "-f marc-8 \"anněs",
    ] {
        assert!(message.contains(part), "{part}: {message}");
    }
}

const MANY_WORDS: [&str; 3] = [
    "Soci<E2>et<E2>e g<E2>en<E2>erale des <E2>editeurs r<E2>eunis, pr<E2>ec<E2>ed<E2>ee d'une pr<E2>eface",
    "Educaci<E2>on y poblaci<E2>on en la Espa<E4>na de ma<E4>nana, seg<E2>un Garc<E2>ia",
    "F<E8>uhrer durch M<E8>unchen, K<E8>oln und D<E8>usseldorf, mit W<E8>orterbuch",
];

#[test]
fn unfamiliar_text_proves_nothing_against_its_declaration() {
    for title in [
        (
            "(E 12<C0>34<A7>56<B7>--E 13<C0>4<A7>5<B7>/N 48<C0>7<A7>8<B7>)",
            "(E 12°34ʹ56ʺ--E 13°4ʹ5ʺ/N 48°7ʹ8ʺ)",
        ),
        (
            "rnam thar <AE>khrungs rabs <AE>grel",
            "rnam thar ʼkhrungs rabs ʼgrel",
        ),
        ("Hayots<B0> patmut<B0>yun", "Hayotsʻ patmutʻyun"),
        (
            "Ph<F8><E5>o kh<F8><E5>ong",
            "Ph\u{14D}\u{31C} kh\u{14D}\u{31C}ng",
        ),
        (
            "The signs <C4>, <C5>, <C6> and <C7>",
            "The signs ♯, ¿, ¡ and ß",
        ),
    ] {
        assert_eq!(reads(&[title]), [], "{}", title.1);
        assert_eq!(reads(&[GERMAN, title, GERMAN]), [], "{}", title.1);
    }
}

#[test]
fn a_stray_byte_costs_only_its_own_subfield() {
    let title = (
        "Cr<E2>onica econ<E2>omica\x1FbA reader<92>s guide",
        "Crónica económica\x1FbA reader\u{FFFD}s guide",
    );
    assert_eq!(reads(&[title]), [ProblemKind::InvalidBytes]);
}

#[test]
fn a_list_names_the_charsets_and_no_other_is_tried() {
    let list = CharsetList::new([&MARC_8, Charset::for_label("windows-1252").unwrap()]).unwrap();
    let conversion = Conversion::new(&UTF_8).sources(list);
    let accounts = checks::file(conversion, &file_of(&[GERMAN.0, SPANISH.0, "Łódź"]));
    let expected = [GERMAN.1, SPANISH.1, "Łódź"].map(|title| marc('a', "r", title));
    assert_eq!(accounts.out, expected.concat());
    assert!(accounts.problems.iter().all(|problem| !problem.is_loss()));

    let russian = "<CA F0 E0 F2 EA E0 FF> <E8 F1 F2 EE F0 E8 FF> <EA ED E8 E3 E8>";
    let accounts = checks::file(conversion, &file_of(&[russian]));
    assert!(!String::from_utf8(accounts.out).unwrap().contains("книги"));
    assert!(accounts.problems[0].is_loss());
}

#[test]
fn each_header_of_joined_gedcom_files_declares_its_own_part() {
    let part = |char: &str, name: &str| {
        format!("0 HEAD\n1 CHAR {char}\n0 @I1@ INDI\n1 NAME {name}\n0 TRLR\n")
    };
    let stored = [
        ("ANSEL", "Z<E2>elie"),
        ("ASCII", "Ann"),
        ("ANSI", "Z<E9>lie"),
        ("IBMPC", "Z<82>lie"),
    ];
    let (out, messages) = text(&stored.map(|(char, name)| part(char, name)).concat());
    let expected = ["Zélie", "Ann", "Zélie", "Zélie"].map(|name| part("UTF-8", name));
    assert_eq!((out, messages), (expected.concat(), Vec::new()));
}

#[test]
fn a_short_text_that_is_utf_8_by_chance_stays_as_declared() {
    // `iconv -f koi8-r` and `-f latin1` give these texts.
    for (encoding, stored, expected) in [
        (
            "KOI8-R",
            "<CB CE C9 C7 C1> <C9> [<C5 A3>] <C1 D7 D4 CF D2>",
            "книга и [её] автор",
        ),
        (
            "ISO-8859-1",
            "R<F6>hre [<D8 BD>] f<FC>r B<E4>der",
            "Röhre [Ø½] für Bäder",
        ),
    ] {
        let marked = |text: &str| text.replace('[', "<i >").replace(']', "</i>");
        let file = format!(
            "<?xml version='1.0' encoding='{encoding}'?><t>{}</t>",
            marked(stored)
        );
        let (out, messages) = text(&file);
        assert!(out.contains(&marked(expected)), "{out}");
        assert_eq!(messages, [""; 0]);
    }
}

#[test]
fn a_change_of_charset_is_found_late_in_a_long_file() {
    let czech = (
        "D<EC>jiny st<F8>edn<ED>ch <9A>kol v <C8>ech<E1>ch",
        "Dějiny středních škol v Čechách",
    );
    let titles = [[GERMAN; 300], [SPANISH; 300], [czech; 300], [GERMAN; 300]].concat();
    assert_eq!(reads(&titles), [ProblemKind::WrongDeclaration; 600]);
}

#[test]
fn charsets_that_have_read_alike_so_far_are_told_apart_by_one_late_letter() {
    let alike = ("D<EC>jiny st<F8>edn<ED>ch zem<ED>", "Dějiny středních zemí");
    let iso_8859_2 = (
        "D<EC>jiny st<F8>edn<ED>ch zem<ED> a st<F8>edn<ED>ch <B9>kol",
        "Dějiny středních zemí a středních škol",
    );
    reads(&[&[alike; 50][..], &[iso_8859_2]].concat());
}

#[test]
fn one_subfield_may_be_utf_8_and_the_note_names_it() {
    let mixed = ("B<E8>ucher\x1Fc©2019", "Bücher\x1Fc©2019");
    assert_eq!(reads(&[mixed]), [ProblemKind::MixedCharsets]);
    let accounts = checks::file(Conversion::new(&UTF_8), &marc(' ', "r", mixed.0));
    assert!(accounts.messages[0].contains("245 $c"));

    let record = marc('a', "r", "Bücher für Schüler\x1FbK<F6>ln und M<FC>nchen");
    let expected = marc('a', "r", "Bücher für Schüler\x1FbKöln und München");
    assert_eq!(checks::file(Conversion::new(&UTF_8), &record).out, expected);
}

#[test]
fn a_subfield_in_two_charsets_is_a_loss() {
    let record = marc(' ', "r", &format!("{0} {0} in Köln\x1Fb{0}", GERMAN.0));
    let accounts = checks::file(Conversion::new(&UTF_8), &record);
    assert!(accounts.problems.iter().any(|problem| problem.is_loss()));
}

#[test]
fn ideographs_that_are_utf_8_by_chance_stay_ideographs() {
    let title = (
        "<D6 D0 B9 FA CD BC CA E9 B9 DD B5 C4 C0 FA CA B7>",
        "中国图书馆的历史",
    );
    // `D0 A1 CB B5` is also "С˵" in UTF-8.
    reads(&[title, title, ("<D0 A1 CB B5>", "小说"), title]);
}

#[test]
fn one_line_may_be_utf_8_among_legacy_lines_or_the_reverse() {
    let (out, messages) = text("K<F6>ln\nM<FC>nchen\nZürich\nD<FC>sseldorf\n");
    assert_eq!(out, "Köln\nMünchen\nZürich\nDüsseldorf\n");
    assert!(messages.len() == 1 && messages[0].starts_with("line 3,"));

    let (out, messages) = text("Köln\r\nM<FC>nchen f<FC>r alle\r\nZürich");
    assert_eq!(out, "Köln\r\nMünchen für alle\r\nZürich");
    assert!(messages.len() == 1 && messages[0].starts_with("line 2,"));
}

#[test]
fn a_line_is_found_far_beyond_the_sample() {
    let (out, messages) = text(&("B<FC>cher f<FC>r alle\n".repeat(100_000) + "Zürich\n"));
    assert!(out.ends_with("Bücher für alle\nZürich\n"));
    assert!(messages.len() == 1 && messages[0].starts_with("line 100001,"));
}

#[test]
fn utf_8_that_is_cut_off_stays_utf_8() {
    assert_eq!(text("Zürich\nim Caf<C3>").0, "Zürich\nim Caf\u{FFFD}");
    assert_eq!(text("Zürich, im Caf<C3>").0, "Zürich, im Caf\u{FFFD}");
}

#[test]
fn gedcom_names_a_family_and_may_have_a_line_of_utf_8() {
    let file =
        |char: &str, lines: &str| format!("0 HEAD\n1 CHAR {char}\n0 @I1@ INDI\n{lines}0 TRLR\n");
    let (out, messages) = text(&file(
        "ANSI",
        "1 NOTE <D0 EE E4 E8 EB F1 FF> <E2> <E3 EE F0 EE E4 E5>\n",
    ));
    assert_eq!(out, file("UTF-8", "1 NOTE Родился в городе\n"));
    assert_eq!(messages, [""; 0]);

    let stored = "1 NAME J<E8>org\n1 NOTE aus K<C3>\n2 CONC <B6>ln\n1 OCCU B<E8>acker\n";
    let (out, messages) = text(&file("ANSEL", stored));
    assert_eq!(
        out,
        file(
            "UTF-8",
            "1 NAME Jörg\n1 NOTE aus K\n2 CONC öln\n1 OCCU Bäcker\n"
        )
    );
    assert!(messages.len() == 1 && messages[0].contains("line 5,"));
}

#[test]
fn a_run_of_marks_is_not_thai_within_a_word() {
    let stored = format!("Le f{}l<C3>aneur", "<C3>".repeat(11));
    let sound =
        "Soci<C2>et<C2>e g<C2>en<C2>erale des <C2>editeurs r<C2>eunis, pr<C2>ec<C2>ed<C2>ee";
    let accounts = checks::file(Conversion::new(&UTF_8), &file_of(&[sound, &stored]));
    let messages = accounts.messages.join("\n");
    assert!(messages.contains("read as iso-5426"), "{messages}");
    assert!(!messages.contains("windows-874"), "{messages}");
}

/// Lines that establish Windows-1252.
const FRENCH_LINES: &str = "Soci<E9>t<E9> g<E9>n<E9>rale des <E9>diteurs r<E9>unis\n\
    Les ann<E9>es folles, pr<E9>c<E9>d<E9>es d'une pr<E9>face\n\
    Le gar<E7>on et la for<EA>t, pi<E8>ce de th<E9 E2>tre\n";

#[test]
fn circumflexes_for_long_vowels_establish_no_baltic_charset() {
    let french = FRENCH_LINES.repeat(80);
    let romanized = "sat<E2>r<E2> khart<E2>l\nb<E2>sur<EE>\nTand<FB>r<E2>\nG<EE>t<E2>\n\
        R<E2>m<E2>yana\nMah<E2>bh<E2>rata\nK<E2>lid<E2>sa\nS<EE>t<E2>r<E2>m\n";
    let (out, messages) = text(&format!("{french}{romanized}Dr<F4>me\n"));
    assert!(out.ends_with("Drôme\n"), "{out}");
    let is_sure = |message: &String| message.contains("this line is");
    assert!(!messages.iter().any(is_sure), "{messages:?}");
}

#[test]
fn a_sign_that_clings_to_a_word_may_be_its_last_letter() {
    // Python: "Università".encode("cp850").decode("cp1252") is "Universit…".
    let (_, messages) = text(&format!("{FRENCH_LINES}Universit<85> di Roma\n"));
    assert!(messages.concat().contains("Università"), "{messages:?}");

    let (out, messages) = text(&format!("{FRENCH_LINES}Histoire du roman<85>\n"));
    assert!(out.ends_with("roman…\n"), "{out}");
    assert_eq!(messages, [""; 0]);
}

#[test]
fn a_short_line_of_utf_8_is_a_doubt_until_a_longer_one_has_shown_utf_8() {
    let legacy = "<CA F0 E0 F2 EA E0 FF> <E8 F1 F2 EE F0 E8 FF> <EA ED E8 E3 E8>\n".repeat(4);
    let (_, messages) = text(&format!("{legacy}255 с.\n"));
    assert!(messages.concat().contains("-f utf-8 \"с\""), "{messages:?}");

    let (out, _) = text(&format!("{legacy}Собрание сочинений\n255 с.\n"));
    assert!(out.ends_with("сочинений\n255 с.\n"), "{out}");
}

#[test]
fn a_ring_without_a_letter_is_a_degree_sign_also_in_a_mixed_file() {
    let titles = [&MANY_WORDS[..], &[SPANISH.0, "Les ann<E9>es de B<E9>ziers"]].concat();
    let titles = [&titles[..], &["Trait<E9> g<E9>n<E9>ral", "Cahier n<EA> 12"]].concat();
    let accounts = checks::file(Conversion::new(&UTF_8), &file_of(&titles));
    let out = String::from_utf8(accounts.out).unwrap();
    assert!(out.contains("Traité général"), "{out}");
    assert!(out.contains("\u{30A}"), "{out}");
}

#[test]
fn a_doubt_shows_the_part_of_a_long_word_that_differs() {
    let long_word = "Wirtschaftsforschungsb<81>cher";
    let (_, messages) = text(&format!("{FRENCH_LINES}{long_word}\n"));
    assert!(messages.concat().contains("bücher"), "{messages:?}");
}

#[test]
fn a_download_from_winibw_is_windows_1252() {
    let (out, messages) = text("SET: S1\r\n003@ <83>0123\r\n028A <83>dAndr<E9 83>aXA<83>bde\r\n");
    assert_eq!(out, "SET: S1\r\n003@ ƒ0123\r\n028A ƒdAndréƒaXAƒbde\r\n");
    assert_eq!(messages, [""; 0]);
}

#[test]
fn escapes_prove_the_charset_of_a_line_unless_they_are_a_terminals() {
    // yaz-iconv -f marc8 -t utf8
    let (out, messages) = text(&format!("{FRENCH_LINES}<1B>(NKNIGA<1B>(B\n"));
    assert!(out.ends_with("théâtre\nкнига\n"), "{out}");
    assert!(messages.concat().contains("this line is marc-8"));

    let (out, _) = text(&format!("{FRENCH_LINES}<1B>[1mbold<1B>(B<1B>[m\n"));
    assert!(out.ends_with("\x1B[1mbold\x1B(B\x1B[m\n"), "{out}");
}
