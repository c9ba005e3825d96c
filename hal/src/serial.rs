//! Opening a serial port, and a port that is a DEVIN or DEVOUT stream.

use std::time::Duration;

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::sync::mpsc::Receiver;
use tokio_serial::{SerialStream, StopBits};

use crate::{Notice, Parity, Serial, Tell};

const REOPEN_AFTER: Duration = Duration::from_millis(500);

impl Serial {
    /// By its path each time, so that an adapter that has been plugged in again is found.
    pub(crate) async fn open(&self) -> Result<SerialStream, String> {
        let parity = match self.parity {
            Parity::None => tokio_serial::Parity::None,
            Parity::Even => tokio_serial::Parity::Even,
            Parity::Odd => tokio_serial::Parity::Odd,
        };
        let stop_bits = if self.stop_bits == 2 { StopBits::Two } else { StopBits::One };
        let settings = tokio_serial::new(&self.port, self.baud).parity(parity).stop_bits(stop_bits);
        // A driver may take its time over this, and the other lines must not wait.
        let opened = tokio::task::spawn_blocking(move || SerialStream::open(&settings)).await;
        opened.map_err(|why| why.to_string())?.map_err(|why| {
            let denied = why.kind() == tokio_serial::ErrorKind::Io(std::io::ErrorKind::PermissionDenied);
            let hint = if denied { " (on Debian, its user must be in the group dialout)" } else { "" };
            format!("cannot open {}: {}{hint}", self.port, why.to_string().to_lowercase())
        })
    }

    /// The time that so many characters take, with their start, parity and stop bits.
    pub(crate) fn time_for(&self, characters: f64) -> Duration {
        let bits = 9 + u32::from(self.parity != Parity::None) + u32::from(self.stop_bits);
        Duration::from_secs_f64(characters * f64::from(bits) / f64::from(self.baud))
    }
}

/// Sends what comes from `outgoing`, until that is closed, and tells of all that is received. While the port is
/// away, text waits in `outgoing`.
pub(crate) async fn run_stream(stream: i32, serial: Serial, mut outgoing: Receiver<Vec<u8>>, tell: Tell) {
    let (key, mut unsent, mut alarmed) = (format!("stream {stream}"), Vec::new(), false);
    loop {
        let why = match serial.open().await {
            Ok(port) => {
                if std::mem::take(&mut alarmed) {
                    tell(Notice::Cleared { key: key.clone(), text: format!("{key} is back") });
                }
                let Err(why) = exchange(stream, port, &mut unsent, &mut outgoing, &tell).await else { return };
                format!("{}: {why}", serial.port)
            }
            Err(why) => why,
        };
        if outgoing.is_closed() {
            return;
        } else if !std::mem::replace(&mut alarmed, true) {
            tell(Notice::Raised { key: key.clone(), text: format!("{key} has failed: {why}") });
        }
        tokio::time::sleep(REOPEN_AFTER).await;
    }
}

async fn exchange(
    stream: i32,
    port: SerialStream,
    unsent: &mut Vec<u8>,
    outgoing: &mut Receiver<Vec<u8>>,
    tell: &Tell,
) -> std::io::Result<()> {
    let ((mut reader, mut writer), mut buffer) = (tokio::io::split(port), [0; 256]);
    loop {
        tokio::select! {
            count = reader.read(&mut buffer) => match count? {
                0 => return Err(std::io::Error::other("the port has closed")),
                count => tell(Notice::Received { stream, bytes: buffer[..count].to_vec() }),
            },
            count = writer.write(unsent), if !unsent.is_empty() => drop(unsent.drain(..count?)),
            more = outgoing.recv(), if unsent.is_empty() => match more {
                Some(more) => *unsent = more,
                None => return Ok(()),
            },
        }
    }
}
