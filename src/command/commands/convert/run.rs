//! Runs the conversions, and decides which files take their place at the end.

use crate::records::{Conversion, OutputPart};

use super::{
    args::Args,
    clashes,
    plan::{self, Job},
    reporter::Reporter,
};
use crate::command::{
    failure::{Failure, Outcome, Status},
    input::Input,
    messages::{self, Level},
    output::Output,
    progress::Progress,
};

pub fn run(args: &Args) -> Outcome {
    let inputs = Input::all(&args.inputs.files);
    let jobs = plan::jobs(args, &inputs)?;
    clashes::check(args, &jobs)?;

    let mut reporter = Reporter::new(args)?;
    let total_size = inputs.iter().map(Input::size).sum();
    let mut progress = Progress::new(total_size);
    if jobs.iter().any(|job| job.target.may_be_stdout()) {
        progress.make_way_for_stdout();
    }
    let ending = run_jobs(&args.conversion(), jobs, &mut reporter, progress)?;

    let Ending::Finished { status, has_output } = ending else {
        reporter.commit()?;
        return Ok(reporter.status());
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
        let written = write_output(conversion, job, reporter, &mut progress);
        // No output takes its place before its rejects and its report are safe.
        reporter.flush()?;
        if index + 1 == job_count && written.is_ok() {
            reporter.commit()?;
        }
        match written.and_then(|output| output.map_or(Ok(()), Output::commit)) {
            Ok(()) => has_output = true,
            Err(Failure::ClosedPipe) => return Ok(Ending::ClosedPipe),
            Err(Failure::Stopped(Status::Lost)) => break,
            Err(failure) => status = status.max(failure.print()),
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
    let mut output = Output::create(job.target)?;
    let mut losses = 0;
    for (index, input) in job.inputs.iter().enumerate() {
        reporter.start_input(&input.name);
        let summary = conversion
            .part(OutputPart::nth(index, job.inputs.len()))
            .run(progress.counting(input.open()?), &mut output, reporter)
            .map_err(|error| Failure::converting(&input.name, &output.name, error))?;
        reporter.finish_input(&summary);
        reporter.note_other_syntax(&summary, &output.name);
        losses += summary.losses();
    }
    if output.prepare_commit(job.inputs, losses)? {
        return Ok(Some(output));
    }
    let cause = "is an input and something was lost, so it stays as it was; write to another file";
    messages::print(Level::Error, format_args!("{}: {cause}", output.name));
    Ok(None)
}
