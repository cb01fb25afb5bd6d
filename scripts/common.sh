# shellcheck shell=bash
# What the scripts share. Nothing here writes to standard output or reads standard input: both belong to
# the program that a script goes on to run.

root=$(cd "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")/.." && pwd)

say() {
  printf '%s\n' "$*" >&2
}

# packages_in SECTION...
packages_in() {
  local line wanted=false
  while read -r line; do
    case $line in
      '' | '#'*) ;;
      \[*\]) if [[ " $* " == *" ${line:1:-1} "* ]]; then wanted=true; else wanted=false; fi ;;
      *) if $wanted; then echo "$line"; fi ;;
    esac
  done <"$root/scripts/packages.txt"
}

# install_missing SECTION...
install_missing() {
  local wanted missing as_root=()
  mapfile -t wanted < <(packages_in "$@")
  if ! command -v dpkg-query >/dev/null; then
    say "This is not Debian; going on as if the counterparts of these were installed: ${wanted[*]}"
    return
  fi
  mapfile -t missing < <(printf '%s\n' "${wanted[@]}" | grep -vxFf <(
    dpkg-query --show --showformat='${db:Status-Status} ${Package}\n' "${wanted[@]}" 2>/dev/null |
      sed -n 's/^installed //p'
  ))
  ((${#missing[@]} > 0)) || return 0

  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      say "Packages are missing, and there is no sudo. As root, run: apt-get install ${missing[*]}"
      return 1
    fi
    as_root=(sudo)
  fi
  say "Installing${as_root[*]:+ with sudo}: ${missing[*]}"
  "${as_root[@]}" apt-get -qq update
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq install --no-install-recommends "${missing[@]}"
} >&2 </dev/null

# configure PRESET [CMAKE_OPTION...]
configure() {
  local log
  log=$(cd "$root" && cmake --preset "$@" 2>&1) || {
    say "$log"
    return 1
  }
}

# build PRESET [TARGET...]: silent if there is nothing to do.
build() {
  local preset=$1
  shift
  (cd "$root" && cmake --build --preset "$preset" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}" \
    ${1:+--target "$@"}) 2>&1 | sed -u '/Re-checking globbed directories/d; /^ninja: no work to do/d'
} >&2 </dev/null
