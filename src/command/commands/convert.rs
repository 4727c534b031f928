//! `bibcodec convert`
//!
//! The inputs are first grouped into *jobs*, one for each output, and a run that would overwrite
//! what it still needs is refused. Then the jobs run in turn. Each file is written beside its
//! destination, and takes that place only when it is complete.

use std::{
    collections::HashMap,
    fs,
    io::{self, BufWriter, Read, Write},
    path::{Path, PathBuf},
    slice,
};

use clap::{
    ValueHint,
    builder::{PossibleValuesParser, TypedValueParser},
};

use crate::{
    DoubleMarks, MarkOrder, Ncr, NonSort, NonSortSigns, Normalize, OnInvalid, OnUnmappable,
    Options, Trema,
    command::{
        args::{Inputs, LabelParser, TargetLabel, choice},
        failure::{Failure, Outcome, Status},
        files::{Input, Output, PlannedOutput},
        hints::Hints,
        messages::{self, Level, Messages, Progress, print_failure},
    },
    records::{
        Compression, Conversion, Error, Event, FileId, Format, Observer, Oversize, RecordSyntax,
        Summary,
    },
    repair::Garblings,
};

// Headings in the help.
const TEXT: &str = "Text";
const PROBLEMS: &str = "Problems";

/// Convert text or record files to another charset
///
/// MARC 21, UNIMARC, MAB2 and GEDCOM are recognised, and their lengths and declarations are kept
/// true. MARC may be ISO 2709, MARCXML, mnemonic text, MARC-in-JSON or Aleph sequential.
/// Each record's charset comes from its declaration, checked against its bytes.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  bibcodec convert old.mrc -o new.mrc
  bibcodec convert old.mrc -o new.mrc --report log.jsonl --rejects bad.mrc
  bibcodec convert --repair old.mrc -o new.mrc --report log.jsonl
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

    /// The container
    #[arg(long, default_value = "auto", value_parser = format_or_auto())]
    // The full path keeps clap from taking the `Option` to mean that the flag may be absent.
    format: std::option::Option<Format>,

    /// Write MARC records in this syntax [default: that of the input]
    #[arg(long, value_name = "SYNTAX", value_parser = choice::<RecordSyntax>(RecordSyntax::NAMES))]
    to_format: Option<RecordSyntax>,

    /// Mend text that an earlier program garbled, such as rÃ¶misch or Mèunchen
    ///
    /// With =KIND,... only the named garblings are undone, on less evidence: utf-8-as-latin-1,
    /// utf-8-as-marc-8, utf-8-as-iso-5426, utf-8-as-code-page, code-page-as-latin-1,
    /// marc-8-as-latin-1, iso-5426-as-latin-1, windows-1252-as-latin-1, latin-1-as-marc-8, escapes,
    /// escapes-without-esc, missing-return, reference. A charset's label may stand for code-page,
    /// as in windows-1251-as-latin-1.
    #[arg(long, help_heading = TEXT, value_name = "KIND,...", require_equals = true)]
    repair: Option<Option<Garblings>>,

    /// Form of Unicode output
    #[arg(long, help_heading = TEXT, value_name = "FORM", default_value = "nfc", value_parser = choice::<Normalize>(Normalize::NAMES))]
    normalize: Normalize,

    /// How stacked marks are stored; auto is as-stored for marc-8, and top-down for the rest
    #[arg(long, help_heading = TEXT, value_name = "ORDER", default_value = "auto", value_parser = choice::<MarkOrder>(MarkOrder::NAMES))]
    mark_order: MarkOrder,

    /// Marks over two letters in Unicode [default: joined for marc-8, else halves]
    #[arg(long, help_heading = TEXT, value_name = "FORM", value_parser = choice::<DoubleMarks>(DoubleMarks::NAMES))]
    double_marks: Option<DoubleMarks>,

    /// Where U+034F tells a trema from an umlaut [default: always for mab2; needed for pica, zdb, bis]
    #[arg(long, help_heading = TEXT, value_name = "WHERE", value_parser = choice::<Trema>(Trema::NAMES))]
    trema: Option<Trema>,

    /// Keep non-sort markers, strip them, or drop them with their text
    #[arg(long, help_heading = TEXT, value_name = "WHAT", default_value = "keep", value_parser = choice::<NonSort>(NonSort::NAMES))]
    non_sort: NonSort,

    /// Visible signs that count as non-sort markers, such as '<< >>'
    #[arg(long, help_heading = TEXT, value_name = "SIGNS", allow_hyphen_values = true)]
    non_sort_signs: Option<NonSortSigns>,

    /// Whether marc-8 reads &#x2019; as a character
    #[arg(long, help_heading = TEXT, value_name = "WHAT", default_value = "expand", value_parser = choice::<Ncr>(Ncr::NAMES))]
    ncr: Ncr,

    /// Read and write protypes such as _347 within 8-bit pica and zdb
    #[arg(long, help_heading = TEXT)]
    protypes: bool,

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
}

