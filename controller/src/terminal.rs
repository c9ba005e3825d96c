//! Where the programs' text and the controller's messages go.

use std::io::{BufWriter, IsTerminal, Result, Stdout, Write};

use tactus_bytecode::diagnostic::printable;

use crate::entries::Entry;

pub trait Terminal {
    /// The programs' own text.
    fn text(&mut self, text: &str) -> Result<()>;

    /// A message, an alarm or a command's reply, without its line ending.
    fn message(&mut self, line: &str) -> Result<()>;

    fn entry(&mut self, entry: &Entry) -> Result<()> {
        self.message(&entry.to_string())
    }

    /// VDU, which means nothing but on a terminal device.
    fn cursor(&mut self, _x: i32, _y: i32) -> Result<()> {
        Ok(())
    }

    fn flush(&mut self) -> Result<()> {
        Ok(())
    }

    /// Now and then in a simulation: the beats and the plant's time so far.
    fn progress(&mut self, _beats: u64, _elapsed: std::time::Duration) {}
}

/// It shows nothing.
impl Terminal for () {
    fn text(&mut self, _: &str) -> Result<()> {
        Ok(())
    }

    fn message(&mut self, _: &str) -> Result<()> {
        Ok(())
    }
}

/// What places an ANSI terminal's cursor.
pub(crate) fn cursor_to(x: i32, y: i32) -> String {
    format!("\x1b[{};{}H", y.max(1), x.max(1))
}

/// Standard output and standard error.
pub struct Standard {
    out: BufWriter<Stdout>,
    is_terminal: bool,
    /// A line of text is open on the screen that messages go to.
    mid_line: bool,
}

impl Default for Standard {
    fn default() -> Standard {
        Standard {
            out: BufWriter::new(std::io::stdout()),
            is_terminal: std::io::stdout().is_terminal(),
            mid_line: false,
        }
    }
}

impl Terminal for Standard {
    fn text(&mut self, text: &str) -> Result<()> {
        self.out.write_all(text.as_bytes())?;
        if self.is_terminal && !text.is_empty() {
            self.mid_line = !text.ends_with('\n');
            self.flush()?;
        }
        Ok(())
    }

    fn message(&mut self, line: &str) -> Result<()> {
        self.flush()?;
        let fresh_line = if std::mem::take(&mut self.mid_line) { "\n" } else { "" };
        std::io::stderr().write_all(format!("{fresh_line}{}\n", printable(line)).as_bytes())
    }

    fn cursor(&mut self, x: i32, y: i32) -> Result<()> {
        if self.is_terminal { self.text(&cursor_to(x, y)) } else { Ok(()) }
    }

    fn flush(&mut self) -> Result<()> {
        self.out.flush()
    }
}
