//! Each built-in function against its truth table, for every state and every change of its inputs.

use super::Net;

/// The inputs at the last tick, the inputs now, and the output so far.
type Rule = fn([bool; 3], [bool; 3], bool) -> bool;

/// A walk through all values of so many inputs, in which every three follow each other somewhere.
fn walk(inputs: usize) -> impl Iterator<Item = [bool; 3]> {
    let values = 1_usize << inputs;
    let triples = (0..values.pow(3)).flat_map(move |n| [n, n / values, n / values / values].map(|it| it % values));
    triples.map(|value| [0, 1, 2].map(|bit| value >> bit & 1 == 1))
}

fn set(net: &mut Net, inputs: &[bool]) {
    for (at, &value) in inputs.iter().enumerate() {
        net.command(&format!("set IX0.{at} {}", u8::from(value)));
    }
    net.beat();
}

fn with_inputs(expression: &str) -> Net {
    let mut net = Net::of(&format!(
        "imm bit a = IX0.0, b = IX0.1, c = IX0.2;\nimm clock tick = CLOCK(IX1.0, ~IX1.0);\nQX0.0 = {expression};\n"
    ));
    net.beat();
    net
}

fn unclocked(expression: &str, inputs: usize, rule: Rule) {
    let (mut net, mut before, mut output) = (with_inputs(expression), [false; 3], false);
    for now in walk(inputs) {
        set(&mut net, &now[..inputs]);
        output = rule(before, now, output);
        assert_eq!(net.get("QX0.0"), i32::from(output), "{expression}: {before:?} to {now:?}");
        before = now;
    }
}

/// On a clock of its own it does nothing until that ticks.
fn clocked(expression: &str, inputs: usize, rule: Rule) {
    let (mut net, mut before, mut output) = (with_inputs(expression), [false; 3], false);
    for (now, tick) in walk(inputs).zip([1, 0].into_iter().cycle()) {
        set(&mut net, &now[..inputs]);
        assert_eq!(net.get("QX0.0"), i32::from(output), "{expression}: {before:?} to {now:?}, before the tick");
        net.command(&format!("set IX1.0 {tick}"));
        net.beat();
        output = rule(before, now, output);
        assert_eq!(net.get("QX0.0"), i32::from(output), "{expression}: {before:?} to {now:?}");
        before = now;
    }
}

fn rose(before: bool, now: bool) -> bool {
    now && !before
}

#[test]
fn latch() {
    let rule: Rule = |_, [set, reset, _], q| if set == reset { q } else { set };
    unclocked("LATCH(a, b)", 2, rule);
    unclocked("(q = FORCE(q, a, b))", 2, rule);
}

#[test]
fn force() {
    unclocked("FORCE(a, b, c)", 3, |_, [input, on, off], _| if on == off { input } else { on });
}

#[test]
fn d() {
    clocked("D(a, tick)", 1, |_, [input, ..], _| input);
    unclocked("D(a)", 1, |_, [input, ..], _| input);
}

/// Where both rise together, each acts only if it has something to change.
fn set_and_reset([was_set, was_reset, _]: [bool; 3], [set, reset, _]: [bool; 3], q: bool) -> bool {
    if q { !rose(was_reset, reset) } else { rose(was_set, set) }
}

#[test]
fn sr() {
    clocked("SR(a, b, tick)", 2, set_and_reset);
    unclocked("SR(a, b)", 2, set_and_reset);
}

#[test]
fn srx() {
    let rule: Rule = |_, [set, reset, _], q| if set == reset { q } else { set };
    clocked("SRX(a, b, tick)", 2, rule);
    clocked("SR(a & ~b, b & ~a, tick)", 2, rule);
    unclocked("SRX(a, b)", 2, rule);
}

#[test]
fn jk() {
    let rule: Rule = |_, [j, k, _], q| if j && k { !q } else { j || (q && !k) };
    clocked("JK(a, b, tick)", 2, rule);
    clocked("(q = SR(a & ~q, b & q, tick))", 2, rule);
}

#[test]
fn d_with_set_and_reset() {
    clocked("DR(a, b, tick)", 2, |_, [input, reset, _], _| input && !reset);
    clocked("SHR(a, b, tick)", 2, |_, [input, reset, _], _| input && !reset);
    let rule: Rule = |_, [input, set, reset], q| if set && reset { q } else { set || (input && !reset) };
    clocked("DSR(a, b, c, tick)", 3, rule);
    clocked("SHSR(a, b, c, tick)", 3, rule);
}

/// The pulse is there from the edge until the next tick, so the flip-flop on that clock has it for one period.
#[test]
fn edges() {
    clocked("D(RISE(a, tick), tick)", 1, |[was, ..], [now, ..], _| rose(was, now));
    clocked("D(FALL(a, tick), tick)", 1, |[was, ..], [now, ..], _| rose(now, was));
    clocked("D(CHANGE(a, tick), tick)", 1, |[was, ..], [now, ..], _| was != now);
    clocked("D(CHANGE(a + 2 * b, tick), tick)", 2, |was, now, _| was != now);
    clocked("D(a & ~D(a, tick), tick)", 1, |[was, ..], [now, ..], _| rose(was, now));
    clocked("SRT(a, tick, tick)", 1, |[was, ..], [now, ..], _| rose(was, now));
}

#[test]
fn gates() {
    unclocked("a & b | c", 3, |_, [a, b, c], _| a & b | c);
    unclocked("a ^ b & ~c ^ c", 3, |_, [a, b, c], _| a ^ b & !c ^ c);
    unclocked("a && !b || c", 3, |_, [a, b, c], _| a && !b || c);
    unclocked("a ? b : c", 3, |_, [a, b, c], _| if a { b } else { c });
    unclocked("a + b + c > 1", 3, |_, [a, b, c], _| a & b | a & c | b & c);
}
