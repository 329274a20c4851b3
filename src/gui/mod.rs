//! The window. Panels draw the workbench's state and edit its wishes; none of them does heavy work.

mod actions;
mod app;
mod canvas;
mod capture;
mod command;
#[cfg(windows)]
mod console;
mod dialogs;
mod fallback_fonts;
mod hardware;
mod icons;
mod images;
mod lab;
mod launch;
mod lessons;
mod listing;

#[cfg(test)]
mod map_tests;
mod memory;
mod model;
mod orbit;
mod panels;
mod project;
mod rendered;
#[cfg(test)]
mod seeing_tests;
mod session;
#[cfg(test)]
mod showing_tests;
mod stage;
mod state;
mod strip;
#[cfg(test)]
mod tests;
mod theme;
mod toasts;
mod type_ahead;
mod widgets;

pub(crate) use app::App;
pub(crate) use hardware::install_default_gpu;
pub(crate) use launch::run;
