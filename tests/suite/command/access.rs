//! The access rights of a file that is replaced.
//!
//! Root may write anything, so as root these tests run the binary as another user. Only root can
//! make a file of another owner or group, and so some cases are left out for anybody else.

use std::{
    fs::{self, Permissions},
    os::unix::{
        fs::{MetadataExt, PermissionsExt, chown},
        process::CommandExt,
    },
    process::Command,
};

use rustix::{
    fs::{XattrFlags, getxattr, setxattr},
    io::Errno,
};

use super::{BINARY, Folder, Ran, execute};

/// The id of the user, and of the group, that root runs the binary as.
const USER: u32 = 54_321;
/// The id of another user, and of a group that `USER` is not in.
const STRANGER: u32 = 54_322;

const ACCESS_ACL: &str = "system.posix_acl_access";
const DEFAULT_ACL: &str = "system.posix_acl_default";

fn folder() -> Folder {
    let folder = Folder::with(&[("in", b"new"), ("out", b"old")]);
    set_mode(&folder, ".", 0o777);
    set_mode(&folder, "in", 0o644);
    folder
}

fn is_root(folder: &Folder) -> bool {
    fs::metadata(folder.path("in")).unwrap().uid() == 0
}

fn set_mode(folder: &Folder, name: &str, mode: u32) {
    fs::set_permissions(folder.path(name), Permissions::from_mode(mode)).unwrap();
}

fn output_mode(folder: &Folder) -> u32 {
    fs::metadata(folder.path("out")).unwrap().mode() & 0o7777
}

fn run_as_user(folder: &Folder, args: &str) -> Ran {
    if !is_root(folder) {
        return folder.run(args);
    }
    // The build folder may be closed to others. A copy made by this process could still be open
    // for writing in a child that another test has forked, and would then not start.
    folder
        .shell(&format!("install -m 755 '{BINARY}' copy"))
        .exits(0);
    let mut command = Command::new(folder.path("copy"));
    command.args(args.split(' ')).uid(USER).gid(USER);
    execute(command, folder.root.path(), b"")
}

/// `user::rw- user:STRANGER:rw- group::GROUP_RIGHTS mask::rw- other::---`, as Linux stores it.
fn acl(group_rights: u16) -> Vec<u8> {
    let entry = |tag: u16, rights: u16, id: u32| {
        [
            &tag.to_le_bytes()[..],
            &rights.to_le_bytes(),
            &id.to_le_bytes(),
        ]
        .concat()
    };
    [
        vec![2, 0, 0, 0],
        entry(0x01, 6, u32::MAX),
        entry(0x02, 6, STRANGER),
        entry(0x04, group_rights, u32::MAX),
        entry(0x10, 6, u32::MAX),
        entry(0x20, 0, u32::MAX),
    ]
    .concat()
}

/// False if the file system has no ACLs.
fn set_acl(folder: &Folder, name: &str, kind: &str, acl: &[u8]) -> bool {
    let result = setxattr(folder.path(name), kind, acl, XattrFlags::empty());
    assert!(matches!(result, Ok(()) | Err(Errno::NOTSUP)), "{result:?}");
    result.is_ok()
}

fn output_acl(folder: &Folder) -> Option<Vec<u8>> {
    let mut bytes = [0; 256];
    match getxattr(folder.path("out"), ACCESS_ACL, &mut bytes[..]) {
        Err(Errno::NODATA | Errno::NOTSUP) => None,
        result => Some(bytes[..result.unwrap()].to_vec()),
    }
}

#[test]
fn a_file_that_the_user_may_not_write_is_not_replaced() {
    let folder = folder();
    set_mode(&folder, "out", 0o444);
    for args in [
        "in -o out",
        "out -o out",
        "in --report out",
        "in --rejects out",
    ] {
        run_as_user(&folder, &format!("convert {args}"))
            .exits(2)
            .says("out: cannot write: Permission denied");
        assert_eq!(folder.read("out"), b"old");
    }
    assert!(!folder.names().iter().any(|name| name.starts_with('.')));
}

#[test]
fn a_replaced_file_keeps_its_acl_and_its_owner() {
    let folder = folder();
    if is_root(&folder) {
        chown(folder.path("out"), Some(USER), Some(STRANGER)).unwrap();
    }
    let has_acl = set_acl(&folder, "out", ACCESS_ACL, &acl(0));
    let old = fs::metadata(folder.path("out")).unwrap();
    folder.run("convert in -o out").exits(0);

    let new = fs::metadata(folder.path("out")).unwrap();
    assert_eq!(folder.read("out"), b"new");
    assert_eq!(
        [new.uid(), new.gid(), new.mode()],
        [old.uid(), old.gid(), old.mode()]
    );
    assert_eq!(output_acl(&folder), has_acl.then(|| acl(0)));
}

#[test]
fn the_default_acl_of_the_folder_is_for_new_files_only() {
    let folder = folder();
    set_mode(&folder, "out", 0o640);
    let has_acl = set_acl(&folder, ".", DEFAULT_ACL, &acl(4));
    folder.run("convert in -o out").exits(0);
    assert_eq!(output_acl(&folder), None);
    assert_eq!(output_mode(&folder), 0o640);

    fs::remove_file(folder.path("out")).unwrap();
    folder.run("convert in -o out").exits(0);
    assert_eq!(output_acl(&folder), has_acl.then(|| acl(4)));
}

#[test]
fn nobody_gains_access_if_the_group_cannot_be_kept() {
    let folder = folder();
    if !is_root(&folder) {
        eprintln!("left out: only root can give a file away");
        return;
    }
    let give_away = || chown(folder.path("out"), Some(USER), Some(STRANGER)).unwrap();
    for (old, new) in [
        (0o660, 0o600),
        (0o664, 0o644),
        (0o604, 0o600),
        (0o2755, 0o755),
    ] {
        give_away();
        set_mode(&folder, "out", old);
        run_as_user(&folder, "convert in -o out").exits(0);
        assert_eq!(output_mode(&folder), new, "from {old:o}");
    }
    give_away();
    let has_acl = set_acl(&folder, "out", ACCESS_ACL, &acl(6));
    run_as_user(&folder, "convert in -o out").exits(0);
    assert_eq!(output_acl(&folder), has_acl.then(|| acl(0)));
}
