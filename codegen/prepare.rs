//! The steps that the build and a running program share: from files to charsets that are fit
//! to be compiled.

use super::{
    fault::Faults,
    merge,
    model::Mappings,
    read::{self, folder::Folder},
    validate::{self, IsWhatwgLabel, ResolvedCharset},
};

/// The rows of the project's folder, which is the first, with those of each other laid over them.
pub fn rows(layers: &[Folder], faults: &Faults) -> Mappings {
    let mut mappings = read::mappings(&layers[0], faults);
    for own in &layers[1..] {
        faults.set_built_in(layers[0].files.values().map(|file| file.path.as_str()));
        merge::lay_over(&mut mappings, read::mappings(own, faults), faults);
    }
    if !faults.has_fatal() {
        validate::sizes(&mappings, faults);
    }
    if !faults.has_fatal() {
        merge::resolve_extensions(&mut mappings.charsets, faults);
    }
    if !faults.has_fatal() {
        validate::table_sizes(&mappings, faults);
    }
    mappings
}

/// Each charset with its rows. There are none if any error was recorded.
pub fn charsets<'a>(
    mappings: &'a Mappings,
    is_whatwg: IsWhatwgLabel,
    faults: &Faults,
) -> Vec<ResolvedCharset<'a>> {
    // Without the rows of one file, each row that refers to them would be a fault too.
    if faults.has_fatal() {
        return Vec::new();
    }
    let resolved = validate::charsets(mappings, faults);
    validate::rules(mappings, faults);
    if faults.has_errors() {
        return Vec::new();
    }
    validate::slips(mappings, &resolved, is_whatwg, faults);
    resolved
}
