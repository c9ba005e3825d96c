//! One device: what to ask it next, and what to make of its answers. It does no I/O itself.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;
use std::time::{Duration, Instant};

use tactus_vm::plant::Quality;
use tokio_modbus::{ExceptionCode, Request};

use super::board::{Board, Reading};
use super::image::Image;
use super::outputs::{Output, Outputs, raw_of};
use super::status::DeviceState;
use super::wire::{Answer, Failure, exception_name};
use crate::{Device, Line, Notice, Tell};

/// Requests in a row that may fail before the device has.
const TRIES: u32 = 2;
/// A device that has failed is tried again after this long, and then after twice as long each time.
const FIRST_BACK_OFF: Duration = Duration::from_millis(250);
/// But within this time, or within five of its timeouts, so that it takes little of a line that it shares.
const LONGEST_BACK_OFF: Duration = Duration::from_secs(2);
/// Scans in a row that find an output otherwise than it was written, before that is an alarm.
const MISSES: u32 = 3;
const TAGS_NAMED: usize = 5;

pub(super) enum Task {
    Read,
    Write(Range<usize>),
}

impl Task {
    fn kind(&self) -> usize {
        matches!(self, Task::Write(_)).into()
    }
}

pub(super) struct Unit {
    board: Arc<Board>,
    index: usize,
    /// Each with what was last published.
    channels: Vec<(usize, Option<Reading>)>,
    image: Image,
    pub outputs: Outputs,
    pub state: DeviceState,
    /// It has failed since its outputs were last written, so it may have forgotten them unnoticed.
    was_away: bool,
    /// The block that is read next, and how many are left of this scan.
    cursor: usize,
    left: usize,
    has_news: bool,
    pub scans: u64,
    scan_due: Instant,
    read_after: Instant,
    /// When a read was sent that has had no reply. One may still come, and only its length would give it away.
    unanswered: Option<Instant>,
    /// Reads in a row that have failed, and writes: a device that answers only one kind has failed too.
    failures: [u32; 2],
    /// When the watchdog is next due, and the count of beats when it last changed.
    watchdog: (Instant, u64),
    alarms: BTreeSet<String>,
    tell: Tell,
}

impl Unit {
    pub fn new(board: &Arc<Board>, index: usize, tell: &Tell) -> Unit {
        let channels: Vec<usize> = (0..board.channels.len()).filter(|&at| board.channels[at].device == index).collect();
        let (wired, watchdog) =
            (|at: usize| &board.channels[at].wired, board.devices[index].watchdog.map(|(point, _)| point));
        let points = channels.iter().flat_map(|&at| wired(at).points()).chain(watchdog.filter(|_| channels.is_empty()));
        let outputs =
            channels.iter().filter(|&&at| wired(at).is_output).map(|&at| Output::new(Some(at), wired(at).point));
        let (image, now) = (Image::new(points.map(|point| point.span).collect()), Instant::now());
        Unit {
            board: Arc::clone(board),
            index,
            outputs: Outputs::new(outputs.chain(watchdog.map(|point| Output::new(None, point))).collect()),
            channels: channels.into_iter().map(|at| (at, None)).collect(),
            state: if image.blocks.is_empty() { DeviceState::Unused } else { DeviceState::Starting },
            was_away: false,
            cursor: 0,
            left: image.blocks.len(),
            image,
            has_news: true,
            scans: 0,
            scan_due: now,
            read_after: now,
            unanswered: None,
            failures: [0; 2],
            watchdog: (now, 0),
            alarms: BTreeSet::new(),
            tell: Arc::clone(tell),
        }
    }

    pub fn device(&self) -> &Device {
        &self.board.devices[self.index]
    }

    pub fn requests_in_a_scan(&self) -> usize {
        self.image.blocks.len()
    }

    /// Goes on from where the same device was under the plant file before.
    pub fn succeed(&mut self, before: &mut Unit) {
        (self.was_away, self.scans, self.watchdog) = (before.was_away, before.scans, before.watchdog);
        self.alarms.extend(before.alarms.take(""));
        if let Some(sent) = before.unanswered {
            self.read_after += sent.elapsed().min(before.device().timeout * 4);
        }
    }

