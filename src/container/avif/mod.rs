//! AVIF: the primary image, with its alpha, cropped and turned as the file asks.

mod boxes;
mod frame;
mod yuv;

use image::DynamicImage;
use re_rav1d::PixelLayout;

use self::boxes::{Items, Part, find, has_brand, word};
use self::frame::{Frame, Grid};
use super::cicp::CodePoints;
use super::claims::Claims;
use super::reader::Reader;
use super::{Reading, icc, source};
use crate::error::{Error, Result};
use crate::texture::Texture;

pub(super) fn recognises(bytes: &[u8]) -> bool {
    has_brand(bytes, b"avif") || has_brand(bytes, b"avis")
}

const ALPHA_URN: &[u8] = b"urn:mpeg:mpegB:cicp:systems:auxiliary:alpha";

pub(super) fn read(bytes: &[u8], reading: &mut Reading) -> Result<Texture> {
    let items = Items::parse(bytes)?;
    let properties = items.properties(items.primary)?;
    let color = Frame::of_item(&items, items.primary)?;
    let grid = Grid::of_item(&items, items.primary)?;
    let subsampling = match color.layout {
        PixelLayout::I400 => "Monochrome",
        PixelLayout::I420 => "4:2:0",
        PixelLayout::I422 => "4:2:2",
        PixelLayout::I444 => "4:4:4",
    };
    reading.detail("Stored as", format!("{subsampling}, {}-bit", color.bits));
    if let Some(grid) = &grid {
        reading.detail("Grid", format!("{}x{} tiles", grid.columns, grid.rows));
    }
    if has_brand(bytes, b"avis") {
        reading.notice("The file is animated; only its still image is shown.");
    }
    if items.references(b"dimg")?.iter().any(|(from, to)| {
        *to == items.primary && items.kind(*from).is_ok_and(|kind| &kind == b"tmap")
    }) {
        reading.notice("The file has a gain map, which is not applied.");
    }
    let alpha = read_alpha(&items, grid)?;
    let (points, claims) = read_claims(&properties, color.code_points, reading)?;
    let image = transform(yuv::to_image(&color, alpha.as_ref(), points)?, &properties, reading)?;
    // The conversion to RGB has already stretched a limited range.
    let mut texture =
        CodePoints { is_full_range: true, ..points }.texture_of(image, claims, reading)?;
    if alpha.is_some() && items.references(b"prem")?.iter().any(|(from, _)| *from == items.primary)
    {
        source::mark_premultiplied(&mut texture);
    }
    Ok(texture)
}

fn alpha_item(items: &Items, color: u32) -> Result<Option<u32>> {
    for (item, _) in items.references(b"auxl")?.into_iter().filter(|(_, to)| *to == color) {
        let urn = find(&items.properties(item)?, b"auxC").and_then(|body| body.get(4..));
        if urn.is_some_and(|urn| urn.starts_with(ALPHA_URN)) {
            return Ok(Some(item));
        }
    }
    Ok(None)
}

/// Alpha belongs to the whole image, or to each tile of its grid.
fn read_alpha(items: &Items, grid: Option<Grid>) -> Result<Option<Frame>> {
    if let Some(item) = alpha_item(items, items.primary)? {
        return Frame::of_item(items, item).map(Some);
    }
    let Some(mut grid) = grid else { return Ok(None) };
    for tile in &mut grid.tiles {
        let Some(item) = alpha_item(items, *tile)? else { return Ok(None) };
        *tile = item;
    }
    grid.join(items).map(Some)
}

/// A `colr` box overrides the code points of the AV1 stream.
fn read_claims(
    properties: &[Part],
    mut points: CodePoints,
    reading: &mut Reading,
) -> Result<(CodePoints, Claims)> {
    let mut profile = None;
    for (_, body) in properties.iter().filter(|(name, _)| name == b"colr") {
        let mut reader = Reader::new(body, "colour box");
        match &reader.array()? {
            b"nclx" => {
                points = CodePoints {
                    primaries: word(&mut reader, false)?,
                    transfer: word(&mut reader, false)?,
                    matrix: word(&mut reader, false)?,
                    is_full_range: reader.array::<1>()?[0] & 0x80 != 0,
                };
            }
            b"prof" | b"rICC" => profile = Some(reader.rest()),
            _ => {}
        }
    }
    // A profile comes before the code points, which then give only the matrix and the range.
    let mut claims = Claims::default();
    if let Some(profile) = profile {
        icc::add_claims(profile, &mut claims, reading);
    }
    points.add_claims(&mut claims, reading);
    Ok((points, claims))
}

fn transform(
    mut image: DynamicImage,
    properties: &[Part],
    reading: &mut Reading,
) -> Result<DynamicImage> {
    for (name, body) in properties {
        let (changed, step) = match (name, body.first().map(|byte| byte & 3)) {
            (b"irot", Some(1)) => (image.rotate270(), "turned 90° anticlockwise"),
            (b"irot", Some(2)) => (image.rotate180(), "turned 180°"),
            (b"irot", Some(3)) => (image.rotate90(), "turned 90° clockwise"),
            (b"imir", Some(0 | 2)) => (image.flipv(), "mirrored top to bottom"),
            (b"imir", Some(_)) => (image.fliph(), "mirrored left to right"),
            (b"clap", _) => (crop(&image, body)?, "cropped"),
            _ => continue,
        };
        image = changed;
        reading.notice(format!("The image is {step}, as its {} box asks.", name.escape_ascii()));
    }
    Ok(image)
}

/// The clean aperture is four fractions: a width, a height, and its centre's offsets.
fn crop(image: &DynamicImage, body: &[u8]) -> Result<DynamicImage> {
    let mut reader = Reader::new(body, "crop box");
    let mut fraction = || -> Result<f64> {
        Ok(f64::from(word(&mut reader, true)?.cast_signed()) / f64::from(word(&mut reader, true)?))
    };
    let [width, height, right, down] = [fraction()?, fraction()?, fraction()?, fraction()?];
    let span = |whole: u32, length: f64, offset: f64| {
        let (whole, length) = (f64::from(whole), length.round());
        let start = ((whole - length) / 2.0 + offset).floor();
        (length >= 1.0 && start >= 0.0 && start + length <= whole)
            .then_some((start as u32, length as u32))
            .ok_or_else(|| Error::malformed("the crop (clap) does not lie inside the image"))
    };
    let (x, width) = span(image.width(), width, right)?;
    let (y, height) = span(image.height(), height, down)?;
    Ok(image.crop_imm(x, y, width, height))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_clean_aperture_is_measured_from_the_centre() {
        let image = image::GrayImage::from_fn(6, 4, |x, y| [(10 * y + x) as u8].into()).into();
        let cropped = |words: [i32; 8]| crop(&image, words.map(i32::to_be_bytes).as_flattened());
        assert_eq!(
            cropped([3, 1, 4, 2, -1, 2, 1, 1]).unwrap().as_bytes(),
            [21, 22, 23, 31, 32, 33]
        );
        assert!(cropped([3, 1, 2, 1, 3, 1, 0, 1]).is_err());
        assert!(cropped([3, 0, 2, 1, 0, 0, 0, 1]).is_err());
    }
}
