//! Messages, alarms and questions, shown above the prompt as they arrive.

use std::collections::BTreeSet;
use std::time::Duration;

use rustyline::ExternalPrinter;
use serde_json::Value as Json;
use tactus_bytecode::diagnostic::printable;

use super::Connection;
use super::remote::connect;

const LOOK_EVERY: Duration = Duration::from_millis(300);
/// Of each kind, at one look.
const MOST_SHOWN: usize = 20;

#[derive(Default)]
struct Seen {
    last_entry: Option<u64>,
    /// Each job that is asking, with its question.
    questions: BTreeSet<String>,
    lost: bool,
}

/// Safe for a terminal, with what is between a colour code such as `{BY}` and `{C}` in bold.
fn shown(text: &str) -> String {
    let is_code = |code: &str| code.len() == 2 && code.bytes().all(|letter| letter.is_ascii_uppercase());
    let part = |part: &str| {
        let marked = part.strip_suffix("{C}").and_then(|part| part.rsplit_once('{'));
        match marked.and_then(|(before, rest)| Some((before, rest.split_once('}')?))) {
            Some((before, (code, inside))) if is_code(code) => format!("{before}\x1b[1m{inside}\x1b[0m"),
            _ => part.to_owned(),
        }
    };
    printable(text).split_inclusive("{C}").map(part).collect()
}

pub fn say(text: &str) {
    eprintln!("{}", shown(text));
}

fn question(job: &Json) -> String {
    let (number, wants) = (&job["job"], job["question"]["wants"].as_str().unwrap_or(""));
    let idents = job["idents"].as_array().into_iter().flatten().filter_map(Json::as_str);
    let idents: String = idents.filter(|ident| !ident.is_empty()).map(|ident| format!(" {ident}")).collect();
    let prompt = job["question"]["prompt"].as_str().unwrap_or("");
    let preamble = job["question"]["preamble"].as_str().unwrap_or("").lines();
    let preamble: String = preamble.map(|line| format!("job {number}: {line}\n")).collect();
    format!("{preamble}job {number}{idents} ASKS: {prompt}  (reply with `answer {number} {}`)", wants.to_uppercase())
}

impl Seen {
    fn look(&mut self, connection: &Connection, lines: &mut Vec<String>) -> Result<(), String> {
        let which = self.last_entry.map_or("--last 0".to_owned(), |id| format!("--after {id} --last {MOST_SHOWN}"));
        let log = connect(connection)?.glance(&format!("log --kind message,notice,alarm {which}"))?;
        lines.extend(std::mem::take(&mut self.lost).then(|| "the controller is back".to_owned()));
        let count = log.json["entries"].as_array().map_or(0, Vec::len);
        lines.extend((count == MOST_SHOWN).then(|| format!("only the latest {count} are shown; `log` has all")));
        lines.extend((count > 0).then_some(log.text));
        self.last_entry = log.json["last_entry"].as_u64();

        let asking = connect(connection)?.glance(&format!("jobs --asking --limit {MOST_SHOWN}"))?.json;
        let before = std::mem::take(&mut self.questions);
        for job in asking["jobs"].as_array().into_iter().flatten() {
            let key = format!("{} {}", job["job"], job["question"]);
            lines.extend((!before.contains(&key)).then(|| question(job)));
            self.questions.insert(key);
        }
        Ok(())
    }

    fn news(&mut self, connection: &Connection) -> Vec<String> {
        let mut lines = Vec::new();
        if let Err(why) = self.look(connection, &mut lines)
            && !std::mem::replace(&mut self.lost, true)
        {
            let why = why.lines().next().unwrap_or("").trim_start_matches("error: ");
            lines.push(format!("NO CONNECTION, so no messages are shown: {why}"));
        }
        lines
    }
}

/// Until the process ends. A terminal that cannot redraw its line has no printer.
pub fn start(connection: Connection, mut printer: Option<impl ExternalPrinter + Send + 'static>) {
    let mut seen = Seen::default();
    seen.news(&connection).iter().for_each(|line| say(line));
    std::thread::spawn(move || {
        loop {
            std::thread::sleep(LOOK_EVERY);
            match (seen.news(&connection).join("\n"), &mut printer) {
                (text, _) if text.is_empty() => {}
                (text, Some(printer)) => _ = printer.print(shown(&text) + "\n"),
                (text, None) => say(&text),
            }
        }
    });
}
