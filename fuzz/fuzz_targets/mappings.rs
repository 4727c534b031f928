//! The CSV reader and the generator: Rust source, or faults that say where they are.

#![no_main]

#[path = "../../codegen/mod.rs"]
#[allow(dead_code, reason = "only the build script uses all that is generated")]
mod codegen;

use std::fs;

/// The smallest sound mappings. The first byte of an input chooses the file that the rest goes on with or replaces.
const FILES: [(&str, &str); 11] = [
    (
        "charsets.csv",
        "label,sets,escapes,shifts,bits,protypes,trema\npica,ascii pica,iso,yes\n",
    ),
    (
        "escapes.csv",
        "escapes,sets,final,also_read,into\niso,ascii,0x42,,G0\niso,pica,0x45,,G1\n",
    ),
    (
        "sets/ascii.csv",
        "code,unicode,kind,direction,basis,note\n0x3F,U+003F,char,both,stated\n",
    ),
    (
        "sets/pica.csv",
        "code,unicode,kind,direction,basis,note\n0xE2,U+0301,mark,both,stated\n",
    ),
    (
        "rules/substitutes.csv",
        "target,source,unicode,substitute,fix\npica,,U+00C6,U+0041,yes\n",
    ),
    (
        "rules/pica-protypes.csv",
        "protype,unicode,direction,basis,zdb\n_372,U+0040,both,named,allowed\n",
    ),
    (
        "rules/pica-positions.csv",
        "position,code,keyboard,index,zdb_index\n1,0xE2\n",
    ),
    (
        "detection/languages/xx.csv",
        "letters,count\n_,2\na,3\n_a,1\n",
    ),
    (
        "detection/signs.csv",
        "unicode,bits,joins\nU+00A3,6,neither\n",
    ),
    ("detection/marks.csv", "unicode,letters\nU+0301,ae\n"),
    ("detection/candidates.csv", "charset,text\nutf-8,1\n"),
];

fn run(choice: usize, bytes: &[u8]) -> std::io::Result<()> {
    let folder = tempfile::tempdir()?;
    let dir = folder.path();
    ["sets", "rules", "detection", "detection/languages"]
        .iter()
        .try_for_each(|name| fs::create_dir(dir.join(name)))?;
    for (index, (name, text)) in FILES.iter().enumerate() {
        let start = if index + FILES.len() == choice {
            ""
        } else {
            text
        };
        let rest = if index == choice % FILES.len() {
            bytes
        } else {
            b""
        };
        fs::write(dir.join(name), [start.as_bytes(), rest].concat())?;
    }
    // A mapping file is no list of mnemonics, which must be said without a panic too.
    let _ = codegen::mnemonics::generate(&dir.join(FILES[choice % FILES.len()].0));
    let detection = codegen::detection::generate(&dir.join("detection"));
    match detection.and_then(|detection| Ok((codegen::generate(dir)?, detection))) {
        Ok((source, detection)) => {
            assert!(detection.source.parse::<proc_macro2::TokenStream>().is_ok());
            assert!(!detection.letters.is_empty());
            assert!(source.tables.parse::<proc_macro2::TokenStream>().is_ok());
            assert!(source.charsets.parse::<proc_macro2::TokenStream>().is_ok());
        }
        Err(faults) => {
            assert!(!bytes.is_empty() || choice >= FILES.len(), "{faults:?}");
            assert!(
                !faults.is_empty()
                    && faults
                        .iter()
                        .all(|fault| fault.to_string().contains(".csv:"))
            );
        }
    }
    Ok(())
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((&choice, bytes)) = data.split_first() else {
        return;
    };
    run(usize::from(choice) % (2 * FILES.len()), bytes).expect("a folder for temporary files");
});
