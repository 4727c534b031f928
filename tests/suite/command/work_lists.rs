//! `--worklist` and `--decisions`: the loop from status 1 to 0, and lists as spreadsheets save them.

use std::{fs, io};

use bibcodec::{
    UTF_8,
    records::{Conversion, Event, Observer},
    review::{Decision, Decisions, FilledLists, Key, Row, WorkList},
};

use super::{Folder, Ran, gzip};
use crate::support::{bytes, iso2709, marc};

const HEADER: &str =
    "key,file,record,id,title,field,problem,before,after,other readings,decision,correction";

/// The cells of a row, by the names of [`HEADER`].
struct Line(Vec<String>);

impl Line {
    fn index(column: &str) -> usize {
        HEADER.split(',').position(|name| name == column).unwrap()
    }

    fn get(&self, column: &str) -> &str {
        &self.0[Self::index(column)]
    }

    fn set(&mut self, column: &str, text: &str) {
        self.0[Self::index(column)] = text.into();
    }
}

fn lines(list: &[u8]) -> Vec<Line> {
    assert!(list.starts_with(format!("\u{FEFF}{HEADER}\r\n").as_bytes()));
    let records = csv::Reader::from_reader(list).into_records();
    records
        .map(|record| Line(record.unwrap().iter().map(String::from).collect()))
        .collect()
}

/// Saves a copy of `list.csv` as `done.csv`, with each row as `fill` leaves it.
fn fill_in(folder: &Folder, fill: impl Fn(&mut Line)) {
    let mut writer = csv::Writer::from_path(folder.path("done.csv")).unwrap();
    writer.write_record(HEADER.split(',')).unwrap();
    for mut line in lines(&folder.read("list.csv")) {
        fill(&mut line);
        writer.write_record(&line.0).unwrap();
    }
}

/// Converts with `done.csv`, which must settle everything and have nothing to spare.
#[track_caller]
fn settled(folder: &Folder, args: &str) -> Vec<u8> {
    let ran = folder.run(&format!(
        "convert {args} --decisions done.csv --worklist next.csv"
    ));
    let ran = ran.exits(0).says("by a decision");
    assert!(!ran.said.contains("nothing in the input"), "{}", ran.said);
    assert_eq!(lines(&folder.read("next.csv")).len(), 0);
    ran.out
}

/// Sound MARC-8, with records among it that are in another charset, garbled or damaged.
fn troubled_records() -> Vec<Vec<u8>> {
    let sound = "Soci<E2>et<E2>e g<E2>en<E2>erale, M<E8>unchen und Z<E8>urich";
    let mut records: Vec<Vec<u8>> = (0..40)
        .map(|number| marc(' ', &format!("s{number}"), sound))
        .collect();
    let mut unreadable = marc(' ', "broken", "Lost for good");
    unreadable[24..48].fill(b'x');
    unreadable.retain(|&byte| byte != 0x1E);
    let troubled = [
        marc(' ', "unicode", "Die Bücher der Könige"),
        marc('a', "garbled", "Les Ã©diteurs rÃ©unis"),
        marc('a', "quoted", "Why BÃ¼cher and KÃ¶nige happen"),
        marc(' ', "doubt", "Les ann<E9>es folles"),
        marc(' ', "byte", "Caf<E2>e du H<E2>eron<AF>"),
        unreadable,
    ];
    for (index, record) in troubled.into_iter().enumerate() {
        records.insert(25 + 3 * index, record);
    }
    records
}

