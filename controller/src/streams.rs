//! The files behind DEVIN and DEVOUT numbers, and what is typed at a serial port.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::{Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use tactus_bytecode::limits;
use tactus_loader::Live;
use tactus_vm::{JobNo, State};

use crate::controller::Controller;
use crate::core::Core;
use crate::entries::Kind;
use crate::files::{decode, reason};

/// How far the files have been read. It is part of format 1 of the store.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Bookmarks {
    /// By stream.
    read_to: BTreeMap<i32, u64>,
    /// The jobs whose last question to a stream was left to the operator. A restart must not give them the next line.
    pub given_up: BTreeSet<(JobNo, i32)>,
}

#[derive(Default)]
pub(crate) struct StreamFiles {
    /// The jobs that were held when their line was to be read, each with its stream and its file.
    postponed: Vec<(JobNo, i32, PathBuf)>,
    /// The streams whose last write failed, which has been alarmed.
    failing: BTreeMap<i32, String>,
}

/// The line that starts at a position, and its length with its ending.
fn line_at(path: &Path, position: u64) -> std::io::Result<Option<(String, u64)>> {
    let (mut file, mut bytes) = (File::open(path)?, Vec::new());
    file.seek(SeekFrom::Start(position))?;
    std::io::BufRead::read_until(
        &mut std::io::BufReader::new(file.take(limits::TEXT_BYTES as u64 + 2)),
        b'\n',
        &mut bytes,
    )?;
    Ok((!bytes.is_empty()).then(|| (decode(&bytes).trim_end_matches('\n').to_owned(), bytes.len() as u64)))
}

impl StreamFiles {
    /// The file is opened for each write, so that it can be moved away or deleted at any time.
    pub fn append(&mut self, controller: &Controller, stream: i32, path: &Path, text: &str) {
        let written =
            File::options().create(true).append(true).open(path).and_then(|mut file| file.write_all(text.as_bytes()));
        match (written, self.failing.entry(stream)) {
            (Ok(()), Entry::Vacant(_)) => {}
            (Ok(()), Entry::Occupied(failing)) => {
                controller.say(Kind::Notice, &format!("stream {stream} is written again, after: {}", failing.remove()));
            }
            (Err(why), failing) => {
                if let Entry::Vacant(failing) = failing {
                    let why = failing.insert(reason(&why));
                    controller.say(
                        Kind::Alarm,
                        &format!("stream {stream}: cannot write {}: {why}; its text goes to the log", path.display()),
                    );
                }
                controller.say(Kind::Notice, &format!("for stream {stream}: {text}"));
            }
        }
    }

    pub fn answer_postponed(&mut self, controller: &Controller) {
        std::mem::take(&mut self.postponed)
            .into_iter()
            .for_each(|(job, stream, path)| self.answer(controller, stream, &path, job));
    }

    /// Answers a job's READ with the file's next line, once it is not held. If that cannot be done, the operator must.
    pub fn answer(&mut self, controller: &Controller, stream: i32, path: &Path, job: JobNo) {
        self.postponed.retain(|(other, ..)| *other != job);
        let position = controller.link.with(move |core| core.bookmarks.read_to.get(&stream).copied().unwrap_or(0));
        let line = line_at(path, position).map_err(|why| reason(&why));
        let line = line.and_then(|line| line.ok_or_else(|| "it has no more lines".to_owned()));
        // A checkpoint has the answer and the place in the file together, or neither.
        let answered = controller.link.with(move |Core { machine, bookmarks, .. }| {
            bookmarks.given_up.remove(&(job, stream));
            if machine.asks(job) != Some(stream) {
                return Some(Ok(()));
            }
            let line = Some(line).filter(|_| machine.state(job) == State::Waiting)?;
            let answered = line.and_then(|(line, length)| {
                bookmarks.read_to.insert(stream, position + length);
                Ok(machine.answer(job, &line)?)
            });
            Some(answered.inspect_err(|_| _ = bookmarks.given_up.insert((job, stream))))
        });
        let problem = match answered {
            None => return self.postponed.push((job, stream, path.to_owned())),
            Some(Ok(())) => return,
            Some(Err(problem)) => problem,
        };
        let text =
            format!("job {job} cannot read stream {stream}, {}: {problem}; it waits for `answer`", path.display());
        controller.say(Kind::Alarm, &text);
    }
}

/// What has come from a port, and the jobs that wait for it, the first to ask first.
#[derive(Default)]
pub(crate) struct Keyboard {
    typed: Vec<u8>,
    after_return: bool,
    askers: Vec<JobNo>,
}

impl Keyboard {
    pub fn ask(&mut self, job: JobNo) {
        self.askers.push(job);
    }

    pub fn forget(&mut self, job: JobNo) {
        self.askers.retain(|&other| other != job);
    }

    /// CR, LF and both together each end a line. If nothing reads them, the oldest bytes give way.
    pub fn receive(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            let after_return = std::mem::replace(&mut self.after_return, byte == b'\r');
            self.typed.extend((byte != b'\n' || !after_return).then_some(if byte == b'\n' { b'\r' } else { byte }));
        }
        self.typed.drain(..self.typed.len().saturating_sub(limits::TEXT_BYTES));
    }

    /// Gives the jobs that wait whatever has come for them. A held job keeps its turn.
    pub fn answer(&mut self, controller: &Controller, stream: i32) {
        while let Some(&job) = self.askers.first().filter(|_| !self.typed.is_empty()) {
            let view = controller.link.look(move |machine| machine.view(job, false).ok());
            let length = match view.and_then(|view| Some((view.question?, view.state))) {
                None => {
                    self.forget(job);
                    continue;
                }
                Some((_, State::Held)) => return,
                Some((None, _)) => Some(1),
                Some(_) => self.typed.iter().position(|&byte| byte == b'\r').map(|end| end + 1),
            };
            let Some(length) = length else { return };
            let text = decode(self.typed.drain(..length).as_slice()).trim_end_matches('\n').to_owned();
            match controller.answer(job, text) {
                Ok(_) => self.forget(job),
                Err(why) => controller
                    .say(Kind::Notice, &format!("job {job} still waits for stream {stream}: {}", why.summary())),
            }
        }
    }
}
