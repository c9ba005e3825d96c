//! What comes out of the machine besides the plant's outputs: text, messages and alarms.
//!
//! All the text is kept in one buffer, and an emptied outbox is handed back, so a beat that writes
//! no more than earlier ones allocates nothing.

use std::fmt::{self, Write};
use std::ops::Range;

use crate::{Generation, JobNo, Now, TagId, Text};

/// Character 128, EOS, prints nothing and ends a prompt.
const END_OF_SEND: char = '\u{80}';

#[derive(Clone, Debug, PartialEq)]
pub struct Event {
    pub at: Now,
    pub job: Option<JobNo>,
    pub what: Happened,
    text: Range<usize>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Happened {
    /// The job wrote text to a stream; with `flush`, an EOS came after it.
    Output {
        stream: i32,
        flush: bool,
        idents: [Text; 2],
    },
    Cursor {
        stream: i32,
        x: i32,
        y: i32,
    },
    /// The job has started to wait for an answer from a stream.
    Question {
        stream: i32,
    },
    Message {
        kind: MessageKind,
        priority: u8,
        idents: [Text; 2],
    },
    /// A tag has gone into alarm, or has come out of it.
    TagAlarm {
        tag: TagId,
        priority: u8,
        on: bool,
    },
    /// A call has moved to the version that this generation brought. The text says which, and where.
    Moved {
        to: Generation,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MessageKind {
    /// A WRITE, by a job whose output stream is this one. Its priority says whether it is an alarm.
    Write {
        stream: i32,
    },
    Notice,
    Alarm,
    /// An alarm. `newest` is the latest generation that brought any code that the job is in.
    Fault {
        newest: Generation,
    },
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Outbox {
    events: Vec<Event>,
    text: String,
}

impl Outbox {
    /// With the room for more than most beats write.
    pub fn with_room() -> Outbox {
        Outbox { events: Vec::with_capacity(2_048), text: String::with_capacity(128 << 10) }
    }

    pub fn len(&self) -> usize {
        self.events.len()
    }

    pub fn is_empty(&self) -> bool {
        self.events.is_empty()
    }

    pub fn clear(&mut self) {
        self.events.clear();
        self.text.clear();
    }

    /// Each event, with its text.
    pub fn iter(&self) -> impl Iterator<Item = (&Event, &str)> {
        self.events.iter().map(|event| (event, &self.text[event.text.clone()]))
    }

    /// Roughly how many bytes it holds.
    pub fn size(&self) -> usize {
        self.text.len() + self.events.len() * size_of::<Event>()
    }

    pub(crate) fn push(&mut self, at: Now, job: Option<JobNo>, what: Happened, text: fmt::Arguments<'_>) {
        let start = self.text.len();
        self.text.write_fmt(text).expect("a String takes any text");
        if self.text[start..].contains(END_OF_SEND) {
            let written = self.text.split_off(start);
            self.text.extend(written.split(END_OF_SEND));
        }
        self.events.push(Event { at, job, what, text: start..self.text.len() });
    }

    pub(crate) fn output(&mut self, at: Now, job: Option<JobNo>, stream: i32, idents: &[Text; 2], text: &str) {
        for part in text.split_inclusive(END_OF_SEND) {
            let (start, flush) = (self.text.len(), part.ends_with(END_OF_SEND));
            self.text.push_str(part.trim_end_matches(END_OF_SEND));
            let end = self.text.len();
            match self.events.last_mut() {
                Some(Event {
                    at: then,
                    job: who,
                    what: Happened::Output { stream: to, flush: flushed @ false, .. },
                    text,
                }) if (*then, *who, *to) == (at, job, stream) => (*flushed, text.end) = (flush, end),
                _ => {
                    let what = Happened::Output { stream, flush, idents: idents.clone() };
                    self.events.push(Event { at, job, what, text: start..end });
                }
            }
        }
    }
}
