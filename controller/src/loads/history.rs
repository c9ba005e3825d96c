//! Who loaded what, and when.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_json::{Value as Json, json};
use sha2::{Digest, Sha256};
use tactus_bytecode::SourceFile;
use tactus_vm::{Generation, Millis};

use super::Loads;
use super::order::Order;
use crate::command::{Reply, table};
use crate::controller::Controller;
use crate::state::hex;
use crate::time::show_wall_clock;

/// And never pruned from the store.
pub(crate) const RECORDS_SHOWN: usize = 1_000;
/// Digits of a hash that the table shows. JSON has them all.
const DIGITS_SHOWN: usize = 12;
const ON_TRIAL: &str = "on trial";

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Source {
    name: String,
    /// Of its text, followed by that of each file that it includes.
    pub sha256: String,
}

#[derive(Clone)]
pub(crate) struct Record {
    /// It counts on through cold starts, as generations do not.
    pub id: i64,
    pub generation: u32,
    pub time: Millis,
    pub who: String,
    pub command: String,
    pub sources: Vec<Source>,
    /// What has become of it since.
    pub note: Option<String>,
}

/// A record that is new or has changed. A new one comes with the files of each of its sources.
pub(crate) struct Unsaved {
    pub record: Record,
    pub files: Vec<Vec<Arc<SourceFile>>>,
}

#[derive(Default)]
pub(super) struct History {
    records: VecDeque<Record>,
    /// Only with a store. By id.
    unsaved: Option<BTreeMap<i64, Unsaved>>,
}

fn note_unsaved(all: &mut BTreeMap<i64, Unsaved>, Unsaved { record, files }: Unsaved) {
    let files = all.remove(&record.id).map_or(files, |earlier| earlier.files);
    all.insert(record.id, Unsaved { record, files });
}

impl History {
    /// `stored` is there if there is a store.
    pub fn new(stored: Option<Vec<Record>>) -> History {
        History { unsaved: stored.as_ref().map(|_| BTreeMap::new()), records: stored.unwrap_or_default().into() }
    }

    fn last_id(&self) -> i64 {
        self.records.back().map_or(0, |record| record.id)
    }

    pub fn add(&mut self, generation: Generation, time: Millis, order: &Order) {
        let source = |(name, files): (&str, &[Arc<SourceFile>])| {
            let hash = files.iter().fold(Sha256::new(), |hash, file| hash.chain_update(&file.text)).finalize();
            (Source { name: name.to_owned(), sha256: hex(&hash) }, files.to_vec())
        };
        let (sources, files) = order.sources().into_iter().map(source).unzip();
        let (who, command, note) = (order.who.clone(), order.what.clone(), order.trial.map(|_| ON_TRIAL.to_owned()));
        if generation == Generation(1) {
            self.end_trials("on trial until a cold start");
        }
        let record = Record { id: self.last_id() + 1, generation: generation.0, time, who, command, sources, note };
        self.records.drain(..self.records.len().saturating_sub(RECORDS_SHOWN - 1));
        self.records.push_back(record.clone());
        if let Some(all) = &mut self.unsaved {
            note_unsaved(all, Unsaved { record, files });
        }
    }

    fn note_at(&mut self, at: usize, note: &str) {
        self.records[at].note = Some(note.to_owned());
        if let Some(all) = &mut self.unsaved {
            note_unsaved(all, Unsaved { record: self.records[at].clone(), files: Vec::new() });
        }
    }

    pub fn note(&mut self, generation: Generation, note: &str) {
        let at = self.records.iter().rposition(|record| record.generation == generation.0);
        at.into_iter().for_each(|at| self.note_at(at, note));
    }

    /// For a trial that has ended with neither `confirm` nor a rollback.
    pub fn end_trials(&mut self, note: &str) {
        while let Some(at) = self.records.iter().position(|record| record.note.as_deref() == Some(ON_TRIAL)) {
            self.note_at(at, note);
        }
    }

    /// The plant has come back on a checkpoint from before the later ones.
    pub fn lost_after(&mut self, id: i64) {
        let first = self.records.partition_point(|record| record.id <= id);
        (first..self.records.len()).for_each(|at| self.note_at(at, "LOST with a damaged checkpoint"));
    }
}

impl Loads {
    pub fn last_record(&self) -> i64 {
        self.history.last_id()
    }

    /// As `history` gives them.
    pub fn made_since(&self, time: Millis) -> Vec<Json> {
        self.history.records.iter().filter(|record| record.time >= time).map(|record| describe(record).1).collect()
    }

    pub fn take_unsaved_history(&mut self, into: &mut BTreeMap<i64, Unsaved>) {
        let unsaved = self.history.unsaved.as_mut().map(std::mem::take).unwrap_or_default();
        unsaved.into_values().for_each(|unsaved| note_unsaved(into, unsaved));
    }
}

fn describe(Record { generation, time, who, command, sources, note, .. }: &Record) -> ([String; 5], Json) {
    let time = show_wall_clock(*time);
    let json = json!({
        "generation": generation, "time": time, "who": who, "command": command, "sources": sources, "note": note,
    });
    let sources = sources.iter().map(|Source { name, sha256 }| format!("{name} {sha256:.DIGITS_SHOWN$}"));
    let what = format!("{command}{}", note.as_ref().map(|note| format!(" ({note})")).unwrap_or_default());
    ([generation.to_string(), time, who.clone(), sources.collect::<Vec<String>>().join(", "), what], json)
}

impl Controller {
    pub fn history(&self) -> Reply {
        let mut loads = self.loads.lock();
        self.do_what_is_due(&mut loads);
        let (rows, json): (Vec<_>, Vec<Json>) = loads.history.records.iter().map(describe).unzip();
        Reply::new(
            table(["GENERATION", "TIME", "WHO", "SHA-256", "WHAT"], rows.into_iter()),
            json!({ "history": json }),
        )
    }
}
