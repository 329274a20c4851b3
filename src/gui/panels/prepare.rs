//! The role, and the steps that turn the source into the reference.

use eframe::egui::{self, CollapsingHeader, DragValue, TextEdit, Ui};

use crate::gui::widgets::{self, setting_ui};
use crate::names::Named;
use crate::pipeline::SourceSettings;
use crate::prepare::{AlphaMeaning, Cutoff, MipFilter, Options, Range, Resize, Role};
use crate::texture::{Gamut, Swizzle};
use crate::workbench::Document;

/// Returns the role that the user chose, if any.
pub fn role_ui(document: &mut Document, ui: &mut Ui) -> Option<Role> {
    let (loaded, mut picked) = (document.loaded()?, None);
    let (guess, source) = (loaded.source.guess.clone(), loaded.source.file.texture.clone());
    let is_as_stored = loaded.reference.texture.format().is_compressed();
    let current = document.settings.input.stated_role().unwrap_or(guess.role);
    let settled = loaded.source.preparation(&document.input()).options;
    let unstated =
        SourceSettings { options: Options { alpha: None, ..settled }, ..document.input() };
    let guessed_alpha = loaded.source.preparation(&unstated).options.alpha_meaning(current);
    let range = loaded.reference.texture.tags.range;
    let describe = |role: Role| format!("{} ({})", role.label(), role.color_space().label());
    setting_ui(ui, "Role", |ui| {
        widgets::combo_ui(ui, "Role", describe(current), ui.available_width(), |ui| {
            for role in Role::ALL {
                if ui.selectable_label(role == current, describe(role)).clicked() {
                    // Choosing a weak guess confirms it.
                    document.set_role((role != guess.role || guess.is_weak).then_some(role));
                    picked = Some(role);
                }
            }
        })
        .on_hover_text(
            "What the texels mean. It sets the colour space, the mips and what is measured.",
        );
    });
    let chosen = if current == guess.role && guess.is_weak {
        "Your choice, and the guess".to_owned()
    } else if current == guess.role && document.origin.map().is_some() {
        "From the model".to_owned()
    } else if current == guess.role && guess.is_known {
        "From the project".to_owned()
    } else if current == guess.role {
        "Guessed".to_owned()
    } else {
        format!("Your choice. The guess was {}", guess.role.label())
    };
    if document.weak_guess().is_some() {
        widgets::notice_ui(ui, &format!("A weak guess, so check it: {}.", guess.reason));
    } else {
        widgets::hint_ui(ui, &format!("{chosen}: {}.", guess.reason));
    }

    let own = &document.settings.input;
    // The others have their own controls, above and among the details.
    let unchanged = Options { alpha: own.options.alpha, ..own.options.presenting() };
    let is_changed = own.options != unchanged || !own.mips || !own.insisted.is_empty();
    let mut input = document.input();
    let SourceSettings { mips, options, .. } = &mut input;
    let has_alpha = options.swizzle.channels(options.presented(&source).channels()).has_alpha();
    if has_alpha {
        alpha_ui(ui, options, guessed_alpha, current);
    }

    let title = if is_changed { "Prepare (changed)" } else { "Prepare" };
    CollapsingHeader::new(title).id_salt("prepare").show_unindented(ui, |ui| {
        size_ui(ui, &mut options.size, source.shape().surface_size(0));
        longest_side_ui(ui, &mut options.longest_side);
        setting_ui(ui, "", |ui| {
            let tip = "Resamples and filters across the edges, for a texture that tiles.";
            ui.checkbox(&mut options.wrap, "Wrap").on_hover_text(tip);
        });
        if current.is_data() || options.range.is_some() {
            range_ui(ui, &mut options.range, range);
        }
        setting_ui(ui, "Swizzle", |ui| swizzle_ui(ui, &mut options.swizzle));
        if Gamut::of_tags(&source.tags).is_some() && !current.is_data() {
            setting_ui(ui, "Primaries", |ui| {
                ui.checkbox(&mut options.convert_primaries, "Convert to sRGB's").on_hover_text(
                    "Engines take every texture for sRGB. Colours beyond it are clamped.",
                );
            });
        }
        if current == Role::Normal {
            green_ui(ui, &mut options.invert_green);
        }
        let is_opacity = has_alpha && settled.alpha_meaning(current) == AlphaMeaning::Opacity;
        if is_opacity {
            // A model's material has a cutoff of its own, which holds until the user sets another.
            let in_effect = options.alpha_cutoff.or(settled.alpha_cutoff);
            let mut cutoff = in_effect;
            cutoff_ui(ui, &mut cutoff, current);
            if cutoff != in_effect {
                options.alpha_cutoff = cutoff;
            }
        }
        if is_opacity && !current.is_data() && !source.presentation.premultiplied {
            setting_ui(ui, "Edges", |ui| {
                let label = |bleed| match bleed {
                    None => "Bleed over filler",
                    Some(true) => "Always bleed",
                    Some(false) => "Never bleed",
                };
                widgets::list_ui(
                    ui,
                    "Bleed",
                    &mut options.bleed,
                    [None, Some(true), Some(false)],
                    label,
                );
            });
            setting_ui(ui, "", |ui| {
                let tip = "Multiplies colour by alpha, in linear light.";
                ui.checkbox(&mut options.premultiply, "Premultiply").on_hover_text(tip);
            });
        }
        if !is_as_stored {
            mips_ui(ui, mips, options, current, settled.tests_alpha(current));
        }
        if is_changed && ui.button("Reset").clicked() {
            (*options, *mips) = (unchanged, true);
        }
    });
    document.set_input(input);
    picked
}

