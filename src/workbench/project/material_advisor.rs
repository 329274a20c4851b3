//! Choosing for the maps of each loose material together, where the goals ask for that.

use super::{Project, Report};
use crate::choose::{Goals, Platform};
use crate::error::ErrorKind;
use crate::recipe::{RenderedPick, advise_materials};
use crate::workbench::document::{Documents, LooseTexture};
use crate::workbench::jobs::{Jobs, Lane, Pending, Task};

#[derive(Clone, PartialEq)]
struct Request {
    textures: Vec<LooseTexture>,
    goals: Goals,
    platform: Platform,
    /// Of the open models, which share the budget.
    other_texels: u64,
}

pub(super) struct MaterialAdvisor {
    jobs: Jobs,
    task: Pending<Request, Vec<Option<RenderedPick>>>,
    /// The last for each platform.
    answered: Vec<Request>,
    waiting: Vec<Platform>,
}

impl MaterialAdvisor {
    pub fn new(jobs: Jobs) -> Self {
        Self { jobs, task: Pending::default(), answered: Vec::new(), waiting: Vec::new() }
    }

    /// Until the materials are done, it is not known which textures are left to their gates.
    pub fn is_waiting(&self, platform: Platform) -> bool {
        self.waiting.contains(&platform)
    }

    /// Starts the next that the project's advice lacks.
    pub fn steer(&mut self, documents: &Documents, project: &Project) {
        let goals = project.goals_in_effect();
        let maps =
            documents.all().iter().filter_map(|document| document.origin.map()?.map().stored);
        let other_texels =
            maps.map(|stored| stored.size.map(u64::from).iter().product::<u64>()).sum();
        // Once materials are no longer rendered, one more request takes their picks' reasons away.
        let was_rendered = |platform: &Platform| {
            self.answered.iter().any(|it| it.platform == *platform && it.goals.renders_materials())
        };
        let request = |platform: Platform| {
            let textures =
                documents.all().iter().filter_map(|it| it.as_loose_texture(platform)).collect();
            Request { textures, goals, platform, other_texels }
        };
        let platforms = project
            .advised
            .iter()
            .copied()
            .filter(|it| goals.renders_materials() || was_rendered(it));
        let wanted: Vec<Request> =
            platforms.map(request).filter(|it| !self.answered.contains(it)).collect();
        self.waiting = wanted.iter().map(|request| request.platform).collect();
        match (&self.task.0, wanted.first()) {
            (Some((running, task)), _) if !wanted.contains(running) => task.cancel(),
            (None, Some(request)) => {
                let Request { textures, goals, platform, other_texels } = request.clone();
                let task = Task::start(&self.jobs, Lane::Thread, move |progress| {
                    if !goals.renders_materials() {
                        return Ok(vec![None; textures.len()]);
                    }
                    let members =
                        textures.iter().map(|it| it.member(goals.target(platform))).collect();
                    advise_materials(
                        members,
                        &goals,
                        platform,
                        (goals.budget(platform), other_texels),
                        progress,
                    )
                });
                self.task.0 = Some((request.clone(), task));
            }
            _ => {}
        }
    }

    /// Says whether a task has ended.
    pub fn take_result(&mut self, documents: &mut Documents, reports: &mut Vec<Report>) -> bool {
        let Some((request, picks)) = self.task.finished() else { return false };
        match picks {
            Err(error) if error.kind() == ErrorKind::Cancelled => return true,
            Err(error) => reports.push(Report::Failed(error)),
            Ok(picks) => {
                for (texture, pick) in request.textures.iter().zip(picks) {
                    if let Some(document) = documents.get_mut(texture.id) {
                        document.take_rendered_pick(request.platform, pick);
                    }
                }
            }
        }
        self.answered.retain(|earlier| earlier.platform != request.platform);
        self.answered.push(request);
        true
    }
}
