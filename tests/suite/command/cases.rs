//! The files in `tests/cases`: arguments, input, and what must result.

use std::{collections::BTreeMap, fs};

use serde::Deserialize;

use super::{Folder, Ran, command, execute};
use crate::support::bytes;

#[derive(Deserialize)]
struct File {
    case: Vec<Case>,
}

/// In all but `run` and `says`, `<C9 75>` stands for raw bytes.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Case {
    name: String,
    run: String,
    input: String,
    /// The names and contents of files in the working folder.
    #[serde(default)]
    files: BTreeMap<String, String>,
    output: Option<String>,
    /// Parts that the output must have, and must not have.
    #[serde(default)]
    has: Vec<String>,
    #[serde(default)]
    lacks: Vec<String>,
    status: Option<Status>,
    /// Words on standard error, in any letter case.
    #[serde(default)]
    says: Vec<String>,
}

#[derive(Deserialize)]
#[serde(untagged)]
enum Status {
    One(i32),
    AnyOf(Vec<i32>),
}

impl Case {
    fn run(&self) -> Ran {
        let files = self.files.iter();
        let files: Vec<(&str, Vec<u8>)> =
            files.map(|(name, text)| (&**name, bytes(text))).collect();
        let files: Vec<(&str, &[u8])> = files.iter().map(|(name, data)| (*name, &**data)).collect();
        let folder = Folder::with(&files);
        execute(command(&self.run), &folder.path(""), &bytes(&self.input))
    }

    fn allows(&self, status: i32) -> bool {
        match &self.status {
            None => status == 0,
            Some(Status::One(allowed)) => status == *allowed,
            Some(Status::AnyOf(allowed)) => allowed.contains(&status),
        }
    }

    fn check(&self, ran: Ran) {
        assert!(
            ran.status.is_some_and(|status| self.allows(status)),
            "{ran:?}"
        );
        let said = ran.said.to_lowercase();
        for word in &self.says {
            assert!(
                said.contains(&word.to_lowercase()),
                "no {word:?} in: {said}"
            );
        }
        let has = |part: &str| memchr::memmem::find(&ran.out, &bytes(part)).is_some();
        for part in &self.has {
            assert!(has(part), "no {part:?} in: {}", ran.out.escape_ascii());
        }
        for part in &self.lacks {
            assert!(!has(part), "{part:?} in: {}", ran.out.escape_ascii());
        }
        if let Some(output) = &self.output {
            ran.prints(bytes(output));
        }
    }
}

#[test]
fn every_case_gives_its_result() {
    let mut count = 0;
    for entry in fs::read_dir("tests/cases").unwrap() {
        let path = entry.unwrap().path();
        let file: File = toml::from_str(&fs::read_to_string(&path).unwrap()).unwrap();
        for case in file.case {
            println!("{}: {}", path.display(), case.name);
            case.check(case.run());
            count += 1;
        }
    }
    assert!(count > 100, "only {count} cases were found");
}
