//! Who may read and write a file that is replaced.

#[cfg(unix)]
mod acl;
#[cfg(not(unix))]
mod portable;
#[cfg(unix)]
mod unix;

#[cfg(not(unix))]
pub(super) use portable::{check_writable, copy_rights};
#[cfg(unix)]
pub(super) use unix::{check_writable, copy_rights};
