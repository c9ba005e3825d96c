//! Message paths with one end on another controller: the plant file says where each activity runs.

use std::sync::Arc;

use tactus_bytecode::Diagnostic;
use tactus_bytecode::ports::Path;
use tactus_vm::Text;
use tactus_vm::tasks::{Crossing, Key};

use crate::routes::{Joined, Joiner, error};

impl<'a> Joiner<'a> {
    /// The controller that a task runs on. One that is loaded here stands in for it.
    pub(crate) fn abroad(&self, task: &str) -> Option<&'a String> {
        self.site.abroad.get(task).filter(|_| !self.program.sequences.contains_key(task))
    }

    /// `sends` is whether the end here does.
    pub(crate) fn crossing(&mut self, Path { from, to, structure, .. }: &Path, with: &str, sends: bool) -> Joined {
        let (task, end) = self.end(if sends { from } else { to }, sends)?;
        if let Some(wanted) = structure.as_ref().filter(|wanted| **wanted != end.structure) {
            let (port, name, own) = (&end.at.port, &end.at.task, &end.structure);
            let error =
                Diagnostic::error(format!("this path carries {wanted}, but the port {port} of {name} carries {own}"));
            return Err(error.also(end.span.place(&task.module.files), "it is used here").into());
        }
        let module = if sends { format!("{}{with}", Key::ABROAD).into() } else { Arc::clone(&task.module_name) };
        let key = Key { module, name: format!("{} {}", to.port, end.structure).as_str().into() };
        let (with, port): (Text, Text) = (with.into(), format!("{}.{}", to.task, to.port).as_str().into());
        if sends {
            self.send_to(end, (key.clone(), to.task.as_str().into()))?;
        }
        let (senders, crossings) = (sends.then(|| Text::from(&*from.task)), &mut self.routes.crossings);
        match crossings.iter_mut().find(|other| other.with == with && other.port == port) {
            Some(other) if *other.structure != end.structure => {
                return error(format!(
                    "another path to {} carries {}, and this {}",
                    &*port, &*other.structure, end.structure
                ));
            }
            Some(other) => other.senders.extend(senders),
            None => {
                let (task, structure) = (to.task.as_str().into(), end.structure.as_str().into());
                crossings.push(Crossing {
                    with,
                    port,
                    task,
                    key,
                    structure,
                    sends,
                    senders: senders.into_iter().collect(),
                });
            }
        }
        Ok(())
    }
}
