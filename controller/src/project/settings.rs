//! The keys of the plant file that a load does not change.

use std::collections::BTreeMap;

use tactus_bytecode::{Diagnostic, Diagnostics};
use tactus_hal::Serial;
use tactus_vm::Millis;

use super::node::{Entry, Keys, Node, noted};
use super::{Broker, Listening, Outside, wiring};

/// What holds from start to stop: a load does not change it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Settings {
    pub heartbeat: Millis,
    pub phase_budget: u32,
    pub alarm_priority: u8,
    pub realtime_priority: Option<u8>,
    pub lock_memory: bool,
    pub checkpoint: Millis,
    pub restart: Restart,
    /// `None` is for ever.
    pub retention: Option<Millis>,
    pub retention_mb: u32,
    /// The folder of the programs' files, as seen from the plant file on the controller's disk.
    pub files: String,
    /// Any other stream is the operator.
    pub streams: BTreeMap<i32, Stream>,
    pub modbus: Option<Listening>,
    pub mqtt: Option<Broker>,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings {
            heartbeat: Millis(100),
            phase_budget: 1_000_000,
            alarm_priority: 3,
            realtime_priority: None,
            lock_memory: false,
            checkpoint: Millis(1_000),
            restart: Restart::Hold,
            retention: Some(Millis(365 * 86_400_000)),
            retention_mb: 1_024,
            files: "files".to_owned(),
            streams: BTreeMap::new(),
            modbus: None,
            mqtt: None,
        }
    }
}

impl Settings {
    /// The keys that differ.
    pub fn differences(&self, other: &Settings) -> Vec<&'static str> {
        let keys = [
            ("heartbeat", self.heartbeat != other.heartbeat),
            ("phase_budget", self.phase_budget != other.phase_budget),
            ("realtime_priority", self.realtime_priority != other.realtime_priority),
            ("lock_memory", self.lock_memory != other.lock_memory),
            ("alarm_priority", self.alarm_priority != other.alarm_priority),
            ("checkpoint", self.checkpoint != other.checkpoint),
            ("restart", self.restart != other.restart),
            ("retention", self.retention != other.retention),
            ("retention_mb", self.retention_mb != other.retention_mb),
            ("files", self.files != other.files),
            ("streams", !self.streams.keys().eq(other.streams.keys()) || !self.stream_names().eq(other.stream_names())),
            ("serve.modbus", self.modbus != other.modbus),
            ("mqtt", self.mqtt != other.mqtt),
        ];
        keys.into_iter().filter(|(_, differs)| *differs).map(|(key, _)| key).collect()
    }

    /// Without their folders, as a plant file may be loaded from another.
    fn stream_names(&self) -> impl Iterator<Item = Stream> {
        self.streams.values().map(|stream| match stream {
            Stream::File(path) => Stream::File(path.file_name().unwrap_or_default().into()),
            port => port.clone(),
        })
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Stream {
    File(std::path::PathBuf),
    /// With `crlf`, each new line is sent as CR and LF.
    Port {
        serial: Serial,
        crlf: bool,
    },
}

/// What a warm restart does with the jobs that were running.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Restart {
    Hold,
    Resume,
}

impl Settings {
    pub fn of_machine(&self) -> tactus_vm::Settings {
        tactus_vm::Settings { phase_budget: self.phase_budget }
    }

    /// All but its streams, its folder for files and what joins it to the site.
    pub(super) fn read(keys: &mut Keys<'_>) -> Settings {
        let usual = Settings::default();
        let mut period = |key: &'static str, least: i64| {
            keys.get(key, |node| match node.duration()? {
                period if (least..=86_400_000).contains(&period.0) => Ok(period),
                _ => Err(node.error(format!("the {key} is from {} to 24h", Millis(least)))),
            })
        };
        let (heartbeat, checkpoint) = (period("heartbeat", 1), period("checkpoint", 10));
        let retention = |node: &Node| match node.text().is_ok_and(|text| text.eq_ignore_ascii_case("forever")) {
            true => Ok(None),
            false => match node.duration()? {
                Millis::ZERO => Err(node.error("that would keep no record").hint("give a time, or \"forever\"").into()),
                length => Ok(Some(length)),
            },
        };
        let restarts = [("hold", Restart::Hold), ("resume", Restart::Resume)];
        Settings {
            heartbeat: heartbeat.unwrap_or(usual.heartbeat),
            phase_budget: keys.get("phase_budget", |node| node.whole(1..=u32::MAX)).unwrap_or(usual.phase_budget),
            alarm_priority: keys
                .get("alarm_priority", |node| node.whole(0..=255))
                .map_or(usual.alarm_priority, |it| it as u8),
            realtime_priority: keys.get("realtime_priority", |node| node.whole(1..=99)).map(|priority| priority as u8),
            lock_memory: keys.get("lock_memory", Node::flag).unwrap_or(usual.lock_memory),
            checkpoint: checkpoint.unwrap_or(usual.checkpoint),
            restart: keys.get("restart", |node| node.choice(&restarts)).unwrap_or(usual.restart),
            retention: keys.get("retention", retention).unwrap_or(usual.retention),
            retention_mb: keys.get("retention_mb", |node| node.whole(1..=u32::MAX)).unwrap_or(usual.retention_mb),
            ..usual
        }
    }
}

pub(super) fn read_streams(
    entries: Vec<Entry>,
    devices: &mut wiring::Devices,
    absolute: &dyn Fn(&str) -> String,
    found: &mut Diagnostics,
) -> BTreeMap<i32, Stream> {
    let mut streams = BTreeMap::new();
    for Entry { key, place, node } in entries {
        let Ok(number) = key.parse() else {
            found.push(Diagnostic::error(format!("`{key}` is not a number for DEVIN and DEVOUT")).at(place));
            continue;
        };
        if !node.is_table() {
            noted(node.choice(&[("operator", ())]), found);
        } else if let Some(mut keys) = Keys::of(node, found) {
            let stream = match keys.has("file") {
                true => keys.get("file", Node::placed_text).map(|(file, place)| {
                    devices.outside.push((Outside::File(absolute(&file).into()), place));
                    Stream::File(absolute(&file).into())
                }),
                false => {
                    keys.node("file");
                    let serial =
                        devices.serial(&mut keys, &format!("stream {key} has no `file`, and"), false, absolute);
                    let crlf = keys.get("crlf", Node::flag).unwrap_or(false);
                    serial.map(|serial| Stream::Port { serial, crlf })
                }
            };
            streams.extend(stream.map(|stream| (number, stream)));
            keys.finish("this stream");
        }
    }
    streams
}
