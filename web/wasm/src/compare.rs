//! Holds a file against its source, and makes the work list and the account of that.

use std::{
    cell::RefCell,
    collections::HashMap,
    io::{self, BufWriter, Cursor, Read, Seek, SeekFrom, Write},
    ops::Range,
    time::{Duration, UNIX_EPOCH},
};

use bibcodec::{
    records::{Error, RecordSyntax, Summary},
    review::{
        Account, Cause, CompareError, Comparison, Difference, Meter, Side, Total, Totals, WorkList,
        differing_letters,
    },
};
use serde_json::{Value, json};
use wasm_bindgen::prelude::*;

use crate::{
    failure::{Failure, Result},
    keywords::Keywords,
    records::Plan,
    review::readings_json,
    side_files::read_lists,
    source::Source,
};

const SIDES: [Side; 2] = [Side::Old, Side::New];

#[wasm_bindgen]
extern "C" {
    /// What one of its methods throws ends the comparison, and is thrown on.
    #[wasm_bindgen(typescript_type = "object")]
    pub type ComparisonEnds;

    /// The next piece of the `old` or the `new` file, or nothing after the last.
    #[wasm_bindgen(method, catch, js_name = next)]
    fn next_piece(
        this: &ComparisonEnds,
        side: &str,
    ) -> std::result::Result<Option<Vec<u8>>, JsValue>;
    #[wasm_bindgen(method, catch, js_name = difference)]
    fn take_difference(this: &ComparisonEnds, json: &str) -> std::result::Result<(), JsValue>;
    /// Takes a piece of the `workList` or the `account`, in the module's memory.
    #[wasm_bindgen(method, catch, js_name = write)]
    fn take_piece(
        this: &ComparisonEnds,
        file: &str,
        bytes: &[u8],
    ) -> std::result::Result<(), JsValue>;
}

/// Hands on each difference, and returns the totals, both as JSON. The options are:
///
/// | Option | Is |
/// |---|---|
/// | `old`, `new` | The options with which that file is read, as for a conversion, and its `decisions` |
/// | `maxPerKind` | How many differences of each kind and cause are handed on; by default all |
/// | `workList`, `account` | `true` if that file is to be written |
/// | `time` | The account's date, in milliseconds since 1970 |
///
/// Filled-in work `lists` take the place of the old file's `decisions`.
///
/// A failure in one of the files names its `side`, and has `readings` if the charset cannot be told.
#[wasm_bindgen]
pub fn compare(
    ends: &ComparisonEnds,
    json: &str,
    lists: Option<Vec<Source>>,
) -> std::result::Result<String, JsValue> {
    let caller = Caller {
        ends,
        thrown: RefCell::new(None),
    };
    let options = serde_json::from_str(json).map_err(Failure::usage)?;
    let result = run(&caller, &options, &lists.unwrap_or_default());
    match caller.thrown.into_inner() {
        Some(thrown) => Err(thrown),
        None => Ok(result?.to_string()),
    }
}

fn run(caller: &Caller, options: &Value, sources: &[Source]) -> Result<Value> {
    let mut old = Input::new(caller, Side::Old, options)?;
    let new = Input::new(caller, Side::New, options);
    let mut new = new.map_err(|failure| failure.with("side", Side::New.name()))?;
    let mut findings = Findings::new(caller, [&old, &new], options);
    let lists = read_lists(sources, findings.account.as_mut())?;
    if !sources.is_empty() {
        old.plan.decisions = lists.decisions().clone();
    }
    let [old_records, new_records] = [&mut old, &mut new].map(|input| {
        let side = input.side;
        let plan = input.plan.clone();
        let records = plan.conversion.records(input);
        let records = records.map(|records| records.decisions(plan.decisions));
        records.map_err(|error| unreadable(side, &error))
    });
    let mut comparison = Comparison::new(old_records?, new_records?, Scratch::default());
    for difference in &mut comparison {
        let difference = difference.map_err(|error| match error {
            CompareError::Read(side, error) => unreadable(side, &error),
            _ => unwritable(io::Error::other(
                "the records that wait for their partners do not fit in memory",
            )),
        })?;
        findings.add(&difference).map_err(unwritable)?;
    }
    let totals = comparison.totals().clone();
    let summaries = SIDES.map(|side| comparison.summary(side).clone());
    drop(comparison);

    let mut notes = Vec::new();
    for note in lists.charset_notes().chain(lists.unmatched_notes()) {
        if let Some(account) = &mut findings.account {
            account.add_remark(&note);
        }
        notes.push(note.to_string());
    }
    notes.extend(totals.notes());

    let mut answer = totals_json(&totals);
    answer["notes"] = notes.into();
    for (input, summary) in [old, new].into_iter().zip(&summaries) {
        answer[input.side.name()] = file_json(&input, summary, &totals);
        findings.add_file(input, summary).map_err(unwritable)?;
    }
    findings.finish(&totals).map_err(unwritable)?;
    Ok(answer)
}

