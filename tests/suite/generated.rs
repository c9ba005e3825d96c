//! Makes the files that come from `opcodes.toml`, and fails when the checked-in ones are stale.

use std::fmt::Write;
use std::path::Path;

struct Instruction {
    group: String,
    name: String,
    number: i64,
    operands: Vec<(String, String)>,
    meaning: String,
    ends_phase: bool,
}

fn instructions() -> Vec<Instruction> {
    let table: toml::Table = include_str!("../../opcodes.toml").parse().unwrap();
    let mut all = Vec::new();
    for (group, members) in table {
        for (name, row) in members.as_table().unwrap() {
            let row = row.as_array().unwrap();
            let operands = row[1].as_str().unwrap().split_whitespace().map(|operand| operand.split_once(':').unwrap());
            assert!(row.get(3).is_none_or(|mark| mark.as_str() == Some("phase")), "{name}");
            all.push(Instruction {
                group: group.clone(),
                name: name.clone(),
                number: row[0].as_integer().unwrap(),
                operands: operands.map(|(name, kind)| (name.to_owned(), kind.to_owned())).collect(),
                meaning: row[2].as_str().unwrap().to_owned(),
                ends_phase: row.len() > 3,
            });
        }
    }
    all.sort_by_key(|instruction| instruction.number);
    all
}

fn rust_type(kind: &str) -> &'static str {
    match kind {
        "int" | "num" | "time" | "long" | "double" | "word" | "instance" | "reference" => "Reg",
        "array" => "ArrayRef",
        "field" => "FieldRef",
        "fixed" => "FixedRef",
        "plist" => "PlistRef",
        "callee" => "CalleeRef",
        "label" => "LabelRef",
        "forward" | "target" => "Pc",
        "len" | "count" => "u32",
        "imm_int" => "i32",
        "imm_num" => "Real",
        "flag" => "bool",
        "attribute" => "Attribute",
        "arithmetic" => "Arithmetic",
        "comparison" => "Comparison",
        "query" => "Query",
        "whole_operation" => "WholeOperation",
        "double_operation" => "DoubleOperation",
        "double_function" => "DoubleFunction",
        "function" => "Function",
        "placing" => "Placing",
        "planned" => "Planned",
        "steering" => "Steering",
        "resumption" => "Resumption",
        "transferring" => "Transferring",
        "file_action" => "FileAction",
        "medium" => "Medium",
        "styling" => "Styling",
        "datum" => "Datum",
        "unit_action" => "UnitAction",
        "service" => "Service",
        list if list == "arguments" || list.ends_with("_list") => "Box<[Arg]>",
        _ => "Arg",
    }
}

fn camel(snake: &str) -> String {
    snake.split('_').map(|word| word[..1].to_uppercase() + &word[1..]).collect()
}

fn rust(instructions: &[Instruction]) -> String {
    let mut out = String::from(
        "//! Generated from `opcodes.toml` by `TACTUS_BLESS=1 cargo test generated`. Do not edit.\n\n\
         use crate::instruction::instructions;\n\
         use crate::*;\n\n\
         instructions! {\n",
    );
    for Instruction { name, number, operands, meaning, ends_phase, .. } in instructions {
        let fields = operands.iter().map(|(name, kind)| format!(" {name}: {} = {}", rust_type(kind), camel(kind)));
        let fields = fields.collect::<Vec<_>>().join(",");
        writeln!(out, "    /// `{meaning}`\n    {number} {name} {ends_phase} {{{fields} }}").unwrap();
    }
    out + "}\n"
}

fn manual(instructions: &[Instruction]) -> String {
    let mut out = String::from(
        "# Instructions\n\n\
         Generated from `opcodes.toml` by `TACTUS_BLESS=1 cargo test generated`. `tactus dis` shows these beside a\n\
         program's source, and [the module format](modules.md) says how they are stored.\n",
    );
    for group in instructions.chunk_by(|a, b| a.group == b.group) {
        writeln!(out, "\n## {}\n", camel(&group[0].group)).unwrap();
        out += "| number | name | operands | meaning | can end a phase |\n| --- | --- | --- | --- | --- |\n";
        for Instruction { name, number, operands, meaning, ends_phase, .. } in group {
            let operands: Vec<_> = operands.iter().map(|(name, kind)| format!("{name}: {kind}")).collect();
            let ends = if *ends_phase { "yes" } else { "" };
            writeln!(out, "| {number} | {name} | {} | `{meaning}` | {ends} |", operands.join(", ")).unwrap();
        }
    }
    out
}

#[test]
fn generated_files_follow_opcodes_toml() {
    let instructions = instructions();
    for (file, wanted) in
        [("bytecode/src/generated.rs", rust(&instructions)), ("docs/instructions.md", manual(&instructions))]
    {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(file);
        if std::env::var_os("TACTUS_BLESS").is_some() {
            std::fs::write(&path, &wanted).unwrap();
        }
        assert!(
            std::fs::read_to_string(&path).unwrap() == wanted,
            "{file} is stale: run `TACTUS_BLESS=1 cargo test generated`"
        );
    }
}
