//! Garbled text is mended and put on record, and sound text stays.

use bibcodec::{
    Charset, ISO_5426, MARC_8, ProblemKind, SIERRA, UTF_8, UTF_16LE,
    records::{Conversion, Event, Format},
    repair::{Garbling, repair, repair_only},
};
use unicode_normalization::UnicodeNormalization;

use crate::support::checks;

const TITLES: [&str; 5] = [
    "Die Bücher über Städte und Flüsse",
    "Société générale des études supérieures",
    "Příběhy z české historie",
    "Tôkyô no rekishi, à la française",
    "Historia económica de España y América",
];

fn latin_1(bytes: &[u8]) -> String {
    bytes.iter().copied().map(char::from).collect()
}

fn mended(text: &str) -> String {
    repair(text).0.nfc().collect()
}

/// The output and the report's lines.
fn run(conversion: Conversion, input: &[u8]) -> (Vec<u8>, Vec<serde_json::Value>) {
    let mut out = Vec::new();
    let mut report = Vec::new();
    let mut observer =
        |event: &Event| report.push(serde_json::from_str(&event.to_json("-")).unwrap());
    conversion.run(input, &mut out, &mut observer).unwrap();
    (out, report)
}

fn repairing() -> Conversion {
    Conversion::new(&UTF_8).repair(true)
}

#[test]
fn each_misreading_is_undone() {
    for title in TITLES {
        let once = latin_1(title.as_bytes());
        let garbled = [
            encoding_rs::WINDOWS_1252
                .decode(title.as_bytes())
                .0
                .into_owned(),
            latin_1(once.as_bytes()),
            once.nfd().collect(),
            latin_1(&MARC_8.encode(title).unwrap()),
            latin_1(&ISO_5426.encode(title).unwrap()),
            once,
        ];
        for text in garbled {
            assert_eq!(mended(&text), title, "{text:?}");
        }
    }
    assert_eq!(mended("Soci©♭t©♭"), "Société");
    assert_eq!(mended("Mèunchen"), "München");
    assert_eq!(
        mended("Müller, rÃ¶misches Recht"),
        "Müller, römisches Recht"
    );
}

#[test]
fn a_capital_within_a_word_becomes_no_sign_and_no_grave_on_a_consonant() {
    for text in [
        "'AfÁq Al-ThÁqafah Wa Al-TurÁt",
        "KitÁb al-ansÁb",
        "DunyÁ wa-ÁdÁb",
    ] {
        assert_eq!(mended(text), text);
    }
}

#[test]
fn syntax_that_was_left_as_text_is_read() {
    for (text, meant) in [
        ("&amp;eacute;t&#233; &#55357;&#56832;", "été 😀"),
        ("{Lstrok}{acute}od{acute}z", "Łódź"),
        ("(NmOSKWA(B : Nauka", "Москва : Nauka"),
        ("It&#146;s", "It’s"),
        (
            "\x1B(NwOJNA I MIR and the history of the war",
            "Война и мир and the history of the war",
        ),
        ("$1!T&amp;!Yj(B", "自負"),
        (
            "\x1B(NmOSKWA = Moscow and the provinces",
            "Москва = Moscow and the provinces",
        ),
    ] {
        assert_eq!(mended(text), meant);
    }
}

#[test]
fn sound_text_stays() {
    let others = [
        "«CAFÉ» Weiß® ©® 1ª 20 m² ¡Hola!",
        "(New York) (Bantam) (2 vols) (Boston) $1.50(B)",
        "\u{98}É\u{9C} R&D; \\mathrm{deg} {acute}",
        "https://example.org/Ã©?a&amp;b www.example.org/&copy;",
        "Pipe Ø½ in., Ø±0.1, 1200 Å³, 2×½ and 3×¼",
        "$x^{deg}$ \\vec{u1234}, the character <U+0301>",
        "Kyi\u{34F}\u{308}v, Ukraïna, URL-Ä(1)",
    ];
    for text in TITLES.into_iter().chain(others) {
        assert_eq!(repair(text), (text.into(), Vec::new()));
    }
}

