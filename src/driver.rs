//! The whole controller inside another program, which brings drivers of its own.

use std::io;
use std::process::ExitCode;

use tactus_hal::{Access, Drivers};

/// Where a point is: the word before the colon in a tag's `input = "input:3"`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Area {
    /// Bits that are read and written.
    Coil,
    /// Bits that are only read.
    Discrete,
    /// Words that are only read.
    Input,
    /// Words that are read and written.
    Holding,
}

/// A device that the plant file gives `driver = "custom"`. It shows the controller bits and words, as a Modbus device does.
///
/// It is called for one thing at a time, and never on the heartbeat's thread, so it may wait. If it keeps failing or
/// taking longer than the device's `timeout`, or if it panics, the device has failed: its tags are bad, and there is an alarm.
pub trait Driver: Send + 'static {
    /// Fills `values` from the addresses from `first` on. A bit is 0 or 1. Outputs are read too, before any is written.
    fn read(&mut self, area: Area, first: u16, values: &mut [u16]) -> io::Result<()>;

    /// Gives `values` to the outputs from `first` on.
    fn write(&mut self, area: Area, first: u16, values: &[u16]) -> io::Result<()>;
}

/// All that the `tactus` command does. `examples/sump` has a program that is built on it.
#[derive(Default)]
pub struct CommandLine(Drivers);

impl CommandLine {
    /// With no drivers.
    pub fn new() -> CommandLine {
        CommandLine::default()
    }

    /// Gives the device with this name in the plant file its driver. Only `run` without `--simulate` calls it.
    #[must_use]
    pub fn driver(mut self, device: &str, mut driver: impl Driver) -> CommandLine {
        self.0.insert(device, move |area, first, access| {
            let area = match area {
                tactus_hal::Area::Coil => Area::Coil,
                tactus_hal::Area::Discrete => Area::Discrete,
                tactus_hal::Area::Input => Area::Input,
                tactus_hal::Area::Holding => Area::Holding,
            };
            match access {
                Access::Read(values) => driver.read(area, first, values),
                Access::Write(values) => driver.write(area, first, values),
            }
        });
        self
    }

    /// Does what the process's arguments say, and gives its exit status. On wrong usage, it ends the process.
    pub fn run(self) -> ExitCode {
        crate::cli::main(self.0)
    }
}
