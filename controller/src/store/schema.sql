-- Format 1 of the store. Times are what the plant's clock showed, in milliseconds from 1970-01-01T00:00.
-- `uptime` is the milliseconds for which controllers had run on this store. Retention counts it, so that
-- no wrong clock can wipe the records.

CREATE TABLE counters (uptime INTEGER NOT NULL, bytes INTEGER NOT NULL) STRICT;
INSERT INTO counters VALUES (0, 0);

CREATE TABLE checkpoints (id INTEGER PRIMARY KEY, state BLOB NOT NULL) STRICT;
-- What checkpoints share: the program, each module, each plant file.
CREATE TABLE parts (sha256 BLOB PRIMARY KEY, content BLOB NOT NULL) STRICT;
-- It is filled and emptied before a load, to see that the disk has the room.
CREATE TABLE room (content BLOB NOT NULL) STRICT;

CREATE TABLE generations (
    id INTEGER PRIMARY KEY,
    uptime INTEGER NOT NULL,
    generation INTEGER NOT NULL,
    time INTEGER NOT NULL,
    who TEXT NOT NULL,
    command TEXT NOT NULL,
    -- JSON: the `name` and `sha256` of each source.
    sources TEXT NOT NULL,
    note TEXT
) STRICT;

-- A source is the file at position 0, with those that it includes.
CREATE TABLE sources (
    sha256 TEXT NOT NULL,
    position INTEGER NOT NULL,
    name TEXT NOT NULL,
    text TEXT NOT NULL,
    PRIMARY KEY (sha256, position)
) STRICT;

CREATE TABLE log (
    id INTEGER PRIMARY KEY,
    uptime INTEGER NOT NULL,
    -- The size of all that was ever logged up to here, the audit trail aside.
    bytes INTEGER NOT NULL,
    time INTEGER NOT NULL,
    kind TEXT NOT NULL,
    priority INTEGER NOT NULL,
    job INTEGER,
    ident1 TEXT NOT NULL,
    ident2 TEXT NOT NULL,
    stream INTEGER,
    who TEXT NOT NULL,
    old TEXT NOT NULL,
    new TEXT NOT NULL,
    text TEXT NOT NULL
) STRICT;
CREATE INDEX log_by_kind ON log (kind);

CREATE TABLE users (name TEXT PRIMARY KEY, role TEXT NOT NULL, argon2 TEXT) STRICT;

-- These two times are in UTC, and in seconds.
CREATE TABLE tokens (
    sha256 TEXT PRIMARY KEY,
    user TEXT NOT NULL,
    label TEXT NOT NULL,
    is_login INTEGER NOT NULL,
    created INTEGER NOT NULL,
    expires INTEGER
) STRICT;
