//! Opening the window, on whichever adapter works.

use std::cell::Cell;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use eframe::egui_wgpu::{NativeAdapterSelectorMethod, WgpuSetup};
use eframe::wgpu::DeviceType;
use eframe::{NativeOptions, egui};

use super::{App, hardware, memory};
use crate::error::{Error, Result, contained};
use crate::samples::ICON;
use crate::workbench::{Layout, Preferences};

/// Opens the window on `paths`, or on the samples if there are none, and returns when it closes.
pub(crate) fn run(paths: Vec<PathBuf>) -> Result<()> {
    #[cfg(windows)]
    let has_console = super::console::close_own();
    let outcome = on_any_adapter(&paths).map_err(|error| error.about("cannot open the window"));
    #[cfg(windows)]
    if let (Err(error), false) = (&outcome, has_console) {
        let dialog = rfd::MessageDialog::new().set_level(rfd::MessageLevel::Error);
        dialog.set_title("texlens").set_description(error.to_string()).show();
    }
    outcome
}

/// First on the one that wgpu prefers, and then on each in turn.
fn on_any_adapter(paths: &[PathBuf]) -> Result<()> {
    let is_settled = Cell::new(false);
    let attempt = |selector| contained(|| open(paths, selector, &is_settled));
    let (first, count) = (attempt(None), Arc::new(AtomicUsize::new(1)));
    let mut rank = 0;
    while !is_settled.get() && rank < count.load(Ordering::Relaxed) {
        let outcome = attempt(Some(ranked(rank, count.clone())));
        if is_settled.get() {
            return outcome;
        }
        rank += 1;
    }
    first
}

/// Picks the adapter of this rank, fastest kind first, and leaves in `count` how many there are.
fn ranked(rank: usize, count: Arc<AtomicUsize>) -> NativeAdapterSelectorMethod {
    Arc::new(move |adapters, surface| {
        let mut usable = adapters.to_vec();
        usable.retain(|adapter| surface.is_none_or(|it| adapter.is_surface_supported(it)));
        usable.sort_by_key(|adapter| match adapter.get_info().device_type {
            DeviceType::DiscreteGpu => 0,
            DeviceType::IntegratedGpu => 1,
            DeviceType::Other | DeviceType::VirtualGpu => 2,
            DeviceType::Cpu => 3,
        });
        count.store(usable.len(), Ordering::Relaxed);
        usable.get(rank).cloned().ok_or_else(|| "there is no other adapter".to_owned())
    })
}

/// Sets `is_settled` once another adapter would change nothing.
fn open(
    paths: &[PathBuf],
    selector: Option<NativeAdapterSelectorMethod>,
    is_settled: &Cell<bool>,
) -> Result<()> {
    let viewport = egui::ViewportBuilder::default()
        .with_title("texlens")
        .with_app_id("texlens")
        .with_icon(eframe::icon_data::from_png_bytes(ICON).map_err(Error::io)?)
        .with_inner_size(Layout::default().window.map(f32::from))
        .with_min_inner_size(memory::SMALLEST_WINDOW.map(f32::from))
        .with_drag_and_drop(true);
    let mut options = NativeOptions { viewport, ..Default::default() };
    if let WgpuSetup::CreateNew(setup) = &mut options.wgpu_options.wgpu_setup {
        setup.native_adapter_selector = selector;
    }
    let create: eframe::AppCreator<'_> = Box::new(|creation| {
        is_settled.set(true);
        creation.wgpu_render_state.iter().for_each(|state| hardware::install(&state.adapter));
        Ok(Box::new(App::new(&creation.egui_ctx, paths.to_vec(), Preferences::default_path())?))
    });
    eframe::run_native("texlens", options, create).map_err(|error| match error {
        // The windowing library's own text names its source files, which helps nobody.
        eframe::Error::WinitEventLoop(_) => {
            is_settled.set(true);
            Error::io("there is no display")
        }
        error => Error::io(error),
    })
}
