//! Which inputs go to which output. Every clash between files is refused before anything is read.

use std::{
    collections::HashMap,
    fs,
    path::{Path, PathBuf},
};

use super::Args;
use crate::{
    failure::Failure,
    files::{Identity, Input, Target},
};

/// One output, and the inputs that go into it.
pub struct Job<'a> {
    pub inputs: &'a [Input],
    pub path: Option<PathBuf>,
}

pub fn jobs<'a>(args: &Args, inputs: &'a [Input]) -> Result<Vec<Job<'a>>, Failure> {
    let Some(folder) = &args.output_dir else {
        return Ok(vec![Job {
            inputs,
            path: args.output.clone(),
        }]);
    };
    let (mut jobs, mut taken) = (Vec::new(), HashMap::new());
    for input in inputs {
        let name = input.path.as_deref().and_then(output_name).ok_or_else(|| {
            Failure::about(&input.name, "has no file name for --output-dir; use -o")
        })?;
        if let Some(other) = taken.insert(name, &input.name) {
            return Err(Failure::about(
                folder.join(name).display(),
                format_args!("both {other} and {} would be written here", input.name),
            ));
        }
        jobs.push(Job {
            inputs: std::slice::from_ref(input),
            path: Some(folder.join(name)),
        });
    }
    fs::create_dir_all(folder).map_err(|error| Failure::writing(folder.display(), error))?;
    Ok(jobs)
}

/// The input's name, without `.gz`: the output is not compressed.
fn output_name(path: &Path) -> Option<&Path> {
    if path
        .extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case("gz"))
    {
        path.file_stem()
    } else {
        path.file_name()
    }
    .map(Path::new)
}

/// Refuses any file in two roles, except an output that replaces its own input.
pub fn check(
    jobs: &[Job<'_>],
    targets: &[Target],
    sides: [(&str, Option<&Path>); 2],
) -> Result<(), Failure> {
    let inputs = jobs
        .iter()
        .enumerate()
        .flat_map(|(index, job)| job.inputs.iter().map(move |input| (index, input)));
    let mut readers: HashMap<Identity, Vec<(usize, &Input)>> = HashMap::new();
    for (identity, reader) in inputs.filter_map(|reader| Some((reader.1.identity()?, reader))) {
        readers.entry(identity).or_default().push(reader);
    }
    let readers_of = |identity: Option<Identity>| {
        identity
            .and_then(|identity| readers.get(&identity))
            .into_iter()
            .flatten()
    };
    let given = sides.into_iter().filter(|(_, path)| path.is_some());
    let sides = given
        .map(|(flag, path)| Ok((flag, Target::new(path)?)))
        .collect::<Result<Vec<(&str, Target)>, Failure>>()?;
    for (flag, side) in &sides {
        if let Some((_, input)) = readers_of(side.identity).next() {
            return Err(Failure::about(
                &side.name,
                format_args!("{flag} would overwrite the input {}", input.name),
            ));
        }
    }
    if let [(_, report), (_, rejects)] = &sides[..]
        && report.is_same(rejects)
    {
        return Err(Failure::about(
            &report.name,
            "--report and --rejects name the same file",
        ));
    }
    let mut destinations = HashMap::new();
    for (index, target) in targets.iter().enumerate() {
        if let Some((flag, _)) = sides.iter().find(|(_, side)| side.is_same(target)) {
            return Err(Failure::about(
                &target.name,
                format_args!("{flag} and the output name the same file"),
            ));
        }
        if let Some((_, input)) = readers_of(target.identity)
            .find(|(reader, _)| *reader != index || target.destination.is_none())
        {
            return Err(Failure::about(
                &target.name,
                format_args!(
                    "the output would overwrite the input {} before it is read",
                    input.name
                ),
            ));
        }
        if let Some(other) = target
            .destination
            .as_ref()
            .and_then(|path| destinations.insert(path, &target.name))
        {
            return Err(Failure::about(
                &target.name,
                format_args!("is the same file as {other}"),
            ));
        }
    }
    Ok(())
}
