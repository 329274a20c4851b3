pub(super) fn open_pack(
    _: &[std::path::PathBuf],
    _: &[usize],
) -> crate::error::Result<crate::container::TextureFile> {
    todo!()
}
