//! Whatever goes wrong, what existed stays whole.

use std::{
    fs::{self, Permissions},
    io::Write,
    os::unix::{
        fs::{FileTypeExt, MetadataExt, PermissionsExt, symlink},
        process::ExitStatusExt,
    },
    process::{Child, Command, Stdio},
};

use super::{Folder, command};

const OLD: &[u8] = b"M\xC9uller\n";
const NEW: &[u8] = "Müller\n".as_bytes();

fn folder() -> Folder {
    Folder::with(&[
        ("in", OLD),
        ("long", &OLD.repeat(200_000)),
        ("lossy", b"a\xB3"),
        ("out", b"precious"),
    ])
}

#[track_caller]
fn is_untouched(folder: &Folder) {
    assert_eq!(folder.names(), ["in", "long", "lossy", "out"]);
    assert_eq!(
        [folder.read("in"), folder.read("lossy"), folder.read("out")],
        [OLD, b"a\xB3", b"precious"]
    );
}

#[test]
fn a_write_that_fails_half_way_leaves_the_old_file() {
    let folder = folder();
    for args in [
        "-f mab2 long -o out",
        "-f ascii long -o /dev/null --report out",
    ] {
        folder
            .shell(&format!("trap '' XFSZ; ulimit -f 64; bibcodec {args}"))
            .exits(2)
            .says("out: cannot write");
        is_untouched(&folder);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error_for_the_output_and_for_its_report() {
    let folder = folder();
    for args in [
        "-f mab2 in -o /dev/full",
        "-f mab2 in > /dev/full",
        "-f mab2 lossy -o out --report /dev/full",
    ] {
        folder
            .shell(&format!("bibcodec {args}"))
            .exits(2)
            .says("No space left");
    }
    is_untouched(&folder);
}

#[test]
fn a_kill_in_mid_run_leaves_the_old_file() {
    let folder = folder();
    let mut child = command("-f mab2 -o out")
        .current_dir(&folder.root)
        .stdin(Stdio::piped())
        .spawn()
        .unwrap();
    // This returns only when the child has taken nearly all of it, and so has written some.
    child
        .stdin
        .as_mut()
        .unwrap()
        .write_all(&folder.read("long"))
        .unwrap();
    child.kill().unwrap();
    assert!(!child.wait().unwrap().success());
    assert_eq!(folder.read("out"), b"precious");
}

/// Starts a run that writes three files, and returns when it has made them and waits for input.
/// `disposition` is a flag of `env`, since the tests may themselves run with signals ignored.
#[cfg(target_os = "linux")]
fn waiting_run(folder: &Folder, disposition: &str) -> Child {
    let mut child = Command::new("env")
        .args([disposition, super::BINARY])
        .args("-f mab2 -o out --report log.gz --rejects bad".split(' '))
        .current_dir(&folder.root)
        .stdin(Stdio::piped())
        .spawn()
        .unwrap();
    let input = child.stdin.as_mut().unwrap();
    input.write_all(&folder.read("long")).unwrap();
    assert_eq!(folder.names().len(), 4 + 3);
    child
}

#[cfg(target_os = "linux")]
fn send(signal: i32, child: &Child) {
    let kill = format!("kill -{signal} {}", child.id());
    assert!(
        Command::new("sh")
            .args(["-c", &kill])
            .status()
            .unwrap()
            .success()
    );
}

#[test]
#[cfg(target_os = "linux")]
fn a_signal_leaves_no_temporary_file_and_ends_the_run_as_that_signal() {
    let [hang_up, interrupt, terminate] = [1, 2, 15];
    for signal in [hang_up, interrupt, terminate] {
        // The input may stay open, or end because the signal has reached its writer too.
        for input_ends in [false, true] {
            let folder = folder();
            let mut child = waiting_run(&folder, "--default-signal");
            send(signal, &child);
            let _open_input = child.stdin.take().filter(|_| !input_ends);
            assert_eq!(child.wait().unwrap().signal(), Some(signal));
            is_untouched(&folder);
        }
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_signal_that_is_ignored_as_under_nohup_stays_so() {
    let folder = folder();
    let mut child = waiting_run(&folder, "--ignore-signal=HUP");
    send(1, &child);
    assert!(child.wait().unwrap().success());
    assert!(folder.read("out") == NEW.repeat(200_000));
}

#[test]
fn a_folder_that_cannot_be_written_is_an_error() {
    let folder = folder();
    for (output, cause) in [
        ("missing/out", "No such file"),
        ("in/out", "Not a directory"),
        (".", "directory"),
    ] {
        folder
            .run(&format!("-f mab2 in -o {output}"))
            .exits(2)
            .says("cannot write")
            .says(cause);
    }
    // Permissions do not bind root, so root runs the command as somebody else.
    fs::copy(super::BINARY, folder.path("copy")).unwrap();
    fs::set_permissions(&folder.root, Permissions::from_mode(0o555)).unwrap();
    let user = if fs::metadata(&folder.root).unwrap().uid() == 0 {
        "setpriv --reuid 65534"
    } else {
        ""
    };
    let ran = folder.shell(&format!("{user} ./copy -f mab2 in -o out"));
    fs::set_permissions(&folder.root, Permissions::from_mode(0o755)).unwrap();
    fs::remove_file(folder.path("copy")).unwrap();
    ran.exits(2).says("out: cannot write: Permission denied");
    is_untouched(&folder);
}

#[test]
fn an_unreadable_or_undecidable_input_leaves_the_old_file() {
    let folder = folder();
    folder
        .run("-f mab2 in missing -o out")
        .exits(2)
        .says("missing: cannot read");
    folder
        .shell("printf 'P\\351rez' | bibcodec -o out")
        .exits(2)
        .says("candidates");
    is_untouched(&folder);
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    for args in [
        "-f mab2 long",
        "explain -f mab2 long",
        "fold -f mab2 long",
        "table marc-8 --as list",
    ] {
        let folder = folder();
        let ran = folder
            .shell(&format!("(bibcodec {args}; echo $? > status) | head -n 1"))
            .says_nothing();
        assert_eq!(ran.text().lines().count(), 1, "{args}");
        assert_eq!(folder.read("status"), b"0\n", "{args}");
    }
}

#[test]
fn a_closed_pipe_puts_no_partial_report_or_rejects_in_place() {
    for flag in ["--report", "--rejects"] {
        let folder = folder();
        folder
            .shell(&format!(
                "(bibcodec -f mab2 long {flag} out; echo status $? >&2) | head -n 1"
            ))
            .says("out: is not written, since the output was closed")
            .says("status 2");
        is_untouched(&folder);
    }
    folder()
        .shell("bibcodec -f mab2 long --report /dev/null | head -n 1")
        .says_nothing();
}

#[test]
fn a_closed_pipe_among_several_outputs_is_an_error_and_the_rest_are_written() {
    let folder = folder();
    folder
        .shell("mkdir d; mkfifo d/long; head -n 1 d/long & bibcodec -f mab2 long in --output-dir d")
        .exits(2)
        .says("d/long: was closed before its end");
    assert_eq!(folder.read("d/in"), NEW);
}

#[test]
fn an_input_is_replaced_only_if_nothing_was_lost() {
    let folder = folder();
    symlink("lossy", folder.path("soft")).unwrap();
    fs::hard_link(folder.path("lossy"), folder.path("hard")).unwrap();
    for output in [
        "-o lossy",
        "-o ./lossy",
        "-o soft",
        "-o hard",
        "--output-dir .",
    ] {
        folder
            .run(&format!("-f mab2 lossy {output}"))
            .exits(1)
            .says("stays as it was");
        assert_eq!([folder.read("lossy"), folder.read("hard")], [b"a\xB3"; 2]);
    }
    folder.run("-f mab2 in -o in").exits(0);
    assert_eq!(folder.read("in"), NEW);
}

#[test]
fn an_input_that_the_shell_appends_to_is_refused() {
    let folder = folder();
    for name in ["convert", "fold"] {
        folder
            .shell(&format!("bibcodec {name} -f mab2 in >> in"))
            .exits(2)
            .says("output");
    }
    is_untouched(&folder);
}

#[test]
fn the_report_and_the_rejects_may_name_no_other_file_of_the_run() {
    let folder = folder();
    for args in [
        "--report in",
        "--rejects ./in",
        "-o out --report out",
        "--report out --rejects out",
    ] {
        folder
            .run(&format!("-f mab2 in {args}"))
            .exits(2)
            .says("--re")
            .prints("");
    }
    is_untouched(&folder);
}

#[test]
fn an_output_folder_takes_each_input_under_its_name_but_no_two_of_one_name() {
    let folder = Folder::with(&[
        ("a/x", OLD),
        ("b/x", OLD),
        ("y.gz", &super::gzip(OLD)),
        ("new/x", b"precious"),
    ]);
    folder
        .run("-f mab2 --output-dir new a/x b/x")
        .exits(2)
        .says("both a/x and b/x");
    assert_eq!(folder.read("new/x"), b"precious");
    folder.run("-f mab2 --output-dir new a/x y.gz").exits(0);
    assert_eq!([folder.read("new/x"), folder.read("new/y")], [NEW; 2]);
}

#[test]
fn devices_and_named_pipes_are_written_and_not_replaced() {
    let folder = folder();
    folder.run("-f mab2 in -o /dev/stdout").exits(0).prints(NEW);
    folder
        .shell("mkfifo pipe; cat pipe & bibcodec -f mab2 in -o pipe; wait")
        .says_nothing()
        .prints(NEW);
    assert!(
        fs::metadata(folder.path("pipe"))
            .unwrap()
            .file_type()
            .is_fifo()
    );
}

#[test]
fn a_replaced_file_keeps_its_permissions_and_a_link_stays_one() {
    let folder = folder();
    fs::set_permissions(folder.path("out"), Permissions::from_mode(0o640)).unwrap();
    symlink("out", folder.path("link")).unwrap();
    folder.run("-f mab2 in -o link").exits(0);
    assert_eq!(
        (
            &folder.read("out")[..],
            fs::metadata(folder.path("out")).unwrap().mode() & 0o777
        ),
        (NEW, 0o640)
    );
    assert!(folder.path("link").is_symlink());
}
