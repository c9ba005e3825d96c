//! The store: its records, its backups, its format, and a disk that fails under it.

use std::os::unix::fs::PermissionsExt;

use rusqlite::Connection;

use crate::running::{COUNTER, Running, eventually};
use crate::support::{Folder, assert_has, repository};

fn database(plant: &Running) -> Connection {
    Connection::open(plant.folder.path("state/tactus.db")).unwrap()
}

fn count(plant: &Running, table: &str) -> i64 {
    database(plant).query_one(&format!("SELECT count(*) FROM {table}"), [], |row| row.get(0)).unwrap()
}

/// Its writes, but for the smallest, fail while there is a file `full`, and its syncs while there is a file `failing`.
fn on_a_bad_disk() -> Running {
    let disk = r#"
        #include <errno.h>
        #include <sys/syscall.h>
        #include <unistd.h>
        static int fails(const char *file, int why) { return !access(file, F_OK) && (errno = why); }
        long pwrite64(int file, const void *bytes, size_t count, long at) {
            return count > 64 && fails("full", ENOSPC) ? -1 : syscall(SYS_pwrite64, file, bytes, count, at);
        }
        int fsync(int file) { return fails("failing", EIO) ? -1 : syscall(SYS_fsync, file); }
        int fdatasync(int file) { return fsync(file); }
    "#;
    let plant = "heartbeat = '5ms'\ncheckpoint = '20ms'\nmodules = ['main.casl']\nstart = ['1 MAIN']";
    let folder = Folder::with(&[("main.casl", COUNTER), ("plant.toml", plant)]);
    folder.build_library("preload", disk);
    Running::start(folder, ".", &[])
}

/// Elsewhere, retained values were reported saved and were not.
#[test]
fn a_full_or_failing_disk_is_an_alarm_and_refuses_loads_while_the_plant_runs_on() {
    for fault in ["full", "failing"] {
        let mut plant = on_a_bad_disk();
        let durable = |plant: &Running| plant.json("status")["checkpoint"]["beats"].as_u64().unwrap();
        plant.folder.write("main.casl", COUNTER.replace("N + 1", "N + 2"));
        plant.folder.write(fault, "");
        plant.await_alarm("cannot be written: the disk is full");
        let last = durable(&plant);
        assert_has(&plant.run("load main.casl").refused(), "no load is taken while the store cannot be written");
        assert_has(&plant.run("set S.NOTE unsaved").ok(), "NOT STORED");
        assert_has(&plant.run("log").ok(), "set S.NOTE unsaved");
        eventually("it beats on", || plant.json("status")["beats"].as_u64().unwrap() > last + 20);
        assert_eq!((durable(&plant), plant.json("status")["generation"].as_u64()), (last, Some(1)));

        std::fs::remove_file(plant.folder.path(fault)).unwrap();
        eventually("it says that all is well", || plant.run("log").ok().contains("the store is written again"));
        assert_eq!(plant.json("load main.casl")["stored"], true);
        plant.restart("KILL", &[]);
        plant.assert_values(&[("S.NOTE", "unsaved")]);
        assert_eq!(plant.run("log --kind command").ok().matches("set S.NOTE unsaved").count(), 1);

        plant.folder.write(fault, "");
        assert_eq!(plant.stop("TERM"), Some(1));
        assert_has(&plant.read("err"), "the last checkpoint could not be stored");
    }
}

#[test]
fn a_store_that_is_deleted_is_not_reported_written() {
    let plant = Running::of(COUNTER, "");
    std::fs::remove_file(plant.folder.path("state/tactus.db")).unwrap();
    assert_eq!(plant.json("hold 1")["stored"], false);
    assert_has(&plant.run("status").ok(), "cannot be written: the file has been deleted");
}

