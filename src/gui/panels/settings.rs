//! The settings of a candidate that texlens encodes.

use eframe::egui::{CollapsingHeader, DragValue, Ui};

use super::format_menu::{Offer, format_button_ui};
use crate::codec::{AstcMode, EncodeSettings, Quality};
use crate::container::Container;
use crate::gui::widgets::{self, setting_ui};
use crate::names::Named;
use crate::pipeline::options::{Choice, Kind, VARIANT_OPTIONS, Value};
use crate::pipeline::{Fit, Packaging, Variant};
use crate::prepare::NormalLayout;
use crate::texture::{BasisChannels, ColorSpace, Shape};

pub fn settings_ui(settings: &mut EncodeSettings, offer: Offer, ui: &mut Ui) {
    setting_ui(ui, "Format", |ui| format_button_ui(ui, &mut settings.format, offer));
    if settings.has_quality() {
        setting_ui(ui, "Quality", |ui| {
            if widgets::choice_ui(ui, &mut settings.quality, Quality::ALL, |quality| {
                widgets::capitalized(quality.name())
            }) {
                settings.etc1s_quality = None;
            }
        });
    }
    if settings.has_astc_mode() {
        astc_mode_ui(&mut settings.astc_mode, ui);
    }
    if settings.has_perceptual() {
        setting_ui(ui, "", |ui| {
            ui.checkbox(&mut settings.perceptual, "Perceptual weights").on_hover_text("Spends bits on brightness rather than hue. PSNR falls, though the picture may look better.");
        });
    }
    basis_ui(settings, ui);
}

pub fn scale_ui(variant: &mut Variant, reference: Shape, ui: &mut Ui) {
    const STEPS: [f32; 7] = [1.0, 0.75, 0.5, 0.375, 0.25, 0.125, 0.0625];
    let (mut scale, before) = (variant.scale(), *variant);
    let label = |scale: f32| {
        let [width, height] = before.scaled(scale).size(reference);
        format!("{width}×{height}")
    };
    setting_ui(ui, "Size", |ui| {
        widgets::combo_ui(ui, "Candidate size", label(scale), 104.0, |ui| {
            for step in STEPS {
                let text = format!("{}, {}", label(step), Variant::scale_label(step));
                ui.selectable_value(&mut scale, step, text);
            }
        });
        let percent =
            widgets::on_release_ui(ui, "Share of the size", scale * 100.0, |ui, value| {
                let control = DragValue::new(value).range(1.0..=100.0).max_decimals(2).suffix("%");
                ui.add(control.update_while_editing(false))
            });
        *variant = variant.scaled(percent.map_or(scale, |percent| percent / 100.0));
    });
}

pub fn layout_ui(variant: &mut Variant, ui: &mut Ui) {
    let format = variant.settings.format;
    let layouts = NormalLayout::all().filter(|layout| layout.fits(format)).map(Some);
    let label = |it: Option<NormalLayout>| it.map_or("As the format has room", Named::label);
    setting_ui(ui, "Layout", |ui| {
        let layouts = std::iter::once(None).chain(layouts);
        if widgets::list_ui(ui, "Normal layout", &mut variant.normal_layout, layouts, label) {
            (variant.settings.astc_mode, variant.settings.basis_channels) = Default::default();
        }
    });
    let settings = variant.settings;
    if settings.astc_mode == AstcMode::Normal || settings.basis_channels.is_some() {
        variant.normal_layout = None;
    }
}

/// For a size that leaves blocks part-filled.
pub fn fit_ui(fit: &mut Option<Fit>, ui: &mut Ui) {
    setting_ui(ui, "Fit", |ui| {
        widgets::choice_ui(
            ui,
            fit,
            [None, Some(Fit::None), Some(Fit::Resize), Some(Fit::Pad)],
            |fit| match fit {
                None => "Auto".to_owned(),
                Some(Fit::None) => "Leave".to_owned(),
                Some(fit) => widgets::capitalized(fit.name()),
            },
        );
    });
}

