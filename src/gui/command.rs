//! Everything that a key, a menu item or the palette can ask for.

use eframe::egui::{self, Key, KeyboardShortcut, Modifiers};
use strum::{EnumIter, IntoEnumIterator};

use super::capture::Region;
use super::lab::Topic;
use super::state::Mode;
use crate::names::Named;
use crate::view::ChannelView;

/// In the order of the palette and the list of keys.
#[derive(Clone, Copy, Debug, PartialEq, EnumIter)]
pub enum Command {
    Open,
    OpenFolder,
    OpenByPath,
    OpenSamples,
    OpenSampleModel,
    OpenSampleGame,
    Combine,
    MakeCube,
    Pack,
    Reload,
    Export,
    Share,
    BlindTest,
    OptimizeModel,
    ExportModel,
    CloseTexture,
    Quit,
    PreviousTexture,
    NextTexture,
    Filter,
    SelectAll,
    ToggleProject,
    Advise,
    SaveRecipe,
    SaveRecipeAs,
    BuildRecipe,
    BuildAndPrune,
    CheckRecipe,
    ApplyRecipe,
    RevertProject,
    Undo,
    Redo,
    Copy(Region),
    SavePicture(Region),
    AddFileCandidate,
    RemoveCandidate,
    AddTranscode,
    AllDevices,
    ApiNames,
    Mode(Mode),
    ToggleStage,
    ToggleModel,
    ToggleUvs,
    ToggleUnused,
    Channel(ChannelView),
    Fit,
    ActualSize,
    ZoomIn,
    ZoomOut,
    Brighter,
    Darker,
    LargerMip,
    SmallerMip,
    PreviousSurface,
    NextSurface,
    ToggleCross,
    ToggleAllMips,
    NextWorstBlock,
    PreviousWorstBlock,
    TogglePin,
    ClearPins,
    ToggleLab,
    Topic(Topic),
    Present,
    RecordLesson,
    EditLesson,
    SaveLesson,
    ExportLesson,
    ResetBlock,
    ExportFigure,
    ToggleTiling,
    ToggleAlpha,
    ToggleBlockGrid,
    ToggleBilinear,
    ToggleStrip,
    ToggleWholeStrip,
    ToggleSidePanels,
    ToggleList,
    ToggleTheme,
    LargerText,
    SmallerText,
    Palette,
    Keys,
    About,
    SelectCandidate(usize),
    /// Whole blocks right and down.
    MovePick([i32; 2]),
}

const DIGIT_KEYS: usize = 9;

impl Command {
    pub fn all() -> impl Iterator<Item = Self> {
        Self::iter().flat_map(|command| match command {
            Self::Mode(_) => Mode::all().map(Self::Mode).collect(),
            Self::Topic(_) => Topic::all().map(Self::Topic).collect(),
            Self::Copy(_) => Region::ALL.map(Self::Copy).to_vec(),
            Self::SavePicture(_) => Region::ALL.map(Self::SavePicture).to_vec(),
            Self::Channel(_) => ChannelView::all().map(Self::Channel).collect(),
            Self::SelectCandidate(_) => (0..DIGIT_KEYS).map(Self::SelectCandidate).collect(),
            Self::MovePick(_) => [[-1, 0], [1, 0], [0, -1], [0, 1]].map(Self::MovePick).to_vec(),
            single => vec![single],
        })
    }

    /// Whether the palette and the list of keys name it singly. The others come as a group.
    pub fn is_listed(self) -> bool {
        !matches!(self, Self::SelectCandidate(_) | Self::MovePick(_))
    }

