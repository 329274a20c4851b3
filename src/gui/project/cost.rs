//! What the project costs today: a treemap of its GPU memory, and the findings beside it.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use eframe::egui::{self, Align2, Color32, Panel, Rect, RichText, Sense, Ui, vec2};

use super::treemap::divided;
use crate::disk::file_name;
use crate::game::{FindingKind, Inventory, Item};
use crate::gui::app::App;
use crate::gui::state::Mode;
use crate::gui::{theme, widgets};
use crate::measure::size_text;
use crate::names::Named;
use crate::prepare::Role;

const HEADING_HEIGHT: f32 = 18.0;
const MOST_LISTED: usize = 50;

#[derive(Default)]
pub struct CostView {
    by_role: bool,
    /// With what it was laid out for.
    layout: Option<(Arc<Inventory>, Rect, bool, Vec<Group>)>,
}

/// A folder or a role, and where each of its items is drawn.
struct Group {
    title: String,
    rect: Rect,
    cells: Vec<(usize, Rect)>,
}

/// Dark enough for light text, in both themes.
fn color_of(role: Role) -> Color32 {
    let [red, green, blue] = match role {
        Role::Albedo => [168, 92, 52],
        Role::Cutout => [62, 128, 66],
        Role::Ui => [156, 70, 120],
        Role::Normal => [86, 90, 190],
        Role::Mask => [104, 108, 116],
        Role::Packed => [34, 126, 134],
        Role::Height => [122, 108, 70],
        Role::Hdr => [160, 124, 20],
        Role::Exact => [124, 78, 168],
    };
    Color32::from_rgb(red, green, blue)
}

pub fn cost_ui(app: &mut App, ui: &mut Ui) {
    let Some((inventory, is_reading)) = app.bench.inventory() else {
        ui.centered_and_justified(|ui| ui.weak("Reading the project…"));
        return;
    };
    let root = app
        .bench
        .project
        .game()
        .map_or_else(|| app.bench.project.folder(), |game| game.root.clone());
    let mut chosen = None;
    Panel::right("findings")
        .frame(theme::side_frame(ui))
        .default_size(340.0)
        .size_range(240.0..=560.0)
        .show(ui, |ui| {
            chosen = findings_ui(&inventory, is_reading, &root, ui);
        });
    egui::CentralPanel::default().frame(theme::side_frame(ui)).show(ui, |ui| {
        let view = &mut app.project.cost;
        ui.horizontal_wrapped(|ui| {
            ui.strong(format!("{} on the GPU today", size_text(inventory.gpu_bytes())));
            widgets::choice_ui(ui, &mut view.by_role, [false, true], |it| {
                if it { "By role" } else { "By folder" }.to_owned()
            });
            for (role, bytes) in inventory.bytes_by(|item| item.role as usize) {
                let (_, swatch) = ui.allocate_space(vec2(10.0, 10.0));
                ui.painter().rect_filled(swatch, 2, color_of(Role::ALL[role]));
                ui.label(
                    RichText::new(format!("{} {}", Role::ALL[role].label(), size_text(bytes)))
                        .small(),
                );
            }
        });
        chosen = view.treemap_ui(&inventory, &root, ui).or(chosen);
    });
    if let Some(item) = chosen {
        show(app, &inventory.items[item]);
    }
}

fn show(app: &mut App, item: &Item) {
    let path = crate::disk::resolved(&item.path);
    let open = app
        .bench
        .documents
        .all()
        .iter()
        .find(|document| document.origin.paths().first() == Some(&path));
    match (open.map(|document| document.id), item.asset.as_ref().and_then(|asset| asset.obstacle()))
    {
        (Some(id), _) => {
            app.bench.documents.select(id);
            app.leave_table();
            app.view.set_mode(Mode::SideBySide);
        }
        (None, Some(obstacle)) => {
            app.toasts.notice(format!("{} gets no advice: {obstacle}.", file_name(&path)))
        }
        (None, None) => app.open(vec![path]),
    }
}

fn name_in(root: &Path, path: &Path) -> String {
    path.strip_prefix(root).unwrap_or(path).display().to_string()
}

fn laid_out(inventory: &Inventory, rect: Rect, by_role: bool, root: &Path) -> Vec<Group> {
    let bytes = |index: &usize| inventory.items[*index].shipped.gpu_bytes();
    // What all the folders share would leave no room for what tells them apart.
    let common =
        crate::disk::common_folder(inventory.items.iter().filter_map(|item| item.path.parent()));
    let root = common.parent().filter(|_| common != root).unwrap_or(root);
    let mut members: BTreeMap<String, Vec<usize>> = BTreeMap::new();
    for (index, item) in inventory.items.iter().enumerate() {
        let folder = || format!("{}/", name_in(root, item.path.parent().unwrap_or(root)));
        members
            .entry(if by_role { item.role.label().to_owned() } else { folder() })
            .or_default()
            .push(index);
    }
    let mut groups: Vec<(u64, String, Vec<usize>)> = members
        .into_iter()
        .map(|(name, items)| (items.iter().map(bytes).sum(), name, items))
        .collect();
    groups.sort_by_key(|(sum, ..)| std::cmp::Reverse(*sum));
    let rects = divided(rect, &Vec::from_iter(groups.iter().map(|(sum, ..)| *sum as f64)));
    let group = |((sum, name, mut items), rect): ((u64, String, Vec<usize>), Rect)| {
        let rect = rect.shrink(2.0_f32.min(rect.size().min_elem() / 4.0));
        let mut inner = rect;
        inner.min.y += if rect.height() > 3.0 * HEADING_HEIGHT { HEADING_HEIGHT } else { 0.0 };
        items.sort_by_key(|index| std::cmp::Reverse(bytes(index)));
        let cells = divided(inner, &Vec::from_iter(items.iter().map(|index| bytes(index) as f64)));
        Group {
            title: format!("{}  {name}", size_text(sum)),
            rect,
            cells: items.into_iter().zip(cells).collect(),
        }
    };
    groups.into_iter().zip(rects).map(group).collect()
}

