//! The files in `tests/cases`: arguments, input, and what must result.

use std::fs;

use serde::Deserialize;

use super::run;
use crate::support::bytes;

#[derive(Deserialize)]
struct File {
    case: Vec<Case>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Case {
    name: String,
    run: String,
    input: String,
    output: Option<String>,
    #[serde(default)]
    status: i32,
    #[serde(default)]
    says: Vec<String>,
}

#[test]
fn every_case_gives_its_result() {
    let mut count = 0;
    for entry in fs::read_dir("tests/cases").unwrap() {
        let path = entry.unwrap().path();
        for case in toml::from_str::<File>(&fs::read_to_string(&path).unwrap())
            .unwrap()
            .case
        {
            println!("{}: {}", path.display(), case.name);
            let ran = run(&case.run, bytes(&case.input)).exits(case.status);
            for word in &case.says {
                assert!(
                    ran.said.to_lowercase().contains(&word.to_lowercase()),
                    "no {word:?} in: {}",
                    ran.said
                );
            }
            if let Some(output) = &case.output {
                ran.prints(bytes(output));
            }
            count += 1;
        }
    }
    assert!(count > 100, "only {count} cases were found");
}