    pub fn label(self) -> &'static str {
        self.describe().0
    }

    pub fn shortcut(self) -> Option<KeyboardShortcut> {
        self.describe().1
    }

    fn describe(self) -> (&'static str, Option<KeyboardShortcut>) {
        let with = |modifiers, key| Some(KeyboardShortcut::new(modifiers, key));
        let plain = |key| with(Modifiers::NONE, key);
        let shift = |key| with(Modifiers::SHIFT, key);
        let command = |key| with(Modifiers::COMMAND, key);
        match self {
            Self::Open => ("Open…", command(Key::O)),
            Self::OpenFolder => {
                ("Open folder…", with(Modifiers::COMMAND | Modifiers::SHIFT, Key::O))
            }
            Self::OpenByPath => ("Open by path…", command(Key::L)),
            Self::OpenSamples => ("Open the samples", None),
            Self::OpenSampleModel => ("Open the sample model", None),
            Self::OpenSampleGame => ("Open the sample game project", None),
            Self::BuildAndPrune => ("Export all, and remove old outputs", None),
            Self::CheckRecipe => ("Check the recipe", None),
            Self::ApplyRecipe => ("Apply to project…", None),
            Self::RevertProject => ("Revert the project…", None),
            Self::OptimizeModel => ("Optimise the model…", shift(Key::O)),
            Self::ExportModel => {
                ("Export the model…", with(Modifiers::COMMAND | Modifiers::SHIFT, Key::E))
            }
            Self::ToggleModel => ("On the model", plain(Key::O)),
            Self::ToggleStage => ("Lit, on a stage", plain(Key::I)),
            Self::ToggleList => ("List of textures", shift(Key::L)),
            Self::ToggleUvs => ("UV layout", plain(Key::U)),
            Self::ToggleUnused => ("Dim unused texels", shift(Key::U)),
            Self::AddFileCandidate => ("Add a file as a candidate…", None),
            Self::MakeCube => ("Make a cube from this panorama, cross or strip", None),
            Self::Combine => ("Combine into a cube, array, volume or mips…", None),
            Self::PreviousSurface => ("Previous layer, face or slice", plain(Key::Comma)),
            Self::NextSurface => ("Next layer, face or slice", plain(Key::Period)),
            Self::ToggleCross => ("Cube as a cross", shift(Key::C)),
            Self::ToggleAllMips => ("All mips at once", shift(Key::M)),
            Self::AddTranscode => ("Add a transcode", None),
            Self::AllDevices => ("Show on every device", None),
            Self::ApiNames => ("API names…", None),
            Self::ToggleLab => ("Block lab", plain(Key::L)),
            Self::Topic(topic) => (topic.label(), None),
            Self::Present => ("Present", plain(Key::F11)),
            Self::RecordLesson => ("Record a lesson", None),
            Self::EditLesson => ("Edit a copy of this lesson", None),
            Self::SaveLesson => ("Save the lesson…", None),
            Self::ExportLesson => ("Export the lesson as a web page…", None),
            Self::Undo => ("Undo", command(Key::Z)),
            Self::Redo => ("Redo", with(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z)),
            Self::Copy(Region::View) => ("Copy the view", command(Key::C)),
            Self::Copy(Region::Strip) => ("Copy the zoom strip", None),
            Self::SavePicture(Region::View) => ("Save the view as PNG…", None),
            Self::SavePicture(Region::Strip) => ("Save the zoom strip as PNG…", None),
            Self::TogglePin => ("Pin the block", shift(Key::P)),
            Self::ClearPins => ("Remove all pins", None),
            Self::ToggleWholeStrip => ("Zoom strip over the whole canvas", shift(Key::Z)),
            Self::LargerText => ("Larger interface", None),
            Self::SmallerText => ("Smaller interface", None),
            Self::About => ("About texlens", None),
            Self::ResetBlock => ("Reset the block", None),
            Self::ExportFigure => ("Export as a figure…", None),
            Self::Pack => ("Pack channels from several files…", None),
            Self::Filter => ("Filter the textures", command(Key::F)),
            Self::SelectAll => ("Select all textures", command(Key::A)),
            Self::Advise => ("Advise", plain(Key::V)),
            Self::ToggleProject => ("Project table", plain(Key::J)),
            Self::SaveRecipe => ("Save recipe", command(Key::S)),
            Self::SaveRecipeAs => {
                ("Save recipe as…", with(Modifiers::COMMAND | Modifiers::SHIFT, Key::S))
            }
            Self::BuildRecipe => ("Export all that the recipe names", command(Key::B)),
            Self::Reload => ("Reload", plain(Key::F5)),
            Self::Export => ("Export…", command(Key::E)),
            Self::Share => ("Share as a web page…", None),
            Self::BlindTest => ("Blind test…", None),
            Self::CloseTexture => ("Close texture", command(Key::W)),
            Self::Quit => ("Quit", command(Key::Q)),
            Self::PreviousTexture => ("Previous texture", plain(Key::PageUp)),
            Self::NextTexture => ("Next texture", plain(Key::PageDown)),
            Self::SelectCandidate(index) => {
                ("Select a candidate", Key::from_name(&(index + 1).to_string()).and_then(plain))
            }
            Self::RemoveCandidate => ("Remove candidate", plain(Key::Delete)),
            Self::Mode(mode) => (
                mode.label(),
                match mode {
                    Mode::SideBySide => plain(Key::S),
                    Mode::Wipe => plain(Key::W),
                    Mode::Flip => plain(Key::X),
                    Mode::Difference => plain(Key::D),
                    Mode::Heatmap => plain(Key::H),
                    Mode::Grid => plain(Key::M),
                    Mode::Blocks => plain(Key::K),
                },
            ),
            Self::Channel(ChannelView::Rgb) => ("All channels", plain(Key::C)),
            Self::Channel(ChannelView::Red) => ("Red only", plain(Key::R)),
            Self::Channel(ChannelView::Green) => ("Green only", plain(Key::G)),
            Self::Channel(ChannelView::Blue) => ("Blue only", plain(Key::B)),
            Self::Channel(ChannelView::Alpha) => ("Alpha only", plain(Key::A)),
            Self::Fit => ("Fit", plain(Key::F)),
            Self::ActualSize => ("Actual size", command(Key::Num0)),
            Self::ZoomIn => ("Zoom in", plain(Key::Plus)),
            Self::ZoomOut => ("Zoom out", plain(Key::Minus)),
            Self::LargerMip => ("Larger mip", plain(Key::OpenBracket)),
            Self::SmallerMip => ("Smaller mip", plain(Key::CloseBracket)),
            Self::Brighter => ("Raise exposure", plain(Key::E)),
            Self::Darker => ("Lower exposure", shift(Key::E)),
            Self::NextWorstBlock => ("Next worst block", plain(Key::N)),
            Self::PreviousWorstBlock => ("Previous worst block", shift(Key::N)),
            Self::MovePick(step) => (
                "Move the pick",
                plain(match step {
                    [-1, _] => Key::ArrowLeft,
                    [1, _] => Key::ArrowRight,
                    [_, -1] => Key::ArrowUp,
                    _ => Key::ArrowDown,
                }),
            ),
            Self::ToggleTiling => ("Tile", plain(Key::T)),
            Self::ToggleAlpha => ("Alpha over a checkerboard", shift(Key::A)),
            Self::ToggleBlockGrid => ("Block grid and texel values", shift(Key::G)),
            Self::ToggleBilinear => ("Bilinear filtering", shift(Key::B)),
            Self::ToggleStrip => ("Zoom strip", plain(Key::Z)),
            Self::ToggleSidePanels => ("Side panels", plain(Key::P)),
            Self::ToggleTheme => ("Light theme", None),
            Self::Palette => ("Command palette…", command(Key::K)),
            Self::Keys => ("All keys", plain(Key::Questionmark)),
        }
    }

    pub fn shortcut_text(self, ctx: &egui::Context) -> String {
        match self.shortcut() {
            Some(KeyboardShortcut { modifiers: Modifiers::NONE, logical_key }) => {
                logical_key.symbol_or_name().to_owned()
            }
            Some(shortcut) => ctx.format_shortcut(&shortcut),
            None => String::new(),
        }
    }

    /// The label with the key that does the same.
    pub fn tooltip(self, ctx: &egui::Context) -> String {
        match self.shortcut() {
            Some(_) => {
                format!("{}  ({})", self.label().trim_end_matches('…'), self.shortcut_text(ctx))
            }
            None => self.label().to_owned(),
        }
    }

    /// Takes this frame's key presses that stand for commands.
    pub fn take_pressed(ctx: &egui::Context) -> Vec<Self> {
        if ctx.text_edit_focused() {
            return Vec::new();
        }
        let has_focus = ctx.memory(|memory| memory.focused().is_some());
        let mut bound: Vec<(Self, KeyboardShortcut)> = Self::all()
            // Arrows belong to a focused control.
            .filter(|command| !(has_focus && matches!(command, Self::MovePick(_))))
            .filter_map(|command| Some((command, command.shortcut()?)))
            .collect();
        // Plus needs Shift on many keyboards; the same key without it zooms too.
        bound.push((Self::ZoomIn, KeyboardShortcut::new(Modifiers::NONE, Key::Equals)));
        // A shortcut also matches with Shift added, so those that need Shift get the first look.
        bound.sort_by_key(|(_, shortcut)| !shortcut.modifiers.shift);
        let mut pressed = Vec::new();
        ctx.input_mut(|input| {
            input.events.retain(|event| {
                // The system's copy key arrives under this name.
                if *event == egui::Event::Copy {
                    pressed.push(Self::Copy(Region::View));
                }
                let egui::Event::Key { key, modifiers, pressed: true, .. } = event else {
                    return true;
                };
                let found = bound.iter().find(|(_, shortcut)| {
                    shortcut.logical_key == *key && modifiers.matches_logically(shortcut.modifiers)
                });
                pressed.extend(found.map(|(command, _)| *command));
                found.is_none()
            });
        });
        pressed
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_two_commands_share_a_key() {
        let mut seen = std::collections::HashMap::new();
        for command in Command::all() {
            if let Some(shortcut) = command.shortcut() {
                assert_eq!(seen.insert(shortcut, command), None, "{command:?}");
            }
        }
    }
}
