//! Who loaded what, and when.

use std::collections::VecDeque;
use std::sync::Arc;

use serde::Serialize;
use serde_json::json;
use sha2::{Digest, Sha256};
use tactus_bytecode::SourceFile;
use tactus_vm::{Generation, Now};

use super::order::Order;
use crate::command::{Reply, table};
use crate::controller::Controller;
use crate::state::hex;
use crate::time::show_wall_clock;

const RECORDS_KEPT: usize = 1_000;
/// Digits of a hash that the table shows. JSON has them all.
const DIGITS_SHOWN: usize = 12;

#[derive(Default, Serialize)]
pub(super) struct Sources(Vec<Source>);

#[derive(Serialize)]
struct Source {
    name: String,
    /// Of its text, followed by that of each file that it includes.
    sha256: String,
}

impl Sources {
    pub fn add(&mut self, name: &str, files: &[Arc<SourceFile>]) {
        let hash = files.iter().fold(Sha256::new(), |hash, file| hash.chain_update(&file.text)).finalize();
        self.0.push(Source { name: name.to_owned(), sha256: hex(&hash) });
    }
}

#[derive(Serialize)]
struct Record {
    generation: u32,
    time: String,
    who: String,
    command: String,
    sources: Sources,
    /// What has become of it since.
    note: Option<String>,
}

#[derive(Default)]
pub(super) struct History(VecDeque<Record>);

impl History {
    pub fn add(&mut self, generation: Generation, at: Now, order: &Order) {
        self.0.drain(..self.0.len().saturating_sub(RECORDS_KEPT - 1));
        self.0.push_back(Record {
            generation: generation.0,
            time: show_wall_clock(at.local),
            who: order.who.clone(),
            command: order.what.clone(),
            sources: order.sources(),
            note: order.trial.map(|_| "on trial".to_owned()),
        });
    }

    pub fn note(&mut self, generation: Generation, note: &str) {
        if let Some(record) = self.0.iter_mut().rfind(|record| record.generation == generation.0) {
            record.note = Some(note.to_owned());
        }
    }
}

impl Controller {
    pub fn history(&self) -> Reply {
        let mut loads = self.loads.lock();
        self.do_what_is_due(&mut loads);
        let rows = loads.history.0.iter().map(|record| {
            let sources =
                record.sources.0.iter().map(|source| format!("{} {}", source.name, &source.sha256[..DIGITS_SHOWN]));
            let note = record.note.as_ref().map(|note| format!(" ({note})")).unwrap_or_default();
            let (what, sources) = (format!("{}{note}", record.command), sources.collect::<Vec<String>>().join(", "));
            [record.generation.to_string(), record.time.clone(), record.who.clone(), sources, what]
        });
        Reply::new(table(["GENERATION", "TIME", "WHO", "SHA-256", "WHAT"], rows), json!({ "history": loads.history.0 }))
    }
}
