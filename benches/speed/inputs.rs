//! What the races run on: real files where there are any, or else made-up ones of the same kind.

use std::{fs, path::Path};

use bibcodec::{
    Charset, MAB2, MARC_8,
    records::{Conversion, Event},
};
use fastrand::Rng;

use crate::Result;

pub struct Inputs {
    /// MAB2 records in ISO 5426.
    pub mab2: Vec<u8>,
    /// MARC 21 records in MARC-8.
    pub marc: Vec<u8>,
    /// Lines of Arabic, Hebrew and CJK in MARC-8.
    pub lines: Vec<u8>,
}

impl Inputs {
    pub fn new(path: Option<&Path>) -> Result<Self> {
        if let Some(path) = path {
            fs::metadata(path).map_err(|error| format!("{}: {error}", path.display()))?;
        }
        let load = |what: &str,
                    name: &str,
                    generate: fn(&mut Rng) -> Result<Vec<u8>>|
         -> Result<Vec<u8>> {
            let named = path
                .filter(|path| path.is_file() && what.starts_with("MAB2"))
                .map(Path::to_path_buf);
            let file = named
                .or(path.map(|folder| folder.join(name)))
                .filter(|file| file.is_file());
            let bytes = file.as_ref().map_or_else(
                || generate(&mut Rng::with_seed(1)),
                |file| Ok(fs::read(file)?),
            )?;
            let origin = file.map_or("generated".into(), |file| file.display().to_string());
            println!("{what}: {origin}, {} bytes", bytes.len());
            Ok(bytes)
        };
        Ok(Self {
            mab2: load("MAB2 records", "zdb-titles.mab2", mab2)?,
            marc: load("MARC 21", "uva-marc8.mrc", marc)?,
            lines: load("MARC-8 lines", "lines-marc8.txt", lines)?,
        })
    }
}

/// Converts a record file, which also puts its lengths right.
pub fn convert(file: &[u8], to: &'static Charset) -> Result<Vec<u8>> {
    let mut out = Vec::new();
    Conversion::new(to).run(file, &mut out, &mut |_: &Event<'_>| {})?;
    Ok(out)
}

/// A few words, of which one in `rarity` has a letter outside ASCII.
fn words(rng: &mut Rng, rarity: u32) -> String {
    const PLAIN: [&str; 8] = [
        "Archiv",
        "der",
        "Journal",
        "1987",
        "und",
        "of",
        "Mitteilungen",
        "Berlin",
    ];
    const MARKED: [&str; 8] = [
        "für",
        "Bücher",
        "Société",
        "Straße",
        "Köln",
        "español",
        "Česká",
        "Jahrbücher",
    ];
    let words = (0..rng.usize(1..7)).map(|_| if rng.u32(..rarity) == 0 { MARKED } else { PLAIN }[rng.usize(..8)]);
    words.collect::<Vec<&str>>().join(" ")
}

fn mab2(rng: &mut Rng) -> Result<Vec<u8>> {
    let mut file = String::new();
    for number in 0..4000 {
        file += &format!("00000nM2.01200024      h001 {number}\x1E030 a|1uc||||||17\x1E");
        file.extend(
            (0..rng.usize(15..45)).map(|field| format!("{} {}\x1E", 300 + field, words(rng, 20))),
        );
        file += "\x1D\n";
    }
    convert(file.as_bytes(), &MAB2)
}

fn marc(rng: &mut Rng) -> Result<Vec<u8>> {
    let mut file = String::new();
    for _ in 0..2000 {
        let (count, rarity) = (
            rng.usize(15..45),
            if rng.u8(..4) == 0 { 15 } else { u32::MAX },
        );
        file += "00000nam a2200000 a 4500";
        file.extend((0..count).map(|field| format!("{}000000000", 245 + field)));
        file.extend((0..count).map(|_| format!("\x1E00\x1Fa{}", words(rng, rarity))));
        file += "\x1E\x1D";
    }
    convert(file.as_bytes(), &MARC_8)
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
            text.extend(
                (0..rng.usize(2..8))
                    .map(|_| letters[rng.usize(..letters.len())])
                    .chain([' ']),
            );
        }
        text += "/ 1987.\n";
    }
    Ok(MARC_8.encode(&text)?.into_owned())
}
