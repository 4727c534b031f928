//! MARCXML and other XML follow the same rules, and what is written is well-formed.
//!
//! `roxmltree` is the judge, after `encoding_rs` has decoded the file as it declares itself.

use bibcodec::{
    Charset, NonSort, Normalize, OnUnmappable, Options, UTF_8,
    records::{Conversion, Format, RecordSyntax},
};
use encoding_rs::Encoding;
use fastrand::Rng;
use roxmltree::{Document, NodeType, ParsingOptions};

use crate::support::{checks, iso2709};

/// Charsets that a file may be in, each with words that it has.
const SOURCES: [(&str, [&str; 2]); 6] = [
    ("UTF-8", ["Dvořák", "Ελλάδα 東京"]),
    ("UTF-8", ["Müller", "“Œuvres”"]),
    ("UTF-8", ["Cafe\u{301}", "Preis 5 €"]),
    ("ISO-8859-1", ["Größe", "société"]),
    ("windows-1251", ["Война", "история"]),
    // The second byte of `ゾ` is `]`.
    ("Shift_JIS", ["日本のナゾ", "東京の歴史"]),
];

const NOT_IN_NAMES: [char; 5] = [' ', '“', '”', '€', '\u{301}'];

const TARGETS: [&str; 7] = [
    "utf-8",
    "utf-16le",
    "ascii",
    "iso-8859-1",
    "iso-8859-2",
    "windows-1258",
    "shift_jis",
];

/// What breaks one rule of XML or another, if it is put in the right place.
const SPLINTERS: [&str; 30] = [
    "<",
    ">",
    "&",
    "\"",
    "'",
    "=",
    "/",
    " ",
    "-",
    "--",
    "]]>",
    "<!--",
    "-->",
    "<![CDATA[",
    "<?",
    "?>",
    "<?xml version='1.0'?>",
    "<a/>",
    "</a>",
    " a='1'",
    "&e;",
    "&x;",
    "&#1;",
    "\x01",
    "\x0C",
    "\u{FFFE}",
    "×",
    "1",
    "<!DOCTYPE a>",
    "\u{FEFF}",
];

/// Makes well-formed MARCXML with all kinds of markup.
struct Author<'a> {
    rng: &'a mut Rng,
    words: [&'static str; 2],
    has_doctype: bool,
    /// Two non-sort markers around an article, if the file is to have any.
    article: &'static str,
}

impl Author<'_> {
    fn pick(&mut self, choices: &[&str]) -> String {
        choices[self.rng.usize(..choices.len())].into()
    }

    fn word(&mut self) -> String {
        let words = self.words;
        self.pick(&words)
    }

    fn name(&mut self) -> String {
        let word = self.word().replace(NOT_IN_NAMES, "");
        self.pick(&["about", &word])
    }

    fn text(&mut self) -> String {
        let mut text = self.word();
        for _ in 0..self.rng.usize(..4) {
            let word = self.word();
            let entity = if self.has_doctype { "&e;" } else { "e" };
            let signs = ["&amp;e;", "&lt;", "]]&gt;", "&#x141;", "&#38;", entity];
            text += " ";
            text += &self.pick(&signs);
            text += &self.pick(&["", &format!(" {word}")]);
        }
        text
    }

    fn aside(&mut self) -> String {
        let word = self.word();
        let article = self.article;
        let comment = format!("<!-- {word} <![CDATA[ </record> {article}-->");
        let instruction = format!("<?pi it's {article}{word}?>");
        self.pick(&["", "", "\n  ", "\r\n", &comment, &instruction])
    }

    fn subfield(&mut self) -> String {
        let text = self.article.to_owned() + &self.text();
        let cdata = format!("<![CDATA[<{}]>&#xE9;]]>", self.word());
        let content = self.pick(&[&text, &text, &cdata, &format!("{text} {cdata}")]);
        let with_note = format!("code='a' note='{}'", self.text());
        let attributes = self.pick(&["code=\"a\"", "code = 'b'", &with_note]);
        format!(
            "{}<subfield {attributes}>{content}</subfield>",
            self.aside()
        )
    }

    fn record(&mut self) -> String {
        let subfields = self.subfield() + &self.subfield();
        format!(
            "{}<record><leader>00000nam a2200000 a 4500</leader>\
             <controlfield tag=\"001\">r1</controlfield>{}\
             <datafield tag=\"245\" ind1=\"0\" ind2=\"0\">{subfields}</datafield></record>",
            self.aside(),
            self.aside(),
        )
    }

    fn file(&mut self, encoding: &str) -> String {
        let mut file = format!("<?xml version=\"1.0\" encoding=\"{encoding}\"?>");
        if self.has_doctype {
            let word = self.word();
            file += &format!("<!DOCTYPE all [<?pi it's?><!ENTITY e \"{word}\">]>");
        }
        let name = self.name();
        let [first, second] = [self.word(), self.word()].map(|word| word.replace(NOT_IN_NAMES, ""));
        let header = format!("<{name} {first}a='' {second}b=''>{}</{name}>", self.text());
        let records = self.record() + &self.record();
        let [before, after] = [self.aside(), self.aside()];
        file + &format!("{before}<all>{header}<collection>{records}</collection></all>{after}")
    }
}

