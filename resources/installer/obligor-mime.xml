<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-obligor">
    <comment>Obligor workspace</comment>
    <sub-class-of type="application/zip"/>
    <icon name="obligor"/>
    <glob pattern="*.obligor"/>
  </mime-type>
</mime-info>
