//! Joins the ports of tasks: events to their tags, senders to receivers, and data ports to the data that they stand for.

use std::collections::BTreeSet;
use std::sync::Arc;

use tactus_bytecode::diagnostic::Severity;
use tactus_bytecode::ports::{self, End, Mapping, Path, Shared, TaskPort};
use tactus_bytecode::{Diagnostic, Diagnostics, Verified, block_name};
use tactus_vm::plant::{TagKind, TagNames};
use tactus_vm::tasks::{Cause, Key, Routes};
use tactus_vm::{Cell, FieldEntry, Program, Row, Text, Version};

use crate::live::Live;
use crate::prepare::Planner;
use crate::{Site, World};

pub(crate) type Joined<T = ()> = Result<T, Box<Diagnostic>>;

pub(crate) fn error<T>(message: String) -> Joined<T> {
    Err(Diagnostic::error(message).into())
}

/// A join to a task that is not loaded is left out, with a warning. `alive` is by version, if it is known.
pub(crate) fn of(world: &World, program: &Program, names: &TagNames, alive: &[bool]) -> (Routes, Diagnostics) {
    let mut joiner = Joiner { program, names, site: &world.site, routes: Routes::default() };
    let mut found = Diagnostics::default();
    joiner.routes.published_events.clone_from(&world.site.published_events);
    for (name, module) in world.code() {
        let ports::Ports { sources, paths, mappings, .. } = &module.ports;
        let mut outcomes: Vec<_> = sources.iter().map(|source| (source.span, joiner.source(name, source))).collect();
        outcomes.extend(paths.iter().map(|path| (path.span, joiner.path(path))));
        outcomes.extend(mappings.iter().map(|mapping| (mapping.span, joiner.mapping(name, module, mapping))));
        found.0.extend(
            outcomes.into_iter().filter_map(|(span, outcome)| Some(outcome.err()?.at(span.place(&module.files)))),
        );
    }
    for (task, with) in world.site.abroad.iter().filter(|(task, _)| program.sequences.contains_key(*task)) {
        found.push(Diagnostic::warning(format!("{task} is loaded here, so it stands in for the one on {with}")));
    }
    found.append(crate::globals::link(world, program, names, alive, &mut joiner.routes));
    (joiner.routes, found)
}

pub(crate) struct Joiner<'a> {
    pub program: &'a Program,
    names: &'a TagNames,
    pub site: &'a Site,
    pub routes: Routes,
}

/// The places, from 0, of the elements within some limits. The first subscript varies fastest.
fn elements(port: &Shared, limits: &[[u32; 2]]) -> Joined<Vec<u32>> {
    let whole: Vec<[u32; 2]> = port.bounds.iter().map(|&high| [0, high]).collect();
    let limits = if limits.is_empty() { &whole[..] } else { limits };
    if limits.len() != whole.len() || limits.iter().zip(&port.bounds).any(|([_, high], bound)| high > bound) {
        let bounds: Vec<String> = port.bounds.iter().map(|high| format!("0:{high}")).collect();
        return error(format!("these limits are not within those of {}({})", port.name, bounds.join(", ")));
    }
    Ok(limits.iter().zip(&port.bounds).fold(vec![0], |places, (&[low, high], bound)| {
        (low..=high).flat_map(|subscript| places.iter().map(move |place| place * (bound + 1) + subscript)).collect()
    }))
}

impl<'a> Joiner<'a> {
    fn source(&mut self, module: &Arc<str>, source: &ports::Source) -> Joined {
        let cause = match &source.cause {
            ports::Cause::Number(number) => Cause::Number(*number),
            ports::Cause::Tag(key) => {
                match self.names.current.get(key).map(|&id| (id, &self.names.specs[id.index()])) {
                    Some((id, spec)) if matches!(spec.kind, TagKind::Digital | TagKind::Valve) => Cause::Tag(id),
                    Some((_, spec)) => return error(format!("{} is not digital, so it has no rising edge", spec.name)),
                    None => return error(format!("the plant has no tag `{key}`")),
                }
            }
        };
        self.routes.causes.insert(Key { module: Arc::clone(module), name: source.event.as_str().into() }, cause);
        Ok(())
    }

