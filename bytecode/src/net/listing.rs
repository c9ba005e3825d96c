//! A net, for the disassembler.

use std::collections::BTreeMap;
use std::fmt::{self, Write};

use super::{Action, Master, Net, NodeKind, Signal};
use crate::Module;

pub(crate) fn write(out: &mut String, module: &Module, net: &Net) -> fmt::Result {
    let names: BTreeMap<u32, &str> =
        net.variables.iter().rev().filter(|it| !it.signal.inverted).map(|it| (it.signal.node, &*it.name)).collect();
    let name = |node: u32| match (&net.nodes[node as usize].kind, names.get(&node)) {
        (_, Some(name)) => (*name).to_owned(),
        (NodeKind::Constant(value), _) => value.to_string(),
        _ => format!("n{node}"),
    };
    let signal = |signal: Signal| format!("{}{}", if signal.inverted { "~" } else { "" }, name(signal.node));
    let routine = |routine: u32| &module.sequences[routine as usize].name;
    writeln!(out, "\nnet: {} nodes", net.nodes.len())?;
    for (at, node) in (0..).zip(&net.nodes) {
        let what = match &node.kind {
            NodeKind::Constant(_) if !names.contains_key(&at) => continue,
            NodeKind::Constant(value) => value.to_string(),
            NodeKind::Alias(_) => String::new(),
            NodeKind::Outside(_, ty) => format!("outside {ty}"),
            NodeKind::Started => "started".to_owned(),
            NodeKind::Time(n) => format!("every {} us", super::PERIODS_US[usize::from(*n)]),
            NodeKind::Data(field, _) => format!("data .{field}"),
            NodeKind::Gate(gate, _) => format!("{gate:?}"),
            NodeKind::Force(_) => "Force".to_owned(),
            NodeKind::Compute(which, _) => routine(*which).clone(),
            NodeKind::Slave => "Slave".to_owned(),
            NodeKind::Clock(pace) => format!("{pace:?}"),
            NodeKind::Delayed(_) => "Delayed".to_owned(),
            NodeKind::Master(Master { action, .. }) => match *action {
                Action::Take { slave, .. } => format!("Take into {}:", name(slave)),
                Action::Put { slave, value, .. } => format!("Put {value} into {}:", name(slave)),
                Action::Pulse(clock) => format!("Pulse {}:", name(clock)),
                Action::Run { routine: which, on } => format!("Run {} on {on:?}:", routine(which)),
                other => format!("{other:?}"),
            },
        };
        let text = format!("{what} {}", node.kind.inputs().map(signal).collect::<Vec<String>>().join(", "));
        let place = format!("{}:{}", module.files[node.line.file as usize].base_name(), node.line.line);
        writeln!(out, "  {place:<16}{} = {}", name(at), text.trim())?;
    }
    Ok(())
}
