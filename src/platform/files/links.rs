//! Following a path link by link, for callers that must see or redirect each step.

use std::path::{Component, Path, PathBuf};

/// As many as the kernel follows. Beyond that, a link counts as a plain name.
const MAX_LINKS: usize = 40;

pub enum Step {
    /// With its target, as written.
    Link(PathBuf),
    Plain,
    Missing,
}

/// Where an absolute `path` leads, or `None` if a step is missing. `look` gets each path on the
/// way, and whether it is the last.
pub fn follow(path: &Path, mut look: impl FnMut(&Path, bool) -> Step) -> Option<PathBuf> {
    let backwards = |path: &Path| {
        path.components()
            .rev()
            .map(|part| PathBuf::from(part.as_os_str()))
            .collect::<Vec<_>>()
    };
    let mut ahead = backwards(path);
    let mut reached = PathBuf::from("/");
    let mut links = 0;
    while let Some(part) = ahead.pop() {
        if part.components().next() == Some(Component::ParentDir) {
            reached.pop();
            continue;
        }
        let next = reached.join(&part);
        if part.file_name().is_none() {
            reached = next.components().collect();
            continue;
        }
        match look(&next, ahead.is_empty()) {
            Step::Link(target) if links < MAX_LINKS => {
                links += 1;
                ahead.extend(backwards(&target));
            }
            Step::Link(_) | Step::Plain => reached = next,
            Step::Missing => return None,
        }
    }
    Some(reached)
}

/// Where `path` leads, whether or not that exists. Each link is read where `locate` says.
pub fn resolve(path: &Path, locate: impl Fn(&Path) -> PathBuf) -> PathBuf {
    follow(path, |step, _| {
        locate(step).read_link().map_or(Step::Plain, Step::Link)
    })
    .unwrap_or_else(|| path.to_owned())
}
