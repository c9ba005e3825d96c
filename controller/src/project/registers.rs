//! `[serve.modbus]`: where the Modbus server listens, and its map.

use std::collections::BTreeMap;
use std::net::{IpAddr, SocketAddr};

use tactus_bytecode::{Diagnostic, Diagnostics, Place};
use tactus_hal::{Coding, Format, Point};

use super::node::{Keys, Node, Read};
use super::{Outside, wiring};

/// It holds from start to stop.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Listening {
    pub address: SocketAddr,
    /// Those who may write. With none, whoever is on loopback.
    pub writers: Vec<IpAddr>,
}

#[derive(Clone, Debug)]
pub(crate) struct Register {
    pub point: Point,
    /// One bit has none.
    pub coding: Option<Coding>,
    /// What may be written.
    pub range: Option<[f32; 2]>,
    pub name: String,
    pub place: Place,
    pub writable: bool,
}

impl Register {
    /// As the plant file has it.
    pub fn at(&self) -> String {
        let bit = self.point.bit.map(|bit| format!(".{bit}")).unwrap_or_default();
        format!("{}{bit}", tactus_hal::Span { len: 1, ..self.point.span })
    }
}

fn listen(node: &Node) -> Read<(SocketAddr, Place)> {
    let text = node.text()?;
    let address = text.replacen("localhost:", "127.0.0.1:", 1).parse().map(|address| (address, node.place.clone()));
    address.map_err(|_| node.error(format!("`{text}` is not an IP address and a port, such as \"127.0.0.1:5020\"")))
}

fn writer(node: &Node) -> Read<IpAddr> {
    let text = node.text()?;
    let address = text.parse::<IpAddr>().map(|address| address.to_canonical());
    address.map_err(|_| node.error(format!("`{text}` is not an IP address, such as \"192.168.0.20\"")))
}

fn register(mut keys: Keys<'_>) -> Option<Register> {
    let (name, writable) = (keys.require("name", "this register", Node::placed_text), keys.get("writable", Node::flag));
    let at = keys
        .require("at", "this register", |node| Ok((wiring::point(node, None, writable == Some(true))?, node.clone())));
    let is_bit = at.as_ref().is_some_and(|(point, _)| point.span.area.has_bits() || point.bit.is_some());
    let range = match (is_bit, keys.has("raw"), writable) {
        (false, true, _) => keys.require("range", "this register, with its `raw`,", Node::span),
        (false, false, Some(true)) => keys.get("range", Node::span),
        _ => None,
    };
    let coding = (!is_bit).then(|| wiring::coding(range.or(Some([0.0, 1.0])), &mut keys));
    let point = at.and_then(|(_, node)| {
        let read = wiring::bit_or_registers(&node, coding.map(|coding| Format::registers(coding.format)), false);
        super::node::noted(read, keys.found)
    });
    keys.finish(if is_bit { "a bit" } else { "this register" });
    let (name, place) = name?;
    Some(Register { point: point?, coding, range, name, place, writable: writable.unwrap_or(false) })
}

/// They are in order.
fn check_overlaps(registers: &[Register], found: &mut Diagnostics) {
    let mut claims: BTreeMap<_, Vec<(u16, &Register)>> = BTreeMap::new();
    for register @ Register { point: Point { span, bit, .. }, .. } in registers {
        let (bits, mut rival) = (bit.map_or(u16::MAX, |bit| 1 << bit), None);
        for address in span.address.into()..span.end() {
            let owners = claims.entry((span.area, address)).or_default();
            rival = rival.or(owners.iter().find(|(theirs, _)| theirs & bits != 0).map(|(_, rival)| *rival));
            owners.push((bits, register));
        }
        if let Some(rival) = rival {
            let error = Diagnostic::error(format!("{} at {span} overlaps {}", register.name, rival.name));
            let error =
                error.at(register.place.clone()).also(rival.place.clone(), format!("this is at {}", rival.point.span));
            found.push(error.hint("i32, u32 and f32 take two registers"));
        }
    }
}

/// The registers are in order of their addresses.
pub(super) fn read(
    serve: Node,
    outside: &mut Vec<(Outside, Place)>,
    found: &mut Diagnostics,
) -> Option<(Listening, Vec<Register>)> {
    let mut serve = Keys::of(serve, found)?;
    let modbus = serve.node("modbus");
    serve.finish("[serve]");
    let mut keys = Keys::of(modbus?, found)?;
    let (listen, writers) =
        (keys.require("listen", "[serve.modbus]", listen), keys.get("writers", |it| it.list(writer)));
    let nodes = keys.get("registers", |node| node.list(|item| Ok(item.clone()))).unwrap_or_default();
    keys.finish("[serve.modbus]");
    let mut registers: Vec<Register> = nodes.into_iter().filter_map(|node| register(Keys::of(node, found)?)).collect();
    registers.sort_by_key(|register| register.point);
    check_overlaps(&registers, found);

    let (address, place) = listen?;
    let listening = Listening { address, writers: writers.unwrap_or_default() };
    if let Some(first) = registers.iter().find(|register| register.writable)
        && !address.ip().is_loopback()
        && listening.writers.is_empty()
    {
        let error = Diagnostic::error(format!("{} is writable, and Modbus has no passwords", first.name));
        let hint = "beyond loopback, list the machines that may write, as in writers = [\"192.168.0.20\"]";
        found.push(error.at(first.place.clone()).hint(hint));
    }
    outside.push((Outside::Listening(listening.clone()), place));
    Some((listening, registers))
}
