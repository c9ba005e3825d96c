//! Sizes that the translator, the verifier and the machine all hold to.

/// The highest job number.
pub const JOBS: u32 = 1_000_000;
/// Calls in progress in one job.
pub const CALL_DEPTH: usize = 1_000;
/// Items in one array.
pub const ARRAY_ITEMS: u32 = 1_000_000;
/// Items in all the variables of one sequence.
pub const FRAME_ITEMS: u64 = 1_000_000;
/// Items in the variables of all the calls of one job.
pub const JOB_ITEMS: usize = 4_000_000;
/// Items in all the PLISTs of one plant.
pub const DATA_ITEMS: u64 = 32_000_000;
/// Nodes in the net of one module.
pub const NET_NODES: usize = 1_000_000;
/// Bytes in one MESS value.
pub const TEXT_BYTES: usize = 65_536;
/// Bytes in one source file.
pub const SOURCE_BYTES: usize = 32 << 20;
/// Bytes in one module file.
pub const MODULE_BYTES: usize = 256 << 20;
/// Items in the variables of all the sequences of one module.
pub const MODULE_ITEMS: u64 = 32_000_000;
/// Bytes in the constants of one module, with each repeat written out.
pub const CONSTANT_BYTES: usize = 256 << 20;

pub fn too_many_constants() -> String {
    format!("the constants and initial values of this module come to over {} MiB", CONSTANT_BYTES >> 20)
}
