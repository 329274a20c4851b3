//! What the list and the table draw alike.

use eframe::egui::{self, Align2, Color32, Key, Rect, Sense, TextEdit, Ui, vec2};

use crate::gui::app::App;
use crate::gui::{theme, widgets};
use crate::workbench::{DocumentId, Group};

pub fn thumbnail_ui(app: &mut App, ui: &Ui, id: DocumentId, frame: Rect) {
    let Some(thumbnail) = app.bench.thumbnails.get(&app.bench.documents, id) else {
        ui.painter().rect_filled(frame, 2.0, theme::palette(ui).raised);
        return;
    };
    app.images.paint_fitted(ui.painter(), &thumbnail, frame);
}

/// Under its material's heading, a name leaves the material's words out.
pub fn name_text(app: &App, ui: &Ui, id: DocumentId, is_grouped: bool, room: f32) -> String {
    let catalog = app.bench.catalog();
    let (Some(name), Some(group)) = (catalog.name(id), catalog.group_of(id)) else {
        return String::new();
    };
    let start = if is_grouped { group.shared_words } else { 0 };
    widgets::fitted(ui, name.forms(start..usize::MAX), theme::TEXT, room)
}

/// A click on its arrow folds the group, and one elsewhere selects it.
pub fn heading_ui(app: &mut App, ui: &Ui, index: usize, rect: Rect) {
    let catalog = std::sync::Arc::clone(app.bench.catalog());
    let Some(group @ Group { key, folder, shared_words, members, title }) =
        catalog.groups.get(index)
    else {
        return;
    };
    let (palette, listing) = (theme::palette(ui), &mut app.listing);
    let (arrow, rest) = rect.split_left_right_at_x(rect.left() + theme::GAP_LARGE);
    let material = title.clone().or_else(|| {
        let name = catalog.name(members[0]).filter(|_| *shared_words > 0)?;
        Some(widgets::fitted(ui, name.forms(0..*shared_words), theme::TEXT, rest.width()))
    });
    let title = material.clone().unwrap_or_else(|| folder_title(&catalog.groups, group));
    let painter = ui.painter_at(rest);
    let drawn = painter.text(
        rest.left_center(),
        Align2::LEFT_CENTER,
        &title,
        theme::TEXT,
        palette.strong_text,
    );
    if material.is_some() && has_several_folders(&catalog.groups) {
        let at = drawn.right_center() + vec2(theme::GAP, 1.0);
        painter.text(at, Align2::LEFT_CENTER, folder, theme::TEXT_SMALL, palette.weak_text);
    }

    let is_folded = listing.folded.contains(key);
    let fold = ui.interact(arrow, egui::Id::unique(("fold", key)), Sense::click());
    paint_arrow(
        ui,
        arrow,
        is_folded,
        if fold.hovered() { palette.strong_text } else { palette.weak_text },
    );
    if widgets::named(fold, &format!("Fold {title}")).clicked() {
        if !listing.folded.remove(key) {
            listing.folded.insert(key.clone());
        }
        listing.rows = None;
    }
    let select = ui.interact(rest, egui::Id::unique(("group", key)), Sense::click());
    let select = select.on_hover_text(format!("{folder}\nClick to select the group"));
    if widgets::named(select, &format!("Select {title}")).clicked() {
        let keeps = ui.input(|input| input.modifiers.command || input.modifiers.shift);
        listing.selected.retain(|_| keeps);
        let members = listing.matching(&catalog, members);
        listing.selected.extend(&members);
        if !members.iter().any(|id| Some(*id) == app.bench.documents.current().map(|it| it.id)) {
            members.first().into_iter().for_each(|id| app.bench.documents.select(*id));
        }
    }
}

/// Groups are in the order of their folders.
fn has_several_folders(groups: &[Group]) -> bool {
    groups.first().map(|it| &it.folder) != groups.last().map(|it| &it.folder)
}

fn folder_title(groups: &[Group], group: &Group) -> String {
    if has_several_folders(groups) { group.folder.clone() } else { "Others".to_owned() }
}

fn paint_arrow(ui: &Ui, rect: Rect, is_folded: bool, color: Color32) {
    let corners = [vec2(-4.0, -2.0), vec2(4.0, -2.0), vec2(0.0, 3.0)];
    let turned = |it: egui::Vec2| rect.center() + if is_folded { it.rot90() } else { it };
    ui.painter().add(egui::Shape::convex_polygon(
        corners.map(turned).into(),
        color,
        egui::Stroke::NONE,
    ));
}

pub fn filter_ui(app: &mut App, ui: &mut Ui, width: f32) {
    let listing = &mut app.listing;
    let field = TextEdit::singleline(&mut listing.filter).hint_text("Filter by name or folder");
    let field = widgets::named(ui.add(field.desired_width(width)), "Filter");
    if std::mem::take(&mut listing.wants_focus) {
        field.request_focus();
    }
    let is_dropped = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Escape));
    if is_dropped {
        listing.filter.clear();
    }
    if field.changed() || is_dropped {
        listing.rows = None;
    }
}
