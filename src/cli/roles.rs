//! `roles` and `set-role`.

use doorsill::api::{RoleState, records};
use doorsill::model::role::Role;
use doorsill::storage::inventory::{Change, Inventory};

use super::{Outcome, Output, daemon, save_in, warn};

pub async fn list(output: Output) -> Outcome {
    let roles: Vec<RoleState> = records(daemon().await?.roles().await?)?;
    let row = |role: &RoleState| {
        vec![
            role.role.to_string(),
            role.id.clone().unwrap_or_default(),
            role.state.clone(),
            role.reason.clone(),
        ]
    };
    output.print(&roles, roles.iter().map(row))
}

pub async fn set(role: Role, id: Option<String>) -> Outcome {
    let inventory = Inventory::load();
    save_in(&inventory, Change::Role(role, id)).await?;
    let roles = inventory.with_stores().roles();
    if let Some(chosen) = roles.choice(role).and_then(|id| roles.manifest(id))
        && let Some(reason) = chosen.why_off(&roles.choices)
    {
        warn(&format!(
            "saved, but {} cannot run now: {reason}",
            chosen.id
        ));
    }
    Ok(())
}
