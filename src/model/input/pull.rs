//! A finger that pulls the shade down from the top edge. A tap or a click there opens it too.

use serde::{Deserialize, Serialize};

use super::Finger;

/// In logical pixels: a tap strays no further than this.
const SLACK: f64 = 12.0;
/// A pull opens the shade if it ends this far down, unless it has come back this far.
const OPENING: f64 = 60.0;
const TURNING_BACK: f64 = 40.0;

#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
pub enum ShadePosition {
    #[default]
    Closed,
    /// A finger holds its lower edge this far down.
    Pulled(i32),
    Open,
}

#[derive(Debug)]
struct Pulling {
    start: (f64, f64),
    /// How far it has come down: now, and at most.
    travel: f64,
    farthest: f64,
    has_strayed: bool,
}

#[derive(Debug, Default)]
pub struct Pull(Option<Pulling>);

impl Pull {
    pub fn is_under_way(&self) -> bool {
        self.0.is_some()
    }

    /// Where the shade is to be, if this changes that.
    pub fn handle(&mut self, finger: Finger) -> Option<ShadePosition> {
        match finger {
            Finger::Down(start) => {
                self.0 = Some(Pulling {
                    start,
                    travel: 0.0,
                    farthest: 0.0,
                    has_strayed: false,
                });
                None
            }
            Finger::Moved((x, y)) => {
                let pull = self.0.as_mut()?;
                pull.travel = y - pull.start.1;
                pull.farthest = pull.farthest.max(pull.travel);
                pull.has_strayed |= pull.travel.hypot(x - pull.start.0) > SLACK;
                (pull.farthest > SLACK).then_some(ShadePosition::Pulled(y.max(0.0) as i32))
            }
            Finger::Up => {
                let pull = self.0.take()?;
                let is_meant = pull.travel >= OPENING.max(pull.farthest - TURNING_BACK);
                Some(match is_meant || !pull.has_strayed {
                    true => ShadePosition::Open,
                    false => ShadePosition::Closed,
                })
            }
            Finger::Cancelled => self.0.take().map(|_| ShadePosition::Closed),
        }
    }
}

#[test]
fn the_shade_follows_a_pull_and_opens_unless_that_is_short_or_turns_back() {
    use ShadePosition::*;
    let play = |path: &[(f64, f64)]| {
        let mut pull = Pull::default();
        let moves = path.iter().copied().map(Finger::Moved);
        let stroke = [Finger::Down((50.0, 2.0))].into_iter().chain(moves);
        let stroke = stroke.chain([Finger::Up, Finger::Moved((50.0, 300.0))]);
        Vec::from_iter(stroke.filter_map(|finger| pull.handle(finger)))
    };
    assert_eq!(play(&[(52.0, 5.0)]), [Open]);
    assert_eq!(
        play(&[(50.0, 30.0), (50.0, 200.0)]),
        [Pulled(30), Pulled(200), Open]
    );
    assert_eq!(play(&[(50.0, 30.0)]), [Pulled(30), Closed]);
    assert_eq!(
        play(&[(50.0, 300.0), (50.0, 200.0)]),
        [Pulled(300), Pulled(200), Closed]
    );
    assert_eq!(play(&[(300.0, 4.0)]), [Closed]);
}
