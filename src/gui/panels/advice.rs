//! Advice for the current texture: size against quality, and the pick with its reason.

use eframe::egui::{DragValue, Ui};

use super::plot::{Chart, Click};
use super::verdict::{gates_ui, pick_ui};
use crate::choose::{self, Platform, Thresholds};
use crate::engine::Engine;
use crate::gui::app::App;
use crate::gui::command::Command;
use crate::gui::widgets;
use crate::measure::RoleMetric;
use crate::names::Named;
use crate::pipeline::{CurvePoint, Trial, Variant};
use crate::prepare::Role;
use crate::workbench::{Plan, Project};

pub fn engine_ui(project: &mut Project, width: f32, ui: &mut Ui) {
    let current = project.target().engine;
    let label =
        |engine: Engine| if engine == Engine::Custom { "Custom engine" } else { engine.label() };
    let found =
        if project.is_engine_detected() { " The files lie in a project of this one." } else { "" };
    widgets::combo_ui(ui, "Engine", label(current), width, |ui| {
        for engine in Engine::all() {
            if ui.selectable_label(engine == current, label(engine)).clicked() {
                project.goals.engine = Some(engine);
            }
        }
    })
    .on_hover_text(format!(
        "What loads the textures. It decides the formats, the files and the sizes.{found}"
    ));
}

/// The engine, with the platform beside it.
pub fn target_ui(project: &mut Project, ui: &mut Ui) {
    ui.horizontal(|ui| {
        let width = (ui.available_width() - ui.spacing().item_spacing.x) / 2.0;
        engine_ui(project, width, ui);
        widgets::combo_ui(ui, "Platform", project.platform.label(), width, |ui| {
            for option in Platform::ALL {
                ui.selectable_value(&mut project.platform, option, option.label());
            }
        });
    });
}

pub fn threshold_ui(thresholds: &mut Thresholds, role: Role, ui: &mut Ui) {
    let name = format!("Threshold for {}", role.label());
    let metric = RoleMetric::of(role);
    if let Some(mut value) = thresholds.score(role) {
        let control = if metric.is_angle {
            DragValue::new(&mut value).range(0.0..=45.0).speed(0.02).suffix("°")
        } else {
            DragValue::new(&mut value).range(0.0..=120.0).speed(0.1).suffix(" dB")
        };
        if widgets::named(ui.add(control.max_decimals(2)), &name).changed() {
            thresholds.set(role, value);
        }
    } else {
        let mut value = thresholds.least_ssimulacra2();
        let control = DragValue::new(&mut value).range(0.0..=100.0).speed(0.2).max_decimals(1);
        if widgets::named(ui.add(control), &name).changed() {
            thresholds.ssimulacra2 = Some(value);
        }
    }
    if !role.is_picture() {
        ui.weak(format!("{} or {}", metric.name, if metric.is_angle { "less" } else { "more" }));
        return;
    }
    let mut is_psnr = thresholds.stated(role).is_some();
    let label = |is_psnr| if is_psnr { metric.name } else { "SSIMULACRA2" };
    if widgets::list_ui(
        ui,
        &format!("Metric for {}", role.label()),
        &mut is_psnr,
        [false, true],
        label,
    ) {
        match is_psnr {
            true => thresholds.set(role, Thresholds::usual_score(role)),
            false => thresholds.unset(role),
        }
    }
}

