//! What one step of pairing records has found.

use super::difference::Side;
use crate::records::ledger::Record;

#[expect(clippy::large_enum_variant, reason = "few steps are held at a time")]
pub(super) enum Step {
    /// These have the same identifier, and no difference.
    Equal,
    /// The old record and the new one.
    Pair(Record, Record),
    /// The other file has no partner for it.
    Alone(Side, Record),
    /// The next step may have a result.
    Nothing,
    End,
}
