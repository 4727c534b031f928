//! An output that is being written.

use std::io::{self, IsTerminal, Write};

use crate::records::{Compression, OutputFile};
use same_file::Handle;

use crate::command::{failure::Failure, input::Input, target::Target};

/// An open [`Target`]. A file takes the place of the old one only by [`Output::commit`].
pub struct Output {
    sink: Sink,
    /// What messages call it.
    pub name: String,
}

#[allow(clippy::large_enum_variant, reason = "a run has three at most")]
enum Sink {
    File(OutputFile),
    /// Standard output that is no terminal. It bypasses the line buffer of `io::stdout`, which
    /// would search every piece for line ends.
    RedirectedStdout(Handle),
    Stdout,
}

impl Output {
    pub fn create(target: Target) -> Result<Self, Failure> {
        let name = target.name;
        let sink = match target.path {
            Some(path) => {
                let file = OutputFile::create_with(&path, Compression::for_path(&path))
                    .map_err(|error| Failure::writing(&name, error))?;
                Sink::File(file)
            }
            None if io::stdout().is_terminal() => Sink::Stdout,
            None => Handle::stdout().map_or(Sink::Stdout, Sink::RedirectedStdout),
        };
        Ok(Self { sink, name })
    }

    /// Whether it may be committed: not if it would replace one of its `inputs` after a loss.
    pub fn prepare_commit(&self, inputs: &[Input], losses: u64) -> Result<bool, Failure> {
        let Sink::File(file) = &self.sink else {
            return Ok(true);
        };
        file.prepare_commit(inputs.iter().filter_map(Input::id), losses)
            .map_err(|error| Failure::writing(&self.name, error))
    }

    pub fn commit(self) -> Result<(), Failure> {
        let result = match self.sink {
            Sink::File(file) => file.commit(),
            Sink::RedirectedStdout(_) | Sink::Stdout => io::stdout().flush(),
        };
        result.map_err(|error| Failure::writing(&self.name, error))
    }
}

impl Write for Output {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        match &mut self.sink {
            Sink::File(file) => file.write(buf),
            Sink::RedirectedStdout(handle) => handle.as_file_mut().write(buf),
            Sink::Stdout => io::stdout().write(buf),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        match &mut self.sink {
            Sink::File(file) => file.flush(),
            Sink::RedirectedStdout(_) | Sink::Stdout => io::stdout().flush(),
        }
    }
}
