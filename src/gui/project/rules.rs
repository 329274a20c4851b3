//! Editing the recipe's rules, beside the evidence for them.

use std::collections::HashMap;
use std::path::Path;

use eframe::egui::{self, Button, Grid, RichText, TextEdit, Ui};

use crate::choose::{Platform, Target};
use crate::gui::app::App;
use crate::gui::{theme, widgets};
use crate::measure::size_text;
use crate::pipeline::options::Value;
use crate::prepare::Role;
use crate::recipe::{Pattern, Policy, Rule};
use crate::texture::Format;

const CAPS: [i64; 7] = [4096, 2048, 1024, 512, 256, 128, 64];
/// The options that have a control here. A rule's others are edited in the recipe.
const EDITED_KEYS: [&str; 3] = ["longest_side", "scale", "mips"];

#[derive(Default)]
pub struct RulesView {
    /// Patterns as they are being typed, by the name of their field.
    typed: HashMap<String, String>,
}

pub fn rules_ui(app: &mut App, ui: &mut Ui) {
    egui::ScrollArea::both().auto_shrink(false).show(ui, |ui| {
        let (folder, target) = (app.bench.project.folder(), app.bench.project.target());
        let (view, policy) = (&mut app.project.rules, &mut app.bench.project.policy);
        ui.strong("Rules");
        widgets::hint_ui(ui, "A rule also holds for files that are added later. A later rule wins, and your own pick for a texture wins over all.");
        view.list_ui(policy, &folder, target, ui);
        if ui.button("Add a rule").clicked() {
            policy.rules.push(Rule { platform: Some(target.platform), ..Rule::default() });
        }
        ui.add_space(theme::GAP);
        ui.horizontal(|ui| view.scope_ui(policy, &folder, ui));
        widgets::divider_ui(ui);
        evidence_ui(app, ui);
    });
}

impl RulesView {
    fn list_ui(&mut self, policy: &mut Policy, folder: &Path, target: Target, ui: &mut Ui) {
        if policy.rules.is_empty() {
            return;
        }
        let (mut raised, mut removed) = (None, None);
        Grid::new("rules").show(ui, |ui| {
            for title in ["", "Files", "Role", "Platform", "Format", "At most", "Size", "Mips"] {
                ui.weak(title);
            }
            ui.end_row();
            for (index, rule) in policy.rules.iter_mut().enumerate() {
                let number = index + 1;
                ui.label(number.to_string());
                let patterns = Vec::from_iter(rule.pattern.clone());
                if let Some(typed) = self.patterns_ui(
                    &format!("Files of rule {number}"),
                    &patterns,
                    "All files",
                    folder,
                    ui,
                ) {
                    rule.pattern = typed.into_iter().next();
                }
                rule_ui(rule, number, target, ui);
                ui.horizontal(|ui| {
                    let up = ui.add_enabled(index > 0, Button::new("Move up"));
                    raised = widgets::named(up, &format!("Move rule {number} up"))
                        .clicked()
                        .then_some(index)
                        .or(raised);
                    let remove =
                        widgets::named(ui.button("Remove"), &format!("Remove rule {number}"));
                    removed = remove.clicked().then_some(index).or(removed);
                    let others = rule.options.iter().filter(|(key, _)| !EDITED_KEYS.contains(key));
                    ui.weak(
                        others
                            .map(|(key, value)| format!("{key} = {value}"))
                            .collect::<Vec<_>>()
                            .join(", "),
                    );
                });
                ui.end_row();
            }
        });
        if let Some(index) = raised {
            policy.rules.swap(index - 1, index);
        } else if let Some(index) = removed {
            policy.rules.remove(index);
        }
    }

    fn scope_ui(&mut self, policy: &mut Policy, folder: &Path, ui: &mut Ui) {
        ui.weak("Include");
        let include = policy.include.clone().unwrap_or_default();
        if let Some(typed) =
            self.patterns_ui("Files to include", &include, "The sources' folders", folder, ui)
        {
            let anchored: Vec<Pattern> =
                typed.into_iter().filter_map(|it| it.anchored(folder).ok()).collect();
            policy.include = (!anchored.is_empty()).then_some(anchored);
        }
        ui.weak("Exclude");
        if let Some(typed) =
            self.patterns_ui("Files to exclude", &policy.exclude, "Nothing", folder, ui)
        {
            policy.exclude = typed;
        }
    }

    /// Gives the new patterns once the user has left the field with sound ones in it.
    fn patterns_ui(
        &mut self,
        name: &str,
        patterns: &[Pattern],
        hint: &str,
        folder: &Path,
        ui: &mut Ui,
    ) -> Option<Vec<Pattern>> {
        let spelled =
            || Vec::from_iter(patterns.iter().filter_map(|it| it.spelled(folder).ok())).join("; ");
        let typed = self.typed.remove(name);
        let parse = |text: &str| {
            let parts = text.split(';').filter(|part| !part.trim().is_empty());
            parts.map(|part| Pattern::parse(part, folder)).collect::<Result<Vec<_>, _>>()
        };
        let error = typed.as_deref().and_then(|text| parse(text).err());
        let mut text = typed.clone().unwrap_or_else(spelled);
        let field = TextEdit::singleline(&mut text)
            .hint_text(hint)
            .text_color_opt(error.as_ref().map(|_| theme::palette(ui).error));
        let tip = error
            .as_ref()
            .map_or("Such as art/ui/** or *_normal.png".to_owned(), ToString::to_string);
        let field = widgets::named(ui.add_sized([180.0, theme::CONTROL_HEIGHT], field), name)
            .on_hover_text(tip);
        if field.changed() || typed.is_some() && (field.has_focus() || error.is_some()) {
            self.typed.insert(name.to_owned(), text);
            return None;
        }
        parse(&typed?).ok()
    }
}