/// Gives `None` for `auto`.
fn format_or_auto() -> impl TypedValueParser<Value = Option<Format>> {
    PossibleValuesParser::new(["auto"].iter().chain(Format::NAMES).copied())
        .map(|word| word.parse().ok())
}

impl Args {
    fn conversion(&self) -> Conversion {
        let conversion = Conversion::new(self.to.charset)
            .sources(self.inputs.from.charsets)
            .format(self.format)
            .to_format(self.to_format)
            .options(self.options())
            .oversize(self.oversize);
        match self.repair {
            Some(Some(garblings)) => conversion.repair_only(garblings),
            repair => conversion.repair(repair.is_some()),
        }
    }

    fn options(&self) -> Options {
        let mut options = Options::new()
            .normalize(self.normalize)
            .mark_order(self.mark_order)
            .non_sort(self.non_sort)
            .protypes(self.protypes)
            .ncr(self.ncr);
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
        if let Some(signs) = self.non_sort_signs {
            options = options.non_sort_signs(signs);
        }
        // Without these flags, the charset decides.
        if let Some(form) = self.double_marks {
            options = options.double_marks(form);
        }
        if let Some(trema) = self.trema {
            options = options.trema(trema);
        }
        options
    }

    /// Which of the flags that a hint could suggest were given.
    fn given_flags(&self) -> Vec<&'static str> {
        let flags = [
            ("--repair", self.repair.is_some()),
            ("--report", self.report.is_some()),
            ("--to-format", self.to_format.is_some()),
            ("--rejects", self.rejects.is_some()),
            ("--on-unmappable", self.on_unmappable.is_some()),
        ];
        flags
            .into_iter()
            .filter_map(|(flag, given)| given.then_some(flag))
            .collect()
    }
}

