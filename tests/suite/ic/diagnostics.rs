//! What is said of a bad net, word for word.

use insta::assert_snapshot;

use crate::support::{Folder, assert_has};

fn refusal(source: &str) -> String {
    Folder::with(&[("main.ic", source)]).run(&["check", "main.ic"]).refused()
}

#[test]
fn every_error_of_the_logic_in_one_run() {
    assert_snapshot!(refusal(
        "imm clock c = CLOCK(IX0.0);
imm timer t = TIMER(IX0.1);
imm bit motor = IX0.2, stop;
immC int count;
motor = IX0.3;
QX0.0 = c & motor;
QX0.1 = D(t);
QX0.2 = moter & ~stop;
IX0.4 = motor;
count = 1;
imm clock wrong = motor;
imm int j = j + 1;
QX0.3 = LATCH(motor, stop, c);
QX0.4 = motor & 1;
QX0.5 = motor && stop;
QX0.8 = SRR(motor, stop);
if (motor) { j = 0; }
imm bit idle(bit x, assign bit y) { x = 1; this = motor; }
use strict;
late = motor;
"
    ));
}

#[test]
fn c_that_is_not_supported_points_to_procedures() {
    assert_snapshot!(refusal(
        "%{
float ratio;
struct point { int x; };
int *next;
int sum(int n, ...);
int tries;
%}
if (IX0.0) { tries = &tries; }
if (IX0.1) { tries = 1.5; }
if (IX0.2) { tries = strlen(\"abc\"); printf(\"%f\", tries); }
if (IX0.3) tries++;
if (IX0.4) { tries++ }
"
    ));
}

#[test]
fn what_a_net_names_and_the_plant_lacks() {
    let source = "extern imm bit XV_10, DOOR, LT_1_OPN;
extern imm int TIC;
DOOR = XV_10 & LT_1_OPN & TX0.2;
TIC = IB1;
";
    let plant = "modules = ['main.ic']\n[devices.rack]\ndriver = 'modbus-rtu'\nport = 'none'\n[tags]\nXV-101 = { kind = 'valve' }\n\
                 LT-1 = { kind = 'analog' }\nTIC = { kind = 'loop' }\nDOOR = { kind = 'digital', device = 'rack', input = 'coil:1' }";
    assert_snapshot!(Folder::with(&[("main.ic", source), ("plant.toml", plant)]).run(&["check", "."]).refused());
}

/// Each is too deep, too long or without end.
pub fn past_a_limit() -> Vec<String> {
    let nested =
        |open: &str, inner: &str, close: &str| format!("{}{inner}{}", open.repeat(20_000), close.repeat(20_000));
    let blocks = |calls: &str, count: u32| {
        let each = (1..count)
            .map(|n| format!("imm bit f{n}(bit x) {{ this = {}; }}\n", calls.replace('f', &format!("f{}", n - 1))));
        format!("imm bit f0(bit x) {{ this = ~x; }}\n{}QX0.0 = f{}(IX0.0);", each.collect::<String>(), count - 1)
    };
    let macros: String = (1..60).map(|n| format!("#define M{n} M{0} + M{0}\n", n - 1)).collect();
    vec![
        format!("QL0 = {};", nested("(", "IL0", ")")),
        format!("QL0 = {};", nested("-~", "IL0", "")),
        format!("QL0 = {};", nested("IL0 ? 1 : ", "IL0", "")),
        format!("QX0.0 = {};", nested("D(", "IX0.0", ")")),
        format!("if (IX0.0) {}", nested("{", "", "}")),
        format!("if (IX0.0) {{ {} }}", nested("while (1) ", ";", "")),
        format!("%{{ int a[1] = {}; %}}", nested("{", "1", "}")),
        format!("%{{ int a[1]; %}} if (IX0.0) {{ {}; }}", nested("", "a", "[0]")),
        format!("#if {}\n#endif", nested("(", "1", ")")),
        format!("#define F(x) x\nQL0 = {};", nested("F(", "IL0", ")")),
        format!("{macros}QL0 = M59;"),
        blocks("f(x)", 1_000),
        "#include \"main.ic\"\n".to_owned(),
        "%{ int a[100000][100000]; %}".to_owned(),
    ]
}

#[test]
fn input_past_a_limit_is_refused_not_crashed_on() {
    past_a_limit().iter().for_each(|source| assert_has(&refusal(source), "main.ic:"));
}
