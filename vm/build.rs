//! Threaded instructions go straight on to each other only where the compiler turns a last call into a jump.
#![allow(clippy::disallowed_methods, clippy::disallowed_macros, reason = "this is no part of the machine")]

fn main() {
    let is = |variable: &str, values: &[&str]| std::env::var(variable).is_ok_and(|value| values.contains(&&*value));
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(tail_calls)");
    if is("OPT_LEVEL", &["2", "3"]) && is("CARGO_CFG_TARGET_ARCH", &["x86_64", "aarch64"]) {
        println!("cargo::rustc-cfg=tail_calls");
    }
}