#[test]
fn what_is_lost_or_no_text_is_left_and_noted() {
    for text in [
        "voilÃ  tout",
        "cafÃ\u{FFFD}",
        "a&#x1F;b",
        "a{u0085}b",
        "a&#27;[2J",
        "xÂ\u{9B}2J",
        "ï¿½",
    ] {
        let (result, notes) = repair(text);
        assert_eq!(result, text);
        assert_eq!(notes[0].kind(), ProblemKind::Irreparable, "{text:?}");
    }
}

#[test]
fn a_second_repair_changes_nothing_and_none_adds_a_control() {
    let parts = [
        "Ã", "©", "Â", "\u{83}", "\u{9C}", "\u{98}", "â€", "&", "amp;", "#x", "1B;", "{u", "00E9}",
        "{uml}", "u", "è", " ", "♭", "$1", "!04", "(B", "(N", "\x1B", "\u{301}", "http://", "\0",
        "\n", "<U+", "0041>", "Stadt",
    ];
    let controls = |text: &str| text.chars().filter(|ch| ch.is_control()).count();
    let mut rng = fastrand::Rng::with_seed(7);
    let mut changed = 0;
    for _ in 0..4000 {
        let text: String = (0..rng.usize(..10))
            .map(|_| rng.choice(parts).unwrap())
            .collect();
        let once = repair(&text).0;
        assert_eq!(repair(&once).0, once, "{text:?}");
        assert!(controls(&once) <= controls(&text), "{text:?}");
        changed += usize::from(once != text);
    }
    assert!(changed > 300, "only {changed} of 4000 were mended");
}

#[test]
fn a_repair_is_on_record_with_its_place() {
    let (out, report) = run(repairing(), "one\ntwo rÃ¶misch three\n".as_bytes());
    assert_eq!(out, "one\ntwo römisch three\n".as_bytes());
    let fields = ["kind", "line", "offset", "garbling", "before", "after"]
        .map(|name| report[0][name].clone());
    let expected = serde_json::json!([
        "mended",
        2,
        8,
        Garbling::Utf8AsLatin1.name(),
        "rÃ¶misch",
        "römisch"
    ]);
    assert_eq!((serde_json::json!(fields), report.len()), (expected, 1));
}

#[test]
fn without_the_option_it_is_noted_once() {
    let text = "Caf&eacute;\nth&eacute;\n".as_bytes();
    let (out, report) = run(Conversion::new(&UTF_8), text);
    assert_eq!((&*out, report.len()), (text, 1));
    assert!(report[0]["message"].as_str().unwrap().contains("--repair"));
}

#[test]
fn long_texts_are_mended_in_any_charset() {
    for separator in ["\n", "\r\n", " "] {
        let line = |title: &str| format!("{title}{separator}").repeat(4000);
        let garbled = line(&latin_1(TITLES[0].as_bytes()));
        for source in [&UTF_8, &UTF_16LE, &MARC_8] {
            let conversion = repairing().source(source).format(Format::Text);
            let (out, _) = run(conversion, &source.encode(&garbled).unwrap());
            assert!(out == line(TITLES[0]).as_bytes(), "{source} {separator:?}");
        }
    }
}

#[test]
fn a_repair_adds_no_syntax_of_the_container() {
    let xml = "<a b='rÃ¶misch {u0027}'>{u003C}b{u0026} <![CDATA[]]{u003E}]]><!-- rÃ¶misch --></a>";
    let out = String::from_utf8(run(repairing().format(Format::Xml), xml.as_bytes()).0).unwrap();
    let expected =
        "<a b='römisch &apos;'>&lt;b&amp; <![CDATA[]]]]><![CDATA[>]]><!-- rÃ¶misch --></a>";
    assert_eq!(out, expected);

    let gedcom = "0 HEAD\n1 CHAR UTF-8\n0 @I1@ INDI\n1 NAME MÃ¼ller\n1 NOTE &#64;I2&#64;\n0 TRLR\n";
    let (out, _) = run(repairing(), gedcom.as_bytes());
    assert_eq!(out, gedcom.replace("Ã¼", "ü").as_bytes());
}

