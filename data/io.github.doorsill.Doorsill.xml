<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
  "http://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<!-- The fields of each record, and the errors, are in docs/dbus.md. -->
<node name="/io/github/doorsill/Doorsill">
  <interface name="io.github.doorsill.Doorsill">
    <method name="Status">
      <arg name="status" type="a{sv}" direction="out"/>
    </method>
    <method name="Apps">
      <arg name="query" type="s" direction="in"/>
      <arg name="apps" type="aa{sv}" direction="out"/>
    </method>
    <method name="Launch">
      <arg name="id" type="s" direction="in"/>
      <arg name="uris" type="as" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="tasks" type="aa{sv}" direction="out"/>
    </method>
    <method name="Open">
      <arg name="uri" type="s" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="tasks" type="aa{sv}" direction="out"/>
    </method>
    <method name="Home"/>
    <method name="Choose">
      <arg name="id" type="s" direction="in"/>
      <arg name="always" type="b" direction="in"/>
    </method>
    <method name="Retry"/>
    <method name="Reload"/>
    <method name="Tasks">
      <arg name="tasks" type="aa{sv}" direction="out"/>
    </method>
    <method name="Log">
      <arg name="decisions" type="aa{sv}" direction="out"/>
    </method>
    <method name="Windows">
      <arg name="windows" type="aa{sv}" direction="out"/>
    </method>
    <method name="Raise">
      <arg name="key" type="x" direction="in"/>
    </method>
    <method name="Close">
      <arg name="key" type="x" direction="in"/>
    </method>
    <method name="Layout">
      <arg name="layout" type="a{sv}" direction="out"/>
    </method>
    <method name="Edit">
      <arg name="name" type="s" direction="in"/>
      <arg name="arguments" type="a{sv}" direction="in"/>
    </method>
    <method name="TakeNotices">
      <arg name="notices" type="as" direction="out"/>
    </method>
    <method name="PowerOptions">
      <arg name="actions" type="as" direction="out"/>
    </method>
    <method name="Power">
      <arg name="action" type="s" direction="in"/>
    </method>
    <method name="Roles">
      <arg type="aa{sv}" direction="out"/>
    </method>
    <method name="SetRole">
      <arg name="role" type="s" direction="in"/>
      <arg name="id" type="s" direction="in"/>
    </method>
    <method name="Lock"/>
    <method name="ToggleHome"/>
    <method name="HomeKey"/>
    <method name="Keyboard">
      <arg name="request" type="s" direction="in"/>
    </method>
    <method name="PowerKey"/>
    <method name="Recents"/>
    <method name="System">
      <arg name="system" type="a{sv}" direction="out"/>
    </method>
    <method name="Volume">
      <arg name="amount" type="s" direction="in"/>
    </method>
    <method name="Microphone">
      <arg name="amount" type="s" direction="in"/>
    </method>
    <method name="Brightness">
      <arg name="amount" type="s" direction="in"/>
    </method>
    <method name="Media">
      <arg name="button" type="s" direction="in"/>
    </method>
    <method name="Adjust">
      <arg name="name" type="s" direction="in"/>
      <arg name="arguments" type="a{sv}" direction="in"/>
    </method>
    <method name="Displays">
      <arg name="displays" type="aa{sv}" direction="out"/>
    </method>
    <method name="Display">
      <arg name="name" type="s" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
    </method>
    <method name="Screenshot">
      <arg name="file" type="s" direction="in"/>
      <arg name="area" type="b" direction="in"/>
      <arg name="path" type="s" direction="out"/>
    </method>
    <method name="Settings">
      <arg name="page" type="s" direction="in"/>
      <arg name="wait" type="b" direction="in"/>
    </method>
    <method name="Widgets">
      <arg name="widgets" type="aa{sv}" direction="out"/>
    </method>
    <method name="PressWidget">
      <arg name="id" type="s" direction="in"/>
      <arg name="button" type="s" direction="in"/>
    </method>
    <method name="Badges">
      <arg name="badges" type="aa{sv}" direction="out"/>
    </method>
    <method name="Notifications">
      <arg name="notifications" type="aa{sv}" direction="out"/>
    </method>
    <method name="Dismiss">
      <arg name="key" type="x" direction="in"/>
    </method>
    <method name="DismissAll"/>
    <method name="DoNotDisturb">
      <arg name="on" type="b" direction="in"/>
    </method>
    <method name="Tray">
      <arg name="items" type="aa{sv}" direction="out"/>
    </method>
    <method name="Shade"/>
    <method name="Search">
      <arg name="query" type="s" direction="in"/>
      <arg name="results" type="aa{sv}" direction="out"/>
    </method>
    <method name="OpenResult">
      <arg name="id" type="s" direction="in"/>
      <arg name="result" type="s" direction="in"/>
      <arg name="query" type="s" direction="in"/>
    </method>
    <method name="AddShortcut">
      <arg name="target" type="s" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="id" type="s" direction="out"/>
    </method>
    <method name="RenameShortcut">
      <arg name="id" type="s" direction="in"/>
      <arg name="name" type="s" direction="in"/>
    </method>
    <method name="RemoveShortcut">
      <arg name="id" type="s" direction="in"/>
    </method>
    <signal name="Unlocked"/>
    <signal name="HomeChanged">
      <arg name="id" type="s"/>
    </signal>
    <signal name="BootCompleted"/>
    <signal name="HomeRequested"/>
    <signal name="RecentsRequested"/>
    <signal name="AppsChanged"/>
    <signal name="TaskChanged">
      <arg name="task" type="a{sv}"/>
    </signal>
    <signal name="WindowsChanged"/>
    <signal name="LayoutChanged"/>
    <signal name="NoticeAdded"/>
    <signal name="SystemChanged"/>
    <signal name="WidgetsChanged"/>
    <signal name="BadgesChanged"/>
    <signal name="NotificationsChanged"/>
    <signal name="DisplaysChanged"/>
    <signal name="TrayChanged"/>
  </interface>
</node>
