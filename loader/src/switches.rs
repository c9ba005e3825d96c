//! How the calls on each old version move to the newest: at which labels, and with which variables.

use std::collections::BTreeSet;
use std::sync::Arc;

use tactus_bytecode::{Code, Diagnostic, Kind, LabelRef, Reg};
use tactus_vm::{Switch, Version, VersionId};

use crate::Rule;
use crate::live::Live;
use crate::prepare::Planner;

/// The variables that carry over. `None` if the new version has a PLIST or reference parameter that the old cannot fill.
fn carried(old: &Code, new: &Code) -> Option<Vec<(Reg, Reg)>> {
    let by_name: std::collections::BTreeMap<&String, usize> = old
        .variables
        .iter()
        .enumerate()
        .filter_map(|(index, variable)| Some((variable.name.as_ref()?, index)))
        .collect();
    let mut pairs = Vec::new();
    for (after, variable) in new.variables.iter().enumerate() {
        let Some(name) = &variable.name else { continue };
        let namesake = by_name.get(name).copied();
        let before = match &variable.kind {
            Kind::Value(_) if crate::overlays::is_overlaid_otherwise(old, variable) => None,
            // The bounds of its array were worked out on entry, in another way.
            Kind::Reference(_) if crate::overlays::is_overlaid_otherwise(old, variable) => return None,
            Kind::Value(shape) => namesake.filter(|&before| {
                let was = Some(&old.variables[before]).filter(|was| was.layout.meaning == variable.layout.meaning);
                let was = was.and_then(|was| was.kind.shape());
                was.is_some_and(|was| was.ty == shape.ty || (was.ty.is_number() && shape.ty.is_number()))
            }),
            // What it refers to is the caller's, so a new one could not be filled.
            Kind::Reference(_) if after < new.parameters as usize => {
                Some(namesake.filter(|&it| it < old.parameters as usize && old.variables[it].kind == variable.kind)?)
            }
            Kind::Reference(_) => None,
            // One that has only been renamed is known by being the only one of its PLIST.
            Kind::Instance(_) => {
                let alike = |code: &Code| -> Vec<usize> {
                    (0..code.parameters as usize).filter(|&index| code.variables[index].kind == variable.kind).collect()
                };
                let (candidates, rivals) = (alike(old), alike(new));
                let only = (candidates.len() == 1 && rivals.len() == 1).then(|| candidates[0]);
                Some(namesake.filter(|before| candidates.contains(before)).or(only)?)
            }
        };
        pairs.extend(before.map(|before| (Reg(before as u16), Reg(after as u16))));
    }
    Some(pairs)
}

/// `None` if the rule gives these two versions no switch point.
pub(crate) fn switch(old: &Version, to: VersionId, new: &Version, rule: &Rule) -> Option<Switch> {
    let (before, after) = (&old.sequence.code, &new.sequence.code);
    let at = before.labels.iter().map(|label| {
        let wanted = label.switch_point && !matches!(rule, Rule::At(names) if !names.contains(&label.name));
        new.code
            .label(&label.name)
            .map(|(there, _)| there)
            .filter(|there| wanted && after.labels[there.index()].switch_point)
    });
    let at: Vec<Option<LabelRef>> = at.collect();
    at.iter().any(Option::is_some).then_some(())?;
    Some(Switch { to, at, variables: carried(before, after)? })
}

/// The variables that people know: those whose values a move loses, those that it gives none, and the arrays that it cuts.
pub(crate) fn left_behind<'a>(old: &'a Code, new: &'a Code, switch: &Switch) -> [Vec<&'a str>; 3] {
    let not_carried = |code: &'a Code, side: fn(&(Reg, Reg)) -> Reg| {
        let carried: BTreeSet<Reg> = switch.variables.iter().map(side).collect();
        let others = code.variables.iter().zip((0..).map(Reg)).filter(|(_, it)| !carried.contains(it));
        others.filter_map(|(variable, _)| variable.shown_name()).collect()
    };
    let cut = switch.variables.iter().filter_map(|&(before, after)| {
        let (was, is) = (&old.variables[before.index()], &new.variables[after.index()]);
        let (shape, other) = was.kind.shape().zip(is.kind.shape())?;
        let is_lost = |place: u32| was.layout.place_in(shape, place, &is.layout, other).is_none();
        was.shown_name().filter(|_| is_lost(0) || is_lost(shape.items() - 1))
    });
    [not_carried(old, |pair| pair.0), not_carried(new, |pair| pair.1), cut.collect()]
}

