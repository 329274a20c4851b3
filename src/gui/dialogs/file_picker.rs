//! The system's file dialog, awaited off the UI thread, with a typed path where there is none.

use std::path::{Path, PathBuf};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use eframe::egui;
use rfd::{AsyncFileDialog, FileHandle};

use super::{Dialog, PathDialog};
use crate::container::Container;
use crate::gui::app::App;
use crate::gui::capture::Region;
use crate::gui::lessons::{self, Form};
use crate::workbench::AfterSaving;
use crate::workbench::{Plan, SaveRequest};

/// rfd reports a dialog that could not open as cancelled. No person cancels this quickly.
const FASTEST_CANCEL: Duration = Duration::from_millis(600);

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Open,
    OpenFolder,
    AddCandidate,
    Save,
    SaveRecipe { then: AfterSaving },
    SavePicture(Region),
    SaveLesson(Form),
}

enum Answer {
    Paths(Vec<PathBuf>),
    Cancelled,
    Unavailable,
}

#[derive(Default)]
pub struct FilePicker {
    pending: Option<(Purpose, mpsc::Receiver<Answer>)>,
}

impl FilePicker {
    pub fn ask(&mut self, purpose: Purpose, ctx: &egui::Context) {
        let dialog = AsyncFileDialog::new();
        if purpose == Purpose::OpenFolder {
            let choice = dialog.pick_folder();
            return self.wait(purpose, ctx, async { choice.await.map(|folder| vec![folder]) });
        }
        // Filters are case-sensitive on Linux.
        let extensions = Container::ALL.iter().flat_map(|container| container.extensions());
        let extensions: Vec<String> = extensions
            .chain(crate::model::EXTENSIONS.iter().filter(|_| purpose == Purpose::Open))
            .flat_map(|extension| [extension.to_string(), extension.to_uppercase()])
            .collect();
        self.wait(
            purpose,
            ctx,
            dialog
                .add_filter(
                    if purpose == Purpose::Open { "Textures and models" } else { "Textures" },
                    &extensions,
                )
                .add_filter("Recipes and lessons", &["toml", crate::lesson::EXTENSION])
                .add_filter("All files", &["*"])
                .pick_files(),
        );
    }

    pub fn ask_where_to_save(&mut self, suggestion: &Path, ctx: &egui::Context) {
        let dialog =
            AsyncFileDialog::new().set_directory(suggestion.parent().unwrap_or(suggestion));
        let choice = dialog
            .set_file_name(suggestion.file_name().unwrap_or_default().to_string_lossy())
            .save_file();
        self.wait(Purpose::Save, ctx, async { choice.await.map(|file| vec![file]) });
    }

    fn wait(
        &mut self,
        purpose: Purpose,
        ctx: &egui::Context,
        choice: impl Future<Output = Option<Vec<FileHandle>>> + Send + 'static,
    ) {
        let (sender, receiver) = mpsc::channel();
        let (ctx, start) = (ctx.clone(), Instant::now());
        self.pending = Some((purpose, receiver));
        std::thread::spawn(move || {
            let answer = match pollster::block_on(choice) {
                Some(files) => {
                    Answer::Paths(files.iter().map(|file| file.path().to_owned()).collect())
                }
                None if start.elapsed() < FASTEST_CANCEL => Answer::Unavailable,
                None => Answer::Cancelled,
            };
            sender.send(answer).ok();
            ctx.request_repaint();
        });
    }
}

pub fn take_answer(app: &mut App) {
    let Some((purpose, receiver)) = &app.picker.pending else { return };
    let (purpose, answer) = match receiver.try_recv() {
        Ok(answer) => (*purpose, answer),
        Err(mpsc::TryRecvError::Empty) => return,
        Err(mpsc::TryRecvError::Disconnected) => (*purpose, Answer::Unavailable),
    };
    app.picker.pending = None;
    match answer {
        Answer::Paths(paths) => use_paths(app, purpose, paths),
        Answer::Cancelled => {}
        Answer::Unavailable if purpose == Purpose::Save => {
            app.toasts.notice("This system has no file dialog. Type the path instead.".to_owned())
        }
        Answer::Unavailable => app.dialog = Some(Dialog::Path(PathDialog::new(purpose))),
    }
}

pub fn use_paths(app: &mut App, purpose: Purpose, paths: Vec<PathBuf>) {
    match (purpose, app.bench.documents.current_mut(), &mut app.dialog) {
        (Purpose::Open | Purpose::OpenFolder, ..) => app.open(paths),
        (Purpose::AddCandidate, Some(document), _) => {
            paths.into_iter().for_each(|path| document.add_candidate(Plan::File(path)))
        }
        (Purpose::Save, _, Some(Dialog::Export(dialog))) => {
            paths.iter().for_each(|path| dialog.set_path(path))
        }
        (Purpose::Save, _, Some(Dialog::ExportModel(dialog))) => {
            paths.iter().for_each(|path| dialog.set_path(path))
        }
        (Purpose::Save, _, Some(Dialog::Share(dialog))) => {
            paths.iter().for_each(|path| dialog.set_path(path))
        }
        (Purpose::SaveRecipe { then }, ..) => {
            for mut path in paths {
                if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
                {
                    path.add_extension("toml");
                }
                app.bench.save_recipe(SaveRequest { path, then, is_confirmed: false });
            }
        }
        (Purpose::SavePicture(region), ..) => {
            for mut path in paths {
                if Container::from_extension(&path) != Some(Container::Png) {
                    path.add_extension("png");
                }
                app.capture.ask(region, Some(path));
            }
        }
        (Purpose::SaveLesson(form), ..) => {
            for path in paths {
                lessons::save(app, form, path);
            }
        }
        (Purpose::AddCandidate | Purpose::Save, ..) => {}
    }
}
