//! Small controls that several panels share.

use eframe::egui::{
    self, Align, AtomExt, Button, FontId, Layout, Response, RichText, Ui, WidgetText, vec2,
};

use super::app::App;
use super::command::Command;
use super::icons::{self, Icon};
use super::theme;

/// A section's title, with `trailing` controls at the right.
pub fn section_ui(ui: &mut Ui, title: &str, trailing: impl FnOnce(&mut Ui)) {
    ui.horizontal(|ui| {
        ui.strong(title);
        ui.with_layout(Layout::right_to_left(Align::Center), trailing);
    });
}

pub fn divider_ui(ui: &mut Ui) {
    ui.add(egui::Separator::default().spacing(theme::GAP));
}

/// A name at the left and its value at the right, cut short if there is no room.
pub fn fact_ui(ui: &mut Ui, name: &str, value: impl Into<WidgetText>) -> Response {
    let row = vec2(ui.available_width(), theme::GAP_LARGE - 1.0);
    ui.allocate_ui_with_layout(row, Layout::left_to_right(Align::Center), |ui| {
        let name = ui.weak(name);
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            ui.add(egui::Label::new(value).truncate())
        });
        name
    })
    .inner
}

/// A setting's name, with its control beside it.
pub fn setting_ui(ui: &mut Ui, name: &str, add_control: impl FnOnce(&mut Ui)) {
    const NAME_WIDTH: f32 = 58.0;
    ui.horizontal(|ui| {
        let used = ui.weak(name).rect.width();
        ui.add_space((NAME_WIDTH - used).max(0.0));
        add_control(ui);
    });
}

/// A slider for a value that starts slow work. It gives the new value only once the drag ends.
pub fn on_release_ui(
    ui: &mut Ui,
    name: &str,
    value: f32,
    add_slider: impl FnOnce(&mut Ui, &mut f32) -> Response,
) -> Option<f32> {
    let id = egui::Id::unique(name);
    let mut shown = ui.data_mut(|data| data.remove_temp(id)).unwrap_or(value);
    if named(add_slider(ui, &mut shown), name).is_pointer_button_down_on() {
        ui.data_mut(|data| data.insert_temp(id, shown));
        return None;
    }
    (shown != value).then_some(shown)
}

/// A compact table of figures under `headings`.
pub fn table_ui<const COLUMNS: usize>(
    ui: &mut Ui,
    headings: [&str; COLUMNS],
    rows: impl Iterator<Item = [String; COLUMNS]>,
) {
    let grid = egui::Grid::new(headings)
        .min_col_width(0.0)
        .min_row_height(0.0)
        .spacing(vec2(theme::GAP, 2.0));
    grid.show(ui, |ui| {
        headings.into_iter().for_each(|heading| drop(ui.weak(RichText::new(heading).small())));
        ui.end_row();
        for row in rows {
            row.into_iter().for_each(|cell| drop(ui.small(cell)));
            ui.end_row();
        }
    });
}

pub fn notice_ui(ui: &mut Ui, text: &str) {
    ui.add(egui::Label::new(RichText::new(text).small().color(theme::palette(ui).warning)).wrap());
}

pub fn error_ui(ui: &mut Ui, text: &str) {
    ui.add(egui::Label::new(RichText::new(text).color(theme::palette(ui).error)).wrap());
}

pub fn hint_ui(ui: &mut Ui, text: &str) {
    ui.add(egui::Label::new(RichText::new(text).small().weak()).wrap());
}

/// The one button in a panel or dialog that finishes its job.
pub fn primary_button<'a>(ui: &Ui, text: &str) -> Button<'a> {
    let palette = theme::palette(ui);
    Button::new(RichText::new(text).color(palette.on_accent)).fill(palette.accent)
}

/// Gives a control whose face is a symbol or a value a name that a screen reader can speak.
pub fn named(response: Response, name: &str) -> Response {
    response.ctx.accesskit_node_builder(response.id, |node| {
        let egui::Rect { min, max } = response.rect;
        node.set_bounds(egui::accesskit::Rect::new(
            min.x.into(),
            min.y.into(),
            max.x.into(),
            max.y.into(),
        ));
        node.set_label(name);
    });
    response
}

