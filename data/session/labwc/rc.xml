<?xml version="1.0"?>
<labwc_config>
  <keyboard>
    <default/>
    <keybind key="Super_L" onRelease="yes">
      <action name="Execute" command="doorsill home"/>
    </keybind>
  </keyboard>
</labwc_config>
