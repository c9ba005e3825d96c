//! The plant file's `[ports]`, by which FORTRAN reaches tags.

use std::collections::BTreeMap;

use tactus_bytecode::net::Address;
use tactus_bytecode::{Attribute, Diagnostic, Diagnostics, Place, Type, tag_key};
use tactus_loader::TagDefinition;
use tactus_vm::plant::TagKind;
use tactus_vm::ports::Port;

use super::node::{Entry, Keys, Node, Read, noted};

const BITS: usize = 32;

fn tags_in(node: &Node) -> Read<Vec<(String, Place)>> {
    let tags = node.placed_text().map(|tag| vec![tag]).or_else(|_| node.list(Node::placed_text));
    match tags {
        Ok(tags) if (1..=BITS).contains(&tags.len()) => Ok(tags),
        _ => Err(node.error(format!("a port is the name of a tag, or a list of up to {BITS} names: one for each bit"))),
    }
}

fn attribute(node: &Node) -> Read<Attribute> {
    let of_numbers = Attribute::ALL.iter().filter(|it| it.ty() != Type::Tag);
    node.choice(&of_numbers.map(|&it| (it.name(), it)).collect::<Vec<_>>())
}

fn scale(node: &Node) -> Read<f64> {
    Some(node.number()?).filter(|scale| scale.is_normal()).ok_or_else(|| node.error("a scale cannot be 0"))
}

pub(super) fn read(entries: Vec<Entry>, tags: &[TagDefinition], found: &mut Diagnostics) -> BTreeMap<i32, Port> {
    let kinds: BTreeMap<String, TagKind> = tags.iter().map(|it| (tag_key(&it.spec.name), it.spec.kind)).collect();
    let mut ports = BTreeMap::new();
    for Entry { key, place, node } in entries {
        let (named, attribute, scale) = if !node.is_table() {
            (noted(tags_in(&node), found), None, None)
        } else {
            let Some(mut keys) = Keys::of(node, found) else { continue };
            let named = keys.require("tag", &format!("port {key}"), tags_in);
            let read = (named, keys.get("attribute", attribute), keys.get("scale", scale));
            keys.finish("this port");
            read
        };
        let named = named.unwrap_or_default();
        for (name, place) in &named {
            let error = match kinds.get(&tag_key(name)).map(|kind| matches!(kind, TagKind::Digital | TagKind::Valve)) {
                // A net declares such a tag by its use.
                None if Address::of(&name.to_ascii_uppercase()).is_some() => continue,
                None => Diagnostic::error(format!("the plant has no tag `{name}`"))
                    .suggest(name, tags.iter().map(|it| &it.spec.name)),
                Some(false) if named.len() > 1 => {
                    Diagnostic::error(format!("{name} is not digital, so it cannot be one bit of a port"))
                }
                Some(true) if scale.is_some() => {
                    Diagnostic::error(format!("{name} is not analog, so its port has no scale"))
                }
                Some(_) => continue,
            };
            found.push(error.at(place.clone()));
        }
        let port = Port {
            tags: named.iter().map(|(name, _)| tag_key(name)).collect(),
            attribute,
            scale: scale.unwrap_or(1.0),
        };
        match key.parse().map(|number| ports.insert(number, port)) {
            Ok(None) => {}
            Ok(Some(_)) => found.push(Diagnostic::error(format!("port {key} is there twice")).at(place)),
            Err(_) => found.push(
                Diagnostic::error(format!("`{key}` is not a port's number"))
                    .at(place)
                    .hint("write it as in `1 = \"TT-101\"`"),
            ),
        }
    }
    ports
}
