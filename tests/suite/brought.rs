//! Files as people bring them, each standing for a kind of fault, and the jobs that engines ask for.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::gltf::mottled;
use crate::support::{Outcome, Samples, TempDir, case, read_exr, read_rgba8, temp_dir, texlens};

struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        Self(temp_dir())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn run(&self, command: &str, source: &Path, output: &str, flags: &str) -> Outcome {
        let mut words = vec![
            command.into(),
            source.to_owned(),
            "-o".into(),
            self.path(output),
            "--json".into(),
        ];
        words.extend(flags.split_whitespace().map(PathBuf::from));
        texlens(&Vec::from_iter(words.iter().map(|word| word as _)))
    }

    /// A level of the source, after an encode to RGBA8.
    fn level(&self, source: &Path, flags: &str, level: u32) -> Samples<u8> {
        self.run("encode", source, "a.ktx2", &format!("-f rgba8 {flags}")).ok();
        self.stored(&self.path("a.ktx2"), level)
    }

    fn stored(&self, file: &Path, level: u32) -> Samples<u8> {
        self.run("decode", file, "back.png", &format!("--stored --level {level}")).ok();
        read_rgba8(&self.path("back.png"))
    }

    /// The advice's row, and the file that it builds.
    fn shipped(&self, source: &Path, platform: &str) -> (Value, PathBuf) {
        let recipe = self.path("r.toml");
        fs::write(&recipe, "").unwrap();
        let rows = texlens(&[
            &"advise",
            &source,
            &"--platform",
            &platform,
            &"--recipe",
            &recipe,
            &"--json",
        ])
        .json();
        let built = texlens(&[&"build", &recipe, &"--json"]).json();
        (rows[0].clone(), built[0]["path"].as_str().unwrap().into())
    }
}

fn info(path: &Path) -> Value {
    texlens(&[&"info", &path, &"--json"]).json()
}

#[test]
fn tables_palettes_and_pixel_art_stay_exact_with_no_mips_whatever_their_names() {
    let folder = Folder::new();
    for name in ["warm_lut.png", "dungeon_tiles.png", "swatches.png"] {
        fs::copy(case(name), folder.path("0.png")).unwrap();
        for (source, platform) in
            [(case(name), "desktop"), (case(name), "mobile"), (folder.path("0.png"), "web")]
        {
            let (row, file) = folder.shipped(&source, platform);
            assert_eq!(
                (&row["role"], &info(&file)["levels"]),
                (&"exact".into(), &1.into()),
                "{name}"
            );
            assert!(folder.stored(&file, 0).texels == read_rgba8(&source).texels, "{name}");
        }
    }
}

#[test]
fn roles_and_colour_spaces_are_guessed() {
    let folder = Folder::new();
    for (name, role, color_space, alpha) in [
        ("concrete.png", "albedo", "srgb", "opacity"),
        ("texture_01.png", "albedo", "srgb", "opacity"),
        ("grass_alb_bump.png", "albedo", "srgb", "data"),
        ("terrain_blendmap.png", "packed", "linear", "data"),
    ] {
        let report = folder.run("encode", &case(name), "a.ktx2", "-f bc7").json();
        assert_eq!(
            ["role", "color_space", "alpha"].map(|key| &report[key]),
            [role, color_space, alpha],
            "{name}"
        );
    }
    let sky = case("noon_sky.exr");
    folder.run("encode", &sky, "probe_specular.ktx2", "-f rgba16f --cube").ok();
    folder
        .run("encode", &case("tiles_albedo.png"), "WING_COMP.PNG.DDS", "-f bc7 --role packed")
        .ok();
    folder.run("encode", &case("island_height.png"), "terrain_heightmap_r16.ktx", "-f r16").ok();
    for (name, role) in [
        ("probe_specular.ktx2", "hdr"),
        ("WING_COMP.PNG.DDS", "packed"),
        ("terrain_heightmap_r16.ktx", "height"),
    ] {
        assert_eq!(info(&folder.path(name))["role"], role, "{name}");
    }
}