#[test]
fn one_list_takes_a_troubled_file_to_status_0_and_its_next_export_too() {
    let mut records = troubled_records();
    let folder = Folder::with(&[("old.mrc", &records.concat())]);
    let first = folder.run("convert --repair old.mrc -o new.mrc");
    first.exits(1).says("hint: --worklist");
    let listed = folder.run("convert --repair old.mrc -o new.mrc --worklist list.csv");
    assert!(!listed.exits(1).said.contains("hint: --worklist"));

    let list = lines(&folder.read("list.csv"));
    let numbers: Vec<&str> = list.iter().map(|line| line.get("record")).collect();
    assert_eq!(numbers, ["35", "38", "41", "29", "32"], "losses are first");
    assert!(
        list[0]
            .get("other readings")
            .contains("windows-1252: années")
    );

    fill_in(&folder, |line| match line.get("id") {
        "doubt" => line.set("decision", "windows-1252"),
        "byte" => line.set("correction", "Café du Héron"),
        "quoted" => line.set("decision", "keep"),
        _ => line.set("decision", "accept"),
    });
    let out = settled(&folder, "--repair old.mrc");
    let mut written = iso2709::records(&out);
    assert_eq!(written.len(), 45);
    for (id, title) in [
        ("unicode", "Die Bücher der Könige"),
        ("garbled", "Les éditeurs réunis"),
        ("quoted", "Why BÃ¼cher and KÃ¶nige happen"),
        ("doubt", "Les années folles"),
        ("byte", "Café du Héron"),
    ] {
        assert!(written.contains(&&marc('a', id, title)[..]), "{id}");
    }
    written.sort();

    let mut random = fastrand::Rng::with_seed(25);
    for _ in 0..8 {
        random.shuffle(&mut records);
        fs::write(folder.path("later.mrc"), records.concat()).unwrap();
        let later_out = settled(&folder, "--repair later.mrc");
        let mut later_written = iso2709::records(&later_out);
        later_written.sort();
        assert!(later_written == written);
    }

    records.push(marc(' ', "new", "Neu<AF>"));
    fs::write(folder.path("later.mrc"), records.concat()).unwrap();
    let args = "convert --repair later.mrc --decisions done.csv --worklist next.csv";
    folder.run(args).exits(1);
    let next = lines(&folder.read("next.csv"));
    assert_eq!(
        Vec::from_iter(next.iter().map(|line| line.get("id"))),
        ["new"]
    );
}

/// What stands before the units of a container, a unit with `ID` and `TEXT`, and what stands after them.
const CONTAINERS: [[&str; 3]; 10] = [
    ["", "TEXT\r\n", ""],
    ["", "ID\tTEXT\n", ""],
    [
        "0 HEAD\n1 CHAR UTF-8\n",
        "0 @IID@ INDI\n1 NAME TEXT\n",
        "0 TRLR\n",
    ],
    [
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<list>\n",
        "<name>TEXT</name>\n",
        "</list>\n",
    ],
    [
        "",
        "### 00001nM2.01200024      h\r\n001 ID\r\n030 a|1uc\r\n331 TEXT\r\n\r\n",
        "",
    ],
    ["", "003@ \x1F0ID\x1E021A \x1FaTEXT\x1E\n", ""],
    ["", "003@ $0ID\n021A $aTEXT\n\n", ""],
    [
        "",
        "=LDR  00000nam a2200000 a 4500\r\n=001  ID\r\n=245  00$aTEXT\r\n\r\n",
        "",
    ],
    [
        "<collection xmlns=\"http://www.loc.gov/MARC21/slim\">",
        "<record><leader>00000nam a2200000 a 4500</leader><controlfield tag=\"001\">ID</controlfield>\
         <datafield tag=\"245\" ind1=\"0\" ind2=\"0\"><subfield code=\"a\">TEXT</subfield></datafield></record>",
        "</collection>\n",
    ],
    [
        "",
        "00000000ID LDR   L 00000nam^a2200000^a^4500\n00000000ID 001   L ID\n00000000ID 24500 L $$aTEXT\n",
        "",
    ],
];

