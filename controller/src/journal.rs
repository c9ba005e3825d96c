//! What becomes of the machine's events: the log, the alarm list, each job's prompt, and text for the streams.

use std::collections::{BTreeMap, VecDeque};
use std::fmt;
use std::sync::Arc;

use crossbeam_channel::Sender;
use serde::Serialize;
use tactus_hal::Notice;
use tactus_loader::job_ranges;
use tactus_vm::{Event, Generation, Happened, JobNo, MessageKind, Now, Outbox};

use crate::alarms::{Alarms, Cause};
use crate::project::{Settings, Stream};
use crate::time::show_wall_clock;

const ENTRIES_KEPT: usize = 10_000;
/// The end of a job's text that is kept, to show with its next question.
const PROMPT_BYTES: usize = 400;
/// Of the controller's own alarms.
const ALARM_PRIORITY: u8 = 7;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Kind {
    /// A WRITE below the alarm priority.
    Message,
    Notice,
    Alarm,
    /// The audit trail: a command that changed something.
    Command,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Entry {
    pub time: String,
    pub kind: Kind,
    pub priority: u8,
    pub job: Option<u32>,
    pub idents: [String; 2],
    pub text: String,
}

impl fmt::Display for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kind = match self.kind {
            Kind::Message => format!("write {}", self.priority),
            Kind::Alarm => format!("ALARM {}", self.priority),
            Kind::Notice => "notice".to_owned(),
            Kind::Command => "command".to_owned(),
        };
        write!(f, "{}  {kind:<7}  ", self.time)?;
        if let Some(job) = self.job {
            write!(f, "job {job}")?;
            self.idents.iter().filter(|ident| !ident.is_empty()).try_for_each(|ident| write!(f, " {ident}"))?;
            f.write_str(": ")?;
        }
        // A line of its own making must not pass for another entry.
        f.write_str(&self.text.trim_end().replace('\n', "\n    "))
    }
}

/// For whoever prints.
#[derive(Clone, Debug)]
pub(crate) enum Output {
    Text {
        stream: i32,
        text: String,
        flush: bool,
    },
    Cursor {
        stream: i32,
        x: i32,
        y: i32,
    },
    Question {
        stream: i32,
        job: JobNo,
    },
    /// From a serial port.
    Received {
        stream: i32,
        bytes: Vec<u8>,
    },
    Entry(Arc<Entry>),
}

pub(crate) struct Journal {
    pub entries: VecDeque<Arc<Entry>>,
    pub alarms: Alarms,
    /// By job: what it has written since it last asked, and what it had written then.
    written: BTreeMap<JobNo, String>,
    prompts: BTreeMap<JobNo, String>,
    /// The newest code that any job has faulted in, and the first job that did.
    pub newest_fault: Option<(Generation, JobNo)>,
    /// Outputs that were thrown away because the printer was behind.
    pub lost: u64,
    outputs: Sender<Output>,
    settings: Arc<Settings>,
}

impl Journal {
    pub fn new(settings: Arc<Settings>, outputs: Sender<Output>) -> Journal {
        Journal {
            entries: VecDeque::new(),
            alarms: Alarms::default(),
            written: BTreeMap::new(),
            prompts: BTreeMap::new(),
            newest_fault: None,
            lost: 0,
            outputs,
            settings,
        }
    }

    /// The last line that a job wrote before it asked.
    pub fn prompt(&self, job: JobNo) -> &str {
        self.prompts.get(&job).map_or("", String::as_str)
    }

    fn put_out(&mut self, output: Output) {
        self.lost += u64::from(self.outputs.try_send(output).is_err());
    }

    fn add(&mut self, entry: Entry) {
        let entry = Arc::new(entry);
        if self.entries.len() == ENTRIES_KEPT {
            self.entries.pop_front();
        }
        self.entries.push_back(Arc::clone(&entry));
        self.put_out(Output::Entry(entry));
    }

    /// Logs something that is not about one job.
    pub fn say(&mut self, at: Now, kind: Kind, text: &str) {
        let priority = if kind == Kind::Alarm { ALARM_PRIORITY } else { 0 };
        if kind == Kind::Alarm {
            self.alarms.raise(Cause::Event(None, text.to_owned()), at, priority, text);
        }
        self.add(entry(at, kind, priority, text));
    }

