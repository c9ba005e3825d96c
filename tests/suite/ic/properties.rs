//! What holds for any net.

use proptest::prelude::*;
use proptest::sample::Index;
use tactus_bytecode::{Verified, listing};

use super::Net;
use super::programs::{INPUTS, changes, logic, with_state};
use crate::checkpoints::restart;
use crate::support::{seeded, simulate};
use crate::trials::{damaged, sources, try_damaged_sources};

fn apply(net: &mut Net, changes: &[(usize, i32)]) {
    changes.iter().for_each(|(input, value)| _ = net.command(&format!("set {} {value}", INPUTS[*input])));
}

/// Its outputs, and what its C has printed.
fn seen(net: &mut Net) -> (Vec<String>, Vec<String>) {
    let outputs = net.sim.command("net main QL", "").unwrap().json["variables"].take();
    let outputs = outputs.as_array().unwrap().iter().map(|it| format!("{} {}", it["name"], it["value"]));
    let said = net.said();
    let printed = said.lines().filter(|line| *line == "off" || line.parse::<i32>().is_ok()).map(str::to_owned);
    (outputs.collect::<std::collections::BTreeSet<String>>().into_iter().collect(), printed.collect())
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn a_net_agrees_with_plain_evaluation_of_acyclic_logic(logic in logic(), beats in changes()) {
        let (source, mut inputs) = (logic.source(), [0; INPUTS.len()]);
        let mut net = Net::of(&source);
        for changes in beats {
            apply(&mut net, &changes);
            changes.into_iter().for_each(|(input, value)| inputs[input] = value);
            net.beat();
            for (n, value) in logic.values(inputs).into_iter().enumerate() {
                prop_assert_eq!(net.get(&format!("QL{n}")), value, "v{} on {:?} in\n{}", n, inputs, source);
            }
        }
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn neither_a_restart_nor_a_load_of_more_logic_changes_its_future(
        source in with_state(),
        beats in changes(),
        choices in prop::collection::vec(0..3_u8, 16),
    ) {
        let [mut steady, mut other] = [(); 2].map(|()| Net::of(&source));
        for (n, (changes, choice)) in beats.iter().zip(choices).enumerate() {
            [&mut steady, &mut other].into_iter().for_each(|net| apply(net, changes));
            // A load lets a net that oscillates go on a little.
            if choice == 1 && !steady.command("alarms").contains("oscillates") {
                other.folder.write("main.ic", format!("imm bit more{n} = SR(IX0.1, IX0.0, CLOCK(IX0.2));\n{source}"));
                other.command("load main.ic");
            } else if choice != 0 {
                restart(&mut other.sim, &other.project);
            }
            [&mut steady, &mut other].into_iter().for_each(Net::beat);
            prop_assert_eq!(seen(&mut steady), seen(&mut other), "beat {} of\n{}", n + 1, source);
        }
    }

    #[test]
    fn any_net_can_replace_any_other(sources in prop::collection::vec(with_state(), 3), beats in changes()) {
        let mut net = Net::of(&sources[0]);
        for (n, changes) in beats.iter().enumerate() {
            apply(&mut net, changes);
            net.folder.write("main.ic", &sources[n % 3]);
            let before = net.sim.fingerprint();
            net.command("load main.ic --dry-run");
            prop_assert_eq!(net.sim.fingerprint(), before);
            net.command(if n % 4 == 3 { "load main.ic --data reset" } else { "load main.ic" });
            net.beat();
        }
        prop_assert!(!net.said().contains("fault"));
    }

    #[test]
    fn a_damaged_module_is_refused_or_runs(
        source in with_state(),
        damages in prop::collection::vec(prop::collection::vec(any::<(Index, u8)>(), 1..3), 20),
    ) {
        let mut project = Net::of(&source).project;
        let module = project.modules[0].module.clone();
        prop_assert_eq!(&Verified::decode(&module.encode()).unwrap(), &module);
        for accepted in damages.iter().filter_map(|damage| Verified::decode(&damaged(&module, damage)).ok()) {
            prop_assert!(!listing(&accepted).is_empty());
            project.modules[0].module = accepted;
            let Ok(mut sim) = simulate(&project) else { continue };
            for line in ["set IX0.0 1", "set IX0.3 1", "net main", "net main --lines 1-9"] {
                _ = sim.command(line, "");
                sim.run(2).unwrap();
            }
        }
    }
}

#[test]
fn a_damaged_source_translates_or_gets_located_errors() {
    let tour = format!("%{{\n{}%}}", super::embedded_c::TOUR.replace("\n#", "\n%#"));
    try_damaged_sources("main.ic", &[sources("ic", ".ic"), vec![tour]].concat());
}
