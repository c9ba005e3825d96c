//! `nets` and `net`.

use std::ops::RangeInclusive;
use std::sync::Arc;

use serde_json::{Value as Json, json};
use tactus_bytecode::net::{NodeKind, Signal, Variable};
use tactus_bytecode::{Diagnostic, Diagnostics, Span, block_name};
use tactus_vm::net::Part;

use super::window::Window;
use super::{Outcome, Reply, table};
use crate::controller::{Controller, Names};

/// Where the source names a variable, and which that is.
type Use = (Span, u32);

/// They are read in one gap between beats.
const MOST_VALUES: usize = 10_000;

#[derive(Clone, Debug, clap::Args)]
pub struct NetFilter {
    module: String,
    /// Only the variables with this in their name
    text: Option<String>,
    /// Show these lines of its source instead, with each variable's value
    #[arg(long, value_name = "[FILE:]FIRST-LAST", value_parser = lines, conflicts_with_all = ["text", "skip", "limit"])]
    lines: Option<(Option<String>, RangeInclusive<u32>)>,
    #[command(flatten)]
    window: Window,
}

fn lines(text: &str) -> Result<(Option<String>, RangeInclusive<u32>), String> {
    let (file, numbers) =
        text.rsplit_once(':').map_or((None, text), |(file, numbers)| (Some(file.to_owned()), numbers));
    let (first, last) = numbers.split_once('-').unwrap_or((numbers, numbers));
    first.parse().and_then(|first| Ok((file, first..=last.parse()?))).map_err(|_| "give lines as 10-40".to_owned())
}

fn parts(names: &Names) -> &[Part] {
    names.program.circuit.as_ref().map_or(&[], |circuit| &circuit.parts)
}

fn find_part<'a>(names: &'a Names, module: &str) -> Option<&'a Part> {
    parts(names)
        .iter()
        .find(|part| part.name.eq_ignore_ascii_case(module) || block_name(&part.name).eq_ignore_ascii_case(module))
}

/// For `MODULE.NAME`, unless that is in the module's data block.
pub(super) fn find_signal(names: &Names, typed: &str) -> Result<Option<Signal>, Diagnostics> {
    let Some((part, name)) =
        typed.trim().split_once('.').and_then(|(module, name)| Some((find_part(names, module)?, name)))
    else {
        return Ok(None);
    };
    let (all, block) = (&part.net.variables, names.program.table(&block_name(&part.name)));
    let found =
        all.iter().find(|it| it.name == name).or_else(|| all.iter().find(|it| it.name.eq_ignore_ascii_case(name)));
    let is_data = |it: &Variable| matches!(&part.net.nodes[it.signal.node as usize].kind, NodeKind::Data(field, _) if field.eq_ignore_ascii_case(name));
    let field = name.split('(').next().unwrap_or("").trim().to_ascii_uppercase();
    match found {
        Some(variable) => Ok((!is_data(variable)).then(|| part.signal(variable.signal))),
        None if block.is_some_and(|block| block.field(&field).is_some()) || names.tags.find(&part.name).is_some() => {
            Ok(None)
        }
        None => {
            let known = all.iter().map(|it| &it.name).chain(block.iter().flat_map(|it| &it.fields).map(|it| &it.name));
            let error = Diagnostic::error(format!("{} has no variable `{name}`", part.name));
            Err(error.hint(format!("`net {}` lists them", part.name)).suggest(name, known).into())
        }
    }
}

fn describe(part: &Part, variable: &Variable, value: i32) -> ([String; 4], Json) {
    let place = variable.span.place(&part.module.files);
    let (file, line) = place.as_ref().map_or(("", 0), |place| (place.file.base_name(), place.line()));
    let shown = if variable.ty.is_value() { value.to_string() } else { format!("{value} ticks") };
    let (name, ty) = (variable.name.clone(), variable.ty.to_string());
    let json = json!({ "name": name, "type": ty, "value": value, "file": file, "line": line });
    ([name, ty, shown, format!("{file}:{line}")], json)
}

/// The uses of variables in some lines of one of its files, and which file that is.
fn uses_in<'a>(
    part: &'a Part,
    file: Option<&str>,
    lines: &RangeInclusive<u32>,
) -> Result<(usize, &'a [Use]), Diagnostics> {
    let files = &part.module.files;
    let at = file.map_or(Some(0), |name| files.iter().position(|file| file.name == name || file.base_name() == name));
    let at = at.ok_or_else(|| format!("{} has no file {}; `source` lists them", part.name, file.unwrap_or("")))?;
    let [first, end] = [*lines.start(), lines.end().saturating_add(1)].map(|line| {
        let offset = files[at].line_range(line.max(1)).map_or(u32::MAX, |range| range.start as u32);
        part.net.uses.partition_point(|(span, _)| (span.file, span.start) < (at as u32, offset))
    });
    Ok((at, part.net.uses.get(first..end).unwrap_or(&[])))
}