    pub fn notice(&mut self, at: Now, notice: Notice) {
        match notice {
            Notice::Raised { key, text } => {
                self.alarms.raise(Cause::Device(key), at, ALARM_PRIORITY, &text);
                self.add(entry(at, Kind::Alarm, ALARM_PRIORITY, &text));
            }
            Notice::Cleared { key, text } => {
                self.alarms.clear(&Cause::Device(key));
                self.say(at, Kind::Notice, &text);
            }
            Notice::Said(text) => self.say(at, Kind::Notice, &text),
            Notice::Received { stream, bytes } => self.put_out(Output::Received { stream, bytes }),
        }
    }

    pub fn take(&mut self, outbox: &Outbox) {
        let mut moves: BTreeMap<(Generation, &str), (Now, Vec<JobNo>)> = BTreeMap::new();
        for (event, text) in outbox.iter() {
            match (&event.what, event.job) {
                (&Happened::Output { stream, flush, .. }, Some(job)) => {
                    if !matches!(self.settings.streams.get(&stream), Some(Stream::File(_))) {
                        self.note_written(job, text);
                    }
                    self.put_out(Output::Text { stream, text: text.to_owned(), flush });
                }
                (&Happened::Cursor { stream, x, y }, _) => self.put_out(Output::Cursor { stream, x, y }),
                (&Happened::Question { stream }, Some(job)) => {
                    let written = self.written.remove(&job).unwrap_or_default();
                    self.prompts.insert(job, written.trim_end().lines().last().unwrap_or("").trim().to_owned());
                    self.put_out(Output::Question { stream, job });
                }
                (&Happened::Moved { to }, Some(job)) => {
                    moves.entry((to, text)).or_insert((event.at, Vec::new())).1.push(job)
                }
                (&Happened::TagAlarm { tag, priority, on: true }, _) => {
                    self.alarms.raise(Cause::Tag(tag), event.at, priority, text);
                    self.add(entry(event.at, Kind::Alarm, priority, text));
                }
                (&Happened::TagAlarm { tag, .. }, _) => {
                    self.alarms.clear(&Cause::Tag(tag));
                    self.say(event.at, Kind::Notice, text);
                }
                _ => self.message(event, text),
            }
        }
        for ((to, place), (at, mut jobs)) in moves {
            jobs.sort_unstable();
            jobs.dedup();
            self.say(at, Kind::Notice, &format!("{} moved to version {to} of {place}", job_ranges(jobs)));
        }
    }

    fn note_written(&mut self, job: JobNo, text: &str) {
        let written = self.written.entry(job).or_default();
        written.push_str(&text[text.ceil_char_boundary(text.len().saturating_sub(PROMPT_BYTES))..]);
        written.drain(..written.ceil_char_boundary(written.len().saturating_sub(PROMPT_BYTES)));
    }

    fn message(&mut self, event: &Event, text: &str) {
        let Happened::Message { kind, priority, ref idents } = event.what else { return };
        if let (MessageKind::Fault { newest }, Some(job)) = (kind, event.job)
            && self.newest_fault.is_none_or(|(before, _)| before < newest)
        {
            self.newest_fault = Some((newest, job));
        }
        let kind = match kind {
            MessageKind::Write { .. } if priority < self.settings.alarm_priority => Kind::Message,
            MessageKind::Notice => Kind::Notice,
            _ => Kind::Alarm,
        };
        if kind == Kind::Alarm {
            self.alarms.raise(Cause::Event(event.job, text.to_owned()), event.at, priority, text);
        }
        let idents = idents.each_ref().map(|ident| ident.to_string());
        self.add(Entry { job: event.job.map(|job| job.0), idents, ..entry(event.at, kind, priority, text) });
    }
}

fn entry(at: Now, kind: Kind, priority: u8, text: &str) -> Entry {
    Entry {
        time: show_wall_clock(at.local),
        kind,
        priority,
        job: None,
        idents: Default::default(),
        text: text.to_owned(),
    }
}
