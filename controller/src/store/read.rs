//! Reading the store: at the start, and for `log`, `source` and `backup`.

use std::fs::{self, File};
use std::ops::RangeInclusive;
use std::os::unix::fs::OpenOptionsExt;
use std::sync::Arc;

use rusqlite::types::Type;
use rusqlite::{Connection, Error, OpenFlags, Row};
use tactus_bytecode::SourceFile;
use tactus_loader::{PartId, Parts};
use tactus_vm::Millis;

use super::write::Counters;
use super::{Keeper, Store, explain};
use crate::access::{Accounts, Role, Token, User};
use crate::entries::{Entry, Kind};
use crate::files::reason;
use crate::loads::{RECORDS_SHOWN, Record};

/// What even a cold start goes on from.
pub(crate) struct Past {
    pub(super) counters: Counters,
    pub last_entry: i64,
    pub history: Vec<Record>,
    pub accounts: Accounts,
}

fn all<T, C: FromIterator<T>>(
    db: &Connection,
    query: &str,
    read: impl FnMut(&Row<'_>) -> rusqlite::Result<T>,
) -> rusqlite::Result<C> {
    db.prepare(query)?.query_map([], read)?.collect()
}

fn parsed<T>(row: &Row<'_>, column: &str, parse: impl FnOnce(&str) -> Option<T>) -> rusqlite::Result<T> {
    parse(&row.get::<_, String>(column)?).ok_or_else(|| Error::InvalidColumnType(0, column.to_owned(), Type::Text))
}

fn record(row: &Row<'_>) -> rusqlite::Result<Record> {
    Ok(Record {
        id: row.get("id")?,
        generation: row.get("generation")?,
        time: Millis(row.get("time")?),
        who: row.get("who")?,
        command: row.get("command")?,
        sources: parsed(row, "sources", |text| serde_json::from_str(text).ok())?,
        note: row.get("note")?,
    })
}

fn entry(row: &Row<'_>) -> rusqlite::Result<Entry> {
    Ok(Entry {
        time: Millis(row.get("time")?),
        kind: parsed(row, "kind", |name| Kind::ALL.into_iter().find(|kind| kind.name() == name))?,
        priority: row.get("priority")?,
        job: row.get("job")?,
        idents: [row.get("ident1")?, row.get("ident2")?],
        stream: row.get("stream")?,
        who: row.get("who")?,
        change: [row.get("old")?, row.get("new")?],
        text: row.get("text")?,
    })
}

fn past(db: &Connection) -> rusqlite::Result<Past> {
    let user = |row: &Row<'_>| {
        let role = parsed(row, "role", |name| Role::ALL.into_iter().find(|role| role.name() == name))?;
        Ok((row.get("name")?, User { role, hash: row.get("argon2")? }))
    };
    let token = |row: &Row<'_>| {
        let (user, label, is_login) = (row.get("user")?, row.get("label")?, row.get("is_login")?);
        Ok((
            row.get("sha256")?,
            Token { user, label, is_login, created: row.get("created")?, expires: row.get("expires")? },
        ))
    };
    let counters = |row: &Row<'_>| Ok(Counters { uptime: row.get("uptime")?, bytes: row.get("bytes")? });
    let latest =
        format!("SELECT * FROM (SELECT * FROM generations ORDER BY id DESC LIMIT {RECORDS_SHOWN}) ORDER BY id");
    Ok(Past {
        counters: db.query_one("SELECT * FROM counters", [], counters)?,
        last_entry: db.query_one("SELECT coalesce(max(id), 0) FROM log", [], |row| row.get(0))?,
        history: all(db, &latest, record)?,
        accounts: Accounts {
            users: all(db, "SELECT * FROM users", user)?,
            tokens: all(db, "SELECT * FROM tokens", token)?,
        },
    })
}

impl Store {
    pub fn past(&self) -> Result<Past, String> {
        past(&self.connection).map_err(explain)
    }

