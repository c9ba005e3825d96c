//! Finds, for an operator, a variable that shares its storage with others or that outlives its call.

use tactus_bytecode::{Layout, Shape, Type};

use crate::jobs::job::Job;
use crate::run::operands::Items;
use crate::{Cell, ErrorCode, Fault, FieldEntry, Machine, Table, Value};

impl Value {
    /// The same bits as an INT or a NUM, where those lie over each other.
    pub fn overlaid_by(self, ty: Type) -> Value {
        match (self, ty) {
            (Value::Int(bits), Type::Num) => Value::Num(f32::from_bits(bits as u32)),
            (Value::Num(number), Type::Int) => Value::Int(number.to_bits() as i32),
            (value, _) => value,
        }
    }
}

impl Table {
    /// The field that holds a variable, and that variable as a field of its own with the place of its first item.
    pub fn variable(&self, name: &str) -> Option<(&FieldEntry, FieldEntry, u32)> {
        let field =
            self.field(name).or_else(|| self.fields.iter().find(|it| it.layout.association.member(name).is_some()))?;
        Some(match field.layout.association.member(name) {
            Some(it) => (
                field,
                FieldEntry { name: it.name.clone(), shape: it.shape, column: field.column, layout: it.layout() },
                it.start,
            ),
            None => (field, field.clone(), 0),
        })
    }
}

impl Machine {
    /// Among the members of a call's variables, and in the block that has its sequence's name.
    pub(crate) fn find_associated(
        &self,
        job: &Job,
        level: usize,
        name: &str,
        subscripts: &[i64],
    ) -> Option<Result<(Items, u32, Type), Fault>> {
        let (frame, version) = (job.frame(level), self.program.version(job.frame(level).version));
        let placed = |items: Items, start: u32, shape: Shape, layout: &Layout| {
            let why = || match shape.len {
                Some(_) => {
                    format!("{name} is an array of {}: give a subscript from {}", shape.ty, layout.bounds(shape))
                }
                None => format!("{name} is a single {}, and takes no subscript", shape.ty),
            };
            let place = layout.item(shape, subscripts).ok_or_else(|| Fault::new(ErrorCode::Subscript, why()));
            Some(place.map(|place| (items, start + place, shape.ty)))
        };
        for (variable, &slot) in version.sequence.code.variables.iter().zip(&version.code.slots) {
            match variable.layout.association.member(name).filter(|_| slot.refers.is_none()) {
                Some(it) => return placed(Items::of_variable(slot, frame, job), it.start, it.shape, &it.layout()),
                None if variable.shown_name() == Some(name) => return None,
                None => {}
            }
        }
        let block = self.program.table(version.name())?;
        let (field, variable, start) =
            block.variable(name).filter(|(field, ..)| field.layout.association.first_fastest)?;
        let items =
            Items::Field(Cell { column: field.column, row: block.declared_row(1)?, index: 0 }, field.shape.items());
        placed(items, start, variable.shape, &variable.layout)
    }
}
