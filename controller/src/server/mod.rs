//! The HTTP API: its routes, and what they answer.

mod connections;
mod feed;
mod guard;
mod login;
mod monitoring;
mod pace;
mod page;
mod tls;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use axum::extract::{Request, State};
use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use axum::{Extension, Json};
use base64::prelude::{BASE64_STANDARD, Engine};
use parking_lot::Mutex;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::json;
use tactus_vm::Generation;
use tokio::net::TcpListener;
use tokio::sync::OwnedSemaphorePermit;

use connections::Peer;
pub(crate) use guard::is_loopback;
use guard::{REQUESTS_EACH_SECOND, Share, read_body, too_often};
pub(crate) use login::Login;
pub(crate) use pace::{Pace, WAIT};
pub use tls::cryptography;
pub(crate) use tls::{Tls, certificates, private_key, require_private};

use crate::access::{Caller, Passwords, Role, hash_of};
use crate::command::{Command, Line, Origin, Reply};
use crate::controller::Controller;
use crate::durability::{LINE_KEPT, for_the_log};
use crate::entries::Kind;
use crate::files::{Disk, Files, Sent, folder_of, join};

pub(crate) const COMMANDS: &str = "/api/v1/commands";
pub(crate) const LOGIN: &str = "/api/v1/login";
pub(crate) const BACKUP: &str = "/api/v1/backup";
const FEED: &str = "/api/v1/feed";

/// The most that a body may hold, and how long it may take: an engineer's, and another user's.
pub(crate) const LOAD_BODY: (usize, Duration) = (96 << 20, Duration::from_secs(300));
const COMMAND_BODY: (usize, Duration) = (512 << 10, Duration::from_secs(10));
const LOGINS_EACH_SECOND: u32 = 10;
const LINE_BYTES: usize = 128 << 10;
/// Then one a minute, so that a viewer cannot push other records out of the log.
const REFUSALS_LOGGED: u32 = 100;

#[derive(Default, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Body {
    pub command: String,
    /// In base 64, by the paths that the command and its sources use.
    pub files: Option<BTreeMap<String, String>>,
    pub password: Option<String>,
    pub current_password: Option<String>,
    pub generation: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub id: Option<u64>,
}

pub(crate) struct Api {
    controller: Arc<Controller>,
    /// The name of the state folder's owner, and the hash of the token there.
    owner: String,
    owner_hash: String,
    /// By user.
    shares: Mutex<BTreeMap<String, Arc<Share>>>,
    strangers: Pace,
    pages: Pace,
    probes: Pace,
    logins: Pace,
    refusals: Pace,
}

struct Failure(StatusCode, String);

impl Failure {
    fn new(status: StatusCode, why: impl ToString) -> Failure {
        Failure(status, why.to_string())
    }
}

impl IntoResponse for Failure {
    fn into_response(self) -> Response {
        let mut response = (self.0, Json(json!({ "error": self.1 }))).into_response();
        let extra: &[_] = match self.0 {
            StatusCode::UNAUTHORIZED => &[(header::WWW_AUTHENTICATE, "Bearer")],
            StatusCode::TOO_MANY_REQUESTS => &[(header::RETRY_AFTER, "1"), (header::CONNECTION, "close")],
            _ => &[],
        };
        response
            .headers_mut()
            .extend(extra.iter().map(|(name, value)| (name.clone(), HeaderValue::from_static(value))));
        response
    }
}

type Answer = Result<Response, Failure>;

/// A reply keeps its permit until it is sent, so that those which a client leaves unread cannot fill the memory.
struct Unsent {
    json: String,
    _permit: OwnedSemaphorePermit,
}

impl AsRef<[u8]> for Unsent {
    fn as_ref(&self) -> &[u8] {
        self.json.as_bytes()
    }
}

fn with_text(Reply { text, mut json, .. }: Reply) -> serde_json::Value {
    json["text"] = text.into();
    json
}

fn parse<T: DeserializeOwned>(body: &[u8], form: &str) -> Result<T, Failure> {
    serde_json::from_slice(body)
        .map_err(|why| Failure::new(StatusCode::BAD_REQUEST, format!("the body is not {form}: {why}")))
}

/// Off the server's own thread.
async fn work<T: Send + 'static>(work: impl FnOnce() -> Result<T, Failure> + Send + 'static) -> Result<T, Failure> {
    let broken =
        |_| Failure::new(StatusCode::INTERNAL_SERVER_ERROR, "the command failed inside tactus; the plant runs on");
    tokio::task::spawn_blocking(work).await.map_err(broken)?
}

impl Api {
    pub fn new(controller: Arc<Controller>, owner: String, token: &str) -> Arc<Api> {
        let ([strangers, pages, probes], logins) =
            ([REQUESTS_EACH_SECOND; 3].map(Pace::of), Pace::of(LOGINS_EACH_SECOND));
        let (owner_hash, shares, refusals) = (hash_of(token), Mutex::default(), Pace::seldom(REFUSALS_LOGGED));
        Arc::new(Api { controller, owner, owner_hash, shares, strangers, pages, probes, logins, refusals })
    }

    /// For ever.
    pub async fn serve(self: Arc<Api>, listener: TcpListener, tls: Option<Tls>) {
        let routes = page::routes().route(COMMANDS, post(command)).route(FEED, get(feed::open));
        let routes = routes.route(LOGIN, post(login::login)).route(BACKUP, post(backup));
        let routes = routes.route("/health", get(monitoring::health)).route("/metrics", get(monitoring::metrics));
        let router = routes.layer(axum::middleware::from_fn(guard::every_request)).with_state(self);
        connections::accept(listener, tls.map(Arc::new), router).await;
    }

