//! What will become of a call that is on old code.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use tactus_bytecode::{LabelRef, Op, Pc};
use tactus_vm::{CallView, Program, VersionId};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fate {
    /// At the first of these labels that it passes.
    Moves(Vec<String>),
    /// It would move, but has something armed at this label, which the new version lacks.
    Pinned(String),
    Finishes,
    /// A later load has brought the same code back.
    Same,
    /// It can reach its end, but a GOTO or a WHILE may keep it from that for ever.
    MayLoop,
    /// From where it stands it can reach neither its end nor a switch point.
    Stays,
}

impl Fate {
    pub fn is_worrying(&self) -> bool {
        matches!(self, Fate::Pinned(_) | Fate::MayLoop | Fate::Stays)
    }
}

impl fmt::Display for Fate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Fate::Moves(labels) => write!(f, "moves to the new code when it next passes {}", labels.join(" or ")),
            Fate::Pinned(label) => {
                write!(f, "stays on the old code while it has something armed at {label}, which the new code lacks")
            }
            Fate::Finishes => f.write_str("finishes on the old code; the next call takes the new"),
            Fate::Same => f.write_str("is the same code as the current version"),
            Fate::MayLoop => f.write_str("finishes on the old code, once its loops let it"),
            Fate::Stays => f.write_str("stays on the old code: it never returns, and passes no switch point"),
        }
    }
}

/// Where a call can get to from one instruction, with nobody steering it.
#[derive(Default)]
struct Reach {
    labels: BTreeSet<LabelRef>,
    returns: bool,
    loops: bool,
}

/// Works out fates in one program. Many jobs stand at the same few places, so it remembers each.
pub struct Fates<'a> {
    program: &'a Program,
    reaches: BTreeMap<(VersionId, Pc), Reach>,
    same: BTreeMap<VersionId, bool>,
}

impl<'a> Fates<'a> {
    pub fn new(program: &'a Program) -> Fates<'a> {
        Fates { program, reaches: BTreeMap::new(), same: BTreeMap::new() }
    }

    /// `None` if the call is on current code.
    pub fn of(&mut self, call: &CallView) -> Option<Fate> {
        let version = self.program.versions.get(call.version.index())?.as_ref().filter(|version| version.old)?;
        let reach =
            self.reaches.entry((call.version, call.pc)).or_insert_with(|| reach(&version.sequence.code.ops, call.pc));
        if let Some(switch) = &version.switch {
            let points = reach.labels.iter().filter(|label| switch.at[label.index()].is_some());
            let points: Vec<String> = points.map(|&label| version.label_name(label).to_owned()).collect();
            let newest = self.program.version(switch.to);
            match call.armed.iter().find(|(label, armed)| !newest.can_arm(label, *armed)) {
                _ if points.is_empty() => {}
                Some((label, _)) => return Some(Fate::Pinned(label.clone())),
                None => return Some(Fate::Moves(points)),
            }
        }
        let current = self.program.sequences.get(version.name()).map(|&id| &self.program.version(id).sequence);
        if *self.same.entry(call.version).or_insert_with(|| current.is_some_and(|it| it.same_code(&version.sequence))) {
            return Some(Fate::Same);
        }
        Some(match reach {
            Reach { returns: false, .. } => Fate::Stays,
            Reach { loops: true, .. } => Fate::MayLoop,
            Reach { .. } => Fate::Finishes,
        })
    }
}

fn reach(ops: &[Op], from: Pc) -> Reach {
    let (mut reach, mut seen, mut pending) = (Reach::default(), vec![false; ops.len()], vec![from.index()]);
    while let Some(pc) = pending.pop() {
        if std::mem::replace(&mut seen[pc], true) {
            continue;
        }
        match &ops[pc] {
            Op::Label { label } => _ = reach.labels.insert(*label),
            Op::Return {} => reach.returns = true,
            Op::Goto { .. } => {
                reach.loops = true;
                pending.extend((0..ops.len()).filter(|&at| !seen[at] && matches!(ops[at], Op::Label { .. })));
            }
            Op::Again { .. }
            | Op::Loop { .. }
            | Op::LoopLt { .. }
            | Op::LoopLe { .. }
            | Op::LoopLtK { .. }
            | Op::LoopGtK { .. } => {
                reach.loops = true;
            }
            _ => {}
        }
        pending.extend(ops[pc].target().map(Pc::index));
        pending.extend(ops[pc].falls_through().then_some(pc + 1));
    }
    reach
}