/// A well-formed file, in the charset that it declares.
fn sound_file(rng: &mut Rng) -> Vec<u8> {
    let (label, words) = SOURCES[rng.usize(..SOURCES.len())];
    let has_doctype = rng.bool();
    let has_markers = label == "UTF-8" && rng.usize(..3) == 0;
    let text = Author {
        rng,
        words,
        has_doctype,
        article: if has_markers { "\u{98}Der \u{9C}" } else { "" },
    }
    .file(label);
    let encoding = Encoding::for_label(label.as_bytes()).unwrap();
    let (bytes, _, has_unmappable) = encoding.encode(&text);
    assert!(!has_unmappable);
    bytes.into()
}

/// The file as text, read by its byte-order mark or its declaration.
fn decoded(file: &[u8]) -> Result<String, String> {
    let head = String::from_utf8_lossy(file);
    let declaration = head
        .split("?>")
        .next()
        .filter(|_| head.starts_with("<?xml"));
    let label = declaration.and_then(|declaration| declaration.split_once("encoding"));
    let label = label.and_then(|(_, rest)| rest.split(['"', '\'']).nth(1));
    let encoding = Encoding::for_label(label.unwrap_or("UTF-8").as_bytes());
    let (text, _, is_malformed) = encoding.ok_or("unknown encoding")?.decode(file);
    if is_malformed || label == Some("US-ASCII") && !text.is_ascii() {
        return Err("not in the declared charset".into());
    }
    Ok(text.into())
}

/// All names and texts that a reader gets from the file, in NFC, or why it gets none.
fn content(file: &[u8]) -> Result<Vec<String>, String> {
    let text = decoded(file)?;
    let options = ParsingOptions {
        allow_dtd: true,
        ..ParsingOptions::default()
    };
    let document = Document::parse_with_options(&text, options);
    let document = document.map_err(|error| format!("{error} in {text:?}"))?;
    let mut parts = Vec::new();
    for node in document.descendants() {
        match node.node_type() {
            NodeType::Element => parts.push(node.tag_name().name()),
            NodeType::PI => parts.extend(node.pi().and_then(|pi| pi.value)),
            _ => parts.extend(node.text()),
        }
        parts.extend(node.attributes().flat_map(|one| [one.name(), one.value()]));
    }
    let nfc = Options::new().normalize(Normalize::Nfc);
    let composed = |part: &str| UTF_8.decode_with(part.as_bytes(), nfc).unwrap().0.into();
    Ok(parts.into_iter().map(composed).collect())
}

fn any_target(rng: &mut Rng) -> &'static Charset {
    Charset::for_label(TARGETS[rng.usize(..TARGETS.len())]).unwrap()
}

/// What a reader gets from the output, and the character of each loss.
fn converted(
    conversion: Conversion,
    format: Format,
    file: &[u8],
) -> (Vec<String>, Vec<Option<char>>) {
    let run = checks::run(conversion, file);
    let case = file.escape_ascii();
    assert_eq!(run.result.unwrap().format(), format, "{case}");
    let losses = run
        .accounts
        .problems
        .iter()
        .filter(|problem| problem.is_loss());
    let content = content(&run.accounts.out).unwrap_or_else(|error| panic!("{error}, from {case}"));
    (content, losses.map(|loss| loss.character()).collect())
}

