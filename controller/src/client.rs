//! The shell's side of the HTTP API.

use std::fmt::Display;
use std::fs::{self, File};
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;
use std::time::{Duration, Instant};

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::Serialize;
use serde_json::{Value as Json, json};
use tactus_bytecode::{Diagnostic, Diagnostics};
use ureq::http::{Response, StatusCode, Uri};
use ureq::tls::{Certificate, RootCerts, TlsConfig};

use crate::access::Passwords;
use crate::command::{Command, Data, Reply};
use crate::files::{Files, Recorder, read_text, reason};
use crate::loads::{Read, read_with_includes};
use crate::server::{BACKUP, Body, COMMANDS, LOAD_BODY, LOGIN, Login, certificates, cryptography, is_loopback};

const CONNECT_TIME: Duration = Duration::from_secs(5);
/// How long a command is sent again while the controller says that it has too many.
const BUSY_TIME: Duration = Duration::from_secs(10);
const REPLY_BYTES: u64 = 1 << 30;
const GLANCE_TIME: Duration = Duration::from_secs(3);

/// Its failures are ready to be printed.
pub struct Client {
    url: String,
    token: String,
    agent: ureq::Agent,
    /// How long it waits for a reply.
    patience: Option<Duration>,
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

/// Those in a file, or else the system's.
fn trusted(authority: Option<&Path>) -> Result<TlsConfig, Diagnostics> {
    let all = authority.map_or_else(|| Ok(rustls_native_certs::load_native_certs().certs), certificates)?;
    let roots: Vec<Certificate<'static>> = all.iter().map(|each| Certificate::from_der(each).to_owned()).collect();
    Ok(TlsConfig::builder()
        .root_certs(RootCerts::new_with_certs(&roots))
        .unversioned_rustls_crypto_provider(cryptography())
        .build())
}

impl Client {
    /// `authority` is a file of the certificates to trust.
    pub fn at(url: &str, token: &str, authority: Option<&Path>) -> Result<Client, Diagnostics> {
        // The credential goes to the controller, and to no proxy or other place that it might be sent on to.
        let config = ureq::Agent::config_builder().http_status_as_error(false).proxy(None).max_redirects(0);
        let address = url.parse::<Uri>().ok();
        let config = match address.as_ref().and_then(|address| address.scheme_str().zip(address.host())) {
            Some(("https", _)) => config.tls_config(trusted(authority)?),
            Some(("http", host)) if is_loopback(host) => config,
            Some(("http", _)) => {
                return Err(format!("{url} is beyond loopback, where a credential goes only by https").into());
            }
            _ => return Err(format!("`{url}` is not an address such as https://plant.example:7470").into()),
        };
        let agent = config.timeout_connect(Some(CONNECT_TIME)).build().into();
        Ok(Client { url: url.trim_end_matches('/').to_owned(), token: token.to_owned(), agent, patience: None })
    }

    /// For the controller on a state folder, or for this user's only one. With no token, as its owner.
    pub fn find(state: Option<&Path>, token: Option<&str>) -> Result<Client, Diagnostics> {
        crate::state::find(state).and_then(|(url, owners)| Client::at(&url, token.unwrap_or(&owners), None))
    }

    fn unreachable(&self, why: &dyn Display) -> String {
        let hint = match why.to_string() {
            text if text.contains("CaUsedAsEndEntity") => "its certificate is an authority's: make one with CA:FALSE",
            text if text.contains("certificate") => "use a name that is in its certificate, and give that with --ca",
            text if text.contains("protocol") && self.url.starts_with("http:") => "if it serves TLS, use https",
            _ => "if it is running, `log` shows whether the command was carried out",
        };
        Diagnostic::error(format!("no answer from the controller at {}: {why}", self.url)).hint(hint).to_string()
    }

