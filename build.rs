//! Compiles `mappings/` into the files in `$OUT_DIR` that the library includes.

mod codegen;

use std::{
    env,
    error::Error,
    fs,
    path::{Path, PathBuf},
    process::ExitCode,
};

/// The name and the content of a file.
type Generated = (String, Vec<u8>);

fn main() -> Result<ExitCode, Box<dyn Error>> {
    println!("cargo::rerun-if-changed=mappings");
    if has_narrow_vectors() {
        println!("cargo::rustc-cfg=narrow_vectors");
    }
    match generate(Path::new("mappings")) {
        Ok(files) => {
            let out_dir = PathBuf::from(env::var("OUT_DIR")?);
            for (name, content) in files {
                fs::write(out_dir.join(name), content)?;
            }
            Ok(ExitCode::SUCCESS)
        }
        Err(faults) => {
            for fault in faults {
                eprintln!("{fault}");
            }
            Ok(ExitCode::FAILURE)
        }
    }
}

/// Whether the target has NEON or WebAssembly's SIMD, with the lowest byte of a word first.
fn has_narrow_vectors() -> bool {
    let target = |key: &str| env::var(format!("CARGO_CFG_TARGET_{key}")).unwrap_or_default();
    let needed = match target("ARCH").as_str() {
        "aarch64" => "neon",
        "wasm32" => "simd128",
        _ => return false,
    };
    target("ENDIAN") == "little"
        && target("FEATURE")
            .split(',')
            .any(|feature| feature == needed)
}

fn generate(dir: &Path) -> Result<Vec<Generated>, Vec<codegen::Fault>> {
    let own = own_folder();
    let generated = codegen::generate_with(dir, own.as_deref(), is_whatwg_label)?;
    for warning in generated.warnings {
        println!("cargo::warning={warning}");
    }
    let source = generated.source;
    let mut files = vec![
        ("tables.rs".into(), source.tables.into()),
        ("charsets.rs".into(), source.charsets.into()),
        ("origins.rs".into(), source.origins.into()),
    ];
    files.extend(source.table_files);
    files.extend(source.origin_files);
    if cfg!(feature = "files") {
        let detection = codegen::detection::generate(&dir.join("detection"))?;
        files.push(("detection.rs".into(), detection.source.into()));
        files.push(("letters.bin".into(), detection.letters));
        let mnemonics = codegen::mnemonics::generate(&dir.join("names/mnemonics.csv"))?;
        files.push(("mnemonics.rs".into(), mnemonics.into()));
    }
    #[cfg(feature = "mappings")]
    {
        const LEVEL: u8 = 6;
        let bundle = miniz_oxide::deflate::compress_to_vec(&generated.bundle, LEVEL);
        files.push(("mappings.bin".into(), bundle));
    }
    Ok(files)
}

/// The folder that `BIBCODEC_MAPPINGS` names.
fn own_folder() -> Option<PathBuf> {
    println!("cargo::rerun-if-env-changed=BIBCODEC_MAPPINGS");
    let named = PathBuf::from(env::var_os("BIBCODEC_MAPPINGS").filter(|dir| !dir.is_empty())?);
    // Cargo runs this script in bibcodec's folder, but the shell says where Cargo was started.
    let started_in = env::var_os("PWD").map(PathBuf::from).unwrap_or_default();
    let dir = started_in.join(named);
    println!("cargo::rerun-if-changed={}", dir.display());
    Some(dir)
}

#[cfg(feature = "files")]
fn is_whatwg_label(label: &str) -> bool {
    encoding_rs::Encoding::for_label(label.as_bytes()).is_some()
}

/// Without that feature, the library has no WHATWG encodings that a label could hide.
#[cfg(not(feature = "files"))]
fn is_whatwg_label(_: &str) -> bool {
    false
}
