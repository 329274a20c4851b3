//! The selected candidate of a model's map, judged by what the model uses of it.

use eframe::egui::Ui;

use super::advice::{ship_ui, target_ui};
use crate::gui::app::App;
use crate::gui::command::Command;
use crate::gui::widgets::{self, fact_ui};
use crate::measure::psnr_text;

pub fn on_model_ui(app: &mut App, ui: &mut Ui) {
    let shows_model = app.shows_model();
    widgets::section_ui(ui, "On the model", |ui| {
        if !shows_model {
            widgets::command_button_ui(app, ui, Command::OptimizeModel, "Optimise…");
        }
    });
    target_ui(&mut app.bench.project, ui);
    let Some((document, map)) =
        app.bench.documents.current().zip(app.bench.documents.current_map().cloned())
    else {
        return;
    };
    let plan = document.candidates.get(document.selected).map(|candidate| candidate.plan.clone());
    let variant = plan.as_ref().and_then(|plan| plan.variant());
    if let Some(reason) =
        document.model_reason(variant).filter(|_| variant.is_some() || plan.is_none())
    {
        widgets::hint_ui(ui, reason);
    }
    ship_ui(app, ui);
    let used_share = app.bench.screen.uv_layout(&map).map(|layout| layout.used_share);
    let is_fitted = variant.is_some_and(|variant| variant.model_pixels().is_some());
    if is_fitted && used_share.is_some_and(|share| share < 0.99) {
        widgets::hint_ui(ui, "Unused texels hold filler. The flat view has the original there.");
    }
    let channels = map.map().channels;
    let wraps = map.map().sampler().wraps;
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 3.0;
        let share = used_share.map_or("…".to_owned(), |share| format!("{:.0}%", share * 100.0));
        fact_ui(ui, "Used", format!("{share} of the texels, {channels}")).on_hover_text(format!(
            "What any triangle can reach, and the channels that a material reads. It wraps by {} and {}.",
            wraps[0].name(),
            wraps[1].name()
        ));
        if plan.is_some() {
            let figures = app.subject().and_then(|subject| app.bench.screen.used_figures(&map, &subject));
            let flip = figures.and_then(|it| it.flip).map(|flip| format!("{flip:.4}"));
            for (name, value) in [("PSNR where used", figures.map(|it| psnr_text(it.psnr))), ("FLIP where used", flip)] {
                fact_ui(ui, name, value.unwrap_or("…".to_owned()))
                    .on_hover_text("Of the top mip, without the texels and channels that nothing reads");
            }
        }
    });
}
