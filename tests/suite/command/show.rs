//! `show`, where it takes more than a case in `tests/cases/show.toml`.

use super::{Folder, gzip, run};
use crate::support::marc;

#[test]
fn a_cut_off_record_shows_what_is_legible() {
    let record = marc(' ', "r1", "Caf<E2>e de la gare et du port");
    let ran = run("show", &record[..record.len() - 12]).exits(0);
    assert!(ran.text().contains("Café de la gare"), "{}", ran.text());
    assert!(ran.text().contains("loss:"), "{}", ran.text());
}

#[test]
fn several_files_are_named_and_one_that_is_missing_does_not_stop_the_rest() {
    let first = marc(' ', "a1", "K<E8>oln");
    let second = gzip(&marc('a', "b1", "Köln"));
    let folder = Folder::with(&[("a.mrc", &first), ("b.mrc.gz", &second)]);
    let ran = folder.run("show a.mrc gone.mrc b.mrc.gz --find koln");
    let ran = ran.exits(2).says("gone.mrc");
    for heading in ["a.mrc: record 1 (a1)", "b.mrc.gz: record 1 (b1)"] {
        assert!(ran.text().contains(heading), "{}", ran.text());
    }
}

#[test]
fn an_identifier_is_matched_whole_and_without_its_padding() {
    let file = [marc('a', " 12 ", "First"), marc('a', "123", "Second")].concat();
    let ran = run("show --id 12", file).exits(0);
    assert!(ran.text().contains("First"));
    assert!(!ran.text().contains("Second"));
}
