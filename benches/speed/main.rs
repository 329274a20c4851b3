//! Speed and memory, each figure as a ratio within this run. docs/performance.md has the figures.
//!
//! `cargo bench` runs all sections, and `cargo bench -- NAME...` only those named. The sections that
//! compare with other programs need `TEXLENS_CORPUS` and `TEXLENS_TOOLS`, as `.ci/run` sets them.

#[cfg(unix)]
mod astc;
#[cfg(unix)]
mod basis;
#[cfg(unix)]
mod curves;
#[cfg(unix)]
mod decoding;
#[cfg(unix)]
mod interaction;
#[cfg(unix)]
mod libraries;
#[cfg(unix)]
mod metrics;
#[cfg(unix)]
mod models;
#[cfg(unix)]
mod peers;
#[cfg(unix)]
mod projects;
#[cfg(unix)]
mod rdo;
#[cfg(unix)]
mod scaling;
#[cfg(unix)]
mod support;

#[cfg(unix)]
fn main() {
    type Section = fn(&support::Setup) -> support::Result<()>;
    let sections: [(&str, Section); _] = [
        ("view", interaction::view),
        ("draft", interaction::draft),
        ("frames", interaction::frames),
        ("project", interaction::project),
        ("budget", projects::budget),
        ("build", projects::build),
        ("cost", projects::cost),
        ("advise-again", projects::memory_of_advice),
        ("threads", scaling::threads),
        ("memory", scaling::memory),
        ("basis-memory", scaling::basis_memory),
        ("decode", decoding::families),
        ("bc7", peers::bc7),
        ("bc7-curves", peers::bc7_curves),
        ("bc1", peers::bc1),
        ("etc", peers::etc),
        ("astc", astc::against_astcenc),
        ("bc6h", libraries::bc6h),
        ("fast", libraries::fast_tiers),
        ("uastc", basis::uastc),
        ("etc1s", basis::etc1s),
        ("cancel", basis::cancelling),
        ("rdo", rdo::against_peers),
        ("rdo-alone", rdo::against_none),
        ("optimize", models::optimizing),
        ("orbit", models::orbit),
        ("metrics", metrics::against_python),
    ];
    if std::env::args_os().nth(1).is_some_and(|word| word == support::LAUNCH) {
        return support::launch().unwrap_or_else(|cause| eprintln!("{cause}"));
    }
    // `cargo test --all-targets` runs this too, unoptimised and without the flag.
    if std::env::args().all(|word| word != "--bench") {
        return;
    }
    let wanted: Vec<String> =
        std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let setup = support::Setup::new().expect("a temporary folder");
    for (name, run) in sections
        .into_iter()
        .filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|word| word == name))
    {
        println!("\n{name}");
        if let Err(cause) = run(&setup) {
            println!("  not measured: {cause}");
        }
    }
}

#[cfg(not(unix))]
fn main() {
    println!("The benchmark reads CPU time and peak memory through Unix calls.");
}