pub fn run(args: &Args) -> Outcome {
    let inputs = Input::all(&args.inputs.files);
    let jobs = plan_jobs(args, &inputs)?;
    refuse_clashes(args, &jobs)?;

    let mut reporter = Reporter::new(args)?;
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
    // If nothing but failure came of the run, the report and rejects of an earlier run stay.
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

/// A job that fails does not keep the next from running. A report or rejects that cannot be
/// written end them all, as the error.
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
        let written = write_output(conversion, job, reporter, &mut progress);
        // No output takes its place before its rejects and its report are safe.
        reporter.flush()?;
        if index + 1 == job_count && written.is_ok() {
            reporter.commit()?;
        }
        match written.and_then(|output| output.map_or(Ok(()), Output::commit)) {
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
    let mut output = Output::create(job.output)?;
    let name = output.name.clone();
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
    if output.prepare_commit(job.inputs, losses)? {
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
        if let Some(other) = input_by_name.insert(name, &input.name) {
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
fn refuse_clashes(args: &Args, jobs: &[Job<'_>]) -> Result<(), Failure> {
    let uses = InputUses::new(jobs);
    let side_files = side_files(args)?;
    check_side_files(&side_files, &uses)?;

    let mut name_by_destination = HashMap::new();
    for (job_index, job) in jobs.iter().enumerate() {
        let output = &job.output;
        let refuse = |cause: String| Err(Failure::about(&output.name, cause));
        if let Some(side) = side_files.iter().find(|side| side.output.is_same(output)) {
            return refuse(format!("{} and the output name the same file", side.flag));
        }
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
            && let Some(other) = name_by_destination.insert(destination, &output.name)
        {
            return refuse(format!("is the same file as {other}"));
        }
    }
    Ok(())
}

/// The report or the rejects, which are written beside the output.
struct SideFile {
    flag: &'static str,
    output: PlannedOutput,
}

fn side_files(args: &Args) -> Result<Vec<SideFile>, Failure> {
    let mut files = Vec::new();
    for (flag, path) in [("--report", &args.report), ("--rejects", &args.rejects)] {
        if let Some(path) = path {
            let output = PlannedOutput::new(Some(path))?;
            files.push(SideFile { flag, output });
        }
    }
    Ok(files)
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

fn check_side_files(side_files: &[SideFile], uses: &InputUses<'_>) -> Result<(), Failure> {
    for SideFile { flag, output } in side_files {
        if let Some(used) = uses.of(output).first() {
            let cause = format!("{flag} would overwrite the input {}", used.input.name);
            return Err(Failure::about(&output.name, cause));
        }
    }
    if let [report, rejects] = side_files
        && report.output.is_same(&rejects.output)
    {
        let cause = "--report and --rejects name the same file";
        return Err(Failure::about(&report.output.name, cause));
    }
    Ok(())
}

/// Sends each problem to standard error and the report, and each rejected record to the rejects.
struct Reporter {
    messages: Messages,
    /// The name of the input that is being read.
    input_name: String,
    report: Option<BufWriter<Output>>,
    rejects: Option<BufWriter<Output>>,
    /// A failed write to the report or the rejects. The library hands it back as a failed write to
    /// the output, so it is kept here under the right name.
    failure: Option<Failure>,
    records_read: u64,
    records_rejected: u64,
}

impl Reporter {
    fn new(args: &Args) -> Result<Self, Failure> {
        let hints = Hints::new(
            args.inputs.from.charsets,
            args.to.charset,
            args.given_flags(),
        );
        Ok(Self {
            messages: Messages::new(args.inputs.verbosity(), hints),
            input_name: String::new(),
            report: args.report.as_deref().map(create_side_file).transpose()?,
            rejects: args.rejects.as_deref().map(create_side_file).transpose()?,
            failure: None,
            records_read: 0,
            records_rejected: 0,
        })
    }

    /// Has `convert` take one input, and returns its losses.
    fn read(
        &mut self,
        input: &Input,
        output_name: &str,
        progress: &mut Progress,
        convert: impl FnOnce(&mut dyn Read, &mut Self) -> Result<Summary, Error>,
    ) -> Result<u64, Failure> {
        self.input_name.clone_from(&input.name);
        self.messages.start_input();
        let summary = convert(&mut progress.counting(input.open()?), self)
            .map_err(|error| self.messages.failure(&input.name, output_name, error))?;
        self.finish_input(&summary);
        self.note_other_syntax(&summary, output_name);
        Ok(summary.losses())
    }

    fn finish_input(&mut self, summary: &Summary) {
        self.messages.finish_input(summary);
        self.records_read += summary.records_read();
        self.records_rejected += summary.records_rejected();
    }

    /// Notes an output whose name suggests another syntax than it has.
    fn note_other_syntax(&mut self, summary: &Summary, output_name: &str) {
        if let Some(suggested) = RecordSyntax::for_path(Path::new(output_name))
            && let Some(written) = summary.syntax().filter(|&written| written != suggested)
        {
            self.messages
                .note_other_syntax(output_name, written, suggested);
        }
    }

    /// The exit status that the problems so far call for.
    fn status(&self) -> Status {
        Status::lost_if(self.messages.has_losses())
    }

    /// Makes sure that everything so far is written to the report and the rejects.
    fn flush(&mut self) -> Result<(), Failure> {
        if let Some(failure) = self.failure.take() {
            return Err(failure);
        }
        for file in self.report.iter_mut().chain(&mut self.rejects) {
            file.flush().map_err(|error| write_failure(file, &error))?;
        }
        Ok(())
    }

    /// Puts the rejects and the report in place. A second call does nothing.
    fn commit(&mut self) -> Result<(), Failure> {
        self.flush()?;
        let files = [self.rejects.take(), self.report.take()];
        for file in files.into_iter().flatten() {
            let (output, _empty_buffer) = file.into_parts();
            output.commit()?;
        }
        Ok(())
    }

    /// Ends a run whose output was closed. The report and the rejects cover only a part of the
    /// input, so they take no file's place.
    fn abandon(mut self) -> Outcome {
        let mut status = self.status();
        for file in [self.report.take(), self.rejects.take()]
            .into_iter()
            .flatten()
        {
            let (output, _empty_buffer) = file.into_parts();
            if output.awaits_commit() {
                let cause = "is not written, since the output was closed before its end";
                status = print_failure(Failure::about(&output.name, cause));
            } else {
                output.commit()?;
            }
        }
        Ok(status)
    }

    fn print_totals(&mut self) {
        self.messages.print_totals();
        if self.records_read > 0 && self.messages.has_losses() {
            let read = self.records_read;
            let rejected = self.records_rejected;
            let written = read - rejected;
            let totals = format!("records: {read} read, {written} written, {rejected} rejected");
            messages::print(Level::Total, totals);
        }
    }
}

fn create_side_file(path: &Path) -> Result<BufWriter<Output>, Failure> {
    Output::create(PlannedOutput::new(Some(path))?).map(BufWriter::new)
}

/// A closed pipe is an error here too, since the output would go on without its report or rejects.
fn write_failure(file: &BufWriter<Output>, error: &io::Error) -> Failure {
    Failure::about(&file.get_ref().name, format_args!("cannot write: {error}"))
}

impl Observer for Reporter {
    fn event(&mut self, event: &Event<'_>) -> io::Result<()> {
        self.messages.event(&self.input_name, event);
        let Some(file) = &mut self.report else {
            return Ok(());
        };
        writeln!(file, "{}", event.to_json(&self.input_name))
            .inspect_err(|error| self.failure = Some(write_failure(file, error)))
    }

    fn rejected(&mut self, bytes: &[u8]) -> io::Result<()> {
        let Some(file) = &mut self.rejects else {
            return Ok(());
        };
        file.write_all(bytes)
            .inspect_err(|error| self.failure = Some(write_failure(file, error)))
    }
}
