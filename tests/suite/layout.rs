//! No files import each other in a circle, and the folders of `src/` import one way.

use std::{
    collections::BTreeSet,
    fs,
    path::{Path, PathBuf},
};

use crate::imports::Imports;

/// Each folder of `src/` may import those before it.
const FOLDERS: [&str; 11] = [
    "tables", "scan", "charset", "engine", "detect", "repair", "rules", "records", "review",
    "mappings", "command",
];

/// The folders that know nothing of files.
const RUNTIME: [&str; 4] = ["tables", "scan", "charset", "engine"];

/// The folders that may reach the runtime only through `engine::hooks`.
const USERS_OF_HOOKS: [&str; 3] = ["detect", "repair", "records"];

/// The groups of files in which each leads to each other one.
fn circles(imports: &Imports) -> BTreeSet<Vec<&Path>> {
    let mut circles = BTreeSet::new();
    for file in imports.files() {
        let mut circle = Vec::from_iter(imports.reached_from(file));
        circle.retain(|other| imports.reached_from(other).contains(file));
        if !circle.is_empty() {
            circles.insert(circle);
        }
    }
    circles
}

/// A line for each file of the circle, with what it imports of the others.
fn describe(circle: &[&Path], imports: &Imports) -> String {
    let mut lines = String::new();
    for file in circle {
        let within: Vec<&Path> = imports
            .of(file)
            .filter(|other| circle.contains(other))
            .collect();
        lines += &format!("{file:?} imports {within:?}\n");
    }
    lines
}

/// The place of the file's folder in [`FOLDERS`], or `None` for a file directly in `src`.
fn rank(file: &Path, src: &Path) -> Option<usize> {
    let folder = file.strip_prefix(src).unwrap().parent()?.iter().next()?;
    let rank = FOLDERS.iter().position(|&known| known == folder);
    Some(rank.unwrap_or_else(|| panic!("{folder:?} has no place in FOLDERS")))
}

/// Each file that leads to a later folder, directly or through other files, with that folder.
fn backward_imports(imports: &Imports, src: &Path) -> Vec<(PathBuf, &'static str)> {
    let mut found = Vec::new();
    for file in imports.files() {
        let Some(own) = rank(file, src) else { continue };
        let reached = imports.reached_from(file).into_iter();
        let latest = reached.filter_map(|other| rank(other, src)).max();
        if let Some(latest) = latest.filter(|&latest| latest > own) {
            found.push((file.to_owned(), FOLDERS[latest]));
        }
    }
    found
}

/// Each path by which one of [`USERS_OF_HOOKS`] reaches the runtime in another way, with its file.
fn paths_past_the_hooks(imports: &Imports, src: &Path) -> Vec<(PathBuf, String)> {
    let mut found = Vec::new();
    for (file, path) in imports.spelled() {
        let is_bound = USERS_OF_HOOKS
            .iter()
            .any(|folder| file.starts_with(src.join(folder)));
        let enters_runtime = path
            .first()
            .is_some_and(|first| RUNTIME.contains(&first.as_str()));
        let path = path.join("::");
        if is_bound && enters_runtime && !path.starts_with("engine::hooks") {
            found.push((file.clone(), path));
        }
    }
    found
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let mut found = Vec::new();
    for root in ["src/lib.rs", "codegen/mod.rs"] {
        let imports = Imports::read(Path::new(root));
        assert!(!imports.reached_from(Path::new(root)).is_empty(), "{root}");
        found.extend(
            circles(&imports)
                .iter()
                .map(|circle| describe(circle, &imports)),
        );
    }
    assert!(found.is_empty(), "circles:\n\n{}", found.join("\n"));
}

#[test]
fn folders_import_one_way() {
    let imports = Imports::read(Path::new("src/lib.rs"));
    assert_eq!(backward_imports(&imports, Path::new("src")), []);
}

#[test]
fn files_detection_and_repair_reach_the_runtime_only_through_its_hooks() {
    let imports = Imports::read(Path::new("src/lib.rs"));
    assert_eq!(paths_past_the_hooks(&imports, Path::new("src")), []);
}

#[test]
fn a_path_past_the_hooks_is_found() {
    let folder = tempfile::tempdir().unwrap();
    let src = folder.path();
    let source = "use crate::{engine::hooks::ESC, scan::Plain};";
    fs::write(src.join("lib.rs"), "mod detect;").unwrap();
    fs::create_dir(src.join("detect")).unwrap();
    fs::write(src.join("detect/mod.rs"), source).unwrap();
    let imports = Imports::read(&src.join("lib.rs"));
    let expected = (src.join("detect/mod.rs"), "scan::Plain".to_owned());
    assert_eq!(paths_past_the_hooks(&imports, src), [expected]);
}

#[test]
fn imports_are_followed_through_re_exports_and_not_into_tests() {
    let folder = tempfile::tempdir().unwrap();
    let src = folder.path();
    for (name, source) in [
        ("lib.rs", "mod engine; mod scan; pub use engine::Decoder;"),
        ("engine/mod.rs", "mod decode; pub use decode::*;"),
        (
            "engine/decode.rs",
            "pub struct Decoder(crate::scan::walk::Walk);",
        ),
        ("scan/mod.rs", "pub mod walk; mod plain;"),
        (
            "scan/walk.rs",
            "use crate::{Decoder as D}; pub struct Walk;",
        ),
        (
            "scan/plain.rs",
            "#[cfg(test)] mod tests { use crate::Decoder; }",
        ),
    ] {
        let file = src.join(name);
        fs::create_dir_all(file.parent().unwrap()).unwrap();
        fs::write(file, source).unwrap();
    }
    let imports = Imports::read(&src.join("lib.rs"));
    let decode = src.join("engine/decode.rs");
    let walk = src.join("scan/walk.rs");
    assert_eq!(Vec::from_iter(circles(&imports)), [[&decode, &walk]]);
    assert_eq!(backward_imports(&imports, src), [(walk, "engine")]);
}
