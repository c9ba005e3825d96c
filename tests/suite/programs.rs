//! Random CASL programs that translate. They may fault, loop or start jobs as they please.

use proptest::prelude::*;
use proptest::sample::select;

pub const PLANT: &str = r#"
heartbeat = "1s"
phase_budget = 60
start = ["1 MAIN"]
[tags]
V = { kind = "valve", travel = "1s" }
D = { kind = "digital" }
A = { kind = "analog", limits = [-100, 100] }
"#;

type Text = BoxedStrategy<String>;

fn one_of(choices: &'static [&'static str]) -> Text {
    select(choices).prop_map(str::to_owned).boxed()
}

fn arithmetic(leaf: Text) -> Text {
    let tree = leaf.prop_recursive(3, 8, 2, |inner| {
        prop_oneof![
            6 => (inner.clone(), one_of(&["+", "+", "-", "-", "*", "/"]), inner.clone()).prop_map(|(a, how, b)| format!("({a} {how} {b})")),
            1 => inner.prop_map(|a| format!("(-{a})")),
        ]
    });
    tree.boxed()
}

fn int() -> Text {
    let variables =
        one_of(&["I", "J", "K", "N", "I", "J", "L(2)", "L(K)", "S(1).F", "S(2).G(K)", "S(K).F", "Q.F", "Q.G(K)"]);
    let rare = one_of(&["2147483647", "-2147483648", "ME", "ERROR", "X1", "INT R", "INT 2.5", "46341"]);
    arithmetic(prop_oneof![5 => variables, 4 => (-3..9).prop_map(|n: i32| n.to_string()), 1 => rare].boxed())
}

fn num() -> Text {
    let leaves =
        one_of(&["R", "T", "R", "T", "Q.H", "0.5", "-1.25", "1.0", "0.0", "-0.0", "3.0E38", "'A.MVE", "NUM I", "X2"]);
    arithmetic(prop_oneof![4 => leaves, 1 => int()].boxed())
}

fn condition() -> Text {
    let how = || one_of(&["=", "#", "<", "<=", ">", ">="]);
    let compared = |side: fn() -> Text| (side(), how(), side()).prop_map(|(a, how, b)| format!("{a} {how} {b}"));
    let plant = one_of(&[
        "'V.OPN IS 1",
        "'V, 'D ALLOFF",
        "B(2) ISNT 0",
        "M = \"a\"",
        "1 = 1",
        "1 = 2",
        "I < 5",
        "J > 0",
        "I <= J",
        "X1 < 3",
        "X2 >= X1",
        "X1 # Q.F",
    ]);
    let leaf = prop_oneof![compared(int), compared(num), plant];
    let tree = leaf.prop_recursive(2, 4, 2, |inner| {
        (inner.clone(), one_of(&["AND", "OR"]), inner).prop_map(|(a, how, b)| format!("({a} {how} {b})"))
    });
    tree.boxed()
}

