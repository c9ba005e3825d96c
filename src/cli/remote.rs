//! The commands that go to a running controller.

use std::time::Duration;

use tactus_controller::{Client, Command, Passwords, line_of};

use super::{Connection, Outcome, passwords, print, variable};

pub const WATCH_EVERY: Duration = Duration::from_millis(100);

/// With `token`, in place of the one that was given.
fn connect_as(connection: &Connection, token: Option<&str>) -> Result<Client, String> {
    let given = || connection.token.clone().or_else(|| variable("TACTUS_TOKEN")?.into_string().ok());
    let token = token.map(str::to_owned).or_else(given).map(|token| token.trim().to_owned());
    let Some(url) = connection.url() else {
        return Client::find(connection.state().as_deref(), token.as_deref()).map_err(|why| why.to_string());
    };
    let missing = "error: --url needs a token, in TACTUS_TOKEN or after --token; `tactus login USER` gives one";
    let authority = connection.ca.clone().or_else(|| variable("TACTUS_CA").map(Into::into));
    Client::at(&url, &token.ok_or(missing)?, authority.as_deref()).map_err(|why| why.to_string())
}

pub fn connect(connection: &Connection) -> Result<Client, String> {
    connect_as(connection, None)
}

pub fn login(connection: &Connection, user: &str) -> Outcome {
    connect_as(connection, Some("none"))?.log_in(user, passwords::ask(&format!("Password of {user}"))?).map(Some)
}

pub fn send(client: &Client, command: &Command, line: &str) -> Outcome {
    client.send(command, line, passwords::for_command(command)?).map(Some)
}

/// The command as it was typed, less the options that are for this end alone.
fn typed_line() -> String {
    const WITH_VALUES: [&str; 4] = ["--state", "--url", "--token", "--ca"];
    let mut arguments = std::env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned());
    let mut words: Vec<String> = Vec::new();
    while let Some(word) = arguments.next() {
        match word.split_once('=').map_or(word.as_str(), |(option, _)| option) {
            "--" => words.extend([word].into_iter().chain(&mut arguments)),
            option if option == word && WITH_VALUES.contains(&option) => _ = arguments.next(),
            option if option == "--json" || WITH_VALUES.contains(&option) => {}
            _ => words.push(word),
        }
    }
    line_of(&words)
}

/// Prints a line whenever a value has changed, until `stop` says so after waiting a while.
pub fn watch(client: &Client, command: &Command, line: &str, json: bool, mut stop: impl FnMut() -> bool) -> Outcome {
    let mut shown = String::new();
    loop {
        let mut reply = client.send(command, line, Passwords::default())?;
        if reply.text != shown {
            shown.clone_from(&reply.text);
            reply.text = format!("{}  {shown}", jiff::ZonedDateTime::now().strftime("%H:%M:%S%.3f"));
            if !print(Ok(Some(reply)), json) {
                return Ok(None);
            }
        }
        if stop() {
            return Ok(None);
        }
    }
}

pub fn command(connection: &Connection, command: &Command, json: bool) -> Outcome {
    let (client, line) = (connect(connection)?, typed_line());
    let never = || {
        std::thread::sleep(WATCH_EVERY);
        false
    };
    match command {
        Command::Watch { .. } => watch(&client, command, &line, json, never),
        _ => send(&client, command, &line),
    }
}
