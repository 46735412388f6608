# Sourced by the other scripts: moves to the checkout, and activates .venv, creating it if need be.
cd "$(dirname "${BASH_SOURCE[0]}")/.."

if [ ! -x .venv/bin/pip ]; then
  python3 -c 'import sys; sys.exit(sys.version_info < (3, 11))' || { echo "metapol needs Python 3.11 or later." >&2; exit 1; }
  python3 -m venv .venv
fi
export PATH="$PWD/.venv/bin:$PATH"
