<?xml version="1.0" encoding="UTF-8"?>
<!-- Only the session's squeekboard reads this, in place of GNOME's schema, whose default is false. -->
<schemalist>
  <schema id="org.gnome.desktop.a11y.applications" path="/org/gnome/desktop/a11y/applications/">
    <key name="screen-keyboard-enabled" type="b">
      <default>true</default>
    </key>
  </schema>
</schemalist>