    fn post(&self, route: &str, body: &impl Serialize) -> Result<Response<ureq::Body>, String> {
        let (body, begun) = (serde_json::to_vec(body).map_err(|why| why.to_string())?, Instant::now());
        if body.len() > LOAD_BODY.0 {
            return Err(
                Diagnostic::error(format!("one command can send at most {} MiB", LOAD_BODY.0 >> 20)).to_string()
            );
        }
        loop {
            let request = self.agent.post(format!("{}{route}", self.url)).content_type("application/json");
            let request = request.header("Authorization", format!("Bearer {}", self.token));
            // The controller may refuse a large body unread, and its reason would be lost in the sending.
            let request = if body.len() > 64 << 10 { request.header("Expect", "100-continue") } else { request };
            let request = request.config().timeout_global(self.patience).build();
            let response = request.send(&body).map_err(|why| self.unreachable(&why))?;
            if response.status() != StatusCode::TOO_MANY_REQUESTS || route == LOGIN || begun.elapsed() > BUSY_TIME {
                return Ok(response);
            }
        }
    }

    fn reply(&self, mut response: Response<ureq::Body>) -> Result<Reply, String> {
        let bytes = response.body_mut().with_config().limit(REPLY_BYTES).read_to_vec();
        let mut json: Json = serde_json::from_slice(&bytes.map_err(|why| self.unreachable(&why))?).unwrap_or_default();
        let mut take = |key: &str| json.as_object_mut()?.shift_remove(key)?.as_str().map(str::to_owned);
        match (response.status().is_success(), take("text"), take("error")) {
            (true, Some(text), _) => Ok(Reply::new(text, json)),
            (false, _, Some(why)) if why.starts_with("error") || why.starts_with("warning") => Err(why),
            (false, _, Some(why)) => Err(Diagnostic::error(why).to_string()),
            _ => Err(self.unreachable(&format_args!("what answered is not tactus ({})", response.status()))),
        }
    }

    /// `line` is how `command` was written.
    pub fn send(&self, command: &Command, line: &str, passwords: Passwords) -> Result<Reply, String> {
        if let Command::Backup { file } = command {
            return self.backup(Path::new(file));
        }
        let (recorder, Passwords { new: password, current: current_password }) = (Recorder::default(), passwords);
        gather(command, &recorder).map_err(|errors| errors.to_string())?;
        let files = recorder.0.into_inner().into_iter().map(|(path, bytes)| (path, BASE64_STANDARD.encode(bytes)));
        let body = Body {
            command: line.to_owned(),
            files: Some(files.collect()),
            password,
            current_password,
            ..Body::default()
        };
        self.reply(self.post(COMMANDS, &body)?)
    }

    /// For a command that needs no files and changes nothing, and that nobody should be kept waiting for.
    pub fn glance(mut self, line: &str) -> Result<Reply, String> {
        self.patience = Some(GLANCE_TIME);
        self.reply(self.post(COMMANDS, &Body { command: line.to_owned(), ..Body::default() })?)
    }

    /// The reply's text is the token.
    pub fn log_in(&self, user: &str, password: String) -> Result<Reply, String> {
        self.reply(self.post(LOGIN, &Login::Password { user: user.to_owned(), password })?)
    }

    /// The file has its name only when it is whole.
    fn backup(&self, path: &Path) -> Result<Reply, String> {
        let failed = |why: &str| Diagnostic::error(format!("cannot write {}: {why}", path.display())).to_string();
        if path.symlink_metadata().is_ok() {
            return Err(failed("it is there already, and a backup replaces nothing"));
        }
        let part = path.with_added_extension(format!("{}.part", std::process::id()));
        let file = File::options().write(true).create_new(true).mode(0o600).open(&part);
        let mut file = file.map_err(|why| failed(&reason(&why)))?;
        let saved = self.post(BACKUP, &json!({})).and_then(|response| {
            if !response.status().is_success() {
                return self.reply(response).map(|_| 0);
            }
            let copied = std::io::copy(&mut response.into_body().into_reader(), &mut file);
            let kept = copied.and_then(|bytes| file.sync_all().and_then(|()| fs::rename(&part, path)).map(|()| bytes));
            kept.map_err(|why| failed(&reason(&why)))
        });
        let bytes = saved.inspect_err(|_| _ = fs::remove_file(&part))?;
        let text = format!("{} holds the store, in {bytes} bytes", path.display());
        Ok(Reply::new(text, json!({ "file": path.display().to_string(), "bytes": bytes })))
    }
}
