//! TIFF: the first page.

mod color;
mod directory;
mod samples;

use std::io::Cursor;

use image::metadata::Orientation;
use tiff::tags::Tag;

use self::color::Model;
use self::directory::Directory;
use self::samples::{Page, Samples, header_error, missing, unsupported};
use super::assemble::{CMYK_NOTICE, Depth, Plan, extra_channel_notices};
use super::claims::Claims;
use super::{Reading, icc, source};
use crate::error::{Error, Result};
use crate::texture::Texture;

/// Either byte order, classic or BigTIFF.
pub(super) fn recognises(bytes: &[u8]) -> bool {
    matches!(bytes.get(..4), Some(b"II*\0" | b"MM\0*" | b"II+\0" | b"MM\0+"))
}

/// Fax coding can repeat a row in one bit.
const TEXELS_PER_BYTE: u64 = 1 << 19;

const BLACK_IS_ZERO: u32 = 1;
const JPEG: u64 = 7;
const PLANES: u64 = 2;
const ASSOCIATED_ALPHA: u16 = 1;
const STRAIGHT_ALPHA: u16 = 2;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Number {
    Unsigned,
    Signed,
    Float,
}

/// What a page's tags say of its samples.
struct Header {
    size: [u32; 2],
    model: Model,
    channels: usize,
    bits: usize,
    number: Number,
    /// The channel that becomes alpha, and its code in the ExtraSamples tag.
    alpha: Option<(usize, u16)>,
}

pub(super) fn read(bytes: &[u8], reading: &mut Reading) -> Result<Texture> {
    let mut directory = Directory::first_of(bytes)?;
    let tag = Tag::PhotometricInterpretation;
    let photometric = directory.get(tag).ok_or_else(|| missing(tag))?;
    if photometric != u64::from(BLACK_IS_ZERO) {
        directory.set(tag, BLACK_IS_ZERO)?;
    }
    let mut page = open(&directory)?;
    let header = Header::read(&mut page, photometric)?;
    let plan = header.plan();
    plan.check(bytes, TEXELS_PER_BYTE)?;
    header.report(&mut page, reading);
    let mut claims = Claims::default();
    if let Ok(profile) = page.get_tag_u8_vec(Tag::IccProfile) {
        icc::add_claims(&profile, &mut claims, reading);
    }
    let orientation = directory.get(Tag::Orientation).and_then(|code| u8::try_from(code).ok());

    let mut image = match chroma_steps(&mut page, &directory, &header)? {
        [1, 1] => {
            fill_last_tiles(&mut directory)?;
            let samples = Samples::read(open(&directory)?, header.channels, header.bits)?;
            plan.image(|x, y| header.texel(|channel| samples.get(x, y, channel)))?
        }
        [across, down] => {
            let units = read_units(directory, [across, down], header.bits)?;
            plan.image(|x, y| {
                let places = [y % down * across + x % across, across * down, across * down + 1];
                header.texel(|channel| units.get(x / across, y / down, places[channel]))
            })?
        }
    };
    source::turn_upright(&mut image, orientation.and_then(Orientation::from_exif), reading);
    let mut texture = source::as_stored(image, claims, reading)?;
    texture.tags.alpha_is_data = header.alpha_is_data();
    if header.alpha.is_some_and(|(_, code)| code == ASSOCIATED_ALPHA) {
        source::mark_premultiplied(&mut texture);
    }
    Ok(texture)
}

fn open<'a>(directory: &'a Directory) -> Result<Page<'a>> {
    Page::new(Cursor::new(&*directory.file)).map_err(header_error)
}

fn list(page: &mut Page, tag: Tag) -> Result<Vec<u16>> {
    Ok(page.find_tag_unsigned_vec(tag).map_err(header_error)?.unwrap_or_default())
}

impl Header {
    fn read(page: &mut Page, photometric: u64) -> Result<Self> {
        let size = page.dimensions().map_err(header_error)?.into();
        let mut first =
            |tag| list(page, tag).map(|values| values.first().map_or(1, |v| usize::from(*v)));
        let (channels, bits) = (first(Tag::SamplesPerPixel)?, first(Tag::BitsPerSample)?);
        let number = match (first(Tag::SampleFormat)?, bits) {
            (1, 1 | 2 | 4 | 8 | 16 | 32 | 64) => Number::Unsigned,
            (2, 8 | 16 | 32 | 64) => Number::Signed,
            (3, 16 | 32 | 64) => Number::Float,
            (1..=3, _) => return Err(unsupported(format!("{bits}-bit samples"))),
            _ => return Err(unsupported("complex or untyped samples")),
        };
        let model = Model::read(page, photometric, bits)?;
        let (colors, label) = (model.channel_count(), model.label());
        if channels < colors {
            return Err(Error::malformed(format!(
                "{label} needs {colors} channels, not {channels}"
            )));
        }
        let extras = list(page, Tag::ExtraSamples)?;
        // A writer that leaves the tag out means ordinary alpha.
        let code = |channel: usize| extras.get(channel - colors).copied().unwrap_or(STRAIGHT_ALPHA);
        let mut candidates = (colors..channels).map(|channel| (channel, code(channel)));
        let opacity = candidates.clone().find(|(_, code)| is_opacity(*code));
        let header =
            Self { size, model, channels, bits, number, alpha: opacity.or(candidates.next()) };
        if header.keeps_numbers() && !matches!(header.model, Model::Grey { .. } | Model::Rgb) {
            return Err(unsupported(format!(
                "{label} colour in anything but small unsigned samples"
            )));
        }
        Ok(header)
    }

