//! What must hold for any file.

use std::io;

use bibcodec::{
    Action, Problem, ProblemKind, UTF_8,
    records::{Conversion, Error, Event, Format, Observer, Summary},
};

use super::checked::Checked;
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

/// The file is converted to its end, and the run is sound.
#[track_caller]
pub fn file(conversion: Conversion, file: &[u8]) -> Accounts {
    let FileRun { accounts, result } = file_or_refusal(conversion, file);
    if let Err(error) = result {
        panic!("{error}: {}", file.escape_ascii());
    }
    accounts
}

/// The run is sound: it gives sound records, each of them written or rejected, or else ends as its
/// error promises. Its messages are safe to print.
pub fn file_or_refusal(conversion: Conversion, file: &[u8]) -> FileRun {
    let ran = run(conversion, file);
    let case = file.escape_ascii().to_string();
    for message in &ran.accounts.messages {
        assert!(!message.contains(char::is_control), "{case}");
    }
    match &ran.result {
        Ok(summary) => {
            totals_match_events(summary, &ran.accounts, &case);
            records_are_sound(summary, &ran.accounts.out, &case);
        }
        Err(error) => refusal_is_sound(error, &ran.accounts, &case),
    }
    ran
}

fn refusal_is_sound(error: &Error, accounts: &Accounts, case: &str) {
    match error {
        Error::Stopped(problem) | Error::Limit(problem) => {
            assert_eq!(problem.action(), Action::Stopped, "{case}");
            assert_eq!(accounts.problems.last(), Some(problem), "{case}");
        }
        Error::NotText { .. } | Error::NoOtherSyntax { .. } | Error::Unsupported { .. } => {
            assert_eq!(accounts.out, b"", "{error}: {case}");
        }
        Error::Undecided { readings, .. } => assert!(!readings.is_empty(), "{case}"),
        // Input and output are in memory, so neither can fail.
        _ => panic!("{error}: {case}"),
    }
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
pub fn twice_is_once(format: Format, bytes: &[u8]) -> Checked {
    let conversion = Conversion::new(&UTF_8).format(format);
    let first = file_or_refusal(conversion, bytes);
    if first.result.is_err() {
        return Checked::Partly;
    }
    let is_valid = str::from_utf8(&first.accounts.out).is_ok();
    assert!(is_valid, "{}", bytes.escape_ascii());
    if !is_plainly_utf_8(&first.accounts) {
        return Checked::Partly;
    }
    let once = first.accounts.out;
    let twice = file(conversion, &once).out;
    assert_eq!(
        twice.escape_ascii().to_string(),
        once.escape_ascii().to_string(),
        "{}",
        bytes.escape_ascii()
    );
    Checked::Fully
}

/// Whether a reader with no other knowledge has to take the output for UTF-8.
fn is_plainly_utf_8(accounts: &Accounts) -> bool {
    let may_pass_for_utf_16 = accounts.out.iter().take(128).any(|&byte| byte == 0);
    let is_declared = accounts.count(|problem| problem.kind() == ProblemKind::Undeclared) == 0;
    is_declared && !may_pass_for_utf_16
}

/// A run with repair is sound too, and gives the same bytes and losses if it mends nothing.
pub fn with_repair(conversion: Conversion, bytes: &[u8]) -> Checked {
    let FileRun { accounts, result } = file_or_refusal(conversion.repair(true), bytes);
    if accounts.count(|problem| problem.kind() == ProblemKind::Mended) > 0 {
        return Checked::Partly;
    }
    let direct = run(conversion, bytes);
    let case = format!(
        "{conversion:?} {} {:?}",
        bytes.escape_ascii(),
        accounts.messages
    );
    assert_eq!(accounts.out, direct.accounts.out, "{case}");
    // A run may stop in a mended line before it comes to the note. Offsets there are only by words.
    if accounts.count(|problem| problem.action() == Action::Stopped) > 0 {
        return Checked::Partly;
    }
    assert_eq!(
        accounts.count(Problem::is_loss),
        direct.accounts.count(Problem::is_loss),
        "{case}"
    );
    assert_eq!(result.is_ok(), direct.result.is_ok(), "{case}");
    match result {
        Ok(_) => Checked::Fully,
        Err(_) => Checked::Partly,
    }
}
