# build-aux/messages.py makes the template, because xgettext before 0.24 cannot read Rust.
# The programs look for their catalogues in share/locale beside their own folder.
i18n.gettext('doorsill', install_dir: 'share/locale')
