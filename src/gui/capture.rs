//! Copying or saving part of the window, exactly as it is on screen, under a caption.

use std::path::PathBuf;
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use eframe::egui::{ColorImage, Context, Rect, vec2};

use super::app::App;

use super::{strip, theme};
use crate::names::Named;
use crate::texture::Pixels;
use crate::view::{self, Display};
use crate::workbench::{Export, Product};

/// Long enough for the menu or the palette that asked to fade away.
const DELAY: Duration = Duration::from_millis(250);

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Region {
    #[default]
    View,
    Strip,
}

impl Region {
    pub const ALL: [Self; 2] = [Self::View, Self::Strip];
}

#[derive(Default)]
pub struct Capture {
    /// Where this frame drew each region, and where the last one did.
    areas: [Option<Rect>; 2],
    last_areas: [Option<Rect>; 2],
    /// With no path, it is for the clipboard.
    due: Option<(Instant, Region, Option<PathBuf>)>,
    taken: Vec<(mpsc::Receiver<Pixels>, Option<PathBuf>)>,
}

impl Capture {
    pub fn note(&mut self, region: Region, area: Rect) {
        self.areas[region as usize] = Some(area);
    }

    #[cfg(test)]
    pub fn area(&self, region: Region) -> Option<Rect> {
        self.last_areas[region as usize]
    }

    pub fn is_on_screen(&self, region: Region) -> bool {
        self.last_areas[self.meant_by(region) as usize].is_some()
    }

    /// A strip over the whole canvas is the view.
    fn meant_by(&self, region: Region) -> Region {
        if self.last_areas[Region::View as usize].is_some() { region } else { Region::Strip }
    }

    pub fn ask(&mut self, region: Region, path: Option<PathBuf>) {
        self.due = Some((Instant::now() + DELAY, self.meant_by(region), path));
    }

    /// Messages would be in the picture, so they wait.
    pub fn is_waiting(&self) -> bool {
        self.due.is_some()
    }
}

impl App {
    pub fn picture_path(&self, region: Region) -> PathBuf {
        let source = self.bench.documents.current().map(|it| it.origin.path_or_name());
        let source = source.and_then(|it| std::path::absolute(it).ok()).unwrap_or_default();
        let mut name = source.file_stem().unwrap_or_default().to_owned();
        name.push(["_view.png", "_strip.png"][region as usize]);
        source.with_file_name(name)
    }

    /// Call it last in a frame.
    pub fn finish_capture(&mut self, ctx: &Context) {
        self.capture.last_areas = std::mem::take(&mut self.capture.areas);
        for (receiver, path) in std::mem::take(&mut self.capture.taken) {
            match receiver.try_recv() {
                Ok(pixels) => self.deliver(pixels, path, ctx),
                Err(mpsc::TryRecvError::Empty) => self.capture.taken.push((receiver, path)),
                Err(mpsc::TryRecvError::Disconnected) => {
                    self.toasts.error("The window could not be read back.".to_owned())
                }
            }
        }
        self.capture.due.iter().for_each(|_| ctx.request_repaint());
        let due = self.capture.due.take_if(|(due, ..)| Instant::now() >= *due);
        let Some((_, region, path)) = due else { return };
        let Some(area) = self.capture.last_areas[region as usize] else { return };
        let (sender, receiver) = mpsc::channel();
        self.capture.taken.push((receiver, path));
        let (waker, scale, words) = (ctx.clone(), ctx.pixels_per_point(), self.caption(region));
        let palette = theme::palette_of(&ctx.global_style().visuals);
        let colors = [palette.panel, palette.strong_text, palette.weak_text];
        ctx.request_screenshot(move |screen| {
            let size = vec2(screen.width() as f32, screen.height() as f32);
            let part = (area * scale).intersect(Rect::from_min_size(Default::default(), size));
            let ColorImage { size: [width, height], pixels, .. } = screen.region(&part, None);
            let rgba = pixels.iter().map(|it| [it.r(), it.g(), it.b(), u8::MAX]).collect();
            let picture = Display { width: width as u32, height: height as u32, rgba };
            let colors = colors.map(|it| [it.r(), it.g(), it.b()]);
            sender.send(view::captioned(&picture, [&words[0], &words[1]], colors, scale)).ok();
            waker.request_repaint();
        });
    }

    fn deliver(&mut self, pixels: Pixels, path: Option<PathBuf>, ctx: &Context) {
        ctx.request_repaint();
        if let Some((path, subject)) = path.zip(self.reference()) {
            let product = Product::Picture(Arc::new(pixels));
            return self.bench.tasks.export(Export { subject, product, path, overwrite: false });
        }
        let size = [pixels.width, pixels.height].map(|side| side as usize);
        ctx.copy_image(ColorImage::from_rgba_unmultiplied(size, pixels.bytes().as_flattened()));
        self.toasts.done("Copied the picture to the clipboard.".to_owned());
    }

    /// A title, and the details.
    fn caption(&self, region: Region) -> [String; 2] {
        let (project, look) = (&self.bench.project, self.view.look);
        if project.is_shown {
            let count = self.bench.documents.all().len();
            return [format!("{count} textures"), project.platform.label().to_owned()];
        }
        let mut details = match (region, self.view.mode) {
            (Region::Strip, _) => vec![strip::pick_title(self)],
            _ if self.lab.is_open => vec!["Block lab".to_owned(), strip::pick_title(self)],
            (_, mode) if self.shows_model() => {
                let model =
                    self.bench.documents.current_map().and_then(|it| it.model.path.file_name());
                let (name, pixels) =
                    (model.unwrap_or_default().display(), self.model.orbit.camera().pixels);
                return [
                    name.to_string(),
                    format!("{}  ·  {pixels:.0} pixels across", mode.label()),
                ];
            }
            (_, mode) if self.shows_stage() => {
                vec![self.current_stage().label().to_owned(), mode.label().to_owned()]
            }
            (_, mode) => {
                vec![
                    mode.label().to_owned(),
                    format!("{:.0}%", self.place.viewport.scale() * 100.0),
                ]
            }
        };
        let level = self.place.surface.level;
        details.extend((level > 0).then(|| format!("mip {level}")));
        details.extend(look.channels.solo().map(|_| format!("{} alone", look.channels.label())));
        details.extend((look.exposure != 0.0).then(|| format!("{:+.1} stops", look.exposure)));
        [
            self.bench.documents.current().map(|it| it.name()).unwrap_or_default(),
            details.join("  ·  "),
        ]
    }
}
