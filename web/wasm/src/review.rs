//! Conversions with a person's decisions: their rows, the work list and the account.

use std::{
    collections::HashSet,
    io,
    time::{Duration, UNIX_EPOCH},
};

use bibcodec::{
    Problem, ProblemKind,
    detect::Reading,
    records::{Compression, Error, Event, Observer, RecordSyntax, Summary},
    review::{Account, Decisions, FilledLists, Key, Meter, Metered, Row, WorkList},
};
use serde_json::{Value, json};
use wasm_bindgen::prelude::*;

use crate::{
    failure::{Failure, Result},
    files::{self, Host, Reporter, checked},
    keywords::Keywords,
    records::Plan,
    side_files::read_lists,
    source::{Source, SourceReader},
};

fn name_and_plan(json: &str) -> Result<(String, Plan)> {
    let mut keywords = Keywords::parse(json)?;
    Ok((keywords.name()?, Plan::of(keywords)?))
}

pub(crate) fn readings_json(readings: &[Reading]) -> Value {
    let describe =
        |each: &Reading| json!({ "charset": each.charset().name(), "words": each.words() });
    readings.iter().map(describe).collect()
}

/// What `detect` says of a file, with the syntaxes that it can be written in.
fn description(summary: &Summary, name: &str) -> Result<Value> {
    let describe =
        |syntax: &RecordSyntax| json!({ "name": syntax.name(), "extension": syntax.extension() });
    let mut fields = files::detection(summary, name)?;
    fields["targetSyntaxes"] = summary.target_syntaxes().iter().map(describe).collect();
    Ok(fields)
}

/// Returns the file's description.
#[wasm_bindgen]
pub fn survey(host: &Host, json: &str) -> Result<String> {
    let (name, plan) = name_and_plan(json)?;
    Ok(description(&plan.conversion.survey(host)?, &name)?.to_string())
}

/// Hands on each row, and in the same form each note that is in no row.
struct Lister<'a> {
    host: &'a Host,
    decisions: Decisions,
    /// The texts that were repaired in the latest record or line, and its number.
    repaired: (Option<u64>, Vec<String>),
}

impl Observer for Lister<'_> {
    fn event(&mut self, event: &Event<'_>) -> io::Result<()> {
        let problem = event.problem();
        let number = event.record().or(event.line());
        let has_row = event.has_row();
        if let Some(repair) = problem.repair().filter(|_| has_row) {
            if self.repaired.0 != number {
                self.repaired = (number, Vec::new());
            }
            self.repaired.1.push(repair.before().into());
        }
        if has_row || problem.kind() == ProblemKind::Settled {
            return Ok(());
        }
        let tag = event.tag().unwrap_or_default();
        let code = event.subfield().map(|code| format!(" ${code}"));
        let repair = problem.repair();
        let note = json!({
            "key": null,
            "scope": null,
            "record": number,
            "identifier": event.identifier().unwrap_or_default(),
            "title": "",
            "field": format!("{tag}{}", code.unwrap_or_default()),
            "kind": problem.kind().name(),
            "isLoss": false,
            "isRepaired": false,
            "isGarbled": problem.leaves_garbled_text(),
            "problem": problem.sentence(),
            "before": repair.map(|repair| repair.before()).or(event.context()).unwrap_or_default(),
            "after": repair.map(|repair| repair.after()).or(event.context()).unwrap_or_default(),
            "readings": [],
        });
        checked(self.host.take_row(&note.to_string()))
    }

    fn wants_rows(&self) -> bool {
        true
    }

    fn row(&mut self, row: Row) -> io::Result<()> {
        let (number, repaired) = &self.repaired;
        let is_repaired = row.kind() == ProblemKind::Mended
            || *number == row.record() && repaired.iter().any(|text| row.before().contains(text));
        let fields = json!({
            "key": row.key().to_string(),
            "scope": row.key().scope().name(),
            "record": row.record(),
            "identifier": row.identifier(),
            "title": row.title(),
            "field": row.field(),
            "kind": row.kind().name(),
            "isLoss": row.is_loss(),
            "isRepaired": is_repaired,
            "isGarbled": row.kind() == ProblemKind::Irreparable,
            "problem": row.problem(),
            "before": row.before(),
            "after": row.after(),
            "readings": readings_json(row.readings()),
        });
        checked(self.host.take_row(&fields.to_string()))
    }

    fn decisions(&self) -> Option<Decisions> {
        Some(self.decisions.clone())
    }
}

