//! How work that runs off the UI thread reports back to it.

use std::path::PathBuf;
use std::sync::{Arc, mpsc};

use super::display_tile::DrawnTile;
use super::load::{LoadRequest, LoadResult};
use super::project::Choices;
use super::runs::Ticket;
use super::survey::Survey;
use super::{DocumentId, Report, Run, StripRequest};
use crate::advise::{Platform, Recipe, Storage};
use crate::error::{Error, Result};
use crate::view::ZoomStrip;

/// A finished piece of background work.
pub(super) enum Event {
    Listed {
        /// For each path that was opened, the textures at or under it.
        listings: Vec<Result<Vec<PathBuf>>>,
        has_folder: bool,
    },
    Loaded {
        document: DocumentId,
        request: LoadRequest,
        result: Result<Box<LoadResult>>,
    },
    RunMade {
        document: DocumentId,
        ticket: Ticket,
        result: Result<Arc<Run>>,
    },
    /// These files were written, replaced or removed.
    Changed(Vec<PathBuf>),
    Tile(Box<DrawnTile>),
    Strip(StripRequest, Option<Arc<ZoomStrip>>),
    Rivals(Vec<super::Specimen>),
    Lit(Result<Arc<super::material::LitPictures>>),
    /// A census is now in its subject.
    Counted,
    Contenders {
        document: DocumentId,
        platform: Platform,
        storages: Vec<Storage>,
    },
    Surveyed {
        document: DocumentId,
        request: LoadRequest,
        result: Result<Box<Survey>>,
    },
    RecipeRead(PathBuf, Result<Box<Recipe>>),
    RecipeSaved {
        path: PathBuf,
        recipe: Box<Recipe>,
        choices: Box<Choices>,
        then_build: bool,
    },
    Built(Report),
    Exported(Report),
    Saved(Result<()>),
    Failed(Error),
}

#[derive(Clone)]
pub(super) struct EventSender {
    events: mpsc::Sender<Event>,
    wake: Arc<dyn Fn() + Send + Sync>,
}

impl EventSender {
    pub fn send(&self, event: Event) {
        self.send_quietly(event);
        self.wake();
    }

    /// For a result that changes nothing on screen.
    pub fn send_quietly(&self, event: Event) {
        // Nobody listens once the window has closed.
        self.events.send(event).ok();
    }

    pub fn wake(&self) {
        (self.wake)();
    }
}

pub(super) struct Background {
    sender: EventSender,
    events: mpsc::Receiver<Event>,
}

impl Background {
    pub fn new(wake: impl Fn() + Send + Sync + 'static) -> Self {
        let (sender, events) = mpsc::channel();
        Self { sender: EventSender { events: sender, wake: Arc::new(wake) }, events }
    }

    pub fn sender(&self) -> EventSender {
        self.sender.clone()
    }

    pub fn next_event(&self) -> Option<Event> {
        self.events.try_recv().ok()
    }

    /// Runs work that cannot be cut into tiles on its own thread, so that tiles never wait for it.
    pub fn spawn(&self, work: impl FnOnce() -> Event + Send + 'static) {
        let sender = self.sender();
        if let Err(error) = std::thread::Builder::new().spawn(move || sender.send(work())) {
            self.sender.send(Event::Failed(Error::io(format!("cannot start a thread: {error}"))));
        }
    }
}