    /// `about` tells it from the device's other alarms. Its failure is about nothing.
    fn raise(&mut self, about: &str, text: &str) {
        if self.alarms.insert(about.to_owned()) {
            let name = &self.board.devices[self.index].name;
            (self.tell)(Notice::Raised { key: format!("{name} {about}"), text: format!("the device {name} {text}") });
        }
    }

    fn clear(&mut self, about: &str, text: &str) {
        if self.alarms.remove(about) {
            let name = &self.board.devices[self.index].name;
            (self.tell)(Notice::Cleared { key: format!("{name} {about}"), text: format!("the device {name} {text}") });
        }
    }

    /// Ends its alarms, as it is no longer scanned this way.
    pub fn retire(mut self) {
        self.alarms.clone().iter().for_each(|about| self.clear(about, "has been given other settings, or removed"));
    }

    fn name_of(&self, output: usize) -> &str {
        self.outputs.all[output].channel.map_or("its watchdog", |channel| &self.board.channels[channel].name)
    }

    pub fn command(&mut self, channel: usize, value: f32) {
        let wired = &self.board.channels[channel].wired;
        if let Some(at) = self.outputs.find(wired.point).filter(|_| wired.is_output) {
            let raw = Some(raw_of(wired, value));
            if std::mem::replace(&mut self.outputs.all[at].wanted, raw).or(self.image.raw(wired.point)) != raw {
                self.outputs.pending.insert(at);
            }
        }
    }

    /// Commands each safe value, and nothing else.
    pub fn make_safe(&mut self) {
        self.outputs.pending.clear();
        for (at, output) in self.outputs.all.iter_mut().enumerate() {
            if let Some(wired) = output.channel.map(|channel| &self.board.channels[channel].wired)
                && let Some(safe) = wired.safe
            {
                (output.wanted, output.refused) = (Some(raw_of(wired, safe)), false);
                self.outputs.pending.insert(at);
            }
        }
        self.failures = [0; 2];
    }

    /// While it is being made safe: the next write, unless it has stopped answering.
    pub fn next_safe_write(&mut self) -> Option<(Task, Request<'static>)> {
        self.outputs
            .next(&self.image)
            .filter(|_| self.failures[1] < TRIES)
            .map(|(covered, request)| (Task::Write(covered), request))
    }

    /// The tags whose safe values it has not taken.
    pub fn not_safe(&self) -> impl Iterator<Item = String> {
        let has_one = |output: &Output| output.channel.is_some_and(|at| self.board.channels[at].wired.safe.is_some());
        let left = self
            .outputs
            .all
            .iter()
            .enumerate()
            .filter(move |(at, it)| has_one(it) && (it.refused || self.outputs.pending.contains(at)));
        left.map(|(at, _)| self.name_of(at).to_owned())
    }

    /// Changes the watchdog if that is due, and a beat has run since it last did.
    pub fn feed_watchdog(&mut self, now: Instant, beats: u64) {
        let due = self.device().watchdog.filter(|_| self.watchdog.0 <= now);
        let Some((at, period)) = due.and_then(|(point, period)| Some((self.outputs.find(point)?, period))) else {
            return;
        };
        self.watchdog.0 = now + period;
        if self.state == DeviceState::Good
            && !self.outputs.pending.contains(&at)
            && std::mem::replace(&mut self.watchdog.1, beats) != beats
        {
            let wanted = &mut self.outputs.all[at].wanted;
            *wanted = Some([wanted.map_or(1, |[last, _]| last ^ 1), 0]);
            self.outputs.pending.insert(at);
        }
    }

    /// Nothing is written until all has been read.
    pub fn next_write(&mut self) -> Option<(Task, Request<'static>)> {
        let write = (self.state == DeviceState::Good).then(|| self.outputs.next(&self.image)).flatten();
        write.map(|(covered, request)| (Task::Write(covered), request))
    }

    /// When it next has something to read.
    pub fn read_due(&self) -> Option<Instant> {
        let between_scans = self.left == 0 && self.state == DeviceState::Good;
        (self.state != DeviceState::Unused).then_some(if between_scans {
            self.scan_due.max(self.read_after)
        } else {
            self.read_after
        })
    }

    pub fn next_due(&self) -> Option<Instant> {
        self.read_due().into_iter().chain(self.device().watchdog.map(|_| self.watchdog.0)).min()
    }

