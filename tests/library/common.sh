# shellcheck shell=bash
# What the tests of the example project share. They work in a scratch folder, outside the checkout.

root=$(readlink -f "$(dirname "${BASH_SOURCE[0]}")/../..")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch" || exit

fail() {
  echo "FAILED: $*" >&2
  exit 1
}

# in_manual LANGUAGE: the first block of that language in the library's page.
in_manual() {
  awk -v fence="\`\`\`$1" '$0 == fence { inside = 1; next } inside && /^```/ { exit } inside' "$root/docs/library.md"
}

# check_example CMAKE_OPTION...: builds a copy of the example in ./build, and holds it against the manual.
check_example() {
  cp -r "$root/examples/embedding" example
  diff <(in_manual cpp) example/shop.cpp || fail "the manual shows other code than the example's"
  cmake -S example -B build -G Ninja "$@"
  cmake --build build --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}"
  build/shop >printed
  diff <(in_manual text) printed || fail "the example prints something else than the manual says"
}