#[test]
fn a_weak_guess_drops_no_channel_and_no_size_and_stays_a_guess() {
    let folder = Folder::new();
    let fog = folder.path("0.png");
    image::GrayImage::from_fn(64, 64, |x, y| [(60 + x + y) as u8].into()).save(&fog).unwrap();
    for source in [case("concrete.png"), fog] {
        let (row, file) = folder.shipped(&source, "desktop");
        assert!(
            row["scale"] == 1.0
                && !fs::read_to_string(folder.path("r.toml")).unwrap().contains("role")
        );
        assert!(
            folder.stored(&file, 0).texels.iter().all(|it| it[0].abs_diff(it[2]) < 12),
            "{row}"
        );
    }
}

#[test]
fn blend_weights_keep_their_sum_in_mips() {
    let folder = Folder::new();
    fs::copy(case("terrain_blendmap.png"), folder.path("0.png")).unwrap();
    for source in [case("terrain_blendmap.png"), folder.path("0.png")] {
        let sums = |level| {
            Vec::from_iter(
                folder
                    .level(&source, "", level)
                    .texels
                    .iter()
                    .map(|it| it.map(u32::from).iter().sum::<u32>()),
            )
        };
        assert!((1..5).flat_map(sums).all(|sum| sum.abs_diff(255) <= 3));
    }
}

#[test]
fn a_normal_map_with_height_in_blue_gets_the_plain_mean() {
    let (folder, source) = (Folder::new(), case("lava_normal_bump.png"));
    let top = read_rgba8(&source).texels;
    for flags in ["", "--role normal"] {
        for (index, texel) in folder.level(&source, flags, 1).texels.into_iter().enumerate() {
            let corner = index / 32 * 128 + index % 32 * 2;
            let sum = |channel: usize| {
                [0, 1, 64, 65].map(|it| u32::from(top[corner + it][channel])).iter().sum::<u32>()
            };
            assert!(
                (0..3).all(|channel| sum(channel).abs_diff(4 * u32::from(texel[channel])) <= 3),
                "{flags}"
            );
        }
    }
}

#[test]
fn two_masks_in_bc5_get_no_z() {
    let folder = Folder::new();
    folder.run("decode", &case("helmet_s.dds"), "a.png", "").ok();
    assert!(read_rgba8(&folder.path("a.png")).texels.iter().all(|texel| texel[2] == 0));
}

#[test]
fn dxt5nm_with_y_in_all_of_rgb_keeps_its_x() {
    let (folder, source) = (Folder::new(), case("beach_normal.dds"));
    folder.run("encode", &source, "a.dds", "-f bc5").ok();
    let (before, after) =
        (folder.stored(&source, 0).texels, folder.stored(&folder.path("a.dds"), 0).texels);
    assert!(
        before
            .iter()
            .zip(after)
            .all(|(old, new)| old[3].abs_diff(new[0]) < 12 && old[1].abs_diff(new[1]) < 12)
    );
}

#[test]
fn filler_under_clear_texels_leaves_no_rim_and_a_picture_there_stays() {
    let (folder, source) = (Folder::new(), case("cloud_sprite.png"));
    let darkest = |texels: &[[u8; 4]]| texels.iter().map(|texel| texel[0]).min().unwrap();
    let (_, file) = folder.shipped(&source, "desktop");
    assert!(darkest(&folder.stored(&file, 0).texels) > 200);
    let figures = texlens(&[&"compare", &source, &file, &"--json"]).json();
    assert!(figures["psnr"].as_f64().unwrap() > 35.0, "{figures}");
    assert_eq!(darkest(&folder.level(&source, "--no-bleed", 0).texels), 0);

    let mut picture = mottled([16, 16]);
    picture.enumerate_pixels_mut().for_each(|(x, _, texel)| texel[3] = if x < 8 { 255 } else { 0 });
    picture.save(folder.path("a_albedo.png")).unwrap();
    assert!(folder.level(&folder.path("a_albedo.png"), "", 0).texels == picture.as_chunks::<4>().0);
}

fn mean_light(picture: &Samples<f32>) -> f64 {
    picture.texels.iter().map(|texel| f64::from(texel[0])).sum::<f64>()
        / picture.texels.len() as f64
}

