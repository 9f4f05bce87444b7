//! Small copies of the raw pictures that other programs send.

/// The longest side of a copy.
const MAX_SIDE: usize = 128;

/// Rows of red, green, blue and opacity, with no padding.
#[derive(Clone, Debug, Eq, Hash, PartialEq)]
pub struct Pixels {
    pub width: u32,
    pub height: u32,
    pub rgba: Vec<u8>,
}

/// The order of a pixel's bytes.
#[derive(Clone, Copy)]
pub enum Channels {
    Rgb,
    Rgba,
    Argb,
}

impl Pixels {
    /// `None` if the numbers do not describe `bytes`. The work is the same for any size of picture.
    pub fn shrunk(
        (width, height): (i32, i32),
        stride: i32,
        channels: Channels,
        bytes: &[u8],
    ) -> Option<Self> {
        let positive = |number: i32| usize::try_from(number).ok().filter(|number| *number > 0);
        let (width, height, stride) = (positive(width)?, positive(height)?, positive(stride)?);
        let step = if matches!(channels, Channels::Rgb) {
            3
        } else {
            4
        };
        let row = width.checked_mul(step)?;
        // The last row need not be padded.
        let length = stride.checked_mul(height - 1)?.checked_add(row)?;
        if stride < row || bytes.len() < length {
            return None;
        }
        let pixel = |x: usize, y: usize| {
            let own = &bytes[y * stride + x * step..];
            match channels {
                Channels::Rgb => [own[0], own[1], own[2], u8::MAX],
                Channels::Rgba => [own[0], own[1], own[2], own[3]],
                Channels::Argb => [own[1], own[2], own[3], own[0]],
            }
        };
        let factor = width.max(height).div_ceil(MAX_SIDE);
        let (across, down) = (width.div_ceil(factor), height.div_ceil(factor));
        let mut rgba = Vec::with_capacity(across * down * 4);
        for y in (0..height).step_by(factor) {
            for x in (0..width).step_by(factor) {
                let (right, below) = (
                    (x + factor / 2).min(width - 1),
                    (y + factor / 2).min(height - 1),
                );
                rgba.extend(match factor {
                    1 => pixel(x, y),
                    _ => mean([
                        pixel(x, y),
                        pixel(right, y),
                        pixel(x, below),
                        pixel(right, below),
                    ]),
                });
            }
        }
        Some(Self {
            width: across as u32,
            height: down as u32,
            rgba,
        })
    }
}

/// A clear pixel adds no colour.
fn mean(pixels: [[u8; 4]; 4]) -> [u8; 4] {
    let opacity: u32 = pixels.iter().map(|pixel| u32::from(pixel[3])).sum();
    let colour = |channel: usize| {
        let weighted = |pixel: &[u8; 4]| u32::from(pixel[channel]) * u32::from(pixel[3]);
        (pixels.iter().map(weighted).sum::<u32>() / opacity.max(1)) as u8
    };
    [colour(0), colour(1), colour(2), (opacity / 4) as u8]
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn padding_is_left_out_and_the_last_row_needs_none() {
        let bytes = [1, 2, 3, 0, 4, 5, 6];
        let copy = Pixels::shrunk((1, 2), 4, Channels::Rgb, &bytes).unwrap();
        assert_eq!(copy.rgba, [1, 2, 3, 255, 4, 5, 6, 255]);
        let copy = Pixels::shrunk((1, 1), 4, Channels::Argb, &bytes).unwrap();
        assert_eq!(copy.rgba, [2, 3, 0, 1]);
        for stride in [-4, 0, 2, 5, i32::MAX] {
            assert_eq!(Pixels::shrunk((1, 2), stride, Channels::Rgb, &bytes), None);
        }
    }

    #[test]
    fn a_large_picture_keeps_its_shape_and_colour() {
        let bytes = [9, 8, 7, 255].repeat(1024 * 512);
        let copy = Pixels::shrunk((1024, 512), 4096, Channels::Rgba, &bytes).unwrap();
        assert_eq!((copy.width, copy.height), (128, 64));
        assert_eq!(copy.rgba, bytes[..128 * 64 * 4]);
    }

    proptest! {
        #![proptest_config(crate::seeded(256))]

        #[test]
        fn any_numbers_give_a_whole_copy_or_none(size in (-2..400, -2..6), stride in -2..1700, length in 0..6000_usize) {
            if let Some(copy) = Pixels::shrunk(size, stride, Channels::Rgba, &vec![1; length]) {
                prop_assert_eq!(copy.rgba.len() as u32, copy.width * copy.height * 4);
            }
        }
    }
}
