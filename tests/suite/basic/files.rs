//! A program's files: where they are, and that no name leads elsewhere.

use super::numbered;
use crate::support::{Folder, assert_has};

fn appending(name: &str) -> String {
    numbered(10, &format!("OPEN #1: NAME \"{name}\" | PRINT #1: \"line\""))
}

#[test]
fn a_simulated_project_writes_to_the_disk_only_when_told_where() {
    let folder = Folder::with(&[("p.bas", &appending("logs/day.txt")), ("plant.toml", "modules = ['p.bas']")]);
    folder.run(&["sim", "."]).ok();
    assert!(!folder.path("files").exists());
    for (arguments, written) in
        [(&["sim", ".", "--files", "out"][..], "out/logs/day.txt"), (&["sim", "p.bas"], "logs/day.txt")]
    {
        (0..2).for_each(|_| _ = folder.run(arguments).ok());
        assert_eq!(std::fs::read_to_string(folder.path(written)).unwrap(), "line\nline\n");
    }
}

#[test]
fn no_name_leads_out_of_the_folder() {
    let folder = Folder::with(&[("kept", "as it was"), ("in/folder/file", "")]);
    std::os::unix::fs::symlink(folder.path(""), folder.path("in/up")).unwrap();
    std::os::unix::fs::symlink(folder.path("kept"), folder.path("in/link")).unwrap();
    let absolute = folder.path("kept").display().to_string();
    for name in ["../kept", "folder/../../kept", &absolute, "up/kept", "link", ".hidden", "", "folder"] {
        folder.write("in/p.bas", appending(name));
        assert_has(&folder.run(&["sim", "in/p.bas"]).refused(), "exception 7101 in line 10");
    }
    assert_eq!(std::fs::read_to_string(folder.path("kept")).unwrap(), "as it was");
}

#[test]
fn a_long_file_reads_the_same_however_it_was_saved() {
    let text: String = (1..=9_000).map(|n| format!("\"°C é\", {n}\n")).collect();
    let utf16 =
        |order: fn(u16) -> [u8; 2]| format!("\u{feff}{text}").encode_utf16().flat_map(order).collect::<Vec<u8>>();
    let program = "OPEN #1: NAME \"data\", ACCESS INPUT | DO | READ #1, IF MISSING THEN EXIT DO: U$, N | S = S + N + LEN(U$) | LOOP | PRINT U$; S";
    for bytes in [
        text.clone().into_bytes(),
        format!("\u{feff}{}", text.trim_end()).replace('\n', "\r\n").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        text.chars().map(|c| c as u8).chain([0x1a]).collect(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
    ] {
        let folder = Folder::with(&[("p.bas", &numbered(10, program))]);
        folder.write("data", bytes);
        assert_eq!(folder.run(&["sim", "p.bas"]).ok(), "°C é 40540500 \n");
    }
}

#[test]
fn a_record_stays_one_line() {
    let program =
        "OPEN #1: NAME \"data\" | WRITE #1: \"a\" & CHR$(10) & \"b\" | READ #1: A$ | READ #1: B$ | PRINT A$; B$";
    let folder = Folder::with(&[("p.bas", &numbered(10, program)), ("data", "no end")]);
    assert_eq!(folder.run(&["sim", "p.bas"]).ok(), "no enda\nb\n");
}
