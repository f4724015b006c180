# shellcheck shell=bash
# What the scripts share: packages, PETSc and the build. Everything is printed on standard error.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
cache=${XDG_CACHE_HOME:-$HOME/.cache}/hdwgf

die() {
  echo "${0##*/}: $2" >&2
  exit "$1"
}

# Sets `stack` and `build`. With an empty argument: the user's own PETSc if PETSC_DIR is set, else the last choice.
choose_stack() {
  stack=$1
  if [ -z "$stack" ]; then
    stack=mpich
    [ "$(readlink "$root/build/hdwgf")" != openmpi/hdwgf ] || stack=openmpi
    [ -z "${PETSC_DIR:-}" ] || stack=site
  elif [ "$stack" != mpich ] && [ "$stack" != openmpi ]; then
    die 2 "--mpi takes mpich or openmpi, not '$stack'"
  fi
  build=$root/build/$stack
}

# Installs what is missing of the given groups in scripts/packages.
install_packages() {
  local package missing=() apt=(env DEBIAN_FRONTEND=noninteractive apt-get -q -o DPkg::Lock::Timeout=300)
  [ "$stack" != site ] || return 0
  command -v apt-get >/dev/null || die 1 "this needs Debian's apt-get; docs/building.md has the way for other systems"
  while read -r package; do
    [ "$(dpkg-query -W -f='${db:Status-Status}' "$package" 2>/dev/null)" = installed ] || missing+=("$package")
  done < <(awk -v groups=" $* " 'index(groups, " " $1 " ") { for (i = 2; i <= NF; i++) print $i }' \
    "$root/scripts/packages" | sort -u)
  ((${#missing[@]})) || return 0
  echo "Installing ${missing[*]}"
  if ((EUID != 0)); then
    command -v sudo >/dev/null || die 1 "there is no sudo; as root, run: apt-get install ${missing[*]}"
    apt=(sudo "${apt[@]}")
  fi
  "${apt[@]}" update || true # one unreachable list must not hide the others
  "${apt[@]}" install -y --no-install-recommends "${missing[@]}"
} >&2

provide_petsc() {
  mkdir -p "$cache"
  (
    flock -n 9 || { echo "Waiting for another build of PETSc" && flock 9; }
    [ -f "$cache/petsc-mpich/complex/finished" ] || "$root/scripts/lib/build-petsc" "$cache/petsc-mpich"
  ) 9>"$cache/petsc-mpich.lock"
} >&2

cmake_setting() { sed -n "s/^$1:[A-Z]*=//p" "$build/CMakeCache.txt" 2>/dev/null || true; }

# Runs CMake, unless the directory is already configured with each of the NAME=VALUE arguments.
configure() {
  local setting settings=("$@") current=true
  case $stack in
  mpich) settings+=("PETSC_DIR=$cache/petsc-mpich" PETSC_ARCH=complex) ;;
  openmpi) settings+=("PETSC_DIR=$(echo /usr/lib/petscdir/petsc3.18/*-complex)" PETSC_ARCH=) ;;
  site) settings+=("PETSC_DIR=${PETSC_DIR%/}" "PETSC_ARCH=${PETSC_ARCH:-}") ;;
  esac
  [ "$stack" = site ] || settings+=("MPI_C_COMPILER=/usr/bin/mpicc.$stack" "MPIEXEC_EXECUTABLE=/usr/bin/mpiexec.$stack")
  # CMake remembers where it found the libraries, so another PETSc or a moved checkout needs an empty directory.
  for setting in "${settings[@]}" "CMAKE_HOME_DIRECTORY=$root"; do
    [ "$(cmake_setting "${setting%%=*}")" != "${setting#*=}" ] || continue
    current=false
    [[ $setting == HDWGF_* ]] || rm -rf "$build"
  done
  if $current && [ -f "$build/cmake_install.cmake" ]; then return; fi
  echo "Configuring $build"
  [ "$stack" = site ] || settings+=(CMAKE_GENERATOR=Ninja)
  cmake -S "$root" -B "$build" --log-level=WARNING "${settings[@]/#/-D}"
} >&2

# set_up GROUPS TARGET [NAME=VALUE]...: the packages, PETSc, and the build of one CMake target.
set_up() {
  local groups=$1 target=$2
  shift 2
  install_packages build "$stack" "$groups"
  [ "$stack" != mpich ] || provide_petsc
  mkdir -p "$root/build"
  (
    flock 9
    configure "$@"
    cmake --build "$build" --target "$target" --parallel "$(cpu_count)" >&2
    ln -sfn "$stack/hdwgf" "$root/build/hdwgf"
  ) 9>"$root/build/lock"
}

cpu_count() { env -u OMP_NUM_THREADS -u OMP_THREAD_LIMIT nproc; }

# Debian's Python packages belong to /usr/bin/python3, which may not be the first on the PATH.
run_python() { if [ "$stack" = site ]; then python3 "$@"; else /usr/bin/python3 "$@"; fi; }

# Open MPI otherwise refuses root (containers) and more ranks than cores, and binds each rank to a single core.
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
export OMPI_MCA_hwloc_base_binding_policy=none