/// What the export and the project's build write around the blocks.
pub fn file_ui(variant: &mut Variant, ui: &mut Ui) {
    let format = variant.settings.format;
    CollapsingHeader::new("File options").show_unindented(ui, |ui| {
        let mut container = variant.container();
        setting_ui(ui, "Type", |ui| {
            if widgets::list_ui(
                ui,
                "File type",
                &mut container,
                Container::holding(format),
                Container::label,
            ) {
                *variant = variant.in_container(Some(container));
            }
        });
        ui.horizontal_wrapped(|ui| container_options_ui(variant, container, ui));
        if format.has_srgb() {
            setting_ui(ui, "Tag", |ui| {
                let tags = [None, Some(ColorSpace::Srgb), Some(ColorSpace::Linear)];
                widgets::choice_ui(ui, &mut variant.color_space, tags, |tag| {
                    tag.map_or("Auto", |tag| if tag.is_srgb() { "sRGB" } else { "Linear" })
                        .to_owned()
                });
            });
        }
    });
}

/// A control for each option that the container has, with the values that suit the format.
pub fn container_options_ui(variant: &mut Variant, container: Container, ui: &mut Ui) {
    let format = variant.settings.format;
    for row in VARIANT_OPTIONS.iter().filter(|row| row.container == Some(container)) {
        let with = |value: Value| {
            let mut changed = *variant;
            row.set(&mut changed, &value).ok()?;
            Packaging::of(container, changed).suits(format).then_some(changed)
        };
        let in_effect = Packaging::of(container, *variant).uses_zstd(format);
        let shown = row.get(&Variant { zstd: Some(in_effect), ..*variant });
        let changed = match (&row.kind, shown) {
            (Kind::Switch, Some(Value::Switch(mut is_on)))
                if with(Value::Switch(true)).is_some() =>
            {
                let response = ui.checkbox(&mut is_on, row.label).on_hover_text(row.help);
                with(Value::Switch(is_on)).filter(|_| response.changed())
            }
            (Kind::OneOf(choices), Some(Value::Text(name))) => {
                let value = |choice: Choice| Value::Text(choice.name.to_owned());
                let offered =
                    choices.iter().copied().filter(|choice| with(value(*choice)).is_some());
                let mut chosen = choices
                    .iter()
                    .copied()
                    .find(|choice| choice.name == name)
                    .unwrap_or(choices[0]);
                ui.weak(row.label).on_hover_text(row.help);
                let is_clicked =
                    widgets::choice_ui(ui, &mut chosen, offered, |choice| choice.label.to_owned());
                with(value(chosen)).filter(|_| is_clicked)
            }
            _ => None,
        };
        *variant = changed.unwrap_or(*variant);
    }
}

fn astc_mode_ui(mode: &mut AstcMode, ui: &mut Ui) {
    setting_ui(ui, "Mode", |ui| {
        widgets::choice_ui(ui, mode, AstcMode::all(), |mode| widgets::capitalized(mode.name()));
    });
    match mode {
        AstcMode::Plain => {}
        AstcMode::Normal => {
            widgets::hint_ui(ui, "X is stored in colour and Y in alpha. The shader rebuilds Z.")
        }
        AstcMode::AlphaWeighted => widgets::hint_ui(ui, "Colour counts less where alpha is low."),
    }
}

fn basis_ui(settings: &mut EncodeSettings, ui: &mut Ui) {
    if settings.has_basis_channels() {
        let label = |channels: Option<BasisChannels>| {
            channels.map_or("As the source", BasisChannels::label)
        };
        let options = std::iter::once(None).chain(BasisChannels::all().map(Some));
        setting_ui(ui, "Channels", |ui| {
            widgets::list_ui(ui, "Channels", &mut settings.basis_channels, options, label);
        });
    }
}
