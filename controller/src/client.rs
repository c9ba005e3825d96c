//! The shell's side of the HTTP API.

use std::path::Path;
use std::time::Duration;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::Value as Json;
use tactus_bytecode::{Diagnostic, Diagnostics};

use crate::command::{Command, Data, Reply};
use crate::files::{Files, Recorder, read_text};
use crate::loads::{Read, read_with_includes};
use crate::server::{BODY_BYTES, Body, COMMANDS};

const CONNECT_TIME: Duration = Duration::from_secs(5);

pub struct Client {
    url: String,
    token: String,
    agent: ureq::Agent,
}

/// Reads all the files that a command needs, as the controller will.
fn gather(command: &Command, files: &Recorder) -> Result<(), Diagnostics> {
    match command {
        Command::Load(load) => Read::of(load, files).map(drop),
        Command::Diff { file, .. } => read_with_includes(&files.path_of(file), files).map(drop),
        Command::Data(Data::Import { file, .. }) => Ok(read_text(files, &files.path_of(file)).map(drop)?),
        _ => Ok(()),
    }
}

impl Client {
    pub fn at(url: &str, token: &str) -> Client {
        // The credential goes to the controller, and to no proxy or other place that it might be sent on to.
        let config = ureq::Agent::config_builder().http_status_as_error(false).proxy(None).max_redirects(0);
        let agent = config.timeout_connect(Some(CONNECT_TIME)).build().into();
        Client { url: url.trim_end_matches('/').to_owned(), token: token.to_owned(), agent }
    }

    /// For the controller on a state folder, or for this user's only one.
    pub fn find(state: Option<&Path>) -> Result<Client, Diagnostics> {
        crate::state::find(state).map(|(url, token)| Client::at(&url, &token))
    }

    /// `line` is how `command` was written. A failure is ready to be printed.
    pub fn send(&self, command: &Command, line: &str) -> Result<Reply, String> {
        let recorder = Recorder::default();
        gather(command, &recorder).map_err(|errors| errors.to_string())?;
        let files = recorder.0.into_inner().into_iter().map(|(path, bytes)| (path, BASE64_STANDARD.encode(bytes)));
        let folder = std::env::current_dir().ok().filter(|folder| folder.to_str().is_some());
        let body = serde_json::to_vec(&Body { command: line.to_owned(), files: Some(files.collect()), folder });

        let unreachable = |why: &dyn std::fmt::Display| {
            let error = Diagnostic::error(format!("no answer from the controller at {}: {why}", self.url));
            error.hint("if it is running, `log` shows whether the command was carried out").to_string()
        };
        let request = self.agent.post(format!("{}{COMMANDS}", self.url)).content_type("application/json");
        let request = request.header("Authorization", format!("Bearer {}", self.token));
        let mut response = request.send(&body.map_err(|why| why.to_string())?).map_err(|why| unreachable(&why))?;
        let bytes = response
            .body_mut()
            .with_config()
            .limit(4 * BODY_BYTES as u64)
            .read_to_vec()
            .map_err(|why| unreachable(&why))?;
        let mut json: Json = serde_json::from_slice(&bytes).unwrap_or_default();
        let mut take = |key: &str| json.as_object_mut()?.shift_remove(key)?.as_str().map(str::to_owned);
        match (response.status().is_success(), take("text"), take("error")) {
            (true, Some(text), _) => Ok(Reply { text, json }),
            (false, _, Some(why)) if why.starts_with("error") || why.starts_with("warning") => Err(why),
            (false, _, Some(why)) => Err(Diagnostic::error(why).to_string()),
            _ => Err(unreachable(&format_args!("what answered is not tactus ({})", response.status()))),
        }
    }
}
