//! Frees the old code that no call is on or can reach, and the data that nothing needs any more.

use std::collections::BTreeSet;
use std::sync::Arc;

use tactus_bytecode::Signature;
use tactus_vm::{Carry, Change, Column, ColumnChange, ColumnId, Program, Version, VersionId};

use crate::catalog::ColumnKey;
use crate::{Catalog, Undo};

pub(crate) fn callees<'a>(program: &'a Program, version: &'a Version) -> impl Iterator<Item = VersionId> {
    version.code.links.callees.iter().map(|entry| program.entries[entry.index()])
}

/// By version: whether it is current, has a call on it, or can be called from one that has.
///
/// An old version that is not alive can never be again, so this holds however many beats have passed
/// since `users` was read.
pub(crate) fn alive(program: &Program, users: &[u32]) -> Vec<bool> {
    let mut alive: Vec<bool> =
        program.versions.iter().map(|version| version.as_ref().is_some_and(|version| !version.old)).collect();
    let in_use = |id: &VersionId| users.get(id.index()).is_some_and(|&users| users > 0);
    let mut pending: Vec<VersionId> = program.live_versions().map(|(id, _)| id).filter(in_use).collect();
    while let Some(id) = pending.pop() {
        if !std::mem::replace(&mut alive[id.index()], true) {
            pending.extend(callees(program, program.version(id)));
        }
    }
    alive
}

/// These versions, and the old ones from which they can be called.
pub(crate) fn with_callers(program: &Program, mut ids: Vec<VersionId>) -> Vec<VersionId> {
    while !ids.is_empty()
        && let Some((caller, _)) = program.live_versions().find(|(id, version)| {
            version.old && !ids.contains(id) && callees(program, version).any(|callee| ids.contains(&callee))
        })
    {
        ids.push(caller);
    }
    ids
}

impl Catalog {
    /// Whether there is old code, which [`Catalog::collect`] may be able to free.
    pub fn has_old_code(&self) -> bool {
        self.program.live_versions().any(|(_, version)| version.old)
    }

    /// The change that frees what is no longer needed, and the catalog after it, if there is any such thing.
    /// What a load has dropped is kept while it is still possible to roll that load back.
    pub fn collect<'a>(
        &self,
        users: &[u32],
        undos: impl Iterator<Item = &'a Undo> + Clone,
    ) -> Option<(Change, Catalog)> {
        // A rollback would send old code back to these, so they are kept for as long as it calls them.
        let (mut users, used) = (users.to_vec(), alive(&self.program, users));
        let callers = self.program.live_versions().filter(|(id, version)| version.old && used[id.index()]);
        let called: BTreeSet<&Signature> = callers.flat_map(|(_, version)| &version.sequence.code.callees).collect();
        for (id, ..) in
            undos.clone().flat_map(|undo| &undo.displaced).filter(|(.., signature)| called.contains(signature))
        {
            users.get_mut(id.index()).into_iter().for_each(|users| *users += 1);
        }
        let alive = alive(&self.program, &users);
        let idle: Vec<VersionId> =
            self.program.live_versions().map(|(id, _)| id).filter(|id| !alive[id.index()]).collect();

        let living = self.program.live_versions().filter(|(id, version)| version.old && alive[id.index()]);
        let mut needed: BTreeSet<ColumnId> =
            living.flat_map(|(_, version)| version.code.links.fields.iter().copied()).collect();
        needed.extend(self.program.tables.iter().flat_map(|table| &table.fields).map(|field| field.column));
        let mut dropped: BTreeSet<&ColumnKey> =
            self.columns.iter().filter(|(_, storage)| !needed.contains(&storage.id)).map(|(key, _)| key).collect();
        for loaded in undos.flat_map(|undo| undo.before.modules.values()) {
            dropped.retain(|key| {
                let fields = loaded.data.get(&*key.plist).map_or(&[][..], |plist| &plist.fields);
                !fields.iter().any(|field| *field.name == *key.field)
            });
        }
        if idle.is_empty() && dropped.is_empty() {
            return None;
        }

        let (mut next, mut program) = (self.clone(), (*self.program).clone());
        program.serial += 1;
        idle.iter().for_each(|id| program.versions[id.index()] = None);
        next.forget_freed(&program);
        next.program = program.finished();
        let freed = dropped.into_iter().filter_map(|key| next.columns.remove(key));
        let columns = freed
            .map(|storage| ColumnChange { id: storage.id, column: Column::default(), carry: Carry::Nothing })
            .collect();
        let program = Arc::clone(&next.program);
        Some((Change { program, idle, columns, ..Change::default() }, next))
    }

    pub(crate) fn forget_freed(&mut self, program: &Program) {
        let exists = |id: VersionId| program.versions[id.index()].is_some();
        self.entries.retain(|_, entry| exists(program.entries[entry.index()]));
        self.rules.retain(|&id, _| exists(id));
    }
}
