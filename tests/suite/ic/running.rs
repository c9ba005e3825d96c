//! Nets in a controller's process, and what can be seen of them.

use insta::assert_snapshot;

use crate::running::Running;
use crate::support::{Folder, assert_has};

const LOGIC: &str = "\
%{
int iCbegin(void) { puts(\"begin\"); return 1; }
int iCend(void) { puts(\"end\"); return 1; }
%}
imm bit run = LATCH(IX0.0, IX0.1);
imm clock started = CLOCK(run);
imm int starts = SH(starts - 1, started);
QX0.0 = run;
";

fn start(source: &str) -> Running {
    let files = [("main.ic", source), ("plant.toml", "heartbeat = '5ms'\nmodules = ['main.ic']")];
    Running::start(Folder::with(&files), ".", &[])
}

#[test]
fn a_net_comes_back_after_a_crash_as_it_was() {
    let mut plant = start(LOGIC);
    plant.run("set IX0.0 1").ok();
    plant.wait_for("QX0.0", "1");
    plant.run("set IX0.0 0").ok();
    plant.restart("KILL", &[]);
    plant.run("resume").ok();
    plant.wait_for("QX0.0", "1");
    assert_eq!(plant.run("get main.starts").ok(), "-1\n");
    plant.run("set IX0.1 1").ok();
    plant.wait_for("QX0.0", "0");
    assert_eq!(plant.stop("TERM"), Some(0));
    assert_eq!(plant.read("out"), "end\n");
}

#[test]
fn the_deepest_source_that_is_allowed_and_any_deeper_one_leave_the_controller_running() {
    let plant = start(LOGIC);
    for source in super::diagnostics::past_a_limit() {
        plant.folder.write("main.ic", source);
        assert_has(&plant.run("load main.ic").refused(), "main.ic:");
    }
    for (open, close) in [("D(", ")"), ("(IB1 + ", ")"), ("abs(", ")")] {
        let loads = |depth: &usize| {
            plant.folder.write("main.ic", format!("QX0.0 = {}IX0.0{};", open.repeat(*depth), close.repeat(*depth)));
            plant.run("load main.ic").status == Some(0)
        };
        assert!(Vec::from_iter(0..512).partition_point(loads) > 45);
    }
    plant.run("status").ok();
}

#[test]
fn the_listing_the_values_and_the_plan() {
    let changed = LOGIC.replace("QX0.0 = run;", "QX0.1 = ~run | IX0.2;").replace("starts - 1", "starts + 1");
    let script =
        "set IX0.0 1\nbeat\nnets\nnet main\nnet main START\nnet main --lines 5-8\nload v2/main.ic\nunload main\n";
    let folder = Folder::with(&[("main.ic", LOGIC), ("v2/main.ic", &changed), ("script", script)]);
    let ran = folder.run(&["sim", "main.ic", "--script", "script"]);
    assert_eq!((ran.status, &*ran.out), (Some(0), "begin\nend\n"), "{}", ran.err);
    assert_snapshot!(ran.err + &folder.run(&["dis", "main.ic"]).ok());
}

#[test]
fn a_waveform_has_each_change_also_of_a_scenario_that_fails() {
    let script = "beat\nset IX0.0 1\nbeat 2\nset IX0.0 0\nset IX0.1 1\nbeat 3\nexpect QX0.0 = 1\n";
    let folder = Folder::with(&[("main.ic", LOGIC), ("script", script)]);
    folder.run(&["sim", "main.ic", "--script", "script", "--vcd", "out.vcd"]).refused();
    assert_snapshot!(std::fs::read_to_string(folder.path("out.vcd")).unwrap());
    assert_has(&folder.run(&["sim", "main.ic", "--vcd", "none/out.vcd"]).refused(), "none/out.vcd");
}

#[test]
fn a_function_that_is_only_declared_is_a_procedure_of_the_plant() {
    let source = "%{ int area(int, int); %}\nQW0 = area(IB1, 3) + 1;\n";
    let folder = Folder::with(&[("main.ic", source), ("script", "set IB1 7\nbeat\nexpect QW0 = 22\n")]);
    assert_has(&folder.run(&["check", "main.ic"]).refused(), "add AREA under [procedures]");
    folder.build_library(
        "own",
        "#include \"tactus.h\"\nint area(tactus_value x[4]) { x[0].value *= x[1].value; return 0; }",
    );
    folder.write("plant.toml", "modules = ['main.ic']\n[procedures]\narea = { library = './own.so' }");
    folder.run(&["sim", ".", "--script", "script"]).ok();
}
