//! Noticing that an open file has changed on disk.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant, SystemTime};

use notify_debouncer_mini::notify::{self, EventKindMask, RecommendedWatcher, RecursiveMode};
use notify_debouncer_mini::{
    Config, DebounceEventResult, DebouncedEventBatch, DebouncedEventKind, new_debouncer_opt,
};

use crate::disk::resolved;
use crate::workbench::jobs::Jobs;

/// A save is a burst of writes, with pauses to compress. A file is read once left alone this long.
const QUIET_TIME: Duration = Duration::from_millis(600);

/// How often each folder is checked for having been replaced.
const CHECK_INTERVAL: Duration = Duration::from_secs(1);

enum Message {
    Watch(PathBuf),
    Settled(PathBuf),
    Stop,
}

pub(crate) struct Watcher {
    watched: HashSet<PathBuf>,
    messages: mpsc::Sender<Message>,
    changes: mpsc::Receiver<PathBuf>,
}

impl Watcher {
    /// Where the system cannot watch files, nothing is reported and reloading stays manual.
    pub fn new(jobs: Jobs) -> Self {
        let ((messages, inbox), (changed, changes)) = (mpsc::channel(), mpsc::channel());
        let settled = messages.clone();
        let on_events = move |events: DebounceEventResult| {
            let Ok(DebouncedEventBatch::Events(events)) = events else { return };
            // The other kind says that the writing goes on.
            for event in events.into_iter().filter(|it| it.kind == DebouncedEventKind::Any) {
                settled.send(Message::Settled(event.path)).ok();
            }
        };
        // Reading a file is no change to it.
        let kinds = notify::Config::default().with_event_kinds(EventKindMask::CORE);
        let config = Config::default().with_timeout(QUIET_TIME).with_notify_config(kinds);
        let serve = move || {
            let mut system = new_debouncer_opt::<_, RecommendedWatcher>(config, on_events).ok()?;
            let mut folders = Folders::default();
            let mut next_check = Instant::now() + CHECK_INTERVAL;
            loop {
                let wait = next_check.saturating_duration_since(Instant::now());
                let changed_files = match inbox.recv_timeout(wait) {
                    Ok(Message::Watch(path)) => {
                        folders.add(path, system.watcher());
                        continue;
                    }
                    Ok(Message::Settled(real)) => folders.settled(&real),
                    Err(RecvTimeoutError::Timeout) => {
                        next_check = Instant::now() + CHECK_INTERVAL;
                        folders.renew(system.watcher())
                    }
                    Ok(Message::Stop) | Err(RecvTimeoutError::Disconnected) => return Some(()),
                };
                for path in changed_files {
                    changed.send(path).ok()?;
                    jobs.wake();
                }
            }
        };
        std::thread::Builder::new().spawn(serve).ok();
        Self { watched: HashSet::new(), messages, changes }
    }

    pub fn watch(&mut self, path: &Path) {
        if !self.watched.contains(path) && self.watched.insert(path.to_owned()) {
            self.messages.send(Message::Watch(path.to_owned())).ok();
        }
    }

    /// The files that were written, replaced or removed since the last call.
    pub fn changes(&self) -> Vec<PathBuf> {
        self.changes.try_iter().collect()
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        self.messages.send(Message::Stop).ok();
    }
}

/// The folders of the watched files, by their real paths. Editors save by replacing a file, which
/// only its folder sees.
#[derive(Default)]
struct Folders(HashMap<PathBuf, Folder>);

#[derive(Default)]
struct Folder {
    /// The system reports real paths, and the workbench knows a file by the names it was given.
    names: HashMap<PathBuf, Vec<PathBuf>>,
    /// Of the folder that the system was asked to watch. `None` while there is none.
    stamp: Option<Stamp>,
}

/// Tells a folder from a later one of the same name.
#[derive(PartialEq)]
struct Stamp {
    created: Option<SystemTime>,
}

impl Stamp {
    fn of(folder: &Path) -> Option<Self> {
        Some(Self { created: folder.metadata().ok()?.created().ok() })
    }
}

impl Folders {
    fn add(&mut self, path: PathBuf, system: &mut dyn notify::Watcher) {
        let real = resolved(&path);
        let place = real.parent().unwrap_or(&real);
        let folder = self.0.entry(place.to_owned()).or_insert_with(|| {
            let stamp = Stamp::of(place);
            system.watch(place, RecursiveMode::NonRecursive).ok();
            Folder { stamp, ..Folder::default() }
        });
        folder.names.entry(real).or_default().push(path);
    }

    /// Gives the names of the file that the system has reported.
    fn settled(&mut self, real: &Path) -> Vec<PathBuf> {
        // A folder is reported when it is deleted or moved, which ends the system's watch on it.
        if let Some(folder) = self.0.get_mut(real) {
            folder.stamp = None;
        }
        let folder = real.parent().and_then(|place| self.0.get(place));
        folder.and_then(|folder| folder.names.get(real)).cloned().unwrap_or_default()
    }

    /// Watches the folders that were made again, as by a switch of branch. Gives their files,
    /// which were written while nothing watched.
    fn renew(&mut self, system: &mut dyn notify::Watcher) -> Vec<PathBuf> {
        let mut changed_files = Vec::new();
        for (place, folder) in &mut self.0 {
            let stamp = Stamp::of(place);
            if stamp.is_some() && stamp != folder.stamp {
                system.unwatch(place).ok();
                system.watch(place, RecursiveMode::NonRecursive).ok();
                changed_files.extend(folder.names.values().flatten().cloned());
            }
            folder.stamp = stamp;
        }
        changed_files
    }
}
