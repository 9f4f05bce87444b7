//! What the grid repaints with no GPU, as sway is told it.

use std::fs::File;
use std::time::Duration;

use super::screen::SIZE;
use super::{Desk, GRID, Random, eventually, wait_for, wait_until};

const LOG: &str = "requests.log";
/// The clock is above this line, and may tick.
const BELOW_CLOCK: usize = 125;

impl Desk {
    /// Each frame so far, as the share of the window that it has repainted.
    fn repaints(&self) -> Vec<f64> {
        let mut frames = Vec::new();
        for line in self.read(LOG).lines() {
            if line.contains(".attach(wl_buffer") {
                frames.push(0.0);
            }
            let damage = line
                .split_once(".damage(")
                .or(line.split_once(".damage_buffer("));
            let numbers = damage
                .into_iter()
                .flat_map(|(_, rest)| rest.split([',', ')']));
            let numbers: Vec<f64> = numbers.flat_map(|word| word.trim().parse()).collect();
            if let ([_, _, width, height], Some(frame)) = (&numbers[..], frames.last_mut()) {
                *frame += width * height / f64::from(SIZE.0 * SIZE.1);
            }
        }
        frames
    }

    /// Returns the frames that `action` has caused, once there are no more.
    fn repaints_for(&self, action: impl FnOnce()) -> Vec<f64> {
        let before = self.repaints().len();
        action();
        wait_until("a frame", || self.repaints().len() > before);
        wait_for("the last frame", || {
            let so_far = self.repaints();
            std::thread::sleep(Duration::from_millis(400));
            (self.repaints() == so_far).then(|| so_far[before..].to_vec())
        })
    }

    /// It starts sway and the daemon.
    pub fn check_that_no_repaint_is_missed(&mut self) {
        let log = File::create(self.path(LOG)).unwrap();
        // Redrawing everything, sway shows all of each buffer, and not only what is said to have
        // changed.
        let input = self.start_sway(SIZE, |sway| {
            sway.arg("-Ddamage=rerender")
                .env("WLR_SCENE_DEBUG_DAMAGE", "rerender");
            sway.env("WAYLAND_DEBUG", "server").stderr(log);
        });
        for number in 0..60 {
            let icon = self.icon(&format!("{number}.svg"), [number * 4, 250, 0]);
            self.app(
                &format!("app{number:02}"),
                &format!("Icon={}", icon.display()),
            );
        }
        self.set_interface("cursor-blink=false\nenable-animations=true");
        self.repaints_for(|| {
            self.boot();
            self.wait_for_home(GRID);
        });
        self.repaints_for(|| input.press("Down"));

        let keys = [
            "PageDown",
            "PageUp",
            "Right",
            "Down",
            "Left",
            "1",
            "BackSpace",
            "Escape Escape Down Menu",
            "Escape",
        ];
        let mut random = Random(5);
        for _ in 0..5 {
            let story = [(); 8].map(|()| keys[random.below(keys.len())]);
            self.repaints_for(|| {
                for key in story {
                    input.press(key);
                    std::thread::sleep(Duration::from_millis(50));
                }
            });
            let in_steps = self.pixels(&[]);
            // A new size makes new buffers, which are drawn whole.
            for height in [SIZE.1 + 2, SIZE.1] {
                let mode = format!("output * mode {}x{height}", SIZE.0);
                let frames = self.repaints_for(|| drop(self.tool(&["swaymsg", &mode])));
                assert!(frames.iter().any(|share| *share >= 1.0));
            }
            let differences = || {
                let pairs = std::iter::zip(self.pixels(&[]), &in_steps);
                let below = pairs.skip(BELOW_CLOCK * SIZE.0 as usize);
                (story, below.filter(|(whole, part)| whole != *part).count())
            };
            eventually(differences, (story, 0));
        }
    }
}
