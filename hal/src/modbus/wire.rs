//! One request and its reply, over a serial port or a TCP connection that is opened when it is needed.

use std::io;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, ready};
use std::time::Duration;

use parking_lot::Mutex;
use tactus_bytecode::diagnostic::reason;
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, ReadBuf};
use tokio::net::TcpStream;
use tokio::time::timeout;
use tokio_modbus::client::{self, Client};
use tokio_modbus::slave::SlaveContext;
use tokio_modbus::{ExceptionCode, Request, Response, Slave};
use tokio_serial::SerialStream;

use crate::{Device, Drivers, Line, Serial};

/// The silence between frames above 19,200 baud.
const LEAST_SILENCE: Duration = Duration::from_micros(1_750);
/// After a bad exchange: longer than the gaps in which a USB adapter may deliver one frame.
const SILENCE_AFTER_ERROR: Duration = Duration::from_millis(30);
/// Bytes of one exchange that are kept to be shown.
const MOST_KEPT: usize = 600;

/// What was read, with a word for each bit; nothing for a write; or the exception that the device replied with.
pub(super) type Answer = Result<Vec<u16>, ExceptionCode>;

pub(super) struct Failure {
    pub why: String,
    /// The port or the connection has failed, not just this exchange.
    pub line_is_lost: bool,
}

fn failure(why: impl Into<String>) -> Failure {
    Failure { why: why.into(), line_is_lost: false }
}

fn lost(why: String) -> Failure {
    Failure { why, line_is_lost: true }
}

pub(super) fn exception_name(code: ExceptionCode) -> String {
    let hint =
        if code == ExceptionCode::IllegalDataAddress { "; addresses count from 0, within their area" } else { "" };
    format!("{} (exception {}){hint}", code.to_string().to_lowercase(), u8::from(code))
}

/// The bytes of the latest exchange.
#[derive(Clone, Debug, Default)]
pub(super) struct Bytes {
    pub sent: Vec<u8>,
    pub received: Vec<u8>,
    /// What is sent comes back first, and is kept from the reader.
    echoes: bool,
    ended: bool,
}

/// A stream whose bytes are noted.
#[derive(Debug)]
struct Tap<T> {
    stream: Arc<Mutex<T>>,
    bytes: Arc<Mutex<Bytes>>,
}

impl<T: AsyncRead + Unpin> AsyncRead for Tap<T> {
    fn poll_read(self: Pin<&mut Self>, task: &mut Context<'_>, buffer: &mut ReadBuf<'_>) -> Poll<io::Result<()>> {
        let (mut bytes, start) = (self.bytes.lock(), buffer.filled().len());
        while buffer.filled().len() == start {
            ready!(Pin::new(&mut *self.stream.lock()).poll_read(task, buffer))?;
            let (count, echo_left) =
                (buffer.filled().len() - start, bytes.sent.len().saturating_sub(bytes.received.len()));
            bytes.received.extend(&buffer.filled()[start..]);
            if count == 0 {
                bytes.ended = true;
                return Poll::Ready(Err(io::Error::other("it has been closed at the other end")));
            } else if bytes.received.len() > MOST_KEPT {
                return Poll::Ready(Err(io::ErrorKind::InvalidData.into()));
            } else if bytes.echoes {
                let echoed = echo_left.min(count);
                buffer.filled_mut().copy_within(start + echoed.., start);
                buffer.set_filled(start + count - echoed);
            }
        }
        Poll::Ready(Ok(()))
    }
}

impl<T: AsyncWrite + Unpin> AsyncWrite for Tap<T> {
    fn poll_write(self: Pin<&mut Self>, task: &mut Context<'_>, bytes: &[u8]) -> Poll<io::Result<usize>> {
        Pin::new(&mut *self.stream.lock()).poll_write(task, bytes).map_ok(|count| {
            self.bytes.lock().sent.extend(&bytes[..count]);
            count
        })
    }

    /// On a serial port a flush would block the thread until the last byte has gone.
    fn poll_flush(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }

    fn poll_shutdown(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }
}

enum Open {
    Port(Arc<Mutex<SerialStream>>),
    Connection(client::Context),
}

