//! The files behind DEVIN and DEVOUT numbers.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom, Write};
use std::path::Path;

use tactus_bytecode::limits;
use tactus_loader::Live;
use tactus_vm::JobNo;

use crate::controller::Controller;
use crate::files::{decode, reason};
use crate::journal::Kind;

#[derive(Default)]
pub(crate) struct StreamFiles {
    /// By stream: how far its file has been read.
    read_to: BTreeMap<i32, u64>,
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

    /// Answers a job's READ with the file's next line. If that cannot be done, the operator must.
    pub fn answer(&mut self, controller: &Controller, stream: i32, path: &Path, job: JobNo) {
        let position = self.read_to.entry(stream).or_default();
        let problem = match line_at(path, *position) {
            Ok(Some((line, length))) => {
                let waits = controller.link.look(move |machine| machine.state(job) == tactus_vm::State::Waiting);
                *position += if waits { length } else { 0 };
                let Err(refusal) = controller.answer(job, line) else { return };
                refusal.summary()
            }
            Ok(None) => "it has no more lines".to_owned(),
            Err(why) => reason(&why),
        };
        let text =
            format!("job {job} cannot read stream {stream}, {}: {problem}; it waits for `answer`", path.display());
        controller.say(Kind::Alarm, &text);
    }
}
