//! What must hold for any file.

use std::io;

use bibcodec::{
    Action, Problem, ProblemKind, UTF_8,
    records::{Conversion, Error, Event, Format, Observer, Summary},
};

use crate::support::iso2709;

/// Everything that a conversion wrote and reported.
#[derive(Default)]
pub struct Accounts {
    pub out: Vec<u8>,
    pub rejects: Vec<u8>,
    pub problems: Vec<Problem>,
    pub messages: Vec<String>,
}

impl Accounts {
    fn count(&self, test: fn(&Problem) -> bool) -> u64 {
        self.problems.iter().filter(|problem| test(problem)).count() as u64
    }
}

impl Observer for Accounts {
    fn event(&mut self, event: &Event<'_>) -> io::Result<()> {
        self.problems.push(event.problem().clone());
        self.messages.push(event.to_string());
        Ok(())
    }

    fn rejected(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.rejects.extend(bytes);
        Ok(())
    }
}

/// A conversion that has run, to its end or to an error.
pub struct FileRun {
    pub accounts: Accounts,
    pub result: Result<Summary, Error>,
}

/// Converts a file, and checks nothing.
pub fn run(conversion: Conversion, file: &[u8]) -> FileRun {
    let mut accounts = Accounts::default();
    let mut out = Vec::new();
    let result = conversion.run(file, &mut out, &mut accounts);
    accounts.out = out;
    FileRun { accounts, result }
}

/// Sound records, each of them written or rejected, and messages that are safe to print.
pub fn file(conversion: Conversion, file: &[u8]) -> Accounts {
    let FileRun { accounts, result } = run(conversion, file);
    let case = file.escape_ascii().to_string();
    for message in &accounts.messages {
        assert!(!message.contains(char::is_control), "{case}");
    }
    if let Ok(summary) = result {
        totals_match_events(&summary, &accounts, &case);
        records_are_sound(&summary, &accounts.out, &case);
    }
    accounts
}

fn totals_match_events(summary: &Summary, accounts: &Accounts, case: &str) {
    let losses = accounts.count(Problem::is_loss);
    let rejected = accounts.count(|problem| problem.action() == Action::Rejected);
    assert_eq!(summary.losses(), losses, "{case}");
    assert_eq!(summary.records_rejected(), rejected, "{case}");
    assert_eq!(rejected == 0, accounts.rejects.is_empty(), "{case}");
}

/// Text, GEDCOM and MAB2's diskette layout have no record terminators, and pass unchecked.
fn records_are_sound(summary: &Summary, out: &[u8], case: &str) {
    let has_directory = matches!(
        summary.format(),
        Format::Marc21 | Format::Unimarc | Format::Intermarc | Format::Danmarc2
    );
    let has_records = has_directory || summary.format() == Format::Mab2;
    let is_diskette = out.trim_ascii_start().starts_with(b"### ");
    if !has_records || is_diskette {
        return;
    }
    let records = iso2709::records(out);
    let accounted_for = records.len() as u64 + summary.records_rejected();
    assert_eq!(accounted_for, summary.records_read(), "{case}");
    if has_directory {
        for record in records {
            // This panics at a wrong directory.
            iso2709::fields(record);
        }
    }
}

/// What was converted to UTF-8 once stays as it is.
pub fn twice_is_once(format: Format, file: &[u8]) {
    let conversion = Conversion::new(&UTF_8).format(format);
    let first = run(conversion, file);
    if first.result.is_err() {
        return;
    }
    let is_valid = str::from_utf8(&first.accounts.out).is_ok();
    assert!(is_valid, "{}", file.escape_ascii());
    if !is_plainly_utf_8(&first.accounts) {
        return;
    }
    let once = first.accounts.out;
    let twice = run(conversion, &once).accounts.out;
    assert_eq!(
        twice.escape_ascii().to_string(),
        once.escape_ascii().to_string(),
        "{}",
        file.escape_ascii()
    );
}

/// Whether a reader with no other knowledge has to take the output for UTF-8.
fn is_plainly_utf_8(accounts: &Accounts) -> bool {
    let may_pass_for_utf_16 = accounts.out.iter().take(128).any(|&byte| byte == 0);
    let is_declared = accounts.count(|problem| problem.kind() == ProblemKind::Undeclared) == 0;
    is_declared && !may_pass_for_utf_16
}

/// A run with repair is sound too, and gives the same bytes and losses if it mends nothing.
pub fn with_repair(conversion: Conversion, bytes: &[u8]) {
    let mended = file(conversion.repair(true), bytes);
    if mended.count(|problem| problem.kind() == ProblemKind::Mended) > 0 {
        return;
    }
    let direct = run(conversion, bytes).accounts;
    let case = format!(
        "{conversion:?} {} {:?}",
        bytes.escape_ascii(),
        mended.messages
    );
    assert_eq!(mended.out, direct.out, "{case}");
    // A run may stop in a mended line before it comes to the note. Offsets there are only by words.
    if mended.count(|problem| problem.action() == Action::Stopped) == 0 {
        assert_eq!(
            mended.count(Problem::is_loss),
            direct.count(Problem::is_loss),
            "{case}"
        );
    }
}