#[test]
fn a_record_speaks_for_its_short_subfields_and_keeps_its_codes() {
    let record = "=LDR  00000nam a2200000 a 4500\n=001  a&amp;b\n=035  \\\\$aa&amp;b\n=100  1\\$aJaâen\n=245  00$aSociâetâe gâenâerale\n";
    let out = String::from_utf8(run(repairing(), record.as_bytes()).0).unwrap();
    assert!(
        out.contains("$aJaén") && out.contains("$aSociété générale"),
        "{out}"
    );
    assert_eq!(out.matches("a&amp;b").count(), 2);
    let survey = Conversion::new(&UTF_8).survey(record.as_bytes()).unwrap();
    assert_eq!(survey.records_garbled(), 1);
}

#[test]
fn brace_codes_are_characters_in_sierra_and_text_in_marc_8() {
    assert_eq!(SIERRA.encode("የ é").unwrap(), &b"{u12E8} \xE2e"[..]);
    assert_eq!(MARC_8.decode(b"{u12E8}").unwrap(), "{u12E8}");
    // In Basic Cyrillic, these letters have the bytes of `{u`, of digits and of `}`.
    for text in ["{u12E8}", "ШУАБЦДЩ", "ШУ1234Щ", "{{u0041}}", "😀"] {
        for charset in [&MARC_8, &SIERRA] {
            assert_eq!(SIERRA.decode(&charset.encode(text).unwrap()).unwrap(), text);
        }
        assert_eq!(MARC_8.decode(&MARC_8.encode(text).unwrap()).unwrap(), text);
    }
}

#[test]
fn a_file_with_nothing_to_mend_comes_out_as_without_the_option() {
    let parts: [&[u8]; 18] = [
        b"\xE2e",
        b"\xC3\xA9",
        b"\xC3\x83\xC2\xA9",
        b"\x1B(N",
        b"\x1B(B",
        b"\x1B$1!04",
        b"&amp;",
        b"{u0301}",
        b"\x88",
        b"\x89",
        b"\n",
        b"\r\n",
        b" ",
        b"mIR",
        b"\xAF",
        b"\x0E",
        b"<<",
        b"\0",
    ];
    let charsets: Vec<&Charset> = Charset::all().take(26).collect();
    let mut rng = fastrand::Rng::with_seed(8);
    let mut compared = 0;
    for _ in 0..3000 {
        let text: Vec<u8> = (0..rng.usize(..14))
            .flat_map(|_| rng.choice(parts).unwrap())
            .copied()
            .collect();
        let source = rng.choice([*rng.clone().choice(&charsets).unwrap(), &MARC_8, &UTF_8]);
        let conversion = Conversion::new(rng.choice(&charsets).unwrap())
            .source(source)
            .options(checks::options(rng.u64(..)));
        compared += checks::with_repair(conversion.format(Format::Text), &text).count();
        for (before, after) in [
            ("<a>", "</a>"),
            ("0 HEAD\n0 NOTE ", ""),
            (
                "00000nam  2200000 a 4500245000000000\x1E00\x1Fa",
                "\x1E\x1D",
            ),
        ] {
            let file = [before.as_bytes(), &text, after.as_bytes()].concat();
            compared += checks::with_repair(conversion, &file).count();
        }
    }
    assert!(compared > 3400, "only {compared} of 12000 were compared");
}

