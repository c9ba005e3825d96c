//! The plant file's devices, and where each tag is on one.

use std::collections::BTreeMap;
use std::time::Duration;

use tactus_bytecode::{Diagnostic, Diagnostics, Place};
use tactus_hal::{Area, Coding, Device, Format, Line, Parity, Point, Serial, Span, Wired};
use tactus_vm::plant::{TagKind, TagSpec, Wiring};

use super::Outside;
use super::mqtt::Others;
use super::node::{Entry, Keys, Node, Read, noted};

const FORMATS: [(&str, Format); 5] =
    [("i16", Format::I16), ("u16", Format::U16), ("i32", Format::I32), ("u32", Format::U32), ("f32", Format::F32)];
const PARITIES: [(&str, Parity); 3] = [("none", Parity::None), ("even", Parity::Even), ("odd", Parity::Odd)];
/// By where the bytes are on the wire, A being the most significant: whether bytes are swapped, and words.
const ORDERS: [(&str, (bool, bool)); 4] =
    [("ABCD", (false, false)), ("BADC", (true, false)), ("CDAB", (false, true)), ("DCBA", (true, true))];
const SHORT_ORDERS: [(&str, (bool, bool)); 2] = [("AB", (false, false)), ("BA", (true, false))];

/// The bits that are an output, whose, and where that is said.
type Claim = (u16, String, Place);

/// All that has been read so far that later settings must agree with.
#[derive(Default)]
pub(super) struct Devices {
    /// By name. One whose settings are wrong is there without them, so that its tags are not blamed too.
    pub all: BTreeMap<String, Option<Device>>,
    pub outside: Vec<(Outside, Place)>,
    /// In `all`, these are without settings too.
    pub others: Others,
    /// By port: its settings, and where they are given. A stream's port is its alone.
    ports: BTreeMap<String, (Option<Serial>, Place)>,
    /// By line, unit, area and address.
    outputs: BTreeMap<(String, u8, Area, u32), Vec<Claim>>,
}

pub(super) fn time(node: &Node, least: u64) -> Read<Duration> {
    let millis = Some(node.duration()?.0 as u64).filter(|millis| (least..=86_400_000).contains(millis));
    millis.map(Duration::from_millis).ok_or_else(|| node.error(format!("this is from {least}ms to 24h")))
}

impl Devices {
    pub fn read(&mut self, entries: Vec<Entry>, absolute: &dyn Fn(&str) -> String, found: &mut Diagnostics) {
        for Entry { key, node, .. } in entries {
            let device = Keys::of(node, found).and_then(|keys| self.device(key.clone(), keys, absolute));
            self.all.insert(key, device);
        }
    }

    /// The settings of a serial port, for Modbus or for a stream.
    pub fn serial(
        &mut self,
        keys: &mut Keys<'_>,
        whose: &str,
        modbus: bool,
        absolute: &dyn Fn(&str) -> String,
    ) -> Option<Serial> {
        let port = keys.require("port", whose, Node::placed_text);
        let baud = keys.get("baud", |node| node.whole(50..=4_000_000)).unwrap_or(if modbus { 19_200 } else { 9_600 });
        let parity = keys.get("parity", |node| node.choice(&PARITIES)).unwrap_or(if modbus {
            Parity::Even
        } else {
            Parity::None
        });
        let stop_bits = keys.get("stop_bits", |node| node.whole(1..=2)).unwrap_or(1) as u8;
        let echo = modbus && keys.get("echo", Node::flag).unwrap_or(false);
        let (typed, place) = port?;
        let serial = Serial { port: absolute(&typed), baud, parity, stop_bits, echo };
        self.outside.push((Outside::Port(serial.port.clone()), place.clone()));
        match self.ports.insert(serial.port.clone(), (modbus.then(|| serial.clone()), place.clone())) {
            Some((other, there)) if !modbus || other.as_ref() != Some(&serial) => {
                let why = if modbus && other.is_some() {
                    "devices that share a port have the same baud, parity, stop_bits and echo"
                } else {
                    "a stream has its port to itself"
                };
                keys.found.push(
                    Diagnostic::error(format!("{typed} is in use another way")).at(place).also(there, "here").hint(why),
                );
            }
            _ => {}
        }
        Some(serial)
    }

