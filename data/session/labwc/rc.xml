<?xml version="1.0"?>
<!-- The Doorsill session on labwc. ~/.config/doorsill/labwc/rc.xml is read after this. -->
<labwc_config>
  <keyboard>
    <default/>
    <keybind key="Super_L" onRelease="yes">
      <action name="Execute" command="doorsill home --toggle"/>
    </keybind>
    <keybind key="W-Tab">
      <action name="Execute" command="doorsill recents"/>
    </keybind>
    <keybind key="XF86HomePage">
      <action name="Execute" command="doorsill home --key"/>
    </keybind>
    <keybind key="W-n">
      <action name="Execute" command="doorsill shade"/>
    </keybind>
    <keybind key="W-l">
      <action name="Execute" command="doorsill lock"/>
    </keybind>
    <keybind key="Print" onRelease="yes">
      <action name="Execute" command="doorsill screenshot"/>
    </keybind>
    <keybind key="S-Print" onRelease="yes">
      <action name="Execute" command="doorsill screenshot --area"/>
    </keybind>
    <keybind key="XF86PowerOff" onRelease="yes" allowWhenLocked="yes">
      <action name="Execute" command="doorsill power-key"/>
    </keybind>
    <keybind key="XF86AudioRaiseVolume" allowWhenLocked="yes">
      <action name="Execute" command="doorsill volume +5"/>
    </keybind>
    <keybind key="XF86AudioLowerVolume" allowWhenLocked="yes">
      <action name="Execute" command="doorsill volume -5"/>
    </keybind>
    <keybind key="XF86AudioMute" allowWhenLocked="yes">
      <action name="Execute" command="doorsill volume mute"/>
    </keybind>
    <keybind key="XF86AudioMicMute" allowWhenLocked="yes">
      <action name="Execute" command="doorsill microphone mute"/>
    </keybind>
    <keybind key="XF86MonBrightnessUp" allowWhenLocked="yes">
      <action name="Execute" command="doorsill brightness +5"/>
    </keybind>
    <keybind key="XF86MonBrightnessDown" allowWhenLocked="yes">
      <action name="Execute" command="doorsill brightness -5"/>
    </keybind>
    <keybind key="XF86AudioPlay" allowWhenLocked="yes">
      <action name="Execute" command="doorsill media play-pause"/>
    </keybind>
    <keybind key="XF86AudioPause" allowWhenLocked="yes">
      <action name="Execute" command="doorsill media play-pause"/>
    </keybind>
    <keybind key="XF86AudioNext" allowWhenLocked="yes">
      <action name="Execute" command="doorsill media next"/>
    </keybind>
    <keybind key="XF86AudioPrev" allowWhenLocked="yes">
      <action name="Execute" command="doorsill media previous"/>
    </keybind>
  </keyboard>
</labwc_config>
