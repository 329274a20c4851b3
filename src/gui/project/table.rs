//! The project's sortable table.

use eframe::egui::{self, Align, Button, Layout, Modifiers, RichText, Sense, Ui, Vec2, vec2};
use egui_extras::TableBuilder;

use super::sorting::{self, Column, Order};
use crate::choose::{Bytes, Target};
use crate::gui::app::App;
use crate::gui::listing::{self, Row};
use crate::gui::state::Mode;
use crate::gui::{panels, theme, widgets};
use crate::measure::{RoleMetric, size_text};
use crate::names::Named;
use crate::pipeline::{Trial, Variant};
use crate::prepare::Role;
use crate::recipe::Today;
use crate::workbench::{Document, DocumentId};

const ROW_HEIGHT: f32 = 36.0;
/// As many as a row has room for.
const WHY_LINES: usize = 2;

/// From the second column on. The first and the last share what is left.
const WIDTHS: [f32; 5] = [76.0, 140.0, 176.0, 80.0, 64.0];
const NAME_SHARE: f32 = 0.38;

/// With its reason.
type Pick<'a> = Option<&'a (Trial, String)>;

pub fn table_ui(app: &mut App, ui: &mut Ui) {
    let (picks, rows) =
        (app.bench.advisor.picks(app.bench.project.platform).cloned(), sorting::rows(app));
    let pick = |id: DocumentId| picks.as_ref()?.by_document.get(&id);
    if rows.is_empty() {
        return drop(ui.weak("No texture matches the filter."));
    }
    ui.spacing_mut().item_spacing = vec2(theme::GAP_LARGE, 0.0);
    // The usual fill would hide the tick box of the row under the pointer.
    ui.visuals_mut().widgets.hovered.bg_fill =
        theme::palette(ui).line.lerp_to_gamma(theme::palette(ui).panel, 0.5);
    let names = ((ui.available_width() - WIDTHS.iter().sum::<f32>()) * NAME_SHARE).max(200.0);
    // Widths that the user dragged hold until the window's changes.
    let mut table = TableBuilder::new(ui).id_salt(names as u32).resizable(true).auto_shrink(false);
    for width in [names].into_iter().chain(WIDTHS) {
        table = table.column(egui_extras::Column::initial(width).at_least(48.0).clip(true));
    }
    table
        .column(egui_extras::Column::remainder().resizable(false).clip(true))
        .cell_layout(Layout::left_to_right(Align::Center))
        .sense(Sense::CLICK)
        .header(theme::CONTROL_HEIGHT, |mut row| {
            for column in Column::all() {
                row.col(|ui| heading_ui(&mut app.project.sorting.order, column, ui));
            }
        })
        .body(|body| {
            body.rows(ROW_HEIGHT, rows.len(), |mut row| {
                let id = match rows[row.index()] {
                    Row::Texture(id) => id,
                    Row::Heading(group) => {
                        row.set_overline(true);
                        row.col(|ui| listing::heading_ui(app, ui, group, ui.max_rect()));
                        return;
                    }
                };
                row.set_overline(!app.project.sorting.order.keeps_groups());
                row.set_selected(app.listing.is_selected(id));
                row.col(|ui| name_ui(app, id, &rows, ui));
                for column in Column::all().skip(1) {
                    row.col(|ui| cell_ui(app, id, pick(id), column, ui));
                }
                let response = row.response();
                response.context_menu(|ui| panels::context_menu_ui(app, ui, id));
                let keys = response.ctx.input(|input| input.modifiers);
                if response.clicked() && app.listing.click(id, None, &rows, keys) {
                    app.listing.select([id]);
                }
            });
        });
}

fn heading_ui(sorting: &mut Order, column: Column, ui: &mut Ui) {
    let (title, is_sorted) = (column.label(), sorting.column == column);
    if column == Column::Why {
        return drop(ui.weak(title));
    }
    let arrow = if is_sorted { [" ↑", " ↓"][usize::from(sorting.is_descending)] } else { "" };
    let button = Button::new(RichText::new(format!("{title}{arrow}")).strong()).frame(false);
    if widgets::named(ui.add(button), &format!("Sort by {title}")).clicked() {
        *sorting = Order { column, is_descending: is_sorted && !sorting.is_descending };
    }
}

