//! A field whose items would change places, or meanings, cannot keep its values.

use tactus_bytecode::Diagnostic;

use crate::DataMode;
use crate::collect::{alive, with_callers};
use crate::declared::Declared;
use crate::live::Live;
use crate::prepare::Planner;

impl<L: Live> Planner<'_, L> {
    pub(crate) fn check_layouts(&mut self, old: &Declared<'_>, new: &Declared<'_>) {
        self.warn_of_common_names(new);
        for (&plist, field) in new.plists.iter().flat_map(|(name, it)| it.fields.iter().map(move |field| (name, field)))
        {
            if self.check_overlay(old, plist, field) {
                continue;
            }
            let was = old.field(plist, field.name).filter(|was| was.shape.ty == field.shape.ty);
            if was.is_none_or(|was| was.layout().lines_up_with(field.layout())) {
                continue;
            }
            let (name, alive) = (format!("{plist}.{}", field.name), alive(&self.program, &self.users));
            let users = self.program.live_versions().filter(|(_, version)| {
                version.old && version.sequence.code.fields.iter().any(|it| it.plist == plist && it.name == field.name)
            });
            let (in_use, idle): (Vec<_>, Vec<_>) = users.map(|(id, _)| id).partition(|id| alive[id.index()]);
            let refusal = match in_use.first().map(|&id| self.program.version(id).name()) {
                _ if self.request.trial => Some((
                    format!("a trial may not rearrange {name}"),
                    "so that it can always be undone; load this without --trial".to_owned(),
                )),
                Some(user) if self.request.rejects.is_none() => Some((
                    format!("{name} would be arranged in another way, but the old {user} is still in use and names it"),
                    format!("stop {user} first, or give {} a new name", field.name),
                )),
                _ if self.request.data != DataMode::Reset && !self.request.rolling_back => Some((
                    format!("{name} would be arranged in another way, so its values cannot be kept"),
                    format!("give {} a new name, or load with `--data reset`", field.name),
                )),
                _ => None,
            };
            let place = field.by[0].loaded.field_place(plist, field.name);
            self.found.0.extend(refusal.map(|(message, hint)| Diagnostic::error(message).at(place).hint(hint)));
            // The machine refuses the change if a job has called one of these since.
            for id in with_callers(&self.program, idle) {
                self.program.versions[id.index()] = None;
                self.idle.push(id);
            }
            self.next.forget_freed(&self.program);
        }
    }
}
