//! Tab at the prompt. The grammar says what kind of word comes next, and the controller which there are.

use clap::{Arg, CommandFactory};
use rustyline::completion::{Completer, Pair};
use rustyline::{Context, Helper};
use serde_json::Value as Json;
use tactus_bytecode::Attribute;
use tactus_bytecode::diagnostic::printable;
use tactus_controller::{Line, line_of};

use super::Connection;
use super::remote::connect;

/// Of a long list, so many are asked for.
const MOST: &str = "1000";
const OF_A_JOB: [&str; 12] =
    ["STATE", "SEQUENCE", "VERSION", "LABEL", "LINE", "ERROR", "TAG", "PRIV", "X1", "X2", "X3", "X4"];

pub struct Completion(pub Connection);

/// What is at the end of a path of keys, through any arrays on the way.
fn pluck(json: &Json, path: &[&str]) -> Vec<String> {
    match (json, path) {
        (Json::Array(all), _) => all.iter().flat_map(|each| pluck(each, path)).collect(),
        (_, [key, rest @ ..]) => pluck(&json[key], rest),
        (Json::Object(fields), []) => fields.keys().cloned().collect(),
        (Json::String(text), []) => vec![text.clone()],
        (Json::Null, []) => Vec::new(),
        (other, []) => vec![other.to_string()],
    }
}

/// The argument that the next word is for, and the operands before it.
fn next_argument<'a>(command: &'a clap::Command, words: &[&'a str]) -> (Option<&'a Arg>, Vec<&'a str>) {
    let (mut operands, mut option) = (Vec::new(), None);
    for &word in words {
        match (option.take(), word.strip_prefix("--")) {
            (Some(_), _) => {}
            (None, Some(long)) => {
                option =
                    command.get_arguments().find(|it| it.get_long() == Some(long) && it.get_action().takes_values())
            }
            (None, None) => operands.push(word),
        }
    }
    let repeated = command.get_positionals().last().filter(|it| matches!(it.get_action(), clap::ArgAction::Append));
    (option.or_else(|| command.get_positionals().nth(operands.len())).or(repeated), operands)
}

/// Where each word starts, with the one that is being typed, which may be empty. Spaces in quotes end none.
fn word_starts(line: &str) -> Vec<usize> {
    let (mut starts, mut quoted, mut escaped) = (vec![0], false, false);
    for (at, c) in line.char_indices() {
        match c {
            _ if std::mem::take(&mut escaped) => {}
            '\\' => escaped = quoted,
            '"' => quoted = !quoted,
            ' ' if !quoted => starts.push(at + 1),
            _ => {}
        }
    }
    starts
}

/// In the quotes that a command takes, if any of them needs those. A folder's are left open.
fn files(begun: &str) -> Vec<Pair> {
    let typed = begun.trim_matches('"').replace("\\\"", "\"");
    let (folder, start) = typed.split_at(typed.rfind('/').map_or(0, |at| at + 1));
    let entries = std::fs::read_dir(if folder.is_empty() { "." } else { folder }).into_iter().flatten().flatten();
    let named =
        entries.filter_map(|it| Some(it.file_name().into_string().ok()? + if it.path().is_dir() { "/" } else { "" }));
    let mut names: Vec<String> = named.filter(|name| name.starts_with(start) && printable(name) == **name).collect();
    names.sort();
    let is_plain = |name: &String| !format!("{folder}{name}").contains([' ', '"', '(', ')']);
    let in_quotes = begun.starts_with('"') || !names.iter().all(is_plain);
    let pair = |name: String| {
        let (path, end) = (format!("{folder}{name}"), if name.ends_with('/') { "" } else { "\"" });
        Pair {
            replacement: if in_quotes { format!("\"{}{end}", path.replace('"', "\\\"")) } else { path },
            display: name,
        }
    };
    names.into_iter().map(pair).collect()
}

impl Completion {
    fn ask(&self, words: &[&str], path: &[&str]) -> Vec<String> {
        let line = line_of(&words.iter().map(|&word| word.to_owned()).collect::<Vec<String>>());
        connect(&self.0).and_then(|it| it.glance(&line)).map(|reply| pluck(&reply.json, path)).unwrap_or_default()
    }

    fn tags(&self, begun: &str) -> Vec<String> {
        self.ask(&["tags", "--limit", MOST, "--", begun], &["tags", "name"])
    }

    fn nets(&self) -> Vec<String> {
        self.ask(&["nets"], &["nets", "name"])
    }

    fn variables(&self, net: &str, begun: &str) -> Vec<String> {
        self.ask(&["net", "--limit", MOST, "--", net, begun], &["variables", "name"])
    }

    fn plists(&self) -> Vec<String> {
        self.ask(&["plists"], &["plists", "name"])
    }

    fn sequences(&self, begun: &str, key: &str) -> Vec<String> {
        self.ask(&["sequences", "--limit", MOST, "--", begun], &["sequences", key])
    }

