//! What can be wrong with a gzip stream.

use core::fmt;

/// All that was wrong with a stream. It is the inside of the error that ends the stream.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct GzipDamage {
    pub wrong_checksums: Option<WrongChecksums>,
    pub early_end: Option<EarlyEnd>,
}

/// Members that were inflated whole, but not to what their CRC-32 and length promise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct WrongChecksums {
    /// The number of the first such member, from 1.
    first_member: u64,
    count: u64,
}

/// Why not all of the file was inflated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum EarlyEnd {
    CutOff,
    /// A header or compressed data that makes no sense.
    Corrupt,
    /// After a whole member come this many bytes that are neither padding nor a member.
    TrailingBytes(u64),
}

impl GzipDamage {
    pub fn add_wrong_checksum(&mut self, member: u64) {
        let first = WrongChecksums {
            first_member: member,
            count: 0,
        };
        self.wrong_checksums.get_or_insert(first).count += 1;
    }
}

impl fmt::Display for GzipDamage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.wrong_checksums, self.early_end) {
            (Some(checksums), Some(end)) => write!(f, "{checksums}; {end}"),
            (Some(checksums), None) => checksums.fmt(f),
            (None, Some(end)) => end.fmt(f),
            (None, None) => Ok(()),
        }
    }
}

impl core::error::Error for GzipDamage {}

impl fmt::Display for WrongChecksums {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the gzip checksum is wrong")?;
        let first = self.first_member;
        if self.count > 1 {
            write!(f, " in {} members, from member {first} on", self.count)?;
        } else if first > 1 {
            write!(f, " in member {first}")?;
        }
        f.write_str(", so the text may be wrong")
    }
}

impl fmt::Display for EarlyEnd {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::CutOff => f.write_str("the gzip stream is cut off"),
            // Inflating can go on for a while after the damaged byte, and no checksum is reached.
            Self::Corrupt => {
                f.write_str("the gzip stream is damaged, so the text up to here may be wrong")
            }
            Self::TrailingBytes(1) => {
                f.write_str("the gzip stream is followed by 1 byte that is not gzip")
            }
            Self::TrailingBytes(len) => write!(
                f,
                "the gzip stream is followed by {len} bytes that are not gzip"
            ),
        }
    }
}
