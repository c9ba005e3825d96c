//! The examples of `--help`. They are for the plant that `tactus new` writes, and a test runs them on it.

use clap::Command;

const FIRST_STEPS: &str = "\
First steps:
  tactus new tank                 write a plant, and say what to try on it
  tactus run tank                 control it, and print the console's link
  tactus help load                more of one command, with examples

Exit status: 0 done, 1 refused or failed, 2 wrong usage.";

/// What follows each command, or a whole line.
const EXAMPLES: &[(&str, &[&str])] = &[
    ("new", &["other-tank"]),
    ("run", &[".", ". --simulate --cold"]),
    ("sim", &[". --script scenario", ". --beats 600 --vcd minute.vcd"]),
    ("build", &["recipe.casl -o recipe.tmod"]),
    ("check", &["."]),
    ("dis", &["recipe.casl"]),
    ("completions", &["bash > tactus.bash"]),
    ("jobs", &["--in delayed", "--old"]),
    ("start", &["2 MAKE"]),
    ("step", &["tactus hold 1", "1", "1 --line", "tactus continue 1"]),
    ("break", &["1 DRAIN", "1 --line batch.casl:19"]),
    ("divert", &["1 DRAIN"]),
    ("get", &["LT-1", "RECIPE.WATER", "'JOB(1).STATE'"]),
    ("set", &["RECIPE.WATER 350"]),
    ("force", &["XV-3.VAL 0"]),
    ("release", &["XV-3.VAL"]),
    ("watch", &["LT-1 TANK.BATCHES"]),
    ("tags", &["XV", "--forced"]),
    ("trend", &["LT-1 --last 1h"]),
    ("inject", &["XV-1 stuck", "XV-1 none"]),
    ("log", &["--kind command --last 20", "--csv > log.csv"]),
    ("diff", &["strong/recipe.casl"]),
    (
        "load",
        &[
            "strong/recipe.casl --dry-run",
            "strong/recipe.casl --rehearse 600",
            "strong/recipe.casl",
            "recipe.casl --when 1:TOP --trial 10m",
        ],
    ),
    ("rollback", &["--dry-run"]),
    ("source", &["recipe"]),
    ("data", &["export RECIPE > recipe.csv", "import RECIPE recipe.csv --dry-run"]),
    ("backup", &["copy.db"]),
    ("user", &["add nights operator"]),
    ("token", &["create nights --label panel"]),
];

pub fn with_examples(command: Command) -> Command {
    let add = |command: Command| {
        let Some((name, examples)) = EXAMPLES.iter().find(|(name, _)| *name == command.get_name()) else {
            return command;
        };
        let line =
            |it: &&str| if it.starts_with("tactus") { format!("  {it}") } else { format!("  tactus {name} {it}") };
        let lines: Vec<String> = examples.iter().map(line).collect();
        command.after_help(format!("Examples:\n{}", lines.join("\n")))
    };
    command.after_help(FIRST_STEPS).mut_subcommands(add)
}
