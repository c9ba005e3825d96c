//! Storage that variables share. Its values are kept only while those lie over each other in the same way.

use std::collections::BTreeMap;

use tactus_bytecode::{Code, Diagnostic, Mention, Variable, overlaid_otherwise};
use tactus_vm::Version;

use crate::declared::{Declared, SharedField};
use crate::live::Live;
use crate::prepare::Planner;
use crate::{DataMode, Request};

const RESET: &str = "load with `--data reset`, which starts it afresh";

/// Of a variable of a new version.
pub(crate) fn is_overlaid_otherwise(old: &Code, variable: &Variable) -> bool {
    let named = old.variables.iter().filter_map(|it| Some((it.name.as_deref()?, &it.layout)));
    let may_be = variable.layout.association.first_fastest || variable.kind.shape().is_none();
    may_be && variable.name.as_deref().is_some_and(|name| overlaid_otherwise(named, name, &variable.layout).is_some())
}

/// The refusal, if a call would lose such values by moving.
pub(crate) fn lost_by_move(request: &Request, old: &Version, new: &Version) -> Option<Diagnostic> {
    (request.data != DataMode::Reset && !request.rolling_back).then_some(())?;
    let lost = new.sequence.code.variables.iter().find(|it| is_overlaid_otherwise(&old.sequence.code, it))?;
    let message = format!(
        "in {}, the EQUIVALENCE layout of {} would change, so a call that moves cannot keep its values",
        new.name(),
        lost.name.as_deref()?
    );
    Some(Diagnostic::error(message).at(new.module.place(&Mention::Definition(new.name().to_owned()))).hint(RESET))
}

impl<L: Live> Planner<'_, L> {
    /// Says whether its layout changes.
    pub(crate) fn check_overlay(&mut self, old: &Declared<'_>, plist: &str, field: &SharedField<'_>) -> bool {
        let before =
            old.plists.get(plist).filter(|_| field.layout().association.first_fastest).map_or(&[][..], |it| &it.fields);
        let Some(was) = overlaid_otherwise(before.iter().map(|it| (it.name, it.layout())), field.name, field.layout())
        else {
            return false;
        };
        let what = format!("the EQUIVALENCE or COMMON layout of {plist}.{} would change", field.name);
        let refusal = match self.request {
            Request { rolling_back: true, .. } => None,
            Request { trial: true, .. } => {
                Some((format!("{what}, which a trial could not undo"), "load this without --trial"))
            }
            Request { data, .. } => {
                (*data != DataMode::Reset).then(|| (format!("{what}, so its values cannot be kept"), RESET))
            }
        };
        let place = field.by[0].loaded.field_place(plist, field.name);
        self.found.0.extend(refusal.map(|(message, hint)| Diagnostic::error(message).at(place).hint(hint)));
        let in_use = self
            .program
            .live_versions()
            .filter(|(id, it)| it.old && self.users.get(id.index()).is_some_and(|&users| users > 0));
        let users =
            in_use.filter(|(_, it)| it.sequence.code.fields.iter().any(|used| used.plist == plist && used.name == was));
        self.plan.warnings.extend(users.map(|(_, it)| {
            format!("the old {} goes on using {plist}.{was} in its old layout, until its call moves or ends", it.name())
        }));
        true
    }

    /// Within a module, COMMON is shared by position. Between modules it is by name, which a program may not expect.
    pub(crate) fn warn_of_common_names(&mut self, new: &Declared<'_>) {
        for (plist, shared) in &new.plists {
            let mut first_at = BTreeMap::new();
            for (field, by) in shared.fields.iter().flat_map(|field| field.by.iter().map(move |by| (field, by))) {
                let Some(place) = by.field.layout.association.place else { continue };
                let &mut (other, module) = first_at.entry(place).or_insert((field, by.module));
                if other.name != field.name && [module, by.module].iter().any(|it| self.request.modules.contains(*it)) {
                    self.plan.warnings.push(format!(
                        "{plist}.{} of {module} and {plist}.{} of {} are two variables: modules share COMMON by name, not by position",
                        other.name, field.name, by.module
                    ));
                }
            }
        }
    }
}
