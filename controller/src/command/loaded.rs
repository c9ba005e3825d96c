//! `sequences` and `plists`: what is loaded.

use serde_json::{Value as Json, json};
use tactus_bytecode::{Diagnostic, Kind, Variable};
use tactus_vm::{Cell, FieldEntry, Row, Table, Value, Version};

use super::name::{declared_plists, find_plist};
use super::values::Reading;
use super::window::Window;
use super::{Outcome, Reply, table, table_of};
use crate::controller::Controller;

/// A table is read in one gap between beats. `data export` gives a whole one.
const MOST_COLUMNS: usize = 200;
const USUAL_ROWS: usize = 100;

fn parameter(Variable { name, kind, .. }: &Variable) -> Json {
    match kind {
        Kind::Value(shape) => json!({ "name": name, "type": shape.ty.to_string(), "length": shape.len }),
        Kind::Instance(plist) => json!({ "name": name, "plist": plist }),
        Kind::Reference(ty) => json!({ "name": name, "type": format!("REF {ty}"), "length": null }),
    }
}

fn sequence(version: &Version) -> ([String; 4], Json) {
    let code = &version.sequence.code;
    let labels: Vec<&str> = code.labels.iter().map(|label| label.name.as_str()).collect();
    let parameters: Vec<Json> = code.variables[..code.parameters as usize].iter().map(parameter).collect();
    let json = json!({
        "name": version.name(), "version": version.generation.0, "module": &*version.module_name,
        "parameters": parameters, "labels": labels,
    });
    let (signature, module) = (version.sequence.signature().to_string(), version.module_name.to_string());
    let labels = match labels[..] {
        [first, .., last] if code.traits.numbered => format!("lines {first} to {last}"),
        _ => labels.join(", "),
    };
    ([signature, version.generation.to_string(), module, labels], json)
}

fn plist(table: &Table) -> ([String; 3], Json) {
    let field = |it: &FieldEntry| json!({ "name": it.name, "type": it.shape.ty.to_string(), "length": it.shape.len });
    let (instances, fields) = (table.declared().count(), table.fields.iter());
    let json =
        json!({ "name": table.name, "instances": instances, "fields": fields.clone().map(field).collect::<Json>() });
    let fields: Vec<String> = fields.map(|field| format!("{} {}", field.shape, field.name)).collect();
    ([table.name.clone(), instances.to_string(), fields.join(", ")], json)
}

/// Each field, or item of an array.
pub(crate) fn columns(table: &Table) -> impl Iterator<Item = (&FieldEntry, u32)> {
    table.fields.iter().flat_map(|field| (0..field.shape.items()).map(move |index| (field, index)))
}

pub(crate) fn heading((field, index): (&FieldEntry, u32)) -> String {
    field.layout.item_name(&field.name, field.shape, index)
}

impl Controller {
    pub(super) fn sequences(&self, text: Option<&str>, window: Window) -> Reply {
        let (program, text) = (self.names().program, text.unwrap_or("").to_ascii_uppercase());
        let named = program.sequences.iter().filter(|(name, _)| name.contains(&text));
        let mut all: Vec<&Version> = named.map(|(_, &id)| program.version(id)).filter(|it| it.is_for_jobs()).collect();
        all.sort_by_key(|version| version.name() != text);
        let (rows, json): (Vec<_>, Vec<Json>) = window.of(&all).iter().map(|version| sequence(version)).unzip();
        let text = match all.is_empty() {
            true => "no such sequences".to_owned(),
            false => table(["SEQUENCE", "VERSION", "MODULE", "LABELS"], rows.into_iter()) + &window.note(&all),
        };
        Reply::new(text, json!({ "sequences": json, "total": all.len() }))
    }

    pub(super) fn plists(&self) -> Reply {
        let (rows, json): (Vec<_>, Vec<Json>) = declared_plists(&self.names()).map(plist).unzip();
        let text = if rows.is_empty() {
            "no PLISTs".to_owned()
        } else {
            table(["PLIST", "INSTANCES", "FIELDS"], rows.into_iter())
        };
        Reply::new(text, json!({ "plists": json }))
    }

    pub(super) fn plist(&self, name: &str, window: Window) -> Outcome {
        let window = window.or_limit(USUAL_ROWS);
        let resolve = |names: &crate::controller::Names| {
            let table = find_plist(names, name)?;
            let all: Vec<(u32, Row)> = table.declared().collect();
            if window.of(&all).len() > USUAL_ROWS {
                let error = Diagnostic::error(format!("a table shows at most {USUAL_ROWS} instances at a time"));
                return Err(error.hint("use --skip, or `data export`").into());
            }
            let cells = window.of(&all).iter().flat_map(|&(_, row)| {
                columns(table).take(MOST_COLUMNS).map(move |(field, index)| Cell { column: field.column, row, index })
            });
            let cells: Vec<Cell> = cells.collect();
            Ok((names.program.tables[names.program.plists[&table.name].index()].clone(), all, cells))
        };
        let (table, all, values, tags) = self.by_name(resolve, |core, (table, all, cells)| {
            let values: Vec<Value> =
                cells.into_iter().map(|cell| core.machine.cell(cell).unwrap_or_default()).collect();
            Ok((table, all, values, core.machine.plant.names().clone()))
        })?;

        let shown: Vec<(&FieldEntry, u32)> = columns(&table).take(MOST_COLUMNS).collect();
        let mut readings = values.into_iter().map(|value| Reading::of(value, &tags));
        let mut lines = vec![["INSTANCE".to_owned()].into_iter().chain(shown.iter().copied().map(heading)).collect()];
        let mut rows = Vec::new();
        for (instance, _) in window.of(&all) {
            let row: Vec<Reading> = readings.by_ref().take(shown.len()).collect();
            lines.push([instance.to_string()].into_iter().chain(row.iter().map(Reading::quoted)).collect());
            rows.push(json!({ "instance": instance, "values": row.into_iter().map(|it| it.json).collect::<Json>() }));
        }
        let more = table.fields.iter().map(|field| field.shape.items() as usize).sum::<usize>() - shown.len();
        let note = if more > 0 { format!("\n{more} more columns are in `data export`") } else { String::new() };
        let columns = shown.iter().map(|&it| json!({ "name": heading(it), "type": it.0.shape.ty.to_string() }));
        let json = json!({
            "plist": table.name, "columns": columns.collect::<Json>(), "columns_not_shown": more, "rows": rows,
            "total": all.len(),
        });
        Ok(Reply::new(table_of(lines) + &window.note(&all) + &note, json))
    }
}
