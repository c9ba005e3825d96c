//! One line, and the devices that take turns on it. Each line is a task, so none waits for another.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Instant, SystemTime};

use tokio::sync::mpsc::UnboundedReceiver;
use tokio::sync::mpsc::error::TryRecvError;
use tokio::sync::oneshot;
use tokio_modbus::Request;

use super::Shared;
use super::board::Board;
use super::status::{DeviceState, Exchange};
use super::unit::{Task, Unit};
use super::wire::{Wire, exception_name};

pub(super) enum Message {
    /// Its devices are those of this board that are on it.
    Install(Arc<Board>),
    /// By channel: all that one beat commanded.
    Commands(Vec<(usize, f32)>),
    /// Write the safe values, say which tags did not take theirs, and end.
    Stop(oneshot::Sender<Vec<String>>),
}

struct Line {
    name: String,
    shared: Arc<Shared>,
    board: Option<Arc<Board>>,
    units: Vec<Unit>,
    wire: Wire,
    /// The unit that is next in turn for a write, and for a read.
    turns: [usize; 2],
    /// Writes that may go before the next read: those that were waiting after the last. So reads are never starved.
    writes_allowed: Option<usize>,
}

/// It ends when it is stopped, or with nothing written when its sender is dropped.
pub(super) async fn run(name: String, shared: Arc<Shared>, mut inbox: UnboundedReceiver<Message>) {
    let mut line = Line {
        name,
        shared,
        board: None,
        units: Vec::new(),
        wire: Wire::default(),
        turns: [0; 2],
        writes_allowed: None,
    };
    loop {
        let message = match inbox.try_recv() {
            Ok(message) => Some(message),
            Err(TryRecvError::Disconnected) => None,
            Err(TryRecvError::Empty) => {
                if let Some((unit, (task, request))) = line.choose() {
                    line.exchange(unit, task, &request).await;
                    continue;
                }
                let received = match line.units.iter().filter_map(Unit::next_due).min() {
                    Some(due) => tokio::time::timeout_at(due.into(), inbox.recv()).await,
                    None => Ok(inbox.recv().await),
                };
                let Ok(message) = received else { continue };
                message
            }
        };
        match message {
            Some(Message::Install(board)) => line.install(board),
            Some(Message::Commands(commands)) => line.command(commands),
            Some(Message::Stop(reply)) => return drop(reply.send(line.make_safe().await)),
            None => return line.units.into_iter().for_each(Unit::retire),
        }
    }
}

impl Line {
    fn install(&mut self, board: Arc<Board>) {
        let mut before = std::mem::take(&mut self.units);
        for index in (0..board.devices.len()).filter(|&at| board.devices[at].line.name() == self.name) {
            let mut unit = Unit::new(&board, index, &self.shared.tell);
            before
                .iter_mut()
                .filter(|old| old.device().name == board.devices[index].name)
                .for_each(|old| unit.succeed(old));
            self.units.push(unit);
            self.report(self.units.len() - 1, None);
        }
        before.into_iter().for_each(Unit::retire);
        self.board = Some(board);
    }

    fn command(&mut self, commands: Vec<(usize, f32)>) {
        let Some(board) = &self.board else { return };
        for (channel, value) in commands {
            let on_it = |unit: &&mut Unit| unit.device().name == board.channels[channel].wired.device;
            self.units.iter_mut().find(on_it).into_iter().for_each(|unit| unit.command(channel, value));
        }
    }

    fn choose(&mut self) -> Option<(usize, (Task, Request<'static>))> {
        let (now, beats, count) = (Instant::now(), self.shared.beats.load(Ordering::Relaxed), self.units.len());
        self.units.iter_mut().for_each(|unit| unit.feed_watchdog(now, beats));
        let from = |turn: usize| (turn..turn + count).map(|at| at % count);
        let reader = from(self.turns[1]).find(|&at| self.units[at].read_due().is_some_and(|due| due <= now));
        let waiting = || self.units.iter().map(|unit| unit.outputs.pending.len()).sum();
        let allowed = self.writes_allowed.take().filter(|_| reader.is_some()).unwrap_or_else(waiting);
        if allowed > 0
            && let Some((at, write)) = from(self.turns[0]).find_map(|at| Some((at, self.units[at].next_write()?)))
        {
            (self.turns[0], self.writes_allowed) = (at + 1, Some(allowed - 1));
            return Some((at, write));
        }
        self.turns[1] = reader? + 1;
        reader.map(|at| (at, self.units[at].next_read(now)))
    }

    async fn exchange(&mut self, at: usize, task: Task, request: &Request<'static>) {
        let (began, clock) = (Instant::now(), SystemTime::now());
        let outcome = self.wire.exchange(self.units[at].device(), request, &self.shared.drivers).await;
        let error = match &outcome {
            Ok(answer) => answer.as_ref().err().map(|&code| exception_name(code)),
            Err(failure) => Some(failure.why.clone()),
        };
        let (bytes, had_reply) = (self.wire.bytes.lock().clone(), outcome.is_ok());
        let exchange = Exchange { at: clock, took: began.elapsed(), sent: bytes.sent, received: bytes.received, error };
        self.units[at].digest(task, began, outcome);
        self.report(at, Some((exchange, had_reply)));
    }

    fn report(&self, at: usize, exchange: Option<(Exchange, bool)>) {
        let (unit, mut all) = (&self.units[at], self.shared.statuses.lock());
        if let Some((_, status)) = all.get_mut(&unit.device().name) {
            (status.state, status.scans, status.requests_in_a_scan) =
                (unit.state, unit.scans, unit.requests_in_a_scan());
            exchange.into_iter().for_each(|(exchange, had_reply)| status.note(exchange, had_reply));
        }
    }

    /// The devices that answer come first.
    async fn make_safe(&mut self) -> Vec<String> {
        self.units.sort_by_key(|unit| unit.state != DeviceState::Good);
        for at in 0..self.units.len() {
            self.units[at].make_safe();
            while let Some((task, request)) = self.units[at].next_safe_write() {
                self.exchange(at, task, &request).await;
            }
        }
        self.units.iter().flat_map(Unit::not_safe).collect()
    }
}
