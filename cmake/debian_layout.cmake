# CPack runs this on the installed files, to put them as Debian wants them.
set(share ${CPACK_TEMPORARY_DIRECTORY}/usr/share)

execute_process(COMMAND gzip -9n ${share}/man/man1/tokenwarp.1 COMMAND_ERROR_IS_FATAL ANY)

# Debian's zsh looks in site-functions only under /usr/local.
file(RENAME ${share}/zsh/site-functions ${share}/zsh/vendor-completions)

# Every Debian has this licence.
file(CREATE_LINK ../../common-licenses/Apache-2.0 ${share}/doc/tokenwarp/LICENSE SYMBOLIC)
file(WRITE ${share}/doc/tokenwarp/copyright "\
Copyright: the contributors to Tokenwarp
License: Apache-2.0
 Its text is in /usr/share/common-licenses/Apache-2.0.
")
file(CHMOD ${share}/doc/tokenwarp/copyright PERMISSIONS OWNER_READ OWNER_WRITE GROUP_READ WORLD_READ)
