mod accounts;
mod args;
mod plan;

use bibcodec::records::Conversion;

use crate::{
    failure::{Failure, Outcome, Status},
    files::{Input, Output, Target},
    messages::{self, Level},
    progress::Progress,
};
use accounts::Accounts;
pub use args::Args;
use plan::Job;

pub fn run(args: &Args) -> Outcome {
    let inputs = Input::all(&args.inputs.files);
    let jobs = plan::jobs(args, &inputs)?;
    let targets = jobs
        .iter()
        .map(|job| Target::new(job.path.as_deref()))
        .collect::<Result<Vec<Target>, Failure>>()?;
    let sides = [("--report", &args.report), ("--rejects", &args.rejects)]
        .map(|(flag, path)| (flag, path.as_deref()));
    plan::check(&jobs, &targets, sides)?;

    let mut accounts = Accounts::new(args)?;
    let mut progress = Progress::new(
        inputs.iter().map(Input::size).sum(),
        targets.iter().any(Target::may_be_stdout),
    );
    let (conversion, mut status, mut has_output) = (args.conversion(), Status::Clean, false);
    let last = jobs.len() - 1;
    for (index, (job, target)) in jobs.iter().zip(targets).enumerate() {
        let result = convert(&conversion, job, target, &mut accounts, &mut progress);
        // No output takes its place before its rejects and its report are safe.
        accounts.flush()?;
        if index == last && result.is_ok() {
            accounts.commit()?;
        }
        match result.and_then(|output| output.map_or(Ok(()), Output::commit)) {
            Ok(()) => has_output = true,
            Err(Failure::ClosedPipe) => {
                return accounts
                    .commit()
                    .map(|()| Status::lost_if(accounts.messages.has_losses()));
            }
            Err(Failure::Stopped(Status::Lost)) => break,
            Err(failure) => status = status.max(failure.tell()),
        }
    }
    drop(progress);
    accounts.totals();
    // A failed run belongs to no output, so the report and rejects of an earlier run stay.
    if status != Status::Failed || has_output {
        accounts.commit()?;
    }
    Ok(status.max(Status::lost_if(accounts.messages.has_losses())))
}

/// Writes one output, and returns it if it may take its place.
fn convert(
    conversion: &Conversion,
    job: &Job<'_>,
    target: Target,
    accounts: &mut Accounts,
    progress: &mut Progress,
) -> Result<Option<Output>, Failure> {
    let is_input = target.identity.is_some()
        && job
            .inputs
            .iter()
            .any(|input| input.identity() == target.identity);
    let (mut output, mut losses) = (Output::create(target)?, 0);
    for input in job.inputs {
        accounts.file.clone_from(&input.name);
        let result = conversion.run(progress.counting(input.open()?), &mut output, accounts);
        let summary =
            result.map_err(|error| Failure::converting(&input.name, &output.name, error))?;
        accounts.add(&summary);
        losses += summary.losses();
    }
    if is_input && losses > 0 {
        messages::say(
            Level::Error,
            format_args!(
                "{}: is an input and something was lost, so it stays as it was; write to another file",
                output.name
            ),
        );
        return Ok(None);
    }
    if is_input {
        output.sync()?;
    }
    Ok(Some(output))
}