    pub fn next_read(&mut self, now: Instant) -> (Task, Request<'static>) {
        if self.left == 0 {
            (self.left, self.scan_due) = (self.image.blocks.len(), (self.scan_due + self.device().scan).max(now));
        }
        (Task::Read, self.image.blocks[self.cursor].request())
    }

    /// `sent` is when the request went out.
    pub fn digest(&mut self, task: Task, sent: Instant, outcome: Result<Answer, Failure>) {
        let answer = match outcome {
            Ok(answer) => answer,
            Err(failure) => return self.failed(&task, sent, &failure),
        };
        self.failures[task.kind()] = 0;
        if self.state == DeviceState::Failed {
            (self.state, self.left, self.has_news) = (DeviceState::Starting, self.image.blocks.len(), true);
        }
        match task {
            Task::Write(covered) => self.written(covered, answer.err()),
            Task::Read => {
                // This may be the reply to the try before, with that to this one still to come.
                self.unanswered.take().into_iter().for_each(|first| {
                    self.read_after = Instant::now() + first.elapsed().min(self.device().timeout * 4)
                });
                self.read(answer);
            }
        }
    }

    fn failed(&mut self, task: &Task, sent: Instant, failure: &Failure) {
        let Device { line, timeout, .. } = self.device();
        let (timeout, may_still_reply) = (*timeout, matches!(line, Line::Serial(_)) && !failure.line_is_lost);
        if may_still_reply && matches!(task, Task::Read) {
            self.unanswered.get_or_insert(sent);
        }
        self.failures[task.kind()] = self.failures[task.kind()].saturating_add(1);
        if let Some(more) = self.failures[task.kind()].checked_sub(TRIES) {
            self.read_after =
                Instant::now() + (FIRST_BACK_OFF * (1 << more.min(16))).min(LONGEST_BACK_OFF.max(timeout * 5));
            (self.state, self.was_away) = (DeviceState::Failed, true);
            self.publish();
            let doing = match task {
                _ if failure.line_is_lost => String::new(),
                Task::Read => format!(" (reading {})", self.image.blocks[self.cursor].span),
                Task::Write(covered) => format!(" (writing {})", self.name_of(covered.start)),
            };
            self.raise("", &format!("has failed: {}{doing}", failure.why));
        }
    }

    fn written(&mut self, covered: Range<usize>, refusal: Option<ExceptionCode>) {
        let is_one_point = self.outputs.all[covered.start].point.span == self.outputs.all[covered.end - 1].point.span;
        if refusal.is_some() && !is_one_point {
            self.outputs.singly = true;
            return;
        }
        for at in covered {
            self.outputs.pending.remove(&at);
            let (output, about) = (&mut self.outputs.all[at], format!("write {at}"));
            (output.unread, output.refused, self.has_news) = (true, refusal.is_some(), true);
            let what = format!("{} ({})", self.name_of(at), self.outputs.all[at].point.span);
            match refusal {
                Some(code) => self.raise(&about, &format!("refuses to write {what}: {}", exception_name(code))),
                None => self.clear(&about, &format!("has taken {what} again")),
            }
        }
    }

    fn read(&mut self, answer: Answer) {
        let (at, span) = (self.cursor, self.image.blocks[self.cursor].span);
        match answer {
            Ok(words) => {
                self.has_news |= self.image.blocks[at].take(words);
                if !self.alarms.is_empty() {
                    self.clear(&span.to_string(), &format!("gives {span} again"));
                }
            }
            Err(code @ (ExceptionCode::IllegalDataAddress | ExceptionCode::IllegalDataValue))
                if self.image.split(at) =>
            {
                self.left += 1;
                return self.clear(&span.to_string(), &format!("now says of {span}: {}", exception_name(code)));
            }
            Err(code) => {
                self.has_news |= self.image.blocks[at].refusal.replace(code).is_none();
                let channels = self.channels.iter().map(|(channel, _)| &self.board.channels[*channel]);
                let tags = channels
                    .filter(|channel| channel.wired.points().any(|point| self.image.block_of(point.span) == at));
                let mut names: Vec<&str> = tags.map(|channel| channel.name.as_str()).take(TAGS_NAMED + 1).collect();
                names.iter_mut().skip(TAGS_NAMED).for_each(|last| *last = "and more");
                let text = format!("refuses to read {} ({span}): {}", names.join(", "), exception_name(code));
                self.raise(&span.to_string(), &text);
            }
        }
        for output in
            self.outputs.all.iter_mut().filter(|output| output.unread && self.image.block_of(output.point.span) == at)
        {
            (output.unread, self.has_news) = (false, true);
        }
        (self.cursor, self.left) = ((at + 1) % self.image.blocks.len(), self.left - 1);
        if self.left == 0 {
            self.end_scan();
        }
    }

