//! The bars and side panels around the canvas, a file each.

mod advice;
mod candidate_list;
mod candidates;
mod decoder;
mod details;
mod distance;
mod figures;
mod format_menu;
mod menu_bar;
mod model_zoom;
mod on_model;
mod plot;
mod plot_labels;
mod prepare;
mod rate;
mod selection;
mod settings;
mod status_bar;
mod surface_bar;
mod textures;
mod transcode;
mod verdict;
mod view_options;

pub use advice::{engine_ui, threshold_ui};
pub use candidate_list::candidate_list_ui;
pub use candidates::candidates_ui;
pub use decoder::decoder_ui;
pub use figures::DOWNLOAD_TIP;
pub use format_menu::{Offer, format_button_ui};
pub use menu_bar::menu_bar_ui;
pub use selection::{context_menu_ui, selection_ui};
pub use settings::container_options_ui;
pub use status_bar::status_bar_ui;
pub use textures::textures_ui;
pub use view_options::{against_ui, gain_ui, heat_scale_ui, view_options_ui};
