//! Where files come from, and how their bytes become text.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::io::Read;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
pub use tactus_bytecode::diagnostic::reason;
use tactus_bytecode::{Diagnostic, SourceFile, limits};

/// Paths here are as [`join`] gives them, which is also how messages show them.
pub trait Files {
    fn read(&self, path: &str) -> Result<Vec<u8>, String>;

    /// The folder that a plant file's ports, libraries and stream files are relative to, if not its own.
    fn home(&self) -> Option<&str> {
        None
    }

    /// The path of a file that a command names.
    fn path_of(&self, typed: &str) -> String {
        join("", typed)
    }
}

/// `name` as seen from `folder`, without `.` and with as few `..` as can be.
pub(crate) fn join(folder: &str, name: &str) -> String {
    let mut path = PathBuf::new();
    for part in Path::new(folder).join(name.replace('\\', "/")).components() {
        match part {
            Component::CurDir => {}
            Component::ParentDir if matches!(path.components().next_back(), Some(Component::Normal(_))) => {
                _ = path.pop()
            }
            part => path.push(part),
        }
    }
    path.to_string_lossy().into_owned()
}

/// Where `name`, as seen from `folder`, is on this machine.
pub(crate) fn absolute(folder: &str, name: &str) -> PathBuf {
    let path = join(folder, name);
    std::path::absolute(&path).unwrap_or_else(|_| path.into())
}

pub(crate) fn folder_of(path: &str) -> &str {
    Path::new(path).parent().and_then(Path::to_str).unwrap_or("")
}

pub(crate) fn has_extension(path: &str, extension: &str) -> bool {
    Path::new(path).extension().is_some_and(|found| found.eq_ignore_ascii_case(extension))
}

#[derive(Clone, Debug, Default)]
pub struct Disk {
    /// What the files that a command names are relative to.
    folder: String,
    confined: bool,
}

impl Disk {
    pub fn at(folder: &str) -> Disk {
        Disk { folder: folder.to_owned(), confined: false }
    }

    /// For a client that sends no files: it can name those in this folder, and no others.
    pub(crate) fn confined_to(folder: &str) -> Disk {
        Disk { folder: folder.to_owned(), confined: true }
    }

    fn open(&self, path: &str) -> std::io::Result<std::fs::File> {
        if self.confined {
            let real = |path: &str| Path::new(".").join(path).canonicalize();
            if !real(path).is_ok_and(|file| file.is_file() && real(&self.folder).is_ok_and(|top| file.starts_with(top)))
            {
                return Err(std::io::Error::other(
                    "it was not sent with the command, and is not in the project's folder",
                ));
            }
        }
        std::fs::File::open(path)
    }
}

impl Files for Disk {
    fn read(&self, path: &str) -> Result<Vec<u8>, String> {
        let most = if has_extension(path, "tmod") { limits::MODULE_BYTES } else { limits::SOURCE_BYTES };
        let mut bytes = Vec::new();
        self.open(path)
            .and_then(|file| file.take(most as u64 + 1).read_to_end(&mut bytes))
            .map_err(|why| reason(&why))?;
        if bytes.len() > most { Err(format!("it is over {} MiB", most >> 20)) } else { Ok(bytes) }
    }

    fn home(&self) -> Option<&str> {
        self.confined.then_some(&self.folder)
    }

    fn path_of(&self, typed: &str) -> String {
        join(&self.folder, typed)
    }
}

/// The files that a client has sent with its command.
#[derive(Default)]
pub(crate) struct Sent {
    /// The folder of the controller's own plant file.
    pub home: String,
    pub files: BTreeMap<String, Vec<u8>>,
    /// Those that were wanted and are not among them.
    pub missing: RefCell<BTreeSet<String>>,
}

impl Files for Sent {
    fn read(&self, path: &str) -> Result<Vec<u8>, String> {
        self.files.get(path).cloned().ok_or_else(|| {
            self.missing.borrow_mut().insert(path.to_owned());
            "it was not sent with the command".to_owned()
        })
    }

    fn home(&self) -> Option<&str> {
        Some(&self.home)
    }
}

/// The disk, keeping a copy of all that is read from it: that is what a client sends.
#[derive(Default)]
pub(crate) struct Recorder(pub RefCell<BTreeMap<String, Vec<u8>>>);

impl Files for Recorder {
    fn read(&self, path: &str) -> Result<Vec<u8>, String> {
        Disk::default().read(path).inspect(|bytes| _ = self.0.borrow_mut().insert(path.to_owned(), bytes.clone()))
    }
}

/// Text as any editor or spreadsheet may have saved it, with LF for every line ending.
pub(crate) fn decode(bytes: &[u8]) -> String {
    let (encoding, mut bytes) = match (Encoding::for_bom(bytes), bytes) {
        (Some((encoding, skip)), _) => (encoding, &bytes[skip..]),
        (_, [1..=255, 0, _, 0, ..]) => (UTF_16LE, bytes),
        (_, [0, 1..=255, 0, ..]) => (UTF_16BE, bytes),
        _ => (UTF_8, bytes),
    };
    // A tool that adds a Ctrl-Z, or a mark, does not look at what is there.
    if encoding != UTF_8 && bytes.len() % 2 == 1 {
        bytes = bytes.strip_suffix(b"\x1a").unwrap_or(bytes);
    }
    let encoding = if encoding == UTF_8 && str::from_utf8(bytes).is_err() { WINDOWS_1252 } else { encoding };
    let text = encoding.decode_without_bom_handling(bytes).0;
    let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
    match text.trim_end_matches('\n').strip_suffix('\u{1a}') {
        Some(before) => before.trim_end_matches('\u{1a}').to_owned(),
        None => text,
    }
}

/// As [`decode`], for what a person has written. A form feed at an end of a line only marks a page.
pub fn decode_source(bytes: &[u8]) -> String {
    match decode(bytes) {
        text if text.contains('\x0c') => {
            text.split('\n').map(|line| line.trim_matches('\x0c')).collect::<Vec<&str>>().join("\n")
        }
        text => text,
    }
}

pub(crate) fn unreadable(path: &str, why: &str) -> Diagnostic {
    Diagnostic::error(format!("cannot read {path}: {why}"))
}

pub(crate) fn read_text(files: &dyn Files, path: &str) -> Result<Arc<SourceFile>, Box<Diagnostic>> {
    files
        .read(path)
        .map(|bytes| SourceFile::new(path, decode_source(&bytes)))
        .map_err(|why| unreadable(path, &why).into())
}
