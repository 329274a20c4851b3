//! Choosing what to export, and where.

use std::path::{Path, PathBuf};

use eframe::egui::Ui;

use super::path::{path_ui, typed_path};
use super::payloads::PayloadChoice;
use super::{confirmed_ui, title_ui};
use crate::container::Container;
use crate::disk;
use crate::engine::Engine;
use crate::gui::app::App;
use crate::gui::panels::container_options_ui;
use crate::gui::widgets;
use crate::names::Named;
use crate::pipeline::{Packaging, Variant};
use crate::texture::{ColorSpace, Format};
use crate::view::{LabSpec, lab_diagram};
use crate::workbench::{Export, Product, Status, Subject};

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Texture,
    Image,
    Sheet,
    Figure,
}

impl Kind {
    fn label(self) -> &'static str {
        match self {
            Self::Texture => "GPU texture",
            Self::Image => "Decoded image",
            Self::Sheet => "Comparison sheet",
            Self::Figure => "Block figure",
        }
    }

    fn explanation(self) -> &'static str {
        match self {
            Self::Texture => "Exactly the blocks on show, with every mip level.",
            Self::Image => "The mip level on show, as the GPU decodes it.",
            Self::Sheet => {
                "Every candidate with its size: original, decoded, heatmap and the picked block."
            }
            Self::Figure => {
                "The block lab's diagram with your changes, in the current theme, for a 16:9 slide."
            }
        }
    }
}

pub struct ExportDialog {
    kind: Kind,
    container: Container,
    /// Holds the file's options, which start as the candidate's.
    options: Variant,
    /// For a file that is exported with its own blocks.
    retag: Option<ColorSpace>,
    has_all_surfaces: bool,
    /// For a figure, in the place of PNG.
    is_svg: bool,
    payloads: PayloadChoice,
    path: String,
    /// The last path suggested. While the user has not typed another, it follows the choices.
    suggestion: PathBuf,
    /// The source's path less its extension, with the format's name added.
    stem: PathBuf,
}

impl ExportDialog {
    pub fn new(app: &App) -> Option<Self> {
        let (document, subject) = (app.bench.documents.current()?, app.subject()?);
        let source = std::path::absolute(document.origin.path_or_name()).ok()?;
        let mut name = source.file_stem()?.to_owned();
        name.push(format!("_{}", subject.exported().format()));
        let kind = kinds(&subject, app).next()?;
        let variant = document.candidates.get(document.selected).and_then(|it| it.plan.variant());
        let offered = containers(kind, &subject);
        let is_settled = |it: &Variant| it.container.is_some() || it.engine != Engine::Custom;
        let chosen =
            variant.filter(is_settled).map(|it| it.container()).filter(|it| offered.contains(it));
        let mut dialog = Self {
            kind,
            container: chosen.or(offered.first().copied())?,
            options: variant.unwrap_or(Variant::of(subject.exported().format())),
            retag: None,
            has_all_surfaces: false,
            is_svg: false,
            payloads: PayloadChoice::default(),
            path: String::new(),
            suggestion: PathBuf::new(),
            stem: source.with_file_name(name),
        };
        dialog.follow_choices();
        Some(dialog)
    }

    /// With only the options that the container has.
    fn packaging(&self) -> Packaging {
        let packaging = Packaging::of(self.container, self.options.for_container(self.container));
        Packaging { retag: self.retag, ..packaging }
    }