#[test]
fn a_damaged_checkpoint_falls_back_to_the_one_before_loudly() {
    let mut plant = Running::of(COUNTER, "checkpoint = '1h'\nrestart = 'resume'");
    plant.run("set S.NOTE earlier").ok();
    plant.folder.write("main.casl", COUNTER.replace("N + 1", "N + 2"));
    plant.run("load main.casl").ok();
    plant.stop("KILL");
    let spoil = "UPDATE checkpoints SET state = unhex(hex(substr(state, 1, length(state) - 1)) || 'FE')";
    database(&plant).execute(&format!("{spoil} WHERE id = (SELECT max(id) FROM checkpoints)"), []).unwrap();
    plant.start_again(&[]);
    assert_has(&plant.run("alarms").ok(), "the newest checkpoint is DAMAGED (its checksum does not match)");
    assert_has(&plant.run("history").ok(), "load main.casl (LOST with a damaged checkpoint)");
    // Another crash does not make it safe to go on unasked.
    plant.restart("KILL", &[]);
    plant.assert_values(&[("S.NOTE", "earlier"), ("JOB(1).STATE", "HELD"), ("JOB(1).VERSION", "1")]);

    plant.stop("TERM");
    database(&plant).execute("UPDATE parts SET content = x'00'", []).unwrap();
    assert_has(
        &plant.run("run . --state state --listen 0").refused(),
        "every checkpoint in state/tactus.db is damaged",
    );
    plant.start_again(&["--cold"]);
    plant.restart("KILL", &[]);
    assert!(!plant.run("alarms").ok().contains("DAMAGED"));
}

#[test]
fn a_store_that_has_lost_its_newest_part_or_all_is_not_taken_for_whole() {
    let mut plant = Running::of(COUNTER, "restart = 'resume'");
    plant.restart("TERM", &[]);
    plant.run("backup old.db").ok();
    plant.run("set S.NOTE lost").ok();
    plant.stop("KILL");
    let remove = |plant: &Running| {
        ["", "-wal", "-shm"].map(|end| std::fs::remove_file(plant.folder.path(&format!("state/tactus.db{end}"))))
    };
    _ = remove(&plant);
    std::fs::copy(plant.folder.path("old.db"), plant.folder.path("state/tactus.db")).unwrap();
    plant.start_again(&[]);
    assert_has(&plant.run("alarms").ok(), "the store is DAMAGED or has been replaced: it lacks its last ");
    plant.assert_values(&[("S.NOTE", ""), ("JOB(1).STATE", "HELD")]);

    plant.stop("TERM");
    _ = remove(&plant);
    assert_has(&plant.run("run . --state state --listen 0").refused(), "has lost its checkpoints");
    plant.start_again(&["--cold"]);
    plant.restart("KILL", &[]);
    plant.assert_values(&[("JOB(1).STATE", "ACTIVE")]);
}

#[test]
fn a_plant_that_ran_on_over_a_full_disk_is_not_resumed_unasked() {
    let mut plant = on_a_bad_disk();
    plant.folder.write("plant.toml", plant.read("plant.toml") + "\nrestart = 'resume'");
    plant.folder.write("full", "");
    assert_has(&plant.run("hold 1").ok(), "NOT STORED");
    plant.stop("KILL");
    std::fs::remove_file(plant.folder.path("full")).unwrap();
    plant.start_again(&[]);
    assert_has(&plant.run("alarms").ok(), "the plant ran on after its last checkpoint");
    assert_eq!(plant.json("status")["paused"], true);
}

#[test]
fn a_newer_store_or_another_file_is_refused_untouched() {
    let mut plant = Running::of(COUNTER, "");
    plant.stop("TERM");
    database(&plant).pragma_update(None, "user_version", 2).unwrap();
    let refused = |wanted: &str| {
        let before = std::fs::read(plant.folder.path("state/tactus.db")).unwrap();
        for cold in ["", " --cold"] {
            assert_has(&plant.run(&format!("run . --state state --listen 0{cold}")).refused(), wanted);
        }
        assert!(std::fs::read(plant.folder.path("state/tactus.db")).unwrap() == before);
    };
    refused("a store of format 2, from a newer tactus");
    database(&plant).pragma_update(None, "application_id", 7).unwrap();
    refused("another program's database");
    plant.folder.write("state/tactus.db", "some notes");
    refused("it is not a database");
}