    /// Signed and very wide integers are measurements, with no natural full scale.
    fn keeps_numbers(&self) -> bool {
        self.number != Number::Unsigned || self.bits > 16
    }

    fn alpha_is_data(&self) -> bool {
        self.alpha.is_some_and(|(_, code)| !is_opacity(code))
    }

    fn plan(&self) -> Plan {
        let depth = match self.model {
            _ if self.keeps_numbers() => Depth::Float,
            Model::Palette { is_wide: true, .. } => Depth::Word,
            _ if self.bits == 16 => Depth::Word,
            _ => Depth::Byte,
        };
        let is_grey = matches!(self.model, Model::Grey { .. });
        Plan { size: self.size, depth, is_grey, has_alpha: self.alpha.is_some() }
    }

    #[inline]
    fn texel(&self, sample: impl Fn(usize) -> f32) -> [f32; 4] {
        let largest = match self.number {
            Number::Unsigned => (u64::MAX >> (64 - self.bits)) as f32,
            Number::Signed => (u64::MAX >> (65 - self.bits)) as f32,
            Number::Float => 1.0,
        };
        let full = if self.keeps_numbers() { 1.0 } else { largest };
        let [red, green, blue] = self.model.rgb(&sample, full);
        let alpha = self.alpha.map_or(1.0, |(channel, code)| {
            sample(channel) / if is_opacity(code) { largest } else { full }
        });
        [red, green, blue, alpha]
    }

    fn report(&self, page: &mut Page, reading: &mut Reading) {
        let kind = match self.number {
            Number::Unsigned => "",
            Number::Signed => " signed",
            Number::Float => " float",
        };
        reading.detail("Stored as", format!("{}, {}-bit{kind}", self.model.label(), self.bits));
        if matches!(self.model, Model::Cmyk) {
            reading.notice(CMYK_NOTICE);
        }
        if page.more_images() {
            reading.notice("The file has several pages; only the first is shown.");
        }
        if self.keeps_numbers() && self.number != Number::Float {
            let bits = self.bits;
            reading.notice(format!("The {bits}-bit{kind} integers keep their values, as floats."));
        }
        let no_data = page.get_tag_ascii_string(Tag::GdalNodata).ok();
        if let Some(value) = no_data.and_then(|text| text.trim().parse::<f32>().ok()) {
            reading
                .notice(format!("The file marks missing data as {value}; it is read as a value."));
        }
        let extras = self.channels - self.model.channel_count();
        reading.notices.extend(extra_channel_notices(extras, self.alpha_is_data()));
    }
}

fn is_opacity(extra_sample: u16) -> bool {
    matches!(extra_sample, ASSOCIATED_ALPHA | STRAIGHT_ALPHA)
}

/// The crate crops the last row of tiles only in the first plane, and overruns the others. So the
/// image is made as tall as its tiles.
fn fill_last_tiles(directory: &mut Directory) -> Result<()> {
    let tags = [Tag::PlanarConfiguration, Tag::ImageLength, Tag::TileLength];
    let [Some(PLANES), Some(height), Some(tile)] = tags.map(|tag| directory.get(tag)) else {
        return Ok(());
    };
    let filled = height.checked_next_multiple_of(tile).and_then(|rows| rows.try_into().ok());
    directory.set(Tag::ImageLength, filled.ok_or_else(source::damaged_header)?)
}

/// The texels that share chroma, across and down. JPEG's decoder undoes its own subsampling.
fn chroma_steps(page: &mut Page, directory: &Directory, header: &Header) -> Result<[usize; 2]> {
    let is_jpeg = directory.get(Tag::Compression) == Some(JPEG);
    if is_jpeg || !matches!(header.model, Model::YCbCr { .. }) {
        return Ok([1, 1]);
    }
    let steps = match list(page, Tag::ChromaSubsampling)?[..] {
        [1, 1] => return Ok([1, 1]),
        [] => [2, 2],
        [across @ (1 | 2 | 4), down @ (1 | 2 | 4)] => [across, down].map(usize::from),
        _ => return Err(Error::malformed("chroma must be subsampled by 1, 2 or 4")),
    };
    let is_plain = |tag| directory.get(tag).is_none_or(|code| code == 1);
    if header.channels > 3 || !is_plain(Tag::PlanarConfiguration) || !is_plain(Tag::Predictor) {
        return Err(unsupported("subsampled chroma beside planes, a predictor or alpha"));
    }
    Ok(steps)
}

/// Subsampled data is a grid of units: the lumas of a few texels, then their Cb and Cr. Each unit
/// is read as one texel of a smaller image.
fn read_units(
    mut directory: Directory,
    [across, down]: [usize; 2],
    bits: usize,
) -> Result<Samples> {
    for (tag, step) in [
        (Tag::ImageWidth, across),
        (Tag::TileWidth, across),
        (Tag::ImageLength, down),
        (Tag::TileLength, down),
        (Tag::RowsPerStrip, down),
    ] {
        if let Some(texels) = directory.get(tag) {
            directory.set(tag, texels.div_ceil(step as u64) as u32)?;
        }
    }
    let channels = across * down + 2;
    directory.set(Tag::SamplesPerPixel, channels as u32)?;
    directory.set(Tag::BitsPerSample, bits as u32)?;
    Samples::read(open(&directory)?, channels, bits)
}
