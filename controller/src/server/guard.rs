//! What every request must pass: its Host and Origin, its credential, and its user's share of the controller.

use std::net::IpAddr;
use std::sync::Arc;
use std::time::Duration;

use axum::body::{Body, Bytes};
use axum::extract::Request;
use axum::http::uri::Authority;
use axum::http::{HeaderMap, HeaderName, HeaderValue, StatusCode, header};
use axum::middleware::Next;
use axum::response::Response;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::connections::{MOST_FOR_A_USER, Peer};
use super::pace::{Pace, WAIT};
use super::{Api, Failure};
use crate::access::{Caller, Role, hash_of};

/// For each user, and for all strangers together.
pub(super) const REQUESTS_EACH_SECOND: u32 = 200;
/// A user's other requests wait.
const AT_ONCE: usize = 4;
pub(super) const FEEDS: usize = 16;
const FED_AT_ONCE: usize = 2;
pub(super) const COOKIE: &str = "tactus";

pub(super) struct Share {
    pub pace: Pace,
    running: Arc<Semaphore>,
    pub feeds: Arc<Semaphore>,
    /// Feeds have turns of their own, so that no display keeps a command waiting.
    pub feeding: Arc<Semaphore>,
}

fn text(headers: &HeaderMap, name: HeaderName) -> Option<&str> {
    headers.get(name)?.to_str().ok()
}

pub(crate) fn is_loopback(host: &str) -> bool {
    let address = host.trim_start_matches('[').trim_end_matches(']').parse::<IpAddr>();
    host.eq_ignore_ascii_case("localhost") || address.is_ok_and(|address| address.to_canonical().is_loopback())
}

/// A page from elsewhere shows itself by its Origin, or, if it has pointed its own name here, by its Host.
fn check_site(headers: &HeaderMap, peer: &Peer) -> Result<(), Failure> {
    let is_own = |host: &Authority| {
        let in_certificate = peer.tls.as_ref().is_some_and(|tls| tls.is_for(host.host().trim_matches(['[', ']'])));
        !host.as_str().contains('@') && (is_loopback(host.host()) || in_certificate)
    };
    let Some(host) = text(headers, header::HOST).and_then(|host| host.parse().ok()).filter(is_own) else {
        return Err(Failure::new(
            StatusCode::FORBIDDEN,
            "the Host is not loopback, nor a name in the controller's certificate",
        ));
    };
    let own = format!("{}://{host}", if peer.tls.is_some() { "https" } else { "http" });
    match headers.get_all(header::ORIGIN).iter().all(|origin| origin.as_bytes().eq_ignore_ascii_case(own.as_bytes())) {
        true => Ok(()),
        false => Err(Failure::new(StatusCode::FORBIDDEN, "the request comes from a page of another Origin")),
    }
}

pub(super) async fn every_request(request: Request, next: Next) -> Response {
    let checked = request.extensions().get::<Peer>().map_or(Ok(()), |peer| check_site(request.headers(), peer));
    let mut response = match checked {
        Ok(()) => next.run(request).await,
        Err(failure) => axum::response::IntoResponse::into_response(failure),
    };
    if matches!(response.status(), StatusCode::FORBIDDEN | StatusCode::NOT_FOUND | StatusCode::METHOD_NOT_ALLOWED) {
        // These cost nothing to ask for, so they are not given at once.
        tokio::time::sleep(WAIT / 10).await;
    }
    for (name, value) in [(header::CACHE_CONTROL, "no-store"), (header::X_CONTENT_TYPE_OPTIONS, "nosniff")] {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    response
}

pub(super) async fn read_body(body: Body, most: usize, within: Duration) -> Result<Bytes, Failure> {
    let too_large =
        || Failure::new(StatusCode::PAYLOAD_TOO_LARGE, format!("this request may hold at most {} KiB", most >> 10));
    if axum::body::HttpBody::size_hint(&body).lower() > most as u64 {
        return Err(too_large());
    }
    let too_slow = |_| Failure::new(StatusCode::REQUEST_TIMEOUT, format!("a request must arrive within {within:?}"));
    tokio::time::timeout(within, axum::body::to_bytes(body, most)).await.map_err(too_slow)?.map_err(|_| too_large())
}

pub(super) fn too_often() -> Failure {
    Failure::new(StatusCode::TOO_MANY_REQUESTS, "there are too many requests; this one was not carried out")
}

impl Api {
    /// Of a stored token.
    pub(super) fn holder(&self, token: &str, peer: &Peer) -> Option<Caller> {
        self.controller.access.caller(token, peer.address).filter(|caller| caller.user.is_some() || peer.tls.is_none())
    }

    pub(super) fn share_of(&self, caller: &Caller) -> Arc<Share> {
        let new = || {
            let [running, feeds, feeding] = [AT_ONCE, FEEDS, FED_AT_ONCE].map(|most| Arc::new(Semaphore::new(most)));
            Arc::new(Share { pace: Pace::of(REQUESTS_EACH_SECOND), running, feeds, feeding })
        };
        Arc::clone(self.shares.lock().entry(caller.user.clone().unwrap_or_default()).or_insert_with(new))
    }

    pub(super) fn identify(&self, headers: &HeaderMap, peer: &Peer) -> Result<Caller, Failure> {
        let bearer = text(headers, header::AUTHORIZATION).and_then(|value| value.split_once(' '));
        let bearer = bearer.filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer")).map(|(_, token)| token.trim());
        // Hashes are compared, so that the time taken tells nothing of the token. It is of no use over the network.
        if bearer.is_some_and(|token| hash_of(token) == self.owner_hash) && peer.tls.is_none() {
            return Ok(Caller { user: None, token: None, role: Role::Engineer, address: peer.address });
        }
        let cookies = text(headers, header::COOKIE).into_iter().flat_map(|all| all.split(';'));
        // Browsers do not tell ports apart, so controllers on one host have cookies of different names.
        let cookies =
            cookies.filter_map(|cookie| cookie.trim().split_once('=').filter(|(name, _)| name.starts_with(COOKIE)));
        let mut shown = bearer.into_iter().chain(cookies.map(|(_, token)| token).filter(|_| bearer.is_none()));
        let caller = shown.find_map(|token| self.holder(token, peer));
        caller.ok_or_else(|| Failure::new(StatusCode::UNAUTHORIZED, "this needs a valid token, or a login"))
    }

    /// It may go ahead for as long as it has the permit.
    pub(super) async fn admit(
        &self,
        headers: &HeaderMap,
        peer: &Peer,
    ) -> Result<(Caller, OwnedSemaphorePermit), Failure> {
        let caller = match self.identify(headers, peer) {
            Ok(caller) => caller,
            Err(failure) => return Err(if self.strangers.turn().await { failure } else { too_often() }),
        };
        if !peer.belongs_to(caller.user.as_deref().unwrap_or("")) {
            tokio::time::sleep(WAIT).await;
            return Err(Failure::new(
                StatusCode::TOO_MANY_REQUESTS,
                format!("a user may have {MOST_FOR_A_USER} connections"),
            ));
        }
        let share = self.share_of(&caller);
        if !share.pace.turn().await {
            return Err(too_often());
        }
        Ok((caller, Arc::clone(&share.running).acquire_owned().await.map_err(|_| too_often())?))
    }
}
