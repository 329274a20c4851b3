//! What the selected candidate costs, and how far it is from the original.

use eframe::egui::{Align2, CollapsingHeader, Rect, Sense, Ui, pos2, vec2};

use crate::gui::widgets::fact_ui;
use crate::gui::{theme, widgets};
use crate::measure::{
    Figures, Histogram, RoleFigures, RoleMetric, error_text, psnr_text, size_text,
};
use crate::prepare::Role;
use crate::texture::SurfaceId;
use crate::workbench::{Run, Scope};

const HISTOGRAM_HEIGHT: f32 = 44.0;
const PENDING: &str = "…";
pub const DOWNLOAD_TIP: &str =
    "What a player downloads: the file as a game's package would compress it (Zstandard 19)";

pub fn figures_ui(run: &Run, title: &str, surface: SurfaceId, ui: &mut Ui) {
    ui.spacing_mut().item_spacing.y = 3.0;
    let header = |title: &str, id: &str| {
        CollapsingHeader::new(title.to_owned()).id_salt(id).default_open(true)
    };
    header(&format!("{title}, mip {}", surface.level), "fidelity")
        .show_unindented(ui, |ui| fidelity_ui(run, surface, ui));
    header("Cost", "cost").show_unindented(ui, |ui| cost_ui(run, ui));
}

fn fidelity_ui(run: &Run, surface: SurfaceId, ui: &mut Ui) {
    match run.figures(surface) {
        Some(figures) => quality_ui(&figures, ui),
        None => widgets::hint_ui(ui, "Measured once this mip is encoded."),
    }
    let scored = run.summary().and_then(|summary| summary.score);
    if let Some(score) = scored.and_then(|(_, seen)| seen.ssimulacra2) {
        fact_ui(ui, "SSIMULACRA2", format!("{score:.1}")).on_hover_text(
            "How alike the top level looks: 100 is identical, 90 shows no difference, and at 70 it takes a comparison to see one",
        );
    }
    let is_basis = run.exported().format().is_basis();
    if let Some(((score, _), figures)) =
        scored.filter(|_| is_basis).zip(run.figures(Scope::Level(0)))
    {
        fact_ui(
            ui,
            "After transcoding",
            RoleMetric::of(figures.role.unwrap_or(Role::Albedo)).text(score),
        )
        .on_hover_text("The top level's score on the worse of a modern desktop and a modern phone");
    }
    if run.shape().levels > 1 || run.shape().surfaces(0).nth(1).is_some() {
        levels_ui(run, ui);
    }
}

fn cost_ui(run: &Run, ui: &mut Ui) {
    let is_basis = run.exported().format().is_basis();
    let tip = if is_basis {
        "All mip levels, on the larger of a modern desktop and a modern phone. Other devices differ."
    } else {
        "All mip levels"
    };
    fact_ui(ui, "GPU memory", size_text(run.gpu_bytes())).on_hover_text(tip);
    fact_ui(ui, "Bits a texel", format!("{:.2}", bits_per_texel(run)))
        .on_hover_text("An uncompressed colour texture takes 32. Fewer is smaller.");
    if let Some(download) = run.summary().and_then(|summary| summary.download) {
        fact_ui(ui, "Download", download.text()).on_hover_text(DOWNLOAD_TIP);
    }
    if let Some((container, bytes)) = run.summary().and_then(|summary| summary.file_size.as_ref()) {
        fact_ui(ui, &format!("File, {container}"), size_text(*bytes))
            .on_hover_text("On disk, before any package compresses it");
    }
    if let Some(time) = run.summary().and_then(|summary| summary.encode_time) {
        let text = if time.as_secs() > 0 {
            format!("{:.1} s", time.as_secs_f32())
        } else {
            format!("{} ms", time.as_millis())
        };
        fact_ui(ui, "Encode time", text).on_hover_text("Added up over all threads");
    }
}

/// An ETC1S block is twice the size when it has a second slice, which only the texture knows.
fn bits_per_texel(run: &Run) -> f32 {
    let format = run.texture().format();
    format.bits_per_texel() * run.gpu_bytes() as f32 / run.shape().total_bytes(format) as f32
}

fn levels_ui(run: &Run, ui: &mut Ui) {
    ui.collapsing("Each mip and the whole", |ui| {
        let levels =
            (0..run.shape().levels).map(|level| (format!("Mip {level}"), Scope::Level(level)));
        let row = |(name, scope): (String, Scope)| {
            let Some(figures) = run.figures(scope) else {
                return [name, PENDING.to_owned(), String::new(), String::new()];
            };
            let third = match figures.by_role {
                RoleFigures::Cutout { coverage: [_, share], .. } => {
                    format!("{:.1}%", share * 100.0)
                }
                _ => fraction_text(figures.ssim),
            };
            [name, figures.headline(), third, fraction_text(figures.flip)]
        };
        let rows = std::iter::once(("Whole".to_owned(), Scope::Whole)).chain(levels).map(row);
        let role = run.figures(Scope::Level(0)).and_then(|it| it.role).unwrap_or(Role::Albedo);
        let third = if role == Role::Cutout { "coverage" } else { "SSIM" };
        widgets::table_ui(ui, ["", RoleMetric::of(role).name, third, "FLIP"], rows);
    });
}

