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

#[test]
fn constants_that_are_cut_and_divisions_by_zero() {
    let source = "%{ int big = 3000000000, mask = 0xFFFFFFFF; unsigned char all = -1; enum { NONE }; %}
immC int start = 5000000000;
QL1 = 3000000000;
QL2 = 0xFFFFFFFF;
QL3 = -2147483648;
QB1 = 200 + 100;
QW1 = 1 / 0;
QW2 = IW1 % NONE;
if (IX0.0) { char c = 300; all = 256; big /= 0; mask = (char)300 + big % (2 - 2); }
";
    let ran = Folder::with(&[("main.ic", source)]).run(&["check", "main.ic"]);
    assert_eq!(ran.status, Some(0), "{}", ran.err);
    assert_snapshot!(ran.err);
}

#[test]
fn what_c_cannot_assign_and_a_bit_for_a_timer() {
    assert_snapshot!(refusal(
        "extern immC int theirs, ours;
immC int ours;
QX0.0 = D(IX0.0, TX0.5, 5);
QX0.1 = SRT(IX0.0, TX0.5, 5);
if (IX0.0) { ours = 1; theirs = 1; QB1 = 1; IB1 = 1; }
"
    ));
}

#[test]
fn a_clock_that_waits_for_itself_is_refused() {
    let rings = [
        "imm clock c = CLOCK(IX0.0, c);",
        "imm clock c = CLOCK(IX0.0, t, 2); imm timer t = TIMER(IX0.1, c);",
        "imm clock c = CLOCK(IX0.0, CLOCK(IX0.1, c));",
    ];
    for ring in rings {
        let said = refusal(&format!("QX0.0 = D(IX0.2, c);\n{ring}\n"));
        ["can never tick", "main.ic:2"].into_iter().for_each(|part| assert_has(&said, part));
    }
    let files = [
        ("main.ic", "extern imm clock b;\nimm clock a = CLOCK(IX0.0, b);\n"),
        ("other.ic", "extern imm clock a;\nimm clock b = CLOCK(IX0.1, a);\n"),
        ("plant.toml", "modules = ['main.ic', 'other.ic']"),
    ];
    assert_has(&Folder::with(&files).run(&["check", "."]).refused(), "can never tick");

    let mut net = super::Net::of("imm clock c = CLOCK(IX0.0, iClock, IX0.1, c);\nQB1 = SH(QB1 + 1, c);\n");
    net.beat();
    net.command("set IX0.0 1");
    net.beat();
    assert_eq!(net.get("QB1"), 1);
}
