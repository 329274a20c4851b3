use crate::codec::explain::classify;
use crate::codec::{Decoded, EncodeSettings, Encoder, Quality, spending};
use crate::texture::{ColorSpace, Format, Pixels, Raster, Rect, SurfaceId, Texture};

/// Bricks from the samples. With `has_holes`, a disc of them fades to a clear ground.
fn bricks(has_holes: bool) -> Texture {
    let image =
        image::load_from_memory(include_bytes!("../../../assets/samples/bricks_albedo.png"));
    let image = image.unwrap().into_rgba8();
    let texel = |[x, y]: [u32; 2]| {
        let [red, green, blue, _] = image[(x + 100, y + 80)].0;
        let distance = (x as f32 - 48.0).hypot(y as f32 - 48.0);
        [red, green, blue, if has_holes { ((40.0 - distance) * 50.0) as u8 } else { 255 }]
    };
    picture([96, 96], texel)
}

fn picture([width, height]: [u32; 2], texel: impl Fn([u32; 2]) -> [u8; 4]) -> Texture {
    let texels = Rect::of_size([width, height]).positions().map(texel).collect();
    Texture::from_pixels(&Pixels::from_bytes(width, height, texels), ColorSpace::Linear).unwrap()
}

fn encoded(source: &Texture, format: &str, lambda: u16) -> Texture {
    let mut settings = EncodeSettings::new(format.parse().unwrap());
    (settings.rdo_hundredths, settings.quality) = (lambda * 100, Quality::Fast);
    Encoder::new(source, settings).unwrap().encode_all().unwrap()
}

fn texels(texture: &Texture) -> Vec<[f32; 4]> {
    Decoded::shown(texture, SurfaceId::default()).read_all().floats().into_owned()
}

fn packed_size(texture: &Texture) -> f64 {
    zstd::bulk::compress(texture.level(0), 19).unwrap().len() as f64
}

fn psnr(source: &Texture, texture: &Texture) -> f32 {
    let (pairs, colors) =
        (texels(source).into_iter().zip(texels(texture)), texture.channels().colors());
    let colors: Vec<_> = colors.collect();
    let errors: Vec<f32> =
        pairs.flat_map(|(a, b)| colors.iter().map(move |it| (a[*it] - b[*it]).powi(2))).collect();
    -10.0 * (errors.iter().sum::<f32>() / errors.len() as f32).log10()
}

#[test]
fn every_format_gives_up_a_little_quality_for_fewer_bytes() {
    let source = bricks(false);
    let formats = "bc1 bc1a bc2 bc3 bc4 bc4s bc5 bc5s bc6h bc6hs bc7 etc1 etc2 etc2a1 etc2a eac-r11 eac-r11s \
                   eac-rg11 eac-rg11s astc-4x4 astc-5x5 astc-6x6 astc-10x8 astc-12x12 uastc";
    for format in formats.split_whitespace() {
        // Large blocks are few here, and so have few to borrow from.
        let most = if ["astc-10x8", "astc-12x12"].contains(&format) { 0.98 } else { 0.9 };
        let all = [0, 2, 20].map(|lambda| encoded(&source, format, lambda));
        let (sizes, scores) =
            (all.each_ref().map(packed_size), all.each_ref().map(|it| psnr(&source, it)));
        assert!(
            sizes[2] < sizes[1] && sizes[1] <= sizes[0] && sizes[2] < most * sizes[0],
            "{format}: {sizes:?}"
        );
        assert!(scores[1] > scores[0].min(36.0) - 3.0 && scores[2] > 22.0, "{format}: {scores:?}");
    }
}

#[test]
fn alpha_that_was_exactly_clear_or_opaque_stays_so() {
    let source = bricks(true);
    for format in ["bc1a", "bc2", "bc3", "bc7", "etc2a1", "etc2a", "astc-4x4", "astc-8x8", "uastc"]
    {
        let [plain, traded] = [0, 50].map(|lambda| texels(&encoded(&source, format, lambda)));
        let kept = texels(&source).into_iter().zip(plain).zip(traded);
        let kept: Vec<_> = kept
            .filter(|((source, plain), _)| source[3] % 1.0 == 0.0 && plain[3] == source[3])
            .collect();
        assert!(
            kept.len() > 5000 && kept.iter().all(|((source, _), traded)| traded[3] == source[3]),
            "{format}"
        );
    }
}

