//! What a plant file names outside the controller, and the rule that a load over HTTP brings none of it in.

use std::path::PathBuf;

use tactus_bytecode::{Diagnostic, Diagnostics, Place};
use tactus_hal::Convention;

use super::{Broker, Listening, Project};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Outside {
    Port(String),
    Address(String),
    File(PathBuf),
    Folder(PathBuf),
    /// One library gives all that it links to, such as `system`, so each function is allowed by itself.
    Function(PathBuf, String, Convention),
    /// A start takes these from the stored plant file, if that on the disk cannot be read.
    Listening(Listening),
    Broker(Broker),
}

impl Project {
    /// Refuses all that it names and `allowed` does not. `unread` is why the controller's own file allows nothing.
    pub(crate) fn confine(&self, allowed: impl Fn(&Outside) -> bool, unread: Option<&str>) -> Result<(), Diagnostics> {
        let refuse = |(outside, place): &(Outside, Place)| {
            let what = match outside {
                Outside::Port(_) => format!("the serial port {}", place.text()),
                Outside::Address(_) => format!("the device address {}", place.text()),
                Outside::File(_) => format!("the file {}", place.text()),
                Outside::Folder(_) => format!("the folder {}", place.text()),
                Outside::Function(_, symbol, _) => format!("`{symbol}` from the native library {}", place.text()),
                Outside::Listening(_) => format!("a Modbus server on {} with these writers", place.text()),
                Outside::Broker(_) => format!("the broker {} with this name and these credentials", place.text()),
            };
            let message =
                format!("a load cannot bring in {what}: the plant file on the controller's disk does not allow it");
            let hint = "put it in that file first. Ports, libraries, files and folders are relative to that file";
            Diagnostic::error(message).at(place.clone()).hint(unread.unwrap_or(hint))
        };
        Diagnostics(self.field.outside.iter().filter(|(outside, _)| !allowed(outside)).map(refuse).collect()).check()
    }
}
