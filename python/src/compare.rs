//! The native half of `bibcodec.compare`. Its results go to Python as `dict`s, for `_compare.py`.

use std::env;

use bibcodec::{
    named,
    records::Conversion,
    review::{self, Account, Cause, CompareError, Comparison, Meter, Metered, Side},
};
use pyo3::{prelude::*, types::PyDict};
use tempfile::SpooledTempFile;

use crate::{
    arguments,
    ends::End,
    interrupt::{Interruptible, Watch},
    os_error::os_error,
    side_files::{Metering, SideEnds, SideFiles},
};

const SIDES: [Side; 2] = [Side::Old, Side::New];

#[derive(IntoPyObject)]
struct Difference<'a> {
    kind: &'static str,
    cause: Option<&'static str>,
    words: String,
    sentence: String,
    identifier: Option<&'a str>,
    title: Option<&'a str>,
    tag: Option<&'a str>,
    subfield: Option<&'a str>,
    old: (Option<u64>, Option<&'a str>),
    new: (Option<u64>, Option<&'a str>),
    message: String,
}

impl<'a> Difference<'a> {
    fn new(difference: &'a review::Difference) -> Self {
        let [old, new] = SIDES.map(|side| (difference.record(side), difference.text(side)));
        Self {
            kind: difference.kind().name(),
            cause: difference.cause().map(Cause::name),
            words: difference.words(),
            sentence: difference.sentence(),
            identifier: difference.identifier(),
            title: difference.title(),
            tag: difference.tag(),
            subfield: difference.code(),
            old,
            new,
            message: difference.to_string(),
        }
    }
}

#[derive(IntoPyObject)]
struct Total {
    kind: &'static str,
    cause: Option<&'static str>,
    words: String,
    count: u64,
    records: u64,
}

#[derive(IntoPyObject)]
pub struct Totals {
    records_old: u64,
    records_new: u64,
    records_equal: u64,
    records_changed: u64,
    records_unread: u64,
    records_missing: u64,
    records_added: u64,
    differences: u64,
    by_kind: Vec<Total>,
    notes: Vec<String>,
    message: String,
}

impl Totals {
    fn new(totals: &review::Totals) -> Self {
        let describe = |total: &review::Total| Total {
            kind: total.kind().name(),
            cause: total.cause().map(Cause::name),
            words: total.words(),
            count: total.count(),
            records: total.records(),
        };
        let lines = totals.by_kind().map(|total| format!("{total}\n"));
        Self {
            records_old: totals.records(Side::Old),
            records_new: totals.records(Side::New),
            records_equal: totals.records_equal(),
            records_changed: totals.records_changed(),
            records_unread: totals.records_unread(),
            records_missing: totals.records_missing(),
            records_added: totals.records_added(),
            differences: totals.differences(),
            by_kind: totals.by_kind().map(describe).collect(),
            notes: totals.notes(),
            message: lines.chain([totals.to_string()]).collect(),
        }
    }
}

/// One of the two files, and how it is read.
struct Input {
    end: End,
    reading: Conversion,
}

/// `keywords` say how the old file is read, and `target` and `new_format` how the new one is.
#[pyfunction]
pub fn compare(
    ends: (End, End),
    side: SideEnds,
    on_difference: Option<Py<PyAny>>,
    keywords: &Bound<'_, PyDict>,
    target: &Bound<'_, PyAny>,
    new_format: &Bound<'_, PyAny>,
) -> PyResult<Totals> {
    let old = Input {
        end: ends.0,
        reading: arguments::reading(keywords)?,
    };
    let new_keywords = [("source", target), ("format", new_format)];
    let new_keywords = new_keywords.map(|(name, object)| (name, arguments::value(object)));
    let new = Input {
        end: ends.1,
        reading: named::conversion(new_keywords).map_err(|error| {
            let raised = arguments::option_error(error);
            let note = "in target or new_format, which say how the new file is read";
            raised.add_note(keywords.py(), note).err().unwrap_or(raised)
        })?,
    };
    let tell = |difference: &review::Difference| match &on_difference {
        Some(call) => Python::attach(|py| call.call1(py, (Difference::new(difference),)).map(drop)),
        None => Ok(()),
    };
    keywords.py().detach(|| run(&old, &new, &side, tell))
}

fn run(
    old: &Input,
    new: &Input,
    side_ends: &SideEnds,
    tell: impl Fn(&review::Difference) -> PyResult<()>,
) -> PyResult<Totals> {
    let end = |side| match side {
        Side::Old => &old.end,
        _ => &new.end,
    };
    side_ends.refuse_clashes(&SIDES.map(end), None, None)?;
    let new_account = || Account::of_comparison(&old.reading, &new.reading);
    let mut side_files = SideFiles::open(side_ends, new_account)?;
    let mut notes = side_files.charset_notes();
    let has_account = side_files.account().is_some();
    let metering = || Metering(has_account.then(Meter::new));
    let mut old_source = Metered::new(old.end.open()?, metering());
    let mut new_source = Metered::new(new.end.open()?, metering());
    let old_records = old.reading.records(&mut old_source);
    let old_records = old_records.map_err(|error| old.end.failure(error, None))?;
    let old_records = old_records.decisions(side_files.decisions().unwrap_or_default());
    let new_records = new.reading.records(&mut new_source);
    let new_records = new_records.map_err(|error| new.end.failure(error, None))?;

    // With no room in memory, it makes its file at the first write.
    let scratch = Interruptible::new(SpooledTempFile::new(0));
    let mut comparison = Comparison::new(old_records, new_records, scratch);
    let watch = Watch::new();
    // Differences still come when both files are read, and no read then looks for Ctrl-C.
    for difference in comparison.by_ref().take_while(|_| watch.may_go_on()) {
        let difference = difference.map_err(|error| match error {
            CompareError::Read(side, error) => end(side).failure(error, None),
            CompareError::Scratch(error) => os_error(&env::temp_dir(), error),
            _ => old.end.refusal(error),
        })?;
        if let Some(account) = side_files.account() {
            account.add_difference(&difference);
        }
        if side_files.has_work_list() {
            side_files.add_row(&end(difference.side()).name, difference.to_row())?;
        }
        tell(&difference)?;
    }
    watch.finish()?;
    let totals = comparison.totals().clone();
    let summaries = SIDES.map(|side| comparison.summary(side).clone());
    drop(comparison);

    notes.extend(side_files.unmatched_notes());
    if let Some(account) = side_files.account() {
        let files = SIDES.into_iter().zip([old_source, new_source]);
        for ((side, source), summary) in files.zip(&summaries) {
            let Metering(meter) = source.finish_reading()?;
            account.add_compared(side, &end(side).name, meter.unwrap_or_default(), summary);
        }
        account.set_totals(&totals);
    }
    side_files.commit_before([])?;
    let mut result = Totals::new(&totals);
    result.notes.extend(notes.iter().map(ToString::to_string));
    Ok(result)
}
