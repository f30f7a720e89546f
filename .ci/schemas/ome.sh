#!/usr/bin/env bash
# Validates the OME-XML that scopeflow writes against the 2016-06 schema. $1 is the folder that holds the schema.
set -euo pipefail
schemas=$(realpath "$1")
cd "$(dirname "$0")/../.."
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# The schema imports that of the xml: namespace by its address. It uses nothing from it, so an empty one does offline.
echo '<schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="http://www.w3.org/XML/1998/namespace"/>' >"$work/xml.xsd"
sed 's|http://www.w3.org/2001/xml.xsd|xml.xsd|' "$schemas/ome-2016-06.xsd" >"$work/ome.xsd"

cat >"$work/graph.yaml" <<'GRAPH'
scopeflow: 1
params:
  input: { type: path }
nodes:
  image: { type: image.read, with: { path: "${input}", incomplete: fill } }
  turned: { type: image.orient, in: { image: image }, with: { flipZ: true } }
  xml: { type: image.write, in: { image: image }, with: { path: "out/{name}.ome.xml" } }
  tiff: { type: image.write, in: { image: turned }, with: { path: "out/{name}.ome.tif", pyramid: 2, tile: 16 } }
GRAPH

# The public samples lie beside the schemas, and have far more kinds of metadata than the fixtures.
for input in test/fixtures/formats/*.{ome,xml,tif,lsm,stk} "$schemas"/../ome-xml/* "$schemas"/../ome-tiff/*.tif; do
  [ ! -e "$input" ] || node dist/cli.js run "$work/graph.yaml" --set "input=$input" >"$work/log" 2>&1 || { cat "$work/log"; exit 1; }
done
for tiff in "$work"/out/*.tif; do
  /usr/bin/python3 -c 'import sys, tifffile; sys.stdout.buffer.write(tifffile.tiffcomment(sys.argv[1]).encode())' "$tiff" >"$tiff.xml"
done
xmllint --nonet --noout --huge --schema "$work/ome.xsd" "$work"/out/*.xml
