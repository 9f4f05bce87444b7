<?xml version="1.0"?>
<!-- The Doorsill session on labwc. ~/.config/doorsill/labwc/rc.xml is read after this. -->
<labwc_config>
  <keyboard>
    <default/>
    <keybind key="Super_L" onRelease="yes">
      <action name="Execute" command="doorsill home"/>
    </keybind>
    <keybind key="W-Tab">
      <action name="Execute" command="doorsill recents"/>
    </keybind>
    <keybind key="XF86HomePage">
      <action name="Execute" command="doorsill home --key"/>
    </keybind>
    <keybind key="W-l">
      <action name="Execute" command="doorsill lock"/>
    </keybind>
  </keyboard>
</labwc_config>
