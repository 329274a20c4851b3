//! Copying the picture area, exactly as it is on screen.

use std::time::{Duration, Instant};

use eframe::egui::{Context, Rect};

use super::toasts::Toasts;

/// Long enough for the menu or the palette that asked to fade away.
const DELAY: Duration = Duration::from_millis(250);

#[derive(Default)]
pub struct ViewCopier {
    /// Where the picture was last drawn.
    pub area: Option<Rect>,
    due: Option<Instant>,
    is_taken: bool,
}

impl ViewCopier {
    pub fn ask(&mut self) {
        self.due = Some(Instant::now() + DELAY);
    }

    /// Messages would be in the copy, so they wait.
    pub fn is_waiting(&self) -> bool {
        self.due.is_some()
    }

    pub fn finish_frame(&mut self, ctx: &Context, toasts: &mut Toasts) {
        if std::mem::take(&mut self.is_taken) {
            toasts.done("Copied the view to the clipboard.".to_owned());
        }
        let (Some(due), Some(area)) = (self.due, self.area) else { return };
        ctx.request_repaint();
        if Instant::now() >= due {
            (self.due, self.is_taken) = (None, true);
            let (target, area) = (ctx.clone(), area * ctx.pixels_per_point());
            ctx.request_screenshot(move |screen| {
                let whole = Rect::from_min_size(
                    Default::default(),
                    [screen.width() as f32, screen.height() as f32].into(),
                );
                target.copy_image(screen.region(&area.intersect(whole), None));
                target.request_repaint();
            });
        }
    }
}
