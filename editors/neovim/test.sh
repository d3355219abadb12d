#!/bin/sh
# Tests diagnostics, hover and the text commands in a headless Neovim.
# Usage: test.sh PATH-TO-ASNLENS
set -eu

ASNLENS=$(realpath "${1:?name the asnlens binary}")
export ASNLENS
cd "$(dirname "$0")/../../test-data/spacecraft"
exec nvim --headless --clean -n -c 'set hidden' -c 'luafile ../../editors/neovim/test.lua' -c cquit </dev/null
