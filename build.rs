//! Gives the Windows program its icon, version and manifest.

use std::env::var;

fn main() {
    println!("cargo::rerun-if-changed=assets/desktop");
    if var("CARGO_CFG_WINDOWS").is_err() || var("CARGO_FEATURE_CLI").is_err() {
        return;
    }
    let mut resources = winresource::WindowsResource::new();
    resources
        .set_icon("assets/desktop/texlens.ico")
        .set_manifest(include_str!("assets/desktop/texlens.manifest"))
        .set("OriginalFilename", "texlens.exe");
    // The program works without them, so a missing resource compiler must not stop a build.
    if let Err(error) = resources.compile_for("texlens") {
        println!("cargo::warning=texlens.exe gets no icon or version: {error}");
    }
}
