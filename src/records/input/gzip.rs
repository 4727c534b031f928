//! Reads gzip (RFC 1952) so that damage costs no byte that came before it.
//!
//! A file is a row of members. Each has a header, deflated data, and a trailer with the CRC-32 and
//! the length of the inflated data. The readers of `flate2` drop what they have inflated in the
//! call that meets damage, and take padding for a bad header, so the members are walked here.

use alloc::{
    boxed::Box,
    format,
    string::{String, ToString},
    vec,
};
use core::{fmt, mem, ops::Range};
use std::io::{self, BufRead, BufReader, ErrorKind, Read};

use flate2::{Crc, Decompress, FlushDecompress, Status};

use crate::{Action, Problem, ProblemKind};

/// How a member starts: the signature, and the method "deflate".
pub(super) const GZIP_START: &[u8] = b"\x1F\x8B\x08";

const BUFFER_LEN: usize = 128 * 1024;

// The flags of a header, RFC 1952 §2.3.1.
const HAS_HEADER_CRC: u8 = 0x02;
const HAS_EXTRA: u8 = 0x04;
const HAS_NAME: u8 = 0x08;
const HAS_COMMENT: u8 = 0x10;
const RESERVED_FLAGS: u8 = 0xE0;

/// Undoes gzip as a [`Conversion`](crate::records::Conversion) does, for a caller that wants the
/// bytes themselves.
///
/// It reads all members, and skips zero bytes between and after them. Of a damaged stream it gives
/// all that can be inflated, and then an error of the kind [`ErrorKind::InvalidData`] that says what
/// was wrong. No reading is possible after an error.
///
/// ```
/// use std::io::Read;
///
/// use bibcodec::records::GzipReader;
///
/// let cut_off = b"\x1F\x8B\x08\0\0\0\0\0\0\x03\x01\x05\0\xFA\xFFabc";
/// let mut bytes = Vec::new();
/// let error = GzipReader::new(&cut_off[..]).read_to_end(&mut bytes).unwrap_err();
///
/// assert_eq!(bytes, b"abc");
/// assert_eq!(error.to_string(), "the gzip stream is cut off");
/// ```
pub struct GzipReader<R> {
    source: BufReader<R>,
    next_step: Step,
    inflater: Decompress,
    inflated: Box<[u8]>,
    /// The part of `inflated` that the caller has not had yet.
    unread: Range<usize>,
    /// Of the current member so far.
    checksum: Crc,
    /// The number of the current member, from 1.
    member: u64,
    damage: GzipDamage,
}

#[derive(Clone, Copy, Debug)]
enum Step {
    Header,
    Data,
    Trailer,
    End,
    /// The source gave an error, perhaps in the middle of a header.
    Failed,
}

impl<R: Read> GzipReader<R> {
    /// Reads from `source`, which needs no buffer of its own.
    pub fn new(source: R) -> Self {
        Self {
            source: BufReader::with_capacity(BUFFER_LEN, source),
            next_step: Step::Header,
            inflater: Decompress::new(false),
            inflated: vec![0; BUFFER_LEN].into(),
            unread: 0..0,
            checksum: Crc::new(),
            member: 0,
            damage: GzipDamage::default(),
        }
    }

    fn advance(&mut self) -> io::Result<()> {
        let result = match mem::replace(&mut self.next_step, Step::Failed) {
            Step::Header => self.start_member(),
            Step::Data => self.inflate(),
            Step::Trailer => self.finish_member(),
            Step::End => Ok(Step::End),
            Step::Failed => Err(io::Error::other("an earlier read failed")),
        };
        self.next_step = match result {
            Err(error) if error.kind() == ErrorKind::UnexpectedEof => {
                self.end_early(EarlyEnd::CutOff)
            }
            other => other?,
        };
        Ok(())
    }

    fn end_early(&mut self, why: EarlyEnd) -> Step {
        self.damage.early_end = Some(why);
        Step::End
    }

    fn start_member(&mut self) -> io::Result<Step> {
        for (matched_len, &expected) in (0..).zip(GZIP_START) {
            if read_array(&mut self.source)? != [expected] {
                return self.end_at_other_bytes(matched_len + 1);
            }
        }
        let [flags, _time_and_system @ ..] = read_array::<7>(&mut self.source)?;
        if flags & RESERVED_FLAGS != 0 {
            return Ok(self.end_early(EarlyEnd::Corrupt));
        }
        skip_optional_fields(&mut self.source, flags)?;
        self.member += 1;
        self.inflater.reset(false);
        self.checksum.reset();
        Ok(Step::Data)
    }

    /// Ends at bytes that start no member, of which `read_len` are read already.
    fn end_at_other_bytes(&mut self, read_len: u64) -> io::Result<Step> {
        if self.member == 0 {
            return Ok(self.end_early(EarlyEnd::Corrupt));
        }
        let rest_len = io::copy(&mut self.source, &mut io::sink())?;
        Ok(self.end_early(EarlyEnd::TrailingBytes(read_len + rest_len)))
    }

