//! `bibcodec convert`
//!
//! The inputs are first grouped into *jobs*, one for each output, and a run that would overwrite
//! what it still needs is refused. Then the jobs run in turn. Each file is written beside its
//! destination, and takes that place only when it is complete.

use std::{
    collections::HashMap,
    fs,
    path::{Path, PathBuf},
    slice,
    time::SystemTime,
};

use clap::ValueHint;

use crate::{
    OnInvalid, OnUnmappable, Options,
    command::{
        args::{Inputs, LabelParser, TargetLabel, choice},
        failure::{Failure, Outcome, Status},
        files::{Input, Output, PlannedOutput},
        hints::Hints,
        list_files::ListFiles,
        messages::{self, Level, Messages, Progress, print_failure},
        metering::Metering,
        reading_flags::ReadingFlags,
        reporter::Reporter,
        side_files::SideFiles,
    },
    records::{Compression, Conversion, FileId, Oversize, RecordSyntax, fold_case},
    review::{Account, Meter, Metered},
};

/// A heading in the help.
const PROBLEMS: &str = "Problems";

/// Convert text or record files to another charset
///
/// MARC 21, UNIMARC, MAB2, PICA+ and GEDCOM are recognised, and their lengths and declarations are
/// kept true. MARC may be ISO 2709, MARCXML, mnemonic text, MARC-in-JSON or Aleph sequential; MAB2
/// also MABxml; and PICA+ normalized, binary, plain or XML.
/// Each record's charset comes from its declaration, checked against its bytes.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  bibcodec convert old.mrc -o new.mrc
  bibcodec convert old.mrc -o new.mrc --report log.jsonl --rejects bad.mrc
  bibcodec convert --repair old.mrc -o new.mrc --report log.jsonl
  bibcodec convert --repair old.mrc -o new.mrc --worklist list.csv
  bibcodec convert --repair old.mrc -o new.mrc --decisions list.csv --worklist next.csv
  bibcodec convert old.mrc -o new.mrc --account account.html
  bibcodec convert -f marc-8,windows-1252 mixed.mrc -o new.mrc
  bibcodec convert -t marc-8 new.mrc -o back.mrc
  bibcodec convert --to-format marcxml old.mrc -o new.xml
  bibcodec convert -f bis -t zdb notes.txt
  bibcodec convert --output-dir utf8 *.mab")]
pub struct Args {
    #[command(flatten)]
    inputs: Inputs,

    /// Charset of the output; //TRANSLIT or //IGNORE may follow
    #[arg(short, long, alias = "to-code", default_value = "utf-8", value_parser = LabelParser::<TargetLabel>::new(), hide_possible_values = true)]
    to: TargetLabel,

    /// Write to this file, which is replaced only if the run completes
    #[arg(short, long, value_name = "OUT", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,

    /// Write each input to a file of its name in this folder
    #[arg(long, value_name = "DIR", conflicts_with = "output", value_hint = ValueHint::DirPath)]
    output_dir: Option<PathBuf>,

    /// Write records in this syntax of MARC, MAB2 or PICA+ [default: that of the input]
    #[arg(long, value_name = "SYNTAX", value_parser = choice::<RecordSyntax>(RecordSyntax::NAMES))]
    to_format: Option<RecordSyntax>,

    #[command(flatten)]
    reading: ReadingFlags,

    /// For bytes that cannot be read [default: replace]
    #[arg(long, help_heading = PROBLEMS, value_name = "ACTION", value_parser = choice::<OnInvalid>(OnInvalid::NAMES))]
    on_invalid: Option<OnInvalid>,

    /// For characters that cannot be written [default: ncr for marc-8, else substitute]
    #[arg(long, help_heading = PROBLEMS, value_name = "ACTION", value_parser = choice::<OnUnmappable>(OnUnmappable::NAMES))]
    on_unmappable: Option<OnUnmappable>,

    /// Skip both, as iconv does
    #[arg(short = 'c', help_heading = PROBLEMS)]
    skip: bool,

    /// Stop at the first loss of any kind
    #[arg(long, help_heading = PROBLEMS)]
    strict: bool,

