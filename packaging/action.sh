#!/usr/bin/env bash
# The steps of the GitHub Action in action.yml.
set -euo pipefail

# Names the cache by the source's content, since a branch or a tag can move.
write_key() {
  cd "$(dirname "${BASH_SOURCE[0]}")/.."
  local digest
  digest=$(find . \( -name .git -o -path './build*' -o -path ./out \) -prune -o -type f -print0 | LC_ALL=C sort -z |
    xargs -0 sha256sum | sha256sum)
  echo "key=scoria-$(uname -m)-${digest%% *}" >>"$GITHUB_OUTPUT"
}

# The tarball's loader comes after any that the job has chosen. An older tarball has none.
install_loader() {
  if [[ -e $1/libvulkan.so.1 ]]; then
    export LD_LIBRARY_PATH=${LD_LIBRARY_PATH:+$LD_LIBRARY_PATH:}$1
    echo "LD_LIBRARY_PATH=$LD_LIBRARY_PATH" >>"$GITHUB_ENV"
    return
  fi
  [[ $(/sbin/ldconfig -p) != *libvulkan.so.1* ]] || return 0
  local as_root=()
  ((EUID == 0)) || as_root=(sudo)
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" apt-get install -y -qq --no-install-recommends libvulkan1
}

install_tarball() {
  local built=("$RUNNER_TEMP"/scoria-packages/*.tar.gz) prefix=$RUNNER_TEMP/scoria
  local tarball=${1:-${built[0]}} manifest=$prefix/share/vulkan/icd.d/scoria_icd.json
  [[ -f $tarball ]] || { echo "::error::there is no Scoria tarball at $tarball"; exit 1; }
  mkdir -p "$prefix"
  tar -xf "$tarball" -C "$prefix" --strip-components=1
  install_loader "$prefix/lib/scoria"
  VK_DRIVER_FILES=$manifest VK_ICD_FILENAMES=$manifest "$prefix/bin/scoria" doctor
  printf '%s\n' "VK_DRIVER_FILES=$manifest" "VK_ICD_FILENAMES=$manifest" "Scoria_ROOT=$prefix" >>"$GITHUB_ENV"
  echo "$prefix/bin" >>"$GITHUB_PATH"
  echo "manifest=$manifest" >>"$GITHUB_OUTPUT"
}

# A Windows runner's steps are elevated, so the loader finds the driver only through the registry.
install_zip() {
  local prefix=$RUNNER_TEMP/scoria unpacked=$RUNNER_TEMP/scoria-unpacked
  local manifest=$prefix/share/vulkan/icd.d/scoria_icd.json
  if [[ ! -f $1 ]]; then
    echo "::error::on Windows, the input 'tarball' must name Scoria's zip file, and '$1' is no file"
    exit 1
  fi
  mkdir -p "$prefix"
  unzip -q -o "$1" -d "$unpacked"
  cp -R "$unpacked"/*/. "$prefix"
  "$prefix/bin/scoria" register
  "$prefix/bin/scoria" doctor
  printf '%s\n' "VK_DRIVER_FILES=$manifest" "VK_ICD_FILENAMES=$manifest" "Scoria_ROOT=$prefix" >>"$GITHUB_ENV"
  echo "$prefix/bin" >>"$GITHUB_PATH"
  echo "manifest=$manifest" >>"$GITHUB_OUTPUT"
}

case ${1:-} in
  key) write_key ;;
  install) if [[ ${RUNNER_OS:-} == Windows ]]; then install_zip "${2:-}"; else install_tarball "${2:-}"; fi ;;
  *)
    echo "usage: action.sh key | install [TARBALL]" >&2
    exit 2
    ;;
esac
