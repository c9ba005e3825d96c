//! The plant file's `[procedures]`, for RTL and XCALL.

use std::collections::BTreeMap;
use std::path::PathBuf;

use tactus_bytecode::{Diagnostic, Diagnostics, Place};
use tactus_hal::{Convention, Native, Natives};
use tactus_vm::{Builtin, Procedure};

use super::node::{Entry, Keys, Node};
use crate::files::absolute;

/// A procedure in a library that has not been opened yet.
#[derive(Clone, Debug)]
pub(crate) struct InLibrary {
    pub name: String,
    pub library: PathBuf,
    pub symbol: String,
    pub convention: Convention,
    place: Place,
    pub library_place: Place,
}

#[derive(Default)]
pub(super) struct Procedures {
    pub all: BTreeMap<String, Procedure>,
    pub in_libraries: Vec<InLibrary>,
}

pub(super) fn read(entries: Vec<Entry>, home: &str, found: &mut Diagnostics) -> Procedures {
    let builtins: Vec<(&str, Builtin)> = Builtin::all().map(|builtin| (builtin.name(), builtin)).collect();
    let mut procedures = Procedures::default();
    for Entry { key, place, node } in entries {
        let Some(mut keys) = Keys::of(node, found) else { continue };
        let name = key.parse::<i32>().map_or_else(|_| key.to_uppercase(), |number| number.to_string());
        let procedure = if keys.has("builtin") {
            keys.get("builtin", |node| node.choice(&builtins)).map(Procedure::Builtin)
        } else {
            keys.node("builtin");
            let library =
                keys.require("library", &format!("the procedure {key}"), Node::placed_text).map(|(library, place)| {
                    // A bare name that is not beside the plant file is for the system to find, as in "libm.so.6".
                    let beside = absolute(home, &library);
                    (if library.contains('/') || beside.exists() { beside } else { library.into() }, place)
                });
            let symbol = keys.get("symbol", Node::text).unwrap_or(key);
            let doubles = keys.get("doubles", |node| node.whole(1..=4));
            let convention = doubles.map_or(Convention::Registers, |count| Convention::Doubles(count as usize));
            let (name, place) = (name.clone(), place.clone());
            procedures.in_libraries.extend(library.map(|(library, library_place)| InLibrary {
                library_place,
                name,
                library,
                symbol,
                convention,
                place,
            }));
            Some(Procedure::Foreign)
        };
        keys.finish("this procedure");
        if procedure.is_some_and(|procedure| procedures.all.insert(name.clone(), procedure).is_some()) {
            found.push(Diagnostic::error(format!("the procedure {name} is there twice")).at(place));
        }
    }
    procedures
}

/// Those that can be bound, and what is wrong with the others.
pub(crate) fn open_libraries(procedures: &[InLibrary]) -> (Natives, Diagnostics) {
    let (mut natives, mut found) = (Natives::default(), Diagnostics::default());
    for InLibrary { name, library, symbol, convention, place, .. } in procedures {
        match Native::open(library, symbol, *convention) {
            Ok(native) => _ = natives.0.insert(name.clone(), native),
            Err(why) => {
                found.push(Diagnostic::error(format!("cannot bind the procedure {name}: {why}")).at(place.clone()))
            }
        }
    }
    (natives, found)
}
