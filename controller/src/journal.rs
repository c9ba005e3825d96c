//! What becomes of the machine's events: the log, the alarm list, each job's prompt, and text for the streams.

use std::collections::BTreeMap;
use std::sync::Arc;

use crossbeam_channel::Sender;
use serde::{Deserialize, Serialize};
use tactus_hal::Notice;
use tactus_loader::job_ranges;
use tactus_vm::{Event, Generation, Happened, JobNo, MessageKind, Millis, Now, Outbox, TagId, Text};

use crate::alarms::{Alarms, Cause, SavedAlarms};
use crate::entries::{Entries, Entry, Kind};
use crate::project::{Settings, Stream};

/// The end of a job's text that is kept, to show with its next question.
const PROMPT_BYTES: usize = 1_000;
/// Lines that a job wrote this long before its next text are no part of the same prompt.
const PROMPT_PAUSE: Millis = Millis(2_000);
/// Of the controller's own alarms.
const ALARM_PRIORITY: u8 = 7;

/// It is part of format 1 of the store.
#[derive(Serialize, Deserialize)]
pub(crate) struct SavedJournal {
    alarms: SavedAlarms,
    written: BTreeMap<JobNo, String>,
    prompts: BTreeMap<JobNo, String>,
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
    pub entries: Entries,
    pub alarms: Alarms,
    /// By job: what it has written since it last asked, and what it had written then.
    written: BTreeMap<JobNo, String>,
    prompts: BTreeMap<JobNo, String>,
    /// By job: when it last wrote, since it last asked.
    written_at: BTreeMap<JobNo, Millis>,
    /// The newest code that has faulted, and the first job that did, unless that was a net.
    pub newest_fault: Option<(Generation, Option<JobNo>)>,
    /// Outputs that were thrown away because the printer or the store was behind.
    pub lost: u64,
    outputs: Sender<Output>,
    settings: Arc<Settings>,
}

impl Journal {
    /// With a store, `last_stored` is the id of the last entry there.
    pub fn new(settings: Arc<Settings>, outputs: Sender<Output>, last_stored: Option<i64>) -> Journal {
        Journal {
            entries: Entries::new(last_stored),
            alarms: Alarms::default(),
            written: BTreeMap::new(),
            prompts: BTreeMap::new(),
            written_at: BTreeMap::new(),
            newest_fault: None,
            lost: 0,
            outputs,
            settings,
        }
    }

    pub fn save(&self) -> SavedJournal {
        SavedJournal { alarms: self.alarms.save(), written: self.written.clone(), prompts: self.prompts.clone() }
    }

    /// The list may have been saved a beat later than the machine, so it is made to agree with the tags that are
    /// `alarmed` there. Each job in `asking` asks its stream again.
    pub fn restore(
        &mut self,
        saved: SavedJournal,
        at: Now,
        alarmed: Vec<(TagId, u8, String)>,
        asking: Vec<(JobNo, i32)>,
    ) {
        (self.alarms, self.written, self.prompts) = (Alarms::restore(saved.alarms), saved.written, saved.prompts);
        let alarmed: BTreeMap<Cause, _> =
            alarmed.iter().map(|(tag, priority, text)| (Cause::Tag(*tag), (*priority, text))).collect();
        let listed =
            self.alarms.iter().map(|(_, alarm)| alarm.cause.clone()).filter(|cause| matches!(cause, Cause::Tag(_)));
        let over: Vec<Cause> = listed.filter(|cause| !alarmed.contains_key(cause)).collect();
        over.iter().for_each(|cause| self.alarms.clear(cause));
        for (cause, (priority, text)) in alarmed {
            if !self.alarms.is_active(&cause) {
                self.alarms.raise(cause, at, priority, text);
            }
        }
        asking.into_iter().for_each(|(job, stream)| self.put_out(Output::Question { stream, job }));
    }