#[test]
fn the_loop_closes_in_every_container_and_in_another_order() {
    let old = [
        "Société générale, München und Zürich",
        "Les Ã©diteurs rÃ©unis",
        "Why BÃ¼cher and KÃ¶nige happen",
        "Café du Héron<FF> à Genève",
    ];
    let new = [
        old[0],
        "Les éditeurs réunis",
        old[2],
        "Café du Héron à Genève",
    ];
    for [head, unit, tail] in CONTAINERS {
        let file = |texts: [&str; 4], order: [usize; 4]| {
            let unit = |at: usize| {
                unit.replace("ID", &(at + 1).to_string())
                    .replace("TEXT", texts[at])
            };
            bytes(&format!("{head}{}{tail}", order.map(unit).concat()))
        };
        let folder = Folder::with(&[("old", &file(old, [0, 1, 2, 3]))]);
        folder
            .run("convert --repair old --worklist list.csv")
            .exits(1);
        assert_eq!(lines(&folder.read("list.csv")).len(), 3, "{unit}");
        fill_in(&folder, |line| match line.get("after") {
            after if after.contains('�') => line.set("correction", &after.replace('�', "")),
            after if after.contains("Why") => line.set("decision", "keep"),
            _ => line.set("decision", "accept"),
        });
        for order in [[0, 1, 2, 3], [3, 2, 0, 1]] {
            fs::write(folder.path("old"), file(old, order)).unwrap();
            fs::write(folder.path("right"), file(new, order)).unwrap();
            // The sound file is converted too, since some syntaxes state their lengths.
            let expected = folder.run("convert -f utf-8 right").out;
            let out = settled(&folder, "--repair old");
            assert_eq!(String::from_utf8(out), String::from_utf8(expected));
        }
    }
}

#[test]
fn an_accepted_repair_is_made_again_among_other_neighbours() {
    let sound = |number| marc('a', &format!("s{number}"), "Die Bücher der Könige");
    let sound = Vec::from_iter((0..10).flat_map(sound));
    let garbled = marc('a', "garbled", "Les Ã©diteurs rÃ©unis");
    let slight = marc('a', "slight", "Â©1962");
    let first = [&garbled[..], &slight, &sound].concat();
    let second = [&sound[..], &slight, &garbled].concat();
    let folder = Folder::with(&[("first", &first), ("second", &second)]);
    let has_garbling = |out: &[u8]| String::from_utf8_lossy(out).contains('Â');
    assert!(has_garbling(&folder.run("convert --repair second").out));

    folder.run("convert --repair first --worklist list.csv");
    fill_in(&folder, |line| line.set("decision", "accept"));
    assert!(!has_garbling(&settled(&folder, "--repair second")));
    fill_in(&folder, |line| line.set("decision", "keep"));
    assert!(has_garbling(&settled(&folder, "--repair second")));
}

#[test]
fn a_correction_cannot_make_xml_malformed() {
    let xml = "<?xml version=\"1.0\"?>\n<a>Les Ã©diteurs rÃ©unis</a>";
    let folder = Folder::with(&[("in", xml.as_bytes())]);
    folder.run("convert --repair in --worklist list.csv");
    fill_in(&folder, |line| line.set("correction", "a\u{FFFE}b"));
    let ran = folder.run("convert in --decisions done.csv").exits(1);
    assert!(ran.text().ends_with("<a>a b</a>"), "{ran:?}");
}

#[test]
fn a_blank_after_each_separator_is_no_part_of_a_correction() {
    let key = "sm3k7q2xw4hb6tze5";
    for (header, text) in [("key, correction", "Köln"), ("key,correction", " Köln")] {
        let list = format!("{header}\n{key}, Köln\n");
        let lists = FilledLists::new().read("list", list.as_bytes()).unwrap();
        let correction = lists.decisions().correction(key.parse().unwrap());
        assert_eq!(correction, Some(text));
    }
}

#[test]
fn catalogue_text_is_no_formula_and_comes_back_from_a_copied_cell() {
    let text = "=cmd|'x', \"\u{98}Die\u{9C}\" <U+0098>;\t<FF>";
    let folder = Folder::with(&[("@in", &marc('a', "-1", text))]);
    folder
        .run("convert -f utf-8 @in --worklist list.csv")
        .exits(1);
    let line = &lines(&folder.read("list.csv"))[0];
    assert_eq!((line.get("file"), line.get("id")), ("'@in", "'-1"));
    assert_eq!(
        line.get("after"),
        "'=cmd|'x', \"<U+0098>Die<U+009C>\" <U+003C>U+0098>;<U+0009>�"
    );
    fill_in(&folder, |line| {
        line.set("correction", &line.get("after").replace('�', "!"));
    });
    let expected = marc('a', "-1", &text.replace("<FF>", "!"));
    assert_eq!(settled(&folder, "-f utf-8 @in"), expected);
}

