//! Carrying on where the user left off: the open files, their candidates and pins, and the view.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::app::App;
use super::canvas::Viewport;
use super::lessons::Draft;
use super::state::{Mode, Pin, Place};
use super::toasts::Toasts;
use crate::disk;
use crate::error::{Error, Result};
use crate::lesson::Lesson;
use crate::names::Named;
use crate::pipeline::Variant;
use crate::prepare::Role;
use crate::recipe::{Remembered, StoredVariant};
use crate::texture::{Rect, SurfaceId};
use crate::view::ChannelView;
use crate::workbench::{Document, Plan, Shortlists};

const FILE_NAME: &str = "session.json";
const VERSION: u32 = 1;
/// It is saved on closing too. This is what a crash can lose.
const SAVING_INTERVAL: Duration = Duration::from_secs(20);

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Session {
    version: u32,
    opened: Vec<PathBuf>,
    mode: String,
    channels: String,
    shows_table: bool,
    shows_stage: bool,
    shows_list: Option<bool>,
    /// The lesson that was being written.
    draft: Option<Lesson>,
    /// By the role's name.
    shortlists: BTreeMap<String, Vec<StoredVariant>>,
    textures: Vec<StoredTexture>,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct StoredTexture {
    /// Its first file, or its model.
    path: PathBuf,
    name: String,
    is_current: bool,
    /// `None` leaves it its usual ones.
    candidates: Option<Vec<StoredCandidate>>,
    selected: usize,
    pins: Vec<StoredPin>,
    surface: StoredSurface,
    pick: Option<[u32; 2]>,
    position: Option<([f64; 2], f32)>,
    metres: Option<f32>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum StoredCandidate {
    Encode { variant: StoredVariant, on_device: bool },
    File(PathBuf),
}

#[derive(Serialize, Deserialize)]
struct StoredPin {
    surface: StoredSurface,
    corner: [u32; 2],
    size: [u8; 2],
}

/// The level, the layer, the face and the slice.
type StoredSurface = [u32; 4];

fn stored_surface(SurfaceId { level, layer, face, slice }: SurfaceId) -> StoredSurface {
    [level, layer, face, slice]
}

fn restored_surface([level, layer, face, slice]: StoredSurface) -> SurfaceId {
    SurfaceId { level: level.min(16), layer, face, slice }
}

type TextureKey = (PathBuf, String);

/// `None` for a sample, and for a path that JSON cannot hold.
fn key_of(document: &Document) -> Option<TextureKey> {
    let model = document.origin.map_name().map(|(model, _)| model);
    let path = model.unwrap_or(document.origin.path_or_name());
    (path.is_absolute() && path.to_str().is_some()).then(|| (path.to_owned(), document.name()))
}

impl StoredTexture {
    fn of(document: &Document, place: &Place, pins: &[Pin], is_current: bool) -> Option<Self> {
        let (path, name) = key_of(document)?;
        let plans = || document.candidates.iter().map(|candidate| &candidate.plan);
        let candidate = |plan: &Plan| match plan {
            Plan::Encode { variant, on_device } => {
                Some(StoredCandidate::Encode { variant: variant.stored()?, on_device: *on_device })
            }
            Plan::File(path) => {
                let path = std::path::absolute(path).ok().filter(|it| it.to_str().is_some());
                path.map(StoredCandidate::File)
            }
            Plan::Payload(..) | Plan::Transcode(_) => None,
        };
        let has_payloads = plans().any(|plan| matches!(plan, Plan::Payload(..)));
        let pin = |Pin { surface, block }: &Pin| StoredPin {
            surface: stored_surface(*surface),
            corner: [block.x, block.y],
            size: [block.width as u8, block.height as u8],
        };
        Some(Self {
            path,
            name,
            is_current,
            candidates: (!has_payloads).then(|| plans().filter_map(candidate).collect()),
            selected: document.selected,
            pins: pins.iter().map(pin).collect(),
            surface: stored_surface(place.surface),
            pick: place.pick.filter(|_| !place.is_pick_automatic()),
            position: place.viewport.position(),
            metres: place.metres,
        })
    }

    fn restore(self, document: &mut Document) -> (Place, Vec<Pin>) {
        let plan = |candidate| match candidate {
            StoredCandidate::Encode { variant, on_device } => {
                Some(Plan::Encode { variant: Variant::restored(variant)?, on_device })
            }
            StoredCandidate::File(path) => Some(Plan::File(path)),
        };
        if let Some(candidates) = self.candidates {
            document.restore_candidates(
                candidates.into_iter().filter_map(plan).collect(),
                self.selected,
            );
        }
        let pin = |StoredPin { surface, corner, size }| {
            let [x, y] = corner.map(|it| it.min(u16::MAX.into()));
            let [width, height] = size.map(|side| side.clamp(1, 12).into());
            Pin { surface: restored_surface(surface), block: Rect::new(x, y, width, height) }
        };
        let place = Place {
            viewport: self.position.map(Viewport::at_position).unwrap_or_default(),
            surface: restored_surface(self.surface),
            pick: self.pick,
            metres: self.metres,
            ..Place::default()
        };
        (place, self.pins.into_iter().take(Pin::MOST).map(pin).collect())
    }
}

/// The file, and what of the last session still waits for its texture to be listed.
pub struct Keeper {
    /// `None` keeps nothing.
    path: Option<PathBuf>,
    last: Session,
    waiting: HashMap<TextureKey, StoredTexture>,
    is_reopening: bool,
    list_revision: u64,
    saved_at: Instant,
}

impl Keeper {
    /// It lies beside the settings. One that cannot be read is left as it is, and none is kept.
    pub fn load(settings: Option<&Path>, toasts: &mut Toasts) -> Self {
        let mut path = settings.map(|path| path.with_file_name(FILE_NAME));
        let mut last = Session::default();
        if let Some(file) = path.clone().filter(|path| path.exists()) {
            match read(&file) {
                Ok(session) => last = session,
                Err(error) => {
                    let error = error.in_file(&file);
                    toasts.notice(format!(
                        "{error}. Until it is deleted, open files are not remembered."
                    ));
                    path = None;
                }
            }
        }
        let waiting =
            last.textures.drain(..).map(|it| ((it.path.clone(), it.name.clone()), it)).collect();
        Self {
            path,
            last,
            waiting,
            is_reopening: false,
            list_revision: 0,
            saved_at: Instant::now(),
        }
    }
}

fn read(path: &Path) -> Result<Session> {
    let session: Session = serde_json::from_slice(&disk::load(path)?)
        .map_err(|error| Error::malformed(error.to_string()))?;
    match session.version {
        ..=VERSION => Ok(session),
        _ => Err(Error::unsupported("it is from a newer texlens")),
    }
}

fn stored_shortlists(shortlists: &Shortlists) -> BTreeMap<String, Vec<StoredVariant>> {
    let stored = |variants: &[Variant]| variants.iter().filter_map(Variant::stored).collect();
    shortlists.iter().map(|(role, variants)| (role.name().to_owned(), stored(variants))).collect()
}

impl App {
    /// What holds whichever files are opened.
    pub(super) fn restore_habits(&mut self) {
        self.shows_list = self.session.last.shows_list;
        self.draft = self.session.last.draft.take().map(Draft::put_away);
        for role in Role::ALL {
            if let Some(stored) = self.session.last.shortlists.remove(role.name()) {
                let variants = stored.into_iter().filter_map(Variant::restored).collect();
                self.bench.documents.shortlists.insert(role, variants);
            }
        }
    }

    /// Returns whether there is anything to open.
    pub(super) fn reopen_last_session(&mut self) -> bool {
        let Session { opened, mode, channels, .. } = &self.session.last;
        let (found, gone): (Vec<_>, Vec<_>) =
            opened.iter().cloned().partition(|path| path.exists());
        if let Some(first) = gone.first() {
            let more = if gone.len() > 1 {
                format!(", nor are {} more", gone.len() - 1)
            } else {
                String::new()
            };
            self.toasts.notice(format!("{} is no longer there{more}.", first.display()));
        }
        if found.is_empty() {
            return false;
        }
        self.view.set_mode(Mode::all().find(|it| it.name() == mode).unwrap_or_default());
        self.view.look.channels =
            ChannelView::all().find(|it| it.name() == channels).unwrap_or_default();
        self.stage.is_wanted = self.session.last.shows_stage;
        self.session.is_reopening = true;
        self.bench.open(found);
        true
    }

    /// Gives textures that have just been listed what they had last time.
    pub(super) fn restore_textures(&mut self) {
        let (keeper, documents) = (&mut self.session, &mut self.bench.documents);
        let revision = documents.list_revision();
        if keeper.waiting.is_empty()
            || std::mem::replace(&mut keeper.list_revision, revision) == revision
        {
            return;
        }
        let known = documents
            .all()
            .iter()
            .filter_map(|it| Some((it.id, keeper.waiting.remove(&key_of(it)?)?)));
        for (id, stored) in known.collect::<Vec<_>>() {
            if stored.is_current && keeper.is_reopening {
                documents.select(id);
                self.bench.project.is_shown = keeper.last.shows_table;
            }
            let Some(document) = documents.get_mut(id) else { continue };
            let (place, pins) = stored.restore(document);
            self.other_places.insert(id, place);
            self.pins.insert(id, pins);
        }
    }

    /// Call it once a frame.
    pub(super) fn keep_session(&mut self) {
        if self.session.saved_at.elapsed() > SAVING_INTERVAL {
            self.session.saved_at = Instant::now();
            if let Some((path, bytes)) = self.session_file() {
                self.bench.tasks.save_quietly(move || write(&path, &bytes));
            }
        }
    }

    pub(super) fn save_session(&self) {
        if let Some((path, bytes)) = self.session_file() {
            // The window is gone, so a failure has nowhere to be shown.
            write(&path, &bytes).ok();
        }
    }

    fn session_file(&self) -> Option<(PathBuf, Vec<u8>)> {
        // Closing before the files are listed must not forget them.
        let is_listed = !self.session.is_reopening || self.bench.documents.list_revision() > 0;
        let path = self.session.path.clone().filter(|_| is_listed)?;
        let texture = |document: &Document| {
            let is_current = self.place_owner == Some(document.id);
            let place =
                if is_current { Some(&self.place) } else { self.other_places.get(&document.id) };
            let pins = self.pins.get(&document.id).map_or(&[][..], Vec::as_slice);
            StoredTexture::of(document, &place.copied().unwrap_or_default(), pins, is_current)
        };
        let shown = self.bench.documents.all().iter().filter(|document| {
            document.has_been_shown()
                && !self.lesson.as_ref().is_some_and(|it| it.has_borrowed(document.id))
        });
        let session = Session {
            version: VERSION,
            opened: self
                .bench
                .opened_paths()
                .into_iter()
                .filter(|it| it.to_str().is_some())
                .collect(),
            mode: self.view.mode.name().to_owned(),
            channels: self.view.look.channels.name().to_owned(),
            shows_table: self.bench.project.is_shown,
            shows_stage: self.stage.is_wanted,
            shows_list: self.shows_list,
            draft: self
                .draft
                .as_ref()
                .map(|draft| draft.lesson.clone())
                .filter(|lesson| !lesson.steps.is_empty()),
            shortlists: stored_shortlists(&self.bench.documents.shortlists),
            textures: shown.filter_map(texture).collect(),
        };
        Some((path, serde_json::to_vec_pretty(&session).ok()?))
    }
}

fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    path.parent().map_or(Ok(()), disk::make_folder)?;
    disk::save_atomically(path, bytes)
}