fn rule_ui(rule: &mut Rule, number: usize, target: Target, ui: &mut Ui) {
    let roles = [None].into_iter().chain(Role::ALL.map(Some));
    choose_ui(ui, &format!("Role of rule {number}"), &mut rule.role, roles, |it| {
        it.map_or("Any role", Role::label).into()
    });
    let platforms = [None].into_iter().chain(Platform::ALL.map(Some));
    choose_ui(ui, &format!("Platform of rule {number}"), &mut rule.platform, platforms, |it| {
        it.map_or("Any platform", Platform::label).into()
    });
    formats_ui(
        rule,
        number,
        Target { platform: rule.platform.unwrap_or(target.platform), ..target },
        ui,
    );
    let mut option_ui =
        |key, name: &str, values: Vec<Value>, label: fn(Option<Value>) -> String| {
            let mut value = rule.option(key).cloned();
            if choose_ui(
                ui,
                &format!("{name} of rule {number}"),
                &mut value,
                [None].into_iter().chain(values.into_iter().map(Some)),
                label,
            ) {
                rule.set_option(key, value);
            }
        };
    option_ui("longest_side", "Cap", CAPS.map(Value::Integer).into(), |it| {
        it.map_or("No cap".into(), |it| it.to_string())
    });
    option_ui("scale", "Size", [1.0, 0.5, 0.25].map(Value::Number).into(), |it| {
        it.map_or("As advised".into(), |it| format!("× {it}"))
    });
    option_ui("mips", "Mips", [true, false].map(Value::Switch).into(), |it| match it {
        Some(Value::Switch(true)) => "Yes".into(),
        Some(_) => "No".into(),
        None => "As it is".into(),
    });
}

/// Says whether the value changed.
fn choose_ui<T: Clone + PartialEq>(
    ui: &mut Ui,
    name: &str,
    value: &mut T,
    all: impl Iterator<Item = T>,
    label: fn(T) -> String,
) -> bool {
    let before = value.clone();
    widgets::combo_ui(ui, name, label(before.clone()), 112.0, |ui| {
        for option in all {
            ui.selectable_value(value, option.clone(), label(option));
        }
    });
    *value != before
}

fn formats_ui(rule: &mut Rule, number: usize, target: Target, ui: &mut Ui) {
    let labels: Vec<&str> = rule.formats.iter().map(|format| format.label()).collect();
    let text = if labels.is_empty() { "As advised".to_owned() } else { labels.join(" or ") };
    let is_color = rule.role.is_none_or(|role| role.color_space().is_srgb());
    widgets::combo_ui(ui, &format!("Format of rule {number}"), text, 170.0, |ui| {
        widgets::hint_ui(ui, "With several, advice chooses among them.");
        let listed = rule.formats.clone();
        let is_offered = |format: &Format| {
            listed.contains(format) || format.can_encode() && target.can_use(*format, is_color)
        };
        for format in Format::all().filter(is_offered) {
            let mut is_listed = listed.contains(&format);
            if ui.checkbox(&mut is_listed, format.label()).changed() {
                rule.formats.retain(|other| *other != format);
                rule.formats.extend(is_listed.then_some(format));
            }
        }
    });
}

fn evidence_ui(app: &mut App, ui: &mut Ui) {
    let platform = app.bench.project.platform;
    ui.strong(format!("How each format does on {}", platform.label().to_lowercase()));
    let picks = app.bench.advisor.picks(platform).filter(|picks| !picks.evidence.is_empty());
    let Some(picks) = picks.cloned() else {
        return widgets::hint_ui(
            ui,
            "Advise all, and each role's formats are compared here across its textures.",
        );
    };
    Grid::new("evidence").striped(true).spacing([theme::GAP_LARGE, theme::GAP_SMALL]).show(
        ui,
        |ui| {
            for title in ["Role", "Format", "Good enough on", "Typical", "Worst", "On the GPU"] {
                ui.weak(title);
            }
            ui.end_row();
            for rows in picks.evidence.chunk_by(|a, b| a.role == b.role) {
                for (index, row) in rows.iter().enumerate() {
                    ui.strong(if index == 0 { row.role.label() } else { "" });
                    ui.label(row.variant.label());
                    let palette = theme::palette(ui);
                    let color =
                        if row.passed == row.tried { palette.text } else { palette.warning };
                    ui.label(
                        RichText::new(format!("{} of {}", row.passed, row.tried)).color(color),
                    );
                    for text in [&row.median, &row.worst, &size_text(row.gpu_bytes)] {
                        ui.label(text);
                    }
                    let name =
                        format!("Make {} the rule for {}", row.variant.label(), row.role.plural());
                    if widgets::named(ui.button("Make it the rule"), &name)
                        .on_hover_text(&name)
                        .clicked()
                    {
                        app.bench.project.policy.set_rule(row.role, platform, row.variant);
                    }
                    ui.end_row();
                }
            }
        },
    );
}
