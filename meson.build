project('doorsill', version: '0.1.0', license: 'MIT', meson_version: '>= 1.0.0')

app_id = 'io.github.doorsill.Doorsill'
fs = import('fs')
i18n = import('i18n')
bindir = get_option('prefix') / get_option('bindir')
datadir = get_option('datadir')

dependency('gtk4', version: '>= 4.8')
# Cargo's build script finds the library by itself. Looking here gives a clear error when it is required.
dependency('gtk4-layer-shell-0', required: get_option('layer_shell'))
names = ['doorsill', 'doorsill-ui']
features = get_option('layer_shell').disabled() ? [] : ['layer-shell']
if get_option('lock')
  dependency('xkbcommon')
  names += 'doorsill-lock'
  features += 'lock'
endif
# Naming the default set as such lets Cargo reuse what `cargo build` has compiled.
features = features == ['layer-shell', 'lock'] ? 'default' : ','.join(features)

programs = custom_target(
  'programs',
  output: names,
  command: [
    find_program('build-aux/cargo-build'), find_program('cargo'),
    meson.project_source_root(), meson.project_build_root(), get_option('profile'), features, names,
  ],
  build_always_stale: true,
  console: true,
  install: true,
  install_dir: get_option('bindir'),
)

custom_target(
  'manual',
  input: programs[0],
  output: ['man1', 'doorsill.bash', 'doorsill.fish', '_doorsill'],
  command: ['env', '--unset=FLATPAK_ID', './doorsill', 'manual', '@OUTDIR@'],
  install: true,
  install_dir: [
    get_option('mandir'),
    datadir / 'bash-completion/completions',
    datadir / 'fish/vendor_completions.d',
    datadir / 'zsh/site-functions',
  ],
)

subdir('po')
subdir('data')
