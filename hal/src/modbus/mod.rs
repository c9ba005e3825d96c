//! The scanner: a thread that does all the waiting for Modbus devices and serial streams.
//!
//! It outlives every load. A new plant file gives it a new [`Board`], and the lines that stay are kept open.

mod board;
mod custom;
mod image;
mod line;
mod outputs;
mod status;
mod unit;
mod wire;

use std::collections::BTreeMap;
use std::io;
use std::os::unix::net::UnixDatagram;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use parking_lot::Mutex;
use tokio::sync::{mpsc, oneshot};

pub use board::{Board, Bus};
pub use custom::{Access, Drivers};
use line::Message;
pub use status::{DeviceState, DeviceStatus, Exchange};

use crate::{Device, Serial, Tell};

/// Pieces of text that may wait for a serial stream.
const TEXTS_QUEUED: usize = 4_096;

struct Shared {
    beats: Arc<AtomicU64>,
    statuses: Mutex<BTreeMap<String, (Device, DeviceStatus)>>,
    drivers: Drivers,
    tell: Tell,
}

enum Order {
    Install(Arc<Board>),
    Stop(oneshot::Sender<Vec<String>>),
}

pub struct Scanner {
    shared: Arc<Shared>,
    orders: mpsc::UnboundedSender<Order>,
    streams: Mutex<BTreeMap<i32, mpsc::Sender<Vec<u8>>>>,
}

impl Scanner {
    /// Gives the scanner, with no devices yet; the heartbeat's end of it; and the work for its thread, which
    /// ends when it is stopped or dropped.
    pub fn new(
        streams: Vec<(i32, Serial)>,
        drivers: Drivers,
        tell: Tell,
    ) -> io::Result<(Scanner, Bus, impl FnOnce() + Send + 'static)> {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        let (bell, ear) = UnixDatagram::pair()?;
        bell.set_nonblocking(true).and(ear.set_nonblocking(true))?;
        let ear = (runtime.enter(), tokio::net::UnixDatagram::from_std(ear)?).1;

        let (mut senders, mut printers) = (BTreeMap::new(), Vec::new());
        for (number, serial) in streams {
            let (sender, texts) = mpsc::channel(TEXTS_QUEUED);
            senders.insert(number, sender);
            printers.push(runtime.spawn(crate::serial::run_stream(number, serial, texts, Arc::clone(&tell))));
        }
        let (shared, (orders, inbox)) = (
            Arc::new(Shared { beats: Arc::default(), statuses: Mutex::default(), drivers, tell }),
            mpsc::unbounded_channel(),
        );
        let board = Board::new(Vec::new(), std::iter::empty(), &[], &Default::default());
        let bus =
            Bus { board: Arc::clone(&board), beats: Arc::clone(&shared.beats), bell: Arc::new(bell), withheld: false };
        let dispatcher = Dispatcher {
            shared: Arc::clone(&shared),
            board,
            lines: BTreeMap::new(),
            tasks: tokio::task::JoinSet::new(),
        };
        let work = move || {
            runtime.block_on(dispatcher.run(inbox, ear, printers));
            runtime.shutdown_background();
        };
        Ok((Scanner { shared, orders, streams: Mutex::new(senders) }, bus, work))
    }

    /// Once the heartbeat has taken a board, the scanner must have it too.
    pub fn install(&self, board: Arc<Board>) {
        let mut statuses = self.shared.statuses.lock();
        let mut status_of =
            |device: &Device| statuses.remove(&device.name).map(|(_, status)| status).unwrap_or_default();
        *statuses =
            board.devices.iter().map(|device| (device.name.clone(), (device.clone(), status_of(device)))).collect();
        _ = self.orders.send(Order::Install(board));
    }

    pub fn devices(&self) -> Vec<(Device, DeviceStatus)> {
        self.shared.statuses.lock().values().cloned().collect()
    }

    /// Says whether the stream had the room.
    pub fn send(&self, stream: i32, bytes: Vec<u8>) -> bool {
        self.streams.lock().get(&stream).is_some_and(|sender| sender.try_send(bytes).is_ok())
    }

    /// Writes each safe value, and gives the tags that did not take theirs. Each request is bounded by its timeout.
    pub fn make_safe(&self) -> Vec<String> {
        let (reply, not_safe) = oneshot::channel();
        _ = self.orders.send(Order::Stop(reply));
        not_safe.blocking_recv().unwrap_or_default()
    }

    /// The thread ends once the streams have sent what they have.
    pub fn close_streams(&self) {
        self.streams.lock().clear();
    }
}

/// Hands each line its devices and its commands.
struct Dispatcher {
    shared: Arc<Shared>,
    board: Arc<Board>,
    lines: BTreeMap<String, mpsc::UnboundedSender<Message>>,
    tasks: tokio::task::JoinSet<()>,
}

impl Dispatcher {
    async fn run(
        mut self,
        mut orders: mpsc::UnboundedReceiver<Order>,
        ear: tokio::net::UnixDatagram,
        printers: Vec<tokio::task::JoinHandle<()>>,
    ) {
        let mut rung = [0];
        loop {
            tokio::select! {
                _ = ear.recv(&mut rung) => self.pass_commands(),
                // A line that has gone must not leave its last readings looking live.
                Some(ended) = self.tasks.join_next() => ended.unwrap_or_else(|error| std::panic::resume_unwind(error.into_panic())),
                order = orders.recv() => match order {
                    Some(Order::Install(board)) => self.install(board),
                    Some(Order::Stop(reply)) => break drop(reply.send(self.stop().await)),
                    None => return,
                },
            }
        }
        for printer in printers {
            _ = printer.await;
        }
    }

    fn install(&mut self, board: Arc<Board>) {
        self.lines.retain(|name, _| board.devices.iter().any(|device| device.line.name() == name));
        for device in &board.devices {
            self.lines.entry(device.line.name().to_owned()).or_insert_with_key(|name| {
                let (sender, inbox) = mpsc::unbounded_channel();
                self.tasks.spawn(line::run(name.clone(), Arc::clone(&self.shared), inbox));
                sender
            });
        }
        self.lines.values().for_each(|line| _ = line.send(Message::Install(Arc::clone(&board))));
        self.board = board;
        self.pass_commands();
    }

    fn pass_commands(&self) {
        let (board, mut by_line) = (&self.board, BTreeMap::<&str, Vec<(usize, f32)>>::new());
        board.take_commands(|channel, value| {
            by_line
                .entry(board.devices[board.channels[channel].device].line.name())
                .or_default()
                .push((channel, value));
        });
        by_line.into_iter().for_each(|(line, commands)| _ = self.lines[line].send(Message::Commands(commands)));
    }

    async fn stop(&mut self) -> Vec<String> {
        self.pass_commands();
        let ask = |line: &mpsc::UnboundedSender<Message>| {
            let (reply, not_safe) = oneshot::channel();
            _ = line.send(Message::Stop(reply));
            not_safe
        };
        let mut all = Vec::new();
        for not_safe in self.lines.values().map(ask).collect::<Vec<oneshot::Receiver<Vec<String>>>>() {
            all.extend(not_safe.await.unwrap_or_default());
        }
        all
    }
}
