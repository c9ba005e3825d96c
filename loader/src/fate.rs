//! What will become of a call that is on old code.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use tactus_bytecode::{Code, LabelRef, Op, Pc};
use tactus_vm::{Armed, CallView, Program, Version, VersionId};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fate {
    /// At the first of these labels that it passes.
    Moves(Vec<String>),
    /// It would move, but has something armed at this label, which the new version lacks or, with `true`, has inside a
    /// counting loop or a handler.
    Pinned(String, bool),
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
        matches!(self, Fate::Pinned(..) | Fate::MayLoop | Fate::Stays)
    }
}

/// Where every line is a label, they are too many to list.
pub(crate) fn some_of(labels: &[impl std::borrow::Borrow<str>], between: &str) -> String {
    const MOST_LISTED: usize = 12;
    let more = labels.len().checked_sub(MOST_LISTED + 1).map(|more| format!("{between}{} more", more + 1));
    labels[..labels.len().min(MOST_LISTED)].join(between) + &more.unwrap_or_default()
}

impl fmt::Display for Fate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Fate::Moves(labels) => write!(f, "moves to the new code when it next passes {}", some_of(labels, " or ")),
            Fate::Pinned(label, is_there) => {
                let why =
                    if *is_there { "which is no switch point of the new code" } else { "which the new code lacks" };
                write!(f, "stays on the old code while it has something armed at {label}, {why}")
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
    reaches: BTreeMap<(VersionId, Pc, Vec<Pc>), Reach>,
    same: BTreeMap<VersionId, bool>,
}

impl<'a> Fates<'a> {
    pub fn new(program: &'a Program) -> Fates<'a> {
        Fates { program, reaches: BTreeMap::new(), same: BTreeMap::new() }
    }

    /// `None` if the call is on current code.
    pub fn of(&mut self, call: &CallView) -> Option<Fate> {
        let version = self.program.versions.get(call.version.index())?.as_ref().filter(|version| version.old)?;
        // A RETURN or a handler may go to the lines that it has noted already.
        let noted = call.armed.iter().filter(|(_, armed)| *armed == Armed::Jump && version.traits().numbered);
        let noted: Vec<Pc> = noted.filter_map(|(label, _)| Some(version.code.label(label)?.1)).collect();
        let reach = self.reaches.entry((call.version, call.pc, noted));
        let reach = reach.or_insert_with_key(|(_, from, noted)| self::reach(version, *from, noted));
        if let Some(switch) = &version.switch {
            let points = reach.labels.iter().filter(|label| switch.at[label.index()].is_some());
            let points: Vec<String> = points.map(|&label| version.label_name(label).to_owned()).collect();
            let newest = self.program.version(switch.to);
            match call.armed.iter().find(|(label, armed)| !newest.can_arm(label, *armed)) {
                _ if points.is_empty() => {}
                Some((label, _)) => return Some(Fate::Pinned(label.clone(), newest.code.label(label).is_some())),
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

fn reach(version: &Version, from: Pc, noted: &[Pc]) -> Reach {
    let (code, ops) = (&version.sequence.code, &version.sequence.code.ops);
    let (mut reach, mut seen) = (Reach::default(), vec![false; ops.len()]);
    let mut pending: Vec<usize> = noted.iter().chain([&from]).map(|pc| pc.index()).collect();
    while let Some(pc) = pending.pop() {
        if std::mem::replace(&mut seen[pc], true) {
            continue;
        }
        reach.labels.extend(version.code.bare_label(Pc(pc as u32)));
        match &ops[pc] {
            Op::Label { label } => _ = reach.labels.insert(*label),
            Op::Return {} | Op::StopModule {} => reach.returns = true,
            // A GOSUB notes the line that it will return to.
            Op::LoadInt { k, .. } if code.traits.numbered && notes_a_line(code, pc) => {
                pending.extend(version.code.label(&k.to_string()).map(|(_, pc)| pc.index()));
            }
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

/// Whether the INT that an instruction loads goes, at once or by one of the next, into a variable that holds labels.
fn notes_a_line(code: &Code, pc: usize) -> bool {
    let holds = |variable: usize| code.variables[variable].holds_labels;
    code.ops[pc..].iter().take(3).any(|op| match *op {
        Op::LoadInt { to, .. } | Op::Move { to, .. } => holds(to.index()),
        Op::SetLocalAt { array, .. } => holds(array.index()),
        _ => false,
    })
}
