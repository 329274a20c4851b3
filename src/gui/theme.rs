//! Every colour, size and font of the window.

use eframe::egui::{
    self, Color32, CornerRadius, FontFamily, FontId, Margin, Stroke, TextStyle, Theme, vec2,
};

use crate::view::UI_FONT;

/// The spacing scale.
pub const GAP_SMALL: f32 = 4.0;
pub const GAP: f32 = 8.0;
pub const GAP_LARGE: f32 = 16.0;
pub const RADIUS: u8 = 4;
pub const CONTROL_HEIGHT: f32 = 22.0;

pub const TEXT_SMALL: FontId = FontId::proportional(11.0);
pub const TEXT: FontId = FontId::proportional(13.0);
pub const TEXT_LARGE: FontId = FontId::proportional(16.0);

/// Marks drawn over texels look the same in both themes, since the texels do.
pub const OVERLAY_FILL: Color32 = Color32::from_black_alpha(185);
pub const OVERLAY_TEXT: Color32 = Color32::from_gray(240);
pub const OVERLAY_WEAK_TEXT: Color32 = Color32::from_gray(185);
pub const OVERLAY_WARNING: Color32 = Color32::from_rgb(255, 196, 87);
/// Over a picture that only stands in for another.
pub const DIMMING: Color32 = Color32::from_black_alpha(130);
pub const CHECKER: [Color32; 2] = [Color32::from_gray(88), Color32::from_gray(124)];

/// Surfaces are pure greys, so that they do not bias the eye's judgement of colour.
pub struct Palette {
    pub canvas: Color32,
    pub panel: Color32,
    pub raised: Color32,
    pub hovered: Color32,
    pub line: Color32,
    pub text: Color32,
    pub strong_text: Color32,
    pub weak_text: Color32,
    pub accent: Color32,
    pub on_accent: Color32,
    pub selection: Color32,
    pub warning: Color32,
    pub error: Color32,
}

const DARK: Palette = Palette {
    canvas: Color32::from_gray(22),
    panel: Color32::from_gray(33),
    raised: Color32::from_gray(48),
    hovered: Color32::from_gray(62),
    line: Color32::from_gray(52),
    text: Color32::from_gray(212),
    strong_text: Color32::from_gray(248),
    weak_text: Color32::from_gray(150),
    accent: Color32::from_rgb(96, 165, 250),
    on_accent: Color32::from_gray(12),
    selection: Color32::from_rgb(38, 66, 105),
    warning: Color32::from_rgb(240, 185, 85),
    error: Color32::from_rgb(250, 125, 115),
};

const LIGHT: Palette = Palette {
    canvas: Color32::from_gray(205),
    panel: Color32::from_gray(246),
    raised: Color32::from_gray(229),
    hovered: Color32::from_gray(214),
    line: Color32::from_gray(208),
    text: Color32::from_gray(38),
    strong_text: Color32::from_gray(0),
    weak_text: Color32::from_gray(98),
    accent: Color32::from_rgb(28, 100, 210),
    on_accent: Color32::WHITE,
    selection: Color32::from_rgb(198, 219, 250),
    warning: Color32::from_rgb(148, 92, 0),
    error: Color32::from_rgb(190, 36, 30),
};

pub fn palette(ui: &egui::Ui) -> &'static Palette {
    palette_of(ui.visuals())
}

pub fn palette_of(visuals: &egui::Visuals) -> &'static Palette {
    if visuals.dark_mode { &DARK } else { &LIGHT }
}

pub fn side_frame(ui: &egui::Ui) -> egui::Frame {
    egui::Frame::new().fill(palette(ui).panel).inner_margin(GAP + GAP_SMALL)
}

pub fn bar_frame(ui: &egui::Ui) -> egui::Frame {
    egui::Frame::new().fill(palette(ui).panel).inner_margin(vec2(GAP + GAP_SMALL, GAP_SMALL + 2.0))
}

pub fn install(ctx: &egui::Context) {
    let mut fonts = egui::FontDefinitions::default();
    fonts.font_data.insert("Inter".into(), egui::FontData::from_static(UI_FONT).into());
    fonts.families.entry(FontFamily::Proportional).or_default().insert(0, "Inter".into());
    ctx.set_fonts(fonts);
    ctx.style_mut_of(Theme::Dark, |style| apply(style, &DARK));
    ctx.style_mut_of(Theme::Light, |style| apply(style, &LIGHT));
}

fn apply(style: &mut egui::Style, palette: &Palette) {
    style.text_styles.extend([
        (TextStyle::Small, TEXT_SMALL),
        (TextStyle::Body, TEXT),
        (TextStyle::Button, TEXT),
        (TextStyle::Heading, TEXT_LARGE),
        (TextStyle::Monospace, FontId::monospace(12.0)),
    ]);
    style.interaction.selectable_labels = false;
    style.spacing.item_spacing = vec2(GAP, GAP_SMALL + 2.0);
    style.spacing.button_padding = vec2(GAP, 3.0);
    style.spacing.interact_size.y = CONTROL_HEIGHT;
    style.spacing.window_margin = Margin::from(GAP_LARGE);
    style.spacing.slider_rail_height = GAP_SMALL;
    // A floating bar would cover the figures at the panels' right edge.
    style.spacing.scroll = egui::style::ScrollStyle {
        bar_width: GAP_SMALL + 2.0,
        ..egui::style::ScrollStyle::solid()
    };
    style.spacing.combo_height = 480.0;

    let visuals = &mut style.visuals;
    visuals.panel_fill = palette.panel;
    visuals.window_fill = palette.panel;
    visuals.window_stroke = Stroke::new(1.0, palette.hovered);
    visuals.weak_text_color = Some(palette.weak_text);
    visuals.hyperlink_color = palette.accent;
    visuals.warn_fg_color = palette.warning;
    visuals.error_fg_color = palette.error;
    visuals.selection.bg_fill = palette.selection;
    visuals.selection.stroke = Stroke::new(1.0, palette.strong_text);
    visuals.handle_shape = egui::style::HandleShape::Rect { aspect_ratio: 0.5 };
    visuals.indent_has_left_vline = false;
    let widgets = &mut visuals.widgets;
    for (state, fill, text) in [
        (&mut widgets.noninteractive, palette.panel, palette.text),
        (&mut widgets.inactive, palette.raised, palette.text),
        (&mut widgets.hovered, palette.hovered, palette.strong_text),
        (&mut widgets.active, palette.hovered, palette.strong_text),
        (&mut widgets.open, palette.hovered, palette.strong_text),
    ] {
        (state.bg_fill, state.weak_bg_fill) = (fill, fill);
        state.fg_stroke.color = text;
        state.bg_stroke = Stroke::NONE;
        state.corner_radius = CornerRadius::same(RADIUS);
        state.expansion = 0.0;
    }
    widgets.inactive.bg_fill = palette.hovered;
    widgets.noninteractive.bg_stroke = Stroke::new(1.0, palette.line);
    // The active look is also the one that keyboard focus gets.
    widgets.active.bg_stroke = Stroke::new(1.0, palette.accent);
}
