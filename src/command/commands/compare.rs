//! `bibcodec compare`

use std::{
    env,
    fmt::Display,
    io::{self, BufWriter, IsTerminal, Write},
    path::PathBuf,
};

use clap::ValueHint;
use tempfile::SpooledTempFile;

use crate::{
    UTF_8,
    command::{
        args::{LabelParser, SourceFlag, SourceLabel, choice},
        failure::{Failure, Outcome, STDOUT, Status},
        files::{Input, Output, PlannedOutput},
        list_files::ListFiles,
        messages::{self, Level, Progress},
        reading_flags::ReadingFlags,
        side_files::{SideFile, SideFiles},
    },
    records::{Conversion, Error, Format},
    review::{CompareError, Comparison, Side, WorkList},
};

/// Hold a conversion against its source
///
/// The two files may have any charsets and syntaxes, and their records any order. What a faithful
/// conversion changes is ignored, such as lengths, the declaration and the normal form. The flags
/// for reading apply to OLD.
///
/// Exits with 0 if nothing differs, with 1 if something does or a place cannot be read, and with 2 if
/// the files cannot be compared.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  bibcodec compare old.mrc new.xml
  bibcodec compare -f windows-1251 old.mrc new.mrc
  bibcodec compare -q old.mrc new.mrc --worklist findings.csv")]
pub struct Args {
    /// The source, plain or gzipped; - is standard input
    #[arg(value_hint = ValueHint::FilePath)]
    old: PathBuf,

    /// What a conversion has made of it
    #[arg(value_hint = ValueHint::FilePath)]
    new: PathBuf,

    #[command(flatten)]
    from: SourceFlag,

    /// Charset of NEW, as for --from
    #[arg(short, long, default_value = "auto", value_parser = LabelParser::<SourceLabel>::new(), hide_possible_values = true)]
    to: SourceLabel,

    /// The container of NEW [default: auto]
    #[arg(long, value_name = "FORMAT", value_parser = choice::<Format>(Format::NAMES), hide_possible_values = true)]
    new_format: Option<Format>,

    /// Print only the totals
    #[arg(short, long)]
    quiet: bool,

    /// Write the differences to this file, as CSV; `convert NEW --decisions` applies its corrections
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    worklist: Option<PathBuf>,

    /// Read OLD with the decisions that it was converted with; may be given more than once
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    decisions: Vec<PathBuf>,

    #[command(flatten)]
    reading: ReadingFlags,
}

pub fn run(args: &Args) -> Outcome {
    let inputs = [&args.old, &args.new].map(|path| Input::new(Some(path)));
    let [old, new] = &inputs;
    if old.path.is_none() && new.path.is_none() {
        return Err(Failure::about(
            &old.name,
            "can be only one of the two files",
        ));
    }
    let stdout = PlannedOutput::new(None)?;
    if let Some(input) = inputs.iter().find(|input| stdout.overwrites(input)) {
        return Err(Failure::about(
            STDOUT,
            format_args!("is the input {}", input.name),
        ));
    }
    let list_files = ListFiles::new(&args.decisions, &inputs)?;
    let lists = list_files.read()?;
    let mut side_files = SideFiles::plan(&[("--worklist", &args.worklist)])?;
    list_files.refuse_overwriting(side_files.planned())?;
    side_files.refuse_clashes(&inputs, [&stdout])?;
    side_files.refuse_losing_decisions(lists.decisions())?;
    let mut work_list = side_files.create("--worklist")?.map(WorkList::new);

    let progress = Progress::new(inputs.iter().map(Input::size).sum());
    let old_reading = args.reading.conversion(&UTF_8, &args.from);
    let new_reading = Conversion::new(&UTF_8)
        .sources(args.to.charsets)
        .format(args.new_format);
    let old_records = old_reading.records(progress.counting(old.open()?));
    let old_records = old_records.map_err(|error| unreadable(old, Side::Old, error))?;
    let new_records = new_reading.records(progress.counting(new.open()?));
    let new_records = new_records.map_err(|error| unreadable(new, Side::New, error))?;

    // With no room in memory, it makes its file at the first write.
    let scratch = SpooledTempFile::new(0);
    let old_records = old_records.decisions(lists.decisions().clone());
    let mut comparison = Comparison::new(old_records, new_records, scratch);
    let mut printer = Printer::new(stdout)?;
    for difference in &mut comparison {
        let difference = difference.map_err(|error| failure(&inputs, error))?;
        if !args.quiet {
            printer.print(&difference)?;
        }
        if let Some(list) = &mut work_list {
            let input = if difference.side() == Side::Old {
                old
            } else {
                new
            };
            let added = list.add(&input.name, difference.to_row());
            added.map_err(|error| SideFile::failure(&error))?;
        } else if printer.is_closed() {
            return Ok(Status::Lost);
        }
    }
    if let Some(list) = work_list {
        let file = list.finish().map_err(|error| SideFile::failure(&error))?;
        file.commit()?;
    }
    let totals = comparison.totals().clone();
    drop(comparison);
    drop(progress);
    for total in totals.by_kind() {
        printer.print(total)?;
    }
    printer.print(&totals)?;
    printer.flush()?;
    for note in totals.notes() {
        messages::print(Level::Note, note);
    }
    Ok(Status::lost_if(totals.differences() > 0))
}

fn failure([old, new]: &[Input; 2], error: CompareError) -> Failure {
    match error {
        CompareError::Read(Side::Old, error) => unreadable(old, Side::Old, error),
        CompareError::Read(Side::New, error) => unreadable(new, Side::New, error),
        CompareError::Scratch(error) => {
            let cause =
                format!("cannot use a temporary file: {error}; TMPDIR names another folder");
            Failure::about(env::temp_dir().display(), cause)
        }
    }
}

fn unreadable(input: &Input, side: Side, error: Error) -> Failure {
    match (side, &error) {
        (Side::New, Error::Undecided { .. }) => {
            Failure::about(&input.name, format_args!("{error}; name one with -t"))
        }
        // No observer has printed the last two.
        (Side::New, _) | (_, Error::Stopped(_) | Error::Limit(_)) => {
            Failure::about(&input.name, error)
        }
        _ => Failure::converting(&input.name, STDOUT, error),
    }
}

/// Standard output. If its reader closes it, the status is still to be that of the comparison.
struct Printer {
    /// `None` once it is closed.
    out: Option<BufWriter<Output>>,
    is_terminal: bool,
}

impl Printer {
    fn new(stdout: PlannedOutput) -> Result<Self, Failure> {
        Ok(Self {
            out: Some(BufWriter::new(Output::create(stdout)?)),
            is_terminal: io::stdout().is_terminal(),
        })
    }

    fn print(&mut self, lines: impl Display) -> Result<(), Failure> {
        if !self.is_terminal {
            return self.write(|out| writeln!(out, "{lines}"));
        }
        messages::above_bar(|| {
            self.write(|out| writeln!(out, "{lines}").and_then(|()| out.flush()))
        })
    }

    fn is_closed(&self) -> bool {
        self.out.is_none()
    }

    fn flush(&mut self) -> Result<(), Failure> {
        self.write(Write::flush)
    }

    fn write(
        &mut self,
        write: impl FnOnce(&mut BufWriter<Output>) -> io::Result<()>,
    ) -> Result<(), Failure> {
        match self.out.as_mut().map_or(Ok(()), write) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => self.out = None,
            written => written?,
        }
        Ok(())
    }
}
