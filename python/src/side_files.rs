//! The decisions that a run applies, and the work list and the account that it writes.

use std::{
    error::Error,
    io::{self, BufWriter, IntoInnerError, Write},
    time::SystemTime,
};

use bibcodec::review::{
    Account, Decisions, FilledLists, ListError, ListNote, Meter, Metered, Row, WorkList,
};
use pyo3::{exceptions::PyValueError, prelude::*};

use crate::{
    ends::{End, Sink},
    interrupt::check_signals,
    problem::ConversionError,
};

/// Python passes them as a `dict`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct SideEnds {
    decisions: Vec<End>,
    worklist: Option<End>,
    account: Option<End>,
}

impl SideEnds {
    /// Refuses a run that has one file in two roles. Only an output that is a path may be the input,
    /// since it takes that place at the end.
    pub fn refuse_clashes(
        &self,
        inputs: &[&End],
        output: Option<&End>,
        rejects: Option<&End>,
    ) -> PyResult<()> {
        let lists = self.decisions.iter().map(|list| ("decisions", list));
        let inputs = inputs.iter().map(|&input| ("input", input));
        let mut taken: Vec<(&str, &End)> = lists.chain(inputs).collect();
        let written = [
            ("output", output),
            ("rejects", rejects),
            ("worklist", self.worklist.as_ref()),
            ("account", self.account.as_ref()),
        ];
        for (role, end) in written {
            let Some(end) = end else { continue };
            let may_replace = |other| role == "output" && other == "input" && !end.is_object();
            let mut others = taken.iter().filter(|(other, _)| !may_replace(*other));
            if let Some((other, _)) = others.find(|(_, other)| other.is_same(end)) {
                let message = format!("{}: {role} and {other} name the same file", end.name);
                return Err(PyValueError::new_err(message));
            }
            taken.push((role, end));
        }
        Ok(())
    }
}

/// Leads to a meter, or to nothing if no account was asked for.
pub struct Metering(pub Option<Meter>);

impl Write for Metering {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let meter = self.0.as_mut();
        meter.map_or(Ok(bytes.len()), |meter| meter.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub struct SideFiles {
    lists: FilledLists,
    work_list: Option<WorkList<BufWriter<Sink>>>,
    account: Option<(Account, Sink)>,
}

impl SideFiles {
    /// Reads the decisions, and starts the other two.
    pub fn open(ends: &SideEnds, new_account: impl FnOnce() -> Account) -> PyResult<Self> {
        let mut account = ends.account.as_ref().map(|_| new_account());
        if let Some(account) = &mut account {
            account.set_time(SystemTime::now());
        }
        let lists = read_lists(&ends.decisions, account.as_mut())?;
        if let Some(list) = &ends.worklist {
            refuse_losing_decisions(list, lists.decisions())?;
        }
        let work_list = ends.worklist.as_ref().map(End::create).transpose()?;
        let page = ends.account.as_ref().map(End::create).transpose()?;
        Ok(Self {
            lists,
            work_list: work_list.map(BufWriter::new).map(WorkList::new),
            account: account.zip(page),
        })
    }

    pub fn decisions(&self) -> Option<Decisions> {
        let decisions = self.lists.decisions();
        (!decisions.is_empty()).then(|| decisions.clone())
    }

    pub fn account(&mut self) -> Option<&mut Account> {
        self.account.as_mut().map(|(account, _)| account)
    }

    pub fn has_work_list(&self) -> bool {
        self.work_list.is_some()
    }

    pub fn add_row(&mut self, file_name: &str, row: Row) -> io::Result<()> {
        let list = self.work_list.as_mut();
        list.map_or(Ok(()), |list| list.add(file_name, row))
    }

    /// The notes on reading the decisions. They are entered in the account.
    pub fn charset_notes(&mut self) -> Vec<ListNote> {
        self.entered(self.lists.charset_notes().collect())
    }

    /// The same for the decisions that have matched nothing, once the input is read.
    pub fn unmatched_notes(&mut self) -> Vec<ListNote> {
        self.entered(self.lists.unmatched_notes().collect())
    }

    fn entered(&mut self, notes: Vec<ListNote>) -> Vec<ListNote> {
        if let Some(account) = self.account() {
            notes.iter().for_each(|note| account.add_remark(note));
        }
        notes
    }

    /// Writes both to their end. Only then does any file take its place: these, and then the `others`.
    pub fn commit_before(self, others: impl IntoIterator<Item = Sink>) -> PyResult<()> {
        let mut sinks = Vec::new();
        if let Some(list) = self.work_list {
            let sink = list.finish()?.into_inner();
            sinks.push(sink.map_err(IntoInnerError::into_error)?);
        }
        if let Some((account, mut sink)) = self.account {
            account.write_html(&mut sink)?;
            sinks.push(sink);
        }
        // Ctrl-C also ends the program that feeds a pipe, which looks like the end of the input.
        check_signals()?;
        sinks.into_iter().chain(others).try_for_each(Sink::commit)
    }
}

/// Reads filled-in work lists, and enters each in the account if there is one.
pub fn read_lists(ends: &[End], mut account: Option<&mut Account>) -> PyResult<FilledLists> {
    let mut lists = FilledLists::new();
    for end in ends {
        let mut source = Metered::new(end.open()?, Meter::new());
        lists = lists.read(&end.name, &mut source).map_err(list_error)?;
        if let Some(account) = &mut account {
            account.add_decisions(&end.name, source.finish_reading()?);
        }
    }
    Ok(lists)
}

/// What the list's file has raised, or else a `ConversionError`.
fn list_error(error: ListError) -> PyErr {
    let unread = error.source().and_then(|cause| cause.downcast_ref());
    let inner = unread.and_then(io::Error::get_ref);
    match inner.and_then(|inner| inner.downcast_ref::<PyErr>()) {
        Some(raised) => Python::attach(|py| raised.clone_ref(py)),
        None => ConversionError::new_err(error.to_string()),
    }
}

fn refuse_losing_decisions(list: &End, kept: &Decisions) -> PyResult<()> {
    let Some(old) = list.existing_file() else {
        return Ok(());
    };
    if FilledLists::would_be_lost(old, kept) {
        return Err(list.refusal(
            "is filled in, and worklist would overwrite its decisions; name another file, or delete this one",
        ));
    }
    Ok(())
}
