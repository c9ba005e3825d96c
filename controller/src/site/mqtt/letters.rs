//! The topics, and what controllers write to each other.
//!
//! One that has another as a device keeps asking it, and puts the time on its own clock in each ask. Every report gives
//! back the latest such time, and was made after that ask came. So its reader knows the most that it can be old, with no
//! clocks that agree and whatever a broker has kept, delayed or repeated.
//!
//! Controllers of different releases must understand each other: add fields with defaults, and take none away.

use serde::{Deserialize, Serialize};
use serde_json::json;

use super::Said;
use crate::project::Broker;

pub(super) struct Topics {
    prefix: String,
    name: String,
}

impl Topics {
    pub fn of(broker: &Broker) -> Topics {
        Topics { prefix: broker.prefix.clone(), name: broker.name.clone() }
    }

    /// A controller publishes only under its own name, so that a broker can hold it to that.
    pub fn own(&self, rest: &str) -> String {
        format!("{}/{}/{rest}", self.prefix, self.name)
    }

    pub fn filters(&self) -> [String; 2] {
        [format!("{}/+/to/{}", self.prefix, self.name), format!("{}/+/status", self.prefix)]
    }

    /// Of what has come by one of the filters; and whether that is a letter.
    pub fn sender<'a>(&self, topic: &'a str) -> Option<(&'a str, bool)> {
        let (from, rest) = topic.strip_prefix(&self.prefix)?.strip_prefix('/')?.split_once('/')?;
        let is_letter = rest.strip_prefix("to/") == Some(&self.name);
        ((is_letter || rest == "status") && from.len() <= Broker::LONGEST_NAME).then_some((from, is_letter))
    }
}

/// In UTC, as `2030-01-31T08:30:00.250Z`.
pub(super) fn time_now() -> String {
    format!("{:.3}", jiff::Timestamp::now())
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum State {
    Running,
    Paused,
    Stopped,
    /// The last will.
    Lost,
}

impl State {
    pub fn payload(self) -> String {
        json!({ "state": self, "time": (self != State::Lost).then(time_now) }).to_string()
    }

    pub fn read(payload: &[u8]) -> Option<State> {
        #[derive(Deserialize)]
        struct Status {
            state: State,
        }
        serde_json::from_slice(payload).ok().map(|status: Status| status.state)
    }
}

/// Whoever asks chooses it, and takes another whenever it has lost the thread.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Session(u64);

impl Session {
    pub fn new() -> Session {
        Session(crate::controller::random_number())
    }
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Letter {
    Ask(Ask),
    Answer(Session, Answer),
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Ask {
    pub session: Session,
    /// In milliseconds: the asker's uptime, and for how long it wants reports.
    pub at: u64,
    pub lease: u64,
    /// They are there until it has had a whole report.
    pub names: Option<Vec<String>>,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Answer {
    Report(Report),
    /// What it has is from its checkpoint, and none of its jobs runs.
    Paused,
    /// It does not have the names.
    Unknown,
}

/// All of it is from one gap between two beats.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Report {
    pub echo: u64,
    /// It differs at each start. Within one, and one session, the reports are numbered.
    pub boot: u64,
    pub number: u64,
    /// Only a whole report has it: the places of the names that are not published, or are not numbers.
    pub missing: Option<Vec<usize>>,
    /// By the place of its name: each value, or those that have changed. One of bad quality is `None`.
    pub values: Vec<(usize, Option<f64>)>,
    /// In a whole report, and when it has changed.
    pub said: Option<Said>,
}
