//! The files that make up a folder of mappings.

use std::{collections::BTreeMap, fs, path::Path};

use super::super::{
    fault::Faults,
    model::{Code, Mappings},
};
use super::{charsets, rules, sets};

/// Reads every mapping file under `dir`. A row that cannot be parsed is left out, with a fault.
pub fn mappings(dir: &Path, faults: &Faults) -> Mappings {
    let rules_dir = dir.join("rules");
    Mappings {
        charsets: charsets::charsets(&dir.join("charsets.csv"), faults),
        escapes: charsets::escapes(&dir.join("escapes.csv"), faults),
        sets: all_sets(&dir.join("sets"), faults),
        substitutes: rules::substitutes(&rules_dir.join("substitutes.csv"), faults),
        protypes: rules::protypes(&rules_dir.join("pica-protypes.csv"), faults),
        positions: rules::positions(&rules_dir.join("pica-positions.csv"), faults),
    }
}

/// The sets by name. A missing one is a fault only later, at the row that asks for it.
fn all_sets(dir: &Path, faults: &Faults) -> BTreeMap<String, Vec<Code>> {
    let mut by_name = BTreeMap::new();
    let Ok(entries) = fs::read_dir(dir) else {
        return by_name;
    };
    for entry in entries.flatten() {
        let path = entry.path();
        if let Some(name) = set_name(&path) {
            by_name.insert(name, sets::codes(&path, faults));
        }
    }
    by_name
}

/// `ansel` for `sets/ANSEL.csv`; `None` for a file that is not a set.
fn set_name(path: &Path) -> Option<String> {
    let file_name = path.file_name()?.to_str()?.to_lowercase();
    let name = file_name.strip_suffix(".csv")?;
    // An open spreadsheet leaves a lock file such as `~$ansel.csv` beside the set.
    if name.starts_with(['.', '~']) {
        return None;
    }
    Some(name.to_owned())
}
