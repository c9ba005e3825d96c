//! The feed: a WebSocket on which a client names commands, and is sent their replies whenever those change.
//!
//! Something is sent at every update, even if nothing has changed. So silence always means that values are old.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use axum::Extension;
use axum::extract::State;
use axum::extract::ws::rejection::WebSocketUpgradeRejection;
use axum::extract::ws::{CloseFrame, Message, WebSocket, WebSocketUpgrade, close_code};
use axum::http::{HeaderMap, StatusCode};
use serde::Deserialize;
use serde_json::value::RawValue;
use serde_json::{Value as Json, json};
use tokio::time::Instant;

use super::connections::Peer;
use super::guard::{FEEDS, Share};
use super::page::BUILD;
use super::{Answer, Api, Failure, work};
use crate::access::{Caller, Role};
use crate::command::{Line, Origin};
use crate::files::Sent;

/// Between two updates. One that takes long is followed by a longer rest.
const LEAST_REST: Duration = Duration::from_millis(250);
const MOST_REST: Duration = Duration::from_secs(1);
const PING_EVERY: Duration = Duration::from_secs(5);
const SILENCE: Duration = Duration::from_secs(30);
const MOST_COMMANDS: usize = 16;
const REQUEST_BYTES: usize = 64 << 10;
const REPLY_BYTES: usize = 1 << 20;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Request {
    follow: Vec<String>,
}

#[derive(serde::Serialize)]
struct Update<'a> {
    /// When it was begun, since the feed was opened.
    at_ms: u128,
    user: String,
    role: &'static str,
    build: &'a str,
    boot: u64,
    replies: BTreeMap<&'a str, &'a RawValue>,
}

/// Each command, with the reply that the client has.
type Followed = BTreeMap<String, Option<Box<RawValue>>>;

struct Feed {
    api: Arc<Api>,
    /// Its credential is checked again at every update.
    headers: HeaderMap,
    peer: Peer,
    share: Arc<Share>,
    opened: Instant,
    followed: Followed,
}

impl Api {
    fn reply_to_follower(&self, line: &str) -> Result<Json, String> {
        let command = Line::read(line)?.command;
        if command.needs() > Role::Viewer || !command.changes_nothing() {
            return Err("only a viewer's command that changes nothing can be followed".to_owned());
        }
        let reply = self.controller.execute(&command, &Origin::local("", &Sent::default(), line));
        reply.map(super::with_text).map_err(|refusal| refusal.to_string())
    }

    fn update(&self, caller: &Caller, at: Duration, followed: &mut Followed) -> serde_json::Result<String> {
        let mut replies = BTreeMap::new();
        for (line, last) in followed {
            let raw = |reply: Result<Json, String>| {
                serde_json::value::to_raw_value(&reply.unwrap_or_else(|why| json!({ "error": why })))
            };
            let mut reply = raw(self.reply_to_follower(line))?;
            if reply.get().len() > REPLY_BYTES {
                reply = raw(Err(format!("a reply of over {} MiB cannot be followed: use --limit", REPLY_BYTES >> 20)))?;
            }
            if last.as_ref().is_none_or(|last| last.get() != reply.get()) {
                replies.insert(line.as_str(), &**last.insert(reply));
            }
        }
        let (user, role) = (caller.user.clone().unwrap_or_else(|| self.owner.clone()), caller.role.name());
        let boot = self.controller.boot;
        serde_json::to_string(&Update { at_ms: at.as_millis(), user, role, build: &BUILD, boot, replies })
    }
}

impl Feed {
    fn follow(&mut self, text: &str) -> Result<(), String> {
        let request = serde_json::from_str(text).ok().filter(|request: &Request| request.follow.len() <= MOST_COMMANDS);
        let request =
            request.ok_or_else(|| format!(r#"send {{"follow": [...]}}, with at most {MOST_COMMANDS} commands"#))?;
        self.followed.retain(|line, _| request.follow.contains(line));
        request.follow.into_iter().for_each(|line| _ = self.followed.entry(line).or_default());
        Ok(())
    }

    async fn update(&mut self) -> Result<String, String> {
        let turn = Arc::clone(&self.share.feeding).acquire_owned().await.map_err(|why| why.to_string())?;
        let caller = self.api.identify(&self.headers, &self.peer).map_err(|failure| failure.1)?;
        let (api, at, mut followed) =
            (Arc::clone(&self.api), self.opened.elapsed(), std::mem::take(&mut self.followed));
        let updated = work(move || Ok((api.update(&caller, at, &mut followed), followed, turn))).await;
        let (update, followed, _turn) = updated.map_err(|failure| failure.1)?;
        self.followed = followed;
        update.map_err(|why| why.to_string())
    }

    /// Until the client goes. Fails with why it is to be closed.
    async fn run(&mut self, socket: &mut WebSocket) -> Result<(), String> {
        let (mut due, mut heard, mut pinged) = (self.opened, self.opened, self.opened);
        loop {
            tokio::select! {
                // What it wants now comes first.
                biased;
                message = socket.recv() => {
                    heard = Instant::now();
                    match message {
                        Some(Ok(Message::Text(text))) => due = self.follow(&text).map(|()| heard)?,
                        Some(Ok(Message::Binary(_))) => self.follow("")?,
                        Some(Ok(Message::Ping(_) | Message::Pong(_))) => {}
                        Some(Ok(Message::Close(_)) | Err(_)) | None => return Ok(()),
                    }
                    self.share.pace.turn().await;
                }
                () = tokio::time::sleep_until(due) => {
                    let begun = Instant::now();
                    if begun - heard > SILENCE {
                        return Err("no ping was answered".to_owned());
                    } else if socket.send(Message::text(self.update().await?)).await.is_err() {
                        return Ok(());
                    } else if begun - pinged > PING_EVERY {
                        pinged = begun;
                        _ = socket.send(Message::Ping(Default::default())).await;
                    }
                    due = Instant::now() + (begun.elapsed() * 4).clamp(LEAST_REST, MOST_REST);
                }
            }
        }
    }
}

pub(super) async fn open(
    State(api): State<Arc<Api>>,
    Extension(peer): Extension<Peer>,
    headers: HeaderMap,
    upgrade: Result<WebSocketUpgrade, WebSocketUpgradeRejection>,
) -> Answer {
    let share = api.share_of(&api.admit(&headers, &peer).await?.0);
    let upgrade = upgrade.map_err(|_| Failure::new(StatusCode::BAD_REQUEST, "this route is a WebSocket"))?;
    let too_many = |_| Failure::new(StatusCode::TOO_MANY_REQUESTS, format!("a user may have {FEEDS} feeds"));
    let place = Arc::clone(&share.feeds).try_acquire_owned().map_err(too_many)?;
    let mut feed = Feed { api, headers, peer, share, opened: Instant::now(), followed: Followed::new() };
    let upgrade = upgrade.read_buffer_size(4 << 10).max_frame_size(REQUEST_BYTES).max_message_size(REQUEST_BYTES);
    Ok(upgrade.on_upgrade(move |mut socket| async move {
        if let Err(why) = feed.run(&mut socket).await {
            _ = socket.send(Message::Close(Some(CloseFrame { code: close_code::POLICY, reason: why.into() }))).await;
        }
        drop(place);
    }))
}
