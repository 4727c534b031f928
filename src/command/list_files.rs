//! The filled-in work lists that `--decisions` names.

use std::path::PathBuf;

use crate::{
    command::{
        failure::Failure,
        files::{Input, PlannedOutput},
    },
    review::{Account, FilledLists, Meter, Metered},
};

pub struct ListFiles(Vec<Input>);

impl ListFiles {
    /// Standard input can be read only once, as a list or as one of the `inputs`.
    pub fn new(paths: &[PathBuf], inputs: &[Input]) -> Result<Self, Failure> {
        let files: Vec<Input> = Input::named(paths);
        let is_stdin = |input: &&Input| input.path.is_none();
        if let Some(list) = files.iter().find(is_stdin)
            && files.iter().chain(inputs).filter(is_stdin).count() > 1
        {
            let cause = "can be read only once; name a file for --decisions or for the input";
            return Err(Failure::about(&list.name, cause));
        }
        Ok(Self(files))
    }

    pub fn read(&self) -> Result<FilledLists, Failure> {
        self.0.iter().try_fold(FilledLists::new(), |lists, file| {
            let read = lists.read(&file.name, file.open()?);
            read.map_err(|error| Failure::Error(error.to_string()))
        })
    }

    /// Reads the lists, and enters each in the account if there is one.
    pub fn read_for(&self, account: Option<&mut Account>) -> Result<FilledLists, Failure> {
        let Some(account) = account else {
            return self.read();
        };
        self.0.iter().try_fold(FilledLists::new(), |lists, file| {
            let mut source = Metered::new(file.open()?, Meter::new());
            let read = lists.read(&file.name, &mut source);
            let lists = read.map_err(|error| Failure::Error(error.to_string()))?;
            let meter = source.finish_reading();
            account.add_decisions(&file.name, meter.map_err(|error| file.unreadable(&error))?);
            Ok(lists)
        })
    }

    /// Refuses a run that would write over a list. Even a new work list must not, since it lacks
    /// what is settled.
    pub fn refuse_overwriting<'a>(
        &self,
        outputs: impl IntoIterator<Item = &'a PlannedOutput>,
    ) -> Result<(), Failure> {
        for output in outputs {
            if let Some(list) = self.0.iter().find(|list| output.overwrites(list)) {
                let cause = format!(
                    "writing here would overwrite the decisions in {}; name another file",
                    list.name
                );
                return Err(Failure::about(&output.name, cause));
            }
        }
        Ok(())
    }
}