#[test]
fn a_sky_shrinks_with_no_ring_round_its_sun_and_the_same_light() {
    let (folder, source) = (Folder::new(), case("noon_sky.exr"));
    let original = read_exr(&source);
    let darkest =
        |picture: &Samples<f32>| picture.texels.iter().map(|it| it[2]).fold(f32::MAX, f32::min);
    for (flags, level) in [("--longest-side 48", 0), ("--mip-filter lanczos", 1)] {
        folder.run("encode", &source, "a.ktx2", &format!("-f rgba32f {flags}")).ok();
        folder.run("decode", &folder.path("a.ktx2"), "a.exr", &format!("--level {level}")).ok();
        let small = read_exr(&folder.path("a.exr"));
        assert!(darkest(&small) >= 0.999 * darkest(&original), "{flags}");
        assert!((mean_light(&small) / mean_light(&original) - 1.0).abs() < 0.02, "{flags}");
    }
}

#[test]
fn advice_keeps_a_skys_light_and_a_gate_sees_a_clipped_sun() {
    let (folder, source) = (Folder::new(), case("noon_sky.exr"));
    for platform in ["desktop", "mobile"] {
        folder.run("decode", &folder.shipped(&source, platform).1, "a.exr", "").ok();
        let ratio = mean_light(&read_exr(&folder.path("a.exr"))) / mean_light(&read_exr(&source));
        assert!((ratio - 1.0).abs() <= 0.02, "{platform}: {ratio}");
    }
    let recipe = folder.path("r.toml");
    let text = fs::read_to_string(&recipe).unwrap();
    let lines =
        text.lines().filter(|line| !line.starts_with("gate =") && !line.starts_with("scale"));
    let clipped =
        lines.map(|line| if line.starts_with("format") { "format = 'rgba8'" } else { line });
    fs::write(&recipe, Vec::from_iter(clipped).join("\n")).unwrap();
    let outcome = texlens(&[&"build", &recipe]);
    assert!(outcome.code == 3 && outcome.stderr.contains("gate_light"), "{outcome:?}");
}

#[test]
fn resizing_a_tile_wraps_its_edges() {
    let (folder, source) = (Folder::new(), case("tiles_albedo.png"));
    let tile = image::open(&source).unwrap().into_rgba8();
    let repeated = folder.path("repeated_albedo.png");
    image::RgbaImage::from_fn(384, 384, |x, y| tile[(x % 128, y % 128)]).save(&repeated).unwrap();
    let (alone, among) = (
        folder.level(&source, "--resize 48x48 --wrap", 0),
        folder.level(&repeated, "--resize 144x144", 0),
    );
    for (index, texel) in alone.texels.iter().enumerate() {
        let middle = among.texels[(48 + index / 48) * 144 + 48 + index % 48];
        assert!((0..3).all(|channel| texel[channel].abs_diff(middle[channel]) <= 1), "{index}");
    }
}

fn heights(path: &Path) -> image::ImageBuffer<image::Luma<u16>, Vec<u16>> {
    image::open(path).unwrap().into_luma16()
}

#[test]
fn a_heights_slopes_stay_within_a_tenth() {
    let (folder, source) = (Folder::new(), case("island_height.png"));
    let original = heights(&source);
    for platform in ["desktop", "mobile", "old-mobile", "web"] {
        let (row, file) = folder.shipped(&source, platform);
        folder.run("decode", &file, "a.png", "").ok();
        let shipped = image::imageops::resize(
            &heights(&folder.path("a.png")),
            192,
            192,
            image::imageops::Triangle,
        );
        let slopes = |values: &[u16]| {
            Vec::from_iter(
                values
                    .chunks(192)
                    .flat_map(|row| row.windows(2))
                    .map(|it| f64::from(it[1]) - f64::from(it[0])),
            )
        };
        let (before, after) = (slopes(&original), slopes(&shipped));
        let error: f64 = before.iter().zip(after).map(|(old, new)| (old - new).powi(2)).sum();
        let whole: f64 = before.iter().map(|slope| slope * slope).sum();
        assert!((error / whole).sqrt() <= 0.1, "{platform}: {} {}", row["pick"], row["scale"]);
    }
}

