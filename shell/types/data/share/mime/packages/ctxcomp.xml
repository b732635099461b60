<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-ctxcomp">
    <comment>ctxcomp compressed file</comment>
    <generic-icon name="package-x-generic"/>
    <glob pattern="*.ctx"/>
    <magic priority="60">
      <match type="big32" offset="0" value="0x89435846"/>
    </magic>
  </mime-type>
  <mime-type type="application/x-ctxcomp-compressed-tar">
    <comment>Tar archive (ctxcomp-compressed)</comment>
    <sub-class-of type="application/x-ctxcomp"/>
    <generic-icon name="package-x-generic"/>
    <glob pattern="*.tar.ctx"/>
  </mime-type>
  <mime-type type="application/x-ctxcomp-dictionary">
    <comment>ctxcomp dictionary</comment>
    <magic priority="60">
      <match type="big32" offset="0" value="0x89435844"/>
    </magic>
  </mime-type>
</mime-info>
