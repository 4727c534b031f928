//! The files that a command writes beside its output, such as the report.
//!
//! They are planned first, so that a run with one file in two roles is refused before anything is
//! opened. Like an output, each takes the place of an older file only when it is complete.

use std::{
    io::{self, BufWriter, Write},
    path::PathBuf,
};

use crate::{
    command::{
        failure::Failure,
        files::{Input, Output, PlannedOutput},
    },
    review::{Decisions, FilledLists},
};

/// The side files that were asked for, each with its flag. None is open yet.
pub struct SideFiles(Vec<(&'static str, PlannedOutput)>);

impl SideFiles {
    /// Takes each flag with its value.
    pub fn plan(flags: &[(&'static str, &Option<PathBuf>)]) -> Result<Self, Failure> {
        let mut files = Vec::new();
        for &(flag, path) in flags {
            if let Some(path) = path {
                files.push((flag, PlannedOutput::new(Some(path))?));
            }
        }
        Ok(Self(files))
    }

    /// Refuses a side file that is also an input, an output or another side file.
    pub fn refuse_clashes<'a>(
        &self,
        inputs: &[Input],
        outputs: impl IntoIterator<Item = &'a PlannedOutput>,
    ) -> Result<(), Failure> {
        for (index, (flag, file)) in self.0.iter().enumerate() {
            let refuse = |cause: String| Err(Failure::about(&file.name, cause));
            if let Some(input) = inputs.iter().find(|input| file.overwrites(input)) {
                return refuse(format!("{flag} would overwrite the input {}", input.name));
            }
            let mut later = self.0[index + 1..].iter();
            if let Some((other_flag, _)) = later.find(|(_, other)| other.is_same(file)) {
                return refuse(format!("{flag} and {other_flag} name the same file"));
            }
        }
        for output in outputs {
            if let Some((flag, _)) = self.0.iter().find(|(_, file)| file.is_same(output)) {
                let cause = format!("{flag} and the output name the same file");
                return Err(Failure::about(&output.name, cause));
            }
        }
        Ok(())
    }

    /// Refuses to replace a work list that a person has filled in, unless all of that is among the
    /// decisions that are `kept` in other files.
    pub fn refuse_losing_decisions(&self, kept: &Decisions) -> Result<(), Failure> {
        let mut files = self.0.iter();
        let old = files.find(|(flag, file)| *flag == "--worklist" && file.id.is_some());
        let Some((_, file)) = old.filter(|(_, file)| file.destination.is_some()) else {
            return Ok(());
        };
        let Ok(source) = Input::new(file.path.as_deref()).open() else {
            return Ok(());
        };
        if FilledLists::would_be_lost(source, kept) {
            let cause = "is filled in, and --worklist would overwrite its decisions; \
                         name another file, or delete this one";
            return Err(Failure::about(&file.name, cause));
        }
        Ok(())
    }

    pub fn planned(&self) -> impl Iterator<Item = &PlannedOutput> {
        self.0.iter().map(|(_, file)| file)
    }

    /// Opens the file of a flag, if that was given.
    pub fn create(&mut self, flag: &str) -> Result<Option<SideFile>, Failure> {
        let Some(index) = self.0.iter().position(|&(given, _)| given == flag) else {
            return Ok(None);
        };
        let (_, planned) = self.0.remove(index);
        Ok(Some(SideFile(BufWriter::new(Output::create(planned)?))))
    }
}

/// An open side file. The errors of writing it have its name, for [`SideFile::failure`].
pub struct SideFile(BufWriter<Output>);

impl SideFile {
    /// The failure for an error of writing a side file. A closed pipe is one too, since the output
    /// would go on without that file.
    pub fn failure(error: &io::Error) -> Failure {
        Failure::Error(error.to_string())
    }

    /// Puts it in place.
    pub fn commit(mut self) -> Result<(), Failure> {
        self.flush().map_err(|error| Self::failure(&error))?;
        let (output, _empty_buffer) = self.0.into_parts();
        output.commit()
    }

    /// Ends it when the output was closed early. It covers only a part of the input, so it takes no
    /// file's place.
    pub fn abandon(self) -> Result<(), Failure> {
        let output = self.0.get_ref();
        if output.awaits_commit() {
            let cause = "is not written, since the output was closed before its end";
            return Err(Failure::about(&output.name, cause));
        }
        self.commit()
    }

    fn with_name(&self, error: io::Error) -> io::Error {
        let name = &self.0.get_ref().name;
        io::Error::new(error.kind(), format!("{name}: cannot write: {error}"))
    }
}

impl Write for SideFile {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        self.0.write(buf).map_err(|error| self.with_name(error))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush().map_err(|error| self.with_name(error))
    }
}