/// A folder with two damaged lines in `in`, and their keys.
fn two_losses() -> (Folder, [String; 2]) {
    let folder = Folder::with(&[("in", b"one\xFF\ntwo\xFF\n")]);
    folder
        .run("convert -f utf-8 in --worklist list.csv")
        .exits(1);
    let list = lines(&folder.read("list.csv"));
    (folder, [0, 1].map(|index| list[index].get("key").into()))
}

/// Converts with a list in which `K1` and `K2` stand for the keys.
fn with_list(list: &str, save: fn(&str) -> Vec<u8>) -> Ran {
    let (folder, [first, second]) = two_losses();
    let list = list.replace("K1", &first).replace("K2", &second);
    fs::write(folder.path("done.csv"), save(&list)).unwrap();
    let ran = folder.run("convert -f utf-8 in --decisions done.csv --report log");
    if ran.status == Some(2) {
        assert!(ran.out.is_empty() && !folder.path("log").exists());
    }
    ran
}

fn as_typed(list: &str) -> Vec<u8> {
    bytes(list)
}

#[test]
fn a_list_is_read_in_any_layout() {
    for list in [
        "key,decision,correction\nK1,accept,\nK2,,\"Zwölf, \"\"a\"\"\"",
        "sep=~\r\nkey~decision~correction\r\nK1~accept\r\nK2~~\"Zwölf, \"\"a\"\"\"\r\n",
        "\u{FEFF}Our list;;;\n\nCorrection ;who;KEY;Decision\n;Ann;K1; Accept\u{A0}\n;;;\nZwölf, \"a\";;K2;\n;2 rows;;\n",
        "K1\taccept\t\rkey\tdecision\tcorrection\rK2\t\t\"Zwölf, \"\"a\"\"\n\"\r\x1A",
        "key|note|decision\nK1|\"two\nlines\"|accept\n\u{FEFF}correction|key\nZwölf, \"a\"|K2\n",
    ] {
        let ran = with_list(list, as_typed);
        ran.exits(0).prints("one�\nZwölf, \"a\"\n");
    }
}

#[test]
fn a_list_is_read_in_any_form_of_unicode_and_gzipped() {
    let forms: [fn(&str) -> Vec<u8>; 4] = [
        |list| {
            format!("\u{FEFF}{list}")
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect()
        },
        |list| {
            format!("\u{FEFF}{list}")
                .encode_utf16()
                .flat_map(u16::to_be_bytes)
                .collect()
        },
        |list| list.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |list| gzip(list.as_bytes()),
    ];
    for form in forms {
        let ran = with_list("key\tcorrection\r\nK1\tŁódź\r\nK2\t𠮷?a\r\n", form);
        assert!(!ran.exits(0).prints("Łódź\n𠮷?a\n").said.contains("UTF-8"));
    }
}

#[test]
fn the_code_page_of_corrections_is_named_in_a_note() {
    with_list("key;correction\nK1;one\nK2;Caf<E9> <96> <80>5\n", as_typed)
        .exits(0)
        .prints("one\nCafé – €5\n")
        .says("note: done.csv: is not UTF-8, so its corrections are read as windows-1252, as in row 3");
    let russian = "key;correction\nK1;Записки о старых книгах\nK2;История библиотек\n";
    with_list(russian, |list| {
        encoding_rs::WINDOWS_1251.encode(list).0.into()
    })
    .exits(0)
    .prints("Записки о старых книгах\nИстория библиотек\n")
    .says("read as windows-1251");
    let only_decisions = with_list("key;title;decision\nK1;<E9>;keep\nK2;;keep\n", as_typed);
    assert!(!only_decisions.exits(0).said.contains("UTF-8"));
}

