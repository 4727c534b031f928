//! `bibcodec compare`

use std::{
    env,
    fmt::Display,
    io::{self, BufWriter, IsTerminal, Write},
    path::PathBuf,
    time::SystemTime,
};

use clap::ValueHint;
use tempfile::SpooledTempFile;

use crate::{
    UTF_8,
    command::{
        args::{LabelParser, SourceFlag, SourceLabel, choice},
        failure::{Failure, Outcome, STDOUT, Status, is_closed_pipe},
        files::{Input, Output, PlannedOutput},
        list_files::ListFiles,
        messages::{self, Level, Progress},
        metering::Metering,
        reading_flags::ReadingFlags,
        side_files::{SideFile, SideFiles},
    },
    records::{Conversion, Error, Format},
    review::{
        Account, CompareError, Comparison, Decisions, Difference, ListNote, Meter, Metered, Side,
        Totals, WorkList,
    },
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
  bibcodec compare -q old.mrc new.mrc --worklist findings.csv --account findings.html")]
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

    /// Write an account of the comparison to this file, as one page of HTML to read or print
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    account: Option<PathBuf>,

    /// Read OLD with the decisions that it was converted with; may be given more than once
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    decisions: Vec<PathBuf>,

    #[command(flatten)]
    reading: ReadingFlags,
}

impl Args {
    fn old_reading(&self) -> Conversion {
        self.reading.conversion(&UTF_8, &self.from)
    }

    fn new_reading(&self) -> Conversion {
        Conversion::new(&UTF_8)
            .sources(self.to.charsets)
            .format(self.new_format)
    }

    fn account(&self) -> Option<Account> {
        self.account.as_ref()?;
        let mut account = Account::of_comparison(&self.old_reading(), &self.new_reading());
        account.set_time(SystemTime::now());
        Some(account)
    }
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
    let mut account = args.account();
    let lists = list_files.read_for(account.as_mut())?;
    let flags = [("--worklist", &args.worklist), ("--account", &args.account)];
    let mut side_files = SideFiles::plan(&flags)?;
    list_files.refuse_overwriting(side_files.planned())?;
    side_files.refuse_clashes(&inputs, [&stdout])?;
    side_files.refuse_losing_decisions(lists.decisions())?;

    let mut findings = Findings {
        work_list: side_files.create("--worklist")?.map(WorkList::new),
        account: account.zip(side_files.create("--account")?),
        printer: Printer::new(stdout)?,
    };
    findings.note_all(lists.charset_notes());
    let Some(totals) = compare(args, &inputs, lists.decisions(), &mut findings)? else {
        return Ok(Status::Lost);
    };
    findings.note_all(lists.unmatched_notes());
    findings.finish(&totals)?;
    Ok(Status::lost_if(totals.differences() > 0))
}

/// Returns the totals, unless it has ended at a difference that nobody was left to read.
fn compare(
    args: &Args,
    inputs: &[Input; 2],
    decisions: &Decisions,
    findings: &mut Findings,
) -> Result<Option<Totals>, Failure> {
    let [old, new] = inputs;
    let progress = Progress::new(inputs.iter().map(Input::size).sum());
    let open = |input: &Input| {
        let metering = Metering::new(args.account.as_ref().map(|_| Meter::new()));
        let source = input.open();
        source.map(|source| Metered::new(progress.counting(source), metering))
    };
    let mut old_source = open(old)?;
    let mut new_source = open(new)?;
    let old_records = args.old_reading().records(&mut old_source);
    let old_records = old_records.map_err(|error| unreadable(old, Side::Old, error))?;
    let new_records = args.new_reading().records(&mut new_source);
    let new_records = new_records.map_err(|error| unreadable(new, Side::New, error))?;

    // With no room in memory, it makes its file at the first write.
    let scratch = SpooledTempFile::new(0);
    let old_records = old_records.decisions(decisions.clone());
    let mut comparison = Comparison::new(old_records, new_records, scratch);
    for difference in &mut comparison {
        let difference = difference.map_err(|error| failure(inputs, error))?;
        if !args.quiet {
            findings.printer.print(&difference)?;
        }
        findings.add(inputs, &difference)?;
        if findings.go_nowhere() {
            return Ok(None);
        }
    }
    let totals = comparison.totals().clone();
    let summaries = [Side::Old, Side::New].map(|side| comparison.summary(side).clone());
    drop(comparison);
    if let Some((account, _)) = &mut findings.account {
        let files = [(Side::Old, old, old_source), (Side::New, new, new_source)];
        for ((side, input, source), summary) in files.into_iter().zip(&summaries) {
            let metering = source.finish_reading();
            let metering = metering.map_err(|error| input.unreadable(&error))?;
            account.add_compared(
                side,
                &input.name,
                metering.finish().unwrap_or_default(),
                summary,
            );
        }
    }
    Ok(Some(totals))
}

/// Where the differences go.
struct Findings {
    printer: Printer,
    work_list: Option<WorkList<SideFile>>,
    account: Option<(Account, SideFile)>,
}

impl Findings {
    /// Enters a difference in the side files.
    fn add(&mut self, [old, new]: &[Input; 2], difference: &Difference) -> Result<(), Failure> {
        if let Some((account, _)) = &mut self.account {
            account.add_difference(difference);
        }
        let Some(list) = &mut self.work_list else {
            return Ok(());
        };
        let input = match difference.side() {
            Side::Old => old,
            Side::New => new,
        };
        let added = list.add(&input.name, difference.to_row());
        added.map_err(|error| SideFile::failure(&error))
    }

    fn note_all(&mut self, notes: impl Iterator<Item = ListNote>) {
        for note in notes {
            if let Some((account, _)) = &mut self.account {
                account.add_remark(&note);
            }
            messages::print(Level::Note, note);
        }
    }

    fn go_nowhere(&self) -> bool {
        self.printer.is_closed() && self.work_list.is_none() && self.account.is_none()
    }

    /// No side file takes its place before all is written.
    fn finish(mut self, totals: &Totals) -> Result<(), Failure> {
        let mut files = Vec::new();
        if let Some(list) = self.work_list {
            files.push(list.finish().map_err(|error| SideFile::failure(&error))?);
        }
        if let Some((mut account, mut file)) = self.account {
            account.set_totals(totals);
            let written = account.write_html(&mut file);
            written.map_err(|error| SideFile::failure(&error))?;
            files.push(file);
        }
        for total in totals.by_kind() {
            self.printer.print(total)?;
        }
        self.printer.print(totals)?;
        self.printer.flush()?;
        for note in totals.notes() {
            messages::print(Level::Note, note);
        }
        files.into_iter().try_for_each(SideFile::commit)
    }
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
            Err(error) if is_closed_pipe(&error) => self.out = None,
            written => written?,
        }
        Ok(())
    }
}
