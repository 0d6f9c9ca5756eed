"""Writes a small rigged glTF file: a strip that two bones carry, with one morph target."""
import base64
import json
import struct
import sys

data, views, accessors = bytearray(), [], []


def put(kind, rows, code="f"):
    flat = [x for row in rows for x in row]
    raw = struct.pack(f"<{len(flat)}{code}", *flat)
    views.append({"buffer": 0, "byteOffset": len(data), "byteLength": len(raw)})
    data.extend(raw + bytes(-len(raw) % 4))
    accessors.append({"bufferView": len(views) - 1, "count": len(rows), "type": kind,
                      "componentType": {"f": 5126, "H": 5123}[code]})
    return len(accessors) - 1


def clip(name, node, path, kind, rows, interpolation):
    sampler = {"input": put("SCALAR", [[0], [2]]), "output": put(kind, rows),
               "interpolation": interpolation}
    return {"name": name, "samplers": [sampler],
            "channels": [{"sampler": 0, "target": {"node": node, "path": path}}]}


def bind(y):
    return [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, -y, 0, 1]


half = 0.5 ** 0.5
primitive = {
    "attributes": {"POSITION": put("VEC3", [[0, 0, 0], [0, 0, 1], [0, 2, 0]]),
                   "JOINTS_0": put("VEC4", [[0, 0, 0, 0], [0, 0, 0, 0], [1, 0, 0, 0]], "H"),
                   "WEIGHTS_0": put("VEC4", [[1, 0, 0, 0]] * 3)},
    "targets": [{"POSITION": put("VEC3", [[0, 0, 0], [0, 0, 2], [0, 0, 0]])}]}
json.dump({
    "asset": {"version": "2.0"}, "scenes": [{"nodes": [0, 2]}],
    "nodes": [{"name": "hip", "children": [1]}, {"name": "knee", "translation": [0, 1, 0]},
              {"name": "strip", "mesh": 0, "skin": 0, "scale": [0.01] * 3}],
    "meshes": [{"primitives": [primitive], "weights": [0.5]}],
    "skins": [{"joints": [0, 1], "inverseBindMatrices": put("MAT4", [bind(0), bind(1)])}],
    "animations": [
        clip("bend", 1, "rotation", "VEC4", [[0, 0, 0, 1], [0, 0, -half, half]], "LINEAR"),
        clip("jump", 0, "translation", "VEC3", [[0, 0, 0], [0, 5, 0]], "STEP"),
        clip("curve", 0, "translation", "VEC3",
             [[0, 0, 0], [0, 0, 0], [0, 0, 0], [12, 0, 0], [8, 0, 0], [0, 0, 0]], "CUBICSPLINE"),
        clip("swell", 2, "weights", "SCALAR", [[0], [1]], "LINEAR")],
    "accessors": accessors, "bufferViews": views,
    "buffers": [{"byteLength": len(data), "uri": "data:application/octet-stream;base64,"
                 + base64.b64encode(data).decode()}]}, sys.stdout)
