//! The workbench under random use, and a file caught half-written.

use super::tests::{opened, selected, settle, write_gradient};
use super::*;
use crate::codec::{EncodeSettings, Encoder, Quality};
use crate::container::{self, Container, WriteOptions};
use crate::pipeline::{Packaging, Variant};
use crate::prepare::{self, Preparation, Role};
use crate::texture::{Format, Rect, Texture};
use crate::view::{Look, Picture};
use crate::workbench::{CELL, Plan, Status, View};

struct Dice(u64);

impl Dice {
    fn below(&mut self, count: usize) -> usize {
        self.0 =
            self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % count.max(1)
    }

    fn settings(&mut self) -> EncodeSettings {
        let formats = [
            Format::BC1,
            Format::BC3,
            Format::BC5,
            Format::BC7,
            Format::ETC2,
            Format::PVRTC1_4,
            Format::RGB565,
        ];
        EncodeSettings {
            quality: Quality::ALL[self.below(2)],
            ..EncodeSettings::new(formats[self.below(formats.len())])
        }
    }
}

/// What the document's choices call for, made from scratch. `None` while it does not claim to be current.
fn shown_and_expected(document: &Document) -> Option<[Texture; 2]> {
    let run = document.run(document.selected)?.ok()?;
    let settings = document.candidates[document.selected].plan.variant()?.settings;
    if document.is_loading() || !matches!(run.status(), Status::Encoded) {
        return None;
    }
    let source = container::open(document.origin.path()?).unwrap().texture;
    let preparation = Preparation {
        is_weak_guess: false,
        grey_use: None,
        role: document.effective_role()?,
        mips: document.settings.input.mips,
        options: document.settings.input.options,
    };
    let reference = prepare::prepare(&source, &preparation).unwrap().texture;
    Some([run.exported(), Encoder::new(&reference, settings).unwrap().encode_all().unwrap()])
}

fn assert_same(shown: &Texture, expected: &Texture) {
    assert_eq!((shown.shape(), shown.color_space()), (expected.shape(), expected.color_space()));
    assert!(
        (0..shown.level_count()).all(|level| shown.level(level) == expected.level(level)),
        "{shown:?} is stale"
    );
}

#[test]
fn a_thousand_random_actions_never_stall_show_a_stale_result_or_pass_the_budget() {
    let folder = tempfile::tempdir().unwrap();
    let paths: Vec<_> = (0..8)
        .map(|index| {
            write_gradient(
                &folder.path().join(format!("{index}_albedo.png")),
                32 << (index % 4),
                16 << (index / 4),
            )
        })
        .collect();
    let (mut bench, mut dice) = (Workbench::new(|| ()).unwrap(), Dice(7));
    bench.memory_budget = 120_000;
    let (mut exports, mut checks) = (Vec::new(), 0);
    for step in 0..1000 {
        let other = bench
            .documents
            .all()
            .get(dice.below(bench.documents.all().len()))
            .map(|document| document.id);
        match (dice.below(12), bench.documents.current_mut()) {
            (0, _) | (_, None) => {
                bench.open(vec![paths[dice.below(paths.len())].clone()]);
                // Half the time, the next actions fall while the file is still being listed.
                if step % 2 == 0 {
                    settle(&mut bench, |bench| bench.documents.current().map(drop));
                }
            }
            (1, _) if step % 2 == 0 => other.into_iter().for_each(|id| bench.close(&[id])),
            (1 | 2, _) => other.into_iter().for_each(|id| bench.documents.select(id)),
            (3, Some(document)) => document.add_candidate(Plan::of(Variant::new(dice.settings()))),
            (4, Some(document)) => document.remove_candidate(dice.below(document.candidates.len())),
            (5, Some(document)) => {
                document.set_plan(document.selected, Plan::of(Variant::new(dice.settings())))
            }
            (6, Some(document)) => document.selected = dice.below(document.candidates.len()),
            (7, Some(document)) => document
                .candidates
                .get_mut(document.selected)
                .into_iter()
                .for_each(|candidate| candidate.cancelled ^= true),
            (8, Some(document)) => {
                (document.settings.input.role, document.settings.input.mips) =
                    (Some(Role::ALL[dice.below(7)]), dice.below(2) == 0)
            }
            (9, Some(document)) => document.reload(),
            (10, _) => {
                settle(&mut bench, |bench| {
                    // Every third export is asked for at once, also in the middle of a load.
                    let is_loading = bench.documents.current().is_some_and(Document::is_loading);
                    (step % 3 == 0 || selected(bench).is_some() && !is_loading).then_some(())
                });
                if let Some(subject) = selected(&bench).filter(|subject| subject.run.is_some()) {
                    let path = folder.path().join(format!("{step}.pvr"));
                    exports.push((path.clone(), subject.clone()));
                    bench.tasks.export(Export {
                        subject,
                        product: Product::Texture(Packaging::new(Container::Pvr)),
                        path,
                        overwrite: false,
                    });
                }
            }
            _ => settle(&mut bench, |bench| {
                let document = bench.documents.current()?;
                let is_stopped = document
                    .candidates
                    .get(document.selected)
                    .is_none_or(|candidate| candidate.cancelled);
                (is_stopped || shown_and_expected(document).is_some()).then_some(())
            }),
        }
        bench.update();
        if let Some(subject) = selected(&bench) {
            let all = Rect::of_size(subject.size());
            bench.screen.patches(
                &View {
                    subject,
                    picture: Picture::Decoded,
                    look: Look::default(),
                    cell_pixels: CELL,
                },
                all,
            );
        }
        if let Some([shown, expected]) = bench.documents.current().and_then(shown_and_expected) {
            assert_same(&shown, &expected);
            checks += 1;
        }
        assert!(
            bench.documents.idle().map(|(.., bytes)| bytes).sum::<u64>() <= bench.memory_budget
        );
        bench.dispatch();
    }
    settle(&mut bench, |bench| (bench.tasks.exports_pending() == 0).then_some(()));
    assert!(checks > 50 && exports.len() > 20, "{checks} checks and {} exports", exports.len());
    assert!(bench.take_reports().iter().all(|report| matches!(report, Report::Exported { .. })));
    for (path, subject) in exports {
        assert_same(&container::open(&path).unwrap().texture, &subject.exported());
    }
}

#[test]
fn a_half_written_or_deleted_file_leaves_the_last_good_image() {
    let folder = tempfile::tempdir().unwrap();
    let source =
        container::open(&write_gradient(&folder.path().join("a.png"), 16, 16)).unwrap().texture;
    let texture = prepare::prepare(&source, &Preparation::new(Role::Albedo)).unwrap().texture;
    let (path, bytes) = (
        folder.path().join("a_albedo.dds"),
        container::write(&texture, Container::Dds, WriteOptions::default()).unwrap().bytes,
    );
    std::fs::write(&path, &bytes).unwrap();
    let mut bench = opened(path.clone());
    let mut expect = |cause: &str| {
        bench.documents.current_mut().unwrap().reload();
        settle(&mut bench, |bench| {
            bench.documents.current()?.error()?.to_string().contains(cause).then_some(())
        });
        assert_same(
            &bench.documents.current().unwrap().loaded().unwrap().reference.texture,
            &texture,
        );
    };

    std::fs::write(&path, &bytes[..bytes.len() - 100]).unwrap();
    expect("ends early");
    std::fs::remove_file(&path).unwrap();
    expect("cannot read");
}
