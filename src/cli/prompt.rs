//! `tactus console`. It connects for each command, so that it outlasts a restart of the controller.

use std::io::IsTerminal;

use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Editor};
use tactus_controller::{Client, Command, Line, history_file};

use super::completion::Completion;
use super::remote::{WATCH_EVERY, connect, send, watch};
use super::{Connection, Outcome, news, print};

const LINES_REMEMBERED: usize = 1_000;

type Prompt = Editor<Completion, FileHistory>;

/// The prompt reads the keys meanwhile, so that Ctrl-C is a key and not a signal.
fn watch_until_told(prompt: &mut Prompt, client: &Client, command: &Command, line: &str, json: bool) -> bool {
    let (told, end) = std::sync::mpsc::channel();
    eprintln!("Enter or Ctrl-C ends the watch.");
    std::thread::scope(|scope| {
        let ended = move || end.recv_timeout(WATCH_EVERY).is_ok();
        let watcher = scope.spawn(move || print(watch(client, command, line, json, ended), json));
        _ = prompt.readline("");
        _ = told.send(());
        watcher.join().unwrap_or(false)
    })
}

/// Says whether it was done. There is a prompt if someone is at a terminal.
fn carry_out(connection: &Connection, line: &str, json: bool, prompt: Option<&mut Prompt>) -> bool {
    match (Line::read(line).and_then(|read| Ok((connect(connection)?, read))), prompt) {
        (Ok((client, Line { command: command @ Command::Watch { .. }, json: asked })), Some(prompt)) => {
            match send(&client, &command, line) {
                Ok(_) => watch_until_told(prompt, &client, &command, line, json || asked),
                refused => print(refused, json),
            }
        }
        (Ok((client, read)), _) => print(send(&client, &read.command, line), json || read.json),
        (Err(why), _) => print(Err(why), json),
    }
}

fn editor(connection: &Connection, interactive: bool) -> rustyline::Result<Prompt> {
    let config = Config::builder().completion_type(CompletionType::List).max_history_size(LINES_REMEMBERED)?;
    let mut editor = Editor::with_config(config.build())?;
    if interactive {
        editor.set_helper(Some(Completion(connection.clone())));
        news::start(connection.clone(), editor.create_external_printer().ok());
    }
    Ok(editor)
}

pub fn run(connection: &Connection, json: bool) -> Outcome {
    let (interactive, mut all_done) = (std::io::stdin().is_terminal(), true);
    let status = connect(connection)?.glance("status")?.json;
    if interactive {
        let (project, generation) = (status["project"].as_str().unwrap_or(""), &status["generation"]);
        news::say(&format!(
            "{project}, generation {generation}. Tab completes, `help` lists the commands, Ctrl-D leaves."
        ));
    }
    let mut editor =
        editor(connection, interactive).map_err(|why| format!("error: cannot use this terminal: {why}"))?;
    let history = interactive.then(history_file).flatten();
    history.iter().for_each(|path| _ = editor.load_history(path));
    loop {
        let line = match editor.readline("tactus> ") {
            Ok(line) if matches!(line.trim(), "quit" | "exit") => break,
            Ok(line) if line.trim().is_empty() || line.trim_start().starts_with('#') => continue,
            Ok(line) => line,
            Err(ReadlineError::Interrupted) => continue,
            Err(_) => break,
        };
        // Such a line may hold a token.
        if !line.to_lowercase().contains("token") {
            _ = editor.add_history_entry(&line);
            history.iter().for_each(|path| _ = editor.append_history(path));
        }
        all_done &= carry_out(connection, &line, json, interactive.then_some(&mut editor));
    }
    if all_done || interactive { Ok(None) } else { Err("error: not every command was carried out".to_owned()) }
}