    fn extension(&self) -> &'static str {
        if self.kind == Kind::Figure && self.is_svg {
            "svg"
        } else {
            self.container.extensions()[0]
        }
    }

    pub fn set_path(&mut self, path: &Path) {
        self.path = path.display().to_string();
    }

    pub fn ui(&mut self, app: &mut App, ui: &mut Ui) {
        let (Some(subject), Some(document)) = (app.subject(), app.bench.documents.current()) else {
            ui.spinner();
            return;
        };
        let (title, candidate) = (
            document.name(),
            document.candidates.get(document.selected).map(|candidate| candidate.label()),
        );
        title_ui(ui, &format!("Export {}", candidate.as_ref().unwrap_or(&title)), 540.0);
        self.choices_ui(ui, &subject, app);
        let texture = match self.container {
            Container::Ankitex => self.payloads.ui(document, subject.exported().format(), ui),
            _ => Some(Product::Texture(self.packaging())),
        };
        let container_shown = self.container;
        path_ui(&mut self.path, app, ui);

        let mut path = typed_path(&self.path);
        let offered = containers(self.kind, &subject);
        let mut is_valid = path.file_name().is_some() && texture.is_some();
        match Container::from_extension(&path) {
            Some(container) if offered.contains(&container) => {
                self.container = container;
                self.is_svg = false;
            }
            Some(container) => {
                is_valid = false;
                let advice = "Choose one of the file types above";
                widgets::error_ui(
                    ui,
                    &format!("A {} file cannot hold this. {advice}.", container.label()),
                );
            }
            None if self.kind == Kind::Figure && disk::has_extension(&path, &["svg"]) => {
                self.is_svg = true
            }
            None => drop(path.add_extension(self.extension())),
        }
        let is_encoding =
            subject.run.as_ref().is_some_and(|run| matches!(run.status(), Status::Encoding(_)));
        // The line keeps its room, or the buttons would move under the pointer as the encode ends.
        widgets::hint_ui(
            ui,
            if is_encoding { "The file is written as soon as the encode is finished." } else { "" },
        );
        // A typed extension changes the container, whose options the next frame shows.
        if self.container != container_shown {
            ui.ctx().request_repaint();
        }
        if confirmed_ui(ui, "Export", is_valid && self.container == container_shown)
            && let Some(texture) = texture
        {
            let product = match self.kind {
                Kind::Texture => texture,
                Kind::Figure => match app.lab.spec(app.preferences.light_theme) {
                    Some(spec) => {
                        Product::Figure(lab_diagram(LabSpec { pointed: None, ..spec }).into())
                    }
                    None => return,
                },
                Kind::Image if self.has_all_surfaces => Product::Images(self.container),
                Kind::Image => Product::Image(self.container),
                Kind::Sheet => Product::Sheet {
                    title,
                    candidates: sheet_candidates(app, &subject),
                    block: app.picked_block(),
                    look: app.view.look,
                    heat: app.view.heat(subject.is_hdr()),
                },
            };
            app.bench.tasks.export(Export { subject, product, path, overwrite: false });
        }
    }

    fn choices_ui(&mut self, ui: &mut Ui, subject: &Subject, app: &App) {
        let mut changed = widgets::choice_ui(ui, &mut self.kind, kinds(subject, app), |kind| {
            kind.label().to_owned()
        });
        widgets::hint_ui(ui, self.kind.explanation());
        let offered = containers(self.kind, subject);
        if !offered.contains(&self.container) {
            self.container = offered.first().copied().unwrap_or(self.container);
        }
        ui.horizontal(|ui| {
            if self.kind == Kind::Figure {
                changed |= widgets::choice_ui(ui, &mut self.is_svg, [false, true], |it| {
                    if it { "SVG" } else { "PNG" }.to_owned()
                });
                return;
            }
            changed |= widgets::choice_ui(ui, &mut self.container, offered, |container| {
                container.label().to_owned()
            });
            container_options_ui(&mut self.options, self.container, ui);
        });
        self.extras_ui(ui, subject);
        if changed {
            self.follow_choices();
        }
    }

    fn extras_ui(&mut self, ui: &mut Ui, subject: &Subject) {
        let texture = subject.exported();
        let (shape, format, engine) = (texture.shape(), texture.format(), self.options.engine);
        match self.kind {
            Kind::Texture if subject.run.is_none() && format.has_srgb() => {
                widgets::setting_ui(ui, "Tag", |ui| {
                    let tags = [None, Some(ColorSpace::Srgb), Some(ColorSpace::Linear)];
                    widgets::choice_ui(ui, &mut self.retag, tags, |tag| {
                        tag.map_or("As it is", |tag| if tag.is_srgb() { "sRGB" } else { "Linear" })
                            .to_owned()
                    });
                });
            }
            Kind::Texture
                if engine != Engine::Custom && self.container != self.options.container() =>
            {
                let text = format!(
                    "This candidate is made for {} as {}. For another type, change its file options.",
                    engine.label(),
                    self.options.container().label()
                );
                widgets::notice_ui(ui, &text);
            }
            Kind::Image if shape.levels > 1 || shape.surfaces(0).nth(1).is_some() => {
                ui.checkbox(&mut self.has_all_surfaces, "Every level, layer and face")
                    .on_hover_text("A file for each, with its place added to the name");
            }
            _ => {}
        }
    }

    fn follow_choices(&mut self) {
        let (typed, extension) = (typed_path(&self.path), self.extension());
        if typed.file_stem() != self.suggestion.file_stem()
            || typed.parent() != self.suggestion.parent()
        {
            return self.set_path(&typed.with_extension(extension));
        }
        let mut name = self.stem.clone().into_os_string();
        name.push(match self.kind {
            Kind::Sheet => "_sheet",
            Kind::Figure => "_block",
            Kind::Texture | Kind::Image => "",
        });
        self.suggestion = PathBuf::from(name).with_added_extension(extension);
        self.set_path(&self.suggestion.clone());
    }
}

/// The selected one first. Between two decoders there is only that.
fn sheet_candidates(app: &App, selected: &Subject) -> Vec<(String, Subject)> {
    let Some(document) = app.bench.documents.current() else { return Vec::new() };
    let label =
        |index: usize| document.candidates.get(index).map(|it| it.label()).unwrap_or_default();
    if selected.versus().is_some() {
        return vec![(label(document.selected), selected.clone())];
    }
    let others = (0..document.candidates.len())
        .filter(|index| *index != document.selected && !document.candidates[*index].cancelled);
    let shown = |index: usize| {
        let subject = document.against_original(index, selected.surface)?;
        (!matches!(subject.run.as_ref()?.status(), Status::Failed(_)))
            .then(|| (label(index), subject))
    };
    [document.selected].into_iter().chain(others).filter_map(shown).collect()
}

/// The likeliest first.
fn kinds(subject: &Subject, app: &App) -> impl Iterator<Item = Kind> {
    let figure = app.scratch().map(|_| Kind::Figure);
    figure
        .into_iter()
        .chain([Kind::Texture, Kind::Image, Kind::Sheet])
        .filter(|kind| !containers(*kind, subject).is_empty())
}

fn containers(kind: Kind, subject: &Subject) -> Vec<Container> {
    match kind {
        Kind::Texture if subject.exported().format() == Format::ETC1_PAIR => {
            Container::holding(Format::ETC1)
                .into_iter()
                .filter(|container| *container != Container::Ankitex)
                .collect()
        }
        Kind::Texture => Container::holding(subject.exported().format()),
        Kind::Image => vec![Container::Png, Container::Tga, Container::Exr],
        Kind::Figure => vec![Container::Png],
        Kind::Sheet => subject.run.iter().map(|_| Container::Png).collect(),
    }
}
