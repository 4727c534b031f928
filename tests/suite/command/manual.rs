//! The docs show what the command prints today. `UPDATE_DOCS=1 cargo test manual` rewrites them.
//!
//! A page has commands in two forms: lines that start with `$ ` in a `console` block, each above
//! its output; and `<!-- $ COMMAND -->`, whose output is Markdown and ends at `<!-- end -->`.

use std::{
    env, fs,
    path::{Path, PathBuf},
};

use bibcodec::Charset;

use super::Folder;

fn pages(folder: &str) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    paths
        .filter(|path| path.extension().is_some_and(|extension| extension == "md"))
        .collect()
}

fn all_pages() -> Vec<PathBuf> {
    [
        vec!["README.md".into(), "CHANGELOG.md".into()],
        pages("docs"),
        pages("docs/charsets"),
    ]
    .concat()
}

/// What the lines of a page belong to.
#[derive(Clone, Copy)]
enum Block {
    Prose,
    /// Commands and their output, up to the closing fence.
    Console,
    /// The output of a command in a comment, up to `<!-- end -->`.
    Generated,
}

/// The page with the output of each command replaced by what the command prints.
fn refreshed(page: &str) -> String {
    let folder = Folder::with(&[]);
    folder
        .shell(&format!(
            "cp -R '{}/examples' .",
            env!("CARGO_MANIFEST_DIR")
        ))
        .exits(0);
    let mut refreshed = String::new();
    let mut block = Block::Prose;
    for line in page.lines() {
        let mut command = None;
        match (block, line) {
            (Block::Prose, "```console") => block = Block::Console,
            (Block::Console, "```") | (Block::Generated, "<!-- end -->") => block = Block::Prose,
            (Block::Console, _) if line.starts_with("$ ") => command = line.strip_prefix("$ "),
            (Block::Console | Block::Generated, _) => continue,
            (Block::Prose, _) => {
                command = command_in_comment(line);
                if command.is_some() {
                    block = Block::Generated;
                }
            }
        }
        refreshed += line;
        refreshed += "\n";
        if let Some(command) = command {
            refreshed += folder.shell(&format!("exec 2>&1; {command}")).text();
        }
    }
    refreshed
}

fn command_in_comment(line: &str) -> Option<&str> {
    line.strip_prefix("<!-- $ ")?.strip_suffix(" -->")
}

#[test]
fn no_example_or_chart_is_stale() {
    for path in all_pages() {
        let old = fs::read_to_string(&path).unwrap();
        let new = refreshed(&old);
        if env::var_os("UPDATE_DOCS").is_some() {
            fs::write(&path, new).unwrap();
        } else {
            let first = old.lines().zip(new.lines()).find(|(old, new)| old != new);
            assert!(
                new == old,
                "{} is stale, at {first:?}; run UPDATE_DOCS=1 cargo test manual",
                path.display()
            );
        }
    }
}

#[test]
fn each_charset_with_a_source_has_its_chart_in_the_docs() {
    let text: String = pages("docs/charsets")
        .iter()
        .map(|path| fs::read_to_string(path).unwrap())
        .collect();
    // The 7-bit forms and ASCII are halves of other charts, and Sierra's is MARC-8's.
    let has_own = |charset: &&Charset| {
        !charset.name().ends_with("-7bit") && !["ascii", "sierra"].contains(&charset.name())
    };
    for charset in Charset::all()
        .filter(|charset| charset.source().is_some())
        .filter(has_own)
    {
        assert!(
            [" ", "\n"]
                .iter()
                .any(|end| text.contains(&format!("$ bibcodec table {charset}{end}"))),
            "{charset}"
        );
    }
}

/// The anchors that GitHub gives the headings of a page.
fn anchors(page: &str) -> Vec<String> {
    page.lines()
        .filter(|line| line.starts_with('#'))
        .map(|heading| {
            heading
                .trim_start_matches('#')
                .trim()
                .to_lowercase()
                .replace(' ', "-")
                .replace(|ch: char| !ch.is_alphanumeric() && !"-_".contains(ch), "")
        })
        .collect()
}

/// Whether a link on the page at `path` names a file, and a heading of it if it has an anchor.
fn leads_somewhere(path: &Path, link: &str) -> bool {
    let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
    let target = match file {
        "" => path.to_owned(),
        _ => path.with_file_name(file),
    };
    if anchor.is_empty() {
        return target.exists();
    }
    fs::read_to_string(target).is_ok_and(|page| anchors(&page).contains(&anchor.to_owned()))
}

#[test]
fn every_link_leads_to_a_file_and_its_heading() {
    let mut link_count = 0;
    let mut broken = Vec::new();
    for path in all_pages() {
        for rest in fs::read_to_string(&path).unwrap().split("](").skip(1) {
            let link = rest.split(')').next().unwrap();
            if !link.starts_with("https://") && !leads_somewhere(&path, link) {
                broken.push(format!("{}: {link}", path.display()));
            }
            link_count += 1;
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
    assert!(link_count > 50, "only {link_count} links were found");
}