#[test]
fn sound_marcxml_gives_the_same_text_and_losses_as_any_xml() {
    let mut rng = Rng::with_seed(1);
    let mut lossless_count = 0;
    for _ in 0..600 {
        let file = sound_file(&mut rng);
        let target = any_target(&mut rng);
        let options = match rng.usize(..6) {
            0 => Options::new().on_unmappable(OnUnmappable::Substitute),
            1 => Options::new().on_unmappable(OnUnmappable::Skip),
            _ => Options::new(),
        };
        let forms = [Normalize::Nfc, Normalize::Nfd, Normalize::None];
        let form = forms.get(rng.usize(..5));
        let options = form.map_or(options, |&form| options.normalize(form));
        let non_sort = [NonSort::Keep, NonSort::Strip, NonSort::Drop][rng.usize(..3)];
        let conversion = Conversion::new(target).options(options.non_sort(non_sort));
        let as_records = converted(conversion, Format::MarcXml, &file);
        let as_xml = converted(conversion.format(Format::Xml), Format::Xml, &file);
        let case = format!(
            "{target}, {options:?}, {non_sort:?}: {}",
            file.escape_ascii()
        );
        assert_eq!(as_records, as_xml, "{case}");

        if non_sort != NonSort::Keep && decoded(&file).unwrap().contains('\u{98}') {
            continue;
        }
        let (written, losses) = as_records;
        assert_eq!(
            written == content(&file).unwrap(),
            losses.is_empty(),
            "{case}"
        );
        lossless_count += usize::from(losses.is_empty());
    }
    assert!((120..480).contains(&lossless_count), "{lossless_count}");
}

#[test]
fn damaged_marcxml_comes_out_well_formed_or_with_a_loss() {
    let mut rng = Rng::with_seed(2);
    let mut mended_count = 0;
    for _ in 0..3000 {
        let mut file = sound_file(&mut rng);
        for _ in 0..rng.usize(1..3) {
            let start = rng.usize(..=file.len());
            let end = file.len().min(start + [0, 0, 1, 2][rng.usize(..4)]);
            let splinter = [SPLINTERS[rng.usize(..SPLINTERS.len())], ""][rng.usize(..2)];
            file.splice(start..end, splinter.bytes());
        }
        let target = [&UTF_8, any_target(&mut rng)][rng.usize(..2)];
        let run = checks::run(Conversion::new(target).format(Format::MarcXml), &file);
        if run.result.is_ok_and(|summary| summary.losses() == 0) {
            let case = file.escape_ascii();
            content(&run.accounts.out).unwrap_or_else(|error| panic!("{error}, from {case}"));
            mended_count += usize::from(content(&file).is_err());
        }
    }
    assert!(mended_count > 50, "{mended_count}");
}

#[test]
fn marcxml_that_is_laid_out_anew_is_well_formed_whatever_the_record_holds() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..500 {
        let mut part = || {
            let splinter = SPLINTERS[rng.usize(..SPLINTERS.len())].into();
            let byte = vec![rng.u8(0x20..)];
            [splinter, byte, "Łódź".into(), b"a".into()][rng.usize(..4)].clone()
        };
        let field = [part(), part(), b"\x1F".into(), part(), part(), part()].concat();
        let fields = [("001", part()), ("<\"&", field.clone()), ("245", field)];
        let record = iso2709::build("00000nam a2200000 a 4500", &fields);
        let conversion = Conversion::new(any_target(&mut rng)).source(&UTF_8);
        let conversion = conversion.format(Format::Marc21);
        let run = checks::run(conversion.to_format(RecordSyntax::MarcXml), &record);
        let case = record.escape_ascii();
        assert_eq!(run.result.unwrap().records_written(), 1, "{case}");
        content(&run.accounts.out).unwrap_or_else(|error| panic!("{error}, from {case}"));
    }
}

#[test]
fn a_non_sort_marker_stays_in_a_comment_and_an_instruction() {
    let markup = "<!---\u{98}-\u{9C}-\u{9C}--><?p ?\u{9C}>?>";
    for (non_sort, text) in [(NonSort::Strip, "Der Tag"), (NonSort::Drop, "Tag")] {
        let conversion = Conversion::new(&UTF_8).format(Format::Xml);
        let conversion = conversion.options(Options::new().non_sort(non_sort));
        let file = format!("{markup}<a>\u{98}Der \u{9C}Tag</a>");
        let written = checks::run(conversion, file.as_bytes()).accounts.out;
        assert_eq!(written, format!("{markup}<a>{text}</a>").as_bytes());
        content(&written).unwrap();
    }
}