    fn end_scan(&mut self) {
        let starting = std::mem::replace(&mut self.state, DeviceState::Good) == DeviceState::Starting;
        let rewrite = std::mem::take(&mut self.was_away);
        for at in 0..self.outputs.all.len() {
            let Output { channel: Some(_), point, wanted: Some(wanted), unread: false, refused, .. } =
                self.outputs.all[at]
            else {
                continue;
            };
            let differs = self.image.raw(point).map(|found| found != wanted);
            if starting {
                self.outputs.pending.remove(&at);
            } else if !refused && !self.outputs.pending.contains(&at) {
                self.note_read_back(at, differs == Some(true));
            }
            self.outputs.pending.extend((rewrite || refused || differs.unwrap_or(starting)).then_some(at));
        }
        if rewrite {
            self.outputs
                .pending
                .extend((0..self.outputs.all.len()).filter(|&at| self.outputs.all[at].wanted.is_some()));
        }
        if std::mem::take(&mut self.has_news) {
            self.publish();
        }
        self.scans += 1;
        self.board.publish_scan(self.index);
        self.clear("", "is back");
    }

    fn note_read_back(&mut self, at: usize, differs: bool) {
        let misses = &mut self.outputs.all[at].misses;
        let (before, now) = (std::mem::replace(misses, if differs { misses.saturating_add(1) } else { 0 }), *misses);
        if before != now {
            let (about, name) = (format!("keep {at}"), self.name_of(at).to_owned());
            match now {
                0 => self.clear(&about, &format!("keeps {name} again")),
                1 => (self.tell)(Notice::Said(format!(
                    "the device {} has forgotten {name}, which is written again",
                    self.device().name
                ))),
                MISSES => self.raise(&about, &format!("does not keep what is written to {name}")),
                _ => {}
            }
        }
    }

    fn reading(&self, channel: usize) -> Option<Reading> {
        let (wired, image) = (&self.board.channels[channel].wired, &self.image);
        let refused = wired.is_output && self.outputs.find(wired.point).is_some_and(|at| self.outputs.all[at].refused);
        let raw = image.raw(wired.point).filter(|_| self.state == DeviceState::Good && !refused)?;
        if let Some(coding) = wired.coding {
            let value = coding.decode(raw) as f32;
            return Some(if value.is_finite() {
                Reading { value, ..Reading::none(Quality::Good) }
            } else {
                Reading::none(Quality::Bad)
            });
        }
        let on = image.is_on(wired.point)?;
        let (opened, closed) = match (wired.opened, wired.closed) {
            (None, None) => (on, !on),
            (Some(opened), None) => image.is_on(opened).map(|opened| (opened, !opened))?,
            (None, Some(closed)) => image.is_on(closed).map(|closed| (!closed, closed))?,
            (Some(opened), Some(closed)) => (image.is_on(opened)?, image.is_on(closed)?),
        };
        // A valve cannot be at both ends, so a switch or its wiring is at fault.
        Some(Reading {
            quality: if opened && closed { Quality::Bad } else { Quality::Good },
            value: on.into(),
            opened,
            closed,
        })
    }

    fn publish(&mut self) {
        for at in 0..self.channels.len() {
            let (channel, last) = self.channels[at];
            let reading = self.reading(channel).unwrap_or(Reading::none(Quality::Unreachable));
            let deadband = self.board.channels[channel].wired.deadband;
            if last.is_none_or(|last| {
                Reading { value: reading.value, ..last } != reading || (reading.value - last.value).abs() > deadband
            }) {
                self.channels[at].1 = Some(reading);
                self.board.publish(channel, reading);
            }
        }
    }
}