impl<L: Live> Planner<'_, L> {
    pub(crate) fn plan_switches(&mut self) {
        let old: Vec<VersionId> =
            self.program.live_versions().filter(|(_, version)| version.old).map(|(id, _)| id).collect();
        // The versions that `--at` must be of use to, each with the newest of its sequence.
        let mut concerned: Vec<(VersionId, VersionId)> = Vec::new();
        for id in old {
            let version = self.program.version(id);
            let newest = self.program.sequences.get(version.name()).map(|&to| (to, self.program.version(to)));
            let of_this_load = newest.is_some_and(|(_, newest)| self.request.modules.contains(&newest.module_name));
            let rejected = (self.request.rejects == Some(version.generation)).then_some(&Rule::AtAnyLabel);
            let given = self.request.rule.as_ref().filter(|_| of_this_load || !self.request.rolling_back);
            let waiting = self.now.rules.get(&id).filter(|_| !(of_this_load && self.request.cancels_moves));
            let found = newest.and_then(|(to, newest)| {
                [rejected, given, waiting]
                    .into_iter()
                    .flatten()
                    .find_map(|rule| Some((rule, switch(version, to, newest, rule)?)))
            });
            let in_use = self.users.get(id.index()).is_some_and(|&users| users > 0);
            concerned.extend(newest.filter(|_| in_use || self.retired.contains(&id)).map(|(to, _)| (id, to)));
            if self.request.rejects == Some(version.generation) && found.is_none() {
                self.rejected.push(id);
            }
            if version.switch.as_deref() != found.as_ref().map(|(_, switch)| switch) {
                self.redirected.extend(in_use.then_some(id));
                let moving = newest.filter(|_| in_use && found.is_some());
                self.found.0.extend(
                    moving.and_then(|(_, newest)| crate::overlays::lost_by_move(self.request, version, newest)),
                );
            }
            self.next.rules.extend(found.as_ref().map(|&(rule, _)| (id, rule.clone())));
            let switch = found.map(|(_, switch)| Arc::new(switch));
            self.program.versions[id.index()].iter_mut().for_each(|version| version.switch.clone_from(&switch));
        }
        if let (Some(Rule::At(labels)), false) = (&self.request.rule, self.request.rolling_back) {
            labels.iter().for_each(|label| self.check_switch_point(label, &concerned));
        }
    }

    fn check_switch_point(&mut self, label: &str, concerned: &[(VersionId, VersionId)]) {
        let pairs = || concerned.iter().map(|&(old, to)| (self.program.version(old), to, self.program.version(to)));
        let points = |rule: &Rule| -> Vec<&str> {
            let switches = pairs().filter_map(|(old, to, new)| Some((new, switch(old, to, new, rule)?)));
            switches
                .flat_map(|(new, switch)| switch.at.into_iter().flatten().map(|label| new.label_name(label)))
                .collect()
        };
        if !points(&Rule::At(vec![label.to_owned()])).is_empty() {
            return;
        }
        let mut possible = points(&Rule::AtAnyLabel);
        possible.sort_unstable_by_key(|name| (name.parse::<u32>().ok(), *name));
        possible.dedup();
        let in_both = pairs().find(|(old, _, new)| old.code.label(label).is_some() && new.code.label(label).is_some());
        let hint = match in_both {
            _ if concerned.is_empty() => {
                "this load replaces no sequence, and no call is on old code: leave --at out".to_owned()
            }
            Some((old, _, new)) if carried(&old.sequence.code, &new.sequence.code).is_none() => {
                let has_plist = new.sequence.signature().parameters.iter().any(|it| matches!(it, Kind::Instance(_)));
                let kind = if has_plist { "PLIST " } else { "" };
                format!("the new {} has a {kind}parameter that a call in progress cannot fill", new.name())
            }
            Some((old, ..)) if old.traits().numbered => {
                format!("in {} it is an ELSE or a CASE, or is inside a FOR or a HANDLER: name another line", old.name())
            }
            Some((old, ..)) if old.sequence.code.variables.iter().any(|it| it.layout.association.first_fastest) => {
                format!("in {} it is inside a DO loop, whose count cannot be carried over", old.name())
            }
            Some((old, ..)) => {
                let or_reaction = if old.traits().resumes { ", or is in a reaction" } else { "" };
                format!(
                    "in {} it is inside a FOR or REPEAT, whose count cannot be carried over{or_reaction}",
                    old.name()
                )
            }
            None if possible.is_empty() => {
                "the old and new versions have no label in common outside FOR and REPEAT".to_owned()
            }
            None => format!("the switch points are {}", crate::fate::some_of(&possible, ", ")),
        };
        let message = format!("--at: `{label}` is a switch point of no changed sequence and no old call");
        self.found.push(Diagnostic::error(message).hint(hint));
    }
}
