//! `--account`: what the page says, and that it is written as safely as an output.

use sha2::{Digest, Sha256};

use super::{Folder, gzip};
use crate::support::marc;

fn page(folder: &Folder) -> String {
    String::from_utf8(folder.read("page.html")).unwrap()
}

/// Looks among the words that a reader sees, with one blank wherever there was a tag.
#[track_caller]
fn assert_reads(folder: &Folder, parts: &[&str]) {
    let page = page(folder);
    let texts = page.split('<').filter_map(|part| part.split_once('>'));
    let words = texts.flat_map(|(_, text)| text.split_whitespace());
    let words = Vec::from_iter(words).join(" ");
    for part in parts {
        assert!(words.contains(part), "no {part:?} in: {words}");
    }
}

fn sha256(bytes: &[u8]) -> String {
    format!("{:x}", Sha256::digest(bytes))
}

#[test]
fn it_has_the_files_the_counts_the_examples_and_the_characters() {
    let mut unreadable = marc('a', "broken", "Lost for good");
    unreadable[24..48].fill(b'x');
    unreadable.retain(|&byte| byte != 0x1E);
    let old = [
        marc('a', "sound", "Die Bücher der Könige"),
        marc('a', "garbled", "Les Ã©diteurs rÃ©unis"),
        unreadable,
        marc('a', "last", "Sonate in E♭"),
    ]
    .concat();
    let folder = Folder::with(&[("old.mrc", &old)]);
    let args = "convert --repair old.mrc -o new.mrc --account page.html";
    folder.run(args).exits(1);
    let new = folder.read("new.mrc");
    assert_reads(
        &folder,
        &[
            concat!("bibcodec ", env!("CARGO_PKG_VERSION")),
            "Options --repair",
            "Still to be reviewed",
            "Records read 4 Written 3 Left out 1",
            &format!("old.mrc {} marc21 4 records {}", sha256(&old), old.len()),
            &format!("new.mrc {} {}", sha256(&new), new.len()),
            "Repairs 1 in 1 record",
            "before Ã©diteurs rÃ©unis after éditeurs réunis",
            "é U+00E9 LATIN SMALL LETTER E WITH ACUTE 2",
            "♭ U+266D MUSIC FLAT SIGN E♭ 1",
        ],
    );
}

/// Beyond its first MiB, a file is measured on another thread.
#[test]
fn large_and_gzipped_files_have_their_digests() {
    let text = "Grüße aus Köln, und noch ein paar Worte dazu\n".repeat(40_000);
    let packed = gzip("Zoë\n".as_bytes());
    let folder = Folder::with(&[("a.txt", text.as_bytes()), ("b.txt.gz", &packed)]);
    let args = "convert -f utf-8 a.txt b.txt.gz -o all.txt --account page.html";
    folder.run(args).exits(0);
    assert_reads(
        &folder,
        &[
            "Nothing was lost",
            &sha256(text.as_bytes()),
            &sha256(&packed),
            &sha256(&folder.read("all.txt")),
            "SHARP S 40,000",
            "E WITH DIAERESIS 1",
        ],
    );
}

#[test]
fn catalogue_text_is_no_markup() {
    let old = marc(
        'a',
        "<i>1",
        "Les Ã©diteurs <script>rÃ©unis</script> &lt \"\x07",
    );
    let folder = Folder::with(&[("a&b.mrc", &old)]);
    folder.run("convert --repair a&b.mrc -o new.mrc --account page.html");
    let page = page(&folder);
    for text in ["&lt;script&gt;réunis", "&lt;i&gt;1", "a&amp;b.mrc"] {
        assert!(page.contains(text), "no {text:?} in: {page}");
    }
    for markup in ["<script", "<i>1", "\x07", "://"] {
        assert!(!page.contains(markup), "{markup:?} in: {page}");
    }
}

#[test]
fn it_overwrites_no_input_and_outlasts_a_run_that_fails() {
    let old = marc(' ', "r1", "Caf<E2>e");
    let folder = Folder::with(&[("old.mrc", &old), ("page.html", b"earlier")]);
    let refused = |args: &str, words: &str| folder.run(args).exits(2).says(words);
    refused("convert old.mrc --account old.mrc", "would overwrite");
    refused(
        "convert old.mrc -o page.html --account page.html",
        "same file",
    );
    refused(
        "convert gone.mrc -o new.mrc --account page.html",
        "gone.mrc",
    );
    refused(
        "convert old.mrc -o new.mrc --account no/page.html",
        "page.html",
    );
    assert_eq!(folder.names(), ["old.mrc", "page.html"]);
    assert_eq!(folder.read("old.mrc"), old);
    assert_eq!(page(&folder), "earlier");
}

#[test]
fn a_run_that_fails_in_part_says_so_first() {
    let folder = Folder::with(&[("old.mrc", &marc(' ', "r1", "Caf<E2>e")), ("out/x", b"")]);
    let args = "convert old.mrc gone.mrc --output-dir out --account page.html";
    folder.run(args).exits(2);
    assert_reads(&folder, &["The run is not complete.", "gone.mrc"]);
}

#[test]
fn a_run_that_stops_at_a_loss_leaves_no_page_that_claims_success() {
    let folder = Folder::with(&[("old.mrc", &marc(' ', "r1", "Caf<E2>e<AF>"))]);
    let args = "convert -f marc-8 --on-invalid stop old.mrc -o new.mrc --account page.html";
    folder.run(args).exits(1);
    assert_reads(
        &folder,
        &["The run is not complete.", "new.mrc : was not written"],
    );
}