#[test]
fn raw_heights_open_as_a_square_or_at_the_size_given() {
    let (folder, source) = (Folder::new(), case("island_height.r16"));
    let bytes = fs::read(&source).unwrap();
    let values = Vec::from_iter(bytes.as_chunks().0.iter().map(|pair| u16::from_le_bytes(*pair)));
    folder.run("decode", &source, "a.png", "").ok();
    assert!(
        heights(&folder.path("a.png")).dimensions() == (129, 129)
            && *heights(&folder.path("a.png")) == values[..]
    );

    let oblong = folder.path("strip.RAW");
    fs::write(&oblong, &bytes[..2 * 129 * 8]).unwrap();
    let refusal = folder.run("encode", &oblong, "a.ktx2", "-f r16");
    assert!(refusal.code == 1 && refusal.stderr.contains("--raw-size"), "{refusal:?}");
    assert_eq!(folder.run("encode", &oblong, "a.ktx2", "-f r16 --raw-size 129x9").code, 1);
    let report = folder.run("encode", &oblong, "a.ktx2", "-f r16 --raw-size 129x8").json();
    assert_eq!((&report["height"], &report["role"]), (&8.into(), &"height".into()));
}

#[test]
fn a_displacements_range_is_that_of_all_three_channels() {
    let (folder, source) = (Folder::new(), case("ocean_displacement.exr"));
    let values =
        Vec::from_iter(read_exr(&source).texels.iter().flat_map(|it| [it[0], it[1], it[2]]));
    let ends = [
        values.iter().copied().fold(f32::MAX, f32::min),
        values.iter().copied().fold(f32::MIN, f32::max),
    ];
    let report = folder.run("encode", &source, "a.ktx2", "-f rgba8").json();
    assert_eq!(serde_json::from_value::<[f32; 2]>(report["range"].clone()).unwrap(), ends);
}

#[test]
fn a_bmps_undeclared_alpha_is_kept_if_it_varies_and_dxt_in_one_is_named() {
    let (folder, mut bytes) = (Folder::new(), fs::read(case("grass.bmp")).unwrap());
    let rows = bytes[54..].as_chunks::<4>().0.chunks(64).rev();
    let expected =
        Vec::from_iter(rows.flatten().map(|&[blue, green, red, alpha]| [red, green, blue, alpha]));
    assert!(folder.stored(&case("grass.bmp"), 0).texels == expected);

    bytes[54..].as_chunks_mut::<4>().0.iter_mut().for_each(|texel| texel[3] = 0);
    fs::write(folder.path("a.bmp"), &bytes).unwrap();
    assert!(folder.stored(&folder.path("a.bmp"), 0).texels.iter().all(|texel| texel[3] == 255));

    bytes[30..34].copy_from_slice(b"DXT3");
    fs::write(folder.path("a.bmp"), &bytes).unwrap();
    assert!(texlens(&[&"info", &folder.path("a.bmp")]).stderr.contains("DXT blocks"));
}

#[test]
fn a_linear_tag_stays_unless_asked_and_retagging_changes_no_block() {
    let (folder, source) = (Folder::new(), case("tiles_albedo.png"));
    let linear = folder.path("wall_albedo.dds");
    folder.run("encode", &source, "wall_albedo.dds", "-f bc7 --color-space linear").ok();
    for (flags, tag) in [("", "linear"), ("--color-space srgb", "srgb"), ("--engine three", "srgb")]
    {
        assert_eq!(
            folder.run("encode", &linear, "a.ktx2", &format!("-f bc7 {flags}")).json()["color_space"],
            tag
        );
    }
    folder.run("transcode", &linear, "b.dds", "--color-space srgb").ok();
    let [before, after] = [linear, folder.path("b.dds")].map(|path| fs::read(path).unwrap());
    // DXGI's codes for BC7 are 98 and 99.
    assert!((before[128], after[128]) == (98, 99) && before[129..] == after[129..]);
    assert_eq!(
        folder.run("transcode", &case("helmet_s.dds"), "c.dds", "--color-space srgb").code,
        2
    );
}

#[test]
fn a_compressed_source_that_suits_the_target_is_kept() {
    let folder = Folder::new();
    let source = folder.path("wall_albedo.dds");
    mottled([64, 64]).save(folder.path("a.png")).unwrap();
    folder
        .run("encode", &folder.path("a.png"), "wall_albedo.dds", "-f bc1 -q best --role albedo")
        .ok();
    let (row, file) = folder.shipped(&source, "desktop");
    assert_eq!(row["pick"], "keep");
    assert!((0..3).all(|level| folder.stored(&file, level).texels == folder.stored(&source, level).texels));
}