    fn device(&mut self, name: String, mut keys: Keys<'_>, absolute: &dyn Fn(&str) -> String) -> Option<Device> {
        let whose = format!("the device {name}");
        let drivers = ["modbus-rtu", "modbus-tcp", "mqtt", "custom"].map(|name| (name, name));
        let driver = keys.require("driver", &whose, |node| node.choice(&drivers))?;
        let line = match driver {
            "modbus-rtu" => self.serial(&mut keys, &whose, true, absolute).map(Line::Serial),
            "modbus-tcp" => keys.require("address", &whose, address).map(|(address, place)| {
                self.outside.push((Outside::Address(address.clone()), place));
                Line::Tcp(address)
            }),
            "custom" => Some(Line::Custom(name.clone())),
            _ => {
                self.others.read(name, keys);
                return None;
            }
        };
        let is_serial = driver == "modbus-rtu";
        let units = |node: &Node| node.whole(if is_serial { 1..=247 } else { 0..=255 });
        let unit = (driver != "custom").then(|| keys.get("unit", units)).flatten().unwrap_or(1) as u8;
        let scan = keys.get("scan", |node| time(node, 0)).unwrap_or(Duration::from_millis(100));
        let timeout = keys.get("timeout", |node| time(node, 1)).unwrap_or(Duration::from_millis(if is_serial {
            500
        } else {
            1_000
        }));
        let period = keys.has("watchdog").then(|| keys.get("watchdog_period", |node| time(node, 1))).flatten();
        let watchdog = keys.get("watchdog", |node| match point(node, None, true)? {
            point @ Point { bit: None, inverted: false, .. } => Ok((point, node.place.clone())),
            _ => Err(node.error("a watchdog is a coil or a whole holding register")),
        });
        let toggled = watchdog.as_ref().map(|(point, _)| (*point, period.unwrap_or(Duration::from_millis(500))));
        let device = line.map(|line| Device { name, line, unit, scan, timeout, watchdog: toggled });
        if let (Some(device), Some((point, place))) = (&device, watchdog) {
            self.claim(device, point, &format!("the watchdog of {}", device.name), place, keys.found);
        }
        keys.finish(&format!("a {driver} device"));
        device
    }

    /// Reports an output that overlaps another.
    fn claim(&mut self, device: &Device, point: Point, owner: &str, place: Place, found: &mut Diagnostics) {
        let (bits, mut rival) = (point.bit.map_or(u16::MAX, |bit| 1 << bit), None);
        for address in point.span.address.into()..point.span.end() {
            let owners =
                self.outputs.entry((device.line.name().to_owned(), device.unit, point.span.area, address)).or_default();
            rival = rival.or(owners.iter().find(|(theirs, ..)| theirs & bits != 0).cloned());
            owners.push((bits, owner.to_owned(), place.clone()));
        }
        if let Some((_, rival, there)) = rival {
            let error = Diagnostic::error(format!("the output of {owner}, {}, overlaps that of {rival}", point.span));
            found.push(
                error
                    .at(place)
                    .also(there, "it is given here")
                    .hint("an output belongs to one tag; others may read it as an `input`"),
            );
        }
    }

    /// Reads the keys that put a tag on a device, and notes in its spec which way it is wired.
    pub fn wire(&mut self, spec: &mut TagSpec, keys: &mut Keys<'_>) -> Option<Wired> {
        let node = keys.node("device")?;
        let known = node.text().and_then(|name| match self.all.contains_key(&name) {
            true => Ok(name),
            false => {
                let error = node.error(format!("there is no device `{name}`")).hint(format!("add [devices.{name}]"));
                Err(error.suggest(&name, self.all.keys()).into())
            }
        });
        let device = noted(known, keys.found).unwrap_or_default();
        if self.others.wire(&device, spec, keys) {
            return None;
        }
        let (is_valve, is_output) = (spec.kind == TagKind::Valve, keys.has("output"));
        match (keys.has("input"), is_output) {
            (_, false) if is_valve => {
                keys.error(format!("the valve {} is on a device, and has no `output`", spec.name))
            }
            (false, false) => keys.error(format!("{} is on a device, and has no `input` or `output`", spec.name)),
            (true, true) if !is_valve => keys.error(format!("{} has both an `input` and an `output`", spec.name)),
            _ => {}
        }
        spec.wiring = if is_output { Wiring::Output } else { Wiring::Input };
        let coding = (spec.kind == TagKind::Analog).then(|| coding(spec.range, keys));
        let (registers, invert) = (
            coding.map(|coding| coding.format.registers()),
            coding.is_none() && keys.get("invert", Node::flag).unwrap_or(false),
        );
        let mut read = |key: &'static str, applies: bool| {
            let placed = |node: &Node| Ok((bit_or_registers(node, registers, key == "output")?, node.place.clone()));
            applies.then(|| keys.get(key, placed)).flatten()
        };
        let (input, output) = (read("input", !is_valve), read("output", true));
        let [opened, closed] = ["opened", "closed"].map(|key| read(key, is_valve).map(|(point, _)| point));
        let safe = is_output
            .then(|| keys.get("safe", |node| safe(node, coding)).unwrap_or(coding.is_none().then_some(0.0)))
            .flatten();
        let deadband = |node: &Node| {
            Some(node.real()?).filter(|&band| band >= 0.0).ok_or_else(|| node.error("a deadband is not negative"))
        };
        let deadband =
            (coding.is_some() && !is_output).then(|| keys.get("deadband", deadband)).flatten().unwrap_or(0.0);

