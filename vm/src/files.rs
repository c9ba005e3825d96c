//! Files, as the machine has them: each job's channels, and a queue of requests that another thread carries out.
//!
//! A job does not wait for what it writes. A request stays in the queue, and so in each checkpoint, until it is
//! reported done, so a crash may repeat a write and never loses one. These types are part of format 1 of the store.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::stations::StationState;
use crate::{JobNo, Machine, MessageKind, Text};

/// Bytes that may wait to be written before a job that writes more has to wait too.
const MOST_UNWRITTEN: usize = 1 << 20;
/// What a request counts as among those bytes, besides its text.
const REQUEST_BYTES: usize = 64;
/// The number of the channel of every request for a unit.
const UNITS: i32 = i32::MIN;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Work {
    /// See that it can be read, or that it is there and can be written.
    Open {
        to_write: bool,
    },
    Append(Arc<String>),
    Erase,
    /// Some whole lines, from this place on. None means that the file ends there.
    Read(u64),
    /// Give it these lines and no others, at a stroke.
    Replace(Arc<VecDeque<Text>>),
    Remove,
    /// Nothing: all that was asked before has been done.
    Flush,
    /// Gives its note, and 1 if it exists.
    Look,
    /// Unless it exists, make it empty and with this note. Gives 1 if it existed.
    Create(Text),
    /// With its note. Gives 1 if it existed.
    Delete,
    /// Make it end with a whole line, so many lines after a place.
    Cut {
        place: u64,
        lines: u32,
    },
    /// Some whole lines that end at this place, and the place where they begin.
    ReadBack(u64),
    /// Its bytes as they are.
    Take {
        place: u64,
        length: u64,
    },
    /// Write over what is there. Any gap before it is filled with blank lines of this width.
    Place {
        place: u64,
        width: u32,
        lines: Text,
    },
}

