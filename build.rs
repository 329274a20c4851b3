//! Chooses the vector kernels to compile, and gives the Windows program its icon, version and manifest.

use std::env::var;

fn main() {
    println!("cargo::rerun-if-changed=assets/desktop");
    if var("OPT_LEVEL").is_ok_and(|level| level == "3") {
        println!("cargo::rustc-cfg=avx512_kernels");
    }
    if var("CARGO_CFG_WINDOWS").is_ok() && var("CARGO_FEATURE_CLI").is_ok() {
        embed_windows_resources();
    }
}

fn embed_windows_resources() {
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
