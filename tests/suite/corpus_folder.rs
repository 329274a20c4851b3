//! Where the corpus is. The library's own tests use this too.

use std::io::Write;
use std::path::PathBuf;

/// A file of the corpus, by its path in `tests/corpus.tsv`.
pub fn corpus(path: &str) -> PathBuf {
    let usual = || concat!(env!("CARGO_MANIFEST_DIR"), "/../shared/corpus").into();
    PathBuf::from(std::env::var_os("TEXLENS_CORPUS").unwrap_or_else(usual)).join(path)
}

/// Whether the test must be skipped for want of `path`. If so, it says so.
/// With `TEXLENS_REQUIRE_DATA` set, as in `.ci/run`, the test fails instead.
pub fn corpus_lacks(path: &str) -> bool {
    let (path, test) = (corpus(path), std::thread::current());
    if path.exists() {
        return false;
    }
    let (test, path) = (test.name().unwrap_or_default(), path.display());
    assert!(
        std::env::var_os("TEXLENS_REQUIRE_DATA").is_none(),
        "there is no {path}; CONTRIBUTING.md says how to fetch the corpus"
    );
    // The test harness would hide what `eprintln!` prints.
    let line = format!(
        "SKIPPED {test}: there is no {path}; CONTRIBUTING.md says how to fetch the corpus\n"
    );
    std::io::stderr().write_all(line.as_bytes()).unwrap();
    true
}
