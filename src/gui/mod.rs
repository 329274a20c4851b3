//! The window. Panels draw the workbench's state and edit its wishes; none of them does heavy work.

mod actions;
mod app;
mod canvas;
mod command;
mod dialogs;
mod fallback_fonts;
mod images;
mod lab;
mod lessons;
mod lit;
#[cfg(test)]
mod map_tests;
mod panels;
mod project;
mod state;
#[cfg(test)]
mod tests;
mod theme;
mod toasts;
mod widgets;

use std::path::PathBuf;

use eframe::egui;

use crate::error::{Error, Result};
use crate::workbench::Preferences;
pub(crate) use app::App;

/// Opens the window on `paths`, or on the samples if there are none, and returns when it closes.
pub(crate) fn run(paths: Vec<PathBuf>) -> Result<()> {
    let viewport = egui::ViewportBuilder::default()
        .with_title("texlens")
        .with_app_id("texlens")
        .with_inner_size([1440.0, 900.0])
        .with_min_inner_size([960.0, 560.0])
        .with_drag_and_drop(true);
    let options = eframe::NativeOptions { viewport, ..Default::default() };
    let create: eframe::AppCreator<'_> = Box::new(|creation| {
        Ok(Box::new(App::new(&creation.egui_ctx, paths, Preferences::default_path())?))
    });
    eframe::run_native("texlens", options, create).map_err(|error| match error {
        // The windowing library's own text names its source files, which helps nobody.
        eframe::Error::WinitEventLoop(_) => {
            Error::io("cannot open the window: there is no display")
        }
        error => Error::io(format!("cannot open the window: {error}")),
    })
}
