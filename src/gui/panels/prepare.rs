//! The role, and the steps that turn the source into the reference.

use eframe::egui::{self, CollapsingHeader, DragValue, TextEdit, Ui};

use crate::gui::widgets::{self, setting_ui};
use crate::prepare::{MipFilter, Options, Resize, Role};
use crate::texture::Swizzle;
use crate::workbench::Document;

pub fn role_ui(document: &mut Document, ui: &mut Ui) {
    let Some(loaded) = document.loaded() else { return };
    let (guess, source) = (loaded.guess.clone(), loaded.file.texture.clone());
    let current = document.role.unwrap_or(guess.role);
    let describe = |role: Role| format!("{} ({})", role.label(), role.color_space().label());
    setting_ui(ui, "Role", |ui| {
        widgets::combo_ui(ui, "Role", describe(current), ui.available_width(), |ui| {
            for role in Role::ALL {
                if ui.selectable_label(role == current, describe(role)).clicked() {
                    document.role = (role != guess.role).then_some(role);
                }
            }
        })
        .on_hover_text(
            "What the texels mean. It sets the colour space, the mips and what is measured.",
        );
    });
    let chosen = if current == guess.role {
        "Guessed".to_owned()
    } else {
        format!("Your choice. The guess was {}", guess.role.label())
    };
    widgets::hint_ui(ui, &format!("{chosen}: {}.", guess.reason));

    // The flip has its own control, among the details.
    let unchanged = Options { flip: document.options.flip, ..Options::default() };
    let is_changed = document.options.for_role(current) != unchanged || !document.mips;
    let title = if is_changed { "Prepare (changed)" } else { "Prepare" };
    CollapsingHeader::new(title).id_salt("prepare").show_unindented(ui, |ui| {
        let options = &mut document.options;
        size_ui(ui, &mut options.size, source.shape().surface_size(0));
        setting_ui(ui, "Swizzle", |ui| swizzle_ui(ui, &mut options.swizzle));
        if current == Role::Normal {
            green_ui(ui, &mut options.invert_green);
        }
        let has_alpha = options.swizzle.channels(source.channels()).has_alpha();
        if !current.is_data() && has_alpha && !source.presentation.premultiplied {
            setting_ui(ui, "Alpha", |ui| {
                ui.checkbox(&mut options.bleed, "Bleed").on_hover_text("Spreads visible colour under clear texels, so that filtering pulls in no fringe.");
                ui.checkbox(&mut options.premultiply, "Premultiply").on_hover_text("Multiplies colour by alpha, in linear light.");
            });
        }
        if !source.format().is_compressed() {
            mips_ui(ui, &mut document.mips, options, current);
        }
        if is_changed && ui.button("Reset").clicked() {
            (document.options, document.mips) = (unchanged, true);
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
                    ui.add(
                        DragValue::new(side)
                            .range(least..=most)
                            .fixed_decimals(0)
                            .update_while_editing(false),
                    )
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

fn mips_ui(ui: &mut Ui, mips: &mut bool, options: &mut Options, role: Role) {
    let label = |filter: MipFilter| widgets::capitalized(filter.name());
    setting_ui(ui, "Mipmaps", |ui| {
        widgets::named(ui.checkbox(mips, ""), "Mipmaps");
        if !*mips {
            return;
        }
        widgets::combo_ui(ui, "Mip filter", label(options.mip_filter), 80.0, |ui| {
            for filter in MipFilter::ALL {
                ui.selectable_value(&mut options.mip_filter, filter, label(filter));
            }
        });
        if options.mip_filter != MipFilter::Box {
            ui.checkbox(&mut options.wrap, "Wrap")
                .on_hover_text("Filters across the edges, for a texture that tiles.");
        }
    });
    let (value, name, meaning) = match role {
        Role::Normal if *mips => (
            &mut options.renormalize,
            "Renormalise",
            "Brings filtered normals back to unit length.",
        ),
        Role::Cutout if *mips => (
            &mut options.keep_coverage,
            "Keep coverage",
            "Keeps the shape from thinning out in the distance.",
        ),
        _ => return,
    };
    setting_ui(ui, "", |ui| drop(ui.checkbox(value, name).on_hover_text(meaning)));
}
