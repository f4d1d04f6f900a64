#!/bin/sh
# Makes sure that the programs which the tests and checks run are there. As root or in CI, it installs them with apt.
# Arguments, as program:package, name other needs in place of those.
set -eu

[ $# -gt 0 ] || set -- cc:build-essential zsh:zsh fish:fish ps:procps script:bsdutils prlimit:util-linux git:git less:less patchelf:patchelf \
  busybox:busybox tmux:tmux perl:perl ssh-keygen:openssh-client
PATH=$PATH:/usr/sbin
missing=
for need; do
  command -v "${need%:*}" >/dev/null || missing="$missing ${need#*:}"
done
[ -n "$missing" ] || exit 0

if ! command -v apt-get >/dev/null || { [ "$(id -u)" != 0 ] && [ -z "${CI:-}" ]; }; then
  echo "The tests need these packages, by their names in Debian:$missing" >&2
  exit 1
fi
[ "$(id -u)" = 0 ] && as_root= || as_root=sudo
# Chores run side by side, and apt fails if it meets itself.
exec 9<"$0"
flock 9
$as_root apt-get update -qq 9<&-
# The list is meant to be split.
$as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing 9<&-
