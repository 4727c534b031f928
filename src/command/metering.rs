//! Measures files for an account. SHA-256 takes about as long as converting, so a large file is
//! measured on a thread of its own.

use std::{
    io::{self, Write},
    mem, panic,
    sync::mpsc::{self, Receiver, SyncSender},
    thread::{self, JoinHandle},
};

use crate::review::Meter;

/// How many bytes are measured before a thread is worth its start.
const SMALL: u64 = 1 << 20;

/// How long a piece may be, and how many may wait for the thread.
const PIECE: usize = 256 * 1024;
const MAX_WAITING: usize = 4;

/// Leads to a meter, or to nothing if no account was asked for.
pub enum Metering {
    Off,
    Here(Meter),
    Beside {
        pieces: SyncSender<Vec<u8>>,
        /// The buffers that the thread is done with.
        spares: Receiver<Vec<u8>>,
        thread: JoinHandle<Meter>,
    },
}

impl Metering {
    pub fn new(meter: Option<Meter>) -> Self {
        meter.map_or(Self::Off, Self::Here)
    }

    /// Waits until all is measured.
    pub fn finish(self) -> Option<Meter> {
        match self {
            Self::Off => None,
            Self::Here(meter) => Some(meter),
            Self::Beside { pieces, thread, .. } => {
                drop(pieces);
                let measured = thread.join();
                Some(measured.unwrap_or_else(|cause| panic::resume_unwind(cause)))
            }
        }
    }

    /// The meter stays here if the system has no thread to spare.
    fn move_to_thread(&mut self) {
        let (pieces, waiting) = mpsc::sync_channel::<Vec<u8>>(MAX_WAITING);
        let (done, spares) = mpsc::channel();
        let (hand_over, handed) = mpsc::channel::<Meter>();
        let measure = move || {
            let mut meter = handed.recv().unwrap_or_default();
            for piece in waiting {
                // No write to a meter fails, and a buffer that nobody takes back is freed.
                let _ = meter.write_all(&piece);
                let _ = done.send(piece);
            }
            meter
        };
        if let Ok(thread) = thread::Builder::new().spawn(measure)
            && let Self::Here(meter) = mem::replace(
                self,
                Self::Beside {
                    pieces,
                    spares,
                    thread,
                },
            )
        {
            let _ = hand_over.send(meter);
        }
    }
}

impl Write for Metering {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Self::Off => {}
            Self::Here(meter) => {
                let was_small = meter.size() < SMALL;
                meter.write_all(bytes)?;
                if was_small && meter.size() >= SMALL {
                    self.move_to_thread();
                }
            }
            Self::Beside { pieces, spares, .. } => {
                for piece in bytes.chunks(PIECE) {
                    let mut buffer = spares.try_recv().unwrap_or_default();
                    piece.clone_into(&mut buffer);
                    pieces.send(buffer).map_err(io::Error::other)?;
                }
            }
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
