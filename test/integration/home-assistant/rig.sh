# Installs Home Assistant Core with its own Python, once, and gives it a network of its own.
here=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
. "$here/../rigs.sh"

# The oldest release imports dhcp in the config flow of ESPHome, without listing it as a dependency.
INTEGRATIONS="mqtt recorder hassio bluetooth esphome dhcp diagnostics"

# install_core FOLDER PYTHON PIN...
install_core() {
  local root=$1 version=$2 stamp
  shift 2
  stamp="python=$version $* $INTEGRATIONS $(cksum <"$here/requirements.py")"
  is_installed "$root" "$stamp" && return
  if ! command -v micromamba >/dev/null; then
    echo "Home Assistant needs a Python from conda-forge. Install micromamba, put it on the PATH, and run this again." >&2
    exit 1
  fi

  echo "Installing $1 in $root…" >&2
  discard "$root"
  micromamba create -q -y -p "$root" --override-channels -c conda-forge "python=$version" pip >/dev/null
  # Isolated mode keeps out the packages of the user's own Python.
  local python=("$root/bin/python" -I) site=$root/lib/python$version/site-packages
  local add=("$root/bin/uv" pip install -q --python "$root/bin/python")
  "${python[@]}" -m pip install -q --root-user-action ignore uv
  "${add[@]}" "$@"
  "${python[@]}" "$here/requirements.py" $INTEGRATIONS >"$root/requirements.txt"
  "${add[@]}" -r "$root/requirements.txt" -c "$site/homeassistant/package_constraints.txt"
  # ESPHome depends on the voice pipeline, which imports two packages that need a compiler. Empty stand-ins let it load.
  echo 'class MicroVad: pass' >"$site/pymicro_vad.py"
  echo 'class AudioProcessor: pass' >"$site/pyspeex_noise.py"
  mark_installed "$root" "$stamp"
}

RELEASES=(newest oldest oldest-for-proxies)

# use_core RELEASE
use_core() {
  export HOME_ASSISTANT_ROOT=$RIG_CACHE/core-$1
  case $1 in
    newest) install_core "$HOME_ASSISTANT_ROOT" 3.14 homeassistant==2026.12.2 ;;
    oldest) install_core "$HOME_ASSISTANT_ROOT" 3.11 homeassistant==2024.3.3 "josepy<2" "pycares<5" ;;
    oldest-for-proxies) install_core "$HOME_ASSISTANT_ROOT" 3.14 homeassistant==2026.10.0 ;;
    *) echo "There is no release $1. Name newest, oldest or oldest-for-proxies." >&2 && exit 2 ;;
  esac
}

# Core listens on every address and calls outside hosts, so it gets a network that has only loopback.
# ESPHome starts zeroconf, which fails without a route for multicast.
ISOLATED=(unshare -n sh -ec 'ip link set lo up
  ip route add 224.0.0.0/4 dev lo
  exec "$@"' sh)
