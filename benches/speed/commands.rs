//! The command against YAZ's, as whole processes that read a file.

use std::{
    fs::{self, File},
    path::Path,
    process::{Command, Stdio},
};

use bibcodec::{MARC_8, UTF_8};

use crate::{
    catalogues::{self, Inputs},
    table::{Result, Row, Table},
};

const BINARY: &str = env!("CARGO_BIN_EXE_bibcodec");

/// One job, as bibcodec and YAZ are told to do it.
struct Job {
    our_args: &'static str,
    peer: &'static str,
    peer_args: &'static str,
    output: Output,
    /// The highest exit status of a run that counts.
    worst_status: i32,
}

enum Output {
    /// For most rows, since the disk is not what is measured.
    Discarded,
    File,
}

const READ_MAB2: Job = Job {
    our_args: "convert",
    peer: "yaz-iconv",
    peer_args: "-f iso5426 -t utf8",
    output: Output::Discarded,
    worst_status: 0,
};
const READ_TEXT: Job = Job {
    our_args: "convert -f marc-8",
    peer: "yaz-iconv",
    peer_args: "-f marc8 -t utf8",
    output: Output::Discarded,
    worst_status: 0,
};
const WRITE_TEXT: Job = Job {
    our_args: "convert -t marc-8",
    peer: "yaz-iconv",
    peer_args: "-f utf8 -t marc8",
    output: Output::Discarded,
    worst_status: 0,
};
const READ_MARC: Job = Job {
    our_args: "convert",
    peer: "yaz-marcdump",
    peer_args: "-f marc8 -t utf8 -o marc -l 9=97",
    output: Output::Discarded,
    worst_status: 0,
};
const READ_MARC_INTO_FILE: Job = Job {
    output: Output::File,
    ..READ_MARC
};
const READ_MISLABELLED: Job = Job {
    our_args: "convert -q",
    peer_args: "-f cp1251 -t utf8 -o marc -l 9=97",
    ..READ_MARC
};
/// A record whose charset is in doubt is a loss, and a mixed file may have some.
const READ_MIXED: Job = Job {
    worst_status: 1,
    ..READ_MARC
};
const WRITE_XML: Job = Job {
    our_args: "convert --to-format marcxml",
    peer_args: "-f marc8 -t utf8 -o marcxml",
    ..READ_MARC
};
const READ_XML: Job = Job {
    our_args: "convert --to-format iso2709",
    peer_args: "-i marcxml -o marc",
    ..READ_MARC
};
const READ_GZIP: Job = Job {
    peer: "gzip",
    peer_args: "-dc",
    ..READ_MARC
};
const REPAIR: Job = Job {
    our_args: "convert -q --repair",
    peer: BINARY,
    peer_args: "convert -q",
    output: Output::Discarded,
    worst_status: 0,
};
const WRITE_MARC: Job = Job {
    our_args: "convert -t marc-8",
    peer: "yaz-marcdump",
    peer_args: "-f utf8 -t marc8 -o marc -l 9=32",
    output: Output::Discarded,
    worst_status: 0,
};

pub fn run(table: &Table, inputs: &Inputs) -> Result<()> {
    if Command::new("yaz-iconv").output().is_err() {
        eprintln!(
            "\nThe rows for the command need yaz-iconv and yaz-marcdump (Debian's package yaz)."
        );
        return Ok(());
    }
    let folder = tempfile::tempdir()?;
    let rows = Rows {
        table,
        folder: folder.path(),
    };
    rows.catalogue_files(inputs)?;
    rows.mixed_files(inputs)?;
    rows.worst_case("a mark on every letter", "éàüñç")?;
    rows.worst_case("stacked marks", "ệǘặȭ")?;
    rows.worst_case("an escape at every character", "aя一ש")
}

struct Rows<'a> {
    table: &'a Table,
    /// Where the input and output files go.
    folder: &'a Path,
}

