//! The choice of how blocks are decoded, and of another way to compare it with.

use eframe::egui::{Button, Ui};

use crate::gui::widgets::{self, setting_ui};
use crate::names::Named;
use crate::texture::{Bc, DecoderMode, HARDWARE, Scheme, Texture, Vendor, hardware_for};
use crate::workbench::{Document, Subject};

const ORIGINAL: &str = "The original";

/// One entry of the list of decoders. Each family's choice leaves the other's as it is.
#[derive(Clone, Copy, PartialEq)]
enum Choice {
    Bc(Vendor),
    Astc {
        unorm8: bool,
    },
    /// For a format whose specification leaves no room.
    Exact,
    Gpu,
}

impl Choice {
    /// The reference first.
    fn all(texture: &Texture) -> Vec<Self> {
        let format = texture.format();
        let own = if DecoderMode::has_astc_mode(format, texture.color_space) {
            [false, true].map(|unorm8| Self::Astc { unorm8 }).into()
        } else if DecoderMode::affects(format) {
            Vendor::all().map(Self::Bc).collect()
        } else {
            vec![Self::Exact]
        };
        own.into_iter().chain(hardware_for(format).map(|_| Self::Gpu)).collect()
    }

    fn label(self) -> &'static str {
        match self {
            Self::Bc(vendor) => vendor.label(),
            Self::Astc { unorm8: false } => "Reference (half floats)",
            Self::Astc { unorm8: true } => "8-bit (unorm8 mode)",
            Self::Exact => Vendor::Reference.label(),
            Self::Gpu => "This GPU",
        }
    }

    /// All that a closed list has room for.
    fn short_label(self) -> &'static str {
        let first_word = self.label().split(' ').next().filter(|_| self != Self::Gpu);
        first_word.unwrap_or(self.label())
    }

    fn made_in(self, decoder: DecoderMode) -> DecoderMode {
        let decoder = DecoderMode { on_gpu: self == Self::Gpu, ..decoder };
        match self {
            Self::Bc(vendor) => DecoderMode { vendor, ..decoder },
            Self::Astc { unorm8 } => DecoderMode { astc_unorm8: unorm8, ..decoder },
            Self::Exact | Self::Gpu => decoder,
        }
    }

    fn help(self) -> &'static str {
        match self {
            Self::Bc(_) => "GPUs decode BC1 to BC5 slightly differently.",
            Self::Astc { .. } => {
                "A GPU decodes linear ASTC to half floats, unless the engine asks for 8 bits."
            }
            Self::Exact | Self::Gpu => "Every GPU should decode this format alike.",
        }
    }
}

/// Nothing for a format that there is only one way to decode.
pub fn decoder_ui(document: &mut Document, subject: &Subject, ui: &mut Ui) {
    let narrowed = |decoder: DecoderMode| subject.with_inspected(|it| decoder.narrowed_to(it));
    let (format, choices) = (subject.format(), subject.with_inspected(Choice::all));
    let absent = HARDWARE.get().filter(|gpu| format.is_compressed() && !gpu.decodes(format));
    let absent = absent.map(|gpu| format!("{} has no {}.", gpu.name(), format.label()));
    if choices.len() < 2 {
        return absent.into_iter().for_each(|text| widgets::hint_ui(ui, &text));
    }
    let chosen = |decoder: DecoderMode| {
        let is_it = |it: &Choice| narrowed(it.made_in(decoder)) == narrowed(decoder);
        choices.iter().copied().find(is_it).unwrap_or(choices[0])
    };
    let has_565 = matches!(format.scheme(), Scheme::Bc(Bc::Bc1 | Bc::Bc1a | Bc::Bc2 | Bc::Bc3));
    let no_rival = if document.candidates.is_empty() { "Nothing" } else { ORIGINAL };
    let width = |ui: &Ui| ui.available_width() - if has_565 { 92.0 } else { 0.0 };
    let rounding_ui = |decoder: &mut DecoderMode, name, ui: &mut Ui| {
        if has_565 && chosen(*decoder) != Choice::Gpu {
            widgets::named(ui.checkbox(&mut decoder.exact_565, "Exact 565"), name).on_hover_text(
                "Widens 5 and 6 bits to 8 by exact rounding instead of by repeating their top bits",
            );
        }
    };
    let was_on_gpu = document.decoder.on_gpu;
    setting_ui(ui, "Decoder", |ui| {
        let (current, decoder) = (chosen(document.decoder), &mut document.decoder);
        widgets::combo_ui(ui, "Decoder", current.short_label(), width(ui), |ui| {
            for choice in &choices {
                if ui.selectable_label(*choice == current, choice.label()).clicked() {
                    *decoder = choice.made_in(*decoder);
                }
            }
            if let Some(text) = &absent {
                let entry = Button::selectable(false, Choice::Gpu.label());
                ui.add_enabled(false, entry).on_disabled_hover_text(text);
            }
        })
        .on_hover_text(format!(
            "{} This changes the picture and the figures, never the blocks.",
            choices[0].help()
        ));
        rounding_ui(decoder, "Exact 565", ui);
    });
    // What is asked of one's own card is how it differs from the reference.
    let reference = Some(DecoderMode::default());
    match (was_on_gpu, document.decoder.on_gpu) {
        (false, true) => document.versus = document.versus.filter(|it| !it.on_gpu).or(reference),
        (true, false) if document.versus == reference => document.versus = None,
        _ => {}
    }
    setting_ui(ui, "Against", |ui| {
        let versus = &mut document.versus;
        let current = versus.map(chosen);
        let text = |choice: Option<Choice>| choice.map_or(no_rival, Choice::label);
        let shown = current.map_or(no_rival, Choice::short_label);
        widgets::combo_ui(ui, "Compare against", shown, width(ui), |ui| {
            for choice in std::iter::once(None).chain(choices.iter().copied().map(Some)) {
                if ui.selectable_label(choice == current, text(choice)).clicked() {
                    *versus = choice.map(|choice| choice.made_in(versus.unwrap_or_default()));
                }
            }
        })
        .on_hover_text("Puts the same blocks, under another decoder, in the original's place");
        if let Some(versus) = versus {
            rounding_ui(versus, "Against exact 565", ui);
        }
    });
    if document.versus.and_then(narrowed) == narrowed(document.decoder) {
        widgets::hint_ui(ui, "Both sides use the same decoder, so nothing differs.");
    } else if document.versus.iter().chain([&document.decoder]).any(|it| it.on_gpu) {
        gpu_ui(subject, ui);
    }
}

/// Names the adapter, and says what the comparison comes to.
fn gpu_ui(subject: &Subject, ui: &mut Ui) {
    let Some(gpu) = hardware_for(subject.format()) else { return };
    if let Some(cause) = gpu.failure() {
        return widgets::error_ui(ui, &format!("{} could not decode it: {cause}", gpu.name()));
    }
    let run = subject.run.as_ref().filter(|_| subject.versus().is_some());
    let verdict = run.and_then(|run| run.figures(subject.surface)).map(|it| match it.max_error {
        0.0 => ": every texel of this mip agrees".to_owned(),
        most => format!(": texels differ by up to {}", crate::measure::error_text(most)),
    });
    widgets::hint_ui(ui, &format!("{}{}.", gpu.name(), verdict.unwrap_or_default()));
}
