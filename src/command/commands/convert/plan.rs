//! Which inputs go to which output.

use std::{
    collections::HashMap,
    fs,
    path::{Path, PathBuf},
    slice,
};

use crate::records::Compression;

use super::args::Args;
use crate::command::{failure::Failure, input::Input, target::Target};

/// One output, and the inputs that go into it.
pub struct Job<'a> {
    pub inputs: &'a [Input],
    pub target: Target,
}

/// One job for all inputs, or with `--output-dir` one for each. That folder is made here.
pub fn jobs<'a>(args: &Args, inputs: &'a [Input]) -> Result<Vec<Job<'a>>, Failure> {
    let Some(folder) = &args.output_dir else {
        let target = Target::new(args.output.as_deref())?;
        return Ok(vec![Job { inputs, target }]);
    };
    let paths = output_paths(folder, inputs)?;
    fs::create_dir_all(folder).map_err(|error| Failure::writing(folder.display(), error))?;

    let mut jobs = Vec::new();
    for (input, path) in inputs.iter().zip(paths) {
        jobs.push(Job {
            inputs: slice::from_ref(input),
            target: Target::new(Some(&path))?,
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
