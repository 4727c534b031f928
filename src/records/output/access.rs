//! Who may read and write a file that is replaced, on Unix: its owner, group, mode and ACL.
//!
//! Access control lists are as acl(5) describes them. Only those of Linux are read and stored;
//! elsewhere a file has just the three entries that its mode stands for.

use alloc::{vec, vec::Vec};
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

const SET_USER_ID: u32 = 0o4000;
const SET_GROUP_ID: u32 = 0o2000;
const SPECIAL_BITS: u32 = 0o7000;

/// Fails if the user may not write the file at `path`. A rename would ask only about its folder.
///
/// The file is not opened, since a program that watches the folder would take that for a change.
pub(super) fn check_writable(path: &Path) -> io::Result<()> {
    match accessat(CWD, path, Access::WRITE_OK, AtFlags::EACCESS) {
        Err(Errno::ACCESS) => Err(Errno::ACCESS.into()),
        // Some containers forbid the question. Any real obstacle stops the rename too.
        _ => Ok(()),
    }
}

/// Gives `new` the rights of the old file as far as the user can, and never wider ones.
pub(super) fn copy_rights(old_path: &Path, old: &Metadata, new: &File) -> io::Result<()> {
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

/// How Linux starts a stored ACL. Entries of 8 bytes follow: tag, rights and id, in little-endian.
const VERSION: [u8; 4] = 2_u32.to_le_bytes();

// The tags. That of a named user, 0x02, needs no treatment.
const OWNER: u16 = 0x01;
const OWNING_GROUP: u16 = 0x04;
const NAMED_GROUP: u16 = 0x08;
/// The most that any entry but `OWNER` and `OTHERS` can grant.
const MASK: u16 = 0x10;
const OTHERS: u16 = 0x20;

/// Read, write and execute.
const ALL_RIGHTS: u16 = 0o7;

struct Acl {
    entries: Vec<Entry>,
}

struct Entry {
    tag: u16,
    rights: u16,
    /// Of a named user or group.
    id: [u8; 4],
}

impl Acl {
    /// The ACL of the file at `path`, or else the one that its `mode` stands for.
    fn of(path: &Path, mode: u32) -> io::Result<Self> {
        match attribute::read(path)? {
            Some(bytes) => Self::parse(&bytes),
            None => Ok(Self::of_mode(mode)),
        }
    }

    fn of_mode(mode: u32) -> Self {
        let entry = |tag: u16, shift: u32| Entry {
            tag,
            rights: (mode >> shift) as u16 & ALL_RIGHTS,
            id: [0xFF; 4],
        };
        let entries = vec![entry(OWNER, 6), entry(OWNING_GROUP, 3), entry(OTHERS, 0)];
        Self { entries }
    }

    fn parse(bytes: &[u8]) -> io::Result<Self> {
        let Some((entries, [])) = bytes.strip_prefix(&VERSION).map(<[u8]>::as_chunks::<8>) else {
            return Err(io::Error::other("its ACL is of an unknown kind"));
        };
        let entries = entries.iter().map(Entry::parse).collect();
        Ok(Self { entries })
    }

    /// What all entries with this tag grant; everything if there is none.
    fn rights(&self, tag: u16) -> u16 {
        let entries = self.entries.iter().filter(|entry| entry.tag == tag);
        entries.fold(ALL_RIGHTS, |rights, entry| rights & entry.rights)
    }

    /// Whether it says more than a mode can. Every such ACL has a mask.
    fn is_extended(&self) -> bool {
        self.entries.iter().any(|entry| entry.tag == MASK)
    }

    /// The nine permission bits. The middle three show the mask, if there is one.
    fn mode(&self) -> u32 {
        let group_tag = if self.is_extended() {
            MASK
        } else {
            OWNING_GROUP
        };
        u32::from(self.rights(OWNER) << 6 | self.rights(group_tag) << 3 | self.rights(OTHERS))
    }

    /// Makes sure that nobody gains a right when the file passes to another group. The members of
    /// that group were among the others or in a named group, and those of the old group join the
    /// others. So `rw-rw-r--` becomes `rw-r--r--`, and `rw----r--` becomes `rw-------`.
    fn narrow_for_another_group(&mut self) {
        let new_group_had = self.rights(OTHERS) & self.rights(NAMED_GROUP);
        let old_group_had = self.rights(OWNING_GROUP) & self.rights(MASK);
        for entry in &mut self.entries {
            match entry.tag {
                OWNING_GROUP => entry.rights &= new_group_had,
                OTHERS => entry.rights &= old_group_had,
                _ => {}
            }
        }
    }

    /// Replaces the ACL that `file` got from the default ACL of its folder, if any.
    fn store(&self, file: &File) -> io::Result<()> {
        if !self.is_extended() {
            return attribute::remove(file);
        }
        let mut bytes = VERSION.to_vec();
        for entry in &self.entries {
            bytes.extend(entry.tag.to_le_bytes());
            bytes.extend(entry.rights.to_le_bytes());
            bytes.extend(entry.id);
        }
        attribute::write(file, &bytes)
    }
}

impl Entry {
    fn parse(bytes: &[u8; 8]) -> Self {
        let [tag_low, tag_high, rights_low, rights_high, id @ ..] = *bytes;
        Self {
            tag: u16::from_le_bytes([tag_low, tag_high]),
            rights: u16::from_le_bytes([rights_low, rights_high]),
            id,
        }
    }
}

/// The extended attribute in which Linux keeps an ACL.
#[cfg(target_os = "linux")]
mod attribute {
    use alloc::{vec, vec::Vec};
    use std::{fs::File, io, path::Path};

    use rustix::{
        fs::{XattrFlags, fremovexattr, fsetxattr, getxattr},
        io::Errno,
    };

    const NAME: &str = "system.posix_acl_access";

    /// The kernel's limit for any attribute.
    const MAX_LEN: usize = 64 * 1024;

    pub fn read(path: &Path) -> io::Result<Option<Vec<u8>>> {
        let mut bytes = vec![0; MAX_LEN];
        match getxattr(path, NAME, &mut bytes[..]) {
            Ok(len) => Ok(Some(bytes[..len].to_vec())),
            Err(error) if is_absent(error) => Ok(None),
            Err(error) => Err(error.into()),
        }
    }

    pub fn write(file: &File, bytes: &[u8]) -> io::Result<()> {
        Ok(fsetxattr(file, NAME, bytes, XattrFlags::empty())?)
    }

    pub fn remove(file: &File) -> io::Result<()> {
        match fremovexattr(file, NAME) {
            Err(error) if !is_absent(error) => Err(error.into()),
            _ => Ok(()),
        }
    }

    /// Whether the file has no ACL, or its file system has none at all.
    fn is_absent(error: Errno) -> bool {
        matches!(error, Errno::NODATA | Errno::NOTSUP | Errno::NOSYS)
    }
}

#[cfg(not(target_os = "linux"))]
mod attribute {
    use alloc::vec::Vec;
    use std::{fs::File, io, path::Path};

    pub fn read(_path: &Path) -> io::Result<Option<Vec<u8>>> {
        Ok(None)
    }

    pub fn write(_file: &File, _bytes: &[u8]) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub fn remove(_file: &File) -> io::Result<()> {
        Ok(())
    }
}
