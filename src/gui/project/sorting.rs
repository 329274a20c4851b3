//! The table's columns, and the order of its rows.

use std::cmp::Ordering;
use std::sync::Arc;

use strum::{EnumMessage, IntoStaticStr, VariantArray};

use crate::choose::Platform;
use crate::gui::app::App;
use crate::gui::listing::Row;
use crate::measure::RoleMetric;
use crate::pipeline::Trial;
use crate::workbench::Document;

#[derive(Clone, Copy, Default, PartialEq, VariantArray, IntoStaticStr, EnumMessage)]
pub enum Column {
    #[default]
    Texture,
    Texels,
    Role,
    Pick,
    #[strum(message = "GPU size")]
    Size,
    Quality,
    Why,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Order {
    pub column: Column,
    pub is_descending: bool,
}

impl Order {
    /// Any other order mixes the groups up.
    pub fn keeps_groups(self) -> bool {
        self == Self::default()
    }
}

/// Besides the listed rows, all that the sorted ones depend on.
type Key = (Order, Platform, (u64, bool), u64);

#[derive(Default)]
pub struct Sorting {
    pub order: Order,
    /// With the listed rows, and the sorted ones.
    known: Option<(Key, [Arc<[Row]>; 2])>,
}

pub fn rows(app: &mut App) -> Arc<[Row]> {
    let (listed, order) = (app.listing.rows(app.bench.catalog()), app.project.sorting.order);
    if order.keeps_groups() {
        return listed;
    }
    let needs_reading = matches!(order.column, Column::Texels | Column::Role);
    let read = if needs_reading { app.bench.thumbnails.glance_at_all() } else { 0 };
    let platform = app.bench.project.platform;
    let key = (order, platform, app.bench.advisor.revision(), read);
    match &app.project.sorting.known {
        Some((known, [from, rows])) if *known == key && Arc::ptr_eq(from, &listed) => {
            return Arc::clone(rows);
        }
        _ => {}
    }
    let picks = app.bench.advisor.picks(platform);
    let keyed = |id| {
        let trial = picks.and_then(|picks| picks.by_document.get(&id)).map(|(trial, _)| trial);
        Some((sort_key(app.bench.documents.get(id)?, trial, order.column), id))
    };
    let mut keyed: Vec<_> =
        app.listing.all_matching(app.bench.catalog()).into_iter().filter_map(keyed).collect();
    keyed.sort_by(|(a, _), (b, _)| a.partial_cmp(b).unwrap_or(Ordering::Equal));
    if order.is_descending {
        keyed.reverse();
    }
    let rows: Arc<[Row]> = keyed.into_iter().map(|(_, id)| Row::Texture(id)).collect();
    app.project.sorting.known = Some((key, [listed, Arc::clone(&rows)]));
    rows
}

fn sort_key(
    document: &Document,
    trial: Option<&Trial>,
    column: Column,
) -> (Option<f64>, Option<String>) {
    let role = document.effective_role();
    let number = match column {
        Column::Texels => document.facts().map(|it| it.size.map(f64::from).iter().product()),
        Column::Size => trial.map(|trial| trial.cost.gpu_bytes as f64),
        Column::Quality => {
            trial.zip(role).map(|(it, role)| RoleMetric::of(role).decibels(it.score))
        }
        _ => None,
    };
    let text = match column {
        Column::Role => role.map(|role| role.label().to_owned()),
        Column::Pick => trial.map(|trial| trial.variant.label()),
        _ => None,
    };
    (number, text)
}
