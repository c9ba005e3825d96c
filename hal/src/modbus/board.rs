//! Where the heartbeat and the scanner leave things for each other. Neither ever waits for the other.
//!
//! Each tag has a word for its latest reading and one for its latest command, and a bit that says that it is new.

use std::collections::BTreeMap;
use std::os::unix::net::UnixDatagram;
use std::sync::Arc;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU32, AtomicU64};

use tactus_vm::plant::{Plant, Quality, TagNames};
use tactus_vm::{Millis, TagId};

use crate::{Device, Driver, Peer, Peers, Wired};

/// One tag on a device.
#[derive(Debug)]
pub(super) struct Channel {
    pub tag: TagId,
    pub name: String,
    pub wired: Wired,
    pub device: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Reading {
    pub quality: Quality,
    /// An analog input, or what an output is found to be.
    pub value: f32,
    pub opened: bool,
    pub closed: bool,
}

impl Reading {
    pub fn none(quality: Quality) -> Reading {
        Reading { quality, value: 0.0, opened: false, closed: false }
    }

    fn packed(self) -> u64 {
        u64::from(self.value.to_bits())
            | u64::from(self.opened) << 32
            | u64::from(self.closed) << 33
            | (self.quality as u64) << 34
    }

    fn unpacked(word: u64) -> Reading {
        let quality = [Quality::Good, Quality::Bad, Quality::Unreachable][(word >> 34) as usize];
        Reading {
            quality,
            value: f32::from_bits(word as u32),
            opened: word >> 32 & 1 == 1,
            closed: word >> 33 & 1 == 1,
        }
    }
}

#[derive(Debug)]
struct News(Vec<AtomicU64>);

impl News {
    fn mark(&self, at: usize) {
        self.0[at / 64].fetch_or(1 << (at % 64), Release);
    }

    fn take(&self, mut each: impl FnMut(usize)) {
        for (word, bits) in self.0.iter().enumerate().filter(|(_, bits)| bits.load(Relaxed) != 0) {
            let mut bits = bits.swap(0, AcqRel);
            while bits != 0 {
                each(word * 64 + bits.trailing_zeros() as usize);
                bits &= bits - 1;
            }
        }
    }
}

/// All the devices and wired tags of one plant file.
#[derive(Debug)]
pub struct Board {
    pub(super) devices: Vec<Device>,
    pub(super) channels: Vec<Channel>,
    by_tag: BTreeMap<TagId, usize>,
    readings: Vec<AtomicU64>,
    commands: Vec<AtomicU32>,
    new_readings: News,
    new_commands: News,
    /// By device: its scans that have been published, and those that the plant has been told of.
    scans: Vec<[AtomicU64; 2]>,
    peers: Peers,
}

fn many<T: Default>(count: usize) -> Vec<T> {
    std::iter::repeat_with(T::default).take(count).collect()
}

impl Board {
    pub fn new(
        devices: Vec<Device>,
        tags: impl Iterator<Item = (TagId, String, Wired)>,
        peers: &[Peer],
        names: &TagNames,
    ) -> Arc<Board> {
        let places: BTreeMap<&String, usize> = devices.iter().map(|device| &device.name).zip(0..).collect();
        let channels = tags
            .filter_map(|(tag, name, wired)| Some(Channel { tag, name, device: *places.get(&wired.device)?, wired }));
        let channels: Vec<Channel> = channels.collect();
        let by_tag: BTreeMap<TagId, usize> = channels.iter().map(|channel| channel.tag).zip(0..).collect();
        Arc::new(Board {
            peers: Peers::new(peers, devices.len(), names, by_tag.keys().copied().collect()),
            by_tag,
            readings: many(channels.len()),
            commands: many(channels.len()),
            new_readings: News(many(channels.len().div_ceil(64))),
            new_commands: News(many(channels.len().div_ceil(64))),
            scans: many(devices.len()),
            devices,
            channels,
        })
    }

    pub(super) fn publish(&self, channel: usize, reading: Reading) {
        self.readings[channel].store(reading.packed(), Release);
        self.new_readings.mark(channel);
    }

    pub(super) fn publish_scan(&self, device: usize) {
        self.scans[device][0].fetch_add(1, Release);
    }

    pub(super) fn take_commands(&self, mut each: impl FnMut(usize, f32)) {
        self.new_commands.take(|channel| each(channel, f32::from_bits(self.commands[channel].load(Acquire))));
    }