/// The lines of a plain text after a repair, and the kinds of its notes.
fn mended_file(text: &str) -> (String, Vec<String>) {
    let (out, report) = run(repairing(), text.as_bytes());
    let kinds = report
        .iter()
        .map(|line| line["kind"].as_str().unwrap().into());
    (String::from_utf8(out).unwrap(), kinds.collect())
}

fn misread(text: &str, saved_in: &str, read_as: &str) -> String {
    let encoding = |label: &str| encoding_rs::Encoding::for_label(label.as_bytes()).unwrap();
    let bytes = encoding(saved_in).encode(text).0;
    encoding(read_as)
        .decode_without_bom_handling(&bytes)
        .0
        .into_owned()
}

#[test]
fn utf_8_is_reread_from_any_code_page() {
    let text = format!("{}\nИстория русской книги\n", TITLES.join("\n"));
    let pages =
        "windows-1250 windows-1251 windows-1256 iso-8859-2 iso-8859-15 koi8-r ibm866 macintosh";
    for page in pages.split(' ') {
        assert_eq!(mended(&misread(&text, "utf-8", page)), text, "{page}");
    }
}

#[test]
fn a_code_page_is_undone_once_words_have_established_it() {
    for (page, text) in [
        ("windows-1250", "Książki i czasopisma w życiu społecznym"),
        ("windows-1253", "Ιστορία της ελληνικής γλώσσας"),
        ("windows-1254", "Türkiye'de çalışma hayatı ve işçiler"),
        ("koi8-r", "История русской книги"),
    ] {
        let garbled = misread(text, page, "windows-1252");
        let (result, notes) = repair(&garbled);
        assert_eq!(result, text);
        assert_eq!(notes[0].repair().unwrap().code_page().unwrap().name(), page);
    }
    assert_eq!(mended("Dìjiny"), "Dìjiny");
}

#[test]
fn a_word_that_came_too_early_is_noted_and_mended_if_its_garbling_is_named() {
    let meant = "Москва\nИстория русской книги\n";
    let garbled = misread(meant, "windows-1251", "windows-1252");
    let (_, notes) = repair(&garbled);
    let advice = "--repair=windows-1251-as-latin-1";
    assert!(
        notes.iter().any(|note| note.to_string().contains(advice)),
        "{notes:?}"
    );
    let named = "windows-1251-as-latin-1".parse().unwrap();
    assert_eq!(repair_only(&garbled, named).0, meant);
}

#[test]
fn only_the_named_garblings_are_undone_and_on_less_evidence() {
    let text = format!(
        "{}\nMèuller, Thomas\nrÃ¶misch &amp; Co\n",
        TITLES.repeat(2).join("\n")
    );
    assert_eq!(mended(&text), text.replace("Ã¶", "ö").replace("&amp;", "&"));
    let (out, _) = run(
        repairing().repair_only(Garbling::Marc8AsLatin1),
        text.as_bytes(),
    );
    assert_eq!(String::from_utf8(out).unwrap(), text.replace("èu", "ü"));
}

#[test]
fn languages_that_were_not_counted_establish_nothing() {
    let breton =
        "Klikañ war ar gorzennig ha skrivañ an anvioù\nLevrioù evit deskiñ lenn ha kanañ\n";
    let gaelic = "Làithean-fèille na Gàidhlig\nBàrdachd is òrain à Leòdhas\n";
    let kurdish = "Pelê aniha yê kevn tê bikaranîn\nDîroka wêjeya kurdî û çîrokên wê\n";
    let romanized = "Kitâb al-aghânî\nTârîkh al-islâm wa-wafayât al-mashâhîr\n";
    for text in [breton, gaelic, kurdish, romanized] {
        assert_eq!(repair(text), (text.into(), Vec::new()));
    }
}

