//! What the command runs on: real files where there are any, or else made-up ones of the same kind.

use std::{io::Write, path::Path};

use bibcodec::{
    Charset, MARC_8, UTF_8,
    records::{Conversion, Event, RecordSyntax},
};
use fastrand::Rng;
use flate2::{Compression, write::GzEncoder};

use crate::{
    inputs::{load, words},
    table::Result,
};

pub struct Inputs {
    /// MAB2 records in ISO 5426.
    pub mab2: Vec<u8>,
    /// MARC 21 records in MARC-8.
    pub marc: Vec<u8>,
    /// MARC 21 records in Windows-1251 that declare MARC-8.
    pub mislabelled: Vec<u8>,
    /// Lines of Arabic, Hebrew and CJK in MARC-8.
    pub lines: Vec<u8>,
}

impl Inputs {
    /// `path` is a MAB2 file, or a folder of real files.
    pub fn new(path: Option<&Path>, mab2: &[u8]) -> Result<Self> {
        let in_folder = |name: &str| path.map(|folder| folder.join(name));
        Ok(Self {
            mab2: mab2.to_vec(),
            marc: load("MARC 21", in_folder("uva-marc8.mrc"), marc)?,
            mislabelled: load("Windows-1251", in_folder("windows-1251.mrc"), mislabelled)?,
            lines: load("MARC-8 lines", in_folder("lines-marc8.txt"), lines)?,
        })
    }
}

/// Converts a record file, which also puts its lengths right.
pub fn convert(file: &[u8], to: &'static Charset) -> Result<Vec<u8>> {
    let mut out = Vec::new();
    Conversion::new(to).run(file, &mut out, &mut |_: &Event<'_>| {})?;
    Ok(out)
}

pub fn as_xml(file: &[u8]) -> Result<Vec<u8>> {
    let mut out = Vec::new();
    let conversion = Conversion::new(&UTF_8).to_format(RecordSyntax::MarcXml);
    conversion.run(file, &mut out, &mut |_: &Event<'_>| {})?;
    Ok(out)
}

pub fn gzipped(file: &[u8]) -> Result<Vec<u8>> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(file)?;
    Ok(encoder.finish()?)
}

fn marc(rng: &mut Rng) -> Result<Vec<u8>> {
    let mut file = String::new();
    for _ in 0..2000 {
        let field_count = rng.usize(15..45);
        // Three records in four are all ASCII.
        let rarity = if rng.u8(..4) == 0 { 15 } else { u32::MAX };
        file += "00000nam a2200000 a 4500";
        for field in 0..field_count {
            file += &format!("{}000000000", 245 + field);
        }
        for _ in 0..field_count {
            file += &format!("\x1E00\x1Fa{}", words(rng, rarity));
        }
        file += "\x1E\x1D";
    }
    convert(file.as_bytes(), &MARC_8)
}

fn mislabelled(rng: &mut Rng) -> Result<Vec<u8>> {
    let mut file = Vec::new();
    for _ in 0..6 {
        file.extend(record_in(rng, RUSSIAN)?);
    }
    Ok(file)
}

/// A charset's label, and words that it can write.
type Vocabulary = (&'static str, &'static str);

const RUSSIAN: Vocabulary = (
    "windows-1251",
    "История русской книги учебное пособие Москва",
);

/// A MARC 21 record of these words in their charset. It declares MARC-8.
fn record_in(rng: &mut Rng, (label, words): Vocabulary) -> Result<Vec<u8>> {
    const FIELDS: usize = 16;
    let words: Vec<&str> = words.split(' ').collect();
    let mut record = String::from("00000nam a2200000 a 4500");
    for field in 0..FIELDS {
        record += &format!("{}000000000", 245 + field);
    }
    for _ in 0..FIELDS {
        let chosen = [(); 4].map(|()| words[rng.usize(..words.len())]);
        record += &format!("\x1E00\x1Fa{}", chosen.join(" "));
    }
    record += "\x1E\x1D";
    convert(record.as_bytes(), charset(label)?)
}

fn charset(label: &str) -> Result<&'static Charset> {
    Ok(Charset::for_label(label).ok_or_else(|| format!("no charset {label}"))?)
}

/// So many copies of a file in MARC-8. At random, 20% of the records are in UTF-8 instead, and 5%
/// in Windows-1252 while they still declare MARC-8.
pub fn mixed(marc_8: &[u8], copies: usize) -> Result<Vec<u8>> {
    let utf_8 = convert(marc_8, &UTF_8)?;
    let windows_1252 = convert(&utf_8, charset("windows-1252")?)?;
    let mut rng = Rng::with_seed(1);
    let mut file = Vec::new();
    for _ in 0..copies {
        let others = records(&utf_8).zip(records(&windows_1252));
        for (in_marc_8, (in_utf_8, in_windows_1252)) in records(marc_8).zip(others) {
            file.extend_from_slice(match rng.u8(..100) {
                ..75 => in_marc_8,
                75..95 => in_utf_8,
                95.. => in_windows_1252,
            });
        }
    }
    Ok(file)
}

fn records(file: &[u8]) -> impl Iterator<Item = &[u8]> {
    file.split_inclusive(|&byte| byte == 0x1D)
}

/// Records that all declare MARC-8, and are in seven charsets in turn.
pub fn seven_charsets() -> Result<Vec<u8>> {
    const VOCABULARIES: [Vocabulary; 7] = [
        ("marc-8", "Société générale des éditeurs études françaises"),
        ("windows-1252", "Führer durch Bücher für Münchner Straßen"),
        (
            "windows-1250",
            "Dějiny české knihy příručka věda společnost",
        ),
        RUSSIAN,
        ("windows-1253", "Ιστορία της ελληνικής γλώσσας βιβλίο Αθήνα"),
        ("cp850", "Educación población española según años América"),
        ("utf-8", "Łódź książki polskiej część źródła Kraków"),
    ];
    let mut rng = Rng::with_seed(1);
    let mut file = Vec::new();
    for _ in 0..1000 {
        for vocabulary in VOCABULARIES {
            let mut record = record_in(&mut rng, vocabulary)?;
            // Leader/09, which the record in UTF-8 has set.
            record[9] = b' ';
            file.extend(record);
        }
    }
    Ok(file)
}

fn lines(rng: &mut Rng) -> Result<Vec<u8>> {
    let scripts = [
        "ابتثجحدرسعقلمنهوي",
        "אבגדהוחילמנערשת",
        "中国文学史研究大日本人民出版社",
    ];
    let mut text = String::new();
    for _ in 0..1500 {
        let letters: Vec<char> = scripts[rng.usize(..3)].chars().collect();
        for _ in 0..rng.usize(1..7) {
            for _ in 0..rng.usize(2..8) {
                text.push(letters[rng.usize(..letters.len())]);
            }
            text.push(' ');
        }
        text += "/ 1987.\n";
    }
    Ok(MARC_8.encode(&text)?.into_owned())
}
