//! Messages that appear over the canvas. Errors and notices stay until they are dismissed.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use eframe::egui::{self, Align2, RichText, vec2};

use super::{theme, widgets};

const GOOD_NEWS_LASTS: Duration = Duration::from_secs(6);
const MAX_SHOWN: usize = 4;
const TEXT_WIDTH: f32 = 440.0;

enum Kind {
    Done { until: Instant },
    Notice,
    Error,
}

struct Message {
    kind: Kind,
    text: String,
    /// The file whose state it tells. Later news of that file takes its place.
    topic: Option<PathBuf>,
}

#[derive(Default)]
pub struct Toasts {
    /// The newest first.
    messages: Vec<Message>,
}

impl Toasts {
    pub fn done(&mut self, text: String) {
        self.push(Kind::Done { until: Instant::now() + GOOD_NEWS_LASTS }, text);
    }

    pub fn notice(&mut self, text: String) {
        self.push(Kind::Notice, text);
    }

    pub fn error(&mut self, text: String) {
        self.push(Kind::Error, text);
    }

    fn push(&mut self, kind: Kind, text: String) {
        self.messages.retain(|known| known.text != text);
        self.messages.insert(0, Message { kind, text, topic: None });
    }

    /// Of the newest message.
    pub fn set_topic(&mut self, topic: Option<&Path>) {
        if let Some(newest) = self.messages.first_mut() {
            newest.topic = topic.map(Path::to_owned);
        }
    }

    pub fn forget(&mut self, topic: Option<&Path>) {
        self.messages.retain(|known| topic.is_none() || known.topic.as_deref() != topic);
    }

    /// Over the table they go at the bottom, clear of its first rows.
    pub fn ui(&mut self, ctx: &egui::Context, is_over_table: bool) {
        let now = Instant::now();
        self.messages.retain(|message| match message.kind {
            Kind::Done { until } => until
                .checked_duration_since(now)
                .inspect(|left| ctx.request_repaint_after(*left))
                .is_some(),
            Kind::Notice | Kind::Error => true,
        });
        if self.messages.is_empty() {
            return;
        }
        let area = egui::Area::new(egui::Id::unique("toasts")).order(egui::Order::Foreground);
        let (side, inset) = if is_over_table {
            (Align2::CENTER_BOTTOM, -76.0)
        } else {
            (Align2::CENTER_TOP, 112.0)
        };
        area.anchor(side, vec2(0.0, inset)).show(ctx, |ui| {
            let mut places = 0..MAX_SHOWN;
            self.messages.retain(|Message { kind, text, .. }| {
                places.next().is_none() || !toast_ui(ui, kind, text)
            });
        });
    }
}

/// Returns whether it was dismissed.
fn toast_ui(ui: &mut egui::Ui, kind: &Kind, text: &str) -> bool {
    let palette = theme::palette(ui);
    let color = match kind {
        Kind::Done { .. } => palette.accent,
        Kind::Notice => palette.warning,
        Kind::Error => palette.error,
    };
    let row_ui = |ui: &mut egui::Ui| {
        ui.vertical(|ui| {
            ui.set_width(TEXT_WIDTH);
            ui.add_space(2.0);
            ui.add(egui::Label::new(RichText::new(text).color(palette.strong_text)).wrap());
        });
        widgets::named(ui.button("×"), "Dismiss").clicked()
    };
    let frame = egui::Frame::popup(ui.style()).stroke((1.0, color)).inner_margin(theme::GAP);
    frame.show(ui, |ui| ui.horizontal(row_ui).inner).inner
}