fn alpha_ui(ui: &mut Ui, options: &mut Options, guess: AlphaMeaning, role: Role) {
    let mut meaning = options.alpha.unwrap_or(guess);
    setting_ui(ui, "Alpha", |ui| {
        if widgets::choice_ui(ui, &mut meaning, AlphaMeaning::all(), |it| it.label().to_owned()) {
            let stated = Options { alpha: Some(meaning), ..*options }.for_role(role);
            *options = Options { alpha: (meaning != guess).then_some(meaning), ..stated };
        }
    });
}

fn cutoff_ui(ui: &mut Ui, cutoff: &mut Option<Cutoff>, role: Role) {
    setting_ui(ui, "Cutoff", |ui| {
        let mut is_tested = cutoff.is_some() || role == Role::Cutout;
        if role != Role::Cutout && ui.checkbox(&mut is_tested, "Alpha test").changed() {
            *cutoff = Cutoff::new(0.5).ok().filter(|_| is_tested);
        }
        if is_tested {
            let value = cutoff.map_or(0.5, Cutoff::get);
            let changed = widgets::on_release_ui(ui, "Alpha cutoff", value, |ui, value| {
                let control = DragValue::new(value).range(0.01..=0.99).speed(0.005).max_decimals(3);
                ui.add(control.update_while_editing(false))
                    .on_hover_text("The engine's alpha test. Mips and 1-bit alpha keep to it.")
            });
            *cutoff = changed.and_then(|value| Cutoff::new(value).ok()).or(*cutoff);
        }
    });
}

/// The usual caps on a size, each with its words.
pub fn longest_sides() -> impl Iterator<Item = (Option<u32>, String)> {
    let caps = std::iter::once(None).chain((5..=13).rev().map(|power| Some(1 << power)));
    caps.map(|cap| (cap, cap_text(cap)))
}

fn cap_text(cap: Option<u32>) -> String {
    cap.map_or("Any size".to_owned(), |cap| format!("{cap} texels a side"))
}

fn longest_side_ui(ui: &mut Ui, cap: &mut Option<u32>) {
    setting_ui(ui, "At most", |ui| {
        widgets::list_ui(ui, "Longest side", cap, longest_sides().map(|(cap, _)| cap), cap_text);
    });
}

/// `used` is the range that the reference now has.
fn range_ui(ui: &mut Ui, range: &mut Option<Range>, used: Option<[f32; 2]>) {
    let mut ends = range.map(Range::ends).or(used).unwrap_or([0.0, 1.0]);
    let speed = (ends[1] - ends[0]) / 200.0;
    setting_ui(ui, "Range", |ui| {
        for (end, name) in
            ["Value that 0 stands for", "Value that 1 stands for"].into_iter().enumerate()
        {
            if end == 1 {
                ui.weak("to");
            }
            let changed = widgets::on_release_ui(ui, name, ends[end], |ui, value| {
                ui.add(DragValue::new(value).speed(speed).update_while_editing(false))
                    .on_hover_text(name)
            });
            if let Some(value) = changed {
                ends[end] = value;
                *range = Range::new(ends).ok().or(*range);
            }
        }
    });
}