#[derive(Default)]
pub(super) struct Wire {
    open: Option<(Line, Open)>,
    pub bytes: Arc<Mutex<Bytes>>,
    /// The last exchange went wrong, so more of it may be on its way.
    unsettled: bool,
}

/// The bytes of a request and of its reply, on a serial line.
fn frame_lengths(request: &Request<'_>) -> [usize; 2] {
    match request {
        Request::ReadCoils(_, count) | Request::ReadDiscreteInputs(_, count) => {
            [8, 5 + usize::from(*count).div_ceil(8)]
        }
        Request::ReadInputRegisters(_, count) | Request::ReadHoldingRegisters(_, count) => {
            [8, 5 + 2 * usize::from(*count)]
        }
        Request::WriteMultipleCoils(_, coils) => [9 + coils.len().div_ceil(8), 8],
        Request::WriteMultipleRegisters(_, words) => [9 + 2 * words.len(), 8],
        _ => [8, 8],
    }
}

/// What a reply says, if it is one to this request. Its unit and its function have been checked.
fn content(request: &Request<'_>, response: Response) -> Option<Vec<u16>> {
    use {Request as Q, Response as R};
    match (request, response) {
        (
            Q::ReadCoils(_, count) | Q::ReadDiscreteInputs(_, count),
            R::ReadCoils(bits) | R::ReadDiscreteInputs(bits),
        ) => (bits.len() == usize::from(*count).next_multiple_of(8))
            .then(|| bits.into_iter().take((*count).into()).map(u16::from).collect()),
        (
            Q::ReadInputRegisters(_, count) | Q::ReadHoldingRegisters(_, count),
            R::ReadInputRegisters(words) | R::ReadHoldingRegisters(words),
        ) => (words.len() == usize::from(*count)).then_some(words),
        (Q::WriteSingleCoil(at, on), echo) => (echo == R::WriteSingleCoil(*at, *on)).then(Vec::new),
        (Q::WriteSingleRegister(at, word), echo) => (echo == R::WriteSingleRegister(*at, *word)).then(Vec::new),
        (Q::WriteMultipleCoils(at, coils), echo) => {
            (echo == R::WriteMultipleCoils(*at, coils.len() as u16)).then(Vec::new)
        }
        (Q::WriteMultipleRegisters(at, words), echo) => {
            (echo == R::WriteMultipleRegisters(*at, words.len() as u16)).then(Vec::new)
        }
        _ => None,
    }
}

impl Wire {
    fn tap<T>(&self, stream: &Arc<Mutex<T>>) -> Tap<T> {
        Tap { stream: Arc::clone(stream), bytes: Arc::clone(&self.bytes) }
    }

    async fn connect(&mut self, device: &Device) -> Result<Open, String> {
        match &device.line {
            Line::Serial(serial) => Ok(Open::Port(Arc::new(Mutex::new(serial.open().await?)))),
            Line::Custom(_) => unreachable!("a driver in the program needs no connection"),
            Line::Tcp(address) => {
                let stream = timeout(device.timeout, TcpStream::connect(address))
                    .await
                    .unwrap_or(Err(io::ErrorKind::TimedOut.into()));
                let stream = stream.and_then(|stream| stream.set_nodelay(true).map(|()| stream));
                let stream = stream.map_err(|why| format!("cannot connect to {address}: {}", reason(&why)))?;
                Ok(Open::Connection(client::tcp::attach(self.tap(&Arc::new(Mutex::new(stream))))))
            }
        }
    }

    fn forget_bytes(&self, echoes: bool) {
        let mut bytes = self.bytes.lock();
        bytes.sent.clear();
        bytes.received.clear();
        (bytes.echoes, bytes.ended) = (echoes, false);
    }

    /// Throws away whatever comes, until the line has been silent for 3.5 characters.
    async fn await_silence(&mut self, serial: &Serial, port: &Arc<Mutex<SerialStream>>) -> Result<(), Failure> {
        let silence = serial.time_for(3.5).max(if self.unsettled { SILENCE_AFTER_ERROR } else { LEAST_SILENCE });
        let mut tap = self.tap(port);
        while let Ok(read) = timeout(silence, tap.read(&mut [0; 256])).await {
            match read {
                Err(why) if why.kind() == io::ErrorKind::InvalidData => {
                    return Err(failure("the line is never silent: is there another master?"));
                }
                Err(why) => return Err(lost(format!("{}: {}", serial.port, reason(&why)))),
                Ok(_) => {}
            }
        }
        Ok(())
    }

