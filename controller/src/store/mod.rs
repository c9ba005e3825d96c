//! The SQLite database in the state folder. One thread writes it, and whoever wants records reads it beside that.

mod keeper;
mod read;
mod witness;
mod write;

use std::fs::{self, File};
use std::io::{self, Read};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt};
use std::path::{Path, PathBuf};

use rusqlite::{Connection, ErrorCode};
use tactus_bytecode::{Diagnostic, Diagnostics};

pub(crate) use keeper::{Keeper, Keeping};
pub(crate) use read::Past;
use witness::Witness;

use crate::files::reason;

pub(crate) const FILE: &str = "tactus.db";
/// It covers the tables and all that is in them. SQLite keeps it as the `user_version`.
const FORMAT: u32 = 1;
const APPLICATION: u32 = u32::from_be_bytes(*b"TACT");

pub(crate) struct Store {
    connection: Connection,
    path: PathBuf,
    /// The device and inode that the connection has open.
    identity: (u64, u64),
    pub witness: Witness,
}

/// As a person would say it.
fn explain(error: rusqlite::Error) -> String {
    match error.sqlite_error_code() {
        Some(ErrorCode::DiskFull) => "the disk is full".to_owned(),
        Some(ErrorCode::SystemIoFailure) => "the disk is full or failing".to_owned(),
        Some(ErrorCode::DatabaseCorrupt | ErrorCode::NotADatabase) => "the database is damaged".to_owned(),
        Some(ErrorCode::DatabaseBusy) => "another program has locked the database".to_owned(),
        _ => error.to_string(),
    }
}

fn identity_of(path: &Path) -> io::Result<(u64, u64)> {
    fs::metadata(path).map(|file| (file.dev(), file.ino()))
}

fn check_format(path: &Path, application: u32, format: u32) -> Result<(), Diagnostics> {
    let error = match (application, format) {
        (0, 0) | (APPLICATION, FORMAT) => return Ok(()),
        (APPLICATION, _) => Diagnostic::error(format!(
            "{} is a store of format {format}, from a newer tactus; this one reads format {FORMAT}",
            path.display()
        ))
        .hint("it has not been touched. Run the newer tactus, or name another folder with --state"),
        _ => Diagnostic::error(format!("{} is another program's database", path.display()))
            .hint("name another folder with --state"),
    };
    Err(error.into())
}

/// For a store that cannot be opened or read.
pub(crate) fn unusable(path: &Path, why: &str) -> Diagnostics {
    let hint = match why.contains("damaged") || why.contains("not a database") {
        true => {
            "move it away with its -wal and -shm files; then put a backup in its place, or start afresh with --cold"
        }
        false => "see that its disk has room and is well, and that you may write there",
    };
    Diagnostic::error(format!("cannot use {}: {why}", path.display())).hint(hint).into()
}

impl Store {
    /// The caller holds the folder.
    pub fn open(folder: &Path) -> Result<Store, Diagnostics> {
        let path = folder.join(FILE);
        let unreadable = |why: io::Error| unusable(&path, &reason(&why));
        // SQLite may write to what it opens, so the format is first read from the file's header.
        let (mut header, mut options) = (Vec::new(), File::options());
        let file = options.read(true).append(true).create(true).mode(0o600).open(&path).map_err(unreadable)?;
        (&file).take(100).read_to_end(&mut header).map_err(unreadable)?;
        if !header.is_empty() && !header.starts_with(b"SQLite format 3\0") {
            return Err(unusable(&path, "it is not a database"));
        }
        let number = |at: usize| header.get(at..).and_then(<[u8]>::first_chunk).map_or(0, |&it| u32::from_be_bytes(it));
        check_format(&path, number(68), number(60))?;
        file.set_permissions(fs::Permissions::from_mode(0o600)).map_err(unreadable)?;
        drop(file);

        let failed = |error: rusqlite::Error| unusable(&path, &explain(error));
        let connection = Connection::open(&path).map_err(failed)?;
        let pragma = |name: &str| connection.pragma_query_value(None, name, |row| row.get::<_, u32>(0)).map_err(failed);
        let format = pragma("user_version")?;
        connection.set_db_config(rusqlite::config::DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, true).map_err(failed)?;
        check_format(&path, pragma("application_id")?, format)?;
        connection
            .set_db_config(rusqlite::config::DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, false)
            .map_err(failed)?;
        let settings = "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA journal_size_limit = 67108864;";
        connection.execute_batch(settings).map_err(failed)?;
        if format == 0 {
            let marks = format!("PRAGMA application_id = {APPLICATION}; PRAGMA user_version = {FORMAT};");
            connection
                .execute_batch(&format!("BEGIN; {} {marks} COMMIT;", include_str!("schema.sql")))
                .map_err(failed)?;
            // The folder itself may be new.
            let above = folder.canonicalize().map_err(unreadable)?;
            above.ancestors().for_each(|folder| _ = File::open(folder).and_then(|folder| folder.sync_all()));
        }
        let (identity, witness) = (identity_of(&path).map_err(unreadable)?, Witness::open(folder));
        Ok(Store { connection, identity, path, witness })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }
}