    fn who(&self, caller: &Caller) -> String {
        caller.user.as_ref().map_or_else(|| self.owner.clone(), |name| format!("{name}@{}", caller.address))
    }

    fn require(&self, caller: &Caller, needed: Role, line: &str) -> Result<(), Failure> {
        if caller.role >= needed {
            return Ok(());
        }
        let why = format!("that needs the role {}, and {} is {}", needed.name(), self.who(caller), caller.role.name());
        if self.refusals.take() <= WAIT {
            self.controller.say(Kind::Notice, &format!("refused: {}: {why}", for_the_log(line.trim(), LINE_KEPT)));
        }
        Err(Failure::new(StatusCode::FORBIDDEN, why))
    }

    fn files(&self, sent: Option<BTreeMap<String, String>>) -> Result<Sent, Failure> {
        let files = sent.into_iter().flatten().map(|(path, text)| match BASE64_STANDARD.decode(text) {
            Ok(bytes) => Ok((join("", &path), bytes)),
            Err(why) => Err(Failure::new(StatusCode::BAD_REQUEST, format!("the file {path} is not in base 64: {why}"))),
        });
        let home = folder_of(&self.controller.path).to_owned();
        Ok(Sent { home, files: files.collect::<Result<_, Failure>>()?, ..Sent::default() })
    }

    fn respond(&self, caller: &Caller, body: &[u8], permit: OwnedSemaphorePermit) -> Answer {
        let Body { command: line, files, password: new, current_password: current, generation, id } =
            parse(body, r#"{"command": "..."}"#)?;
        if line.len() > LINE_BYTES {
            return Err(Failure::new(
                StatusCode::PAYLOAD_TOO_LARGE,
                format!("a command has at most {} KiB", LINE_BYTES >> 10),
            ));
        }
        let command = Line::read(&line).map_err(|why| Failure::new(StatusCode::BAD_REQUEST, why))?.command;
        self.require(caller, command.needs(), &line)?;
        if (new.is_some() || current.is_some()) && !command.takes_password() {
            return Err(Failure::new(StatusCode::BAD_REQUEST, "this command takes no password"));
        }
        if generation.is_some() && !command.makes_or_keeps_a_generation() {
            return Err(Failure::new(StatusCode::BAD_REQUEST, "this command takes no generation"));
        }
        if id.is_some() && !command.steers_a_job() {
            return Err(Failure::new(StatusCode::BAD_REQUEST, "this command takes no id"));
        }
        // Only the state folder's owner, who can read them anyway, may name files in the project's folder.
        let disk =
            (files.is_none() && caller.token.is_none()).then(|| Disk::confined_to(folder_of(&self.controller.path)));
        let (who, sent, passwords) = (self.who(caller), self.files(files)?, Passwords { new, current });
        let local = Origin::local(&who, disk.as_ref().map_or(&sent as &dyn Files, |disk| disk), &line);
        let origin = Origin { caller: Some(caller), passwords, generation: generation.map(Generation), id, ..local };
        let (status, json) = match self.controller.execute(&command, &origin) {
            Ok(reply) => (StatusCode::OK, with_text(reply)),
            Err(refusal) => (StatusCode::CONFLICT, json!({ "error": refusal.to_string(), "missing": sent.missing })),
        };
        let bytes = axum::body::Bytes::from_owner(Unsent { json: json.to_string(), _permit: permit });
        Ok((status, [(header::CONTENT_TYPE, "application/json")], bytes).into_response())
    }
}

async fn command(State(api): State<Arc<Api>>, Extension(peer): Extension<Peer>, request: Request) -> Answer {
    let (head, body) = request.into_parts();
    let (caller, permit) = api.admit(&head.headers, &peer).await?;
    let (most, within) = if caller.role == Role::Engineer { LOAD_BODY } else { COMMAND_BODY };
    // A command that is slow to come must not keep the user's others waiting. A load's files are too large for that.
    let is_small = axum::body::HttpBody::size_hint(&body).upper().is_some_and(|size| size <= COMMAND_BODY.0 as u64);
    let (turns, kept) = (Arc::clone(permit.semaphore()), Some(permit).filter(|_| !is_small));
    let body = read_body(body, most, if is_small { COMMAND_BODY.1 } else { within }).await?;
    let permit = match kept {
        Some(permit) => permit,
        None => turns.acquire_owned().await.map_err(|_| too_often())?,
    };
    // The credential may have been revoked meanwhile.
    let caller = api.identify(&head.headers, &peer)?;
    work(move || api.respond(&caller, &body, permit)).await
}

async fn backup(State(api): State<Arc<Api>>, Extension(peer): Extension<Peer>, request: Request) -> Answer {
    let (caller, permit) = api.admit(request.headers(), &peer).await?;
    let file = work(move || {
        api.require(&caller, Command::Backup { file: String::new() }.needs(), "backup")?;
        (api.controller.backup(&api.who(&caller)), permit)
            .0
            .map_err(|refusal| Failure::new(StatusCode::CONFLICT, refusal))
    });
    let file = file.await?;
    let length = file.metadata().map_err(|why| Failure::new(StatusCode::INTERNAL_SERVER_ERROR, why))?.len();
    let bytes = tokio_util::io::ReaderStream::with_capacity(tokio::fs::File::from_std(file), 256 << 10);
    let headers =
        [(header::CONTENT_TYPE, "application/vnd.sqlite3".to_owned()), (header::CONTENT_LENGTH, length.to_string())];
    Ok((headers, axum::body::Body::from_stream(bytes)).into_response())
}
