//! The HTTP API: `POST /api/v1/commands`, with a bearer token.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::routing::post;
use axum::{Json, Router};
use base64::prelude::{BASE64_STANDARD, Engine};
use serde::{Deserialize, Serialize};
use serde_json::json;
use sha2::{Digest, Sha256};

use crate::command::{Line, Origin, Reply};
use crate::controller::Controller;
use crate::files::{Disk, Files, Sent};

pub(crate) const COMMANDS: &str = "/api/v1/commands";
pub(crate) const BODY_BYTES: usize = 384 << 20;

#[derive(Default, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Body {
    pub command: String,
    /// In base 64, by the paths that the command and its sources use. Without them, those are in the project's folder.
    pub files: Option<BTreeMap<String, String>>,
    /// What those paths are relative to, for the libraries that a plant file names.
    pub folder: Option<PathBuf>,
}

pub(crate) struct Api {
    pub controller: Arc<Controller>,
    pub token: String,
    /// Whose token it is.
    pub owner: String,
    pub project_folder: String,
}

pub(crate) fn router(api: Api) -> Router {
    Router::new().route(COMMANDS, post(command)).with_state(Arc::new(api))
}

fn failure(status: StatusCode, why: impl ToString) -> Response {
    (status, Json(json!({ "error": why.to_string() }))).into_response()
}

impl Api {
    /// Hashes are compared, so that the time taken tells nothing of the token.
    fn admits(&self, headers: &HeaderMap) -> bool {
        let shown = headers.get(header::AUTHORIZATION).and_then(|value| value.to_str().ok()?.split_once(' '));
        shown.is_some_and(|(scheme, token)| {
            scheme.eq_ignore_ascii_case("bearer") && Sha256::digest(token.trim()) == Sha256::digest(&self.token)
        })
    }

    fn files(&self, sent: Option<BTreeMap<String, String>>, folder: Option<PathBuf>) -> Result<Box<dyn Files>, String> {
        let own = Disk::confined_to(&self.project_folder);
        let Some(sent) = sent else { return Ok(Box::new(own)) };
        let files = sent.into_iter().map(|(path, text)| match BASE64_STANDARD.decode(text) {
            Ok(bytes) => Ok((crate::files::join("", &path), bytes)),
            Err(why) => Err(format!("the file {path} is not in base 64: {why}")),
        });
        let folder = folder.unwrap_or_else(|| own.absolute(&own.path_of("plant.toml")).with_file_name(""));
        Ok(Box::new(Sent { folder, files: files.collect::<Result<_, String>>()? }))
    }

    fn respond(&self, body: &[u8]) -> Response {
        let body = serde_json::from_slice::<Body>(body)
            .map_err(|why| format!("the body is not {{\"command\": \"...\"}}: {why}"));
        let read =
            body.and_then(|body| Ok((Line::read(&body.command)?, self.files(body.files, body.folder)?, body.command)));
        let (Line { command, .. }, files, line) = match read {
            Ok(read) => read,
            Err(why) => return failure(StatusCode::BAD_REQUEST, why),
        };
        match self.controller.execute(&command, &Origin { who: &self.owner, files: &*files, line: &line }) {
            Ok(Reply { text, mut json }) => {
                json["text"] = text.into();
                Json(json).into_response()
            }
            Err(refusal) => failure(StatusCode::CONFLICT, refusal),
        }
    }
}

async fn command(State(api): State<Arc<Api>>, request: Request) -> Response {
    if !api.admits(request.headers()) {
        let refusal = failure(StatusCode::UNAUTHORIZED, "this needs the token from the controller's state folder");
        return ([(header::WWW_AUTHENTICATE, "Bearer")], refusal).into_response();
    }
    let Ok(body) = axum::body::to_bytes(request.into_body(), BODY_BYTES).await else {
        return failure(StatusCode::PAYLOAD_TOO_LARGE, format!("a request holds at most {} MiB", BODY_BYTES >> 20));
    };
    let response = tokio::task::spawn_blocking(move || api.respond(&body)).await;
    response.unwrap_or_else(|_| {
        failure(StatusCode::INTERNAL_SERVER_ERROR, "the command failed inside tactus; the plant runs on")
    })
}
