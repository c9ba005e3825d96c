//! What a change of one input costs a net, by the size of the net and for each node that fires.

use tactus_controller::Sim;

use crate::{Plant, median, seconds, verdict};

/// Each with the nodes that it makes, all of which fire when `$`, the stage before it, changes.
const GATE: (&str, u32) = ("bit # = $ ^ IX9999.0", 1);
const ARITHMETIC: (&str, u32) = ("int # = $ * 3 + 1", 1);
const COMPARISON: (&str, u32) = ("bit # = $ > 2", 1);
const FLIP_FLOP: (&str, u32) = ("bit # = D($)", 2);
/// A unit of plant: 50 nodes, with its input and its output.
const MIXED: [((&str, u32), u32); 6] =
    [(GATE, 16), (ARITHMETIC, 1), (COMPARISON, 1), (FLIP_FLOP, 3), (GATE, 22), (FLIP_FLOP, 1)];

/// `rows` chains of these stages, each from its input to its output. In each beat a job changes the input of one of
/// the first `used`, in a scattered order; or, if that is 0, a tag that no net reads.
fn simulation(rows: u32, stages: &[((&str, u32), u32)], used: u32) -> Sim<()> {
    let (mut net, mut inputs) = (String::new(), String::new());
    for row in 0..rows {
        let mut last = format!("IX{row}.0");
        for (n, form) in stages.iter().flat_map(|((form, _), count)| (0..*count).map(move |_| form)).enumerate() {
            let name = format!("v{row}_{n}");
            net += &format!("imm {};\n", form.replace('#', &name).replace('$', &last));
            last = name;
        }
        net += &format!("QL{row} = {last};\n");
        inputs +=
            &format!("P({}) = '{}\n", row + 1, if used == 0 { "UNREAD".to_owned() } else { format!("IX{row}.0") });
    }
    let used = used.max(1);
    let job = format!(
        "PLISTDEF\nPLIST P = PLAD T\nPLISTNUM\n{inputs}SEQUENCE MAIN\nLOCAL INT N\nTOP:\nN = N + 617\nN = N - N / {used} * {used}\n\
         IF P(N + 1).T.VAL IS 0 THEN\nOPEN P(N + 1).T\nELSE\nCLOSE P(N + 1).T\nEND\nGOTO TOP\nENDSEQ\n"
    );
    let plant = Plant::new(&job, "");
    plant.write("net.ic", &net);
    plant.write("plant.toml", "modules = ['main.casl', 'net.ic']\nstart = ['1 MAIN']\n[tags.UNREAD]\nkind = 'digital'");
    let mut sim = Sim::new(&plant.project(), "2000-01-01".parse().unwrap(), ()).unwrap();
    let output = |sim: &mut Sim<()>| sim.run(used.into()).and_then(|()| sim.command("get QL0", "")).unwrap().text;
    let values = [(); 3].map(|()| output(&mut sim));
    assert_eq!(values[1] != values[2], !inputs.contains("UNREAD"), "the change must reach the output");
    sim
}

/// The nanoseconds of a beat, for each, measured turn about.
fn beats<const N: usize>(mut sims: [Sim<()>; N], count: u32) -> [f64; N] {
    let mut times = [const { Vec::new() }; N];
    for _ in 0..15 {
        for (sim, times) in sims.iter_mut().zip(&mut times) {
            times.push(seconds(|| sim.run(count.into()).unwrap()) * 1e9 / f64::from(count));
        }
    }
    times.map(median)
}

pub fn cost() {
    let sims = [(20, 0), (2_000, 0), (20, 1), (2_000, 1), (20, 20), (2_000, 2_000)];
    let [idle_small, idle_large, rest @ ..] = beats(sims.map(|(rows, used)| simulation(rows, &MIXED, used)), 100_000);
    println!("ns for a beat in which the net is idle: {idle_small:.0} with 1,000 nodes, {idle_large:.0} with 100,000");
    for (what, [small, large]) in ["the same input", "each input in turn"].into_iter().zip(rest.as_chunks().0) {
        let [small, large] = [small - idle_small, large - idle_large];
        println!(
            "ns for a change of {what}, which fires 50 nodes: {small:.0} with 1,000 nodes, {large:.0} with 100,000"
        );
        println!("  {:.2} times (at most 2: {})", large / small, verdict(large / small <= 2.0));
        println!("  {:.1} for each node (under 50: {})", large / 50.0, verdict(large / 50.0 < 50.0));
    }
    for (what, stage) in [("gate", GATE), ("arithmetic", ARITHMETIC), ("flip-flop", FLIP_FLOP)] {
        let [idle, busy] = beats([0, 1].map(|used| simulation(1, &[(stage, 1_000 / stage.1)], used)), 5_000);
        let each = (busy - idle) / 1_000.0;
        println!("ns for each {what} node in a chain of 1,000: {each:.1} (under 50: {})", verdict(each < 50.0));
    }
}
