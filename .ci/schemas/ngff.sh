#!/usr/bin/env bash
# Validates the OME-Zarr that scopeflow writes against the NGFF schemas in the folder $1. Nothing is fetched.
set -euo pipefail
schemas=$(cd "$1" && pwd)
cd "$(dirname "$0")/../.."
node .ci/schemas/ngff.js "$schemas"