#[test]
fn blocks_keep_to_what_every_decoder_of_the_format_reads_alike() {
    let source =
        picture([64, 64], |[x, y]| [(x * y % 7 * 9) as u8, (x / 8 * 3) as u8, (y % 5) as u8, 255]);
    for block in encoded(&source, "bc1", 30).level(0).chunks(8) {
        let mut decoded = [0; 64];
        bcdec_rs::bc1(block, &mut decoded, 16);
        assert!(decoded.chunks(4).all(|texel| texel[3] == 255));
    }
    for block in encoded(&source, "bc3", 30).level(0).chunks(16) {
        let [mut as_bc1, mut as_bc3] = [[0; 64]; 2];
        bcdec_rs::bc1(&block[8..], &mut as_bc1, 16);
        bcdec_rs::bc3(block, &mut as_bc3, 16);
        assert_eq!(as_bc1, as_bc3);
    }
    for block in encoded(&source, "etc1", 30).level(0).chunks(8) {
        let [mut first, mut second] = [[0; 16]; 2];
        texture2ddecoder::decode_etc1_block(block, &mut first);
        texture2ddecoder::decode_etc2_rgb_block(block, &mut second);
        assert_eq!(first, second);
    }
    let astc = encoded(&source, "astc-6x6", 30);
    assert!(
        astc.level(0)
            .chunks(16)
            .all(|it| classify(Format::ASTC_6X6, it).unwrap().mode != "illegal")
    );
}

/// A step between blocks shows in a sky from about two 8-bit levels.
#[test]
fn a_sky_keeps_the_mean_of_each_block() {
    let source = picture([128, 128], |[x, y]| {
        [(60 + y / 3 + x / 9) as u8, (110 + y / 2) as u8, (230 - x / 11) as u8, 255]
    });
    for format in ["bc7", "uastc", "astc-4x4"] {
        let (wanted, got) = (texels(&source), texels(&encoded(&source, format, 4)));
        for (block, channel) in
            Rect::of_size([128, 128]).split([4, 4]).flat_map(|it| [0, 1, 2].map(|c| (it, c)))
        {
            let miss = |[x, y]: [u32; 2]| {
                got[(y * 128 + x) as usize][channel] - wanted[(y * 128 + x) as usize][channel]
            };
            let mean = block.positions().map(miss).sum::<f32>() * 255.0 / 16.0;
            assert!(mean.abs() < 2.0, "{format} {block:?}: {mean}");
        }
    }
}

#[test]
fn the_ledger_comes_near_what_zstandard_spends() {
    let source = bricks(false);
    for (format, lambda) in
        [("bc1", 0), ("bc1", 10), ("bc7", 0), ("bc7", 5), ("etc2", 10), ("astc-4x4", 5)]
    {
        let texture = encoded(&source, format, lambda);
        let bits: f32 =
            spending(texture.level(0), texture.format().block_bytes()).map(|it| it.bits).sum();
        let ratio = f64::from(bits) / 8.0 / packed_size(&texture);
        assert!((0.88..1.12).contains(&ratio), "{format} at {lambda}: {ratio}");
    }
}

#[test]
fn repeated_bytes_are_traced_to_their_block() {
    let first: Vec<u8> = (1..=16).collect();
    let third = [&[90, 91, 92, 93, 94, 95], &first[6..]].concat();
    let blocks = [first, (40..56).collect(), third].concat();
    let repeats: Vec<_> = spending(&blocks, 16).map(|it| it.repeats[2]).collect();
    assert_eq!(repeats, [(0, 0, 0), (0, 0, 0), (6, 10, 2)]);
}