#[test]
fn log_filters_the_records_and_exports_them_as_text_that_no_spreadsheet_runs() {
    let source = "PLISTDEF\nPLIST S = MESS NOTE, NUM T\nSEQUENCE MAIN\nIDENT1 \"R-101\"\nWRITE 1 \"charged\"\nWRITE 5 \"=1+1\"\n\
                  DEVOUT 2\nTEXT \"Batch 7#10#Robert'); DROP TABLE log;--#10#\"\nHOLD\nENDSEQ\n";
    let mut plant = Running::of(source, "[streams]\n2 = { file = 'reports.txt' }");
    plant.wait_for("JOB(1).STATE", "HELD");
    ["set S.NOTE @cmd", "set S.T -5"].iter().for_each(|line| _ = plant.run(line).ok());
    plant.restart("KILL", &[]);
    let texts = |filter: &str| {
        let entries = plant.json(&format!("log {filter}"))["entries"].take();
        entries.as_array().unwrap().iter().map(|entry| entry["text"].as_str().unwrap()).collect::<Vec<_>>().join("|")
    };
    assert_eq!(texts("--kind report"), "Batch 7\nRobert'); DROP TABLE log;--\n");
    assert_eq!(texts("--job 1 --kind message,alarm"), "charged|=1+1");
    assert_eq!(texts("r-101 --priority 2"), "=1+1");
    assert_eq!(texts("--user TESTER --last 1"), "tester: set S.T -5: S.T = -5.0, was 0.0");
    assert_eq!(
        [texts("--until 2001-01-01"), texts("--until 2d"), texts("--since 9000-01-01T06:00"), texts("%")],
        [""; 4]
    );
    assert_eq!(
        [texts("--since 1h --job 1 --kind alarm"), texts("--since 2001-01-01 --job 1 --kind alarm")],
        ["=1+1"; 2]
    );
    assert_eq!(plant.run("log --since yesterday").status, Some(2));

    let csv = plant.run("log --csv").ok();
    assert!(csv.starts_with("time,kind,priority,job,stream,ident1,ident2,user,old,new,text\n"));
    [",alarm,5,1,,R-101,,,,,'=1+1\n", ",command,0,,,,,tester,0.0,-5.0,"].iter().for_each(|row| assert_has(&csv, row));
}

#[test]
fn every_change_is_audited_with_who_when_old_and_new() {
    let source = |dose: u32| {
        format!(
            "PLISTDEF\nPLIST R = INT DOSE\nDATA\nR(1) = {dose}\nSEQUENCE MAIN\nWRITE 5 \"look\"\nTOP:\nREAD X1\nGOTO TOP\nENDSEQ\n"
        )
    };
    let plant = Running::of(&source(1), "[tags]\nV = { kind = 'valve' }");
    plant.wait_for("JOB(1).STATE", "WAITING");
    plant.folder.write("main.casl", source(2));
    plant.folder.write("r.csv", "instance,dose\n1,9\n");
    for (line, old, new) in [
        ("set R.DOSE 5", "1", "5"),
        ("force V.VAL 1", "0", "forced to 1"),
        ("set V.VAL 0", "forced to 1", "0 after release"),
        ("release V.VAL", "forced to 1", "0"),
        ("inject V bad", "none", "bad"),
        ("ack 1", "alarm 1, look", "acknowledged"),
        ("hold 1", "WAITING in MAIN at main.casl:9", "HELD in MAIN"),
        ("continue 1", "HELD", "WAITING"),
        ("break 1 TOP", "no breakpoints", "label TOP"),
        ("unbreak 1", "label TOP", "no breakpoints"),
        ("answer 1 42", "asking", "42"),
        ("load main.casl --trial 1h", "generation 1; R(1).DOSE = 5", "generation 2; R(1).DOSE = 2"),
        ("confirm", "on trial", "confirmed"),
        ("data import R r.csv", "R(1).DOSE = 2", "R(1).DOSE = 9"),
        ("rollback", "generation 3; R(1).DOSE = 9", "generation 4; R(1).DOSE = 2"),
        ("start 2 MAIN", "FREE", "MAIN"),
        ("kill 2", "MAIN", "FREE"),
        ("unload main", "generation 4", "removed MAIN"),
        ("user add ann viewer --no-password", "no user", "viewer"),
        ("user role ann operator", "viewer", "operator"),
        ("token create ann", "no token", "of ann"),
        ("user remove ann", "operator", "no user"),
    ] {
        plant.run(line).ok();
        let entry = plant.json("log --kind audit --last 1")["entries"][0].take();
        assert!(entry["user"] == "tester" && entry["time"].as_str().unwrap().starts_with("2"), "{entry}");
        [("text", line), ("old", old), ("new", new)]
            .iter()
            .for_each(|(key, part)| assert_has(entry[key].as_str().unwrap(), part));
    }
}

