//! All that is written to the store. What is given together is one transaction.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rusqlite::{Connection, params};
use tactus_loader::{PartId, Parts};

use super::{Store, explain, identity_of};
use crate::access::Accounts;
use crate::entries::{Entry, Kind};
use crate::loads::{RECORDS_SHOWN, Unsaved};

/// The newest, and two to fall back on.
pub(super) const CHECKPOINTS_KEPT: usize = 3;
/// Entries of one kind that are pruned at once, so that no command waits long for it.
const PRUNED_AT_ONCE: u32 = 20_000;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Counters {
    pub uptime: i64,
    pub bytes: i64,
}

#[derive(Default)]
pub(super) struct Batch {
    pub counters: Counters,
    pub state: Option<Vec<u8>>,
    /// Those of its parts that may not be there yet.
    pub parts: Parts,
    /// If given, every other part goes.
    pub parts_kept: Option<BTreeSet<PartId>>,
    /// No earlier checkpoint is to be fallen back on.
    pub is_cold: bool,
    /// The id before the first of them.
    pub last_entry: i64,
    pub entries: Vec<Arc<Entry>>,
    pub generations: BTreeMap<i64, Unsaved>,
    pub accounts: Option<Accounts>,
}

type Written = rusqlite::Result<()>;

fn write_checkpoint(db: &Connection, batch: &Batch, state: &[u8]) -> Written {
    let kept = if batch.is_cold { 1 } else { CHECKPOINTS_KEPT as i64 };
    db.prepare_cached("INSERT INTO checkpoints (state) VALUES (?)")?.execute([state])?;
    db.prepare_cached("DELETE FROM checkpoints WHERE id <= last_insert_rowid() - ?")?.execute([kept])?;
    if let Some(kept) = &batch.parts_kept {
        let mut all = db.prepare_cached("SELECT sha256 FROM parts")?;
        for hash in all.query_map([], |row| row.get(0))?.collect::<rusqlite::Result<Vec<Vec<u8>>>>()? {
            if !hash[..].try_into().is_ok_and(|hash| kept.contains(&PartId(hash))) {
                db.prepare_cached("DELETE FROM parts WHERE sha256 = ?")?.execute([hash])?;
            }
        }
    }
    let mut insert = db.prepare_cached("REPLACE INTO parts VALUES (?, ?)")?;
    batch.parts.iter().try_for_each(|(id, content)| insert.execute([&id.0[..], content]).map(drop))
}

fn write_generation(db: &Connection, uptime: i64, Unsaved { record, files }: &Unsaved) -> Written {
    let sources = serde_json::json!(record.sources).to_string();
    let (id, generation, time) = (record.id, record.generation, record.time.0);
    db.prepare_cached("REPLACE INTO generations VALUES (?, ?, ?, ?, ?, ?, ?, ?)")?.execute(params![
        id,
        uptime,
        generation,
        time,
        record.who,
        record.command,
        sources,
        record.note
    ])?;
    let mut insert = db.prepare_cached("INSERT OR IGNORE INTO sources VALUES (?, ?, ?, ?)")?;
    for (source, files) in record.sources.iter().zip(files) {
        for (position, file) in (0_u32..).zip(files) {
            insert.execute(params![source.sha256, position, file.name, file.text])?;
        }
    }
    Ok(())
}

fn write_accounts(db: &Connection, accounts: &Accounts) -> Written {
    db.execute_batch("DELETE FROM users; DELETE FROM tokens;")?;
    for (name, user) in &accounts.users {
        db.prepare_cached("INSERT INTO users VALUES (?, ?, ?)")?.execute(params![name, user.role.name(), user.hash])?;
    }
    for (hash, token) in &accounts.tokens {
        db.prepare_cached("INSERT INTO tokens VALUES (?, ?, ?, ?, ?, ?)")?.execute(params![
            hash,
            token.user,
            token.label,
            token.is_login,
            token.created,
            token.expires
        ])?;
    }
    Ok(())
}

