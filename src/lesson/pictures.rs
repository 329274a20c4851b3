//! A step's panes as still pictures, for its page.

use std::sync::Arc;

use super::scene::{Scene, Shown};
use super::{Step, View};
use crate::codec::Decoded;
use crate::container::write_png;
use crate::error::Result;
use crate::measure::{ErrorMeasure, size_text};
use crate::model::{Material, on_gpu, sky_on_gpu};
use crate::prepare::{Role, Slot};
use crate::render::{self, Frame, MOST_ANISOTROPY, Stage};
use crate::texture::{ColorSpace, Pixels, Rect, Texture};
use crate::view::html::{self, escaped};
use crate::view::{self, BlockMap, Census, Display, Heat, MapStyle, Picture};

/// About how wide a pane is on a laptop, in pixels.
const PANE: u32 = 512;

/// A `figure` for each pane. A page cannot wipe or toggle, so those stand side by side.
pub(super) fn figures(step: &Step, scene: &Scene) -> Result<String> {
    let is_hdr = scene.reference.texture.is_hdr();
    let heat =
        Heat { range: Heat::default_range(ErrorMeasure::default(), is_hdr), ..Heat::default() };
    let (picture, suffix) = match (step.view, step.view.block_map()) {
        (_, Some(map)) => (
            Picture::Blocks(MapStyle { map, over_image: false, highlight: None }),
            format!(": {}", map.title(step.formats[0].format()).to_lowercase()),
        ),
        (View::Difference, _) => {
            (Picture::Difference { gain: step.gain() }, format!(", difference ×{}", step.gain()))
        }
        (View::Heatmap, _) => (Picture::Heatmap(heat), ", error".to_owned()),
        _ => (Picture::Decoded, String::new()),
    };
    let count = if step.view == View::Grid { scene.candidates.len() } else { 1 };
    let draw = |shown: &Shown, picture: Picture| match step.stage {
        Some(stage) => on_stage(step, scene, shown, stage, picture),
        None => Ok(flat(step, scene, shown, picture)),
    };
    let mut html = figure(draw(&scene.candidates[0], Picture::Reference)?, "Original")?;
    for shown in &scene.candidates[..count] {
        let mut label = format!(
            "{}{suffix}, {}",
            shown.encoded.variant.label(),
            size_text(shown.encoded.texture.gpu_bytes())
        );
        if step.view.block_map() == Some(BlockMap::Download)
            || step.formats.iter().any(|super::Candidate(it)| {
                it.settings.lambda() > 0.0 || it.settings.format.is_basis()
            })
        {
            label += &format!(", {} zipped", size_text(shown.encoded.download_bytes()?));
        }
        html += &figure(draw(shown, picture)?, &label)?;
    }
    Ok(html)
}

fn figure(display: Display, label: &str) -> Result<String> {
    let png = write_png(
        &Pixels::from_bytes(display.width, display.height, display.rgba),
        ColorSpace::Srgb,
    )?;
    Ok(format!(
        "<figure><figcaption>{}</figcaption>{}</figure>\n",
        escaped(label),
        html::image(&png, label)
    ))
}

/// With one pixel a texel, or fewer. The page magnifies it.
fn flat(step: &Step, scene: &Scene, shown: &Shown, picture: Picture) -> Display {
    let (reference, texture) = (&scene.reference.texture, &shown.texture);
    let area = step.at.map_or(Rect::of_size(scene.size()), |at| {
        Rect::around(at, (PANE as f32 / step.zoom()).max(4.0) as u32, scene.size())
    });
    let longest = area.width.max(area.height);
    let size = [area.width, area.height].map(|side| (side * PANE.min(longest)).div_ceil(longest));
    let compared = view::Scene {
        reference: &Decoded::shown(reference, scene.surface),
        decoded: &Decoded::shown(texture, scene.surface).in_terms_of(reference),
        color_space: reference.color_space,
        reference_channels: reference.channels(),
        scale: scene.reference.scale(scene.surface, texture.channels()),
        block: texture.format().inspected_block(),
    };
    let mut display = view::render(&compared, picture, &step.look(), area, size);
    if let Picture::Blocks(style) = picture {
        Census::of(texture).paint(texture, scene.surface, style, area, &mut display);
    }
    display
}

fn on_stage(
    step: &Step,
    scene: &Scene,
    shown: &Shown,
    stage: Stage,
    picture: Picture,
) -> Result<Display> {
    let (reference, role) = (&scene.reference, scene.reference.role);
    let feeds = [(0, if role == Role::Normal { Slot::Normal } else { Slot::Albedo }.fed_by(0))];
    let mut material = Material::implied_by(&feeds).with_maps(&feeds);
    material.alpha_mode = reference.alpha_mode();
    let sampled = |texture: &Texture| -> Result<Vec<Option<Texture>>> {
        Ok(if stage == Stage::Sky {
            sky_on_gpu(texture)?.into_iter().map(Some).collect()
        } else {
            vec![Some(on_gpu(texture, role)?)]
        })
    };
    let aspect = reference.texture.width() as f32 / reference.texture.height() as f32;
    let staged = stage.scene(&material, aspect, if step.anisotropic { MOST_ANISOTROPY } else { 1 });
    let frame = Frame::new(&Arc::new(staged), stage.camera(PANE), [PANE; 2]);
    let pictures = render::draw(
        &frame,
        [&sampled(&reference.texture)?, &sampled(&shown.texture)?],
        render::Shown::Shaded,
    );
    Ok(view::model_picture(
        &pictures,
        if matches!(picture, Picture::Heatmap(_)) {
            Picture::Heatmap(view::flip_heat())
        } else {
            picture
        },
    ))
}
