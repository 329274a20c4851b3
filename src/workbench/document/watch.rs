//! Noticing that an open file has changed on disk.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::mpsc;
use std::time::Duration;

use notify_debouncer_mini::notify::{self, EventKindMask, RecommendedWatcher, RecursiveMode};
use notify_debouncer_mini::{
    Config, DebounceEventResult, DebouncedEventBatch, DebouncedEventKind, new_debouncer_opt,
};

use crate::recipe::resolved;
use crate::workbench::jobs::Jobs;

/// A save is a burst of writes, with pauses to compress. A file is read once left alone this long.
const QUIET_TIME: Duration = Duration::from_millis(600);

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
            // The system reports real paths, and the workbench knows a file by the names it was given.
            let mut names: HashMap<PathBuf, Vec<PathBuf>> = HashMap::new();
            loop {
                match inbox.recv().ok()? {
                    Message::Watch(path) => {
                        let real = resolved(&path);
                        // Editors save by replacing the file, which only its folder sees.
                        let folder = real.parent().unwrap_or(&real);
                        system.watcher().watch(folder, RecursiveMode::NonRecursive).ok();
                        names.entry(real).or_default().push(path);
                    }
                    Message::Settled(real) => {
                        for path in names.get(&real).into_iter().flatten() {
                            changed.send(path.clone()).ok()?;
                            jobs.wake();
                        }
                    }
                    Message::Stop => return Some(()),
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
