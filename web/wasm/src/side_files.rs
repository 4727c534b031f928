//! The decisions that a run of the package reads, and the work list and account that it writes.

use std::{
    io,
    time::{Duration, UNIX_EPOCH},
};

use bibcodec::{
    records::{Compression, Error, Event, Observer},
    review::{Account, Decisions, FilledLists, ListNote, Meter, Metered, Row, WorkList},
};
use wasm_bindgen::prelude::*;

use crate::{
    failure::{Failure, Result},
    files::{self, Host, Reporter, checked},
    keywords::Keywords,
    source::{Source, SourceReader},
};

/// Reads filled-in work lists, and enters each in the account if there is one.
pub(crate) fn read_lists(
    sources: &[Source],
    mut account: Option<&mut Account>,
) -> Result<FilledLists> {
    let mut lists = FilledLists::new();
    for (index, source) in sources.iter().enumerate() {
        let name = source.name().unwrap_or_else(|| match sources.len() {
            1 => "<decisions>".into(),
            _ => format!("<decisions {}>", index + 1),
        });
        let mut file = Metered::new(SourceReader::new(source), Meter::new());
        lists = lists.read(&name, &mut file).map_err(Failure::usage)?;
        if let Some(account) = &mut account {
            account.add_decisions(&name, file.finish_reading().map_err(Error::Read)?);
        }
    }
    Ok(lists)
}

/// Reports notes on the lists, and enters them in the account if there is one.
pub(crate) fn report_notes(
    host: &Host,
    notes: impl Iterator<Item = ListNote>,
    mut account: Option<&mut Account>,
) -> Result<()> {
    for note in notes {
        checked(host.take_line(&note.to_json())).map_err(Error::Write)?;
        if let Some(account) = &mut account {
            account.add_remark(&note);
        }
    }
    Ok(())
}

struct Reviewer<'a> {
    reporter: Reporter<'a>,
    name: &'a str,
    decisions: &'a Decisions,
    work_list: Option<WorkList<Vec<u8>>>,
    account: Option<Account>,
}

impl Observer for Reviewer<'_> {
    fn event(&mut self, event: &Event<'_>) -> io::Result<()> {
        if let Some(account) = &mut self.account {
            account.add_event(self.name, event);
        }
        self.reporter.event(event)
    }

    fn rejected(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.reporter.rejected(bytes)
    }

    fn wants_rows(&self) -> bool {
        self.work_list.is_some()
    }

    fn row(&mut self, row: Row) -> io::Result<()> {
        match &mut self.work_list {
            Some(list) => list.add(self.name, row),
            None => Ok(()),
        }
    }

    fn decisions(&self) -> Option<Decisions> {
        (!self.decisions.is_empty()).then(|| self.decisions.clone())
    }
}

/// Converts a file with the decisions of `lists`, and returns the summary as JSON. An account is written
/// if there is a date for it, in milliseconds since 1970.
#[wasm_bindgen]
pub fn convert(
    host: &Host,
    json: &str,
    lists: Vec<Source>,
    wants_work_list: bool,
    account_time: Option<f64>,
) -> Result<String> {
    let mut keywords = Keywords::parse(json)?;
    let name = keywords.name()?;
    let conversion = files::conversion(keywords)?;
    let mut account = account_time.map(|time| {
        let mut account = Account::of_conversion(&conversion);
        account.set_time(UNIX_EPOCH + Duration::from_millis(time as u64));
        account
    });
    let lists = read_lists(&lists, account.as_mut())?;
    report_notes(host, lists.charset_notes(), account.as_mut())?;

    // A digest takes time, so only an account gets one.
    let mut meters = account_time.map(|_| (Meter::new(), Meter::for_output(&conversion)));
    let mut reviewer = Reviewer {
        reporter: Reporter::new(host, &name),
        name: &name,
        decisions: lists.decisions(),
        work_list: wants_work_list.then(|| WorkList::new(Vec::new())),
        account,
    };
    let result = match &mut meters {
        None => conversion.run(host, host, &mut reviewer),
        Some((read, written)) => {
            let mut input = Metered::new(host, read);
            let result = conversion.run(&mut input, Metered::new(host, written), &mut reviewer);
            result.and_then(|summary| input.finish_reading().map(|_| summary).map_err(Error::Read))
        }
    };
    let summary = result.map_err(|error| Failure::of_run(&error, reviewer.reporter.stop))?;
    report_notes(host, lists.unmatched_notes(), reviewer.account.as_mut())?;

    if let Some(list) = reviewer.work_list {
        let csv = list.finish().map_err(Error::Write)?;
        checked(host.take_side_file("workList", &csv)).map_err(Error::Write)?;
    }
    if let Some((mut account, (read, written))) = reviewer.account.zip(meters) {
        account.add_input(&name, read, &summary);
        account.add_output("<output>", written, Compression::None);
        let mut page = Vec::new();
        account.write_html(&mut page).map_err(Error::Write)?;
        checked(host.take_side_file("account", &page)).map_err(Error::Write)?;
    }
    Ok(files::totals(&summary).to_string())
}
