//! Random programs. Each variable is defined from the inputs and from those before it, and is written in any order.

use proptest::prelude::*;

pub const INPUTS: [&str; 6] = ["IX0.0", "IX0.1", "IX0.2", "IX0.3", "IL1", "IW2"];
const BIT_INPUTS: usize = 4;
const BINARY: [&str; 18] =
    ["&", "|", "^", "&&", "||", "==", "!=", "<", "<=", ">", ">=", "+", "-", "*", "/", "%", "<<", ">>"];

#[derive(Clone, Debug)]
pub enum Term {
    /// An input or a variable, by a number that is taken modulo how many there are so far.
    Name(usize),
    Unary(&'static str, Box<Term>),
    Binary(&'static str, Box<Term>, Box<Term>),
    WithNumber(&'static str, Box<Term>, i32),
    Choice(Box<Term>, Option<Box<Term>>, Box<Term>),
    Force(Box<[Term; 3]>),
}

/// A value, and whether it is a bit.
type Typed = (i32, bool);

fn bit(is_on: bool) -> Typed {
    (is_on.into(), true)
}

fn apply(operator: &str, (a, a_is_bit): Typed, (b, b_is_bit): Typed) -> Typed {
    let (on_bits, [p, q]) = (a_is_bit || b_is_bit, [a != 0, b != 0]);
    let int = match operator {
        "&" if on_bits => return bit(p & q),
        "|" if on_bits => return bit(p | q),
        "^" if on_bits => return bit(p ^ q),
        "&&" => return bit(p && q),
        "||" => return bit(p || q),
        "==" | "!=" => return bit((a == b) == (operator == "==")),
        "<" | ">=" => return bit((a < b) == (operator == "<")),
        ">" | "<=" => return bit((a > b) == (operator == ">")),
        "&" => a & b,
        "|" => a | b,
        "^" => a ^ b,
        "+" => a.wrapping_add(b),
        "-" => a.wrapping_sub(b),
        "*" => a.wrapping_mul(b),
        "/" => a / ((b & 255) + 1),
        "%" => a % ((b & 255) + 1),
        "<<" => a << (b & 31),
        _ => a >> (b & 31),
    };
    (int, false)
}

/// No divisor is 0, and no shift too long.
fn joined(operator: &str, a: String, b: String) -> String {
    match operator {
        "/" | "%" => format!("({a} {operator} ((+{b} & 255) + 1))"),
        "<<" | ">>" => format!("({a} {operator} (+{b} & 31))"),
        _ => format!("({a} {operator} {b})"),
    }
}

impl Term {
    fn text(&self, names: &[String]) -> String {
        match self {
            Term::Name(n) => names[n % names.len()].clone(),
            Term::Unary(operator, inner) => format!("({operator}{})", inner.text(names)),
            Term::Binary(operator, a, b) => joined(operator, a.text(names), b.text(names)),
            Term::WithNumber(operator, a, n) => joined(operator, format!("+{}", a.text(names)), format!("({n})")),
            Term::Choice(test, yes, no) => {
                let yes = yes.as_ref().map(|yes| yes.text(names)).unwrap_or_default();
                format!("({} ? {yes} : {})", test.text(names), no.text(names))
            }
            Term::Force(all) => format!("FORCE({})", all.each_ref().map(|it| it.text(names)).join(", ")),
        }
    }

    fn value(&self, known: &[Typed]) -> Typed {
        match self {
            Term::Name(n) => known[n % known.len()],
            Term::Unary(operator, inner) => match (*operator, inner.value(known)) {
                ("!", (value, _)) | ("~", (value, true)) => bit(value == 0),
                ("~", (value, _)) => (!value, false),
                (_, (value, _)) => (value.wrapping_neg(), false),
            },
            Term::Binary(operator, a, b) => apply(operator, a.value(known), b.value(known)),
            Term::WithNumber(operator, a, n) => apply(operator, (a.value(known).0, false), (*n, false)),
            Term::Choice(test, yes, no) => {
                (if test.value(known).0 != 0 { yes.as_ref().unwrap_or(test) } else { no }.value(known).0, false)
            }
            Term::Force(all) => {
                let [usual, on, off] = all.each_ref().map(|it| it.value(known).0 != 0);
                bit(if on == off { usual } else { on })
            }
        }
    }
}

fn term() -> impl Strategy<Value = Term> {
    any::<usize>().prop_map(Term::Name).prop_recursive(3, 8, 3, |inner| {
        let (operator, boxed) = (|count| prop::sample::select(&BINARY[..count]), || inner.clone().prop_map(Box::new));
        prop_oneof![
            2 => (prop::sample::select(&["~", "~", "!", "-"][..]), boxed()).prop_map(|(how, it)| Term::Unary(how, it)),
            4 => (operator(3), boxed(), boxed()).prop_map(|(how, a, b)| Term::Binary(how, a, b)),
            3 => (operator(BINARY.len()), boxed(), boxed()).prop_map(|(how, a, b)| Term::Binary(how, a, b)),
            2 => (operator(BINARY.len()), boxed(), -9..300).prop_map(|(how, a, n)| Term::WithNumber(how, a, n)),
            1 => (boxed(), prop::option::of(boxed()), boxed()).prop_map(|(test, yes, no)| Term::Choice(test, yes, no)),
            1 => [inner.clone(), inner.clone(), inner.clone()].prop_map(|all| Term::Force(all.into())),
        ]
    })
}

/// Each variable's term, whether it is a bit, and its place in the source.
#[derive(Clone, Debug)]
pub struct Logic(Vec<(Term, bool, u8)>);

pub fn logic() -> impl Strategy<Value = Logic> {
    prop::collection::vec((term(), any::<bool>(), any::<u8>()), 1..20).prop_map(Logic)
}

impl Logic {
    fn names(&self) -> Vec<String> {
        INPUTS.map(str::to_owned).into_iter().chain((0..self.0.len()).map(|n| format!("v{n}"))).collect()
    }

    /// Variable n goes out as QLn.
    pub fn source(&self) -> String {
        let names = self.names();
        let line = |(n, (term, is_bit, place)): (usize, &(Term, bool, u8))| {
            let (ty, text) = (if *is_bit { "bit" } else { "int" }, term.text(&names[..INPUTS.len() + n]));
            (*place, format!("imm {ty} v{n} = {text};\nQL{n} = v{n};\n"))
        };
        let mut lines: Vec<(u8, String)> = self.0.iter().enumerate().map(line).collect();
        lines.sort();
        let used = format!("QL99 = {};\n", INPUTS.join(" + "));
        lines.into_iter().map(|(_, line)| line).chain([used]).collect()
    }

    /// Of every variable, each worked out afresh.
    pub fn values(&self, inputs: [i32; INPUTS.len()]) -> Vec<i32> {
        let mut known: Vec<Typed> = inputs.into_iter().enumerate().map(|(n, it)| (it, n < BIT_INPUTS)).collect();
        for (term, is_bit, _) in &self.0 {
            let value = term.value(&known).0;
            known.push(if *is_bit { bit(value != 0) } else { (value, false) });
        }
        known[INPUTS.len()..].iter().map(|(value, _)| *value).collect()
    }
}

/// For each beat, the inputs that change.
pub fn changes() -> impl Strategy<Value = Vec<Vec<(usize, i32)>>> {
    let change = prop_oneof![
        3 => (0..BIT_INPUTS, 0..2),
        1 => (Just(4), prop_oneof![any::<i32>(), -2..3, Just(i32::MIN)]),
        1 => (Just(5), -300..300),
    ];
    prop::collection::vec(prop::collection::vec(change, 0..4), 1..16)
}

/// In these, `$` is any name and `@` any clock, so there are loops of every kind.
const WITH_STATE: [&str; 24] = [
    "$ & ~$",
    "$ | $",
    "$ ^ $",
    "$ + $",
    "LATCH($, $)",
    "D($@)",
    "DR($@, $@)",
    "DSR($, $, $@)",
    "SR($@, $@)",
    "SRX($, $@)",
    "JK($, $, slow)",
    "SRT($, ticks, 2)",
    "SRT($, $@)",
    "SH($@)",
    "SHR($ + 1, slow, $)",
    "SHSR($, $, $@)",
    "RISE($@)",
    "FALL($@)",
    "CHANGE($@)",
    "edges($)",
    "edges(RISE($)) + edges($)",
    "total",
    "TX0.4 & $",
    "D($, ticks, $ % 3)",
];

/// Variable n goes out as QLn here too, and C prints what it sees.
pub fn with_state() -> impl Strategy<Value = String> {
    let choices = prop::collection::vec(any::<usize>(), 8);
    prop::collection::vec((prop::sample::select(&WITH_STATE[..]), any::<bool>(), choices), 1..10).prop_map(|all| {
        let mut source = format!(
            "imm int edges(bit x) {{ this = SH(this + 1, CLOCK(x)); }}\nimm clock slow = CLOCK(IX0.3);\n\
             imm timer ticks = TIMER(TX0.4), late = TIMER1(IX0.2);\nimmC int total;\nQL99 = {};\n\
             if (v0) {{ static int n; total += ++n; }} else {{ puts(\"off\"); }}\n\
             switch (v{}, slow) {{ case 0: break; default: printf(\"%d\\n\", total); }}\n",
            INPUTS.join(" + "),
            all.len() - 1,
        );
        for (n, (form, is_bit, choices)) in all.iter().enumerate() {
            let mut choices = choices.iter();
            let mut filled = |mark: char| match (mark, if "$@".contains(mark) { *choices.next().unwrap() } else { 0 }) {
                ('$', it) if it % 2 == 0 => INPUTS[it / 2 % 4].to_owned(),
                ('$', it) => format!("v{}", it / 2 % all.len()),
                ('@', it) => ["", "", ", slow", ", ticks, 3", ", late, 2"][it % 5].to_owned(),
                _ => mark.to_string(),
            };
            let (ty, text) = (if *is_bit { "bit" } else { "int" }, form.chars().map(&mut filled).collect::<String>());
            source += &format!("imm {ty} v{n} = {text};\nQL{n} = v{n};\n");
        }
        source
    })
}
