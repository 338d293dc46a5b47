"""Writes each fuzz target's starting inputs: seeds.py <folder>."""
import random
import struct
import sys
from pathlib import Path

CORNERS = [(x * 4.5, y * 3, z * 2.5) for z in (0, 1) for y in (0, 1) for x in (0, 1)]
QUADS = [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]
TRIANGLES = [t for a, b, c, d in QUADS for t in ((a, b, c), (a, c, d))]


def rows(prefix, items):
    return "".join(prefix + " ".join(f"{n:g}" for n in item) + "\n" for item in items)


def obj_seeds():
    box = rows("v ", CORNERS) + "usemtl wood\n" + rows("f ", [[i + 1 for i in q] for q in QUADS])
    plan = rows("v ", [(0, 0, 0), (4, 0, 0), (4, 2, 0), (2, 2, 0), (2, 4, 0), (0, 4, 0), (1, 0, 0),
                       (1, 0, 2), (3, 1, 1)])
    plan += "g a b\nf 1/1/1 2//1 3/2 4 \\\n5 6 # L\no c\nf -9 -3 -2\nvn 0 0 1\nl 1 2\nf 2 7 9\n"
    return [box.encode(), plan.encode(), plan.replace("\n", "\r\n").encode("utf-16")]


def stl_seeds():
    facets = ["facet normal 0 0 0\nouter loop\n" + rows("vertex ", [CORNERS[i] for i in t])
              + "endloop\nendfacet\n" for t in TRIANGLES]
    records = [struct.pack("<12fH", 0, 0, 0, *(n for i in t for n in CORNERS[i]), 0)
               for t in TRIANGLES]
    return [seed for count in (3, 12) for seed in (
        f"solid a\n{''.join(facets[:count])}endsolid\n".encode(),
        b"solid".ljust(80) + struct.pack("<I", count) + b"".join(records[:count]))]


def ply_seeds():
    for count in (3, 6):
        header = ("ply\nformat {} 1.0\ncomment a\nelement vertex 8\nproperty float x\n"
                  f"property float y\nproperty double z\nelement face {count}\n"
                  "property list uchar int vertex_indices\nproperty short layer_id\n"
                  "element layer 1\nproperty list uchar uchar layer_name\nend_header\n")
        faces = [(4, *quad, index % 2) for index, quad in enumerate(QUADS[:count])]
        yield (header.format("ascii") + rows("", CORNERS + faces) + "2 111 107\n").encode()
        for order, name in (("<", "binary_little_endian"), (">", "binary_big_endian")):
            yield (header.format(name).encode()
                   + b"".join(struct.pack(order + "ffd", *corner) for corner in CORNERS)
                   + b"".join(struct.pack(order + "B4ih", *face) for face in faces) + b"\2ok")


def table_seeds():
    tables = ["material,125,250,1k,NRC\nwood,0.1,0.2,0.3,0.2\n\"a, b\",n/a,1.1,0.5,\nall,1,1,1,1\n",
              "Title\n\n;Name;125 Hz (%);1.000 Hz\n1;Böden;10,5;20 %\n# note\n",
              "name 125 Hz 250 Hz\nthick carpet 10 20\n", "wood\t0.1\nglass\t0.2\n",
              "125, 250\n0.1, 0.2\n0.3, 0.4\n", ",a,Scattering\nname,125,125\noak,0.1,0.2\n",
              "7\trug\n0 0.1 0.2 0.3 0.4 0.5 0.6 1\n8 tile\n0 0 0 0 0 0 0 0\n",
              "ABS a = <1 2 3 4 5 6 : 7 8> L <1 2 3 4 5 6> {1 2 3} ; note\nABS b = a\n"]
    return [table.encode() for table in tables] + [tables[1].encode("utf-16")]


def converted_seeds():
    return [obj_seeds()[0], b"glTF" + struct.pack("<II", 2, 12),
            b"MM" + struct.pack("<IHIf", 16, 0x100, 10, 39.37), b"$INSUNITS\n70\n4\n0\nEOF\n",
            b'P: "UpAxis", "int", "", "",2\nP: "UnitScaleFactor", "double", "", "",2.54\n',
            b"S\6\0\0\0UpAxisS\3\0\0\0intI\2\0\0\0S\17\0\0\0UnitScaleFactorD"
            + struct.pack("<d", 1)]


def scan_seeds():
    return [bytes([noise]) + random.Random(noise).randbytes(size)
            for noise in (20, 60, 250) for size in range(400, 440)]


for target, seeds in (("obj", obj_seeds), ("stl", stl_seeds), ("ply", ply_seeds),
                      ("table", table_seeds), ("converted", converted_seeds),
                      ("scan", scan_seeds)):
    folder = Path(sys.argv[1]) / f"{target}-corpus"
    folder.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(seeds()):
        (folder / f"seed-{number}").write_bytes(seed)