#[test]
fn what_has_lost_a_byte_is_noted_and_the_rest_is_mended() {
    // Python: meant.encode().decode("cp1252", "ignore")
    for (garbled, expected) in [
        ("meÌdecine\n", "meÌdecine\n"),
        ("TÅkyÅ\n", "TÅkyÅ\n"),
        ("poÄÃ\u{AD}taÄ a svÄ›t\n", "poÄítaÄ a svět\n"),
        ("ÐœÐ¾ÑÐºÐ²Ð°\n", "МоÑква\n"),
    ] {
        let (text, kinds) = mended_file(garbled);
        assert_eq!(text, expected);
        assert!(kinds.contains(&"irreparable".into()), "{garbled}");
    }
}

#[test]
fn a_garbled_column_says_nothing_of_another() {
    let row = |first: &str, second: &str, gap: &str| format!("{first}{gap}{second}\n");
    for gap in ["\t", "\",\"", "';'"] {
        let garbled = row("Bèucher fèur Mèunchen", "Bibliothek", gap).repeat(3);
        let text = garbled + &row("Sociâetâe gâenâerale", "Jaâen", gap);
        let expected = row("Bücher für München", "Bibliothek", gap).repeat(3);
        assert_eq!(
            mended_file(&text).0,
            expected + &row("Société générale", "Jaâen", gap)
        );
    }
}

#[test]
fn a_text_that_is_still_changing_after_the_last_round_is_noted() {
    let text = format!("&{}eacute;", "amp;".repeat(30));
    let (result, notes) = repair(&text);
    assert_eq!(
        (&*result, notes[0].kind()),
        (&*text, ProblemKind::Irreparable)
    );
}

#[test]
fn a_mnemonic_becomes_the_character_that_it_names() {
    // The Library of Congress describes them so; its codes for them are `--`, `(Tm)` and `Zh`.
    assert_eq!(mended("1{ndash}2 X{trade} {ZHcy}{ucy}{kcy}"), "1–2 X™ Жук");
}

#[test]
fn a_survey_counts_the_garbled_lines_of_text_and_gedcom() {
    let lines = "1 NOTE rÃ¶misch, GrÃ¶ÃŸe\n1 NOTE Größe\n1 NOTE Caf&eacute;\n";
    for text in [
        lines.into(),
        format!("0 HEAD\n1 CHAR UTF-8\n{lines}0 TRLR\n"),
    ] {
        let survey = Conversion::new(&UTF_8).survey(text.as_bytes()).unwrap();
        assert_eq!((survey.lines_garbled(), survey.notes()), (2, 0));
    }
}

#[test]
fn misread_utf8_is_mended_in_scripts_that_were_not_counted() {
    let titles = [
        "Հայոց պատմություն",
        "भारत का इतिहास",
        "বাংলা সাহিত্যের ইতিহাস",
        "தமிழ் இலக்கிய வரலாறு",
        "საქართველოს ისტორია",
        "የኢትዮጵያ ታሪክ",
        "བོད་ཀྱི་ལོ་རྒྱུས",
        "မြန်မာ သမိုင်း",
    ];
    for title in titles {
        assert_eq!(repair(title), (title.into(), Vec::new()));
        for page in ["windows-1252", "windows-1251", "macintosh", "koi8-r"] {
            assert_eq!(mended(&misread(title, "utf-8", page)), title, "{page}");
        }
    }
}

#[test]
fn a_hebrew_abbreviation_is_no_measure() {
    for text in ["ז״ל", "ג׳ו"] {
        assert_eq!(mended(&misread(text, "utf-8", "windows-1252")), text);
    }
}

#[test]
fn what_is_sound_once_utf8_is_undone_is_not_mended_further() {
    let plain = "Levr ar vugale e Kêr\nAr Gêr gozh\nKêriadenn Breizh\n".repeat(3);
    let breton = plain + "Kreskiñ\nDiuzañ\nLeuniañ\nDigeriñ\nSerriñ\n";
    let tajik = "Таърихи адабиёти тоҷик\nОё шумо медонед\n";
    let tatar = "Qırım tarihı ve medeniyeti\nUnsurnıñ adı\n";
    for (text, page) in [(&*breton, "windows-1252"), (tajik, "windows-1251")] {
        assert_eq!(mended(&misread(text, "utf-8", page)), text);
    }
    let dos = Charset::for_label("cp850").unwrap();
    assert_eq!(mended(&dos.decode_lossy(tatar.as_bytes()).0), tatar);
}

