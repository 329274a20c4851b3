//! What a texture takes on a GPU. Every `gpu_bytes` in texlens is worked out here.

use super::{Device, Question, choose_target};
use crate::texture::{Format, Shape, Texture};

impl Texture {
    /// The memory that all levels take on a GPU, without a driver's padding. For ETC1S and UASTC
    /// it is the larger of what a modern desktop and a modern phone transcode them to.
    pub fn gpu_bytes(&self) -> u64 {
        self.gpu_bytes_at(self.shape())
    }

    /// As [`Self::gpu_bytes`], if the texture had this shape.
    pub(crate) fn gpu_bytes_at(&self, shape: Shape) -> u64 {
        let sizes = self.gpu_formats().into_iter().map(|format| shape.total_bytes(format));
        sizes.max().unwrap_or(0)
    }

    /// The formats that a modern desktop and a modern phone hold it in.
    pub(crate) fn gpu_formats(&self) -> Vec<Format> {
        let target = |device: Device| {
            Some(choose_target(&Question::about(self, device.support(), false)?).format)
        };
        let targets: Option<_> =
            [Device::ModernDesktop, Device::ModernAndroid].into_iter().map(target).collect();
        targets.unwrap_or_else(|| vec![self.format()])
    }
}
