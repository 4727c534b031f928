//! Removes the temporary files when Ctrl-C, SIGTERM or SIGHUP ends the command.
//!
//! A handler can do little, so it only notes the signal. A thread then removes the files, even if
//! the command is waiting for input, and ends the process by that same signal, as a shell expects.
//! Nothing is installed before the first temporary file is made.

use std::{
    ffi::c_int,
    fs, io,
    path::{Path, PathBuf},
    process,
    sync::{
        Arc, LazyLock, Mutex, MutexGuard, Once, PoisonError,
        atomic::{AtomicUsize, Ordering},
    },
};

use crate::records::OutputFile;

/// The temporary files that exist.
static PATHS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// The number of the signal that has come, or 0.
static RECEIVED: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

/// As long as this lives, a signal removes the temporary file of an output.
pub struct Cleanup {
    path: Option<PathBuf>,
}

impl Cleanup {
    /// Calls `create`, so that no signal falls between making the file and listing it. It must not
    /// wait, as opening a named pipe does.
    pub fn after(
        create: impl FnOnce() -> io::Result<OutputFile>,
    ) -> io::Result<(OutputFile, Self)> {
        static WATCH: Once = Once::new();
        // Where no thread can be had, the conversion matters more than the tidiness.
        WATCH.call_once(|| drop(system::watch()));

        let mut paths = paths();
        let file = create()?;
        let path = file.temporary_path().map(Path::to_owned);
        paths.extend(path.clone());
        Ok((file, Self { path }))
    }
}

impl Drop for Cleanup {
    fn drop(&mut self) {
        paths().retain(|path| Some(path) != self.path.as_ref());
    }
}

fn paths() -> MutexGuard<'static, Vec<PathBuf>> {
    PATHS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Ends the process if a signal has come.
///
/// Ctrl-C also ends the program that feeds our input. The command may see that as the end of the
/// file before the thread wakes, so it asks here before it puts any file in place.
pub fn end_if_received() {
    let signal = RECEIVED.load(Ordering::SeqCst) as c_int;
    if signal == 0 {
        return;
    }
    // The lock is never given back, so no further file is made.
    let paths = paths();
    for path in paths.iter() {
        let _ = fs::remove_file(path);
    }
    system::end_by(signal);
    process::exit(128 + signal);
}

#[cfg(unix)]
mod system {
    use std::{ffi::c_int, io, mem, ptr, sync::Arc, thread};

    use signal_hook::{
        consts::{SIGHUP, SIGINT, SIGTERM},
        flag,
        iterator::Signals,
        low_level::emulate_default_handler,
    };

    use super::{RECEIVED, end_if_received};

    pub fn watch() -> io::Result<()> {
        let mut signals = Signals::new([0; 0])?;
        let handle = signals.handle();
        thread::Builder::new().spawn(move || signals.forever().for_each(|_| end_if_received()))?;
        for signal in [SIGINT, SIGTERM, SIGHUP] {
            if !is_ignored(signal) {
                // In this order, the number is there when the thread wakes.
                flag::register_usize(signal, Arc::clone(&RECEIVED), signal as usize)?;
                handle.add_signal(signal)?;
                // One that came between the two has woken nobody.
                end_if_received();
            }
        }
        Ok(())
    }

    /// Whether the command was started with the signal ignored, as under `nohup`.
    #[allow(unsafe_code, reason = "no safe call asks for a signal's action")]
    fn is_ignored(signal: c_int) -> bool {
        // SAFETY: All zeros are a valid `sigaction`. Given no new action, the call only writes the
        // current one there.
        unsafe {
            let mut action: libc::sigaction = mem::zeroed();
            libc::sigaction(signal, ptr::null(), &mut action) == 0
                && action.sa_sigaction == libc::SIG_IGN
        }
    }

    pub fn end_by(signal: c_int) {
        let _ = emulate_default_handler(signal);
    }
}

#[cfg(windows)]
mod system {
    use std::{ffi::c_int, io, sync::atomic::Ordering};

    use super::{RECEIVED, end_if_received};

    const SIGINT: usize = 2;

    /// Windows runs the handler on a thread of its own.
    pub fn watch() -> io::Result<()> {
        let handler = || {
            RECEIVED.store(SIGINT, Ordering::SeqCst);
            end_if_received();
        };
        ctrlc::set_handler(handler).map_err(io::Error::other)
    }

    pub fn end_by(_signal: c_int) {}
}

/// WebAssembly has no signals.
#[cfg(not(any(unix, windows)))]
mod system {
    use std::{ffi::c_int, io};

    pub fn watch() -> io::Result<()> {
        Ok(())
    }

    pub fn end_by(_signal: c_int) {}
}