    fn task(&self, at: &TaskPort) -> Joined<&'a Version> {
        let found = self.program.sequences.get(&at.task).map(|&id| self.program.version(id));
        found.ok_or_else(|| {
            Diagnostic::warning(format!("{} is not loaded, so its port {} is not joined", at.task, at.port)).into()
        })
    }

    pub(crate) fn end(&self, at: &TaskPort, sends: bool) -> Joined<(&'a Version, &'a End)> {
        let task = self.task(at)?;
        let ends = || task.module.ports.ends.iter().filter(|end| end.at.task == at.task && end.sends == sends);
        ends().find(|end| end.at == *at).map(|end| (task, end)).ok_or_else(|| {
            let verb = if sends { "send to" } else { "receive from" };
            let error = Diagnostic::error(format!("{} does not {verb} a port called {}", at.task, at.port));
            error.suggest(&at.port, ends().map(|end| &end.at.port)).into()
        })
    }

    fn path(&mut self, path @ Path { from, to, structure, .. }: &Path) -> Joined {
        match (self.abroad(&from.task), self.abroad(&to.task)) {
            (Some(_), Some(_)) => return Ok(()),
            (Some(with), None) => return self.crossing(path, with, false),
            (None, Some(with)) => return self.crossing(path, with, true),
            (None, None) => {}
        }
        let ((sender, sending), (receiver, receiving)) = (self.end(from, true)?, self.end(to, false)?);
        let wanted = structure.as_ref().unwrap_or(&sending.structure);
        for (task, End { at, structure, span, .. }) in [(sender, sending), (receiver, receiving)] {
            if structure != wanted {
                let message =
                    format!("this path carries {wanted}, but the port {} of {} carries {structure}", at.port, at.task);
                return Err(Diagnostic::error(message).also(span.place(&task.module.files), "it is used here").into());
            }
        }
        let key = Key { module: Arc::clone(&receiver.module_name), name: receiving.key().as_str().into() };
        self.send_to(sending, (key, to.task.as_str().into()))
    }

    pub(crate) fn send_to(&mut self, sending: &End, destination: (Key, Text)) -> Joined {
        let from = &sending.at;
        match self.routes.paths.insert((from.task.as_str().into(), sending.key().as_str().into()), destination.clone())
        {
            Some(other) if other != destination => error(format!(
                "the port {} of {} has two paths, and a message cannot be broadcast",
                from.port, from.task
            )),
            _ => Ok(()),
        }
    }

    /// With each of its fields, and the row that they are in.
    fn data_port(
        &self,
        name: &str,
        module: &'a Verified,
        port: &str,
    ) -> Option<(&'a Shared, Vec<&'a FieldEntry>, Row)> {
        let (shared, block) =
            (module.ports.shared.iter().find(|it| it.name == port)?, self.program.table(&block_name(name))?);
        Some((
            shared,
            shared.fields.iter().map(|field| block.field(field)).collect::<Option<_>>()?,
            block.declared_row(1)?,
        ))
    }

    fn mapping(&mut self, name: &str, module: &'a Verified, Mapping { at, target, limits, .. }: &Mapping) -> Joined {
        let task = self.task(at)?;
        let Some((own, own_fields, _)) = self.data_port(&task.module_name, &task.module, &at.port) else {
            return error(format!("the module of {} declares no SHARED {}", at.task, at.port));
        };
        let Some((other, fields, row)) = self.data_port(name, module, target) else {
            return error(format!("the data of {target} is not loaded"));
        };
        let (from, to, all) = (elements(own, &limits[0])?, elements(other, &limits[1])?, elements(own, &[])?.len());
        if own.structure != other.structure {
            return error(format!(
                "{target} holds {}, but the port {} of {} holds {}",
                other.structure, at.port, at.task, own.structure
            ));
        } else if from.len() != to.len() {
            return error(format!("this maps {} elements onto {}", from.len(), to.len()));
        }
        for (own_field, field) in own_fields.into_iter().zip(fields) {
            let size = field.shape.items() / elements(other, &[])?.len() as u32;
            let cells = self.routes.mappings.entry((at.task.as_str().into(), own_field.column)).or_default();
            cells.resize(all.max(cells.len()), None);
            for (&from, &to) in from.iter().zip(&to) {
                if cells[from as usize].replace(Cell { column: field.column, row, index: to * size }).is_some() {
                    return error(format!("an earlier ASSIGN has mapped some of these elements of {}", at.port));
                }
            }
        }
        Ok(())
    }
}

