//! The Modbus TCP server: its connections, and keeping them within bounds.

mod frame;
mod map;

use std::collections::BTreeMap;
use std::io;
use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use tactus_bytecode::{Diagnostic, Diagnostics};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};
use tokio::task::AbortHandle;
use tokio::time::{sleep, timeout};

use frame::{Exception, HEADER, Request};
use map::{Client, Map};

use crate::controller::Controller;
use crate::files::reason;
use crate::live::Devices;
use crate::realtime;
use crate::server::{Pace, WAIT};

const MOST_CONNECTIONS: usize = 64;
/// For all clients together. Any more wait.
const REQUESTS_EACH_SECOND: u32 = 2_000;
const NEW_EACH_SECOND: u32 = 100;
/// For the rest of a request that has begun, and for a client to take its reply.
const FRAME_TIME: Duration = Duration::from_secs(10);
const TICK: Duration = Duration::from_millis(50);

pub(super) fn listen(mut address: SocketAddr, devices: Devices) -> Result<std::net::TcpListener, Diagnostics> {
    if devices == Devices::Simulated && !address.ip().is_loopback() {
        address.set_ip(Ipv4Addr::LOCALHOST.into());
    }
    std::net::TcpListener::bind(address).map_err(|why| {
        let hint = match why.kind() {
            io::ErrorKind::PermissionDenied => "a port below 1024 needs CAP_NET_BIND_SERVICE",
            _ => "see to `listen` under [serve.modbus] in the plant file",
        };
        Diagnostic::error(format!("cannot serve Modbus on {address}: {}", reason(&why))).hint(hint).into()
    })
}

struct Server {
    map: Map,
    pace: Pace,
    stopping: Arc<AtomicBool>,
    open: Mutex<BTreeMap<u64, (Claim, AbortHandle)>>,
}

/// A connection's claim to stay. The least gives way.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Claim {
    may_write: bool,
    last_asked: Option<Instant>,
}

/// Gives the work for its thread.
pub(super) fn server(
    listener: std::net::TcpListener,
    controller: Arc<Controller>,
    stopping: Arc<AtomicBool>,
) -> Result<impl FnOnce() + Send + 'static, Diagnostics> {
    let failed = |why: io::Error| format!("cannot start the Modbus server: {}", reason(&why));
    let mut runtime = tokio::runtime::Builder::new_current_thread();
    let runtime = runtime.enable_all().max_blocking_threads(MOST_CONNECTIONS).build().map_err(failed)?;
    let adopted = (runtime.enter(), listener.set_nonblocking(true).and_then(|()| TcpListener::from_std(listener))).1;
    let (listener, pace) = (adopted.map_err(failed)?, Pace::of(REQUESTS_EACH_SECOND));
    let server = Arc::new(Server { map: Map::new(controller), pace, stopping, open: Mutex::default() });
    Ok(move || {
        realtime::give_way();
        runtime.block_on(server.accept(listener));
        runtime.shutdown_background();
    })
}

impl Server {
    fn is_stopping(&self) -> bool {
        self.stopping.load(Ordering::Relaxed)
    }

    /// When it is full, the connection that has been silent longest gives way, and a writer's only to a writer. A SCADA
    /// system that has lost its network leaves such connections behind.
    async fn accept(self: Arc<Server>, listener: TcpListener) {
        let (pace, mut id) = (Pace::of(NEW_EACH_SECOND), 0);
        while !self.is_stopping() {
            let (stream, from) = match timeout(TICK, listener.accept()).await {
                Ok(Ok((stream, from))) => (stream, from.ip().to_canonical()),
                Ok(Err(_)) => {
                    sleep(WAIT).await;
                    continue;
                }
                Err(_) => continue,
            };
            id += 1;
            self.admit(id, stream, from);
            pace.turn().await;
        }
    }

    fn admit(self: &Arc<Server>, id: u64, stream: TcpStream, from: IpAddr) {
        let (client, mut open) = (self.map.client(from), self.open.lock());
        if open.len() >= MOST_CONNECTIONS {
            let least = open.iter().map(|(&id, (claim, _))| (*claim, id)).min();
            let Some((_, least)) = least.filter(|(claim, _)| client.may_write || !claim.may_write) else { return };
            open.remove(&least).into_iter().for_each(|(_, task)| task.abort());
        }
        let (claim, server) = (Claim { may_write: client.may_write, last_asked: None }, Arc::clone(self));
        let task = tokio::spawn(async move {
            _ = server.serve(id, stream, client).await;
            server.open.lock().remove(&id);
        });
        open.insert(id, (claim, task.abort_handle()));
    }

    /// Until the client goes, or sends what is not Modbus: there is then no telling where its next request begins.
    async fn serve(self: &Arc<Server>, id: u64, mut stream: TcpStream, mut client: Client) -> io::Result<()> {
        stream.set_nodelay(true)?;
        loop {
            let mut header = [0; HEADER];
            stream.read_exact(&mut header[..1]).await?;
            timeout(FRAME_TIME, stream.read_exact(&mut header[1..])).await??;
            let mut body = vec![0; frame::length(&header).ok_or(io::ErrorKind::InvalidData)?];
            timeout(FRAME_TIME, stream.read_exact(&mut body)).await??;
            self.open.lock().get_mut(&id).into_iter().for_each(|(claim, _)| claim.last_asked = Some(Instant::now()));
            while !self.pace.turn().await {}

            let outcome;
            (outcome, client) = match Request::read(&body) {
                Err(exception) => (Err(exception), client),
                // What the plant last was must not pass for what it is.
                Ok(_) if self.is_stopping() || self.map.controller.pulse.is_stalled() => {
                    (Err(Exception::Failure), client)
                }
                Ok(request) => {
                    let server = Arc::clone(self);
                    tokio::task::spawn_blocking(move || (server.map.answer(&request, &mut client), client)).await?
                }
            };
            timeout(FRAME_TIME, stream.write_all(&frame::reply(&header, &body, outcome))).await??;
        }
    }
}