/// Converts a file for its rows alone. Returns its `description`, or else the `readings` of a charset
/// that cannot be told.
#[wasm_bindgen]
pub fn rows(host: &Host, json: &str) -> Result<String> {
    let (name, plan) = name_and_plan(json)?;
    let mut lister = Lister {
        host,
        decisions: plan.decisions,
        repaired: (None, Vec::new()),
    };
    let answer = match plan.conversion.run(host, io::sink(), &mut lister) {
        Err(Error::Undecided { readings, .. }) => json!({ "readings": readings_json(&readings) }),
        result => json!({ "description": description(&result?, &name)? }),
    };
    Ok(answer.to_string())
}

/// Reports as the command does, and applies decisions.
struct Decided<'a> {
    reporter: Reporter<'a>,
    decisions: Decisions,
    leaves_garbled_text: bool,
    /// The record or line of the problem that stopped the run, and that problem.
    stop: Option<(Option<u64>, Problem)>,
}

impl Observer for Decided<'_> {
    fn event(&mut self, event: &Event<'_>) -> io::Result<()> {
        let problem = event.problem();
        self.leaves_garbled_text |= problem.leaves_garbled_text();
        if problem.action() == bibcodec::Action::Stopped {
            self.stop = Some((event.record().or(event.line()), problem.clone()));
        }
        self.reporter.event(event)
    }

    fn rejected(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.reporter.rejected(bytes)
    }

    fn decisions(&self) -> Option<Decisions> {
        Some(self.decisions.clone())
    }
}

/// Like [`files::convert`], with `decisions`. Returns the `summary` and more, or else the `stop`.
#[wasm_bindgen(js_name = convertDecided)]
pub fn convert_decided(host: &Host, json: &str) -> Result<String> {
    let (name, plan) = name_and_plan(json)?;
    let mut observer = Decided {
        reporter: Reporter::new(host, &name),
        decisions: plan.decisions,
        leaves_garbled_text: false,
        stop: None,
    };
    let result = plan.conversion.run(host, host, &mut observer);
    if let Some((record, problem)) = observer.stop {
        return Ok(
            json!({ "stop": { "record": record, "problem": problem.sentence() } }).to_string(),
        );
    }
    let summary = result?;
    let answer = json!({
        "summary": files::totals(&summary),
        "description": description(&summary, &name)?,
        "leavesGarbledText": observer.leaves_garbled_text,
    });
    Ok(answer.to_string())
}

/// Adds to a work list the rows that no earlier run has added.
struct ListWriter<'a> {
    list: WorkList<Vec<u8>>,
    name: &'a str,
    decisions: Option<Decisions>,
    listed: HashSet<Key>,
}

impl Observer for ListWriter<'_> {
    fn event(&mut self, _: &Event<'_>) -> io::Result<()> {
        Ok(())
    }

    fn wants_rows(&self) -> bool {
        true
    }

    fn row(&mut self, row: Row) -> io::Result<()> {
        if self.decisions.is_none() {
            self.listed.insert(row.key());
        } else if self.listed.contains(&row.key()) {
            return Ok(());
        }
        self.list.add(self.name, row)
    }

    fn decisions(&self) -> Option<Decisions> {
        self.decisions.clone()
    }
}