    fn inflate(&mut self) -> io::Result<Step> {
        let deflated = peek(&mut self.source)?;
        let is_at_end = deflated.is_empty();
        let used_before = self.inflater.total_in();
        let inflated_before = self.inflater.total_out();
        let status = self
            .inflater
            .decompress(deflated, &mut self.inflated, FlushDecompress::None);
        // The totals count what came before any damage, too.
        self.source
            .consume((self.inflater.total_in() - used_before) as usize);
        self.unread = 0..(self.inflater.total_out() - inflated_before) as usize;
        self.checksum.update(&self.inflated[self.unread.clone()]);
        Ok(match status {
            Ok(Status::StreamEnd) => Step::Trailer,
            Ok(_) if is_at_end && self.unread.is_empty() => self.end_early(EarlyEnd::CutOff),
            Ok(_) => Step::Data,
            Err(_) => self.end_early(EarlyEnd::Corrupt),
        })
    }

    fn finish_member(&mut self) -> io::Result<Step> {
        let sum = u32::from_le_bytes(read_array(&mut self.source)?);
        let len = u32::from_le_bytes(read_array(&mut self.source)?);
        if sum != self.checksum.sum() || len != self.checksum.amount() {
            self.damage.add_wrong_checksum(self.member);
        }
        skip_padding(&mut self.source)?;
        if peek(&mut self.source)?.is_empty() {
            Ok(Step::End)
        } else {
            Ok(Step::Header)
        }
    }
}

impl<R: Read> Read for GzipReader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.unread.is_empty() && !matches!(self.next_step, Step::End) {
            self.advance()?;
        }
        if self.unread.is_empty() && self.damage != GzipDamage::default() {
            return Err(io::Error::new(ErrorKind::InvalidData, self.damage));
        }
        let len = (&self.inflated[self.unread.clone()]).read(buffer)?;
        self.unread.start += len;
        Ok(len)
    }
}

impl<R> fmt::Debug for GzipReader<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("GzipReader")
            .field("member", &self.member)
            .field("next_step", &self.next_step)
            .finish_non_exhaustive()
    }
}

/// The next bytes of `source`, which are empty only at its end.
fn peek(source: &mut BufReader<impl Read>) -> io::Result<&[u8]> {
    while let Err(error) = source.fill_buf() {
        if error.kind() != ErrorKind::Interrupted {
            return Err(error);
        }
    }
    Ok(source.buffer())
}

fn read_array<const LEN: usize>(source: &mut impl Read) -> io::Result<[u8; LEN]> {
    let mut bytes = [0; LEN];
    source.read_exact(&mut bytes)?;
    Ok(bytes)
}

/// None of these fields bears on the data. If the file ends in one, the next read finds that out.
fn skip_optional_fields(source: &mut impl BufRead, flags: u8) -> io::Result<()> {
    if flags & HAS_EXTRA != 0 {
        let len = u16::from_le_bytes(read_array(source)?);
        io::copy(&mut source.take(len.into()), &mut io::sink())?;
    }
    for text_field in [HAS_NAME, HAS_COMMENT] {
        if flags & text_field != 0 {
            source.skip_until(0)?;
        }
    }
    if flags & HAS_HEADER_CRC != 0 {
        read_array::<2>(source)?;
    }
    Ok(())
}

/// Tapes and some transfer programs fill the last block of a file with zero bytes.
fn skip_padding(source: &mut BufReader<impl Read>) -> io::Result<()> {
    loop {
        let zeros = peek(source)?.iter().take_while(|&&byte| byte == 0).count();
        if zeros == 0 {
            return Ok(());
        }
        source.consume(zeros);
    }
}

/// All that was wrong with a stream. It is the inside of the error that ends the stream.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct GzipDamage {
    wrong_checksums: Option<WrongChecksums>,
    early_end: Option<EarlyEnd>,
}

/// Members that were inflated whole, but not to what their CRC-32 and length promise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct WrongChecksums {
    /// The number of the first such member, from 1.
    first_member: u64,
    count: u64,
}

/// Why not all of the file was inflated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum EarlyEnd {
    CutOff,
    /// A header or compressed data that makes no sense.
    Corrupt,
    /// After a whole member come this many bytes that are neither padding nor a member.
    TrailingBytes(u64),
}

impl GzipDamage {
    /// The losses to report at the end of the input.
    pub fn losses(self) -> impl Iterator<Item = Problem> {
        let loss = |action: Action, detail: String| {
            Problem::new(ProblemKind::DamagedGzip, action, 0).with_detail(detail)
        };
        let doubted = self
            .wrong_checksums
            .map(|checksums| loss(Action::Doubted, checksums.to_string()));
        // The message goes on with "left out".
        let skipped = self.early_end.map(|end| match end {
            EarlyEnd::TrailingBytes(_) => loss(Action::Skipped, end.to_string()),
            _ => loss(
                Action::Skipped,
                format!("{end}, so any rest of it cannot be read"),
            ),
        });
        doubted.into_iter().chain(skipped)
    }

    fn add_wrong_checksum(&mut self, member: u64) {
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