fn unreadable(side: Side, error: &Error) -> Failure {
    let failure = Failure::of_run(error, None).with("side", side.name());
    let Error::Undecided { readings, .. } = error else {
        return failure;
    };
    failure.with("readings", readings_json(readings))
}

fn unwritable(error: io::Error) -> Failure {
    let message = error.to_string();
    Failure::of_run(&Error::Write(error), None).with("message", message)
}

/// The ends, and the first thing that one of them has thrown.
struct Caller<'a> {
    ends: &'a ComparisonEnds,
    thrown: RefCell<Option<JsValue>>,
}

impl Caller<'_> {
    fn checked<T>(&self, result: std::result::Result<T, JsValue>) -> io::Result<T> {
        result.map_err(|thrown| {
            self.thrown.borrow_mut().get_or_insert(thrown);
            io::Error::other("the caller failed")
        })
    }
}

/// One of the two files.
struct Input<'a> {
    caller: &'a Caller<'a>,
    side: Side,
    name: String,
    plan: Plan,
    piece: Cursor<Vec<u8>>,
    /// Only an account needs one.
    meter: Option<Meter>,
}

impl<'a> Input<'a> {
    fn new(caller: &'a Caller, side: Side, options: &Value) -> Result<Self> {
        let own = options.get(side.name());
        let mut keywords = Keywords::parse(&own.unwrap_or(&json!({})).to_string())?;
        Ok(Self {
            caller,
            side,
            name: keywords.string("name")?.unwrap_or(format!("<{side}>")),
            plan: Plan::of(keywords)?,
            piece: Cursor::default(),
            meter: (options["account"] == true).then(Meter::new),
        })
    }
}

impl Read for Input<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.piece.position() == self.piece.get_ref().len() as u64 {
            let next = self.caller.ends.next_piece(self.side.name());
            let Some(piece) = self.caller.checked(next)? else {
                return Ok(0);
            };
            if let Some(meter) = &mut self.meter {
                meter.write_all(&piece)?;
            }
            self.piece = Cursor::new(piece);
        }
        self.piece.read(buffer)
    }
}

/// The work list or the account.
struct Output<'a> {
    caller: &'a Caller<'a>,
    file: &'static str,
}

impl Write for Output<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let taken = self.caller.ends.take_piece(self.file, bytes);
        self.caller.checked(taken).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Memory in place of a temporary file. When it runs out, a write fails, and the module lives on.
#[derive(Default)]
struct Scratch(Cursor<Vec<u8>>);

impl Write for Scratch {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let end = self.0.position() as usize + bytes.len();
        let held = self.0.get_mut();
        held.try_reserve(end.saturating_sub(held.len()))?;
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Read for Scratch {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }
}

impl Seek for Scratch {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.seek(to)
    }
}

/// Where the differences go.
struct Findings<'a> {
    caller: &'a Caller<'a>,
    names: [String; 2],
    max_per_kind: u64,
    /// How many of each kind there have been, by its words.
    counts: HashMap<String, u64>,
    work_list: Option<WorkList<BufWriter<Output<'a>>>>,
    account: Option<Account>,
}

impl<'a> Findings<'a> {
    fn new(caller: &'a Caller, [old, new]: [&Input; 2], options: &Value) -> Self {
        let file = "workList";
        let work_list = || WorkList::new(BufWriter::new(Output { caller, file }));
        let account = || {
            let mut account = Account::of_comparison(&old.plan.conversion, &new.plan.conversion);
            if let Some(time) = options["time"].as_u64() {
                account.set_time(UNIX_EPOCH + Duration::from_millis(time));
            }
            account
        };
        Self {
            caller,
            names: [old.name.clone(), new.name.clone()],
            max_per_kind: options["maxPerKind"].as_u64().unwrap_or(u64::MAX),
            counts: HashMap::new(),
            work_list: (options[file] == true).then(work_list),
            account: (options["account"] == true).then(account),
        }
    }