impl<L: Live> Planner<'_, L> {
    pub(crate) fn plan_routes(&mut self) {
        let alive = crate::collect::alive(&self.program, &self.users);
        let (routes, found) = of(&self.request.world, &self.program, &self.next.names, &alive);
        let (_, before) = of(&self.now.world, &self.now.program, &self.now.names, &[]);
        let (errors, warnings): (Vec<Diagnostic>, Vec<Diagnostic>) =
            found.0.into_iter().partition(|it| it.severity == Severity::Error);
        self.found.0.extend(errors);
        let is_news = |warning: &Diagnostic| !before.0.iter().any(|old| old.message == warning.message);
        self.plan.warnings.extend(warnings.into_iter().filter(is_news).map(|warning| warning.message));
        self.describe_routes(&routes, &alive);
        if *self.program.routes != routes {
            self.program.routes = Arc::new(routes);
        }
    }

    fn describe_routes(&mut self, routes: &Routes, alive: &[bool]) {
        let before = &self.now.program.routes;
        let port = |key: &str| key.split(' ').next().unwrap_or("").to_owned();
        let senders: BTreeSet<_> = before.paths.keys().chain(routes.paths.keys()).collect();
        for sender @ (task, key) in senders.into_iter().filter(|it| before.paths.get(it) != routes.paths.get(it)) {
            let to = routes.paths.get(sender).map(|(key, task)| {
                let there = key.module.strip_prefix(Key::ABROAD).map(|name| format!(", on {name}"));
                format!("to {} of {}{}", port(&key.name), &**task, there.unwrap_or_default())
            });
            if to.is_none() && self.program.sequences.contains_key(&**task) {
                let warning = format!("{} may wait on {} for ever: it no longer has a path", &**task, port(key));
                self.plan.warnings.push(warning);
            }
            self.plan.layout.push(format!(
                "path     from {} of {} {}",
                port(key),
                &**task,
                to.unwrap_or("is dropped".to_owned())
            ));
        }
        let mapped = before.mappings.keys().chain(routes.mappings.keys());
        let changed: BTreeSet<&str> =
            mapped.filter(|it| before.mappings.get(it) != routes.mappings.get(it)).map(|(task, _)| &**task).collect();
        self.plan.layout.extend(changed.into_iter().map(|task| format!("mapped   the data ports of {task}, anew")));
        for (key, _) in
            routes.causes.iter().filter(|&(key, cause)| before.causes.get(key).is_some_and(|old| old != cause))
        {
            self.plan
                .layout
                .push(format!("changed  what causes the event {}", key.name.trim_start_matches(Key::INTERRUPT)));
        }
        self.describe_stations(routes);
        let mut warnings: BTreeSet<String> = BTreeSet::new();
        for (_, old) in self.program.live_versions().filter(|(id, it)| it.old && alive[id.index()]) {
            let new = self
                .request
                .world
                .modules
                .get(&old.module_name)
                .filter(|_| self.request.modules.contains(&old.module_name));
            let Some(new) = new.and_then(|loaded| loaded.code.as_ref()).map(|module| &module.ports) else { continue };
            let (name, ports) = (old.name(), &old.module.ports);
            for End { at, structure, .. } in ports.ends.iter().filter(|end| end.at.task == name) {
                if !new.ends.iter().any(|end| end.at.port == at.port && end.structure == *structure) {
                    warnings.insert(format!(
                        "the old {name} may wait on {} for ever: no new code has that port with its structure",
                        at.port
                    ));
                }
            }
            let is_lost = |event: &&String| {
                old.sequence.code.texts.contains(event) && !new.sources.iter().any(|it| it.event == **event)
            };
            let lost = ports.sources.iter().map(|source| &source.event).filter(is_lost);
            warnings.extend(
                lost.map(|event| format!("the old {name} may wait for {event} for ever: nothing causes it now")),
            );
        }
        self.plan.warnings.extend(warnings);
    }
}
