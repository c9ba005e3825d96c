//! Accepting connections, and keeping their number and their time within bounds.

use std::collections::BTreeMap;
use std::net::IpAddr;
use std::sync::Arc;
use std::time::Duration;

use axum::{Extension, Router};
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use parking_lot::Mutex;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::{TcpListener, TcpStream};
use tokio::task::AbortHandle;
use tokio_io_timeout::TimeoutStream;

use super::pace::Pace;
use super::tls::Tls;

const MOST_CONNECTIONS: usize = 256;
pub(super) const MOST_FOR_A_USER: usize = 64;
const NEW_EACH_SECOND: u32 = 500;
/// For a TLS handshake, for a request's headers, and between two requests.
const HEADER_TIME: Duration = Duration::from_secs(10);
const HEADER_BYTES: usize = 32 << 10;
/// How long a client may take none of its reply.
const WRITE_TIME: Duration = Duration::from_secs(30);

/// Oldest first, each with whose credential it has shown.
type Open = Mutex<BTreeMap<u64, (Option<String>, AbortHandle)>>;

/// The far end of one connection.
#[derive(Clone)]
pub(super) struct Peer {
    pub address: IpAddr,
    pub tls: Option<Arc<Tls>>,
    id: u64,
    open: Arc<Open>,
}

impl Peer {
    /// Notes whose connection it is, unless that user has too many.
    pub fn belongs_to(&self, user: &str) -> bool {
        let mut open = self.open.lock();
        let others = open.iter().filter(|(id, (whose, _))| **id != self.id && whose.as_deref() == Some(user)).count();
        let own = open.get_mut(&self.id).filter(|_| others < MOST_FOR_A_USER);
        own.map(|(whose, _)| *whose = Some(user.to_owned())).is_some()
    }

    async fn speak(&self, stream: impl AsyncRead + AsyncWrite + Unpin + Send + 'static, router: Router) {
        let (service, mut http) = (router.layer(Extension(self.clone())), hyper::server::conn::http1::Builder::new());
        http.timer(TokioTimer::new()).header_read_timeout(HEADER_TIME).max_buf_size(HEADER_BYTES).writev(true);
        _ = http.serve_connection(TokioIo::new(stream), TowerToHyperService::new(service)).with_upgrades().await;
    }

    async fn serve(self, stream: TcpStream, router: Router) {
        _ = stream.set_nodelay(true);
        let mut stream = TimeoutStream::new(stream);
        stream.set_write_timeout(Some(WRITE_TIME));
        let stream = Box::pin(stream);
        match &self.tls {
            Some(tls) => {
                if let Ok(Ok(stream)) = tokio::time::timeout(HEADER_TIME, tls.acceptor.accept(stream)).await {
                    self.speak(stream, router).await;
                }
            }
            None => self.speak(stream, router).await,
        }
        self.open.lock().remove(&self.id);
    }
}

/// When it is full, the oldest connection that has shown no credential gives way: strangers cannot keep a user out.
/// It must be on a runtime with one thread.
pub(super) async fn accept(listener: TcpListener, tls: Option<Arc<Tls>>, router: Router) {
    let (open, pace): (Arc<Open>, _) = (Arc::default(), Pace::of(NEW_EACH_SECOND));
    for id in 0.. {
        pace.turn().await;
        let Ok((stream, from)) = listener.accept().await else {
            tokio::time::sleep(super::pace::WAIT).await;
            continue;
        };
        {
            let mut all = open.lock();
            if all.len() >= MOST_CONNECTIONS {
                let Some((_, (_, stranger))) = all.extract_if(.., |_, (whose, _)| whose.is_none()).next() else {
                    continue;
                };
                stranger.abort();
            }
            let peer = Peer { address: from.ip().to_canonical(), tls: tls.clone(), id, open: Arc::clone(&open) };
            all.insert(id, (None, tokio::spawn(peer.serve(stream, router.clone())).abort_handle()));
        }
        // So that it can show its credential before the next comes.
        tokio::task::yield_now().await;
    }
}
