//! What fuzzing has found stays mended.

#[path = "../../fuzz/lib.rs"]
mod targets;

use crate::support::repository;

#[test]
fn no_finding_fails_again() {
    let findings = std::fs::read_dir(repository().join("fuzz/findings")).unwrap().map(|entry| entry.unwrap().path());
    let fails = |path: &std::path::PathBuf| {
        let (target, _) = path.file_name().unwrap().to_str().unwrap().split_once('-').unwrap();
        std::panic::catch_unwind(|| targets::attempt(target, &std::fs::read(path).unwrap())).is_err()
    };
    assert_eq!(findings.filter(fails).collect::<Vec<_>>(), [] as [std::path::PathBuf; 0]);
}