    /// For records over 99,999 bytes, or fields over 9,999
    #[arg(long, help_heading = PROBLEMS, value_name = "ACTION", default_value = "reject", value_parser = choice::<Oversize>(Oversize::NAMES))]
    oversize: Oversize,

    /// Write every loss and note to this file, as JSON Lines
    #[arg(long, help_heading = PROBLEMS, value_name = "FILE", value_hint = ValueHint::FilePath)]
    report: Option<PathBuf>,

    /// Copy the records that are left out to this file, byte for byte
    #[arg(long, help_heading = PROBLEMS, value_name = "FILE", value_hint = ValueHint::FilePath)]
    rejects: Option<PathBuf>,

    /// Write the losses, doubts and repairs to this file, as CSV to fill in with a spreadsheet
    #[arg(long, help_heading = PROBLEMS, value_name = "FILE", value_hint = ValueHint::FilePath)]
    worklist: Option<PathBuf>,

    /// Apply a work list that is filled in; may be given more than once
    #[arg(long, help_heading = PROBLEMS, value_name = "FILE", value_hint = ValueHint::FilePath)]
    decisions: Vec<PathBuf>,

    /// Write an account of the run to this file, as one page of HTML to read or print
    #[arg(long, help_heading = PROBLEMS, value_name = "FILE", value_hint = ValueHint::FilePath)]
    account: Option<PathBuf>,
}

impl Args {
    fn conversion(&self) -> Conversion {
        self.reading
            .conversion(self.to.charset, &self.inputs.from)
            .to_format(self.to_format)
            .options(self.options())
            .oversize(self.oversize)
    }

    fn options(&self) -> Options {
        let mut options = self.reading.options();
        // Each of these overrides those before it: iconv's spellings, our flags, and `--strict`.
        if self.skip || self.to.suffixes.ignore {
            options = options
                .on_invalid(OnInvalid::Skip)
                .on_unmappable(OnUnmappable::Skip);
        }
        if self.to.suffixes.translit {
            options = options.on_unmappable(OnUnmappable::Substitute);
        }
        if let Some(action) = self.on_invalid {
            options = options.on_invalid(action);
        }
        if let Some(action) = self.on_unmappable {
            options = options.on_unmappable(action);
        }
        if self.strict {
            options = options.strict();
        }
        options
    }

    /// Which of the flags that a hint could suggest were given.
    fn given_flags(&self) -> Vec<&'static str> {
        let flags = [
            ("--repair", self.reading.repairs()),
            ("--report", self.report.is_some()),
            ("--to-format", self.to_format.is_some()),
            ("--rejects", self.rejects.is_some()),
            ("--worklist", self.worklist.is_some()),
            ("--on-unmappable", self.on_unmappable.is_some()),
        ];
        flags
            .into_iter()
            .filter_map(|(flag, given)| given.then_some(flag))
            .collect()
    }

    fn messages(&self) -> Messages {
        let sources = self.inputs.from.charsets;
        let hints = Hints::new(sources, self.to.charset, self.given_flags());
        Messages::new(self.inputs.verbosity(), hints)
    }

    fn account(&self) -> Option<Account> {
        self.account.as_ref()?;
        let mut account = Account::of_conversion(&self.conversion());
        account.set_time(SystemTime::now());
        Some(account)
    }

    fn side_files(&self) -> Result<SideFiles, Failure> {
        SideFiles::plan(&[
            ("--report", &self.report),
            ("--rejects", &self.rejects),
            ("--worklist", &self.worklist),
            ("--account", &self.account),
        ])
    }
}

pub fn run(args: &Args) -> Outcome {
    let inputs = Input::all(&args.inputs.files);
    let list_files = ListFiles::new(&args.decisions, &inputs)?;
    let mut account = args.account();
    let lists = list_files.read_for(account.as_mut())?;
    let jobs = plan_jobs(args, &inputs)?;
    let outputs = || jobs.iter().map(|job| &job.output);
    let side_files = args.side_files()?;
    list_files.refuse_overwriting(outputs().chain(side_files.planned()))?;
    side_files.refuse_clashes(&inputs, outputs())?;
    side_files.refuse_losing_decisions(lists.decisions())?;
    refuse_clashes(&jobs)?;

    let mut reporter = Reporter::new(args.messages(), side_files, lists, account)?;
    let total_size = inputs.iter().map(Input::size).sum();
    let mut progress = Progress::new(total_size);
    if jobs.iter().any(|job| job.output.may_be_stdout()) {
        progress.make_way_for_stdout();
    }
    let ending = run_jobs(&args.conversion(), jobs, &mut reporter, progress);
    reporter.messages.print_hints_and_notes();

    let Ending::Finished { status, has_output } = ending? else {
        return reporter.abandon();
    };
    reporter.print_totals();
    // If nothing but failure came of the run, the side files of an earlier run stay.
    if status != Status::Failed || has_output {
        reporter.commit()?;
    }
    Ok(status.max(reporter.status()))
}