fn cell_ui(app: &mut App, id: DocumentId, pick: Pick<'_>, column: Column, ui: &mut Ui) {
    if column == Column::Why {
        show_why_ui(app, id, ui);
    }
    let (project, palette) = (&app.bench.project, theme::palette(ui));
    let (platform, thresholds) = (project.platform, project.goals.thresholds);
    let is_advised = project.advised.contains(&platform);
    let Some(document) = app.bench.documents.get(id) else { return };
    let has_no_output = document.origin.map().is_some() && app.bench.advisor.untried(platform) == 0;
    let is_awaited = is_advised && !has_no_output && document.settings.own_pick(platform).is_none();
    match (column, document.effective_role(), pick) {
        (Column::Texels, ..) => {
            let size = document.facts().map(|facts| facts.size);
            ui.weak(size.map(|[width, height]| format!("{width}×{height}")).unwrap_or_default());
        }
        (Column::Role, Some(role), _) => {
            let name = format!("Role of {}", document.name());
            let is_confirmed = document.weak_guess().is_some_and(|guess| {
                let tip = format!("A weak guess: {}. Click to confirm it.", guess.reason);
                let mark = Button::new(RichText::new("?").strong().color(palette.warning));
                let name = format!("Confirm the weak guess for {}", document.name());
                widgets::named(ui.add(mark.frame(false)), &name).on_hover_text(tip).clicked()
            });
            let mut chosen = None;
            widgets::combo_ui(ui, &name, role.label(), ui.available_width(), |ui| {
                let is_clicked = |it: &Role| ui.selectable_label(*it == role, it.label()).clicked();
                chosen = Role::ALL.into_iter().filter(is_clicked).last();
            });
            if is_confirmed {
                app.bench.documents.get_mut(id).into_iter().for_each(|it| it.set_role(Some(role)));
            } else if chosen.is_some() {
                app.edit_with_selection(id, |document| document.set_role(chosen));
            }
        }
        (Column::Pick, _, None) if is_awaited && document.survey_error().is_none() => {
            ui.weak("Trying formats…");
        }
        (Column::Pick, Some(role), _) => {
            if let Some(variant) = pick_ui(document, pick, role, project.target(), ui) {
                app.edit_with_selection(id, |document| {
                    document.ship(platform, variant, Some(role))
                });
            }
        }
        (Column::Size, _, Some((trial, _))) => {
            size_ui(trial, document.survey().and_then(|it| it.today.get(&platform)), ui)
        }
        (Column::Quality, Some(role), Some((trial, _))) => {
            let main = thresholds.checks(role, trial).into_iter().next();
            let Some((check, [value, limit])) = main.map(|check| (check, check.texts())) else {
                return;
            };
            // A model's maps are judged on the model, and not by these gates.
            let is_on_model = document.origin.map().is_some();
            let color = if is_on_model || thresholds.is_met(role, trial) {
                palette.text
            } else {
                palette.warning
            };
            let tip = match is_on_model {
                true => format!("{}, of the flat map", check.name()),
                false => format!("{}; the threshold is {limit}", check.name()),
            };
            ui.colored_label(color, value).on_hover_text(tip);
        }
        (Column::Why, ..) => why_ui(document, pick, ui),
        _ => {}
    }
}

/// With today's under it, for a texture of a game project.
fn size_ui(trial: &Trial, today: Option<&Today>, ui: &mut Ui) {
    let size = size_text(trial.cost.gpu_bytes);
    let Some(today) = today else { return drop(ui.label(size)) };
    let mut job = egui::text::LayoutJob::default();
    let was =
        RichText::new(format!("\nfrom {}", size_text(today.shipped.gpu_bytes()))).small().weak();
    for text in [RichText::new(size), was] {
        text.append_to(&mut job, ui.style(), egui::FontSelection::Default, Align::Min);
    }
    let mut tip = format!("Today it is {}.", today.shipped.label());
    if trial.download_bytes.is_some() {
        tip += &format!(" It goes {}.", today.bytes().change_to(Bytes::of(trial)));
    }
    ui.add(egui::Label::new(job).extend()).on_hover_text(tip);
}

fn show_why_ui(app: &mut App, id: DocumentId, ui: &mut Ui) {
    let spot = app
        .bench
        .advisor
        .picks(app.bench.project.platform)
        .and_then(|it| it.spots.get(&id).copied());
    let known = app.bench.documents.get(id).and_then(|it| Some((it.name(), it.survey()?.size)));
    let Some(((variant, at), (name, size))) = spot.zip(known) else { return };
    let link = ui.link(RichText::new("Show").small()).on_hover_text("Go to the spot");
    if widgets::named(link, &format!("Show why for {name}")).clicked() {
        app.bench.documents.select(id);
        app.leave_table();
        app.bench.documents.edit_current(|document| document.show_pick(variant));
        app.show_spot(at, size);
    }
}

