//! Noticing that an open file has changed on disk.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::mpsc;
use std::time::Duration;

use notify::{EventKind, RecursiveMode, Watcher as _};

use super::background::{Event, EventSender};

/// A save is a burst of writes. The file is read once it has been left alone this long.
const QUIET_TIME: Duration = Duration::from_millis(150);

enum Message {
    Watch(PathBuf),
    Touched(Vec<PathBuf>),
    Stop,
}

pub(super) struct Watcher {
    messages: mpsc::Sender<Message>,
}

impl Watcher {
    /// Where the system cannot watch files, nothing is reported and reloading stays manual.
    pub fn new(events: EventSender) -> Self {
        let (messages, inbox) = mpsc::channel();
        let touches = messages.clone();
        let system = notify::recommended_watcher(move |event: notify::Result<notify::Event>| {
            if let Some(event) =
                event.ok().filter(|event| !matches!(event.kind, EventKind::Access(_)))
            {
                touches.send(Message::Touched(event.paths)).ok();
            }
        });
        if let Ok(system) = system {
            std::thread::Builder::new().spawn(move || serve(system, &inbox, &events)).ok();
        }
        Self { messages }
    }

    pub fn watch(&self, path: &Path) {
        self.messages.send(Message::Watch(path.to_owned())).ok();
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        self.messages.send(Message::Stop).ok();
    }
}

fn serve(
    mut system: notify::RecommendedWatcher,
    inbox: &mpsc::Receiver<Message>,
    events: &EventSender,
) {
    // The system reports canonical paths, and the workbench knows a file by the names it was given.
    let mut names: HashMap<PathBuf, HashSet<PathBuf>> = HashMap::new();
    let mut changed: HashSet<PathBuf> = HashSet::new();
    loop {
        let message = if changed.is_empty() {
            inbox.recv().map_err(Into::into)
        } else {
            inbox.recv_timeout(QUIET_TIME)
        };
        match message {
            Ok(Message::Watch(path)) => {
                let Ok(canonical) = path.canonicalize() else { continue };
                // Editors save by replacing the file, which only its folder sees.
                if let Some(folder) = canonical.parent() {
                    system.watch(folder, RecursiveMode::NonRecursive).ok();
                }
                names.entry(canonical).or_default().insert(path);
            }
            Ok(Message::Touched(paths)) => {
                changed.extend(paths.iter().filter_map(|path| names.get(path)).flatten().cloned())
            }
            Err(mpsc::RecvTimeoutError::Timeout) => {
                events.send(Event::Changed(changed.drain().collect()))
            }
            Ok(Message::Stop) | Err(mpsc::RecvTimeoutError::Disconnected) => return,
        }
    }
}
