//! Groups each window with its dialogs, which the user takes for a part of it.

use super::Window;

/// A window that is no dialog, and the dialogs that belong to it.
#[derive(Debug)]
pub struct WithDialogs<'a> {
    pub window: &'a Window,
    /// The one used last at the end.
    pub dialogs: Vec<&'a Window>,
}

impl WithDialogs<'_> {
    pub fn is_active(&self) -> bool {
        self.window.active || self.dialogs.iter().any(|dialog| dialog.active)
    }
}

/// The window at the top of `window`'s chain of parents. A program may name a parent that is not
/// among `all`, or make a circle of them. Its dialog then stands for itself.
fn main_window<'a>(window: &'a Window, all: &[&'a Window]) -> &'a Window {
    let mut current = window;
    for _ in all {
        match all.iter().find(|other| Some(other.key) == current.parent) {
            Some(parent) => current = parent,
            None => return current,
        }
    }
    window
}

/// In both lists the one used last is at the end. Using a dialog counts as using its window.
pub fn group<'a>(all: &[&'a Window]) -> Vec<WithDialogs<'a>> {
    let mut groups: Vec<WithDialogs<'a>> = Vec::new();
    for &member in all {
        let window = main_window(member, all);
        let known = groups.iter().position(|own| own.window.key == window.key);
        let mut dialogs = known.map_or_else(Vec::new, |at| groups.remove(at).dialogs);
        dialogs.extend((member.key != window.key).then_some(member));
        groups.push(WithDialogs { window, dialogs });
    }
    groups
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each window is its key and its parent's, or 0. Each group is its keys, the window's first.
    fn grouped(windows: &[(u32, u32)]) -> Vec<Vec<u32>> {
        let window = |&(key, parent): &(u32, u32)| Window {
            key,
            parent: (parent > 0).then_some(parent),
            ..Window::default()
        };
        let windows: Vec<_> = windows.iter().map(window).collect();
        let keys = |group: WithDialogs<'_>| {
            let all = [group.window].into_iter().chain(group.dialogs);
            all.map(|window| window.key).collect()
        };
        let groups = group(&windows.iter().collect::<Vec<_>>());
        groups.into_iter().map(keys).collect()
    }

    #[test]
    fn a_dialogs_dialog_brings_its_window_to_the_end() {
        assert_eq!(
            grouped(&[(1, 0), (3, 1), (2, 0), (4, 3)]),
            [vec![2], vec![1, 3, 4]]
        );
    }

    #[test]
    fn no_window_is_lost_to_a_missing_parent_or_a_circle() {
        assert_eq!(
            grouped(&[(1, 9), (2, 3), (3, 2), (4, 4)]),
            [[1], [2], [3], [4]]
        );
    }
}
