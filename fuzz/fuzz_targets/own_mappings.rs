//! A user's folder, laid over the project's: it has faults with their place, or it converts.

#![no_main]

use std::fs;

use bibcodec::{Charset, mappings::Mappings};

/// The first byte of an input chooses the file that the rest goes on with.
const FILES: [(&str, &str); 5] = [
    (
        "charsets.csv",
        "label,extends,sets,escapes,shifts,bits,protypes\nx,marc-8,x\n",
    ),
    (
        "escapes.csv",
        "escapes,sets,final,into\nmarc-8,greek,0x54,G0\n",
    ),
    (
        "sets/x.csv",
        "code,unicode,kind,direction,basis\n0xAF,U+2122,char,both,stated\n",
    ),
    (
        "sets/pica.csv",
        "code,unicode,kind,direction,basis\n0xA1,,,decode,\n",
    ),
    (
        "rules/substitutes.csv",
        "target,source,unicode,substitute,fix\nx,,U+00C6,U+0041,\n",
    ),
];

fn run(choice: usize, bytes: &[u8]) -> std::io::Result<()> {
    let folder = tempfile::tempdir()?;
    let dir = folder.path();
    fs::create_dir(dir.join("sets"))?;
    fs::create_dir(dir.join("rules"))?;
    for (index, (name, start)) in FILES.iter().enumerate() {
        let rest = if index == choice { bytes } else { b"" };
        fs::write(dir.join(name), [start.as_bytes(), rest].concat())?;
    }
    match Mappings::load(dir) {
        Ok(mappings) => {
            mappings.changes();
            mappings.install();
            Charset::all()
                .filter(|charset| charset.source().is_some())
                .for_each(convert_all);
        }
        Err(error) => assert!(error.faults().iter().any(|fault| !fault.is_warning())),
    }
    Ok(())
}

fn convert_all(charset: &'static Charset) {
    let bytes: Vec<u8> = (0x20..=0xFF).collect();
    let (text, _) = charset.decode_lossy(&bytes);
    let printable = text.replace(char::is_control, "");
    let (written, _) = charset.encode_lossy(&printable);
    assert!(
        !written.iter().any(|byte| matches!(byte, 0x1D..=0x1F)),
        "{charset}"
    );
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    if let Some((&choice, bytes)) = data.split_first() {
        run(usize::from(choice) % FILES.len(), bytes).expect("a folder for temporary files");
    }
});
