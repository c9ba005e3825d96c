//! `start`, whose arguments are written as in CASL.

use serde_json::json;
use tactus_bytecode::{Diagnostic, Diagnostics, Kind, Signature};
use tactus_vm::{Argument, VersionId};

use super::name::{find_instance, find_plist, part};
use super::syntax::job_number;
use super::values::parse_value;
use super::{Outcome, Reply, counted, words};
use crate::controller::{Controller, Names};

fn arguments(signature: &Signature, text: &str, names: &Names) -> Result<Vec<Argument>, Diagnostics> {
    if signature.parameters.iter().any(|kind| matches!(kind, Kind::Reference(_))) {
        return Err(format!("{} works on its caller's variables, so it can only be called", signature.name).into());
    }
    let (values, plists) = match text.strip_prefix('(') {
        Some(rest) => match words::find_outside(rest, |c| c == ')') {
            Some(end) => (&rest[..end], &rest[end + 1..]),
            None => return Err(format!("`{text}` lacks its closing parenthesis").into()),
        },
        None => ("", text),
    };
    let (values, plists) = (words::list(values), words::list(plists));
    let items: usize = signature.parameters.iter().filter_map(Kind::shape).map(|shape| shape.items() as usize).sum();
    let instances = signature.parameters.iter().filter(|kind| kind.shape().is_none()).count();
    if (values.len(), plists.len()) != (items, instances) {
        let counts =
            |values: usize, plists: usize| format!("{} and {}", counted(values, "value"), counted(plists, "PLIST"));
        let (wanted, given) = (counts(items, instances), counts(values.len(), plists.len()));
        return Err(format!("{signature} takes {wanted}, and was given {given}").into());
    }
    let (mut values, mut plists, mut arguments) = (values.into_iter(), plists.into_iter(), Vec::new());
    for parameter in &signature.parameters {
        match parameter {
            Kind::Value(shape) => {
                for typed in values.by_ref().take(shape.items() as usize) {
                    arguments.push(Argument::Value(parse_value(shape.ty, &words::unquote(typed), &names.tags)?));
                }
            }
            Kind::Reference(_) => {}
            Kind::Instance(plist) => {
                let typed = plists.next().unwrap_or_default();
                let given = part(typed)?;
                if given.name != *plist {
                    return Err(format!("{signature} takes an instance of {plist} where `{typed}` is").into());
                }
                arguments
                    .push(Argument::Instance(find_instance(find_plist(names, plist)?, given.index()?.unwrap_or(1))?));
            }
        }
    }
    Ok(arguments)
}

fn call(text: &str, names: &Names) -> Result<(VersionId, Vec<Argument>), Diagnostics> {
    let (name, rest) = text.split_at(text.find(|c: char| c == '(' || c.is_whitespace()).unwrap_or(text.len()));
    let sequences = &names.program.sequences;
    let Some(&version) =
        sequences.get(&name.to_ascii_uppercase()).filter(|id| names.program.version(**id).is_for_jobs())
    else {
        let error = match name {
            "" => Diagnostic::error("say which sequence to start, as in `start 1 MAIN`"),
            _ => Diagnostic::error(format!("there is no current sequence `{name}`")),
        };
        return Err(error.suggest(name, sequences.keys().filter(|name| !name.contains(':'))).into());
    };
    Ok((version, arguments(&names.program.version(version).sequence.signature(), rest.trim_start(), names)?))
}

impl Controller {
    pub fn start(&self, text: &str) -> Outcome {
        let (number, text) = match words::first_word(text) {
            // An ordinary program has the name of its file, which may start with a digit.
            (first, rest)
                if first.starts_with(|c: char| c.is_ascii_digit() || c == '-')
                    && !self.names().program.sequences.contains_key(&text.trim().to_ascii_uppercase()) =>
            {
                (Some(job_number(first)?), rest)
            }
            _ => (None, text.trim()),
        };
        let (job, before) = self.by_name(
            |names| call(text, names),
            move |core, (version, arguments)| {
                if let Some(job) = core.machine.start_again(version, number) {
                    return Ok((job, "between activations, or held by a fault"));
                }
                let job = number.map_or_else(|| core.machine.lowest_free_job(), Ok)?;
                Ok(core.machine.start(job, version, arguments).map(|()| (job, "FREE"))?)
            },
        )?;
        let reply =
            Reply::new(format!("job {job} is started on {text}{}", self.when_resumed()), json!({ "job": job.0 }));
        Ok(reply.changing([before.to_owned(), format!("started on {text}")]))
    }
}