#[test]
fn a_faulty_list_is_refused_with_its_row_before_anything_is_written() {
    for (rows, words) in [
        ("K1,ok,", "row 2: \"ok\" is no decision"),
        ("\r\n\nK1,,\"a\nb\"\r\nK2,ok,", "row 5: \"ok\""),
        ("K1,keep,\nK2,,\nK1,accept,", "row 4: contradicts row 2,"),
        ("K1,keep,\nK1,,a\nK1,,b", "row 4: contradicts row 3,"),
        (",accept,", "row 2: is filled in, but has no key"),
        ("K1x,accept,", "x\" is not the key of a work list"),
        ("K1,,one, two", "row 2: has more cells than the header"),
        ("K1,,\"one\nK2,,\"two", "row 2: a quote is left open"),
        ("K1,,\"one", "row 2: a quote is left open"),
        ("K1,,#NAME?", "row 2: the spreadsheet took the correction"),
        ("K1,,accept", "row 2: the correction is a decision"),
        ("K1,,a<U+001F>b", "row 2: the correction has <U+001F>"),
        ("K1,,Gda?sk", "row 2: the correction has ? where a letter"),
        (
            "K1,,Caf<E9>\nK2,,Café",
            "row 3: the correction may be UTF-8",
        ),
        ("K1,utf-16le,", "row 2: a part of a file cannot be in"),
    ] {
        let ran = with_list(&format!("key,decision,correction\n{rows}"), as_typed);
        ran.exits(2).says("error: done.csv: ").says(words);
    }
    for (list, words) in [
        ("", "has no header"),
        ("K1,accept", "has no header"),
        ("key,decision,corection\n", "is \"corection\" meant"),
        ("key,decision,decision\n", "\"decision\" twice"),
        (
            "\u{FEFF}key,correction\nK1,Caf<E9>",
            "row 2: the correction is not utf-8",
        ),
        ("PK<03 04 14 00 00 00 08 00>", ".xlsx or .ods"),
        ("<D0 CF 11 E0 A1 B1 1A E1 00 00>", ".xlsx or .ods"),
    ] {
        with_list(list, as_typed).exits(2).says(words);
    }
    let cut_off = |list: &str| {
        gzip(list.as_bytes())
            .split_last_chunk::<6>()
            .unwrap()
            .0
            .into()
    };
    with_list("key,decision\nK1,keep\n", cut_off)
        .exits(2)
        .says("gzip");
}

#[test]
fn several_lists_add_up_and_must_agree() {
    let (folder, [first, second]) = two_losses();
    let save =
        |name, rows: String| fs::write(folder.path(name), format!("key,decision\n{rows}")).unwrap();
    save("a", format!("{first},accept"));
    save("b", format!("{second},accept\n{first},accept"));
    save("c", format!("{second},accept\n{first},keep"));
    let run = |flags| folder.run(&format!("convert -f utf-8 in --decisions a {flags}"));
    run("").exits(1);
    run("--decisions b").exits(0);
    run("--decisions c --output-dir out")
        .exits(2)
        .says("c: row 3: contradicts row 2 of a,");
    run("--decisions missing")
        .exits(2)
        .says("missing: cannot read");
    assert!(!folder.path("out").exists());
}

#[test]
fn decisions_that_match_in_no_input_are_counted_in_a_note() {
    let (folder, _) = two_losses();
    fill_in(&folder, |line| line.set("decision", "accept"));
    fs::write(folder.path("one"), b"one\xFF\n").unwrap();
    fs::write(folder.path("two"), b"two\xFF\n").unwrap();
    fs::write(folder.path("other"), b"other\n").unwrap();
    let run = |rest| {
        folder.run(&format!(
            "convert -f utf-8 --decisions done.csv --report log {rest}"
        ))
    };
    run("one")
        .exits(0)
        .says("note: done.csv: 1 decision matches nothing in the input, in row 3");
    run("-q other").exits(0).says_nothing();
    let note: serde_json::Value = serde_json::from_slice(&folder.read("log")).unwrap();
    assert_eq!(note["kind"], "unmatched-decisions");
    assert_eq!(
        (&note["file"], &note["loss"]),
        (&"done.csv".into(), &false.into())
    );
    assert!(
        note["message"]
            .as_str()
            .unwrap()
            .starts_with("2 decisions match nothing")
    );
    for inputs in [
        "one two",
        "--output-dir out one two",
        "--output-dir out missing one",
    ] {
        assert!(
            !run(inputs).said.contains("nothing in the input"),
            "{inputs}"
        );
    }
}