fn why_ui(document: &Document, pick: Pick<'_>, ui: &mut Ui) {
    let palette = theme::palette(ui);
    let notices =
        document.survey().map(|it| &it.notices).or(document.facts().map(|it| &it.notices));
    let notices: Vec<_> = notices
        .into_iter()
        .flatten()
        .chain(pick.into_iter().flat_map(|(it, _)| &it.notices))
        .map(ToString::to_string)
        .collect();
    if !notices.is_empty() {
        let text = format!("{} notice{}", notices.len(), if notices.len() == 1 { "" } else { "s" });
        ui.label(RichText::new(text).small().color(palette.warning))
            .on_hover_text(notices.join("\n"));
    }
    let reason = pick.map(|(_, reason)| reason.as_str()).or(document.model_reason(None));
    let error = document.survey_error().or(document.glance_error());
    let color = if error.is_some() { palette.error } else { palette.weak_text };
    if let Some(text) = error.map(ToString::to_string).or(reason.map(str::to_owned)) {
        let mut job =
            egui::text::LayoutJob::simple(text.clone(), theme::TEXT_SMALL, color, f32::INFINITY);
        job.wrap.max_rows = WHY_LINES;
        ui.add(egui::Label::new(job).wrap().show_tooltip_when_elided(false)).on_hover_text(text);
    }
}

fn name_ui(app: &mut App, id: DocumentId, rows: &[Row], ui: &mut Ui) {
    let Some(document) = app.bench.documents.get(id) else { return };
    let (name, path) = (document.name(), document.origin.path_or_name().to_owned());
    let keys = ui.input(|input| input.modifiers);
    ui.spacing_mut().item_spacing.x = theme::GAP_SMALL;
    let tick = ui.checkbox(&mut app.listing.is_selected(id), "");
    if widgets::named(tick, &format!("Select {name}")).clicked() {
        app.listing.click(id, None, rows, keys | Modifiers::COMMAND);
    }
    let (_, frame) = ui.allocate_space(Vec2::splat(ROW_HEIGHT - theme::GAP_SMALL));
    listing::thumbnail_ui(app, ui, id, frame);
    let (is_grouped, room) = (app.project.sorting.order.keeps_groups(), ui.available_width());
    let text = listing::name_text(app, ui, id, is_grouped, room - 2.0 * theme::GAP);
    let button = ui.add(Button::new(text).frame_when_inactive(false).truncate());
    let button = widgets::named(button, &name).on_hover_ui(|ui| {
        ui.label(format!("{}\nClick to see the pick beside the original", path.display()));
    });
    button.context_menu(|ui| panels::context_menu_ui(app, ui, id));
    if button.clicked() && app.listing.click(id, None, rows, keys) {
        app.bench.documents.select(id);
        app.leave_table();
        app.view.set_mode(Mode::SideBySide);
    }
}

/// Returns what the user chose, in which `None` stands for the advisor's pick.
fn pick_ui(
    document: &Document,
    pick: Pick<'_>,
    role: Role,
    target: Target,
    ui: &mut Ui,
) -> Option<Option<Variant>> {
    let platform = target.platform;
    let (own, palette) = (document.settings.own_pick(platform), theme::palette(ui));
    let (current, mut chosen) = (own.or(pick.map(|(trial, _)| trial.variant))?, None);
    let refusal = target.refusal(current.settings.format, document.is_color());
    let color = if refusal.is_some() {
        palette.warning
    } else {
        own.map_or(palette.text, |_| palette.accent)
    };
    let text = RichText::new(current.label()).color(color);
    let response = widgets::combo_ui(
        ui,
        &format!("Pick for {}", document.name()),
        text,
        ui.available_width(),
        |ui| {
            ui.set_min_width(300.0);
            if ui.selectable_label(own.is_none(), "As advised").clicked() {
                chosen = Some(None);
            }
            let trials = document.surveyed_trials(platform).cloned().unwrap_or_default();
            for Trial { variant, cost, score, .. } in trials.iter() {
                let figures =
                    format!("{}   {}", size_text(cost.bytes), RoleMetric::of(role).text(*score));
                let button = Button::selectable(own == Some(*variant), variant.label())
                    .right_text(RichText::new(figures).weak());
                if widgets::named(ui.add(button), &variant.label()).clicked() {
                    chosen = Some(Some(*variant));
                }
            }
        },
    );
    if let Some(refusal) = refusal {
        response.on_hover_text(refusal);
    }
    chosen
}
