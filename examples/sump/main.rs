//! The controller with a driver of its own, for a board that shows each channel as a file, as Linux's GPIO and IIO do.
//!
//! ```sh
//! mkdir board && echo 0 > board/coil0 && echo 900 > board/input0
//! cargo run --example sump -- run examples/sump
//! ```

use std::io;
use std::path::PathBuf;
use std::process::ExitCode;

use tactus::{Area, CommandLine, Driver};

struct Board {
    folder: PathBuf,
}

impl Board {
    fn channel(&self, area: Area, first: u16, offset: usize) -> PathBuf {
        self.folder.join(format!("{area:?}{}", usize::from(first) + offset).to_lowercase())
    }
}

impl Driver for Board {
    fn read(&mut self, area: Area, first: u16, values: &mut [u16]) -> io::Result<()> {
        for (offset, value) in values.iter_mut().enumerate() {
            let text = std::fs::read_to_string(self.channel(area, first, offset))?;
            *value = text.trim().parse().map_err(io::Error::other)?;
        }
        Ok(())
    }

    fn write(&mut self, area: Area, first: u16, values: &[u16]) -> io::Result<()> {
        let mut each = values.iter().enumerate();
        each.try_for_each(|(offset, value)| std::fs::write(self.channel(area, first, offset), format!("{value}\n")))
    }
}

fn main() -> ExitCode {
    CommandLine::new().driver("board", Board { folder: PathBuf::from("board") }).run()
}
