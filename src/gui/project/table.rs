//! The project's sortable table.

use std::cmp::Ordering;

use eframe::egui::{
    self, Align, Button, Color32, Layout, Rect, RichText, ScrollArea, TextureOptions, Ui,
    UiBuilder, Vec2, vec2,
};

use crate::advise::{Pick, Platform, Trial};
use crate::gui::app::App;
use crate::gui::images::{WHOLE_IMAGE, color_image};
use crate::gui::state::Mode;
use crate::gui::{theme, widgets};
use crate::measure::{Yardstick, size_text};
use crate::prepare::Role;
use crate::workbench::{Document, DocumentId};

const ROW_HEIGHT: f32 = 44.0;

#[derive(Clone, Copy, Default, PartialEq)]
enum Column {
    #[default]
    Name,
    Texels,
    Role,
    Pick,
    Size,
    Quality,
}

/// Each with its title and width. The reason takes the room that is left.
const COLUMNS: [(Column, &str, f32); 6] = [
    (Column::Name, "Texture", 300.0),
    (Column::Texels, "Texels", 90.0),
    (Column::Role, "Role", 152.0),
    (Column::Pick, "Pick", 180.0),
    (Column::Size, "GPU size", 84.0),
    (Column::Quality, "Quality", 84.0),
];

#[derive(Clone, Copy, Default)]
pub struct Sorting {
    column: Column,
    is_descending: bool,
}

struct Row {
    id: DocumentId,
    name: String,
    size: Option<[u32; 2]>,
    role: Option<Role>,
    pick: Option<(Trial, String)>,
}

impl Row {
    fn of(document: &Document, platform: Platform, pick: Option<Pick>) -> Self {
        let pick = pick.and_then(|pick| {
            Some((*document.surveyed_trials(platform).get(pick.index)?, pick.reason))
        });
        Self {
            id: document.id,
            name: document.name(),
            size: document.survey().map(|survey| survey.size),
            role: document.effective_role(),
            pick,
        }
    }

    fn compare(&self, other: &Self, column: Column) -> Ordering {
        let trial = |row: &Self| row.pick.as_ref().map(|(trial, _)| *trial);
        let number = |row: &Self| match column {
            Column::Texels => row.size.map(|[width, height]| f64::from(width) * f64::from(height)),
            Column::Size => trial(row).map(|trial| trial.gpu_bytes as f64),
            Column::Quality => {
                trial(row).zip(row.role).map(|(trial, role)| Yardstick::of(role).merit(trial.score))
            }
            Column::Name | Column::Role | Column::Pick => None,
        };
        let text = |row: &Self| match column {
            Column::Role => row.role.map(|role| role.label().to_owned()),
            Column::Pick => trial(row).map(|trial| trial.storage.label()),
            _ => Some(row.name.to_lowercase()),
        };
        number(self)
            .partial_cmp(&number(other))
            .unwrap_or(Ordering::Equal)
            .then_with(|| text(self).cmp(&text(other)))
    }
}

pub fn table_ui(app: &mut App, ui: &mut Ui) {
    let (platform, sorting) = (app.bench.project.platform, app.project.sorting);
    let picks = app.bench.allocation(platform).picks;
    let mut rows: Vec<Row> = app
        .bench
        .documents()
        .iter()
        .zip(picks)
        .map(|(document, pick)| Row::of(document, platform, pick))
        .collect();
    rows.sort_by(|a, b| {
        if sorting.is_descending {
            b.compare(a, sorting.column)
        } else {
            a.compare(b, sorting.column)
        }
    });

    cells_ui(ui, theme::CONTROL_HEIGHT, "heading", |ui, column| {
        let Some((column, title, _)) =
            COLUMNS.into_iter().find(|(known, ..)| Some(*known) == column)
        else {
            ui.weak("Why");
            return;
        };
        let arrow = if sorting.column != column {
            ""
        } else if sorting.is_descending {
            " ↓"
        } else {
            " ↑"
        };
        if widgets::named(
            ui.add(Button::new(RichText::new(format!("{title}{arrow}")).strong()).frame(false)),
            &format!("Sort by {title}"),
        )
        .clicked()
        {
            app.project.sorting = Sorting {
                column,
                is_descending: sorting.column == column && !sorting.is_descending,
            };
        }
    });
    ui.spacing_mut().item_spacing.y = 0.0;
    ScrollArea::vertical().auto_shrink(false).show_rows(ui, ROW_HEIGHT, rows.len(), |ui, shown| {
        for row in &rows[shown] {
            ui.painter().hline(
                ui.max_rect().x_range(),
                ui.cursor().top(),
                (1.0, theme::palette(ui).line),
            );
            cells_ui(ui, ROW_HEIGHT, row.id, |ui, column| cell_ui(app, row, column, ui));
        }
    });
}

