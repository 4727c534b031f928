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
    const WORDS: [&str; 6] = [
        "История",
        "русской",
        "книги",
        "учебное",
        "пособие",
        "Москва",
    ];
    const FIELDS: usize = 16;
    let mut file = String::new();
    for _ in 0..6 {
        file += "00000nam a2200000 a 4500";
        for field in 0..FIELDS {
            file += &format!("{}000000000", 245 + field);
        }
        for _ in 0..FIELDS {
            let words = [(); 4].map(|()| WORDS[rng.usize(..WORDS.len())]);
            file += &format!("\x1E00\x1Fa{}", words.join(" "));
        }
        file += "\x1E\x1D";
    }
    let windows_1251 = Charset::for_label("windows-1251").ok_or("no Windows-1251")?;
    convert(file.as_bytes(), windows_1251)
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