/// Buttons that read as one control.
pub fn segments_ui<R>(ui: &mut Ui, add_segments: impl FnOnce(&mut Ui) -> R) -> R {
    let frame = egui::Frame::new().fill(theme::palette(ui).raised).corner_radius(theme::RADIUS);
    frame
        .show(ui, |ui| {
            ui.spacing_mut().item_spacing.x = 0.0;
            ui.horizontal(add_segments).inner
        })
        .inner
}

/// One of a few values, all in view. Returns whether the user chose one.
pub fn choice_ui<T: Copy + PartialEq>(
    ui: &mut Ui,
    value: &mut T,
    options: impl IntoIterator<Item = T>,
    label: impl Fn(T) -> String,
) -> bool {
    segments_ui(ui, |ui| {
        let mut chosen = false;
        for option in options {
            chosen |= ui.selectable_value(value, option, label(option)).clicked();
        }
        chosen
    })
}

/// A drop-down list with an accessible name.
pub fn combo_ui(
    ui: &mut Ui,
    name: &str,
    current: impl Into<WidgetText>,
    width: f32,
    add_items: impl FnOnce(&mut Ui),
) -> Response {
    named(
        egui::ComboBox::from_id_salt(name)
            .width(width)
            .selected_text(current)
            .show_ui(ui, add_items)
            .response,
        name,
    )
}

/// One of many values, in a drop-down list as wide as there is room. Returns whether the user chose one.
pub fn list_ui<T: Copy + PartialEq, Text: Into<WidgetText>>(
    ui: &mut Ui,
    name: &str,
    value: &mut T,
    options: impl IntoIterator<Item = T>,
    label: impl Fn(T) -> Text,
) -> bool {
    let before = *value;
    combo_ui(ui, name, label(before), ui.available_width(), |ui| {
        options.into_iter().for_each(|it| drop(ui.selectable_value(value, it, label(it))));
    });
    *value != before
}

/// A button's text, after room for its icon.
pub fn face<'a>(icon: Option<Icon>, text: &str) -> egui::Atoms<'a> {
    let mut atoms =
        if text.is_empty() { egui::Atoms::default() } else { egui::Atoms::new(text.to_owned()) };
    if icon.is_some() {
        atoms.push_left(egui::Atom::default().atom_size(egui::Vec2::splat(icons::SIDE + 2.0)));
    }
    atoms
}

/// Fills the room that [`face`] left.
pub fn paint_icon(ui: &Ui, button: &Response, icon: Option<Icon>) {
    let color = ui.style().interact(button).text_color().gamma_multiply(if button.enabled() {
        0.85
    } else {
        0.4
    });
    let corner =
        button.rect.left_center() + vec2(ui.spacing().button_padding.x, -icons::SIDE / 2.0 - 0.5);
    icon.into_iter().for_each(|icon| icon.paint(ui.painter(), corner, color));
}

/// A toolbar button for a command, which shows the command's state and teaches its key.
pub fn command_button_ui(app: &mut App, ui: &mut Ui, command: Command, text: &str) {
    let icon = Icon::of(command);
    let button = match app.is_checked(command) {
        Some(checked) => Button::selectable(checked, face(icon, text)),
        None => Button::new(face(icon, text)),
    };
    let response =
        ui.add_enabled(app.is_enabled(command), button).on_hover_text(command.tooltip(ui.ctx()));
    paint_icon(ui, &response, icon);
    if named(response, command.label()).clicked() {
        app.commands.push(command);
    }
}

pub fn command_item_ui(app: &mut App, ui: &mut Ui, command: Command) {
    let tick = if app.is_checked(command) == Some(true) { "✓  " } else { "" };
    let button = Button::new(command.label())
        .shortcut_text(format!("{tick}{}", command.shortcut_text(ui.ctx())));
    if named(ui.add_enabled(app.is_enabled(command), button), command.label()).clicked() {
        app.commands.push(command);
    }
}

pub fn capitalized(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// The first of ever shorter texts that fits, or else the last.
pub fn fitted(ui: &Ui, forms: impl Iterator<Item = String>, font: FontId, room: f32) -> String {
    let mut last = String::new();
    for form in forms {
        last = form;
        if text_width(ui, &last, &font) <= room {
            break;
        }
    }
    last
}

pub fn text_width(ui: &Ui, text: &str, font: &FontId) -> f32 {
    ui.fonts_mut(|fonts| text.chars().map(|it| fonts.glyph_width(font, it)).sum())
}