#[test]
fn when_nothing_smaller_passes_the_pick_is_lossless_and_has_its_gate() {
    let folder = Folder::new();
    let [source, recipe] = ["a_albedo.png", "r.toml"].map(|name| folder.path(name));
    mottled([16, 16]).save(&source).unwrap();
    for (threshold, gate) in
        [("albedo=90", "gate = 90"), ("ssimulacra2=99.9", "gate_ssimulacra2 = 99.9")]
    {
        fs::write(&recipe, "").unwrap();
        let rows = texlens(&[
            &"advise",
            &source,
            &"--platform=mobile",
            &"--threshold",
            &threshold,
            &"--recipe",
            &recipe,
            &"--json",
        ]);
        assert_eq!(rows.json()[0]["pick"], "rgba8");
        assert!(fs::read_to_string(&recipe).unwrap().contains(gate));
    }
}

#[test]
fn faint_brushing_keeps_its_size_and_a_smooth_map_does_not() {
    let folder = Folder::new();
    let scale = |name: &str, value: fn(u32, u32) -> u32| {
        image::GrayImage::from_fn(64, 64, |x, y| [value(x, y) as u8].into())
            .save(folder.path(name))
            .unwrap();
        folder.shipped(&folder.path(name), "desktop").0["scale"].as_f64().unwrap()
    };
    // Stripes of 3 steps give 44 dB when they are blurred away, which is above the role's threshold.
    assert_eq!(scale("brushed_roughness.png", |_, y| 100 + y % 2 * 3), 1.0);
    assert!(scale("smooth_roughness.png", |x, y| 100 + (x + y) / 4) < 0.5);
}

#[test]
fn damaged_alpha_shows_in_flip_and_ssimulacra2() {
    let folder = Folder::new();
    let [a, b] = ["a_ui.png", "b.png"].map(|name| folder.path(name));
    let shape = |edge| {
        image::RgbaImage::from_fn(32, 32, move |x, _| {
            [255, 255, 255, if x < edge { 255 } else { 0 }].into()
        })
    };
    shape(16).save(&a).unwrap();
    shape(20).save(&b).unwrap();
    let figures = texlens(&[&"compare", &a, &b, &"--metrics=flip,ssimulacra2", &"--json"]).json();
    // libjxl's program gives 51.
    assert!(
        figures["flip"].as_f64().unwrap() > 0.05 && figures["ssimulacra2"].as_f64().unwrap() < 55.0,
        "{figures}"
    );
}

#[test]
fn a_chain_can_be_stopped_or_made_by_hand_and_every_surface_decoded() {
    let folder = Folder::new();
    assert_eq!(
        folder.run("encode", &case("tiles_albedo.png"), "a.dds", "-f bc1 --levels 3").json()["levels"],
        3
    );
    let levels = [(8, [255, 0, 0]), (4, [0, 255, 0]), (2, [0, 0, 255])];
    let paths = levels.map(|(side, color)| {
        let path = folder.path(&format!("{side}_albedo.png"));
        image::RgbImage::from_pixel(side, side, color.into()).save(&path).unwrap();
        path
    });
    let output = folder.path("hand.ktx2");
    let encode = |[a, b, c]: [&PathBuf; 3]| {
        texlens(&[&"encode", a, b, c, &"--as-mips", &"-frgba8", &"-o", &output])
    };
    assert!(encode([&paths[0], &paths[2], &paths[1]]).stderr.contains("level 1 must be 4x4"));
    encode(paths.each_ref()).ok();
    for _ in 0..2 {
        folder.run("decode", &output, "all", "--all").ok();
    }
    for (level, (side, [red, green, blue])) in levels.into_iter().enumerate() {
        let picture = read_rgba8(&folder.path(&format!("all/hand_level{level}.png")));
        assert_eq!(picture.texels, vec![[red, green, blue, 255]; side as usize * side as usize]);
    }
    fs::write(folder.path("all/hand_level1.png"), "painted over").unwrap();
    assert_eq!(folder.run("decode", &output, "all", "--all").code, 1);
}
