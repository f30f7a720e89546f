#!/usr/bin/env bash
# Installs the package outside the checkout, from its packed file and from a git URL, with no compiler, and uses each.
# The argument is a stack to process; by default the film that the demo records.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
stack=${1:+$(realpath "$1")}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

mkdir "$work/no-compiler"
for tool in cc c++ gcc g++ clang clang++ make cmake; do ln -s /bin/false "$work/no-compiler/$tool"; done
export PATH="$work/no-compiler:$PATH" SCOPEFLOW_CACHE="$work/cache"

cd "$root"
packed=$work/$(npm pack --silent --pack-destination "$work" | tail -n 1)
# A repository of the files as they are now, which need not be committed.
mkdir "$work/source"
git ls-files -z --cached --others --exclude-standard | tar --null -T - -cf - | tar -C "$work/source" -xf -
git -C "$work/source" init -q
git -C "$work/source" add -A
git -C "$work/source" -c user.name=scopeflow -c user.email= commit -qm 'The files to install'

for source in "$packed" "git+file://$work/source"; do
  echo "Installing from ${source##*/}"
  cd "$(mktemp -d "$work/user.XXXX")"
  echo '{ "type": "module", "private": true }' >package.json
  npm install --no-audit --no-fund --loglevel=error "$source"
  du -sh node_modules/scopeflow node_modules

  npx scopeflow run demo --report out/report.html >/dev/null
  grep -q '<svg' out/report.html
  npx scopeflow run preprocess --set input="${stack:-out/demo/film.ome.tif}" --set out=processed
  npx scopeflow info processed/*.ome.tif | grep shape

  # What is left out must say how to add it.
  touch model.onnx
  echo '{ scopeflow: 1, outputs: { n: net.count }, nodes: { cells: { type: image.simulate, with: { frames: 1 } },
    net: { type: segment.stardist, in: { image: cells }, with: { model: model.onnx } } } }' >model.yaml
  (npx scopeflow run model.yaml 2>&1 || true) | grep 'npm install onnxruntime-web'

  cp "$root"/.ci/install/{editor.mjs,program.ts} .
  node editor.mjs
  node "$root/node_modules/typescript/bin/tsc" program.ts --strict --module nodenext --target es2023
  node program.js
done
