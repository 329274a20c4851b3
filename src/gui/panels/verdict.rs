//! The pick with its reason, and how the selected candidate stands at each gate. Both keep their
//! room while figures are awaited, or the settings below would move under the pointer.

use eframe::egui::{Align, Label, Layout, RichText, Ui};

use crate::choose::{Check, Pick, Thresholds};
use crate::gui::{theme, widgets};
use crate::pipeline::Trial;
use crate::prepare::Role;

/// A title, and four lines of reason.
const PICK_HEIGHT: f32 = 84.0;
const GATE_HEIGHT: f32 = theme::GAP_LARGE + 2.0;

/// `count` is how many trials there will be. Returns the one, and the texel, that the user wants to see.
pub fn pick_ui(
    pick: Option<&Pick>,
    trials: &[Trial],
    count: usize,
    ui: &mut Ui,
) -> Option<(usize, [u32; 2])> {
    let mut wanted = None;
    ui.vertical(|ui| {
        ui.set_min_height(PICK_HEIGHT);
        let Some(pick) = pick else {
            return widgets::hint_ui(ui, &format!("Tried {} of {count}…", trials.len()));
        };
        widgets::section_ui(ui, &format!("Pick: {}", trials[pick.index].label()), |ui| {
            wanted = pick.reason.spot.filter(|_| show_ui(ui, "Show why"));
        });
        ui.label(RichText::new(&pick.reason.text).small());
    });
    wanted
}

/// `refusal` is why the target cannot use it at all. Returns the texel that the user wants to see.
pub fn gates_ui(
    trial: Option<&Trial>,
    refusal: Option<String>,
    role: Role,
    thresholds: &Thresholds,
    ui: &mut Ui,
) -> Option<[u32; 2]> {
    let mut wanted = None;
    ui.vertical(|ui| {
        let gates = match role {
            Role::Normal | Role::Hdr => 3_u8,
            _ if role.is_picture() && thresholds.stated(role).is_some() => 3,
            _ => 2,
        };
        ui.set_min_height(f32::from(gates) * GATE_HEIGHT);
        ui.spacing_mut().item_spacing.y = 0.0;
        ui.spacing_mut().interact_size.y = GATE_HEIGHT;
        if let Some(refusal) = refusal {
            return drop(ui.colored_label(theme::palette(ui).warning, format!("× {refusal}.")));
        }
        let Some(trial) = trial else { return widgets::hint_ui(ui, "Not yet measured.") };
        for check in thresholds.checks(role, trial) {
            wanted = gate_ui(check, ui).or(wanted);
        }
    });
    wanted
}

fn gate_ui(check: Check, ui: &mut Ui) -> Option<[u32; 2]> {
    let ([value, limit], palette) = (check.texts(), theme::palette(ui));
    let (mark, color) =
        if check.is_met() { ("✓", palette.weak_text) } else { ("×", palette.warning) };
    let name = widgets::capitalized(check.name());
    let row = |ui: &mut Ui| {
        let wanted = check.at.filter(|_| {
            !check.is_met() && show_ui(ui, &format!("Show the worst {}", check.name()))
        });
        ui.label(RichText::new(value).small().color(if check.is_met() {
            palette.text
        } else {
            color
        }))
        .on_hover_text(check.meaning());
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
            let text = RichText::new(format!("{mark} {name}, limit {limit}")).small().color(color);
            ui.add(Label::new(text).truncate()).on_hover_text(check.meaning());
        });
        wanted
    };
    ui.horizontal(|ui| ui.with_layout(Layout::right_to_left(Align::Center), row).inner).inner
}

fn show_ui(ui: &mut Ui, name: &str) -> bool {
    let link = ui.link(RichText::new("Show").small()).on_hover_text("Go to the spot");
    widgets::named(link, name).clicked()
}
