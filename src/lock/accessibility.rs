//! Describes the lock screen to a screen reader.
//!
//! Nothing here depends on what is typed. The field has no text and no length, no key is ever
//! focused or pressed, and the letters are one group, whichever page they show.

use std::sync::{Arc, Mutex};

use accesskit::{
    Action, ActionHandler, ActionRequest, ActivationHandler, DeactivationHandler, Live, Node,
    NodeId, Role, TreeId, TreeUpdate,
};
use doorsill::model::lock::{Input, Target};
use doorsill::platform::sync::lock;
use doorsill::tr;

use crate::report::{Report, Reports};
use crate::view::{Kind, Part, Scene};

const WINDOW: NodeId = NodeId(0);

/// What each node stands for. A node's ID is its place here, counted from 1, so it never changes.
type Kinds = Arc<Mutex<Vec<Kind>>>;

pub struct Accessibility {
    adapter: accesskit_unix::Adapter,
    kinds: Kinds,
    told: Vec<Part>,
}

/// AccessKit calls it on a thread of its own.
struct Handler(Reports, Kinds);

impl ActivationHandler for Handler {
    fn request_initial_tree(&mut self) -> Option<TreeUpdate> {
        self.0.offer(Report::ReaderCame);
        None
    }
}

impl DeactivationHandler for Handler {
    fn deactivate_accessibility(&mut self) {}
}

impl ActionHandler for Handler {
    fn do_action(&mut self, request: ActionRequest) {
        let place = request.target_node.0.wrapping_sub(1) as usize;
        if request.action == Action::Click
            && let Some(&Kind::Control(target)) = lock(&self.1).get(place)
        {
            self.0.offer(Report::Input(Input::Press {
                target: Some(target),
                is_touch: false,
            }));
        }
    }
}

impl Accessibility {
    pub fn start(reports: &Reports) -> Self {
        let kinds = Kinds::default();
        let handler = || Handler(reports.clone(), kinds.clone());
        let mut adapter = accesskit_unix::Adapter::new(handler(), handler(), handler());
        adapter.update_window_focus_state(true);
        Self {
            adapter,
            kinds,
            told: Vec::new(),
        }
    }

    /// The next scene is described in full.
    pub fn forget(&mut self) {
        self.told.clear();
    }

    pub fn describe(&mut self, scene: &Scene) {
        if self.told != scene.parts {
            self.told.clone_from(&scene.parts);
            let kinds = &self.kinds;
            self.adapter
                .update_if_active(|| tree_of(scene, &mut lock(kinds)));
        }
    }
}

fn node_for(part: &Part, zoom: f64) -> Node {
    let mut node = Node::new(match part.kind {
        Kind::Control(Target::Field) => Role::PasswordInput,
        Kind::Control(_) => Role::Button,
        Kind::Letters => Role::Group,
        Kind::Status => Role::Status,
        Kind::Label(_) | Kind::Notifications(_) => Role::Label,
    });
    match part.kind {
        Kind::Label(_) | Kind::Notifications(_) => node.set_value(part.name.as_str()),
        _ => node.set_label(part.name.as_str()),
    }
    match part.kind {
        Kind::Control(_) => {
            node.add_action(Action::Click);
            node.add_action(Action::Focus);
        }
        Kind::Status => node.set_live(Live::Assertive),
        Kind::Letters | Kind::Label(_) | Kind::Notifications(_) => {}
    }
    let area = part.area.scaled(zoom);
    node.set_bounds(accesskit::Rect::new(
        area.x,
        area.y,
        area.right(),
        area.bottom(),
    ));
    node
}

fn tree_of(scene: &Scene, kinds: &mut Vec<Kind>) -> TreeUpdate {
    let mut window = Node::new(Role::Window);
    window.set_label(tr!("Lock screen"));
    let (mut nodes, mut focus) = (Vec::new(), WINDOW);
    for part in &scene.parts {
        let known = kinds.iter().position(|kind| *kind == part.kind);
        let place = known.unwrap_or_else(|| {
            kinds.push(part.kind);
            kinds.len() - 1
        });
        let id = NodeId(place as u64 + 1);
        // AccessKit panics at a node that comes twice.
        if !window.children().contains(&id) {
            window.push_child(id);
            nodes.push((id, node_for(part, scene.zoom)));
            focus = if part.has_focus { id } else { focus };
        }
    }
    nodes.push((WINDOW, window));
    TreeUpdate {
        nodes,
        tree: Some(accesskit::TreeInfo::new(WINDOW)),
        tree_id: TreeId::ROOT,
        focus,
    }
}