impl CostView {
    /// Gives the item that was clicked.
    fn treemap_ui(
        &mut self,
        inventory: &Arc<Inventory>,
        root: &Path,
        ui: &mut Ui,
    ) -> Option<usize> {
        let (rect, response) = ui.allocate_exact_size(ui.available_size(), Sense::CLICK);
        let response = widgets::named(response, "Treemap of GPU memory");
        self.layout.take_if(|(known, area, by_role, _)| {
            !Arc::ptr_eq(known, inventory) || *area != rect || *by_role != self.by_role
        });
        let (.., groups) = self.layout.get_or_insert_with(|| {
            (
                Arc::clone(inventory),
                rect,
                self.by_role,
                laid_out(inventory, rect, self.by_role, root),
            )
        });
        let mut hovered = None;
        for group in groups.iter() {
            if group.rect.height() > 3.0 * HEADING_HEIGHT {
                let painter = ui.painter_at(group.rect);
                painter.text(
                    group.rect.min,
                    Align2::LEFT_TOP,
                    &group.title,
                    theme::TEXT,
                    theme::palette(ui).text,
                );
            }
            for (index, cell) in &group.cells {
                let is_hovered = response.hover_pos().is_some_and(|pointer| cell.contains(pointer));
                hovered = if is_hovered { Some(*index) } else { hovered };
                cell_ui(&inventory.items[*index], *cell, is_hovered, ui);
            }
        }
        let item = &inventory.items[hovered?];
        let users = item.asset.as_ref().map(|asset| asset.used_by()).unwrap_or_default();
        let mut tip = vec![
            name_in(root, &item.path),
            format!(
                "{}, {}, {}",
                item.role.label(),
                item.shipped.label(),
                size_text(item.shipped.gpu_bytes())
            ),
        ];
        tip.extend(users.iter().take(5).map(|user| format!("Used by {user}")));
        response.on_hover_text_at_pointer(tip.join("\n")).clicked().then_some(hovered?)
    }
}

fn cell_ui(item: &Item, cell: Rect, is_hovered: bool, ui: &Ui) {
    let color =
        color_of(item.role).lerp_to_gamma(Color32::WHITE, if is_hovered { 0.2 } else { 0.0 });
    let gap = if cell.size().min_elem() > 4.0 { 0.5 } else { 0.0 };
    ui.painter().rect_filled(cell.shrink(gap), 0, color);
    if cell.width() > 48.0 && cell.height() > 32.0 {
        let inner = cell.shrink(theme::GAP_SMALL);
        let text = format!(
            "{}\n{}, {}",
            file_name(&item.path),
            size_text(item.shipped.gpu_bytes()),
            item.shipped.format.label()
        );
        ui.painter_at(inner).text(
            inner.min,
            Align2::LEFT_TOP,
            text,
            theme::TEXT_SMALL,
            theme::OVERLAY_TEXT,
        );
    }
}

/// Gives the item that was clicked.
fn findings_ui(inventory: &Inventory, is_reading: bool, root: &Path, ui: &mut Ui) -> Option<usize> {
    let mut chosen = None;
    widgets::section_ui(ui, "Findings", |ui| {
        if is_reading {
            ui.weak("Looking at the texels…");
        }
    });
    egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        inventory
            .faults
            .iter()
            .take(MOST_LISTED)
            .for_each(|fault| widgets::error_ui(ui, &fault.to_string()));
        if inventory.findings.is_empty() && !is_reading {
            widgets::hint_ui(ui, "None of the usual waste or mistakes was found.");
        }
        for kind in FindingKind::all() {
            let found: Vec<_> =
                inventory.findings.iter().filter(|finding| finding.kind == kind).collect();
            let Some(first) = found.first() else { continue };
            let bytes: u64 = found.iter().map(|finding| finding.bytes).sum();
            let at_stake =
                if bytes > 0 { format!(", {} at stake", size_text(bytes)) } else { String::new() };
            let header =
                egui::CollapsingHeader::new(format!("{}: {}{at_stake}", kind.label(), found.len()));
            header.id_salt(kind.name()).default_open(found.len() <= 5).show(ui, |ui| {
                let is_alike = found.iter().all(|finding| finding.text == first.text);
                if is_alike {
                    widgets::hint_ui(ui, &first.text);
                }
                for finding in found.iter().take(MOST_LISTED) {
                    if ui.link(name_in(root, &inventory.items[finding.item].path)).clicked() {
                        chosen = Some(finding.item);
                    }
                    if !is_alike {
                        widgets::hint_ui(ui, &finding.text);
                    }
                }
                if found.len() > MOST_LISTED {
                    ui.weak(format!("And {} more.", found.len() - MOST_LISTED));
                }
            });
        }
    });
    chosen
}