fn simple() -> Text {
    let target = one_of(&["I", "J", "I", "J", "N", "L(K)", "S(1).F", "Q.F", "Q.G(K)", "S(K).G(2)", "X1", "R"]);
    let fixed = one_of(&[
        "PAUSE",
        "PAUSE",
        "GOTO A",
        "GOTO Z",
        "RETURN",
        "DELAYS 1",
        "OPEN 'V",
        "CLOSECK 'V, 'D",
        "OPENCK 'V",
        "B = 'V, 'D, 1",
        "B(K) = I",
        "M = \"a\"",
        "WRITE 255 M, I, R",
        "TIMEOUT Z 2",
        "TIMEOUT CONT 1",
        "TIMEOUT",
        "CHECK DIVERT A 'A",
        "I = I + 1",
        "J = J - 1",
        "K = 3 - K",
        "CALL LEAF(J, R) Q",
        "CALL LEAF(I, 0.5) S(2)",
        "CALL LEAF(X1, X2) S(K)",
        "X1 = X1 + 1",
        "X2 = X1",
        "X1 = B",
        "X2 = M",
        "B = X1",
        "X1 = 'A",
        "R = X1.MVE",
        "L(X1) = X1",
        "B(X1) = B(K)",
        "FUTHOLD 2 Z",
        "CONTINUE 2",
        "DIVERT 2 A",
        "KILL 2",
        "WRITE 1 I, J, R, B, M",
    ]);
    prop_oneof![
        4 => (target, int()).prop_map(|(to, from)| format!("{to} = {from}")),
        3 => (one_of(&["R", "T", "Q.H", "X2", "I", "SET 'A.MVE"]), num()).prop_map(|(to, from)| format!("{to} = {from}")),
        2 => prop_oneof![int(), num()].prop_map(|value| format!("PRINT {value} 1")),
        1 => (one_of(&["CALL SUB", "CALL SUB", "START 2 SUB"]), int(), one_of(&["Q", "S(2)", "S(K) = {I, 4[2]}"]))
            .prop_map(|(call, value, plist)| format!("{call}({value}) {plist}")),
        5 => fixed,
    ]
    .boxed()
}

fn block(statement: Text, most: usize) -> Text {
    prop::collection::vec(statement, 0..most)
        .prop_map(|lines| lines.iter().map(|line| format!("{line}\n")).collect())
        .boxed()
}

fn statement() -> Text {
    let tree = simple().prop_recursive(3, 12, 3, |inner| {
        let body = || block(inner.clone(), 4);
        prop_oneof![
            (condition(), body()).prop_map(|(test, body)| format!("IF {test} THEN\n{body}END")),
            (condition(), body(), condition(), body(), body()).prop_map(|(a, first, b, second, third)| format!(
                "IF {a}\n{first}ELSEIF {b}\n{second}ELSE\n{third}END"
            )),
            (condition(), body()).prop_map(|(test, body)| format!("WHILE {test} DO\n{body}ENDWHILE")),
            (one_of(&["I", "J", "Q.F"]), int(), int(), one_of(&["", "", "STEP 2", "STEP K"]), body()).prop_map(
                |(counter, from, to, step, body)| format!(
                    "FOR {counter} = {from} TO {to} {step} DO\n{body}NEXT {counter}"
                )
            ),
            (int(), body()).prop_map(|(count, body)| format!("REPEAT {count}\n{body}FINISH")),
            (condition(), body()).prop_map(|(test, body)| format!("IFNOT {test} 1 THEN\n{body}END")),
        ]
    });
    tree.boxed()
}

pub fn program() -> impl Strategy<Value = String> {
    let sequence = |head: &'static str| {
        (block(statement(), 4), block(statement(), 7), block(statement(), 3)).prop_map(move |(first, second, third)| {
            let locals = "LOCAL INT I, J = (3), K = (1), INT(3) L = (4, 5), NUM R = (1.5), T, BITS B, MESS M";
            format!("SEQUENCE {head}(INT N) Q\n{locals}\n{first}A:\n{second}Z:\n{third}ENDSEQ\n")
        })
    };
    (sequence("BODY"), sequence("SUB")).prop_map(|(body, sub)| {
        "PLISTDEF\nPLIST S = INT F, INT(3) G, NUM H\nPLISTNUM\nS(1) = 1, 2, 3, 4, 0.5\nS(2)\nSEQNUM\nBODY(INT) S\nSUB(INT) S\nLEAF(INT, NUM) S\n\
         SEQUENCE MAIN\nA:\nCALL BODY(2) S(1)\nGOTO A\nENDSEQ\n\
         SEQUENCE LEAF(INT N, NUM R) Q\nIN:\nQ.H = R + N\nIF N > 0 AND N < 4\nCALL LEAF(N - 1, Q.H) Q\nEND\nQ.F = 6 / (N + 1)\nENDSEQ\n\
         SEQUENCE UNUSED\nNEVER:\nENDSEQ\n"
            .to_owned()
            + &body
            + &sub
    })
}
