//! Finds what each module imports by name.

use std::collections::BTreeMap;
use std::sync::Arc;

use tactus_bytecode::ports::{Export, Import, Wanted};
use tactus_bytecode::{Diagnostic, Diagnostics, Span, Verified, block_name};
use tactus_vm::plant::TagNames;
use tactus_vm::tasks::{Global, Key, Routes};
use tactus_vm::{Cell, Program};

use crate::World;
use crate::stations::Stations;

pub(crate) type Found<T> = Result<T, Box<Diagnostic>>;

/// Something that a module offers.
pub(crate) struct Offer<'a, T> {
    pub owner: &'a Arc<str>,
    pub module: &'a Verified,
    pub what: &'a T,
    pub span: Span,
}

pub(crate) struct Offers<'a, T>(BTreeMap<&'a str, Vec<Offer<'a, T>>>);

impl<'a, T> Offers<'a, T> {
    pub fn of(world: &'a World, list: fn(&Verified) -> &[T], head: fn(&T) -> (&str, Span)) -> Offers<'a, T> {
        let mut all: BTreeMap<&str, Vec<Offer<'a, T>>> = BTreeMap::new();
        for (owner, module) in world.code() {
            for what in list(module) {
                let (name, span) = head(what);
                all.entry(name).or_default().push(Offer { owner, module, what, span });
            }
        }
        Offers(all)
    }

    /// The importer's own, or else the only one that `is_open` to others.
    pub fn find(&self, importer: &str, name: &str, is_open: fn(&T) -> bool) -> Found<&Offer<'a, T>> {
        let all = self.0.get(name).map_or(&[][..], Vec::as_slice);
        let open: Vec<&Offer<'a, T>> = all.iter().filter(|offer| is_open(offer.what)).collect();
        match (all.iter().find(|offer| &**offer.owner == importer), &open[..]) {
            (Some(offer), _) | (None, &[offer]) => Ok(offer),
            (None, [first, second, ..]) => {
                let error =
                    Diagnostic::error(format!("both {} and {} have a global {name}", first.owner, second.owner));
                Err(first.shown(second.shown(error)).hint("rename one of them").into())
            }
            (None, []) => {
                let error = Diagnostic::error(format!("no module has a global {name}"));
                Err(error
                    .hint("load the module that declares it first, or together with this")
                    .suggest(name, self.0.keys())
                    .into())
            }
        }
    }
}

impl<T> Offer<'_, T> {
    pub fn shown(&self, error: Diagnostic) -> Diagnostic {
        error.also(self.span.place(&self.module.files), "it is declared here")
    }
}

struct Linker<'a> {
    program: &'a Program,
    exports: Offers<'a, Export>,
    stations: Stations<'a>,
}

impl Linker<'_> {
    fn export(&self, importer: &str, name: &str, meaning: &str, may_write: bool) -> Found<Global> {
        let offer = self.exports.find(importer, name, |_| true)?;
        let (owner, export) = (offer.owner, offer.what);
        let misfit = |why: String| Box::new(offer.shown(Diagnostic::error(why)));
        if export.meaning != meaning {
            return Err(misfit(format!(
                "{importer} takes {name} for {meaning}, but in {owner} it is {}",
                export.meaning
            )));
        } else if export.is_constant && may_write {
            return Err(misfit(format!("{importer} takes {name} for a variable, but in {owner} it is a constant")));
        }
        let items = export.field.as_ref().map(|field| {
            let block = self.program.table(&block_name(owner))?;
            let (field, row) = (block.field(field)?, block.declared_row(1)?);
            Some((Cell { column: field.column, row, index: 0 }, field.shape.items()))
        });
        let items =
            items.map(|items| items.ok_or_else(|| misfit(format!("the data of {name} is not loaded")))).transpose()?;
        Ok(Global::Export(items, export.numbers.clone()))
    }

    fn import(
        &self,
        importer: &str,
        Import { name, wanted, .. }: &Import,
        routes: &mut Routes,
    ) -> Found<Option<Global>> {
        match wanted {
            Wanted::Export { meaning, may_write } => self.export(importer, name, meaning, *may_write).map(Some),
            Wanted::Numbers => Ok(self
                .exports
                .find(importer, name, |_| true)
                .ok()
                .map(|it| Global::Export(None, it.what.numbers.clone()))),
            Wanted::Interrupt => self.stations.interrupt(importer, name, routes).map(Some),
            Wanted::Station { .. } => self.stations.station(importer, name, wanted, routes),
            Wanted::Sequence if self.program.sequences.contains_key(name) => Ok(None),
            Wanted::Sequence => {
                let error =
                    Diagnostic::error(format!("{importer} passes the procedure {name}, which no module defines"));
                Err(error.suggest(name, self.program.sequences.keys()).into())
            }
            Wanted::Task => {
                let is_task = |id: &&tactus_vm::VersionId| self.program.version(**id).traits().urgency.is_some();
                let tasks = self.program.sequences.iter().filter(|(_, id)| is_task(id)).map(|(name, _)| name);
                match self.program.sequences.get(name).filter(is_task) {
                    Some(_) => Ok(None),
                    None => Err(Diagnostic::error(format!("no module has a task {name}")).suggest(name, tasks).into()),
                }
            }
        }
    }
}

/// Old code keeps what it imports for as long as that is there. If it is not, that is an error for the code that is `alive`.
pub(crate) fn link(
    world: &World,
    program: &Program,
    names: &TagNames,
    alive: &[bool],
    routes: &mut Routes,
) -> Diagnostics {
    let exports = Offers::of(world, |module| &module.ports.exports, |export| (&export.name, export.span));
    let (linker, mut found) =
        (Linker { program, exports, stations: Stations::of(world, names) }, Diagnostics::default());
    linker.stations.join_all(world, routes, &mut found);
    let current = world.code().map(|(name, module)| (name, module, None));
    let old = program.live_versions().filter(|(_, version)| version.old);
    for (name, module, old) in current.chain(old.map(|(id, it)| (&it.module_name, &it.module, Some((id, it))))) {
        for import in &module.ports.imports {
            if old.is_some_and(|(_, version)| !version.sequence.code.texts.contains(&import.name)) {
                continue;
            }
            let key = Key { module: Arc::clone(name), name: import.name.as_str().into() };
            match (linker.import(name, import, routes), old) {
                (Ok(global), _) => {
                    global.into_iter().for_each(|it| _ = routes.globals.entry(key.clone()).or_insert(it))
                }
                (Err(error), None) => found.push(error.at(import.span.place(&module.files))),
                (Err(error), Some((id, version))) if alive.get(id.index()) == Some(&true) => {
                    let (which, why) =
                        (format!("version {} of {}", version.generation, version.name()), &error.message);
                    found.push(
                        Diagnostic::error(format!("{which} is still in use, and {why}"))
                            .hint("let its jobs finish first"),
                    );
                }
                (Err(_), Some(_)) => {}
            }
        }
    }
    found
}