fn fraction_text(value: Option<f64>) -> String {
    value.map_or(PENDING.to_owned(), |value| format!("{value:.4}"))
}

fn quality_ui(figures: &Figures, ui: &mut Ui) {
    for (name, value) in figures.by_role.rows() {
        fact_ui(ui, name, value).on_hover_text(RoleFigures::meaning(name));
    }
    fact_ui(ui, "PSNR", psnr_text(figures.psnr))
        .on_hover_text("How close the numbers are, in the channels that the format stores. More is better: under 30 dB faults are plain, and above 40 few people see any.");
    let stored = || (0..4).filter(|channel| figures.channels.0[*channel]);
    if stored().count() > 1 {
        let values = stored().map(|channel| {
            figures.psnr_channels[channel].map_or("∞".to_owned(), |psnr| format!("{psnr:.1}"))
        });
        let names: Vec<String> = figures.channels.to_string().chars().map(String::from).collect();
        fact_ui(ui, &format!("PSNR {}", names.join(" ")), values.collect::<Vec<_>>().join("  "))
            .on_hover_text("Each channel alone. The lowest is the one that suffers most.");
    }

    fact_ui(ui, "SSIM", fraction_text(figures.ssim))
        .on_hover_text("How well fine structure is kept. 1 is identical, and above 0.98 is good.");
    fact_ui(ui, "FLIP", fraction_text(figures.flip)).on_hover_text(
        "The difference that the eye sees when toggling between the two. 0 is identical, and under 0.05 is hard to see.",
    );
    fact_ui(ui, "Largest error", error_text(figures.max_error)).on_hover_text(if figures.hdr {
        "Of any one texel, in linear light"
    } else {
        "Of any one texel, in steps of 255. Under 16 seldom shows."
    });
    ui.add_space(theme::GAP_SMALL);
    histogram_ui(&figures.histogram, figures.hdr, ui);
}

fn histogram_ui(histogram: &Histogram, is_hdr: bool, ui: &mut Ui) {
    let (palette, counts) = (theme::palette(ui), &histogram.counts);
    let (frame, response) = ui.allocate_exact_size(
        vec2(ui.available_width(), HISTOGRAM_HEIGHT + theme::GAP_LARGE),
        Sense::hover(),
    );
    let chart = Rect::from_min_size(frame.min, vec2(frame.width(), HISTOGRAM_HEIGHT));
    let step = chart.width() / counts.len() as f32;
    let hovered = response
        .hover_pos()
        .map(|pointer| ((pointer.x - chart.left()) / step) as usize)
        .filter(|bin| *bin < counts.len());
    // Logarithmic, since the few large errors are the ones that matter.
    let height = |count: u64| (count as f32).ln_1p();
    let tallest = height(counts.iter().copied().max().unwrap_or(0)).max(1.0);
    let painter = ui.painter();
    for (bin, count) in counts.iter().enumerate() {
        let left = chart.left() + bin as f32 * step;
        let bar = Rect::from_min_max(
            pos2(left, chart.bottom() - chart.height() * height(*count) / tallest),
            pos2(left + step - 1.0, chart.bottom()),
        );
        painter.rect_filled(
            bar,
            0.0,
            if hovered == Some(bin) { palette.strong_text } else { palette.accent },
        );
    }
    painter.hline(chart.x_range(), chart.bottom(), (1.0, palette.line));
    let caption = |position, anchor, text: String| {
        painter.text(position, anchor, text, theme::TEXT_SMALL, palette.weak_text)
    };
    caption(frame.left_bottom(), Align2::LEFT_BOTTOM, Histogram::bin_label(0, is_hdr));
    caption(frame.center_bottom(), Align2::CENTER_BOTTOM, "texels by error (log)".to_owned());
    caption(
        frame.right_bottom(),
        Align2::RIGHT_BOTTOM,
        Histogram::bin_label(counts.len().saturating_sub(1), is_hdr),
    );
    let response = widgets::named(response, "Error histogram");
    if let Some(bin) = hovered {
        response.on_hover_text_at_pointer(format!(
            "Error {}: {} texels",
            Histogram::bin_label(bin, is_hdr),
            counts[bin]
        ));
    }
}