#[test]
fn similar_pages_are_told_apart_by_their_controls_and_by_earlier_lines() {
    // `ĂŽ` is `î` in ISO 8859-2, and `Î` in Windows-1250.
    let text = "Științe și tehnică\nȘcoala și viața\nAu mai fost încercări\nCompletarea în curs\n";
    for page in ["iso-8859-2", "windows-1250"] {
        assert_eq!(mended(&misread(text, "utf-8", page)), text, "{page}");
    }
}

#[test]
fn capitals_and_quotes_for_ayn_are_no_witnesses() {
    for text in [
        "ÇIBÇISHT\n",
        "AÝKON\nDAHILI FRAÝM\nMAÝYP\n",
        "v‘vr\nv‘zrt\nl‘rer\n",
    ] {
        assert_eq!(repair(text), (text.into(), Vec::new()));
    }
    let turkish = "TÜRKİYE CUMHURİYETİ TARİHİ\nİSTANBUL ÜNİVERSİTESİ YAYINLARI\n";
    let garbled = misread(turkish, "windows-1254", "windows-1252");
    assert_eq!(mended(&garbled), turkish);
}

#[test]
fn a_no_break_space_that_became_a_blank_is_noted() {
    for text in ["100Â km\n", "Le titreÂ : roman\n", "M.Â Dupont\n"] {
        assert_eq!(mended_file(text), (text.into(), vec!["irreparable".into()]));
    }
    assert_eq!(repair("KÂTİP VE İMLÂ KILAVUZU").1, []);
}

#[test]
fn the_colours_of_a_terminal_are_no_garbling() {
    let text = "\x1B[1mfür\x1B[0m";
    assert_eq!(repair(text), (text.into(), Vec::new()));
}

#[test]
fn non_sort_markers_read_as_windows_1252_become_no_fraction_and_no_thai() {
    // Python: "\x98Le \x9cMonde économique".encode().decode("cp1252")
    let (text, notes) = repair("Â˜Le ÂœMonde Ã©conomique");
    assert_eq!(text, "Â˜Le ÂœMonde économique");
    let mut kinds = notes.iter().map(|note| note.kind());
    assert!(kinds.any(|kind| kind == ProblemKind::Irreparable));

    let title = "Â˜The Âœelements of theology";
    let thai = "windows-874-as-latin-1".parse().unwrap();
    assert_eq!(repair_only(title, thai).0, title);
}

#[test]
fn a_second_garbling_is_forgotten_after_lines_that_have_only_the_first() {
    // MARC-8 and then UTF-8 were read as Latin-1 in the first line, and only UTF-8 in the others.
    let mut text = String::from("BÃ¨ucher fÃ¨ur MÃ¨unchen\n");
    text.push_str(&"Das rÃ¶mische Recht\n".repeat(8));
    text.push_str("PoÃ©sie yiddish.\nAhdieh, RenÃ©e.");
    let mended = repair(&text).0;
    assert!(mended.starts_with("Bücher für München\n"), "{mended}");
    assert!(
        mended.ends_with("Poésie yiddish.\nAhdieh, Renée."),
        "{mended}"
    );
}

#[test]
fn a_symbol_or_control_halfway_does_not_stop_two_garblings_in_a_row() {
    let russian = "Ошибочный диалог о человеке\nПолучить ключи ночью\n";
    let once = misread(russian, "windows-1251", "windows-1252");
    assert_eq!(mended(&latin_1(once.as_bytes())), russian);

    let once = latin_1(b"d\x92ordre \x93public\x94");
    assert_eq!(mended(&latin_1(once.as_bytes())), "d’ordre “public”");
}