    fn command(&self, channel: usize, value: f32) {
        self.commands[channel].store(value.to_bits(), Release);
        self.new_commands.mark(channel);
    }

    /// Whether a tag's value means the same, at the same place, here as on another board.
    fn is_as_on(&self, channel: &Channel, other: &Board) -> bool {
        other.by_tag.get(&channel.tag).map(|&at| &other.channels[at]).is_some_and(|before| {
            let (device, was_on) = (&self.devices[channel.device], &other.devices[before.device]);
            (device.line.name(), device.unit, channel.wired.point, channel.wired.coding)
                == (was_on.line.name(), was_on.unit, before.wired.point, before.wired.coding)
        })
    }
}

/// The heartbeat's end of the scanner.
#[derive(Clone, Debug)]
pub struct Bus {
    pub(super) board: Arc<Board>,
    pub(super) beats: Arc<AtomicU64>,
    /// It does not block.
    pub(super) bell: Arc<UnixDatagram>,
    /// The plant has been paused, and the scanner has been given none of its commands.
    pub(super) withheld: bool,
}

impl Bus {
    /// Takes the board of a load, and leaves the old one in its place. A tag that is new, or is wired another way,
    /// is as at a start: nothing is known of it, and nothing is written to it, until it has been read.
    pub fn exchange(&mut self, board: &mut Arc<Board>, plant: &mut Plant) {
        std::mem::swap(&mut self.board, board);
        let before = board.channels.iter().map(|old| old.tag).chain(board.peers.tags());
        before
            .filter(|&tag| !self.board.by_tag.contains_key(&tag) && !self.board.peers.has(tag))
            .for_each(|tag| plant.detach(tag));
        self.board.peers.attach(&board.peers, plant);
        for channel in &self.board.channels {
            // A command has to be sent, and then read back.
            let latency = Millis(2 * self.board.devices[channel.device].scan.as_millis() as i64 + 200);
            plant.attach(channel.tag, channel.device, latency, self.board.is_as_on(channel, board));
        }
        if !self.withheld {
            self.command_all(plant);
        }
    }

    /// For a plant that has been restored, and is paused. It keeps its commands for the end of the pause.
    pub fn take_over(&mut self, board: &Arc<Board>, plant: &mut Plant) {
        (self.board, self.withheld) = (Arc::clone(board), true);
        self.exchange(&mut Arc::clone(board), plant);
    }

    pub fn peers(&self) -> &Peers {
        &self.board.peers
    }

    fn command_all(&self, plant: &Plant) {
        let tags = self.board.channels.iter().map(|channel| plant.tag(channel.tag)).enumerate();
        tags.filter(|(_, tag)| tag.is_commanded()).for_each(|(at, tag)| self.board.command(at, tag.output()));
    }
}

impl Driver for Bus {
    fn read(&mut self, plant: &mut Plant, now: Millis) {
        let board = &*self.board;
        board.peers.expire(plant);
        board.new_readings.take(|at| {
            let (Channel { tag, wired, .. }, reading) =
                (&board.channels[at], Reading::unpacked(board.readings[at].load(Acquire)));
            plant.report_quality(*tag, reading.quality);
            match (reading.quality, wired.coding, wired.is_output) {
                (Quality::Bad | Quality::Unreachable, ..) => return,
                (_, None, _) => plant.report_position(*tag, reading.opened, reading.closed),
                (_, Some(_), false) => plant.report_value(*tag, reading.value.into()),
                (_, Some(_), true) => {}
            }
            if wired.is_output {
                plant.report_output(*tag, reading.value);
            }
        });
        for (device, [published, seen]) in board.scans.iter().enumerate() {
            let count = published.load(Acquire);
            if seen.swap(count, Relaxed) != count {
                plant.report_scan(device, now);
            }
        }
    }

    fn write(&mut self, plant: &Plant, _: Millis) {
        // Not even the watchdog: a device that has gone safe without it must stay so.
        if plant.is_paused() {
            return;
        }
        self.beats.fetch_add(1, Relaxed);
        let resumed = std::mem::take(&mut self.withheld);
        if resumed {
            self.command_all(plant);
        }
        let wired = plant.outgoing().iter().filter_map(|tag| Some((*self.board.by_tag.get(tag)?, plant.tag(*tag))));
        if wired.map(|(at, tag)| self.board.command(at, tag.output())).count() > 0 || resumed {
            // If it is full, the scanner is about to look anyway.
            _ = self.bell.send(&[0]);
        }
    }
}