/// Each line with the values after their names.
fn marked_source(
    part: &Part,
    file: usize,
    lines: &RangeInclusive<u32>,
    uses: &[Use],
    values: &[i32],
) -> (String, Json) {
    let (file, mut marks, mut text) = (&part.module.files[file], Vec::new(), Vec::new());
    let mut uses = uses.iter().zip(values).peekable();
    for (line, range) in (*lines.start().max(&1)..=*lines.end()).map_while(|line| Some((line, file.line_range(line)?)))
    {
        let (mut shown, mut done) = (format!("{line:>5}  "), range.start);
        let mut column = 0;
        while let Some(((span, variable), value)) = uses.next_if(|((span, _), _)| span.end as usize <= range.end) {
            let Some(before) = file.text.get(done..span.end as usize) else { continue };
            let Variable { name, ty, .. } = &part.net.variables[*variable as usize];
            (shown, done, column) =
                (format!("{shown}{before}[{value}]"), span.end as usize, column + before.chars().count());
            marks.push(json!({ "line": line, "end": column, "name": name, "type": ty.to_string(), "value": value }));
        }
        text.push((shown + &file.text[done..range.end]).trim_end().to_owned());
    }
    (text.join("\n"), marks.into())
}

impl Controller {
    pub(super) fn nets(&self) -> Reply {
        let names = self.names();
        let describe = |Part { name, net, .. }: &Part| {
            let counts = [net.nodes.len(), net.variables.len(), net.outputs.len()];
            let json = json!({ "name": &**name, "nodes": counts[0], "variables": counts[1], "outputs": counts[2] });
            let [nodes, variables, outputs] = counts.map(|count| count.to_string());
            ([name.to_string(), nodes, variables, outputs], json)
        };
        let (rows, json): (Vec<_>, Vec<Json>) = parts(&names).iter().map(describe).unzip();
        let text = if rows.is_empty() {
            "no nets".to_owned()
        } else {
            table(["NET", "NODES", "VARIABLES", "OUTPUTS"], rows.into_iter())
        };
        Reply::new(text, json!({ "nets": json }))
    }

    pub(super) fn net(&self, NetFilter { module, text, lines, window }: &NetFilter) -> Outcome {
        let (text, window) = (text.as_deref().unwrap_or("").to_lowercase(), window.or_limit(MOST_VALUES));
        let matching = |part: &Part| -> Vec<u32> {
            (0..)
                .zip(&part.net.variables)
                .filter(|(_, it)| text.is_empty() || it.name.to_lowercase().contains(&text))
                .map(|(at, _)| at)
                .collect()
        };
        let resolve = |names: &Names| {
            let none = || Diagnostic::error(format!("there is no net `{module}`")).hint("`nets` lists them");
            let part = find_part(names, module).ok_or_else(none)?;
            let variables = match lines {
                Some((file, lines)) => {
                    uses_in(part, file.as_deref(), lines)?.1.iter().map(|(_, variable)| *variable).collect()
                }
                None => window.of(&matching(part)).to_vec(),
            };
            if variables.len() > MOST_VALUES {
                return Err(Diagnostic::error(format!("that is over {MOST_VALUES} values"))
                    .hint("ask for fewer at a time")
                    .into());
            }
            Ok(variables.iter().map(|&at| part.signal(part.net.variables[at as usize].signal)).collect::<Vec<Signal>>())
        };
        let (values, names) = self.by_name(resolve, |core, signals| {
            let (machine, values) = (&core.machine, signals.into_iter().map(|signal| core.machine.signal(signal)));
            Ok((
                values.collect::<Vec<i32>>(),
                Names { program: Arc::clone(machine.program()), tags: Arc::clone(machine.plant.names()) },
            ))
        })?;
        let (part, generation) =
            (find_part(&names, module).ok_or("the net has just been unloaded")?, names.program.generation.0);
        if let Some((file, lines)) = lines {
            let (file, uses) = uses_in(part, file.as_deref(), lines)?;
            let (text, marks) = marked_source(part, file, lines, uses, &values);
            return Ok(Reply::new(
                text,
                json!({ "generation": generation, "file": part.module.files[file].name, "marks": marks }),
            ));
        }
        let all = matching(part);
        let described = window
            .of(&all)
            .iter()
            .zip(values)
            .map(|(&at, value)| describe(part, &part.net.variables[at as usize], value));
        let (rows, json): (Vec<_>, Vec<Json>) = described.unzip();
        let text = table(["VARIABLE", "TYPE", "VALUE", "AT"], rows.into_iter()) + &window.note(&all);
        Ok(Reply::new(text, json!({ "generation": generation, "variables": json, "total": all.len() })))
    }
}
