//! The entries of the log, and those of them that are in memory.

use std::collections::VecDeque;
use std::fmt;
use std::sync::Arc;

use serde_json::{Value as Json, json};
use tactus_vm::Millis;

use crate::time::show_wall_clock;

/// In memory, of everything but the audit trail, which has twice the room.
const MOST_ENTRIES: usize = 100_000;
const MOST_BYTES: usize = 64 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Kind {
    /// A WRITE below the alarm priority
    Message,
    /// What the controller has to say
    Notice,
    Alarm,
    /// The audit trail: whatever changed something
    #[value(alias = "audit")]
    Command,
    /// The text that jobs write, such as batch reports
    Report,
}

impl Kind {
    pub const ALL: [Kind; 5] = [Kind::Message, Kind::Notice, Kind::Alarm, Kind::Command, Kind::Report];

    pub fn name(self) -> &'static str {
        ["message", "notice", "alarm", "command", "report"][self as usize]
    }
}

#[derive(Clone, Debug)]
pub struct Entry {
    /// On the wall clock.
    pub time: Millis,
    pub kind: Kind,
    pub priority: u8,
    pub job: Option<u32>,
    pub idents: [String; 2],
    /// That a report went to.
    pub stream: Option<i32>,
    /// Of a command: who gave it, and what it changed, from and to.
    pub who: String,
    pub change: [String; 2],
    pub text: String,
}

impl Entry {
    pub fn new(time: Millis, kind: Kind, priority: u8, text: &str) -> Entry {
        let (idents, who, change) = Default::default();
        Entry { time, kind, priority, job: None, idents, stream: None, who, change, text: text.to_owned() }
    }

    /// Roughly, in memory or on disk.
    pub fn size(&self) -> usize {
        100 + self.idents.iter().chain(&self.change).chain([&self.who, &self.text]).map(String::len).sum::<usize>()
    }

    pub fn json(&self, id: i64) -> Json {
        let given = |text: &String| Some(text.clone()).filter(|_| self.kind == Kind::Command);
        json!({
            "id": id, "time": show_wall_clock(self.time), "kind": self.kind.name(), "priority": self.priority, "job": self.job,
            "idents": self.idents, "stream": self.stream, "user": given(&self.who), "old": given(&self.change[0]),
            "new": given(&self.change[1]), "text": self.text,
        })
    }
}

impl fmt::Display for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kind = match self.kind {
            Kind::Message => format!("write {}", self.priority),
            Kind::Alarm => format!("ALARM {}", self.priority),
            other => other.name().to_owned(),
        };
        let mut rest = String::new();
        if let Some(job) = self.job {
            let idents = self.idents.iter().filter(|ident| !ident.is_empty());
            rest = format!("job {job}{}: ", idents.map(|ident| format!(" {ident}")).collect::<String>());
        }
        rest += self.text.trim_end();
        // A line of its own making must not pass for another entry.
        write!(f, "{}  {kind:<7}  {}", show_wall_clock(self.time), rest.replace('\n', "\n    "))
    }
}

/// With a store, those that are not yet in it. With none, the latest.
pub(crate) struct Entries {
    pub list: VecDeque<Arc<Entry>>,
    bytes: usize,
    /// The id of the entry before the first of the list.
    before: i64,
    /// With a store: the id of the last entry there.
    pub last_stored: Option<i64>,
}

impl Entries {
    pub fn new(last_stored: Option<i64>) -> Entries {
        Entries { list: VecDeque::new(), bytes: 0, before: last_stored.unwrap_or(0), last_stored }
    }

    pub fn last_id(&self) -> i64 {
        self.before + self.list.len() as i64
    }

    /// Says whether there was the room.
    pub fn add(&mut self, entry: &Arc<Entry>) -> bool {
        let room = if entry.kind == Kind::Command && self.last_stored.is_some() { 2 } else { 1 };
        while self.list.len() >= room * MOST_ENTRIES || self.bytes > room * MOST_BYTES {
            if self.last_stored.is_some() {
                return false;
            }
            self.remove(1);
        }
        self.bytes += entry.size();
        self.list.push_back(Arc::clone(entry));
        true
    }

    /// So many, from the first, are now in the store.
    pub fn stored(&mut self, count: usize) {
        self.remove(count);
        self.last_stored = self.last_stored.map(|id| id + count as i64);
    }

    fn remove(&mut self, count: usize) {
        self.before += count as i64;
        self.bytes -= self.list.drain(..count).map(|entry| entry.size()).sum::<usize>();
    }
}
