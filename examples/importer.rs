//! What an engine's importer does: bytes in, advice, and blocks to upload or a file to pack.
//!
//! `cargo run --example importer -- assets/samples/bricks_albedo.png`

use texlens::{Platform, Preparation, Progress};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let name = std::env::args().nth(1).unwrap_or("assets/samples/bricks_albedo.png".to_owned());
    let source = texlens::open_bytes(&std::fs::read(&name)?, &name)?;
    let preparation = Preparation::new(texlens::guess_role(&name, &source.texture));

    // Any thread can stop the work through a clone of this.
    let progress = Progress::new(|share| eprint!("\r{:3.0}%\r", share * 100.0));
    let advice = texlens::advise(&source.texture, &preparation, Platform::Desktop, &progress)?;
    println!("{}: {}. {}", preparation.role.name(), advice.pick.variant.label(), advice.reason);

    let encoded =
        texlens::encode_variant(&source.texture, &preparation, &advice.pick.variant, &progress)?;
    for level in 0..encoded.texture.level_count() {
        let blocks = encoded.texture.surface_blocks(level, 0, 0)?;
        println!("level {level}: {} bytes to upload", blocks.len());
    }

    let file = encoded.to_bytes("texture.ktx2")?;
    println!("{} bytes as KTX2", file.bytes.len());
    for notice in source.notices.iter().chain(&encoded.notices).chain(&file.notices) {
        println!("notice: {notice}");
    }
    Ok(())
}