/// The work list with the `decisions` filled in: the rows of a run without them, and then those
/// that only a run with them has.
#[wasm_bindgen(js_name = workList)]
pub fn work_list(source: &Source, json: &str) -> Result<Vec<u8>> {
    let (name, plan) = name_and_plan(json)?;
    let mut writer = ListWriter {
        list: WorkList::with_decisions(Vec::new(), plan.decisions.clone()),
        name: &name,
        decisions: None,
        listed: HashSet::new(),
    };
    plan.conversion
        .run(SourceReader::new(source), io::sink(), &mut writer)?;
    if !plan.decisions.is_empty() {
        writer.decisions = Some(plan.decisions);
        plan.conversion
            .run(SourceReader::new(source), io::sink(), &mut writer)?;
    }
    Ok(writer.list.finish().map_err(Error::Write)?)
}

struct Accountant<'a> {
    account: Account,
    name: &'a str,
    decisions: Decisions,
}

impl Observer for Accountant<'_> {
    fn event(&mut self, event: &Event<'_>) -> io::Result<()> {
        self.account.add_event(self.name, event);
        Ok(())
    }

    fn decisions(&self) -> Option<Decisions> {
        Some(self.decisions.clone())
    }
}

/// The account of a conversion, as HTML. It is dated so many `seconds` after the start of 1970.
/// `list` is the work list that has just its decisions, if there is one.
#[wasm_bindgen]
pub fn account(
    source: &Source,
    json: &str,
    output_name: &str,
    seconds: u32,
    list: Option<Source>,
) -> Result<Vec<u8>> {
    let (name, plan) = name_and_plan(json)?;
    let mut account = Account::of_conversion(&plan.conversion);
    account.set_time(UNIX_EPOCH + Duration::from_secs(seconds.into()));
    if let Some(list) = list {
        read_lists(&[list], Some(&mut account))?;
    } else if !plan.decisions.is_empty() {
        let count = plan.decisions.len();
        account.add_remark(format!(
            "decisions that were applied, and that no one saved work list has: {count}"
        ));
    }
    let mut accountant = Accountant {
        account,
        name: &name,
        decisions: plan.decisions,
    };
    let mut input = Metered::new(SourceReader::new(source), Meter::new());
    let mut output = Meter::for_output(&plan.conversion);
    let summary = plan
        .conversion
        .run(&mut input, &mut output, &mut accountant)?;

    let mut account = accountant.account;
    remark_on_unmatched(&mut account, &accountant.decisions);
    account.add_input(
        &name,
        input.finish_reading().map_err(Error::Read)?,
        &summary,
    );
    account.add_output(output_name, output, Compression::None);
    let mut page = Vec::new();
    account.write_html(&mut page).map_err(Error::Write)?;
    Ok(page)
}

fn remark_on_unmatched(account: &mut Account, decisions: &Decisions) {
    let count = decisions.unmatched_count();
    if count > 0 {
        account.add_remark(format!(
            "decisions that match nothing in the input: {count}"
        ));
    }
}

/// Returns the `decisions` of a filled-in work list, and the `notes` on reading it.
#[wasm_bindgen(js_name = readDecisions)]
pub fn read_decisions(source: &Source, name: &str) -> Result<String> {
    let lists = FilledLists::new().read(name, SourceReader::new(source));
    let lists = lists.map_err(Failure::usage)?;
    let decisions = lists.decisions();
    let describe = |key: Key| {
        json!({
            "key": key.to_string(),
            "decision": decisions.decision(key).map(|decision| decision.to_string()),
            "correction": decisions.correction(key),
        })
    };
    let answer = json!({
        "decisions": Value::from_iter(decisions.keys().map(describe)),
        "notes": Value::from_iter(lists.charset_notes().map(|note| note.to_string())),
    });
    Ok(answer.to_string())
}

/// Fails if the options or their `decisions` are not valid.
#[wasm_bindgen(js_name = checkOptions)]
pub fn check_options(json: &str) -> Result<()> {
    name_and_plan(json).map(drop)
}
