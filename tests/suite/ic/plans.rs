//! What the plan of a load says of a net's state.

use insta::assert_snapshot;

use super::Net;
use crate::support::{Folder, assert_has};

const BEFORE: &str = "\
immC bit cut;
imm timer t = TIMER(TX0.5), u = TIMER(TX0.5);
imm bit gone = LATCH(IX0.0, IX0.1), clear = LATCH(IX0.1, IX0.2);
QX0.0 = SRX(IB1 > 100, IX0.1);
QX0.1 = SR(IB1 > 100, IX0.1);
QX0.2 = SR(IX0.0, IB1 > 100);
QX0.3 = cut;
if (IB1 > 100) { cut = 1; } else { cut = 0; }
if (IB1 > 100) { puts(\"hot\"); }
QX0.4 = LATCH(RISE(IB1 > 100), IX0.1);
QB1 = SH(QB1 + 1, CLOCK(IB1 > 100));
QX1.0 = D(IX0.0, t, 100);
QX1.1 = D(IX0.0, t, 101);
QX1.2 = D(IX0.0, u, 50);
QX1.3 = D(IX0.0, t, 50) & SR(IX0.0, IX0.1);
";

#[test]
fn a_plan_names_missed_edges_changed_delays_and_dropped_state() {
    let edits = [("100", "80"), ("101", "2"), ("u = TIMER(TX0.5)", "u = TIMER(TX0.6)"), ("gone", "other")];
    let after = edits.into_iter().fold(BEFORE.replace(" & SR(IX0.0, IX0.1)", ""), |text, (a, b)| text.replace(a, b));
    let script = "set IB1 90\nbeat\nset IX0.0 1\nbeat 3s\nload v2/main.ic --trial 1m\n";
    let folder = Folder::with(&[("main.ic", BEFORE), ("v2/main.ic", &after), ("script", script)]);
    let ran = folder.run(&["sim", "main.ic", "--script", "script"]);
    assert_eq!(ran.status, Some(0), "{}", ran.err);
    assert_snapshot!(ran.out + &ran.err[ran.err.find("Take care").unwrap()..]);
}

#[test]
fn a_plan_is_quiet_about_what_the_load_leaves_alone_and_short_about_much() {
    let latches: String = (0..30).map(|n| format!("imm bit held{n} = LATCH(IX0.0, IX0.1);\n")).collect();
    let mut net = Net::of(&format!("{BEFORE}{latches}"));
    net.beat();
    ["set IB1 120", "set IX0.0 1"].into_iter().for_each(|line| _ = net.command(line));
    (0..50).for_each(|_| net.beat());
    net.folder.write("main.ic", format!("imm bit more = D(IX0.3, CLOCK(IX0.0));\n{latches}{BEFORE}"));
    let plan = net.command("load main.ic");
    assert!(!plan.contains("Take care"), "{plan}");
    net.folder.write("main.ic", BEFORE);
    assert_has(&net.command("load main.ic --dry-run"), "and 10 more latches and flip-flops lose their state");
    assert!(!net.command("alarms").contains("edge"));
}

#[test]
fn a_valve_that_is_driven_and_read_by_its_name_gets_a_warning() {
    let said = |source: &str| {
        let plant = "modules = ['main.ic']\n[tags]\nXV-1 = { kind = 'valve' }";
        let source = format!("extern imm bit XV_1, XV_1_OPN;\nXV_1 = IX0.0;\n{source}");
        let ran = Folder::with(&[("main.ic", &source), ("plant.toml", plant)]).run(&["check", "."]);
        assert_eq!(ran.status, Some(0), "{}", ran.err);
        ran.err
    };
    assert_has(&said("QX0.0 = ~XV_1;"), "the valve's feedback is XV_1_OPN");
    assert_has(&said("if (IX0.1) { printf(\"%d\", XV_1); }"), "the valve's feedback is XV_1_OPN");
    assert!(!said("QX0.0 = XV_1_OPN; QX0.1 = QX0.0;").contains("feedback"));
}
