//! Messages that appear over the canvas. Errors and notices stay until they are dismissed.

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

#[derive(Default)]
pub struct Toasts {
    messages: Vec<(Kind, String)>,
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
        self.messages.retain(|(_, known)| *known != text);
        self.messages.insert(0, (kind, text));
    }

    pub fn ui(&mut self, ctx: &egui::Context) {
        let now = Instant::now();
        self.messages.retain(|(kind, _)| match kind {
            Kind::Done { until } => until
                .checked_duration_since(now)
                .inspect(|left| ctx.request_repaint_after(*left))
                .is_some(),
            Kind::Notice | Kind::Error => true,
        });
        if self.messages.is_empty() {
            return;
        }
        let mut dismissed = None;
        egui::Area::new(egui::Id::unique("toasts"))
            .order(egui::Order::Foreground)
            .anchor(Align2::CENTER_TOP, vec2(0.0, 112.0))
            .show(ctx, |ui| {
                let palette = theme::palette(ui);
                for (index, (kind, text)) in self.messages.iter().enumerate().take(MAX_SHOWN) {
                    let color = match kind {
                        Kind::Done { .. } => palette.accent,
                        Kind::Notice => palette.warning,
                        Kind::Error => palette.error,
                    };
                    egui::Frame::popup(ui.style())
                        .stroke((1.0, color))
                        .inner_margin(theme::GAP)
                        .show(ui, |ui| {
                            ui.horizontal(|ui| {
                                ui.vertical(|ui| {
                                    ui.set_width(TEXT_WIDTH);
                                    ui.add_space(2.0);
                                    ui.add(
                                        egui::Label::new(
                                            RichText::new(text).color(palette.strong_text),
                                        )
                                        .wrap(),
                                    );
                                });
                                if widgets::named(ui.button("×"), "Dismiss").clicked() {
                                    dismissed = Some(index);
                                }
                            });
                        });
                }
            });
        if let Some(index) = dismissed {
            self.messages.remove(index);
        }
    }
}