impl Rows<'_> {
    fn catalogue_files(&self, inputs: &Inputs) -> Result<()> {
        let Inputs {
            mab2,
            marc,
            mislabelled,
            lines,
        } = inputs;
        self.measure("MAB2 records x 32", &READ_MAB2, mab2, 32)?;
        self.measure("MARC-8 lines x 1000", &READ_TEXT, lines, 1000)?;
        self.measure("MARC 21 x 30 to UTF-8", &READ_MARC, marc, 30)?;
        let work = "MARC 21 x 30 to UTF-8, into a file";
        self.measure(work, &READ_MARC_INTO_FILE, marc, 30)?;
        let work = "mislabelled Windows-1251 x 3000";
        self.measure(work, &READ_MISLABELLED, mislabelled, 3000)?;
        self.measure("MARC 21 x 30 to MARCXML", &WRITE_XML, marc, 30)?;
        let xml = catalogues::as_xml(&marc.repeat(30))?;
        self.measure("MARC 21 x 30 from MARCXML", &READ_XML, &xml, 1)?;
        let gzipped = catalogues::gzipped(&marc.repeat(30))?;
        self.measure("MARC 21 x 30, gzipped, to UTF-8", &READ_GZIP, &gzipped, 1)?;
        let unicode = catalogues::convert(marc, &UTF_8)?;
        self.measure("MAB2 records x 32, with `--repair`", &REPAIR, mab2, 32)?;
        self.measure("MARC-8 lines x 1000, with `--repair`", &REPAIR, lines, 1000)?;
        self.measure("MARC 21 x 30, with `--repair`", &REPAIR, marc, 30)?;
        self.measure(
            "MARC 21 x 30 in UTF-8, with `--repair`",
            &REPAIR,
            &unicode,
            30,
        )?;
        self.measure("MARC 21 x 30 back to MARC-8", &WRITE_MARC, &unicode, 30)
    }

    fn mixed_files(&self, inputs: &Inputs) -> Result<()> {
        let work = "MARC 21 x 30, mixed: 75% MARC-8, 20% UTF-8, 5% Windows-1252";
        self.measure(work, &READ_MIXED, &catalogues::mixed(&inputs.marc, 30)?, 1)?;
        let work = "MARC 21, mixed: seven charsets in turn";
        self.measure(work, &READ_MIXED, &catalogues::seven_charsets()?, 1)
    }

    /// Reads and writes lines of MARC-8 that hold nothing but these letters.
    fn worst_case(&self, name: &str, letters: &str) -> Result<()> {
        const LINES: usize = 40_000;
        let line = letters.repeat(20) + "\n";
        let stored = MARC_8.encode(&line)?;
        self.measure(&format!("{name}, read"), &READ_TEXT, &stored, LINES)?;
        let work = format!("{name}, written");
        self.measure(&work, &WRITE_TEXT, line.as_bytes(), LINES)
    }

    /// Measures the job on a file of so many copies of the bytes.
    fn measure(&self, work: &str, job: &Job, bytes: &[u8], copies: usize) -> Result<()> {
        let work = format!("Command: {work}");
        if !self.table.includes(&work) {
            return Ok(());
        }
        fs::write(self.folder.join("input"), bytes.repeat(copies))?;
        let row = Row {
            work: &work,
            peer: if job.peer == BINARY {
                "without it"
            } else {
                job.peer
            },
            input_len: bytes.len() * copies,
        };
        let ours = || self.execute(BINARY, job.our_args, job);
        let theirs = || self.execute(job.peer, job.peer_args, job);
        self.table.measure(row, ours, theirs)
    }

    fn execute(&self, program: &str, args: &str, job: &Job) -> Result<()> {
        let stdout = match job.output {
            Output::Discarded => Stdio::null(),
            Output::File => File::create(self.folder.join("output"))?.into(),
        };
        let status = Command::new(program)
            .args(args.split(' '))
            .arg(self.folder.join("input"))
            .stdout(stdout)
            .stderr(Stdio::null())
            .status()?;
        if status.code().is_none_or(|code| code > job.worst_status) {
            return Err(format!("{program} {args}: {status}").into());
        }
        Ok(())
    }
}