    /// As `PLIST(` and then, once that is typed, `PLIST(1)`.
    fn instances(&self, begun: &str) -> Vec<String> {
        let Some((name, _)) = begun.split_once('(') else {
            return self.plists().into_iter().map(|name| name + "(").collect();
        };
        let numbers = match name.eq_ignore_ascii_case("job") {
            true => self.ask(&["jobs", "--limit", MOST], &["jobs", "job"]),
            false => self.ask(&["plist", name], &["rows", "instance"]),
        };
        numbers.iter().map(|number| format!("{}({number})", name.to_uppercase())).collect()
    }

    /// Of `get` and its like.
    fn names(&self, begun: &str) -> Vec<String> {
        let Some((holder, _)) = begun.rsplit_once('.') else {
            let nets = self.nets().into_iter().map(|net| net + ".").collect();
            return [self.tags(begun), self.instances(begun), nets, ["JOB(", "EVENT("].map(str::to_owned).into()]
                .concat();
        };
        let (name, number) = holder.trim_end_matches(')').split_once('(').unwrap_or((holder, ""));
        let parts = match holder.contains('.') {
            false if name.eq_ignore_ascii_case("job") => {
                [OF_A_JOB.map(str::to_owned).into(), self.ask(&["job", number], &["calls", "variables"])].concat()
            }
            false if self.nets().iter().any(|net| net.eq_ignore_ascii_case(holder)) => {
                self.variables(holder, &begun[holder.len() + 1..])
            }
            false if self.plists().contains(&name.to_uppercase()) => {
                self.ask(&["plist", name, "--limit", "0"], &["columns", "name"])
            }
            _ => Attribute::ALL.iter().map(|attribute| attribute.name().to_owned()).collect(),
        };
        parts.iter().map(|part| format!("{holder}.{part}")).collect()
    }

    fn values(&self, argument: &Arg, operands: &[&str], begun: &str) -> Vec<String> {
        let is_number = |word: &str| word.starts_with(|c: char| c.is_ascii_digit());
        match argument.get_id().as_str() {
            "number" | "job" => self.ask(&["jobs", "--limit", MOST], &["jobs", "job"]),
            "label" if let [job, ..] = operands => self.ask(&["job", job], &["calls", "labels"]),
            "at" => self.sequences("", "labels"),
            "call" if operands.iter().all(|word| is_number(word)) => self.sequences(begun, "name"),
            "call" => self.instances(begun),
            "sequence" => self.sequences(begun, "name"),
            "name" | "names" => self.names(begun),
            "tag" | "tags" => self.tags(begun),
            "plist" => self.plists(),
            "module" => self.ask(&["source"], &["sources", "name"]),
            "device" => self.ask(&["io"], &["devices", "name"]),
            "alarms" => self.ask(&["alarms", "--limit", MOST], &["alarms", "id"]),
            _ => argument.get_possible_values().iter().map(|value| value.get_name().to_owned()).collect(),
        }
    }
}

impl Completer for Completion {
    type Candidate = Pair;

    fn complete(&self, line: &str, at: usize, _: &Context<'_>) -> rustyline::Result<(usize, Vec<Pair>)> {
        let starts = word_starts(&line[..at]);
        let whole = &line[starts[starts.len() - 1]..at];
        let begun = whole.rsplit(',').next().unwrap_or("");
        let (start, mut grammar) = (at - begun.len(), Line::command());
        grammar.build();
        let words = starts.array_windows().map(|&[start, next]| line[start..next].trim());
        let words: Vec<&str> = words.filter(|word| !word.is_empty()).collect();
        let (mut command, mut words) = (&grammar, &words[..]);
        while let Some(inner) = words.first().and_then(|word| command.find_subcommand(word.to_lowercase())) {
            (command, words) = (inner, &words[1..]);
        }
        let is_of_users = line.trim_start().starts_with("user");
        let mut all: Vec<String> = match next_argument(command, words) {
            _ if begun.starts_with('-') => {
                command.get_arguments().filter_map(|it| Some(format!("--{}", it.get_long()?))).collect()
            }
            (None, _) if words.is_empty() => command.get_subcommands().map(|it| it.get_name().to_owned()).collect(),
            (None, _) => Vec::new(),
            (Some(argument), _) => match argument.get_id().as_str() {
                "file" | "files" => return Ok((at - whole.len(), files(whole))),
                "module" if command.get_name() == "net" => self.nets(),
                "text" if let ("net", [net]) = (command.get_name(), &next_argument(command, words).1[..]) => {
                    self.variables(net, begun)
                }
                id if id == "user" || (id == "name" && is_of_users) => self.ask(&["user", "list"], &["users", "name"]),
                _ => self.values(argument, &next_argument(command, words).1, begun),
            },
        };
        all.retain(|word| word.to_uppercase().starts_with(&begun.to_uppercase()) && printable(word) == **word);
        all.sort_by_key(|word| (word.parse::<u64>().ok(), word.clone()));
        all.dedup();
        let holder = begun.rfind('.').map_or(0, |at| at + 1);
        let pair = |word: String| Pair { display: word.get(holder..).unwrap_or(&word).to_owned(), replacement: word };
        Ok((start, all.into_iter().map(pair).collect()))
    }
}

impl rustyline::hint::Hinter for Completion {
    type Hint = String;
}

impl rustyline::highlight::Highlighter for Completion {}
impl rustyline::validate::Validator for Completion {}
impl Helper for Completion {}
