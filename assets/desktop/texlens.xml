<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="image/ktx2">
    <comment>KTX2 texture</comment>
    <glob pattern="*.ktx2"/>
  </mime-type>
  <mime-type type="image/astc">
    <comment>ASTC texture</comment>
    <glob pattern="*.astc"/>
  </mime-type>
  <mime-type type="image/x-pkm">
    <comment>PKM texture</comment>
    <glob pattern="*.pkm"/>
  </mime-type>
  <mime-type type="image/x-pvr">
    <comment>PowerVR texture</comment>
    <glob pattern="*.pvr"/>
  </mime-type>
  <mime-type type="image/x-basis">
    <comment>Basis Universal texture</comment>
    <glob pattern="*.basis"/>
  </mime-type>
  <mime-type type="image/x-ankitex">
    <comment>AnKi texture</comment>
    <glob pattern="*.ankitex"/>
  </mime-type>
  <mime-type type="image/vnd.radiance">
    <comment>Radiance HDR image</comment>
    <glob pattern="*.hdr"/>
  </mime-type>
</mime-info>
