//! Scenario files: operator's commands, beats and expectations, one to a line.

use tactus_bytecode::{Diagnostic, Diagnostics, Place};
use tactus_vm::Millis;

use crate::command::{Command, Expectation, Line, words};
use crate::files::{Disk, folder_of, join, read_text};
use crate::sim::{Sim, unwritable};
use crate::terminal::Terminal;
use crate::time::parse_duration;

/// How long `until` waits, if it does not say.
const PATIENCE: Millis = Millis(3_600_000);

struct Player<'a, T> {
    sim: &'a mut Sim<T>,
    files: Disk,
    /// No beat after this one may run.
    last_beat: u64,
    /// Each `watch`, with what it showed last.
    watches: Vec<(Command, String)>,
}

impl<T: Terminal> Sim<T> {
    /// Ends at the first line that fails. With `last_beat`, the plant runs on to that beat after the last line.
    pub fn play(&mut self, path: &str, last_beat: Option<u64>) -> Result<(), Diagnostics> {
        let file = read_text(&Disk::default(), &join("", path))?;
        self.messages.get_or_insert_default();
        let files = Disk::at(folder_of(&file.name));
        let mut player = Player { sim: self, files, last_beat: last_beat.unwrap_or(u64::MAX), watches: Vec::new() };
        for (number, line) in (1..).zip(file.text.lines().map(str::trim)) {
            if !line.is_empty() && !line.starts_with('#') {
                player.line(line).map_err(|errors| at_line(errors, Place::whole_line(&file, number)))?;
            }
        }
        last_beat.map_or(Ok(()), |last| player.beats(last - player.sim.beats()))?;
        self.terminal.flush().map_err(unwritable)
    }
}

/// Errors with no place of their own are at the line. If all have one, another says which line they came from.
fn at_line(mut errors: Diagnostics, line: Place) -> Diagnostics {
    if errors.0.iter().all(|error| error.place.is_some()) {
        errors.0.last_mut().into_iter().for_each(|last| last.related.push((line.clone(), "refused".to_owned())));
    }
    errors.0.iter_mut().for_each(|error| _ = error.place.get_or_insert_with(|| line.clone()));
    errors
}

fn quoted(text: &str) -> Result<(String, &str), Diagnostics> {
    let (word, rest) = words::first_word(text);
    Ok((words::quoted_text(word).ok_or_else(|| format!("text in double quotes is wanted here, not `{word}`"))?, rest))
}

