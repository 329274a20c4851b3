//! The window. Panels draw the workbench's state and edit its wishes; none of them does heavy work.

mod actions;
mod app;
mod canvas;
mod clipboard;
mod command;
mod dialogs;
mod fallback_fonts;
mod icons;
mod images;
mod lab;
mod lessons;
mod lit;
#[cfg(test)]
mod map_tests;
mod memory;
mod panels;
mod project;
mod state;
#[cfg(test)]
mod tests;
mod theme;
mod toasts;
mod type_ahead;
mod widgets;

use std::path::PathBuf;

use eframe::egui;

use crate::error::{Error, Result};
use crate::workbench::{Layout, Preferences};

pub(crate) const ICON: &[u8] = include_bytes!("../../assets/desktop/texlens.png");
pub(crate) use app::App;

/// Opens the window on `paths`, or on the samples if there are none, and returns when it closes.
pub(crate) fn run(paths: Vec<PathBuf>) -> Result<()> {
    #[cfg(windows)]
    close_own_console();
    let viewport = egui::ViewportBuilder::default()
        .with_title("texlens")
        .with_app_id("texlens")
        .with_icon(eframe::icon_data::from_png_bytes(ICON).map_err(Error::io)?)
        .with_inner_size(Layout::default().window.map(f32::from))
        .with_min_inner_size(memory::SMALLEST_WINDOW.map(f32::from))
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

/// The program is a console one, so that shells wait for its subcommands. Started from Explorer, it is
/// given a console of its own, which nobody wants behind the window.
#[cfg(windows)]
fn close_own_console() {
    #[link(name = "kernel32")]
    unsafe extern "system" {
        fn GetConsoleProcessList(list: *mut u32, count: u32) -> u32;
        fn FreeConsole() -> i32;
    }
    let mut processes = [0; 2];
    // SAFETY: the list has room for the count that is given.
    unsafe {
        if GetConsoleProcessList(processes.as_mut_ptr(), 2) == 1 {
            FreeConsole();
        }
    }
}
