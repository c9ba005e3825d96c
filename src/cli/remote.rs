//! The commands that go to a running controller, from the shell or from the prompt.

use std::time::Duration;

use rustyline::error::ReadlineError;
use tactus_controller::{Client, Command, Line, Passwords, line_of};

use super::{Connection, Outcome, passwords, print, variable};

const WATCH_EVERY: Duration = Duration::from_millis(100);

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

fn connect(connection: &Connection) -> Result<Client, String> {
    connect_as(connection, None)
}

pub fn login(connection: &Connection, user: &str) -> Outcome {
    connect_as(connection, Some("none"))?.log_in(user, passwords::ask(&format!("Password of {user}"))?).map(Some)
}

fn send(client: &Client, command: &Command, line: &str) -> Outcome {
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
fn watch(client: &Client, command: &Command, line: &str, json: bool, mut stop: impl FnMut() -> bool) -> Outcome {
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

/// At the prompt, a watch ends with the Enter key.
fn watch_until_enter(client: &Client, command: &Command, line: &str, json: bool) -> Outcome {
    let (pressed, enter) = std::sync::mpsc::channel();
    eprintln!("Enter ends the watch.");
    let reader = std::thread::spawn(move || _ = pressed.send(std::io::stdin().read_line(&mut String::new()).is_ok()));
    let outcome = watch(client, command, line, json, || enter.recv_timeout(WATCH_EVERY).is_ok());
    let printed = print(outcome, json);
    _ = reader.join();
    if printed { Ok(None) } else { Err(String::new()) }
}

pub fn console(connection: &Connection, json: bool) -> Outcome {
    connect(connection)?;
    let mut editor =
        rustyline::DefaultEditor::new().map_err(|why| format!("error: cannot use this terminal: {why}"))?;
    let (interactive, mut all_done) = (std::io::IsTerminal::is_terminal(&std::io::stdin()), true);
    loop {
        let line = match editor.readline("tactus> ") {
            Ok(line) if matches!(line.trim(), "quit" | "exit") => break,
            Ok(line) if line.trim().is_empty() || line.trim_start().starts_with('#') => continue,
            Ok(line) => line,
            Err(ReadlineError::Interrupted) => continue,
            Err(_) => break,
        };
        _ = editor.add_history_entry(&line);
        // It connects for each command, so that the prompt outlasts a restart of the controller.
        all_done &= match Line::read(&line).and_then(|read| Ok((connect(connection)?, read))) {
            Ok((client, Line { command: command @ Command::Watch { .. }, json: asked })) if interactive => {
                send(&client, &command, &line).map_or_else(
                    |why| print(Err(why), json),
                    |_| watch_until_enter(&client, &command, &line, json || asked).is_ok(),
                )
            }
            Ok((client, read)) => print(send(&client, &read.command, &line), json || read.json),
            Err(why) => print(Err(why), json),
        };
    }
    if all_done || interactive { Ok(None) } else { Err("error: not every command was carried out".to_owned()) }
}