impl<T: Terminal> Player<'_, T> {
    fn line(&mut self, line: &str) -> Result<(), Diagnostics> {
        let (first, rest) = words::first_word(line);
        let (second, operands) = words::first_word(rest);
        match (first.to_lowercase().as_str(), second.to_lowercase().as_str()) {
            ("beat", "") => self.beats(1),
            ("beat", _) => self.beats(self.count(rest)?),
            ("until", _) => self.until(rest),
            ("expect", "message") if !operands.starts_with(['=', '#', '<', '>']) => self.expect_message(operands),
            ("expect", "refused") if !operands.starts_with(['=', '#', '<', '>']) => self.expect_refusal(operands),
            ("expect", _) => {
                Expectation::parse(rest)?.failure(&self.sim.controller)?.map_or(Ok(()), |why| Err(why.into()))
            }
            _ => self.command(line),
        }
    }

    /// A number of beats, or a time in beats.
    fn count(&self, text: &str) -> Result<u64, Diagnostics> {
        let period = self.sim.controller.settings.heartbeat.0 as u64;
        let beats = text.parse().or_else(|_| parse_duration(text).map(|time| (time.0 as u64).div_ceil(period)));
        beats.map_err(|_| format!("`{text}` is not a number of beats, or a time such as 90s").into())
    }

    fn beats(&mut self, count: u64) -> Result<(), Diagnostics> {
        if count > self.last_beat - self.sim.beats() {
            return Err(format!("this goes past beat {}, where --beats ends the run", self.last_beat).into());
        } else if self.watches.is_empty() {
            return self.sim.run(count);
        }
        (0..count).try_for_each(|_| self.sim.run(1).and_then(|()| self.show_watches()))
    }

    fn show_watches(&mut self) -> Result<(), Diagnostics> {
        for (command, shown) in &mut self.watches {
            let now = self.sim.execute(command, "", &self.files).map_or_else(|why| why.summary(), |reply| reply.text);
            if now != *shown {
                self.sim.terminal.message(&format!("beat {}: {now}", self.sim.beats())).map_err(unwritable)?;
                *shown = now;
            }
        }
        Ok(())
    }

    fn until(&mut self, text: &str) -> Result<(), Diagnostics> {
        let limit = text.rsplit_once(" within ").filter(|(_, limit)| !limit.contains('"'));
        let (condition, limit) =
            limit.map_or((text, PATIENCE.to_string()), |(text, limit)| (text, limit.trim().to_owned()));
        let (expectation, mut left) = (Expectation::parse(condition)?, self.count(&limit)?);
        self.sim.controller.check_name(expectation.name)?;
        // A job that has not started yet, or is not yet in the sequence with that variable, may still get there.
        while let Some(failure) = expectation.failure(&self.sim.controller).unwrap_or_else(|why| Some(why.summary())) {
            left = left.checked_sub(1).ok_or_else(|| format!("after {limit}: {failure}"))?;
            self.beats(1)?;
        }
        Ok(())
    }

    fn expect_message(&mut self, operands: &str) -> Result<(), Diagnostics> {
        let (wanted, "") = quoted(operands)? else {
            return Err("`expect message` takes one text in double quotes".into());
        };
        let messages = self.sim.messages.as_deref().unwrap_or_default();
        if messages.iter().rev().any(|message| message.contains(&wanted)) {
            return Ok(());
        }
        let hint = messages.last().map_or("there have been none".to_owned(), |last| format!("the last was: {last}"));
        Err(Diagnostic::error(format!("expected a message with {}, but none has it", words::quote(&wanted)))
            .hint(hint)
            .into())
    }

    fn expect_refusal(&mut self, operands: &str) -> Result<(), Diagnostics> {
        let (wanted, line) = quoted(operands)?;
        if line.is_empty() {
            return Err("`expect refused` takes a text in double quotes, and then a command".into());
        }
        let before = self.sim.fingerprint();
        let outcome = Line::read(line)
            .map_err(Diagnostics::from)
            .and_then(|read| self.sim.execute(&read.command, line, &self.files));
        let problem = match outcome.map_err(|refusal| refusal.to_string()) {
            Ok(reply) => format!("but it was done: {}", reply.text.lines().last().unwrap_or("")),
            Err(reason) if !reason.contains(&wanted) => format!("but the reason is another:\n{reason}"),
            Err(_) if self.sim.fingerprint() != before => "and it was, but something changed".to_owned(),
            Err(_) => return Ok(()),
        };
        Err(format!("expected this to be refused with {}, {problem}", words::quote(&wanted)).into())
    }

    fn command(&mut self, line: &str) -> Result<(), Diagnostics> {
        let Line { command, json } = Line::read(line).map_err(|why| {
            let (message, rest) = why.trim_start_matches("error: ").split_once("\n\n").unwrap_or((&why, ""));
            let error = Diagnostic::error(message).hint(rest.trim().trim_start_matches("tip: ").replace("\n\n", "\n"));
            error.suggest(words::first_word(line).0, ["beat", "expect", "until"])
        })?;
        let reply = self.sim.execute(&command, line, &self.files)?;
        let shown = if json { reply.json.to_string() } else { reply.text.trim_end().to_owned() };
        self.sim.terminal.message(&shown).map_err(unwritable)?;
        if let Command::Watch { .. } = command {
            self.watches.push((command, reply.text));
        }
        Ok(())
    }
}
