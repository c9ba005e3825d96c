//! Passwords are never on a command line: they are typed unseen, or are lines of standard input.

use std::io::{IsTerminal, stdin};

use tactus_controller::{Command, Passwords, UserCommand, reason};

pub fn ask(prompt: &str) -> Result<String, String> {
    let mut line = String::new();
    let read = match stdin().is_terminal() {
        true => rpassword::prompt_password(format!("{prompt}: ")).map(Some),
        false => stdin()
            .read_line(&mut line)
            .map(|bytes| (bytes > 0).then(|| line.trim_end_matches(['\r', '\n']).to_owned())),
    };
    let password = read.map_err(|why| format!("error: cannot read a password: {}", reason(&why)))?;
    password
        .ok_or_else(|| "error: this needs a password, typed at a terminal or as a line of standard input".to_owned())
}

fn ask_new() -> Result<Option<String>, String> {
    let password = ask("New password")?;
    match stdin().is_terminal() && ask("The same again")? != password {
        true => Err("error: the two passwords differ".to_owned()),
        false => Ok(Some(password)),
    }
}

pub fn for_command(command: &Command) -> Result<Passwords, String> {
    Ok(match command {
        Command::User(UserCommand::Add { no_password: false, .. } | UserCommand::Password { .. }) => {
            Passwords { current: None, new: ask_new()? }
        }
        Command::Password => Passwords { current: Some(ask("Current password")?), new: ask_new()? },
        _ => Passwords::default(),
    })
}
