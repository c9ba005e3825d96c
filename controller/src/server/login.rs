//! The login route.

use std::sync::Arc;
use std::time::Duration;

use axum::extract::{Request, State};
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use axum::{Extension, Json};
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::connections::Peer;
use super::guard::{COOKIE, read_body, too_often};
use super::{Answer, Api, Failure, pace, parse, work};
use crate::access::{Denial, Role, new_secret};

const BODY: (usize, Duration) = (8 << 10, Duration::from_secs(10));
/// Of the cookie for a token, which ends with its token anyway. No browser keeps one longer.
const LONGEST_COOKIE: i64 = 400 * 86_400;

#[derive(Deserialize, Serialize)]
#[serde(untagged, deny_unknown_fields)]
pub(crate) enum Login {
    Password {
        user: String,
        password: String,
    },
    /// A link's, or a token.
    Key {
        key: String,
    },
}

fn denied(denial: Denial) -> Failure {
    match denial {
        Denial::Wrong { .. } => Failure::new(StatusCode::UNAUTHORIZED, denial),
        Denial::Locked(_) => Failure::new(StatusCode::TOO_MANY_REQUESTS, denial),
    }
}

impl Api {
    /// Gives a token, its role, and how many seconds it lasts if it is new.
    fn log_in(&self, login: Login, peer: &Peer) -> Result<(String, Role, Option<i64>), Failure> {
        let token = new_secret().map_err(|why| Failure::new(StatusCode::INTERNAL_SERVER_ERROR, why))?;
        match login {
            Login::Password { user, password } => {
                let (role, seconds) = self.controller.log_in(&user, &password, peer.address, &token).map_err(denied)?;
                Ok((token, role, Some(seconds)))
            }
            Login::Key { key } if let Some(holder) = self.holder(&key, peer) => Ok((key, holder.role, None)),
            Login::Key { key } => {
                let seconds = peer.tls.is_none().then(|| self.controller.log_in_by_link(&key, peer.address, &token));
                let spent =
                    || Failure::new(StatusCode::UNAUTHORIZED, "this link is out of date; `tactus link` prints another");
                Ok((token, Role::Engineer, Some(seconds.flatten().ok_or_else(spent)?)))
            }
        }
    }
}

pub(super) async fn login(State(api): State<Arc<Api>>, Extension(peer): Extension<Peer>, request: Request) -> Answer {
    let port =
        request.headers().get(header::HOST).and_then(|host| host.to_str().ok()?.rsplit_once(':')?.1.parse().ok());
    let body = read_body(request.into_body(), BODY.0, BODY.1).await?;
    let login = parse(&body, r#"{"user": "...", "password": "..."} or {"key": "..."}"#)?;
    // One who is locked out takes no turn from the others.
    if let Login::Password { user, .. } = &login
        && let Err(denial) = api.controller.may_try_password(user, peer.address)
    {
        tokio::time::sleep(pace::WAIT).await;
        return Err(denied(denial));
    } else if !api.logins.turn().await {
        return Err(too_often());
    }
    work(move || {
        let (token, role, seconds) = api.log_in(login, &peer)?;
        let (port, secure): (u16, _) = (port.unwrap_or(0), if peer.tls.is_some() { "; Secure" } else { "" });
        let age = seconds.unwrap_or(LONGEST_COOKIE);
        let cookie = format!("{COOKIE}-{port}={token}; Max-Age={age}; Path=/; HttpOnly; SameSite=Strict{secure}");
        let reply = json!({ "token": token, "role": role.name(), "expires_in_s": seconds, "text": token });
        Ok(([(header::SET_COOKIE, cookie)], Json(reply)).into_response())
    })
    .await
}