#[test]
fn old_records_go_by_age_and_by_size_but_size_spares_the_audit_trail() {
    let plant = Running::of(COUNTER, "retention = '200ms'");
    plant.run("hold 1").ok();
    eventually("they are gone", || plant.run("log --kind command").ok().is_empty());
    assert_has(&plant.run("history").ok(), "start-up");

    let source =
        "SEQUENCE MAIN\nWRITE 1 \"first\"\nHOLD\nREPEAT 30\nSPACES 50000\nPAUSE\nFINISH\nWRITE 1 \"last\"\nENDSEQ\n";
    let plant = Running::of(source, "retention = 'forever'\nretention_mb = 1");
    plant.wait_for("JOB(1).STATE", "HELD");
    plant.run("continue 1").ok();
    eventually("only the last is left", || {
        plant.run("log --kind message").ok().ends_with("last\n") && !plant.run("log").ok().contains("first")
    });
    assert_has(&plant.run("log").ok(), "tester: continue 1");
}

#[test]
fn the_store_keeps_three_checkpoints_and_only_the_parts_that_they_need() {
    let plant = Running::of(COUNTER, "");
    let before = count(&plant, "parts");
    for step in 2..12 {
        plant.folder.write("main.casl", COUNTER.replace("N + 1", &format!("N + {step}")));
        ["load main.casl", "rollback"].iter().for_each(|line| assert_eq!(plant.command(line).0, 200));
    }
    ["status", "hold 1", "hold 1", "hold 1", "hold 1"].iter().for_each(|line| assert_eq!(plant.command(line).0, 200));
    assert_eq!((count(&plant, "checkpoints"), count(&plant, "parts"), count(&plant, "sources")), (3, before, 12));
}

#[test]
fn a_backup_of_a_live_store_starts_another_controller() {
    let plant = Running::of(COUNTER, "");
    plant.run("set S.NOTE copied").ok();
    plant.run("backup copy.db").ok();
    assert_has(&plant.run("backup copy.db").refused(), "there already");
    assert_has(&plant.run("backup nowhere/copy.db").refused(), "no such file or directory");
    assert_eq!(plant.folder.path("copy.db").metadata().unwrap().permissions().mode() & 0o777, 0o600);
    assert_eq!(plant.command("backup other.db").0, 409);

    let elsewhere = Folder::with(&[("main.casl", COUNTER), ("plant.toml", &plant.read("plant.toml"))]);
    elsewhere.write("state/tactus.db", std::fs::read(plant.folder.path("copy.db")).unwrap());
    let second = Running::start(elsewhere, ".", &[]);
    second.assert_values(&[("S.NOTE", "copied"), ("JOB(1).STATE", "HELD")]);
    assert_has(&second.run("log").ok(), "set S.NOTE copied");
    assert_has(&second.run("alarms").ok(), "this store is a backup");
}

/// `tests/fixtures/store-format-1/README.md` says what is in it.
#[test]
fn a_store_of_format_1_opens_whole() {
    let (fixture, folder) = (repository().join("tests/fixtures/store-format-1"), Folder::with(&[]));
    for (name, to) in [("tactus.db", "state/tactus.db"), ("plant.toml", "plant.toml"), ("main.casl", "main.casl")] {
        folder.write(to, std::fs::read(fixture.join(name)).unwrap());
    }
    let plant = Running::start(folder, ".", &[]);
    let script = std::fs::read_to_string(fixture.join("expected.txt")).unwrap();
    for step in script.split("$ ").skip(1) {
        let (line, wanted) = step.split_once('\n').unwrap();
        let printed = || format!("{}\n", plant.command(line).1["text"].as_str().unwrap_or_else(|| panic!("{line}")));
        match line.starts_with("get ") {
            true => eventually(step, || printed() == wanted),
            false => {
                std::iter::repeat(printed()).zip(wanted.lines()).for_each(|(printed, part)| assert_has(&printed, part))
            }
        }
    }
    assert_has(&plant.folder.run_with_input(&["login", "ann", "--json"], "a fixture's password").ok(), "operator");
}