impl Work {
    /// Its part of what is unwritten, if it is for a unit.
    fn weight(&self) -> usize {
        REQUEST_BYTES
            + match self {
                Work::Append(lines) => lines.len(),
                Work::Place { lines, .. } => lines.len(),
                _ => 0,
            }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Request {
    pub name: Text,
    pub work: Work,
    channel: ChannelKey,
    /// Tells the channel from a later one with its number.
    opening: u64,
}

/// The lines that were read and the place after them, or why the work could not be done.
pub type Outcome = Result<(Text, u64), Text>;

pub(crate) type ChannelKey = (JobNo, i32);

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Channel {
    pub name: Text,
    pub reads: bool,
    pub writes: bool,
    /// Whether its job has been told that it is open.
    pub confirmed: bool,
    /// Its requests that are not done.
    pub unfinished: u32,
    /// What went wrong with one, until its job has been told.
    pub failure: Option<Text>,
    pub column: u32,
    /// Lines that have been read ahead, how much of them is taken, and the place in the file after them.
    lines: Text,
    taken: usize,
    next: u64,
    /// The last read found no more.
    pub at_end: bool,
    opening: u64,
}

impl Channel {
    pub fn next_line(&mut self) -> Option<Text> {
        let rest = self.lines.get(self.taken..).filter(|rest| !rest.is_empty())?;
        let line = rest.split('\n').next().unwrap_or(rest);
        self.taken += line.len() + 1;
        Some(line.into())
    }

    /// The place after the lines that it has.
    pub fn place(&self) -> u64 {
        self.next
    }

    pub fn move_to(&mut self, place: u64) {
        (self.lines, self.taken, self.next, self.at_end) = (Text::default(), 0, place, false);
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Files {
    pub channels: BTreeMap<ChannelKey, Channel>,
    queue: VecDeque<Request>,
    /// So many requests, from the first, are being carried out, and must not grow.
    #[serde(skip)]
    begun: usize,
    unwritten: usize,
    openings: u64,
    /// By their full names.
    pub stations: BTreeMap<Text, StationState>,
    pub has_changed_stations: bool,
    pub units: crate::records::units::Units,
}

impl Files {
    pub fn has_requests(&self) -> bool {
        !self.queue.is_empty() || self.has_changed_stations
    }

    pub fn is_behind(&self) -> bool {
        self.unwritten > MOST_UNWRITTEN
    }

    pub fn open(&mut self, key: ChannelKey, name: Text, reads: bool, writes: bool) {
        self.openings = self.openings.wrapping_add(1);
        self.channels.insert(key, Channel { name, reads, writes, opening: self.openings, ..Channel::default() });
        self.ask(key, Work::Open { to_write: writes });
    }

    pub fn ask(&mut self, key: ChannelKey, work: Work) {
        let Some(channel) = self.channels.get_mut(&key) else { return };
        channel.unfinished = channel.unfinished.saturating_add(1);
        self.queue.push_back(Request { name: channel.name.clone(), work, channel: key, opening: channel.opening });
    }

    pub fn append(&mut self, key: ChannelKey, text: &str) {
        self.unwritten = self.unwritten.saturating_add(text.len());
        let (opening, may_grow) =
            (self.channels.get(&key).map(|channel| channel.opening), self.queue.len() > self.begun);
        match self.queue.back_mut().filter(|last| may_grow && Some(last.opening) == opening) {
            Some(Request { work: Work::Append(so_far), .. }) => Arc::make_mut(so_far).push_str(text),
            _ => self.ask(key, Work::Append(Arc::new(text.to_owned()))),
        }
    }

    /// `ticket` comes back with the outcome. Says whether it is a new request, and not more text for the last.
    pub fn ask_for_unit(&mut self, job: JobNo, ticket: u64, name: &Text, work: Work) -> bool {
        let may_grow = self.queue.len() > self.begun;
        let last = self.queue.back_mut().filter(|last| may_grow && (last.channel.1, last.opening) == (UNITS, ticket));
        if let (Some(Request { work: Work::Append(so_far), .. }), Work::Append(text)) = (last, &work) {
            self.unwritten = self.unwritten.saturating_add(text.len());
            Arc::make_mut(so_far).push_str(text);
            return false;
        }
        self.unwritten = self.unwritten.saturating_add(work.weight());
        self.queue.push_back(Request { name: name.clone(), work, channel: (job, UNITS), opening: ticket });
        true
    }

    /// What they have written still goes out.
    pub fn close_all(&mut self, job: JobNo) {
        self.channels.extract_if((job, i32::MIN)..=(job, i32::MAX), |_, _| true).for_each(drop);
    }
}

impl Machine {
    /// All that is to be done, in order. [`Machine::files_done`] must follow before this is asked again.
    pub fn file_requests(&mut self) -> Vec<Request> {
        self.files.save_stations();
        self.files.begun = self.files.queue.len();
        self.files.queue.iter().cloned().collect()
    }

    /// Takes an outcome for each of the first requests.
    pub fn files_done(&mut self, outcomes: Vec<Outcome>) {
        self.files.begun = 0;
        for outcome in outcomes {
            let Some(Request { name, work, channel: key @ (job, _), opening }) = self.files.queue.pop_front() else {
                return;
            };
            if key.1 == UNITS {
                self.files.unwritten = self.files.unwritten.saturating_sub(work.weight());
                self.unit_work_done(job, opening, &name, outcome);
                continue;
            }
            if let Work::Append(text) = &work {
                self.files.unwritten = self.files.unwritten.saturating_sub(text.len());
            }
            let channel = self.files.channels.get_mut(&key).filter(|channel| channel.opening == opening);
            let is_news = channel.as_ref().is_none_or(|channel| channel.failure.is_none());
            let is_idle = channel.is_some_and(|channel| {
                match (&outcome, &work) {
                    (Ok((lines, next)), Work::Read(_)) => {
                        (channel.lines, channel.taken, channel.next) = (lines.clone(), 0, *next);
                        channel.at_end = lines.is_empty();
                    }
                    (Ok(_), _) => {}
                    (Err(why), _) => channel.failure = Some(why.clone()),
                }
                channel.unfinished = channel.unfinished.saturating_sub(1);
                channel.unfinished == 0
            });
            if let (Err(why), Work::Append(_) | Work::Replace(_), true) = (&outcome, &work, is_news) {
                self.say(job, MessageKind::Alarm, format_args!("text for the file {} is lost: {}", &*name, &**why));
            }
            if is_idle {
                self.wake_for_file(job);
            }
        }
    }

    pub fn has_file_requests(&self) -> bool {
        self.files.has_requests()
    }
}
