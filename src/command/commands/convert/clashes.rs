//! Refuses a run that has one file in two roles, before anything is read. The one exception is an
//! output that replaces its own input.

use std::collections::HashMap;

use crate::records::FileId;

use super::{args::Args, plan::Job};
use crate::command::{failure::Failure, input::Input, target::Target};

pub fn check(args: &Args, jobs: &[Job<'_>]) -> Result<(), Failure> {
    let readings = Readings::new(jobs);
    let side_files = side_files(args)?;
    check_side_files(&side_files, &readings)?;

    let mut name_by_destination = HashMap::new();
    for (job_index, job) in jobs.iter().enumerate() {
        let target = &job.target;
        check_against_side_files(target, &side_files)?;
        check_against_inputs(target, job_index, &readings)?;
        if let Some(destination) = &target.destination
            && let Some(other) = name_by_destination.insert(destination, &target.name)
        {
            let cause = format!("is the same file as {other}");
            return Err(Failure::about(&target.name, cause));
        }
    }
    Ok(())
}

/// The report or the rejects, which are written beside the output.
struct SideFile {
    flag: &'static str,
    target: Target,
}

fn side_files(args: &Args) -> Result<Vec<SideFile>, Failure> {
    let mut files = Vec::new();
    for (flag, path) in [("--report", &args.report), ("--rejects", &args.rejects)] {
        if let Some(path) = path {
            let target = Target::new(Some(path))?;
            files.push(SideFile { flag, target });
        }
    }
    Ok(files)
}

/// One use of a file as an input.
struct Reading<'a> {
    input: &'a Input,
    job_index: usize,
}

/// For each regular file, where it is read.
struct Readings<'a> {
    by_file: HashMap<FileId, Vec<Reading<'a>>>,
}

impl<'a> Readings<'a> {
    fn new(jobs: &[Job<'a>]) -> Self {
        let mut by_file: HashMap<FileId, Vec<Reading<'a>>> = HashMap::new();
        for (job_index, job) in jobs.iter().enumerate() {
            for input in job.inputs {
                if let Some(id) = input.id() {
                    let reading = Reading { input, job_index };
                    by_file.entry(id).or_default().push(reading);
                }
            }
        }
        Self { by_file }
    }

    /// Where the file that `target` would overwrite is read.
    fn of(&self, target: &Target) -> &[Reading<'a>] {
        let readings = target.id.and_then(|id| self.by_file.get(&id));
        readings.map_or(&[], Vec::as_slice)
    }
}

fn check_side_files(side_files: &[SideFile], readings: &Readings<'_>) -> Result<(), Failure> {
    for SideFile { flag, target } in side_files {
        if let Some(reading) = readings.of(target).first() {
            let cause = format!("{flag} would overwrite the input {}", reading.input.name);
            return Err(Failure::about(&target.name, cause));
        }
    }
    if let [report, rejects] = side_files
        && report.target.is_same(&rejects.target)
    {
        let cause = "--report and --rejects name the same file";
        return Err(Failure::about(&report.target.name, cause));
    }
    Ok(())
}

fn check_against_side_files(output: &Target, side_files: &[SideFile]) -> Result<(), Failure> {
    for SideFile { flag, target } in side_files {
        if target.is_same(output) {
            let cause = format!("{flag} and the output name the same file");
            return Err(Failure::about(&output.name, cause));
        }
    }
    Ok(())
}

/// An output may be an input of its own job, provided that it is renamed into place at the end.
fn check_against_inputs(
    output: &Target,
    job_index: usize,
    readings: &Readings<'_>,
) -> Result<(), Failure> {
    let is_written_directly = output.destination.is_none();
    for reading in readings.of(output) {
        if is_written_directly || reading.job_index != job_index {
            let input = &reading.input.name;
            let cause = format!("the output would overwrite the input {input} before it is read");
            return Err(Failure::about(&output.name, cause));
        }
    }
    Ok(())
}
