//! The disassembler: a module's data, and its bytecode under the source lines that gave it.

use std::fmt::{self, Write};

use crate::diagnostic::printable;
use crate::{
    Arg, Arithmetic, Attribute, Code, Comparison, DoubleFunction, DoubleOperation, FieldRef, FileAction, Function,
    Kind, Line, Op, Operand, OperandKind, Pc, Placing, Planned, Plist, Query, Resumption, Sequence, Steering,
    Transferring, Verified, WholeOperation, code_size,
};

pub fn listing(module: &Verified) -> String {
    let mut out = String::new();
    write_module(&mut out, module).expect("a String takes any text");
    printable(out.trim_start()).into_owned()
}

fn write_module(out: &mut String, module: &Verified) -> fmt::Result {
    for title in &module.titles {
        writeln!(out, "title {title}")?;
    }
    for (name, plist) in &module.plists {
        write_plist(out, name, plist)?;
    }
    module.net.iter().try_for_each(|net| crate::net::listing::write(out, module, net))?;
    module.sequences.iter().try_for_each(|sequence| write_sequence(out, module, sequence))
}

fn write_plist(out: &mut String, name: &str, plist: &Plist) -> fmt::Result {
    let instances: Vec<String> = plist.instances.keys().map(u32::to_string).collect();
    writeln!(out, "\nplist {name}({})", instances.join(", "))?;
    for field in &plist.fields {
        write!(out, "  {} {}", field.shape, field.name)?;
        for (instance, runs) in &field.initial {
            write!(out, "  ({instance})")?;
            for run in runs {
                match (field.shape.len, run.count) {
                    (None, _) => write!(out, " {}", run.value)?,
                    (_, 1) => write!(out, " {}={}", run.start + 1, run.value)?,
                    (_, count) => write!(out, " {}..{}={}", run.start + 1, run.start + count, run.value)?,
                }
            }
        }
        writeln!(out)?;
    }
    Ok(())
}

fn write_sequence(out: &mut String, module: &Verified, sequence: &Sequence) -> fmt::Result {
    let Sequence { code, lines, .. } = sequence;
    let (statements, bytes) = (lines.statements.len(), code_size(&code.ops));
    let what = code.traits.urgency.map_or("sequence".to_owned(), |urgency| format!("task of urgency {urgency},"));
    writeln!(out, "\n{what} {}: {statements} statements in {bytes} bytes", sequence.signature())?;
    for (index, variable) in code.variables.iter().enumerate() {
        match &variable.kind {
            Kind::Value(shape) => write!(out, "  {shape} {}", variable_name(code, index))?,
            Kind::Instance(plist) => write!(out, "  {plist} {}", variable_name(code, index))?,
            Kind::Reference(ty) => write!(out, "  REF {ty} {}", variable_name(code, index))?,
        }
        let initial: Vec<String> = variable.initial.iter().map(ToString::to_string).collect();
        writeln!(out, "{}{}", if initial.is_empty() { "" } else { " = " }, initial.join(", "))?;
    }
    let mut shown: Option<Line> = None;
    for (pc, op) in code.ops.iter().enumerate() {
        let line = match op {
            Op::Label { label } => Some(lines.labels[label.index()]),
            _ => lines.starting_at(Pc(pc as u32)),
        };
        if let Some(line) = line.filter(|&line| line.line > 0 && shown.replace(line) != Some(line)) {
            let file = &module.files[line.file as usize];
            writeln!(out, "{}:{}  {}", file.base_name(), line.line, file.line(line.line).trim_start())?;
        }
        let operands: Vec<String> = op.kinds_and_operands().map(|(kind, operand)| show(code, kind, &operand)).collect();
        let text = format!("{pc:>8}  {:<14}{}", op.opcode().spec().name, operands.join(", "));
        writeln!(out, "{}", text.trim_end())?;
    }
    Ok(())
}

fn variable_name(code: &Code, index: usize) -> String {
    code.variables[index].name.clone().unwrap_or_else(|| format!("t{index}"))
}

fn instance_name(code: &Code, index: usize) -> String {
    format!("{}({})", code.instances[index].plist, code.instances[index].instance)
}

fn show(code: &Code, kind: OperandKind, operand: &Operand) -> String {
    let index = match operand {
        Operand::Index(index) => *index as usize,
        Operand::Int(value) => return value.to_string(),
        Operand::Num(value) => return value.to_string(),
        Operand::Arg(arg) => return show_arg(code, *arg),
        Operand::List(args) => {
            return format!("[{}]", args.iter().map(|&arg| show_arg(code, arg)).collect::<Vec<String>>().join(", "));
        }
    };
    use OperandKind as K;
    match kind {
        _ if kind.form() == crate::Form::Register || kind == K::Array => variable_name(code, index),
        K::Field => format!(".{}", code.fields[index].name),
        K::Fixed => instance_name(code, index),
        K::Plist => code.plists[index].clone(),
        K::Callee => code.callees[index].name.clone(),
        K::Label => code.labels[index].name.clone(),
        K::Forward | K::Target => format!("-> {index}"),
        K::Flag => (index == 1).to_string(),
        K::Attribute => Attribute::ALL[index].to_string(),
        K::Arithmetic => Arithmetic::ALL[index].to_string(),
        K::Comparison => Comparison::ALL[index].to_string(),
        K::Query => Query::ALL[index].to_string(),
        K::WholeOperation => WholeOperation::ALL[index].to_string(),
        K::DoubleOperation => DoubleOperation::ALL[index].to_string(),
        K::DoubleFunction => DoubleFunction::ALL[index].to_string(),
        K::Function => Function::ALL[index].to_string(),
        K::Placing => Placing::ALL[index].to_string(),
        K::Planned => Planned::ALL[index].to_string(),
        K::Steering => Steering::ALL[index].to_string(),
        K::Resumption => Resumption::ALL[index].to_string(),
        K::Transferring => Transferring::ALL[index].to_string(),
        K::FileAction => FileAction::ALL[index].to_string(),
        K::Medium => crate::Medium::ALL[index].to_string(),
        K::Styling => crate::Styling::ALL[index].to_string(),
        K::Datum => crate::Datum::ALL[index].to_string(),
        K::UnitAction => crate::UnitAction::ALL[index].to_string(),
        K::Service => crate::Service::ALL[index].to_string(),
        _ => index.to_string(),
    }
}

fn show_arg(code: &Code, arg: Arg) -> String {
    let field_name = |field: FieldRef| &code.fields[field.index()].name;
    match arg {
        Arg::Var(reg) => variable_name(code, reg.index()),
        Arg::X(n) => format!("X{}", n + 1),
        Arg::Int(value) => value.to_string(),
        Arg::Num(value) => value.to_string(),
        Arg::Text(index) => format!("{:?}", code.texts[index as usize]),
        Arg::Tag(index) => format!("'{}", code.tags[index as usize]),
        Arg::Field(reg, field) => format!("{}.{}", variable_name(code, reg.index()), field_name(field)),
        Arg::Fixed(at, field) => format!("{}.{}", instance_name(code, at.into()), field_name(field)),
    }
}
