//! The plant file's devices, and where each tag is on one.

use std::collections::BTreeMap;

use tactus_bytecode::Diagnostics;
use tactus_hal::{Area, Device, Format, Line, Parity, Point, Serial, Wired};
use tactus_vm::plant::{TagKind, TagSpec, Wiring};

use super::node::{Entry, Keys, Node, Read};

/// By name. One whose settings are wrong is there without them, so that its tags are not blamed too.
pub(super) type Devices = BTreeMap<String, Option<Device>>;

const AREAS: [(&str, Area); 4] =
    [("coil", Area::Coil), ("discrete", Area::Discrete), ("input", Area::Input), ("holding", Area::Holding)];
const FORMATS: [(&str, Format); 5] =
    [("i16", Format::I16), ("u16", Format::U16), ("i32", Format::I32), ("u32", Format::U32), ("f32", Format::F32)];
const PARITIES: [(&str, Parity); 3] = [("none", Parity::None), ("even", Parity::Even), ("odd", Parity::Odd)];

pub(super) fn read_devices(entries: Vec<Entry>, found: &mut Diagnostics) -> Devices {
    let read = |Entry { key, node, .. }: Entry| (key.clone(), Keys::of(node, found).and_then(|keys| device(key, keys)));
    entries.into_iter().map(read).collect()
}

fn device(name: String, mut keys: Keys<'_>) -> Option<Device> {
    let whose = format!("the device {name}");
    let serial = keys.require("driver", &whose, |node| node.choice(&[("modbus-rtu", true), ("modbus-tcp", false)]))?;
    let line = if serial {
        let port = keys.require("port", &whose, Node::text);
        let baud = keys.get("baud", |node| node.whole(50..=4_000_000)).unwrap_or(19_200);
        let parity = keys.get("parity", |node| node.choice(&PARITIES)).unwrap_or(Parity::Even);
        port.map(|port| Line::Serial(Serial { port, baud, parity }))
    } else {
        keys.require("address", &whose, address).map(Line::Tcp)
    };
    let unit = keys.get("unit", |node| node.whole(if serial { 1..=247 } else { 0..=255 })).unwrap_or(1) as u8;
    keys.finish(if serial { "a modbus-rtu device" } else { "a modbus-tcp device" });
    Some(Device { name, line: line?, unit })
}

fn address(node: &Node) -> Read<String> {
    let text = node.text()?;
    match text.rsplit_once(':') {
        Some((host, port)) if !host.is_empty() && port.parse::<u16>().is_ok_and(|port| port > 0) => Ok(text),
        _ => Err(node.error(format!("`{text}` is not a host and a port, such as \"192.168.0.10:502\""))),
    }
}

fn point(node: &Node, is_bit: bool, is_output: bool) -> Read<Point> {
    let text = node.text()?;
    let parsed = text.split_once(':').and_then(|(area, address)| {
        let (_, area) = AREAS.into_iter().find(|(name, _)| name.eq_ignore_ascii_case(area.trim()))?;
        Some(Point { area, address: address.trim().parse().ok()? })
    });
    let problem = match parsed {
        None => "is not coil, discrete, input or holding with an address from 0 to 65535, as in \"coil:0\"",
        Some(point) if is_output && !point.area.is_writable() => "cannot be written: an output is a coil or holding",
        Some(point) if is_bit && !point.area.has_bits() => "is a register, and this tag needs one bit",
        Some(point) if !is_bit && point.area.has_bits() => "is one bit, and this tag needs a register",
        Some(point) => return Ok(point),
    };
    Err(node.error(format!("`{text}` {problem}")))
}

/// Reads the keys that put a tag on a device, and notes in its spec which way it is wired.
pub(super) fn read_tag(spec: &mut TagSpec, keys: &mut Keys<'_>, devices: &Devices) -> Option<Wired> {
    let node = keys.node("device")?;
    let known = node.text().and_then(|name| match devices.contains_key(&name) {
        true => Ok(name),
        false => {
            let error = node.error(format!("there is no device `{name}`")).hint(format!("add [devices.{name}]"));
            Err(error.suggest(&name, devices.keys()).into())
        }
    });
    let device = super::node::noted(known, keys.found).unwrap_or_default();
    let (is_bit, is_valve) = (spec.kind != TagKind::Analog, spec.kind == TagKind::Valve);
    match (keys.has("input"), keys.has("output")) {
        (_, false) if is_valve => keys.error(format!("the valve {} is on a device, and has no `output`", spec.name)),
        (false, false) => keys.error(format!("{} is on a device, and has no `input` or `output`", spec.name)),
        (true, true) if !is_valve => keys.error(format!("{} has both an `input` and an `output`", spec.name)),
        _ => {}
    }
    spec.wiring = if keys.has("output") { Wiring::Output } else { Wiring::Input };
    let mut read = |key: &'static str, applies: bool| {
        applies.then(|| keys.get(key, |node| point(node, is_bit, key == "output"))).flatten()
    };
    let (input, output) = (read("input", !is_valve), read("output", true));
    let (opened, closed) = (read("opened", is_valve), read("closed", is_valve));
    let safe = |node: &Node| match node.text() {
        Ok(text) if text.eq_ignore_ascii_case("keep") => Ok(None),
        _ if is_bit => node.flag().map(|on| Some(on.into())),
        _ => node.real().map(Some),
    };
    let safe = (spec.wiring == Wiring::Output).then(|| keys.get("safe", safe)).flatten().flatten();
    let format = (!is_bit).then(|| keys.get("format", |node| node.choice(&FORMATS))).flatten().unwrap_or(Format::U16);
    let raw = (!is_bit).then(|| keys.get("raw", Node::span)).flatten();
    Some(Wired { device, input, output, opened, closed, safe, format, raw })
}
