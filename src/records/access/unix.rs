//! Owner, group, mode and ACL.

use std::{
    fs::{File, Metadata, Permissions},
    io,
    os::unix::fs::{MetadataExt, PermissionsExt, fchown},
    path::Path,
};

use rustix::{
    fs::{Access, AtFlags, CWD, accessat},
    io::Errno,
};

use super::acl::Acl;

const SET_USER_ID: u32 = 0o4000;
const SET_GROUP_ID: u32 = 0o2000;
const SPECIAL_BITS: u32 = 0o7000;

/// Fails if the user may not write the file at `path`. A rename would ask only about its folder.
///
/// The file is not opened, since a program that watches the folder would take that for a change.
pub(crate) fn check_writable(path: &Path) -> io::Result<()> {
    match accessat(CWD, path, Access::WRITE_OK, AtFlags::EACCESS) {
        Err(Errno::ACCESS) => Err(Errno::ACCESS.into()),
        // Some containers forbid the question. Any real obstacle stops the rename too.
        _ => Ok(()),
    }
}

/// Gives `new` the rights of the old file as far as the user can, and never wider ones.
pub(crate) fn copy_rights(old_path: &Path, old: &Metadata, new: &File) -> io::Result<()> {
    // Only root may give a file away; anybody else keeps at least the group, if they are in it.
    let _ = fchown(new, Some(old.uid()), Some(old.gid()))
        .or_else(|_| fchown(new, None, Some(old.gid())));
    let owners = new.metadata()?;

    let mut acl = Acl::of(old_path, old.mode())?;
    let mut special_bits = old.mode() & SPECIAL_BITS;
    if owners.uid() != old.uid() {
        special_bits &= !SET_USER_ID;
    }
    if owners.gid() != old.gid() {
        special_bits &= !SET_GROUP_ID;
        acl.narrow_for_another_group();
    }
    // The ACL goes first: the mode would bring to life the entries that came from the folder.
    acl.store(new)?;
    new.set_permissions(Permissions::from_mode(special_bits | acl.mode()))
}
