//! Arm's astcenc, which encodes HDR and 3D, with each thread's latest contexts kept: one takes milliseconds to build.

use std::cell::RefCell;
use std::ffi::c_void;

use ctt_astcenc::{Context, Error, Flags, Preset, Profile, Swizzle, bindings, config_init};

/// A context holds megabytes of tables, so a thread keeps only a few.
const KEPT_CONTEXTS: usize = 6;

thread_local! {
    /// The most recently used is last.
    static CONTEXTS: RefCell<Vec<(Configuration, Context)>> = const { RefCell::new(Vec::new()) };
}

/// Everything that a context is built from.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Configuration {
    pub footprint: [u32; 3],
    pub profile: Profile,
    pub preset: Preset,
    pub flags: Flags,
    /// Added to the PSNR at which the preset stops searching for a better block.
    pub extra_decibels: f32,
}

/// A channel type that astcenc reads and writes.
pub(super) trait Sample: Copy + Default {
    const TYPE: bindings::astcenc_type;
}

impl Sample for u8 {
    const TYPE: bindings::astcenc_type = bindings::astcenc_type_ASTCENC_TYPE_U8;
}

impl Sample for f32 {
    const TYPE: bindings::astcenc_type = bindings::astcenc_type_ASTCENC_TYPE_F32;
}

impl Configuration {
    /// `texels` are whole blocks, one block deep, with slices of `size` one after another.
    pub fn compress<T: Sample>(
        self,
        mut texels: Vec<[T; 4]>,
        size: [u32; 2],
        swizzle: Swizzle,
    ) -> Result<Vec<u8>, Error> {
        let block_count = texels.len() / self.footprint.iter().product::<u32>() as usize;
        let mut blocks = vec![0; block_count * 16];
        self.run(&mut texels, size, |context, image| {
            context.compress(image, swizzle, &mut blocks)
        })?;
        Ok(blocks)
    }

    /// Every slice of the blocks, one after another. Our decoder is tested against this.
    #[cfg(test)]
    pub fn decompress<T: Sample>(
        self,
        blocks: &[u8],
        size: [u32; 2],
    ) -> Result<Vec<[T; 4]>, Error> {
        let count = size[0] as usize * size[1] as usize * self.footprint[2] as usize;
        let mut texels = vec![[T::default(); 4]; count];
        self.run(&mut texels, size, |context, image| {
            context.decompress(blocks, image, Swizzle::IDENTITY)
        })?;
        Ok(texels)
    }

    fn run<T: Sample>(
        self,
        texels: &mut [[T; 4]],
        [width, height]: [u32; 2],
        work: impl FnOnce(&mut Context, &mut bindings::astcenc_image) -> Result<(), Error>,
    ) -> Result<(), Error> {
        // astcenc trusts the image's size, so its depth is the count of whole slices that exist.
        let mut slices: Vec<*mut c_void> = texels
            .chunks_exact_mut(width as usize * height as usize)
            .map(|slice| slice.as_mut_ptr().cast())
            .collect();
        let mut image = bindings::astcenc_image {
            dim_x: width,
            dim_y: height,
            dim_z: slices.len() as u32,
            data_type: T::TYPE,
            data: slices.as_mut_ptr(),
        };
        CONTEXTS.with_borrow_mut(|kept| {
            let mut context = match kept.iter().position(|(known, _)| *known == self) {
                Some(index) => kept.remove(index).1,
                None => self.new_context()?,
            };
            work(&mut context, &mut image)?;
            if kept.len() == KEPT_CONTEXTS {
                kept.remove(0);
            }
            kept.push((self, context));
            Ok(())
        })
    }

    fn new_context(self) -> Result<Context, Error> {
        let [width, height, depth] = self.footprint;
        let mut config = config_init(self.profile, width, height, depth, self.preset, self.flags)?;
        config.tune_db_limit += self.extra_decibels;
        Context::new(&config)
    }
}
