//! A vendor's table: it is refused with an error, or gives a set that loads.

#![no_main]

use std::fs;

use bibcodec::mappings::{Mappings, MarkPlace, VendorTable};

/// With protypes, a charset needs no code for its replacement, which the table may lack.
const CHARSETS: &str = "label,sets,protypes\nv,v,numbered\n";

fn load(set: &str) -> std::io::Result<()> {
    let folder = tempfile::tempdir()?;
    fs::create_dir(folder.path().join("sets"))?;
    fs::write(folder.path().join("charsets.csv"), CHARSETS)?;
    fs::write(folder.path().join("sets/v.csv"), set)?;
    let mappings = Mappings::load(folder.path()).expect(set);
    assert_eq!(mappings.warnings(), [], "{set}");
    Ok(())
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    match VendorTable::read("v", data) {
        Ok(table) => {
            for marks in [MarkPlace::Before, MarkPlace::After] {
                load(&table.to_csv(marks)).expect("a folder for temporary files");
            }
        }
        Err(error) => assert!(error.faults().iter().any(|fault| !fault.is_warning())),
    }
});
