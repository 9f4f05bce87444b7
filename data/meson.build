po = meson.project_source_root() / 'po'

entry = i18n.merge_file(
  input: app_id + '.desktop.in', output: app_id + '.desktop', type: 'desktop', po_dir: po,
  install: true, install_dir: datadir / 'applications',
)
metainfo = i18n.merge_file(
  input: app_id + '.metainfo.xml.in', output: app_id + '.metainfo.xml', po_dir: po,
  install: true, install_dir: datadir / 'metainfo',
)
install_data('icons' / app_id + '.svg', install_dir: datadir / 'icons/hicolor/scalable/apps')
install_data(app_id + '.xml', install_dir: datadir / 'dbus-1/interfaces')

# PAM reads no folder under a user's own prefix. The lock screen then uses the service "login".
pam_dir = get_option('pam_dir')
if pam_dir == '' and get_option('prefix') in ['/usr', '/usr/local']
  pam_dir = '/etc/pam.d'
endif
if get_option('lock') and pam_dir != ''
  # The rules of "login" also refuse everyone in the last minutes before a shutdown, so they come last.
  stack = 'login'
  foreach name : ['system-auth', 'common-auth']
    if fs.exists('/etc/pam.d' / name) or fs.exists('/usr/lib/pam.d' / name)
      stack = name
    endif
  endforeach
  configure_file(input: 'doorsill.pam.in', output: 'doorsill', configuration: {'stack': stack}, install_dir: pam_dir)
endif

if get_option('session')
  configure_file(
    input: 'systemd/doorsill.service.in', output: 'doorsill.service', configuration: {'bindir': bindir},
    install_dir: 'lib/systemd/user',
  )
  install_data('systemd/doorsill-session.target', install_dir: 'lib/systemd/user')
  foreach server : ['dunst', 'mako', 'swaync']
    install_data('systemd/doorsill-role.conf', install_dir: 'lib/systemd/user' / server + '.service.d')
  endforeach
  custom_target(
    'schema', input: 'squeekboard.gschema.xml', output: 'gschemas.compiled',
    command: [find_program('glib-compile-schemas'), '--strict', '--targetdir=@OUTDIR@', meson.current_source_dir()],
    install: true, install_dir: datadir / 'doorsill/schemas',
  )
  install_data('doorsill-portals.conf', install_dir: datadir / 'xdg-desktop-portal')
  install_data('doorsill-session', install_dir: get_option('bindir'))
  install_subdir('session', install_dir: datadir / 'doorsill')
  i18n.merge_file(
    input: configure_file(input: 'doorsill.desktop.in', output: 'session.desktop.in', configuration: {'bindir': bindir}),
    output: 'doorsill.desktop', type: 'desktop', po_dir: po,
    install: true, install_dir: datadir / 'wayland-sessions',
  )
endif

# Through env, a test whose validator is missing fails, rather than stop the set-up.
env = find_program('env')
test('desktop entry', env, args: ['desktop-file-validate', entry.full_path()], depends: entry)
test('metainfo', env, args: ['appstreamcli', 'validate', '--no-net', metainfo.full_path()], depends: metainfo)
test('daemon', env, args: [programs[0].full_path(), '--version'], depends: programs)
test('screens', env, args: [programs[1].full_path(), 'features'], depends: programs)