pub fn advice_ui(app: &mut App, ui: &mut Ui) {
    widgets::section_ui(ui, "Advice", |ui| {
        widgets::command_button_ui(app, ui, Command::Advise, "Advise");
    });
    target_ui(&mut app.bench.project, ui);
    let target = app.bench.project.target();
    let platform = target.platform;
    let Some(document) = app.bench.documents.current() else { return };
    let Some(role) = document.loaded().map(|loaded| loaded.reference.role) else { return };
    if let Some(today) = document.survey().and_then(|survey| survey.today.get(&platform)) {
        let size = crate::measure::size_text(today.shipped.gpu_bytes());
        widgets::hint_ui(
            ui,
            &format!("The game ships it as {} today, in {size}.", today.shipped.label()),
        );
    }
    if target.engine == Engine::Unity && document.context.asset.is_some() {
        widgets::hint_ui(ui, "Unity encodes by itself, so these pictures are estimates.");
    }
    let (listed, is_advised) =
        (document.candidate_trials(), document.advised_for == Some(platform));
    let (mut indices, mut trials): (Vec<usize>, Vec<Trial>) =
        listed.iter().filter_map(|(index, trial)| Some((*index, trial.clone()?))).unzip();
    let files =
        document.candidates.iter().enumerate().filter(|(_, it)| matches!(it.plan, Plan::File(_)));
    let files: Vec<_> =
        files.filter_map(|(index, _)| Some((index, document.trial(index)?))).collect();
    let has_any = !listed.is_empty() || !files.is_empty();
    let thresholds = app.bench.project.goals.thresholds;
    let plan = document.candidates.get(document.selected).map(|it| it.plan.clone());
    let used = document.run(document.selected).and_then(|run| run.ok()?.summary()?.settings);
    let variant = plan.as_ref().and_then(Plan::variant);
    let traded = variant.filter(|it| app.view.plots_download && it.settings.has_rate_control());
    let reference = document.loaded().map(|loaded| loaded.reference.clone());
    let curve = reference
        .zip(traded)
        .and_then(|(reference, variant)| app.bench.screen.curve(reference, variant));
    let Some(document) = app.bench.documents.current_mut().filter(|_| has_any) else {
        return;
    };

    let mut spot = None;
    if is_advised {
        let pick = choose::pick_usable(&trials, role, &thresholds, target)
            .filter(|_| trials.len() == listed.len());
        spot = pick_ui(pick.as_ref(), &trials, listed.len(), ui);
    }
    // Other tools' files are plotted and held to the gates, but never picked.
    for (index, trial) in files {
        indices.push(index);
        trials.push(trial);
    }
    let selected = indices.iter().position(|index| *index == document.selected);
    let place = used.or(variant.map(|it| it.settings)).map_or(0.0, |it| it.rate_setting());
    let measured = selected.and_then(|index| {
        let Trial { download_bytes, score, .. } = trials[index];
        Some(CurvePoint { place, download_bytes: download_bytes? as f64, score })
    });
    let curve = curve.zip(traded).map(|(curve, variant)| {
        // The last point that was measured holds the curve in place while the next is encoded.
        let id = eframe::egui::Id::unique((
            document.id,
            Variant { settings: variant.settings.at_rate_setting(0.0), aim: None, ..variant },
        ));
        let anchor = ui.data_mut(|data| {
            let anchor: &mut Option<CurvePoint> = data.get_temp_mut_or_default(id);
            *anchor = measured.or(*anchor);
            *anchor
        });
        (anchor.map_or(curve.clone(), |it| curve.through(it)), variant.settings, place)
    });
    let chart = Chart {
        trials: &trials,
        numbers: &indices,
        selected,
        role,
        thresholds: &thresholds,
        curve,
    };
    match (chart.ui(&mut app.view.plots_download, ui), plan) {
        (Some(Click::Trial(index)), _) => document.selected = indices[index],
        (Some(Click::Curve(settings)), Some(Plan::Encode { variant, on_device })) => {
            let variant = Variant { settings, aim: None, ..variant };
            document.set_plan(document.selected, Plan::Encode { variant, on_device });
        }
        _ => {}
    }
    if ship_ui(app, ui) || selected.is_some() {
        let is_color = role.color_space().is_srgb();
        let refusal = variant.and_then(|variant| target.refusal(variant.settings.format, is_color));
        let at = gates_ui(selected.map(|index| &trials[index]), refusal, role, &thresholds, ui);
        spot = selected.zip(at).or(spot);
    }
    if is_advised {
        widgets::setting_ui(ui, "Needs", |ui| {
            threshold_ui(&mut app.bench.project.goals.thresholds, role, ui)
        });
    }
    if let Some((trial, at)) = spot {
        app.bench.documents.edit_current(|document| document.selected = indices[trial]);
        app.show_spot(at, trials[trial].reference_size);
    }
}

/// The box that makes the selected candidate the texture's own pick. Returns whether it could ship.
pub fn ship_ui(app: &mut App, ui: &mut Ui) -> bool {
    let platform = app.bench.project.platform;
    let Some(document) = app.bench.documents.current() else { return false };
    let selected = document.candidates.get(document.selected);
    let Some(variant) = selected.and_then(|candidate| candidate.plan.variant()) else {
        return false;
    };
    let id = document.id;
    let role = document.effective_role();
    let mut is_own = document.settings.own_pick(platform) == Some(variant);
    let may_rule = app.bench.documents.all().len() > 1 && document.origin.source().is_some();
    let count = app.listing.count_with(id);
    let all = if count > 1 { format!(" for all {count}") } else { String::new() };
    let tip = "Make it this texture's format for the platform, whatever is advised later";
    if ui
        .checkbox(&mut is_own, format!("Ship {}{all}", variant.label()))
        .on_hover_text(tip)
        .changed()
    {
        app.edit_with_selection(id, |document| {
            document.ship(platform, is_own.then_some(variant), role)
        });
    }
    if let Some(role) = role.filter(|_| is_own && may_rule) {
        super::selection::rule_button_ui(app, variant, role, ui);
    }
    true
}