fn size_ui(ui: &mut Ui, resize: &mut Option<Resize>, own: [u32; 2]) {
    const LARGEST_SIDE: u32 = 16_384;
    let mut pad = resize.map(|resize| resize.pad);
    let mut size = resize.map_or(own, |resize| resize.size);
    setting_ui(ui, "Size", |ui| {
        widgets::choice_ui(ui, &mut pad, [None, Some(false), Some(true)], |pad| {
            pad.map_or("Keep", |pad| if pad { "Pad" } else { "Resize" }).to_owned()
        });
    });
    *resize = pad.map(|pad| {
        setting_ui(ui, "", |ui| {
            for (axis, name) in ["Width", "Height"].into_iter().enumerate() {
                if axis == 1 {
                    ui.weak("×");
                }
                let (least, most) = (if pad { own[axis] } else { 1 }, LARGEST_SIDE.max(own[axis]));
                let changed = widgets::on_release_ui(ui, name, size[axis] as f32, |ui, side| {
                    let value = DragValue::new(side).range(least..=most).fixed_decimals(0);
                    ui.add(value.update_while_editing(false))
                });
                size[axis] = changed.map_or(size[axis], |side| side.round() as u32).max(least);
            }
        });
        Resize { size, pad }
    });
}

/// Text that is not yet a swizzle is kept only while it is being typed.
fn swizzle_ui(ui: &mut Ui, swizzle: &mut Swizzle) {
    let id = egui::Id::unique("swizzle text");
    let mut text = ui.data_mut(|data| data.remove_temp(id)).unwrap_or_else(|| swizzle.to_string());
    let field = TextEdit::singleline(&mut text)
        .char_limit(4)
        .desired_width(56.0)
        .font(egui::TextStyle::Monospace);
    let response = widgets::named(ui.add(field), "Swizzle")
        .on_hover_text("Where red, green, blue and alpha come from: four of r, g, b, a, 0 and 1.");
    *swizzle = Swizzle::parse(&text).unwrap_or(*swizzle);
    if response.has_focus() {
        ui.data_mut(|data| data.insert_temp(id, text));
    }
}

fn green_ui(ui: &mut Ui, invert: &mut bool) {
    setting_ui(ui, "Green", |ui| {
        ui.checkbox(invert, "Swap DirectX / OpenGL").on_hover_text(
            "Inverts green. It points down for DirectX and Unreal, and up for OpenGL, glTF, Unity and Godot.",
        );
    });
}

fn levels_ui(ui: &mut Ui, levels: &mut Option<u32>, role: Role) {
    let label = |levels: Option<u32>| match levels {
        Some(count) => format!("At most {count}"),
        None if role == Role::Exact => "Only the source's own".to_owned(),
        None => "All".to_owned(),
    };
    setting_ui(ui, "Levels", |ui| {
        widgets::list_ui(
            ui,
            "Most levels",
            levels,
            [None].into_iter().chain((1..=14).map(Some)),
            label,
        );
    });
}

fn mips_ui(ui: &mut Ui, mips: &mut bool, options: &mut Options, role: Role, tests_alpha: bool) {
    let label = |filter: MipFilter| widgets::capitalized(filter.name());
    setting_ui(ui, "Mipmaps", |ui| {
        widgets::named(ui.checkbox(mips, ""), "Mipmaps");
        if !*mips {
            return;
        }
        widgets::combo_ui(ui, "Mip filter", label(options.mip_filter), 80.0, |ui| {
            for filter in MipFilter::all() {
                if ui.selectable_value(&mut options.mip_filter, filter, label(filter)).changed() {
                    *options = options.for_role(role);
                }
            }
        });
    });
    if *mips {
        levels_ui(ui, &mut options.levels, role);
    }
    let (value, name, meaning) = match role {
        Role::Normal if *mips => (
            &mut options.renormalize,
            "Renormalise",
            "Brings filtered normals back to unit length.",
        ),
        _ if *mips && tests_alpha => (
            &mut options.keep_coverage,
            "Keep coverage",
            "Keeps the shape from thinning out in the distance.",
        ),
        _ => return,
    };
    setting_ui(ui, "", |ui| drop(ui.checkbox(value, name).on_hover_text(meaning)));
}
