//! The command against YAZ's, as whole processes that read a file.

use std::{
    fs::{self, File},
    path::Path,
    process::{Command, Stdio},
};

use bibcodec::{MARC_8, UTF_8};

use crate::{Inputs, Races, Result, inputs};

const READ_MARC: &str = "yaz-marcdump -f marc8 -t utf8 -o marc -l 9=97";
const WRITE_MARC: &str = "yaz-marcdump -f utf8 -t marc8 -o marc -l 9=32";

pub fn run(races: &Races, inputs: &Inputs) -> Result<()> {
    if Command::new("yaz-iconv").output().is_err() {
        eprintln!(
            "\nThe rows for the command need yaz-iconv and yaz-marcdump (Debian's package yaz)."
        );
        return Ok(());
    }
    let folder = tempfile::tempdir()?;
    let (input, output) = (folder.path().join("input"), folder.path().join("output"));
    // Output goes nowhere, unless the row says otherwise: the disk is not what is measured.
    let race = |work: &str, bytes: &[u8], times: usize, ours: &str, theirs: &str| -> Result<()> {
        let work = format!("Command: {work}");
        if !races.includes(&work) {
            return Ok(());
        }
        fs::write(&input, bytes.repeat(times))?;
        let output = work.ends_with("into a file").then_some(&*output);
        let (peer, theirs) = theirs
            .split_once(' ')
            .ok_or("a command without arguments")?;
        races.run(
            (&work, || {
                execute(env!("CARGO_BIN_EXE_bibcodec"), ours, &input, output)
            }),
            (peer, || execute(peer, theirs, &input, output)),
            bytes.len() * times,
        )
    };
    let (read_text, write_text) = ("yaz-iconv -f marc8 -t utf8", "yaz-iconv -f utf8 -t marc8");
    race(
        "MAB2 records x 32",
        &inputs.mab2,
        32,
        "convert",
        "yaz-iconv -f iso5426 -t utf8",
    )?;
    race(
        "MARC-8 lines x 1000",
        &inputs.lines,
        1000,
        "convert -f marc-8",
        read_text,
    )?;
    race(
        "MARC 21 x 30 to UTF-8",
        &inputs.marc,
        30,
        "convert",
        READ_MARC,
    )?;
    race(
        "MARC 21 x 30 to UTF-8, into a file",
        &inputs.marc,
        30,
        "convert",
        READ_MARC,
    )?;
    race(
        "MARC 21 x 30 back to MARC-8",
        &inputs::convert(&inputs.marc, &UTF_8)?,
        30,
        "convert -t marc-8",
        WRITE_MARC,
    )?;

    let worst = [
        ("a mark on every letter", "éàüñç"),
        ("stacked marks", "ệǘặȭ"),
        ("an escape at every character", "aя一ש"),
    ];
    for (work, text) in worst {
        let line = text.repeat(20) + "\n";
        race(
            &format!("{work}, read"),
            &MARC_8.encode(&line)?,
            40_000,
            "convert -f marc-8",
            read_text,
        )?;
        race(
            &format!("{work}, written"),
            line.as_bytes(),
            40_000,
            "convert -t marc-8",
            write_text,
        )?;
    }
    Ok(())
}

fn execute(program: &str, args: &str, input: &Path, output: Option<&Path>) -> Result<()> {
    let output = output
        .map(File::create)
        .transpose()?
        .map_or(Stdio::null(), Stdio::from);
    let status = Command::new(program)
        .args(args.split(' '))
        .arg(input)
        .stdout(output)
        .stderr(Stdio::null())
        .status()?;
    if status.success() {
        Ok(())
    } else {
        Err(format!("{program} {args}: {status}").into())
    }
}
