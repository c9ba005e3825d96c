//! A PLIST as a spreadsheet: a row for each instance, and a column for each field or item of an array.

use std::collections::BTreeSet;
use std::sync::Arc;

use serde_json::json;
use tactus_bytecode::{Diagnostic, Diagnostics, SourceFile, Type};
use tactus_loader::Item;
use tactus_vm::{FieldEntry, Table, Value};

use crate::command::{
    Outcome, Reply, columns, find_field, find_instance, find_item, find_plist, heading, parse_value, part,
};
use crate::controller::{Controller, Names};
use crate::sheet::{Cell, Sheet, inert};

/// Items that are exported from one gap between beats. A larger PLIST takes several.
const ITEMS_AT_ONCE: usize = 16_384;
/// After these the rest are not looked up, as each is compared with every field.
const MOST_WRONG_COLUMNS: usize = 20;

fn column<'a>(table: &'a Table, heading: &Cell) -> Result<(&'a FieldEntry, u32), Diagnostics> {
    let part = part(&heading.text)?;
    let field = find_field(table, &heading.text[..part.name.len()])?;
    if field.shape.len.is_some() && part.subscripts.is_empty() {
        let first = crate::command::heading((field, 0));
        return Err(format!("{} is an array: give each item a column, as in {first}", field.name).into());
    }
    Ok((field, find_item(field, &part.subscripts)?))
}

fn value(cell: &Cell, ty: Type, names: &Names) -> Result<Value, String> {
    let text = match ty {
        Type::Text | Type::Tag => cell.plain_text(),
        _ => cell.number_text()?,
    };
    // A spreadsheet may show a whole number with decimals.
    let whole =
        text.split_once('.').filter(|(_, decimals)| ty.is_whole() && decimals.bytes().all(|digit| digit == b'0'));
    parse_value(ty, whole.map_or(&text, |(whole, _)| whole), &names.tags)
        .map_err(|why| why.replacen(&text, cell.text.trim(), 1))
}

/// Every item that a file gives a value for, or everything that is wrong with it.
pub(super) fn items(plist: &str, file: &Arc<SourceFile>, names: &Names) -> Result<Vec<Item>, Diagnostics> {
    let (table, mut found) = (find_plist(names, plist)?, Diagnostics::default());
    let Some(sheet) = Sheet::read(file, &["instance"], &mut found) else { return Err(found) };
    let mut placed = |errors: Diagnostics, cell: &Cell| {
        found.0.extend(errors.0.into_iter().map(|error| error.at(cell.place.clone())))
    };
    let mut wrong = 0;
    let columns = sheet.header.iter().enumerate().map(|(at, heading)| {
        let named = at != sheet.key && !heading.text.is_empty() && wrong < MOST_WRONG_COLUMNS;
        let found = named.then(|| column(table, heading))?;
        wrong += usize::from(found.is_err());
        found.map_err(|errors| placed(errors, heading)).ok()
    });
    let columns: Vec<Option<(&FieldEntry, u32)>> = columns.collect();
    let (plist, mut seen, mut items): (Arc<str>, _, _) = (table.name.as_str().into(), BTreeSet::new(), Vec::new());
    for row in &sheet.rows {
        let key = &row[0].1;
        let instance = match value(key, Type::Int, names) {
            Ok(Value::Int(number)) if !seen.insert(number) => Err(format!("{plist}({number}) has two rows").into()),
            Ok(Value::Int(number)) => {
                find_instance(table, number.into()).map(|_| number as u32).map_err(Diagnostics::from)
            }
            _ => Err(format!("`{}` is not the number of an instance", key.text.trim()).into()),
        };
        let Ok(instance) = instance.map_err(|errors| placed(errors, key)) else { continue };
        for ((field, index), cell) in row.iter().filter_map(|(at, cell)| Some((columns[*at]?, cell))) {
            match value(cell, field.shape.ty, names).and_then(|value| value.within(&field.layout)) {
                Ok(value) => items.push(Item {
                    plist: Arc::clone(&plist),
                    field: field.name.as_str().into(),
                    instance,
                    index,
                    value,
                }),
                Err(why) => {
                    placed(Diagnostic::error(format!("{plist}({instance}).{}: {why}", field.name)).into(), cell)
                }
            }
        }
    }
    found.check().map(|()| items)
}

impl Controller {
    pub fn export(&self, plist: &str) -> Outcome {
        // No load can move the columns while this is held, but for one that is waiting.
        let _loads = self.loads.lock();
        let names = self.names();
        let table = find_plist(&names, plist)?;
        let items = || columns(table);
        let cells = table.declared().flat_map(|(_, row)| {
            items().map(move |(field, index)| tactus_vm::Cell { column: field.column, row, index })
        });
        let cells: Vec<tactus_vm::Cell> = cells.collect();
        let mut values = Vec::with_capacity(cells.len());
        for some in cells.chunks(ITEMS_AT_ONCE).map(<[_]>::to_vec) {
            let (serial, some): (u64, Vec<Value>) = self.link.with(move |core| {
                let values = some.into_iter().map(|cell| core.machine.cell(cell).unwrap_or_default());
                (core.machine.program().serial, values.collect())
            });
            if serial != names.program.serial {
                return Err("a load came in the middle of the export; try again".into());
            }
            values.extend(some);
        }

        let shown = |value: Value| match value {
            Value::Text(_) | Value::Tag(_) => inert(&value.shown(&names.tags).to_string()),
            number => number.shown(&names.tags).to_string(),
        };
        let (mut writer, mut values, width) =
            (csv::Writer::from_writer(Vec::new()), values.into_iter(), items().count());
        let mut written = writer.write_record(["instance".to_owned()].into_iter().chain(items().map(heading)));
        for (instance, _) in table.declared() {
            let row = [instance.to_string()].into_iter().chain(values.by_ref().take(width).map(shown));
            written = written.and_then(|()| writer.write_record(row));
        }
        written.map_err(|why| why.to_string())?;
        let text = String::from_utf8_lossy(&writer.into_inner().map_err(|why| why.to_string())?).into_owned();
        Ok(Reply::new(text.clone(), json!({ "plist": table.name, "csv": text })))
    }
}
