//! What can be done to the selected textures at once.

use eframe::egui::{Button, Ui};

use super::format_menu::{Offer, format_menu_ui};
use super::prepare::longest_sides;
use crate::gui::app::App;
use crate::gui::widgets;
use crate::pipeline::Variant;
use crate::prepare::Role;

use crate::workbench::{Document, DocumentId, Plan};

/// Nothing while nothing is selected.
pub fn selection_ui(app: &mut App, ui: &mut Ui) {
    let Some(id) = app.listing.any_selected() else { return };
    ui.strong(format!("{} selected", app.listing.count_with(id)));
    let none = ui.add(Button::new("×").frame_when_inactive(false)).on_hover_text("Select none");
    menus_ui(app, ui, id);
    if widgets::named(none, "Select none").clicked() {
        app.listing.select([]);
    }
}

pub fn context_menu_ui(app: &mut App, ui: &mut Ui, id: DocumentId) {
    menus_ui(app, ui, id);
    let platform = app.bench.project.platform;
    let advised = app
        .bench
        .advisor
        .picks(platform)
        .and_then(|picks| Some(picks.by_document.get(&id)?.0.variant));
    let pick = app
        .bench
        .documents
        .get(id)
        .and_then(|it| it.settings.own_pick(platform).or(advised).zip(it.effective_role()));
    if let Some((variant, role)) = pick {
        rule_button_ui(app, variant, role, ui);
    }
    ui.separator();
    let path = app.bench.documents.get(id).and_then(|it| it.origin.path()).map(ToOwned::to_owned);
    if let (Some(path), Some(current)) =
        (path, app.bench.documents.current_mut().filter(|it| it.id != id))
        && ui.button(format!("Add as a candidate of {}", current.name())).clicked()
    {
        current.add_candidate(Plan::File(path));
    }
    let count = app.listing.count_with(id);
    if ui.button(if count > 1 { format!("Close {count}") } else { "Close".to_owned() }).clicked() {
        let mut closed = Vec::new();
        app.edit_with_selection(id, |document| closed.push(document.id));
        app.bench.close(&closed);
    }
}

pub fn rule_button_ui(app: &mut App, variant: Variant, role: Role, ui: &mut Ui) {
    let project = &mut app.bench.project;
    let text = format!("Make {} the rule for {}", variant.settings.format.label(), role.plural());
    let tip = format!(
        "On {}, and also for files that are added later",
        project.platform.label().to_lowercase()
    );
    if ui.button(text).on_hover_text(tip).clicked() {
        project.policy.set_rule(role, project.platform, variant);
        app.toasts.done(format!(
            "{} is now the rule for {}.",
            variant.settings.format.label(),
            role.plural()
        ));
    }
}

/// Each applies to `id` and to all that are selected with it.
fn menus_ui(app: &mut App, ui: &mut Ui, id: DocumentId) {
    let platform = app.bench.project.platform;
    let menu = |ui: &mut Ui, title: &str, items_ui: &mut dyn FnMut(&mut Ui)| {
        widgets::named(
            ui.menu_button(title, items_ui).response,
            &format!("{title} of the selected"),
        );
    };
    menu(ui, "Role", &mut |ui| {
        for role in Role::ALL.map(Some).into_iter().chain([None]) {
            if ui.button(role.map_or("As guessed", Role::label)).clicked() {
                app.edit_with_selection(id, |document| document.set_role(role));
            }
        }
    });
    menu(ui, "Format", &mut |ui| {
        widgets::hint_ui(ui, &format!("What to ship for {}", platform.label().to_lowercase()));
        let advised = ui.button("As advised").clicked().then_some(None);
        let is_color = app.bench.documents.get(id).is_none_or(Document::is_color);
        let offer = Offer::For { target: app.bench.project.target(), is_color };
        if let Some(format) = format_menu_ui(ui, None, offer).map(Some).or(advised) {
            app.edit_with_selection(id, |it| {
                it.ship(platform, format.map(|format| it.plain_variant(format)), None)
            });
        }
    });
    menu(ui, "Size", &mut |ui| {
        for (cap, text) in longest_sides() {
            if ui.button(text).clicked() {
                app.edit_with_selection(id, |it| it.settings.input.options.longest_side = cap);
            }
        }
    });
}
