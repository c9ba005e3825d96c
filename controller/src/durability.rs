//! The audit trail, and waiting for the store before a change is acknowledged.

use std::fs::File;

use tactus_bytecode::{Diagnostic, Diagnostics};

use crate::access::TOKEN_DIGITS;
use crate::command::{Origin, Reply};
use crate::controller::Controller;
use crate::entries::{Entry, Kind};
use crate::store::Keeper;

/// Characters of a command, and of what it has changed, that the audit trail keeps.
pub(crate) const LINE_KEPT: usize = 500;
const VALUE_KEPT: usize = 2_000;

/// Cut to a length, and without anything that looks like a token: every user can read the log.
pub(crate) fn for_the_log(text: &str, most: usize) -> String {
    let parts = text.split_inclusive(|c: char| !c.is_ascii_hexdigit()).map(|part| {
        let rest = part.trim_start_matches(|c: char| c.is_ascii_hexdigit());
        if part.len() - rest.len() == TOKEN_DIGITS { ["(a token)", rest] } else { ["", part] }
    });
    let mut chars = parts.flatten().flat_map(str::chars);
    let kept: String = chars.by_ref().take(most).collect();
    if chars.next().is_some() { kept + "..." } else { kept }
}

impl Controller {
    /// The caller keeps a checkpoint from coming between the change and this.
    pub fn audit(&self, origin: &Origin<'_>, reply: &Reply) {
        let outcome = reply.audited.as_deref().or_else(|| reply.text.lines().last());
        self.audit_as(origin.who, origin.line, outcome.unwrap_or(""), reply.change.clone());
    }

    pub fn audit_as(&self, who: &str, line: &str, outcome: &str, change: [String; 2]) {
        let text = format!("{who}: {}: {}", for_the_log(line.trim(), LINE_KEPT), for_the_log(outcome, LINE_KEPT));
        let (entry, change) =
            (Entry::new(self.now().local, Kind::Command, 0, &text), change.map(|it| for_the_log(&it, VALUE_KEPT)));
        self.journal().add(Entry { who: who.to_owned(), change, ..entry });
    }

    pub fn require_store(&self) -> Result<&Keeper, Diagnostics> {
        self.keeper.as_ref().ok_or_else(|| "this is for a live controller: a simulation stores nothing".into())
    }

    /// Waits until all that has happened is stored, with room for so many bytes more. No lock may be held.
    pub fn make_durable(&self, room: usize) -> Result<(), String> {
        let stored = self.keeper.as_ref().map_or(Ok(()), |keeper| keeper.sync(room));
        self.report_store();
        stored
    }

    /// Raises the store's alarm, or clears it.
    pub fn report_store(&self) {
        if let Some(keeper) = &self.keeper {
            let text = |why: String| {
                let lost = "a crash would lose what happens from now. The plant runs on, and loads are refused";
                format!("the store {} cannot be written: {why}; {lost}", keeper.path.display())
            };
            let now = self.now();
            self.journal().report_store(now, keeper.problem().map(text));
        }
    }

    /// A copy of the store, with a checkpoint of this moment if that can be written.
    pub fn backup(&self, who: &str) -> Result<File, Diagnostics> {
        let keeper = self.require_store()?;
        _ = self.make_durable(0);
        let refusal = |why: String| {
            Diagnostic::error(format!("cannot copy the store: {why}"))
                .hint("the state folder needs the room for one copy")
        };
        let copy = keeper.copy().map_err(refusal)?;
        self.audit_as(who, "backup", "the store is copied", Default::default());
        Ok(copy)
    }
}