    /// `problem` is the alarm's text, while there is one.
    pub fn report_store(&mut self, at: Now, problem: Option<String>) {
        match (problem, self.alarms.is_active(&Cause::Store)) {
            (Some(text), false) => {
                self.alarms.raise(Cause::Store, at, ALARM_PRIORITY, &text);
                self.add(entry(at, Kind::Alarm, ALARM_PRIORITY, &text));
            }
            (None, true) => {
                self.alarms.clear(&Cause::Store);
                self.say(at, Kind::Notice, "the store is written again");
            }
            _ => {}
        }
    }

    /// The last line that a job wrote before it asked.
    pub fn prompt(&self, job: JobNo) -> &str {
        self.prompts.get(&job).and_then(|all| all.lines().last()).unwrap_or("").trim()
    }

    /// The lines that it wrote with that one, such as a menu.
    pub fn preamble(&self, job: JobNo) -> &str {
        self.prompts.get(&job).and_then(|all| all.rsplit_once('\n')).map_or("", |(before, _)| before.trim_end())
    }

    fn put_out(&mut self, output: Output) {
        self.lost += u64::from(self.outputs.try_send(output).is_err());
    }

    pub fn add(&mut self, entry: Entry) {
        let entry = Arc::new(entry);
        self.lost += u64::from(!self.entries.add(&entry));
        if entry.kind != Kind::Report {
            self.put_out(Output::Entry(entry));
        }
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
                (&Happened::Output { stream, flush, ref idents }, job) => {
                    if !text.is_empty() {
                        self.add(Entry { stream: Some(stream), ..of_job(event, idents, Kind::Report, 0, text) });
                    }
                    if let Some(job) = job
                        && !matches!(self.settings.streams.get(&stream), Some(Stream::File(_)))
                    {
                        self.note_written(job, event.at.elapsed, text);
                    }
                    self.put_out(Output::Text { stream, text: text.to_owned(), flush });
                }
                (&Happened::Cursor { stream, x, y }, _) => self.put_out(Output::Cursor { stream, x, y }),
                (&Happened::Question { stream }, Some(job)) => {
                    self.written_at.remove(&job);
                    let written = self.written.remove(&job).unwrap_or_default();
                    self.prompts.insert(job, written.trim_end().trim_start_matches('\n').to_owned());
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

    fn note_written(&mut self, job: JobNo, at: Millis, text: &str) {
        let written = self.written.entry(job).or_default();
        if self.written_at.insert(job, at).is_some_and(|before| at - before > PROMPT_PAUSE) && !text.trim().is_empty() {
            written.drain(..written.rfind('\n').map_or(0, |end| end + 1));
        }
        written.push_str(&text[text.ceil_char_boundary(text.len().saturating_sub(PROMPT_BYTES))..]);
        written.drain(..written.ceil_char_boundary(written.len().saturating_sub(PROMPT_BYTES)));
    }

    fn message(&mut self, event: &Event, text: &str) {
        let Happened::Message { kind, priority, ref idents } = event.what else { return };
        if let MessageKind::Fault { newest } = kind
            && self.newest_fault.is_none_or(|(before, _)| before < newest)
        {
            self.newest_fault = Some((newest, event.job));
        }
        let kind = match kind {
            MessageKind::Write { .. } if priority < self.settings.alarm_priority => Kind::Message,
            MessageKind::Notice => Kind::Notice,
            _ => Kind::Alarm,
        };
        if kind == Kind::Alarm {
            self.alarms.raise(Cause::Event(event.job, text.to_owned()), event.at, priority, text);
        }
        self.add(of_job(event, idents, kind, priority, text));
    }
}

fn entry(at: Now, kind: Kind, priority: u8, text: &str) -> Entry {
    Entry::new(at.local, kind, priority, text)
}

fn of_job(event: &Event, idents: &[Text; 2], kind: Kind, priority: u8, text: &str) -> Entry {
    let idents = idents.each_ref().map(|ident| ident.to_string());
    Entry { job: event.job.map(|job| job.0), idents, ..entry(event.at, kind, priority, text) }
}
