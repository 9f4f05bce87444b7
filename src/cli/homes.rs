//! `resolve`, `set-home`, `enable` and `disable`.

use super::{Failure, NO_SUCH_ENTRY, Outcome, Output, daemon, load, save, stored, warn};
use crate::catalog::entry::with_suffix;
use crate::home::{CHOOSER, Choices, FALLBACK, Situation};
use crate::launch::Error;

pub async fn resolve(locked: bool, output: Output) -> Outcome {
    let (config, catalog) = load();
    let mut situation = Situation { locked, ..Situation::default() };
    if let Ok(daemon) = daemon().await {
        let status = daemon.status().await.unwrap_or_default();
        (situation.benched, situation.just_once) = (status.benched, status.just_once);
    }
    let resolution = catalog.homes(&config.policy, stored()).resolve(&situation);
    for entry in resolution.candidates.iter().filter_map(|candidate| catalog.get(&candidate.id)) {
        entry.warnings.iter().for_each(|warning| warn(&format!("{}: {warning}", entry.path.display())));
    }
    let rows = resolution
        .candidates
        .iter()
        .map(|home| vec![format!("  {}", home.id), format!("{:>5}", home.priority), home.reason.clone()]);
    output.print(&resolution, [vec![resolution.home.clone()]].into_iter().chain(rows))
}

pub async fn set_home(id: Option<String>) -> Outcome {
    let (config, catalog) = load();
    config.policy.check_unlocked().map_err(|denial| Error::Policy("set-home".into(), denial))?;
    let id = id.map(|id| catalog.choosable_home(&id, &config.policy)).transpose()?;
    if let Some(stage) = id.as_ref().filter(|id| catalog.get(id).is_some_and(|home| home.role.once)) {
        return Err(Error::Failed(format!(
            "{stage}: a set-up stage cannot be the home; `doorsill enable` runs it again"
        ))
        .into());
    }
    save(|choices: &mut Choices| choices.choose(id.clone())).await?;

    let resolution = catalog.homes(&config.policy, stored()).resolve(&Situation::default());
    let loser = resolution.candidates.iter().find(|home| Some(&home.id) == id.as_ref() && home.id != resolution.home);
    loser.inspect(|home| warn(&format!("saved, but {} does not start now; {}", home.id, home.reason)));
    Ok(())
}

pub async fn set_enabled(id: &str, enabled: bool) -> Outcome {
    let (config, catalog) = load();
    config.policy.check_unlocked().map_err(|denial| Error::Policy(id.to_owned(), denial))?;
    let entry = catalog.find(id).filter(|entry| entry.role.home || entry.role.persistent);
    let id = match entry {
        Some(entry) => entry.id().to_owned(),
        // What was disabled can be enabled again after it is uninstalled.
        None if enabled && stored::<Choices>().disabled.contains(&with_suffix(id)) => with_suffix(id),
        None => return Err(Failure(NO_SUCH_ENTRY, format!("{id}: no such home or persistent entry"))),
    };
    if !enabled && (id == FALLBACK || id == CHOOSER) {
        return Err(Error::Failed(format!("{id}: this screen cannot be disabled")).into());
    }
    let needs_approval = entry.is_some_and(|entry| entry.role.persistent && entry.sandbox.is_some());
    save(|choices: &mut Choices| {
        if enabled {
            choices.disabled.remove(&id);
            choices.approved.extend(needs_approval.then_some(id));
        } else {
            choices.approved.remove(&id);
            choices.disabled.insert(id);
        }
    })
    .await
}
