//! The console's files. They hold nothing of the plant, so they need no credential.

use std::sync::{Arc, LazyLock};

use axum::Router;
use axum::extract::State;
use axum::http::header;
use axum::response::IntoResponse;
use axum::routing::get;
use sha2::{Digest, Sha256};
use tactus_console::{FILES, File};

use super::guard::too_often;
use super::{Answer, Api};
use crate::state::hex;

/// Only its own script runs, it reaches only its controller, and no other page can frame it.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; \
                      base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

/// It differs for another console, so that an open page can tell that it is out of date.
pub(super) static BUILD: LazyLock<String> =
    LazyLock::new(|| hex(&FILES.iter().fold(Sha256::new(), |hash, file| hash.chain_update(file.text)).finalize()[..6]));

async fn serve(api: Arc<Api>, file: &File) -> Answer {
    if !api.pages.turn().await {
        return Err(too_often());
    }
    Ok(([(header::CONTENT_TYPE, file.media_type), (header::CONTENT_SECURITY_POLICY, POLICY)], file.text)
        .into_response())
}

pub(super) fn routes() -> Router<Arc<Api>> {
    FILES.iter().fold(Router::new(), |routes, file| routes.route(file.path, get(move |State(api)| serve(api, file))))
}