#[test]
fn no_run_overwrites_decisions() {
    let (folder, _) = two_losses();
    fill_in(&folder, |line| line.set("decision", "accept"));
    let done = folder.read("done.csv");
    for flags in [
        "--decisions done.csv --worklist ./done.csv",
        "--decisions done.csv --report done.csv",
        "--decisions done.csv -o done.csv",
        "--worklist done.csv",
    ] {
        let ran = folder.run(&format!("convert -f utf-8 in {flags}"));
        ran.exits(2).says("would overwrite").says("decisions");
        assert_eq!(folder.read("done.csv"), done);
    }
    // A list may go if it is not filled in, or if its decisions are kept in another.
    folder
        .run("convert -f utf-8 in --worklist list.csv")
        .exits(1);
    fs::write(folder.path("next.csv"), done).unwrap();
    settled(&folder, "-f utf-8 in");
}

#[test]
fn a_work_list_is_replaced_as_safely_as_the_output() {
    let (folder, _) = two_losses();
    let list = folder.read("list.csv");
    for (args, words) in [
        ("missing --worklist list.csv", "cannot read"),
        ("in --worklist in", "--worklist would overwrite the input"),
        ("in --worklist list.csv -o list.csv", "name the same file"),
        (
            "in --worklist list.csv --report list.csv",
            "name the same file",
        ),
        ("in --worklist -", "name the same file"),
        ("--decisions -", "can be read only once"),
    ] {
        folder
            .run(&format!("convert -f utf-8 {args}"))
            .exits(2)
            .says(words);
        assert_eq!(folder.read("list.csv"), list);
        assert_eq!(folder.names(), ["in", "list.csv"]);
    }
    if cfg!(target_os = "linux") {
        let ran = folder.run("convert -f utf-8 in -o out --worklist /dev/full");
        ran.exits(2).says("/dev/full: cannot write");
        assert_eq!(folder.names(), ["in", "list.csv"]);
    }
}

#[test]
fn a_list_is_saved_with_its_decisions_also_those_without_a_row() {
    struct Lister(WorkList<Vec<u8>>);
    impl Observer for Lister {
        fn event(&mut self, _: &Event<'_>) -> io::Result<()> {
            Ok(())
        }
        fn wants_rows(&self) -> bool {
            true
        }
        fn row(&mut self, row: Row) -> io::Result<()> {
            self.0.add("in", row)
        }
    }

    let [first, second] = two_losses().1.map(|key| key.parse::<Key>().unwrap());
    let mut decisions = Decisions::new();
    decisions.correct(first, "-\u{98}Le \u{9C}1").unwrap();
    decisions.correct(second, "").unwrap();
    decisions.decide(second, Decision::Keep).unwrap();
    let mut lister = Lister(WorkList::with_decisions(Vec::new(), decisions.clone()));
    let conversion = Conversion::new(&UTF_8).source(&UTF_8);
    conversion
        .run(&b"two\xFF\nthree\xFF\n"[..], io::sink(), &mut lister)
        .unwrap();
    let saved = lister.0.finish().unwrap();

    let rows = lines(&saved);
    let cells = rows
        .iter()
        .map(|line| (line.get("after"), line.get("decision")));
    assert_eq!(
        Vec::from_iter(cells),
        [("two�", "keep"), ("three�", ""), ("", "")]
    );
    let read = FilledLists::new().read("saved", &saved[..]).unwrap();
    assert!(read.is_within(&decisions));
    assert_eq!(
        read.decisions().correction(first),
        Some("-\u{98}Le \u{9C}1")
    );
    assert_eq!(read.decisions().correction(second), Some(""));
}

#[test]
fn two_million_decisions_are_the_limit() {
    const DIGITS: &[u8; 32] = b"abcdefghijklmnopqrstuvwxyz234567";
    let mut list = b"key,decision\n".to_vec();
    for number in 0..=2_000_000_usize {
        list.extend(b"saaaaaaaaaaa");
        list.extend([20, 15, 10, 5, 0].map(|shift| DIGITS[(number >> shift) % 32]));
        list.extend(b",keep\n");
    }
    let error = FilledLists::new().read("long", &list[..]).unwrap_err();
    assert_eq!(
        error.to_string(),
        "long: row 2000002: is beyond the limit of 2000000 decisions and corrections"
    );
}