/// How the jobs ended.
enum Ending {
    /// All were tried, or one stopped at a loss as asked.
    Finished {
        /// The worst of their failures.
        status: Status,
        /// Whether any job ran to its end.
        has_output: bool,
    },
    /// Nobody reads the output any longer, so the command ends without totals.
    ClosedPipe,
}

/// A job that fails does not keep the next from running. A side file that cannot be written
/// ends them all, as the error.
fn run_jobs(
    conversion: &Conversion,
    jobs: Vec<Job<'_>>,
    reporter: &mut Reporter,
    mut progress: Progress,
) -> Result<Ending, Failure> {
    let mut status = Status::Clean;
    let mut has_output = false;
    let job_count = jobs.len();
    for (index, job) in jobs.into_iter().enumerate() {
        let output_name = job.output.name.clone();
        let unwritten = match job.output.destination {
            Some(_) => "was not written",
            None => "is not complete",
        };
        let written = write_output(conversion, job, reporter, &mut progress);
        if !matches!(written, Ok(Some(_))) {
            reporter.account_for_failure(&output_name, unwritten);
        }
        // No output takes its place before its side files are safe.
        reporter.flush()?;
        if index + 1 == job_count && written.is_ok() {
            // The decisions about an input that failed may well match.
            if status == Status::Clean {
                reporter.note_unmatched_decisions()?;
            }
            reporter.commit()?;
        }
        let commit = |output: Output| {
            output
                .commit()
                .inspect_err(|_| reporter.account_for_failure(&output_name, unwritten))
        };
        match written.and_then(|output| output.map_or(Ok(()), commit)) {
            Ok(()) => has_output = true,
            Err(Failure::ClosedPipe) if job_count == 1 => return Ok(Ending::ClosedPipe),
            Err(Failure::ClosedPipe) => {
                status = print_failure(Failure::about(output_name, "was closed before its end"));
            }
            Err(Failure::Stopped(Status::Lost)) => break,
            Err(failure) => status = status.max(print_failure(failure)),
        }
    }
    Ok(Ending::Finished { status, has_output })
}

/// Converts the inputs of one job. Returns the output, unless it must not be committed.
fn write_output(
    conversion: &Conversion,
    job: Job<'_>,
    reporter: &mut Reporter,
    progress: &mut Progress,
) -> Result<Option<Output>, Failure> {
    let name = job.output.name.clone();
    let compression = job.output.path.as_deref().map(Compression::for_path);
    let meter = reporter
        .account
        .as_ref()
        .map(|_| Meter::for_output(conversion));
    let mut output = Metered::new(Output::create(job.output)?, Metering::new(meter));
    let losses = if let [input] = job.inputs {
        reporter.read(input, &name, progress, |source, reporter| {
            conversion.run(source, &mut output, reporter)
        })?
    } else {
        let mut merge = conversion.merge(&mut output);
        let losses = job.inputs.iter().map(|input| {
            reporter.read(input, &name, progress, |source, reporter| {
                merge.add(source, reporter)
            })
        });
        let losses: Result<u64, Failure> = losses.sum();
        // Even after an error, the records so far make a well-formed file.
        let finished = merge
            .finish()
            .map_err(|error| Failure::converting(&name, &name, error));
        losses.and_then(|losses| finished.map(|_| losses))?
    };
    let (output, metering) = output.into_parts();
    if output.prepare_commit(job.inputs, losses)? {
        if let (Some(account), Some(meter)) = (&mut reporter.account, metering.finish()) {
            account.add_output(&name, meter, compression.unwrap_or_default());
        }
        return Ok(Some(output));
    }
    let cause = "is an input and something was lost, so it stays as it was; write to another file";
    messages::print(Level::Error, format_args!("{}: {cause}", output.name));
    Ok(None)
}