    fn add(&mut self, difference: &Difference) -> io::Result<()> {
        if let Some(account) = &mut self.account {
            account.add_difference(difference);
        }
        if let Some(list) = &mut self.work_list {
            let name = &self.names[usize::from(difference.side() == Side::New)];
            list.add(name, difference.to_row())?;
        }
        let count = self.counts.entry(difference.words()).or_default();
        *count += 1;
        if *count > self.max_per_kind {
            return Ok(());
        }
        let json = difference_json(difference).to_string();
        self.caller.checked(self.caller.ends.take_difference(&json))
    }

    fn add_file(&mut self, mut input: Input, summary: &Summary) -> io::Result<()> {
        let Some(account) = &mut self.account else {
            return Ok(());
        };
        // The digest is of the whole file, also of what follows a damaged gzip stream.
        io::copy(&mut input, &mut io::sink())?;
        let meter = input.meter.unwrap_or_default();
        account.add_compared(input.side, &input.name, meter, summary);
        Ok(())
    }

    fn finish(self, totals: &Totals) -> io::Result<()> {
        self.work_list.map(WorkList::finish).transpose()?;
        let Some(mut account) = self.account else {
            return Ok(());
        };
        account.set_totals(totals);
        account.write_html(Output {
            caller: self.caller,
            file: "account",
        })
    }
}

fn difference_json(difference: &Difference) -> Value {
    let texts = SIDES.map(|side| difference.text(side));
    let changed = match texts {
        [Some(old), Some(new)] => differing_letters(old, new),
        _ => Default::default(),
    };
    let mut fields = json!({
        "kind": difference.kind().name(),
        "cause": difference.cause().map(Cause::name),
        "words": difference.words(),
        "sentence": difference.sentence(),
        "identifier": difference.identifier(),
        "title": difference.title(),
        "tag": difference.tag(),
        "subfield": difference.code(),
        "message": difference.to_string(),
    });
    for ((side, text), changed) in SIDES.into_iter().zip(texts).zip(changed) {
        fields[side.name()] = json!({
            "record": difference.record(side),
            "text": text,
            "changed": in_utf16(text.unwrap_or_default(), &changed),
        });
    }
    fields
}

/// Ranges of bytes, in their order, as the starts and ends that JavaScript slices the text with.
fn in_utf16(text: &str, ranges: &[Range<usize>]) -> Vec<[usize; 2]> {
    let mut bytes = 0;
    let mut units = 0;
    let mut advance = |end: usize| {
        units += text[bytes..end].encode_utf16().count();
        bytes = end;
        units
    };
    let converted = |range: &Range<usize>| [advance(range.start), advance(range.end)];
    ranges.iter().map(converted).collect()
}

fn totals_json(totals: &Totals) -> Value {
    let describe = |total: &Total| {
        json!({
            "kind": total.kind().name(),
            "cause": total.cause().map(Cause::name),
            "words": total.words(),
            "count": total.count(),
            "records": total.records(),
        })
    };
    json!({
        "recordsEqual": totals.records_equal(),
        "recordsChanged": totals.records_changed(),
        "recordsUnread": totals.records_unread(),
        "recordsMissing": totals.records_missing(),
        "recordsAdded": totals.records_added(),
        "differences": totals.differences(),
        "byKind": Value::from_iter(totals.by_kind().map(describe)),
        "message": totals.to_string(),
    })
}

/// What one file has turned out to be. Without records, its lines count.
fn file_json(input: &Input, summary: &Summary, totals: &Totals) -> Value {
    let of_groups = summary
        .groups()
        .iter()
        .map(|group| group.verdict().charset());
    let mut charsets = Vec::new();
    for charset in of_groups.chain([summary.charset()]).flatten() {
        if !charsets.contains(&charset.name()) {
            charsets.push(charset.name());
        }
    }
    json!({
        "format": summary.format().name(),
        "syntax": summary.syntax().map(RecordSyntax::name),
        "charsets": charsets,
        "records": totals.records(input.side),
    })
}
