//! The call to libwebp's encoder.

use libwebp_sys::{
    WebPConfig, WebPEncode, WebPMemoryWrite, WebPMemoryWriter, WebPMemoryWriterClear,
    WebPMemoryWriterInit, WebPPicture, WebPPictureFree, WebPPictureImportRGBA,
};

use crate::error::{Error, Result};

pub(super) const MOST_SIDE: u32 = 16383;

pub(super) fn encode(
    texels: &[[u8; 4]],
    [width, height]: [u32; 2],
    quality: u8,
    is_lossless: bool,
) -> Result<Vec<u8>> {
    assert_eq!(texels.len(), width as usize * height as usize);
    let failure = || Error::io("libwebp could not encode it");
    let mut config = WebPConfig::new().map_err(|()| failure())?;
    // A GPU filters the colour under clear texels into their neighbours.
    config.exact = 1;
    if is_lossless {
        config.lossless = 1;
        config.method = 3;
        config.quality = 25.0;
    } else {
        config.quality = quality.into();
        config.alpha_quality = quality.into();
        // Even places get finer steps, since a shift of their colour shows most.
        config.sns_strength = 80;
        // The slowest, which makes files about 5% smaller than the default does.
        config.method = 6;
    }
    let mut picture = WebPPicture::new().map_err(|()| failure())?;
    picture.use_argb = 1;
    picture.width = width as i32;
    picture.height = height as i32;
    let mut writer = std::mem::MaybeUninit::<WebPMemoryWriter>::uninit();
    picture.writer = Some(WebPMemoryWrite);
    picture.custom_ptr = writer.as_mut_ptr().cast();
    // SAFETY: `texels` has the rows that the picture is said to have. The writer is initialised before
    // it is used, outlives the encode, and its memory is copied before it is freed.
    unsafe {
        WebPMemoryWriterInit(writer.as_mut_ptr());
        let is_encoded =
            WebPPictureImportRGBA(&mut picture, texels.as_ptr().cast(), 4 * picture.width) != 0
                && WebPEncode(&config, &mut picture) != 0;
        let written = writer.assume_init_ref();
        let file =
            is_encoded.then(|| std::slice::from_raw_parts(written.mem, written.size).to_vec());
        WebPMemoryWriterClear(writer.as_mut_ptr());
        WebPPictureFree(&mut picture);
        file.ok_or_else(failure)
    }
}