/// One row. The last cell has no column.
fn cells_ui(
    ui: &mut Ui,
    height: f32,
    salt: impl std::hash::Hash + std::fmt::Debug + Copy,
    mut add_cell: impl FnMut(&mut Ui, Option<Column>),
) {
    let (row, _) = ui.allocate_exact_size(vec2(ui.available_width(), height), egui::Sense::hover());
    let mut left = row.left();
    for (index, (column, width)) in COLUMNS
        .into_iter()
        .map(|(column, _, width)| (Some(column), width))
        .chain([(None, f32::INFINITY)])
        .enumerate()
    {
        let cell = Rect::from_x_y_ranges(
            left..=(left + width).min(row.right()) - theme::GAP,
            row.y_range(),
        );
        left += width;
        if cell.width() > theme::GAP_LARGE {
            let ui = &mut ui.new_child(
                UiBuilder::new()
                    .id_salt((salt, index))
                    .max_rect(cell)
                    .layout(Layout::left_to_right(Align::Center)),
            );
            ui.shrink_clip_rect(cell.expand2(vec2(2.0, 0.0)));
            add_cell(ui, column);
        }
    }
}

fn cell_ui(app: &mut App, row: &Row, column: Option<Column>, ui: &mut Ui) {
    if column == Some(Column::Name) {
        return name_ui(app, row, ui);
    }
    let (platform, thresholds, palette) =
        (app.bench.project.platform, app.bench.project.thresholds, theme::palette(ui));
    let is_advised = app.bench.project.advised.contains(&platform);
    let Some(document) = app.bench.document_mut(row.id) else { return };
    match (column, row.role, &row.pick) {
        (Some(Column::Texels), ..) => {
            drop(ui.weak(
                row.size.map(|[width, height]| format!("{width}×{height}")).unwrap_or_default(),
            ))
        }
        (Some(Column::Role), Some(current), _) => {
            widgets::combo_ui(
                ui,
                &format!("Role of {}", row.name),
                current.label(),
                ui.available_width(),
                |ui| {
                    for role in Role::ALL {
                        if ui.selectable_label(role == current, role.label()).clicked() {
                            document.role = Some(role);
                        }
                    }
                },
            );
        }
        (Some(Column::Pick), _, None)
            if is_advised
                && document.own_pick(platform).is_none()
                && document.survey_error().is_none() =>
        {
            drop(ui.weak("Trying formats…"))
        }
        (Some(Column::Pick), Some(role), _) => pick_ui(document, row, role, platform, ui),
        (Some(Column::Size), _, Some((trial, _))) => drop(ui.label(size_text(trial.gpu_bytes))),
        (Some(Column::Quality), Some(role), Some((trial, _))) => {
            let (yardstick, color) = (
                Yardstick::of(role),
                if thresholds.is_met(role, trial.score) { palette.text } else { palette.warning },
            );
            ui.colored_label(color, yardstick.text(trial.score)).on_hover_text(format!(
                "{}; the threshold is {}",
                yardstick.name,
                yardstick.text(thresholds.get(role))
            ));
        }
        (None, _, pick) => {
            let error = document
                .survey_error()
                .map(|error| RichText::new(error.to_string()).color(palette.error));
            if let Some(text) =
                error.or(pick.as_ref().map(|(_, reason)| RichText::new(reason).weak()))
            {
                ui.add(egui::Label::new(text.small()).wrap());
            }
        }
        _ => {}
    }
}

fn name_ui(app: &mut App, row: &Row, ui: &mut Ui) {
    let (frame, _) =
        ui.allocate_exact_size(Vec2::splat(ROW_HEIGHT - theme::GAP_SMALL), egui::Sense::hover());
    let Some(document) = app.bench.document_mut(row.id) else { return };
    if let Some(thumbnail) = document.survey().map(|survey| &survey.thumbnail) {
        let size = vec2(thumbnail.width as f32, thumbnail.height as f32);
        let rect = Rect::from_center_size(frame.center(), size * frame.width() / size.max_elem());
        let texture = app
            .images
            .derived(ui.ctx(), &[thumbnail], 0, TextureOptions::LINEAR, || color_image(thumbnail));
        app.images.paint_checker(ui.painter(), rect);
        ui.painter().image(texture, rect, WHOLE_IMAGE, Color32::WHITE);
    }
    let tip = format!(
        "{}\nClick to see the pick beside the original",
        document.origin.path_or_name().display()
    );
    if widgets::named(
        ui.add(
            Button::new(widgets::shortened(ui, &row.name)).frame_when_inactive(false).truncate(),
        ),
        &row.name,
    )
    .on_hover_text(tip)
    .clicked()
    {
        app.bench.select(row.id);
        app.leave_table();
        app.view.set_mode(Mode::SideBySide);
    }
}

fn pick_ui(document: &mut Document, row: &Row, role: Role, platform: Platform, ui: &mut Ui) {
    let own = document.own_pick(platform);
    let Some(current) = own.or(row.pick.as_ref().map(|(trial, _)| trial.storage)) else { return };
    let text = RichText::new(current.label()).color(if own.is_some() {
        theme::palette(ui).accent
    } else {
        theme::palette(ui).text
    });
    widgets::combo_ui(ui, &format!("Pick for {}", row.name), text, ui.available_width(), |ui| {
        ui.set_min_width(300.0);
        if ui.selectable_label(own.is_none(), "As advised").clicked() {
            document.set_own_pick(platform, None);
        }
        for trial in document.surveyed_trials(platform).to_vec() {
            let figures =
                format!("{}   {}", size_text(trial.bytes), Yardstick::of(role).text(trial.score));
            let button = Button::selectable(own == Some(trial.storage), trial.storage.label())
                .right_text(RichText::new(figures).weak());
            if widgets::named(ui.add(button), &trial.storage.label()).clicked() {
                document.set_own_pick(platform, Some(trial.storage));
            }
        }
    });
}
