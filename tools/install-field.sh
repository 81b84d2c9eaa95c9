#!/bin/sh
# Installs pyxform and the npm packages of tests/field into a folder: install-field.sh FOLDER
set -eu
mkdir -p "$1"
[ -x "$1/python/bin/pip" ] || python3 -m venv "$1/python"
"$1/python/bin/pip" install --quiet --disable-pip-version-check -r tests/field/requirements.txt
cp tests/field/package.json "$1"
npm install --prefix "$1" --silent --no-audit --no-fund --ignore-scripts
