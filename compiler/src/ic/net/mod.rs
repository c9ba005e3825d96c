//! Immediate statements to nodes.
//!
//! A variable is a node from its first mention, which its assignment makes an alias. So order means nothing.

mod arguments;
mod blocks;
mod builtins;
mod expressions;
mod variables;

use std::cell::OnceCell;
use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use tactus_bytecode::net::{Action, Identity, Node, NodeKind, Signal, SignalType, Trigger};
use tactus_bytecode::{Span, limits};

use super::ast::{Block, Call, Class, Expr, ExprKind, Item, Statement, StatementKind};
use super::lower::Lower;
use super::parse::hash;
use crate::report::{Origin, Outcome};
use arguments::Slot;
pub(super) use variables::Binding;
use variables::Variable;

#[derive(Default)]
pub(super) struct Builder {
    nodes: Vec<Node>,
    /// Each with its number.
    identities: HashMap<Identity, u32>,
    constants: HashMap<i32, Signal>,
    i_clock: Option<Signal>,
    variables: Vec<Variable>,
    globals: HashMap<Rc<str>, Binding>,
    /// The names of the function block that is being copied.
    locals: Option<HashMap<Rc<str>, Binding>>,
    /// That copy, or the module; and the assignment or statement in it that is being lowered.
    instance: Path,
    owner: Path,
    blocks: HashMap<Rc<str>, Rc<Block>>,
    /// The function blocks that have errors.
    pub broken: HashSet<Rc<str>>,
    /// A function block is being tried by itself, so those that it calls are not copied.
    is_trying: bool,
    /// The routine for each form of expression.
    forms: HashMap<String, u32>,
    read_by_c: HashMap<Signal, u32>,
    uses: Vec<(Span, u32)>,
    strict: bool,
    depth: u32,
    /// Expressions that have been lowered.
    work: usize,
}

/// Says which part of the program something is, in a way that most edits leave alone.
#[derive(Clone, Default)]
struct Path {
    text: String,
    /// A call is two steps: its function, and which call of that it is.
    last: Option<Rc<Step>>,
    counts: HashMap<u64, u32>,
}

/// Paths share their first steps, so that a node deep in function blocks costs no more than any other.
struct Step {
    within: Option<Rc<Step>>,
    keys: [u64; 2],
    /// That of its [`Identity`], once a node has needed it.
    number: OnceCell<u32>,
}

impl Step {
    fn after(within: Option<Rc<Step>>, keys: [u64; 2]) -> Option<Rc<Step>> {
        Some(Rc::new(Step { within, keys, number: OnceCell::new() }))
    }

    fn number(&self, identities: &mut HashMap<Identity, u32>) -> u32 {
        *self.number.get_or_init(|| {
            let within = self.within.as_ref().map(|step| step.number(identities));
            let next = identities.len() as u32;
            *identities.entry(Identity { within, keys: self.keys }).or_insert(next)
        })
    }
}

impl Path {
    fn with(&self, text: &str, keys: [&str; 2]) -> Path {
        let text = if self.text.is_empty() { text.to_owned() } else { format!("{}/{text}", self.text) };
        Path { text, last: Step::after(self.last.clone(), keys.map(|key| hash(0, key))), counts: HashMap::new() }
    }

    fn named(&self, name: &str) -> Path {
        self.with(name, [name; 2])
    }

    fn call(&mut self, call: &Call) -> Path {
        let [same, like] = [call.hashes[0], hash(0, &call.name.text)]
            .map(|key| *self.counts.entry(key).and_modify(|it| *it += 1).or_insert(1));
        let text = if like == 1 { call.name.text.to_string() } else { format!("{}#{like}", call.name.text) };
        let mut path = self.with(&text, [&format!("{}()", call.name.text); 2]);
        path.last = Step::after(path.last, [hash(call.hashes[0], &same.to_string()), call.hashes[1]]);
        path
    }
}

impl Lower<'_> {
    fn node(&mut self, kind: NodeKind, path: Option<&Path>, origin: Origin) -> Signal {
        let identity = path.and_then(|path| path.last.as_ref()).map(|step| step.number(&mut self.net.identities));
        self.net.nodes.push(Node { kind, identity, line: self.report.line(origin) });
        Signal::of(self.net.nodes.len() as u32 - 1)
    }

    fn fixed(&mut self, value: i32, origin: Origin) -> Signal {
        let signal = self
            .net
            .constants
            .get(&value)
            .copied()
            .unwrap_or_else(|| self.node(NodeKind::Constant(value), None, origin));
        *self.net.constants.entry(value).or_insert(signal)
    }

    /// Counts one more piece of work, so that blocks which call blocks cannot grow without end.
    fn spend(&mut self, origin: Origin) -> Outcome<()> {
        self.net.work += 1;
        if self.net.nodes.len() + 100 > limits::NET_NODES || self.net.work > 8 * limits::NET_NODES {
            if !std::mem::replace(&mut self.report.incomplete, true) {
                self.report.error_with(
                    origin,
                    format!("the net would have over {} nodes", limits::NET_NODES),
                    "split it into modules",
                );
            }
            return Err(crate::report::Reported);
        }
        Ok(())
    }

    pub fn statements(&mut self) {
        self.items(&self.tree.items);
    }

    fn items(&mut self, items: &[Item]) {
        for item in items {
            match item {
                Item::Declare(Class::ImmC, ..) => {}
                Item::Declare(.., all) => {
                    all.iter().flat_map(|(_, it)| it).for_each(|assignment| _ = self.signal(assignment))
                }
                Item::Block(block) => self.define(block),
                Item::Expr(expr, strict) => {
                    self.net.strict = *strict;
                    _ = self.statement(expr);
                }
                Item::Action(head, origin, body) => _ = self.action(head, *origin, body),
            }
        }
    }

    fn statement(&mut self, expr: &Expr) -> Outcome<()> {
        match &expr.kind {
            ExprKind::Call(call)
                if let Some(block) = self.net.blocks.get(&call.name.text).filter(|it| it.result.is_none()).cloned() =>
            {
                self.copy_block(&block, call, expr.origin).map(drop)
            }
            ExprKind::Assign(..) => self.signal(expr).map(drop),
            _ => {
                self.net.owner = Path::default();
                self.signal(expr)?;
                Err(self.report.error_with(expr.origin, "nothing takes the value of this", "assign it to a variable"))
            }
        }
    }

    fn action(&mut self, head: &Call, origin: Origin, body: &Statement) -> Outcome<()> {
        let (ty, on) = match body.kind {
            StatementKind::If(_, None) => (SignalType::Bit, Trigger::Rise),
            StatementKind::If(..) => (SignalType::Bit, Trigger::Edge),
            _ => (SignalType::Int, Trigger::Change),
        };
        self.net.owner = self.net.instance.call(head);
        let path = self.net.owner.clone();
        let routine = self.fragment(body, &path.text);
        let given = self.bind(
            head,
            &head.arguments,
            &[&[Slot::Value(ty), Slot::Clock]],
            "a value, and a clock if it is not iClock",
        )?;
        self.master(Action::Run { routine, on }, given[0], given[1], &path, origin);
        Ok(())
    }
}
