//! The work that units ask for: files that are read backwards, cut short, and written in the middle.

use std::fs::File;
use std::io::{Error, ErrorKind, Result};
use std::os::unix::fs::FileExt;

use super::{CHUNK, Folder, Writing};
use crate::files::decode;

/// Bytes of blank records that one write may have to add before its own.
const LARGEST_GAP: u64 = 64 << 20;
/// Bytes that are read at once.
const MOST_TAKEN: u64 = 4 << 20;

/// The file beside it that says how long its records are, and how many it may have.
fn note_of(name: &str) -> String {
    format!("{name}.records")
}

fn if_there<T>(result: Result<T>) -> Result<Option<T>> {
    result.map(Some).or_else(|why| if why.kind() == ErrorKind::NotFound { Ok(None) } else { Err(why) })
}

/// The place after the first line.
fn after_line(bytes: &[u8]) -> Option<usize> {
    let end = bytes.iter().position(|byte| matches!(byte, b'\n' | b'\r'))?;
    Some(end + 1 + usize::from(bytes[end..].starts_with(b"\r\n")))
}

impl Folder {
    fn length(&self, name: &str) -> Result<Option<u64>> {
        if_there(self.bytes(name, 0, 0).map(|(_, length)| length))
    }

    /// Its lines are found by their bytes here, and what is added to it is UTF-8.
    fn require_narrow(&self, name: &str) -> Result<()> {
        match if_there(self.bytes(name, 0, 4))?.unwrap_or_default().0[..] {
            [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [1..=255, 0, _, 0] | [0, 1..=255, 0, _] => {
                Err(Error::other("it is UTF-16, which can only be read forwards; save it as UTF-8"))
            }
            _ => Ok(()),
        }
    }

    /// `place` is within the file, or at its end. With `cuts`, the file ends after the bytes.
    fn overwrite(&mut self, name: &str, place: u64, bytes: &[u8], cuts: bool) -> Result<()> {
        self.write(name, "", false)?;
        if let Some(&(on_disk, _)) = self.pretended.get(name) {
            let (before, _) = self.bytes(name, place, if cuts { 0 } else { on_disk.saturating_sub(place) })?;
            let (on_disk, added) = self.pretended.entry(name.to_owned()).or_default();
            *on_disk = place.min(*on_disk);
            added.splice(..0, before);
            let at = (place - *on_disk) as usize;
            added.splice(at..if cuts { added.len() } else { added.len().min(at + bytes.len()) }, bytes.iter().copied());
            return Ok(());
        }
        let file = self.open(name, File::options().write(true))?;
        file.write_all_at(bytes, place)?;
        if cuts {
            file.set_len(place + bytes.len() as u64)?;
        }
        if self.writing == Writing::Durable { file.sync_data() } else { Ok(()) }
    }

    pub(super) fn look(&self, name: &str) -> Result<(String, u64)> {
        let note = self.bytes(&note_of(name), 0, 100).map(|(note, _)| decode(&note));
        Ok((note.unwrap_or_default(), self.length(name)?.is_some().into()))
    }

    fn drop_note(&mut self, name: &str) -> Result<()> {
        if self.length(&note_of(name)).is_ok_and(|it| it.is_some()) { self.remove(&note_of(name)) } else { Ok(()) }
    }

    pub(super) fn create(&mut self, name: &str, note: &str) -> Result<u64> {
        if self.length(name)?.is_some() {
            return Ok(1);
        }
        if note.is_empty() { self.drop_note(name) } else { self.write(&note_of(name), note, true) }?;
        self.write(name, "", false).map(|()| 0)
    }

    pub(super) fn delete(&mut self, name: &str) -> Result<u64> {
        if self.length(name)?.is_none() {
            return Ok(0);
        }
        self.remove(name).and_then(|()| self.drop_note(name)).map(|()| 1)
    }

    pub(super) fn cut(&mut self, name: &str, place: u64, lines: u32) -> Result<()> {
        let place = place.min(self.length(name)?.unwrap_or(0));
        if (place, lines) == (0, 0) {
            return self.write(name, "", true);
        }
        self.require_narrow(name)?;
        let (bytes, _) = if_there(self.bytes(name, place, CHUNK))?.unwrap_or_default();
        let kept = (0..lines).fold(0, |kept, _| after_line(&bytes[kept..]).map_or(bytes.len(), |line| kept + line));
        let end = place + kept as u64;
        let is_whole = end == 0 || matches!(self.bytes(name, end - 1, 1)?.0[..], [b'\n' | b'\r']);
        self.overwrite(name, end, if is_whole { b"" } else { b"\n" }, true)
    }

    pub(super) fn read_back(&self, name: &str, place: u64) -> Result<(String, u64)> {
        self.require_narrow(name)?;
        let end = place.min(self.length(name)?.unwrap_or(0));
        let start = end.saturating_sub(CHUNK);
        let (bytes, _) = if_there(self.bytes(name, start, end - start))?.unwrap_or_default();
        let first = if start == 0 { Some(0) } else { after_line(&bytes).filter(|&first| first < bytes.len()) };
        let first = first.ok_or_else(|| Error::other(format!("it has a line of more than {CHUNK} bytes")))?;
        Ok((decode(&bytes[first..]), start + first as u64))
    }

    /// A byte that is not UTF-8 becomes a `?`, so that every record keeps its place.
    pub(super) fn take(&self, name: &str, place: u64, length: u64) -> Result<String> {
        let (bytes, _) = self.bytes(name, place, length.min(MOST_TAKEN))?;
        Ok(bytes.utf8_chunks().map(|chunk| chunk.valid().to_owned() + &"?".repeat(chunk.invalid().len())).collect())
    }

    pub(super) fn place(&mut self, name: &str, place: u64, width: u32, lines: &str) -> Result<()> {
        let (length, size) = (self.length(name)?.unwrap_or(0), u64::from(width) + 1);
        if place.saturating_sub(length) > LARGEST_GAP {
            return Err(Error::other(format!("the record is more than {} MiB past its end", LARGEST_GAP >> 20)));
        }
        let gap = (length..place).map(|at| if at % size == size - 1 { b'\n' } else { b' ' });
        self.overwrite(name, place.min(length), &gap.chain(lines.bytes()).collect::<Vec<u8>>(), false)
    }
}