/// One output, and the inputs that go into it.
struct Job<'a> {
    inputs: &'a [Input],
    output: PlannedOutput,
}

/// One job for all inputs, or with `--output-dir` one for each. That folder is made here.
fn plan_jobs<'a>(args: &Args, inputs: &'a [Input]) -> Result<Vec<Job<'a>>, Failure> {
    let Some(folder) = &args.output_dir else {
        let output = PlannedOutput::new(args.output.as_deref())?;
        return Ok(vec![Job { inputs, output }]);
    };
    let paths = output_paths(folder, inputs)?;
    fs::create_dir_all(folder).map_err(|error| Failure::writing(folder.display(), error))?;

    let mut jobs = Vec::new();
    for (input, path) in inputs.iter().zip(paths) {
        jobs.push(Job {
            inputs: slice::from_ref(input),
            output: PlannedOutput::new(Some(&path))?,
        });
    }
    Ok(jobs)
}

/// A path in `folder` for each input. No two are equal.
fn output_paths(folder: &Path, inputs: &[Input]) -> Result<Vec<PathBuf>, Failure> {
    let mut paths = Vec::new();
    let mut input_by_name = HashMap::new();
    for input in inputs {
        let Some(name) = input.path.as_deref().and_then(output_name) else {
            return Err(Failure::about(
                &input.name,
                "has no file name for --output-dir; use -o",
            ));
        };
        let path = folder.join(name);
        if let Some(other) = input_by_name.insert(fold_case(name), &input.name) {
            let cause = format!("both {other} and {} would be written here", input.name);
            return Err(Failure::about(path.display(), cause));
        }
        paths.push(path);
    }
    Ok(paths)
}

/// The input's name, without `.gz`, so that the output is not compressed.
fn output_name(path: &Path) -> Option<&Path> {
    let name = if Compression::for_path(path) == Compression::Gzip {
        path.file_stem()
    } else {
        path.file_name()
    };
    name.map(Path::new)
}

/// Refuses a run that has one file in two roles, before anything is read. The one exception is an
/// output that replaces its own input.
fn refuse_clashes(jobs: &[Job<'_>]) -> Result<(), Failure> {
    let uses = InputUses::new(jobs);
    let mut name_by_destination = HashMap::new();
    for (job_index, job) in jobs.iter().enumerate() {
        let output = &job.output;
        let refuse = |cause: String| Err(Failure::about(&output.name, cause));
        // An output may be an input of its own job, if it is renamed into place at the end.
        let is_written_directly = output.destination.is_none();
        let clashes = |used: &&InputUse<'_>| is_written_directly || used.job_index != job_index;
        if let Some(used) = uses.of(output).iter().find(clashes) {
            let input = &used.input.name;
            return refuse(format!(
                "the output would overwrite the input {input} before it is read"
            ));
        }
        if let Some(destination) = &output.destination
            && let Some(other) = name_by_destination.insert(fold_case(destination), &output.name)
        {
            return refuse(format!("is the same file as {other}"));
        }
    }
    Ok(())
}

/// One use of a file as an input.
struct InputUse<'a> {
    input: &'a Input,
    job_index: usize,
}

/// For each regular file, where it is read.
struct InputUses<'a> {
    by_file: HashMap<FileId, Vec<InputUse<'a>>>,
}

impl<'a> InputUses<'a> {
    fn new(jobs: &[Job<'a>]) -> Self {
        let mut by_file: HashMap<FileId, Vec<InputUse<'a>>> = HashMap::new();
        for (job_index, job) in jobs.iter().enumerate() {
            for input in job.inputs {
                if let Some(id) = input.id() {
                    let used = InputUse { input, job_index };
                    by_file.entry(id).or_default().push(used);
                }
            }
        }
        Self { by_file }
    }

    /// Where the file that `output` would overwrite is read.
    fn of(&self, output: &PlannedOutput) -> &[InputUse<'a>] {
        let uses = output.id.and_then(|id| self.by_file.get(&id));
        uses.map_or(&[], Vec::as_slice)
    }
}
