//! Checks a net, and that its routines can be run with no job.

use std::collections::BTreeSet;

use super::{Checked, require};
use crate::net::{Action, Net, NodeKind, PERIODS_US, Signal};
use crate::{Arg, Kind, Module, Op, Operand, Shape, Type, limits};

fn needs_no_job(op: &Op) -> bool {
    use Op::*;
    let names_a_tag = |operand: &Operand| match operand {
        Operand::Arg(arg) => matches!(arg, Arg::Tag(_)),
        Operand::List(args) => args.iter().any(|arg| matches!(arg, Arg::Tag(_))),
        _ => false,
    };
    let computes = matches!(
        op,
        Move { .. } | LoadInt { .. } | Assign { .. } | OnInts { .. } | OnLongs { .. } | Widen { .. } | Narrow { .. }
    );
    let reaches_data = matches!(op, Index { .. } | GetSignal { .. } | Characters { .. } | Fetch { .. } | Fill { .. })
        || matches!(op, LoadInstance { .. } | GetLocalAt { .. } | SetLocalAt { .. })
        || op.opcode().spec().operands.contains(&crate::OperandKind::Field);
    let goes_on = (op.target().is_some() && !op.opcode().spec().ends_phase && !matches!(op, JumpIfBusy { .. }))
        || matches!(op, Call { .. } | Return {} | Procedure { .. } | Text { .. } | Format { .. });
    (computes || reaches_data || goes_on) && !op.operands().iter().any(names_a_tag)
}

pub(super) fn check(module: &Module, net: &Net) -> Checked {
    require(net.nodes.len() <= limits::NET_NODES, "it has too many nodes")?;
    let own: BTreeSet<&String> = module.sequences.iter().map(|sequence| &sequence.name).collect();
    for code in module.sequences.iter().map(|sequence| &sequence.code) {
        require(code.traits == Default::default(), "a routine has traits that are only for a job")?;
        require(code.ops.iter().all(needs_no_job), "a routine has an instruction that is only for a job")?;
        require(code.callees.iter().all(|callee| own.contains(&callee.name)), "a routine calls another module")?;
    }
    // Its parameters, and the variable after them, in which a result is left.
    let takes = |routine: u32, count: usize| {
        let is_int = |variable: &crate::Variable| variable.kind == Kind::Value(Shape::scalar(Type::Int));
        let code = module.sequences.get(routine as usize).map(|sequence| &sequence.code);
        let ints = code.filter(|code| code.parameters as usize == count).and_then(|code| code.variables.get(..=count));
        require(ints.is_some_and(|ints| ints.iter().all(is_int)), "a routine does not fit its node")
    };
    let exists = |signal: Signal| require((signal.node as usize) < net.nodes.len(), "a signal comes from no node");
    net.ends.iter().flatten().try_for_each(|&routine| takes(routine, 0))?;
    for node in &net.nodes {
        node.kind.inputs().try_for_each(exists)?;
        require((node.line.file as usize) < module.files.len(), "a line is in a file that it lacks")?;
        match &node.kind {
            NodeKind::Compute(routine, inputs) => takes(*routine, inputs.len())?,
            NodeKind::Time(n) => require(usize::from(*n) < PERIODS_US.len(), "there is no such time input")?,
            NodeKind::Master(master) => {
                let target = master.action.target().map(|node| net.nodes.get(node as usize).map(|node| &node.kind));
                match (master.action, target) {
                    (Action::Run { routine, .. }, _) => takes(routine, 1)?,
                    (Action::Pulse(_), Some(Some(NodeKind::Clock(_)))) | (_, None) => {}
                    (Action::Take { .. } | Action::Put { .. }, Some(Some(NodeKind::Slave))) => {}
                    _ => return Err("a master acts on the wrong kind of node".to_owned()),
                }
            }
            _ => {}
        }
    }
    net.variables.iter().map(|it| it.signal).chain(net.read_by_c.iter().copied()).try_for_each(exists)?;
    let named = net.uses.iter().map(|(_, variable)| variable).chain(&net.outputs);
    require(named.into_iter().all(|&variable| (variable as usize) < net.variables.len()), "there is no such variable")
}