    /// Newest first, with their ids. Each is read by itself, so that damage to one spares the others.
    pub fn checkpoints(&self) -> Result<impl Iterator<Item = (i64, Result<Vec<u8>, String>)>, String> {
        let ids = all(&self.connection, "SELECT id FROM checkpoints ORDER BY id DESC", |row| row.get::<_, i64>(0));
        let read =
            |id: i64| self.connection.query_one("SELECT state FROM checkpoints WHERE id = ?", [id], |row| row.get(0));
        Ok(ids.map_err(explain).map(Vec::into_iter)?.map(move |id| (id, read(id).map_err(explain))))
    }

    /// All that can be read.
    pub fn parts(&self) -> Parts {
        let ids: Vec<[u8; 32]> =
            all(&self.connection, "SELECT sha256 FROM parts", |row| row.get(0)).unwrap_or_default();
        let read = |id: [u8; 32]| {
            let query = "SELECT content FROM parts WHERE sha256 = ?";
            Some((PartId(id), self.connection.query_one(query, [id], |row| row.get::<_, Vec<u8>>(0)).ok()?.into()))
        };
        ids.into_iter().filter_map(read).collect()
    }
}

impl Keeper {
    fn read<T>(&self, work: impl FnOnce(&Connection) -> rusqlite::Result<T>) -> Result<T, String> {
        let opened = Connection::open_with_flags(&self.path, OpenFlags::SQLITE_OPEN_READ_ONLY);
        opened.and_then(|db| work(&db)).map_err(explain)
    }

    /// Newest first, for as long as `take` wants more.
    pub fn entries(
        &self,
        ids: RangeInclusive<i64>,
        kinds: &[Kind],
        times: &RangeInclusive<Millis>,
        mut take: impl FnMut((i64, Arc<Entry>)) -> bool,
    ) -> Result<(), String> {
        // For one kind the index gives them in order. For several, the plus sign keeps SQLite from sorting them all.
        let (mark, kinds) =
            (if kinds.len() == 1 { "" } else { "+" }, kinds.iter().map(|kind| format!("'{}'", kind.name())));
        let kinds = kinds.collect::<Vec<String>>().join(", ");
        self.read(|db| {
            let wanted = format!("{mark}kind IN ({kinds}) AND id BETWEEN ? AND ? AND time BETWEEN ? AND ?");
            let mut query = db.prepare(&format!("SELECT * FROM log WHERE {wanted} ORDER BY id DESC"))?;
            let mut rows = query.query([*ids.start(), *ids.end(), times.start().0, times.end().0])?;
            while let Some(row) = rows.next()?
                && take((row.get("id")?, Arc::new(entry(row)?)))
            {}
            Ok(())
        })
    }

    /// The files of each source whose hash starts with these digits, each with that hash.
    pub fn sources(&self, digits: &str) -> Result<Vec<(String, Arc<SourceFile>)>, String> {
        let query = "SELECT * FROM sources WHERE sha256 BETWEEN ?1 AND ?1 || 'g' ORDER BY sha256, position";
        let file = |row: &Row<'_>| {
            Ok((row.get("sha256")?, SourceFile::new(row.get::<_, String>("name")?, row.get::<_, String>("text")?)))
        };
        self.read(|db| db.prepare(query)?.query_map([digits], file)?.collect())
    }

    /// A copy of the store at one moment, in a file that has no name.
    pub fn copy(&self) -> Result<File, String> {
        let (_alone, path) = (self.copying.lock(), self.path.with_added_extension("copy"));
        _ = fs::remove_file(&path);
        let file = File::options().read(true).write(true).create_new(true).mode(0o600).open(&path);
        let name = path.as_os_str().as_encoded_bytes();
        let copied = file
            .map_err(|why| reason(&why))
            .and_then(|file| self.read(|db| db.execute("VACUUM INTO CAST(? AS TEXT)", [name]).map(|_| file)));
        _ = fs::remove_file(&path);
        copied
    }
}
