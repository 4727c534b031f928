//! Expands `*` and `?` in the names of inputs, which the shells of Windows leave to the program.
//!
//! No file's name can hold those two signs there, so nothing needs quoting. Brackets are ordinary
//! characters. Letter case is ignored, and `*.*` also matches a name without a dot, as in `dir`.

use std::{
    ffi::OsStr,
    fs,
    io::{self, ErrorKind},
    path::{Component, Path, PathBuf},
};

use wildmatch::WildMatch;

/// The files that `path` matches, in order. `None` if it has no wildcard, or if the shell has
/// seen to that.
pub fn expand(path: &Path) -> Option<io::Result<Vec<PathBuf>>> {
    let is_pattern = cfg!(windows) && path.components().any(has_wildcard);
    is_pattern.then(|| matching_files(path))
}

/// The question mark of the prefix `\\?\` is none.
fn has_wildcard(part: Component<'_>) -> bool {
    matches!(part, Component::Normal(name) if name.to_string_lossy().contains(['*', '?']))
}

fn matching_files(pattern: &Path) -> io::Result<Vec<PathBuf>> {
    let mut paths = vec![PathBuf::new()];
    for part in pattern.components() {
        // Only a folder leads further.
        paths.retain(|path| !path.is_file());
        if !has_wildcard(part) {
            paths.iter_mut().for_each(|path| path.push(part));
            continue;
        }
        let mut matches = Vec::new();
        for folder in &paths {
            matches.extend(matching_entries(folder, part.as_os_str())?);
        }
        paths = matches;
    }
    // A file that cannot be looked at stays, so that reading it fails aloud.
    paths.retain(|path| match fs::metadata(path) {
        Ok(metadata) => !metadata.is_dir(),
        Err(error) => error.kind() != ErrorKind::NotFound,
    });
    paths.sort_by_cached_key(|path| path.to_string_lossy().to_lowercase());
    Ok(paths)
}

fn matching_entries(folder: &Path, pattern: &OsStr) -> io::Result<Vec<PathBuf>> {
    let entries = match fs::read_dir(folder.join(".")) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Vec::new()),
        entries => entries?,
    };
    let pattern = pattern.to_string_lossy().to_lowercase();
    let matcher = WildMatch::new(&pattern);
    let mut paths = Vec::new();
    for entry in entries {
        let name = entry?.file_name();
        let lower = name.to_string_lossy().to_lowercase();
        // As in other shells. It also keeps out the temporary file that a killed run has left.
        let is_hidden = lower.starts_with('.') && !pattern.starts_with('.');
        let matches =
            matcher.matches(&lower) || !lower.contains('.') && matcher.matches(&(lower + "."));
        if matches && !is_hidden {
            paths.push(folder.join(name));
        }
    }
    Ok(paths)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pattern_matches_the_files_that_dir_lists() {
        let root = tempfile::tempdir().unwrap();
        fs::create_dir(root.path().join("folder.mab")).unwrap();
        let names = [
            ".c.mab",
            "a[1].mab",
            "B.MAB",
            "folder.mab/x",
            "plain",
            "Ü.mrc",
        ];
        for name in names {
            fs::write(root.path().join(name), "").unwrap();
        }
        let cases: [(&str, &[&str]); 8] = [
            ("*.mab", &["a[1].mab", "B.MAB"]),
            ("?.mab", &["B.MAB"]),
            ("a[1].*", &["a[1].mab"]),
            ("ü*", &["Ü.mrc"]),
            ("*.*", &["a[1].mab", "B.MAB", "plain", "Ü.mrc"]),
            ("*/x", &["folder.mab/x"]),
            ("*/*", &["folder.mab/x"]),
            ("missing/*", &[]),
        ];
        for (pattern, names) in cases {
            let expected: Vec<PathBuf> = names.iter().map(|name| root.path().join(name)).collect();
            let found = matching_files(&root.path().join(pattern)).unwrap();
            assert_eq!(found, expected, "{pattern}");
        }
    }
}
