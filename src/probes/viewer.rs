//! The workbench, driven as the window drives it, with a frame whenever a worker asks for one.

use std::path::Path;
use std::sync::mpsc;
use std::time::{Duration, Instant};

use crate::texture::{Rect, SurfaceId};
use crate::view::{Look, Picture};
use crate::workbench::{CELL, Status, View, Workbench};
use crate::{Error, Format, Result};

pub struct Viewer {
    bench: Workbench,
    wakes: mpsc::Receiver<()>,
}

impl Viewer {
    /// Returns once the texture is prepared, with no candidates.
    pub fn open(path: &Path) -> Result<Self> {
        let (sender, wakes) = mpsc::channel();
        let bench = Workbench::new(move || sender.send(()).unwrap_or_default())?;
        let mut viewer = Self { bench, wakes };
        viewer.bench.open(vec![path.to_owned()]);
        loop {
            viewer.await_frame()?;
            if let Some(document) =
                viewer.bench.documents.current_mut().filter(|document| document.loaded().is_some())
            {
                document.candidates.clear();
                return Ok(viewer);
            }
            viewer.bench.dispatch();
        }
    }

    fn await_frame(&mut self) -> Result<()> {
        self.wakes
            .recv_timeout(Duration::from_secs(120))
            .map_err(|_| Error::io("the workbench has stalled"))?;
        self.wakes.try_iter().for_each(drop);
        self.bench.update();
        Ok(())
    }

    /// Adds a candidate and looks at `size` texels in its middle, at `1 / shrink` of their size.
    /// Gives the time until the view is filled, until it is final, and until all is encoded.
    pub fn watch(mut self, format: Format, size: [u32; 2], shrink: u32) -> Result<[Duration; 3]> {
        let (start, mut times) = (Instant::now(), [None; 3]);
        self.bench.documents.edit_current(|document| document.add_format(format));
        self.bench.update();
        loop {
            if let Some(subject) = self
                .bench
                .documents
                .current()
                .and_then(|document| document.selected_subject(SurfaceId::default()))
            {
                let [x, y] = [0, 1].map(|axis| (subject.size()[axis] - size[axis]) / 2);
                let is_encoded =
                    subject.run.as_ref().is_some_and(|run| matches!(run.status(), Status::Encoded));
                let view = View {
                    subject,
                    picture: Picture::Decoded,
                    look: Look::default(),
                    cell_pixels: CELL / shrink,
                };
                let drawn = self.bench.screen.patches(&view, Rect::new(x, y, size[0], size[1]));
                for (time, is_reached) in times.iter_mut().zip([
                    !drawn.has_gaps,
                    !drawn.has_gaps && !drawn.has_draft,
                    is_encoded,
                ]) {
                    *time = time.or(is_reached.then(|| start.elapsed()));
                }
            }
            if let [Some(filled), Some(finished), Some(encoded)] = times {
                return Ok([filled, finished, encoded]);
            }
            self.bench.dispatch();
            self.await_frame()?;
        }
    }
}
