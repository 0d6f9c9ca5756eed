#!/bin/sh
# Times the first frame of a million-triangle ring, read from each text format. Needs GNU time.
#
# usage: tests/bench/import.sh [build/tookima]
set -eu
tookima=${1:-build/tookima}
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT

# ring HEADER VERTEX FACE BASE: printf formats, and the index of the first vertex.
ring() {
    LC_ALL=C awk -v header="$1" -v vertex="$2" -v face="$3" -v base="$4" '
        function triangle(a, b, c) {
            if (face ~ /\//) printf face, a, a, a, b, b, b, c, c, c
            else printf face, a, b, c
        }
        BEGIN {
            n = 708; step = 8 * atan2(1, 1) / n
            printf header, n * n, 2 * n * n
            for (i = 0; i < n; i++) for (j = 0; j < n; j++) {
                x = cos(i * step); z = sin(i * step); out = cos(j * step); y = sin(j * step)
                printf vertex, (3 + out) * x, y, (3 + out) * z, out * x, y, out * z, i / n, j / n
            }
            for (i = 0; i < n; i++) for (j = 0; j < n; j++) {
                here = base + i * n; beyond = base + (i + 1) % n * n; k = (j + 1) % n
                triangle(here + j, here + k, beyond + k)
                triangle(here + j, beyond + k, beyond + j)
            }
        }'
}

ply='ply\nformat ascii 1.0\nelement vertex %d\nproperty float x\nproperty float y\n'
ply=$ply'property float z\nelement face %d\nproperty list uchar int vertex_indices\nend_header\n'
ring "$ply" '%f %f %f\n' '3 %d %d %d\n' 0 >"$folder/plain.ply"
ring 'OFF\n%d %d 0\n' '%f %f %f\n' '3 %d %d %d\n' 0 >"$folder/plain.off"
ring '' 'v %f %f %f\n' 'f %d %d %d\n' 1 >"$folder/plain.obj"
ring '' 'v %f %f %f\nvn %f %f %f\nvt %f %f\n' 'f %d/%d/%d %d/%d/%d %d/%d/%d\n' 1 >"$folder/full.obj"

for file in plain.ply plain.off plain.obj full.obj; do
    echo "SAMPLES(1) ACTOR(ring, MESH(\"$file\"))" >"$folder/ring.tk"
    env time -f "$file: %e s, %U + %S s of processor time, %M KB" \
        "$tookima" "$folder/ring.tk" -o "$folder/frames" 2>&1 | tail -n 1
done
