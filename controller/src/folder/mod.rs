//! The folder that programs keep their files in, and the work that they ask for there. No name leads out of it.

mod records;

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{File, OpenOptions};
use std::io::{Error, ErrorKind, Read, Result, Seek, SeekFrom, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::PathBuf;

use rustix::fs::OFlags;
use tactus_bytecode::limits;
use tactus_vm::files::{Outcome, Request, Work};

use crate::files::{decode, reason};

/// Bytes that are read at once, which is the most for one line.
const CHUNK: u64 = limits::TEXT_BYTES as u64;
const LONGEST_NAME: usize = 255;
/// Bytes, where writes stay in memory.
const MOST_PRETENDED: usize = 256 << 20;

#[derive(Clone)]
pub(crate) struct Folder {
    root: PathBuf,
    writing: Writing,
    /// By name: how much of the file on the disk still counts, and what has been written after that.
    pretended: BTreeMap<String, (u64, Vec<u8>)>,
    /// The files that the programs take to be gone.
    removed: BTreeSet<String>,
    /// Those whose last line had no end when they were opened, and to which nothing has been added since.
    unended: BTreeSet<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Writing {
    /// A write is done once it is on the disk.
    Durable,
    Plain,
    /// The programs see what they write, and the disk does not.
    Pretended,
}

/// The whole lines at the start of some bytes, as text, and their length in bytes. `head` is how their file starts.
fn whole_lines(head: &[u8], bytes: &[u8], is_last: bool) -> Result<(String, u64)> {
    let mark: &[u8] = match head {
        [0xff, 0xfe, ..] | [1..=255, 0, _, 0] => &[0xff, 0xfe],
        [0xfe, 0xff, ..] | [0, 1..=255, 0, _] => &[0xfe, 0xff],
        _ => &[],
    };
    let (width, low) = (mark.len().max(1), usize::from(mark.first() == Some(&0xfe)));
    let is = |unit: &[u8], byte: u8| unit[low] == byte && (width == 1 || unit[1 - low] == 0);
    let units = || bytes.chunks_exact(width);
    // A CR at the very end may have its LF in the next chunk.
    let last = units()
        .rposition(|unit| is(unit, b'\n'))
        .or_else(|| units().take(units().len().saturating_sub(1)).rposition(|unit| is(unit, b'\r')));
    let length = match last {
        _ if is_last => bytes.len(),
        Some(last) => (last + 1) * width,
        None => return Err(Error::other(format!("it has a line of more than {CHUNK} bytes"))),
    };
    let lines = &bytes[..length];
    Ok((decode(&[mark, lines.strip_prefix(mark).unwrap_or(lines)].concat()), length as u64))
}

impl Folder {
    pub fn new(root: PathBuf, writing: Writing) -> Folder {
        Folder { root, writing, pretended: BTreeMap::new(), removed: BTreeSet::new(), unended: BTreeSet::new() }
    }

    /// As it is now, but with writes that stay in memory.
    pub fn pretending(&self) -> Folder {
        Folder { writing: Writing::Pretended, ..self.clone() }
    }

    fn path(&self, name: &str) -> Result<PathBuf> {
        let is_plain = |part: &str| {
            !part.is_empty() && !part.starts_with('.') && !part.contains(|c: char| c == '\\' || c.is_control())
        };
        if name.len() > LONGEST_NAME || !name.split('/').all(is_plain) {
            return Err(Error::other(
                "a program's files are inside the plant's folder for them, and no name starts with a dot",
            ));
        }
        name.split('/').try_fold(self.root.clone(), |folder, part| match folder.join(part) {
            path if path.is_symlink() => Err(Error::other("it is a symbolic link, which could lead out of the folder")),
            path => Ok(path),
        })
    }

    /// Only a plain file, as anything else could keep all programs waiting.
    fn open(&self, name: &str, options: &mut OpenOptions) -> Result<File> {
        let file = options.custom_flags((OFlags::NOFOLLOW | OFlags::NONBLOCK).bits() as i32).open(self.path(name)?)?;
        if file.metadata()?.is_file() { Ok(file) } else { Err(Error::other("it is not a plain file")) }
    }

    fn length_on_disk(&self, name: &str) -> Result<u64> {
        if self.removed.contains(name) {
            return Err(rustix::io::Errno::NOENT.into());
        }
        Ok(self.open(name, File::options().read(true))?.metadata()?.len())
    }

    /// The bytes from a place on, up to `most`; and the length of the file.
    fn bytes(&self, name: &str, place: u64, most: u64) -> Result<(Vec<u8>, u64)> {
        let (on_disk, added) = match self.pretended.get(name) {
            Some((on_disk, added)) => (*on_disk, &added[..]),
            None => (self.length_on_disk(name)?, &[][..]),
        };
        let mut bytes = Vec::new();
        if place < on_disk {
            let mut file = self.open(name, File::options().read(true))?;
            file.seek(SeekFrom::Start(place))?;
            file.take(most.min(on_disk - place)).read_to_end(&mut bytes)?;
        }
        let rest = usize::try_from(place.saturating_sub(on_disk)).ok().and_then(|at| added.get(at..)).unwrap_or(&[]);
        rest.take(most - bytes.len() as u64).read_to_end(&mut bytes)?;
        Ok((bytes, on_disk + added.len() as u64))
    }

    fn read(&self, name: &str, place: u64) -> Result<(String, u64)> {
        let ((head, _), (bytes, length)) = (self.bytes(name, 0, 4)?, self.bytes(name, place, CHUNK)?);
        let (lines, taken) = whole_lines(&head, &bytes, (bytes.len() as u64) < CHUNK)?;
        Ok((lines, place.min(length) + taken))
    }

    /// The file is opened for each write, so that it can be moved away or deleted at any time.
    fn write(&mut self, name: &str, text: &str, erase: bool) -> Result<()> {
        if self.writing == Writing::Pretended {
            return self.pretend(name, text, erase);
        }
        self.path(name)?.parent().map_or(Ok(()), std::fs::create_dir_all)?;
        let mut file = self.open(name, File::options().create(true).append(true))?;
        if erase {
            file.set_len(0)?;
        }
        file.write_all(text.as_bytes())?;
        if self.writing == Writing::Durable { file.sync_data() } else { Ok(()) }
    }

    fn open_to_add(&mut self, name: &str) -> Result<()> {
        self.write(name, "", false)?;
        let length = self.bytes(name, 0, 0).map_or(0, |(_, length)| length);
        match self.bytes(name, length.saturating_sub(1), 1).unwrap_or_default().0[..] {
            [] | [b'\n' | b'\r'] => self.unended.remove(name),
            _ => self.unended.insert(name.to_owned()),
        };
        Ok(())
    }

    fn add(&mut self, name: &str, text: &str) -> Result<()> {
        let is_unended = self.unended.remove(name) && self.bytes(name, 0, 0).is_ok_and(|(_, length)| length > 0);
        if is_unended { self.write(name, &format!("\n{text}"), false) } else { self.write(name, text, false) }
    }

    /// After a crash, it is the old file or the new. The name of the one in between is no program's.
    fn replace(&mut self, name: &str, text: &str) -> Result<()> {
        if self.writing == Writing::Pretended {
            return self.pretend(name, text, true);
        }
        let path = self.path(name)?;
        let between = path.with_file_name(".replacement");
        path.parent().map_or(Ok(()), std::fs::create_dir_all)?;
        _ = std::fs::remove_file(&between);
        let mut file = File::create_new(&between)?;
        file.write_all(text.as_bytes())?;
        if self.writing == Writing::Durable {
            file.sync_data()?;
        }
        std::fs::rename(between, path)
    }

    fn remove(&mut self, name: &str) -> Result<()> {
        let path = self.path(name)?;
        if self.writing != Writing::Pretended {
            return std::fs::remove_file(path);
        }
        self.pretended.remove(name);
        self.removed.insert(name.to_owned());
        Ok(())
    }

    fn pretend(&mut self, name: &str, text: &str, erase: bool) -> Result<()> {
        let on_disk = self
            .length_on_disk(name)
            .or_else(|why| if why.kind() == ErrorKind::NotFound { Ok(0) } else { Err(why) })?;
        if self.pretended.iter().map(|(name, (_, added))| name.len() + added.len()).sum::<usize>() > MOST_PRETENDED {
            return Err(Error::other("a simulation has no more room for files in its memory; use `sim --files DIR`"));
        }
        let file = self.pretended.entry(name.to_owned()).or_insert((on_disk, Vec::new()));
        if erase {
            *file = (0, Vec::new());
        }
        file.1.extend(text.bytes());
        Ok(())
    }

    pub fn carry_out(&mut self, requests: Vec<Request>) -> Vec<Outcome> {
        let one = |Request { name, work, .. }: Request| {
            let outcome = match work {
                Work::Read(place) => self.read(&name, place),
                Work::Open { to_write: false } => self.bytes(&name, 0, 0).map(|_| Default::default()),
                Work::Open { to_write: true } => self.open_to_add(&name).map(|()| Default::default()),
                Work::Append(text) => self.add(&name, &text).map(|()| Default::default()),
                Work::Replace(lines) => {
                    let text: String = lines.iter().flat_map(|line| [line, "\n"]).collect();
                    self.replace(&name, &text).map(|()| Default::default())
                }
                Work::Remove => self.remove(&name).map(|()| Default::default()),
                Work::Erase => self.write(&name, "", true).map(|()| Default::default()),
                Work::Flush => Ok(Default::default()),
                Work::Look => self.look(&name),
                Work::Create(note) => self.create(&name, &note).map(|existed| (String::new(), existed)),
                Work::Delete => self.delete(&name).map(|existed| (String::new(), existed)),
                Work::Cut { place, lines } => self.cut(&name, place, lines).map(|()| Default::default()),
                Work::ReadBack(place) => self.read_back(&name, place),
                Work::Take { place, length } => self.take(&name, place, length).map(|text| (text, 0)),
                Work::Place { place, width, lines } => {
                    self.place(&name, place, width, &lines).map(|()| Default::default())
                }
            };
            outcome.map(|(lines, next)| (lines.as_str().into(), next)).map_err(|why| reason(&why).as_str().into())
        };
        requests.into_iter().map(one).collect()
    }

    /// In virtual time, where files take none.
    pub fn serve(&mut self, machine: &mut tactus_vm::Machine) {
        if machine.has_file_requests() {
            let outcomes = self.carry_out(machine.file_requests());
            machine.files_done(outcomes);
        }
    }
}