    pub async fn exchange(
        &mut self,
        device: &Device,
        request: &Request<'static>,
        drivers: &Drivers,
    ) -> Result<Answer, Failure> {
        self.forget_bytes(false);
        if let Line::Custom(name) = &device.line {
            return drivers.call(name, request, device.timeout).await.map(Ok).map_err(failure);
        }
        let mut open = match self.open.take().filter(|(line, _)| *line == device.line) {
            Some(open) => open,
            None => (device.line.clone(), self.connect(device).await.map_err(lost)?),
        };
        let outcome = match &mut open {
            (Line::Serial(serial), Open::Port(port)) => self.over_serial(serial, port, device, request).await,
            (_, Open::Connection(connection)) => {
                connection.set_slave(Slave(device.unit));
                self.call(connection, device, request, device.timeout).await
            }
            (_, Open::Port(_)) => unreachable!("a port is opened for a serial line"),
        };
        // A new connection is the sure way to be rid of a reply that comes late.
        let keep =
            outcome.as_ref().err().is_none_or(|failure| !failure.line_is_lost && matches!(open.1, Open::Port(_)));
        (self.open, self.unsettled) = (keep.then_some(open), outcome.is_err());
        match outcome {
            Ok(Err(code @ (ExceptionCode::GatewayPathUnavailable | ExceptionCode::GatewayTargetDevice))) => {
                Err(failure(exception_name(code)))
            }
            other => other,
        }
    }

    async fn over_serial(
        &mut self,
        serial: &Serial,
        port: &Arc<Mutex<SerialStream>>,
        device: &Device,
        request: &Request<'static>,
    ) -> Result<Answer, Failure> {
        self.await_silence(serial, port).await?;
        self.forget_bytes(serial.echo);
        let limit = device.timeout + serial.time_for(frame_lengths(request).iter().sum::<usize>() as f64 + 3.5);
        let mut context = client::rtu::attach_slave(self.tap(port), Slave(device.unit));
        let outcome = self.call(&mut context, device, request, limit).await;
        let bytes = self.bytes.lock();
        let came_back = !bytes.sent.is_empty() && bytes.received.starts_with(&bytes.sent);
        let repeats_itself = matches!(request, Request::WriteSingleCoil(..) | Request::WriteSingleRegister(..));
        match outcome {
            Err(Failure { line_is_lost: true, .. }) => outcome,
            _ if serial.echo && !came_back => {
                Err(failure("the request did not come back, though `echo = true` says that it would"))
            }
            _ if !serial.echo && came_back && !repeats_itself => Err(failure(
                "the request came back as it was sent; a two-wire adapter that does that needs `echo = true`",
            )),
            outcome => outcome,
        }
    }

    async fn call(
        &mut self,
        context: &mut client::Context,
        device: &Device,
        request: &Request<'static>,
        limit: Duration,
    ) -> Result<Answer, Failure> {
        let outcome = timeout(limit, context.call(request.clone())).await;
        let bytes = self.bytes.lock();
        let (heard, unit) =
            (bytes.received.len().saturating_sub(if bytes.echoes { bytes.sent.len() } else { 0 }), device.unit);
        let garbled =
            || failure(format!("{heard} bytes came that are no reply; check the line's settings and its wiring"));
        match outcome {
            Ok(Ok(Ok(response))) => {
                content(request, response).map(Ok).ok_or_else(|| failure("the reply does not fit the request"))
            }
            Ok(Ok(Err(code))) => Ok(Err(code)),
            Ok(Err(tokio_modbus::Error::Protocol(_))) => {
                Err(failure("the reply is from another unit, or to another request"))
            }
            Ok(Err(tokio_modbus::Error::Transport(why))) => Err(match why.kind() {
                io::ErrorKind::InvalidData | io::ErrorKind::UnexpectedEof if !bytes.ended => garbled(),
                _ => lost(format!("{}: {}", device.line.name(), reason(&why))),
            }),
            Err(_) if heard > 0 => Err(garbled()),
            Err(_) => Err(failure(format!("no reply from unit {unit} in {} ms", limit.as_millis()))),
        }
    }
}
