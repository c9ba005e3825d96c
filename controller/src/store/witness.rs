//! A file beside the database that says what the database should hold.
//!
//! SQLite takes a damaged write-ahead log for one that a crash cut short, and drops the rest of it without a word.
//! This file is written only after a commit, so it is never ahead of a database that is whole.

use std::fs::File;
use std::os::unix::fs::{FileExt, OpenOptionsExt};
use std::path::Path;

/// `+` or, after a write that failed, `!`; and then the id of the newest checkpoint, in 20 digits.
const FILE: &str = "witness";

pub(crate) struct Witness {
    file: Option<File>,
    /// What it said at the start. A store that has come from elsewhere has none.
    pub said: Option<Testimony>,
    is_synced: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Testimony {
    pub checkpoint: i64,
    /// The plant went on after that, and could not be stored.
    pub overtaken: bool,
}

impl Witness {
    pub(super) fn open(folder: &Path) -> Witness {
        let text = std::fs::read_to_string(folder.join(FILE)).unwrap_or_default();
        let said = text
            .split_at_checked(1)
            .and_then(|(mark, id)| Some(Testimony { checkpoint: id.trim().parse().ok()?, overtaken: mark != "+" }));
        let file = File::options().write(true).create(true).truncate(false).mode(0o600).open(folder.join(FILE));
        Witness { file: file.ok(), said, is_synced: false }
    }

    pub(super) fn stored(&mut self, checkpoint: i64) {
        let sync = !std::mem::replace(&mut self.is_synced, true);
        self.write(&format!("+{checkpoint:020}\n"), sync);
    }

    /// It is written in place, which even a full disk mostly allows.
    pub(super) fn failed(&mut self) {
        let sync = std::mem::take(&mut self.is_synced);
        self.write("!", sync);
    }

    fn write(&self, text: &str, sync: bool) {
        if let Some(file) = &self.file
            && file.write_all_at(text.as_bytes(), 0).is_ok()
            && sync
        {
            _ = file.sync_data();
        }
    }
}