        let (point, place) = output.or(input)?;
        if let Some(Some(on)) = self.all.get(&device).cloned().filter(|_| is_output) {
            self.claim(&on, point, &spec.name, place, keys.found);
        }
        Some(Wired {
            device,
            point: Point { inverted: point.inverted != invert, ..point },
            is_output,
            coding,
            opened,
            closed,
            safe,
            deadband,
        })
    }
}

pub(super) fn coding(range: Option<[f32; 2]>, keys: &mut Keys<'_>) -> Coding {
    let format = keys.get("format", |node| node.choice(&FORMATS)).unwrap_or(Format::U16);
    let orders = if format.registers() == 2 { &ORDERS[..] } else { &SHORT_ORDERS };
    let (swap_bytes, swap_words) = keys.get("order", |node| node.choice(orders)).unwrap_or_default();
    let scale = keys.get("raw", |node| {
        let (raw, [least, most]) = (node.exact_span()?, format.bounds());
        match range {
            _ if raw.iter().any(|end| !(least..=most).contains(end)) => {
                Err(node.error(format!("this format holds {least} to {most}")))
            }
            Some(range) => Ok((raw, range.map(f64::from))),
            None => Err(node.error("`raw` is mapped onto `range`, and this tag has none")),
        }
    });
    Coding { format, swap_bytes, swap_words, scale }
}

fn safe(node: &Node, coding: Option<Coding>) -> Read<Option<f32>> {
    let Some(coding) = coding.filter(|_| !is_keep(node)) else {
        return if is_keep(node) { Ok(None) } else { node.flag().map(|on| Some(on.into())) };
    };
    let (value, [a, b]) = (node.real()?, coding.scale.map_or(coding.format.bounds(), |(_, range)| range));
    match (a.min(b)..=a.max(b)).contains(&value.into()) {
        true => Ok(Some(value)),
        false => Err(node.error(format!("this output can only be from {} to {}", a.min(b), a.max(b)))),
    }
}

fn is_keep(node: &Node) -> bool {
    node.text().is_ok_and(|text| text.eq_ignore_ascii_case("keep"))
}

fn address(node: &Node) -> Read<(String, Place)> {
    let text = node.text()?;
    match text.rsplit_once(':') {
        Some((host, port)) if !host.is_empty() && port.parse::<u16>().is_ok_and(|port| port > 0) => {
            Ok((text, node.place.clone()))
        }
        _ => Err(node.error(format!("`{text}` is not a host and a port, such as \"192.168.0.10:502\""))),
    }
}

/// Reads `coil:3`, `holding:7`, `holding:7.15` or `!discrete:0`.
pub(super) fn point(node: &Node, registers: Option<u16>, is_output: bool) -> Read<Point> {
    let text = node.text()?;
    let parsed = text.trim_start_matches('!').split_once(':').and_then(|(area, rest)| {
        let (_, area) = Area::NAMES.into_iter().find(|(name, _)| name.eq_ignore_ascii_case(area.trim()))?;
        let (address, bit) = rest.split_once('.').map_or((rest, None), |(address, bit)| (address, Some(bit)));
        let span = Span { area, address: address.trim().parse().ok()?, len: registers.unwrap_or(1) };
        Some(Point { span, bit: bit.map(|bit| bit.trim().parse()).transpose().ok()?, inverted: text.starts_with('!') })
    });
    let problem = match parsed {
        None => "is not coil, discrete, input or holding with an address from 0 to 65535, as in \"coil:0\"",
        Some(Point { span, .. }) if is_output && !span.area.is_writable() => {
            "cannot be written: an output is a coil or holding"
        }
        Some(Point { span, bit: Some(_), .. }) if span.area.has_bits() => {
            "has a bit's number, which only a register can have"
        }
        Some(Point { bit: Some(16..), .. }) => "has a bit that is not from 0 to 15",
        Some(Point { span, .. }) if span.end() > 1 << 16 => "is the last address, and this format takes two",
        Some(point) => return Ok(point),
    };
    Err(node.error(format!("`{text}` {problem}")))
}

/// Without `registers` it must be one bit.
pub(super) fn bit_or_registers(node: &Node, registers: Option<u16>, is_output: bool) -> Read<Point> {
    let point = point(node, registers, is_output)?;
    let problem = match (point.span.area.has_bits() || point.bit.is_some(), registers) {
        (false, None) => "is a register, and this tag needs one bit, as in \"holding:7.0\"",
        (true, Some(_)) => "is one bit, and this tag needs a register",
        (false, _) if point.inverted => "is a register, which cannot be inverted: turn its `raw` round",
        _ => return Ok(point),
    };
    Err(node.error(format!("`{}` {problem}", node.text()?)))
}