fn write(db: &Connection, batch: &Batch) -> rusqlite::Result<Counters> {
    let Counters { uptime, mut bytes } = batch.counters;
    db.prepare_cached("DELETE FROM room")?.execute([])?;
    batch.state.iter().try_for_each(|state| write_checkpoint(db, batch, state))?;
    let mut insert = db.prepare_cached("REPLACE INTO log VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)")?;
    for (id, entry) in (batch.last_entry + 1..).zip(&batch.entries) {
        let Entry { time, kind, priority, job, idents: [first, second], stream, who, change: [old, new], text } =
            &**entry;
        bytes += if *kind == Kind::Command { 0 } else { entry.size() as i64 };
        let (time, kind) = (time.0, kind.name());
        insert.execute(params![
            id, uptime, bytes, time, kind, priority, job, first, second, stream, who, old, new, text
        ])?;
    }
    batch.generations.values().try_for_each(|unsaved| write_generation(db, uptime, unsaved))?;
    batch.accounts.iter().try_for_each(|accounts| write_accounts(db, accounts))?;
    db.prepare_cached("UPDATE counters SET uptime = ?, bytes = ?")?.execute([uptime, bytes])?;
    Ok(Counters { uptime, bytes })
}

impl Store {
    fn transact<T>(&mut self, work: impl FnOnce(&Connection) -> rusqlite::Result<T>) -> Result<T, String> {
        let transaction = self.connection.transaction().map_err(explain)?;
        let result = work(&transaction).map_err(explain)?;
        transaction.commit().map_err(explain)?;
        // What is written to a file that has been deleted is lost without a word.
        match identity_of(&self.path).is_ok_and(|identity| identity == self.identity) {
            true => Ok(result),
            false => Err("the file has been deleted or replaced".to_owned()),
        }
    }

    /// When this returns, it is on the disk.
    pub(super) fn commit(&mut self, batch: &Batch) -> Result<Counters, String> {
        let newest =
            |db: &Connection| db.prepare_cached("SELECT max(id) FROM checkpoints")?.query_one([], |row| row.get(0));
        let written = self.transact(|db| Ok((write(db, batch)?, newest(db)?)));
        let (counters, newest) = written.inspect_err(|_| self.witness.failed())?;
        self.witness.stored(newest);
        Ok(counters)
    }

    /// Takes so many bytes of the disk, which the next commit frees for use.
    pub(super) fn take_room(&mut self, bytes: usize) -> Result<(), String> {
        let bytes = bytes.min(512 << 20) as i64;
        self.transact(|db| db.execute("INSERT INTO room VALUES (zeroblob(?))", [bytes]).map(drop))
    }

    /// Removes some of what was logged before either of these. Size takes nothing from the audit trail.
    pub(super) fn prune(&mut self, before: Counters) -> Result<(), String> {
        self.transact(|db| {
            let oldest = "SELECT id, uptime < ?2 OR bytes < ?3 AS goes FROM log WHERE kind = ?1 ORDER BY id LIMIT ?4";
            let mut any = db.prepare_cached(&format!("SELECT count(*) FROM ({oldest}) WHERE goes"))?;
            let mut delete =
                db.prepare_cached(&format!("DELETE FROM log WHERE id IN (SELECT id FROM ({oldest}) WHERE goes)"))?;
            for kind in Kind::ALL {
                let bytes = if kind == Kind::Command { i64::MIN } else { before.bytes };
                if any.query_one(params![kind.name(), before.uptime, bytes, 1], |row| row.get(0))? {
                    delete.execute(params![kind.name(), before.uptime, bytes, PRUNED_AT_ONCE])?;
                }
            }
            let old = "DELETE FROM generations WHERE uptime < ? AND id <= (SELECT max(id) FROM generations) - ?";
            if db.prepare_cached(old)?.execute([before.uptime, RECORDS_SHOWN as i64])? > 0 {
                let named = "SELECT value ->> 'sha256' FROM generations, json_each(sources)";
                db.execute(&format!("DELETE FROM sources WHERE sha256 NOT IN ({named})"), [])?;
            }
            Ok(())
        })
    }
}
