//! A first look at a texture that is only listed: its thumbnail, its size and its likely role.

use std::sync::{Arc, OnceLock};

use super::Document;
use crate::codec::Decoded;
use crate::error::{Error, Result, contained};
use crate::measure::Scale;
use crate::notice::Notice;
use crate::pipeline::{self, Progress, SourceFile, SourceSettings};
use crate::prepare::RoleGuess;
use crate::texture::{Pixels, Raster, Rect, SurfaceId, Texture};
use crate::view::{self, Display, Look, Picture, Scene};
use crate::workbench::encode::{Original, Subject};

/// Enough to stand in, too, while the texture is read.
const THUMBNAIL_SIDE: u32 = 128;

/// What stays with the document once its thumbnail is dropped.
pub(crate) struct Facts {
    pub size: [u32; 2],
    pub notices: Vec<Notice>,
}

/// With the count of reads and the settings that it was made for.
pub(crate) struct Glance(u32, SourceSettings, Result<(Facts, RoleGuess, Display)>);

/// A picture of a large texture that has been read and is still being prepared.
pub(super) type Glimpse = OnceLock<Arc<Display>>;

/// From every so many texels, since filtering them all is what the wait is for.
pub(super) fn fill_glimpse(glimpse: &Glimpse, source: &SourceFile, input: &SourceSettings) {
    const SIDE: u32 = 1024;
    let texture = input.options.presented(&source.file.texture);
    let (whole, step) = (
        Decoded::shown(&texture, SurfaceId::default()),
        texture.width().max(texture.height()) / SIDE,
    );
    if step < 2 || texture.format().is_compressed() {
        return;
    }
    let [width, height] = whole.size();
    let row = |y: u32| {
        let texels = whole.read(Rect::new(0, y, width, 1));
        (0..width).step_by(step as usize).map(move |x| texels.texel(x, 0))
    };
    let texels = (0..height).step_by(step as usize).flat_map(row).collect();
    let pixels = &Pixels::from_floats(width.div_ceil(step), height.div_ceil(step), texels);
    let (channels, color_space) = (texture.channels(), texture.color_space);
    let Ok(small) = Texture::from_pixels(pixels, color_space) else { return };
    let mut scale = Scale::of(&small, SurfaceId::default(), channels);
    scale.hdr = texture.is_hdr();
    let scene = Scene {
        reference: pixels,
        decoded: pixels,
        color_space,
        reference_channels: channels,
        scale,
        block: [1, 1],
    };
    let rect = Rect::of_size(pixels.size());
    glimpse.get_or_init(|| {
        Arc::new(view::render(&scene, Picture::Reference, &Look::default(), rect, pixels.size()))
    });
}

fn thumbnail(reference: Arc<Original>) -> Display {
    let shape = reference.texture.shape();
    let is_large_enough =
        |level: &u32| shape.surface_size(*level).iter().any(|side| *side >= THUMBNAIL_SIDE);
    let level = (0..shape.levels).rfind(is_large_enough).unwrap_or(0);
    let surface = SurfaceId { level, ..SurfaceId::default() };
    let subject = Subject { reference, run: None, surface };
    let whole @ [width, height] = subject.size();
    let size = whole.map(|side| (side * THUMBNAIL_SIDE / width.max(height)).clamp(1, side));
    subject.with_scene(|scene| {
        view::render(scene, Picture::Reference, &Look::default(), Rect::of_size(whole), size)
    })
}

impl Document {
    pub fn glimpse(&self) -> Option<&Arc<Display>> {
        self.glimpse.get()
    }

    /// They may be stale while new ones are found.
    pub fn facts(&self) -> Option<&Facts> {
        self.glanced.as_ref()?.2.as_ref().ok()
    }

    pub fn needs_glance(&self) -> bool {
        let known = self.glanced.as_ref().map(|(reads, input, _)| (*reads, input));
        known != Some((self.reads, &self.input()))
    }

    pub fn glance_error(&self) -> Option<&Error> {
        self.glanced.as_ref().filter(|_| !self.needs_glance())?.2.as_ref().err()
    }

    /// The work, for another thread. It never fails.
    pub fn glance_job(&self) -> impl FnOnce(&Progress) -> Result<Glance> + use<> {
        let (origin, reads, input) = (self.origin.clone(), self.reads, self.input());
        let loaded = self.loaded().filter(|loaded| loaded.answers(&self.wanted()));
        let loaded = loaded.map(|it| (Arc::clone(&it.reference), it.source.guess.clone()));
        move |_| {
            let read = || {
                let opened = origin.open(&input)?;
                let is_compressed = opened.file.texture.format().is_compressed();
                let reference = match is_compressed && input.options == input.options.presenting() {
                    true => opened.as_stored(&input),
                    false => {
                        pipeline::source(&opened, &SourceSettings { mips: false, ..input.clone() })?
                    }
                };
                Ok((Original::new(reference), opened.guess))
            };
            let found = contained(|| {
                let (reference, guess) = loaded.map_or_else(read, Ok)?;
                let (size, notices) =
                    (reference.texture.shape().surface_size(0), reference.notices.clone());
                Ok((Facts { size, notices }, guess, thumbnail(reference)))
            });
            let found = found.map_err(|error| error.in_file(origin.path_or_name()));
            Ok(Glance(reads, input, found))
        }
    }

    /// Gives the thumbnail.
    pub fn finish_glance(&mut self, Glance(reads, input, found): Glance) -> Option<Display> {
        let mut thumbnail = None;
        let facts = found.map(|(facts, guess, picture)| {
            (self.guess, thumbnail) = (Some(guess), Some(picture));
            facts
        });
        self.glanced = Some((reads, input, facts));
        thumbnail
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::workbench::tests::write_gradient;

    #[test]
    fn a_glimpse_takes_every_so_many_texels() {
        let folder = tempfile::tempdir().unwrap();
        let source =
            crate::pipeline::Source::File(write_gradient(&folder.path().join("a.png"), 3100, 7));
        let (glimpse, input) = (Glimpse::new(), SourceSettings::default());
        fill_glimpse(&glimpse, &SourceFile::open(&source, &input).unwrap(), &input);
        let picture = glimpse.get().unwrap();
        assert_eq!(
            (picture.size(), picture.rgba[picture.index(5, 2)]),
            ([1034, 3], [15, 6, 90, 255])
        );
    }
}
