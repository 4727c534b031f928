//! What the library runs on: a real file of MAB2 if there is one, or else a made-up one.

use std::{
    fs,
    path::{Path, PathBuf},
};

use bibcodec::MAB2;
use fastrand::Rng;

use crate::table::Result;

/// `path` is a MAB2 file, or a folder of real files.
pub fn mab2(path: Option<&Path>) -> Result<Vec<u8>> {
    if let Some(path) = path {
        fs::metadata(path).map_err(|error| format!("{}: {error}", path.display()))?;
    }
    let file = match path {
        Some(file) if file.is_file() => Some(file.to_path_buf()),
        _ => path.map(|folder| folder.join("zdb-titles.mab2")),
    };
    load("MAB2 records", file, made_up_mab2)
}

/// Reads the file if it exists, or else generates one, and prints which it was.
pub fn load(
    title: &str,
    file: Option<PathBuf>,
    generate: fn(&mut Rng) -> Result<Vec<u8>>,
) -> Result<Vec<u8>> {
    if let Some(file) = file.filter(|file| file.is_file()) {
        let bytes = fs::read(&file)?;
        println!("{title}: {}, {} bytes", file.display(), bytes.len());
        return Ok(bytes);
    }
    let bytes = generate(&mut Rng::with_seed(1))?;
    println!("{title}: generated, {} bytes", bytes.len());
    Ok(bytes)
}

/// A few words, of which one in `rarity` has a letter outside ASCII.
pub fn words(rng: &mut Rng, rarity: u32) -> String {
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
    let mut words = Vec::new();
    for _ in 0..rng.usize(1..7) {
        let is_marked = rng.u32(..rarity) == 0;
        let choices = if is_marked { MARKED } else { PLAIN };
        words.push(choices[rng.usize(..choices.len())]);
    }
    words.join(" ")
}

fn made_up_mab2(rng: &mut Rng) -> Result<Vec<u8>> {
    const LENGTH_DIGITS: usize = 5;
    let mut file = Vec::new();
    for number in 0..4000 {
        let mut record = format!("nM2.01200024      h001 {number}\x1E030 a|1dc||||||17\x1E");
        for field in 0..rng.usize(15..45) {
            record += &format!("{} {}\x1E", 300 + field, words(rng, 20));
        }
        record.push('\x1D');
        let bytes = MAB2.encode(&record)?;
        file.extend(format!("{:05}", LENGTH_DIGITS + bytes.len()).bytes());
        file.extend_from_slice(&bytes);
        file.push(b'\n');
    }
    Ok(file)
}
