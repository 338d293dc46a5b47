"""What users bring: other programs' formats, scans and catalogues of materials."""
import base64
import json
import os
import shutil
import struct

import numpy as np
import pytest

from harness import Patch, as_text, ask
from harness.run import LIBRARY
from harness.scans import scanned

needs_assimp = pytest.mark.skipif(not shutil.which("assimp"), reason="needs assimp-utils")
HALL = LIBRARY / "rooms/hall.obj"
CORNERS = np.array([(x, y, z) for z in (0, 3) for y in (0, 5) for x in (0, 8)], float)
Y_UP = CORNERS[:, [0, 2, 1]] * [1, 1, -1]
QUADS = [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]
TRIANGLES = np.array([t for a, b, c, d in QUADS for t in ((a, b, c), (a, c, d))])


def words(numbers, between=" "):
    return between.join(f"{number:g}" for number in np.ravel(numbers))


def obj(corners=CORNERS, material="Oak"):
    return ("".join(f"v {words(corner)}\n" for corner in corners) + f"usemtl {material}\n"
            + "".join(f"f {words(triangle + 1)}\n" for triangle in TRIANGLES))


def gltf(is_binary):
    """Half the size, in a node that doubles it."""
    data = (Y_UP / 2)[TRIANGLES].astype("<f4").tobytes()
    uri = {"uri": "data:application/octet-stream;base64," + base64.b64encode(data).decode()}
    text = json.dumps({
        "asset": {"version": "2.0"}, "scene": 0, "scenes": [{"nodes": [0]}],
        "nodes": [{"mesh": 0, "scale": [2, 2, 2]}], "materials": [{"name": "Oak"}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "material": 0}]}],
        "accessors": [{"bufferView": 0, "componentType": 5126, "count": 36, "type": "VEC3"}],
        "bufferViews": [{"buffer": 0, "byteLength": len(data)}],
        "buffers": [{"byteLength": len(data), **({} if is_binary else uri)}]}).encode()
    text += b" " * (-len(text) % 4)
    chunks = (struct.pack("<I", len(text)) + b"JSON" + text
              + struct.pack("<I", len(data)) + b"BIN\0" + data)
    return b"glTF" + struct.pack("<II", 2, 12 + len(chunks)) + chunks if is_binary else text


def collada(corners, unit_m, up):
    return f"""<?xml version="1.0"?><COLLADA version="1.4.1">
<asset><unit meter="{unit_m}"/><up_axis>{up}</up_axis></asset>
<library_effects><effect id="e"/></library_effects><library_materials>
<material id="m" name="Oak"><instance_effect url="#e"/></material></library_materials>
<library_geometries><geometry id="g"><mesh><source id="s">
<float_array id="a" count="24">{words(corners / unit_m)}</float_array><technique_common>
<accessor source="#a" count="8" stride="3"><param name="X" type="float"/>
<param name="Y" type="float"/><param name="Z" type="float"/></accessor></technique_common></source>
<vertices id="v"><input semantic="POSITION" source="#s"/></vertices>
<triangles count="12" material="t"><input semantic="VERTEX" source="#v" offset="0"/>
<p>{words(TRIANGLES)}</p></triangles></mesh></geometry></library_geometries>
<library_visual_scenes><visual_scene id="n"><node><instance_geometry url="#g"><bind_material>
<technique_common><instance_material symbol="t" target="#m"/></technique_common></bind_material>
</instance_geometry></node></visual_scene></library_visual_scenes>
<scene><instance_visual_scene url="#n"/></scene></COLLADA>""".encode()


def fbx(corners, unit_cm, up):
    return f"""; FBX 7.4.0 project file
FBXHeaderExtension: {{\nFBXVersion: 7400\n}}
GlobalSettings: {{\nProperties70: {{
P: "UpAxis", "int", "Integer", "",{up}
P: "FrontAxis", "int", "Integer", "",{3 - up}
P: "FrontAxisSign", "int", "Integer", "",{3 - 2 * up}
P: "UnitScaleFactor", "double", "Number", "",{unit_cm}\n}}\n}}
Objects: {{\nGeometry: 1, "Geometry::", "Mesh" {{
Vertices: *24 {{\na: {words(corners * 100 / unit_cm, ",")}\n}}
PolygonVertexIndex: *36 {{\na: {words(TRIANGLES * [1, 1, -1] - [0, 0, 1], ",")}\n}}
LayerElementMaterial: 0 {{\nMappingInformationType: "AllSame"
ReferenceInformationType: "IndexToDirect"\nMaterials: *1 {{\na: 0\n}}\n}}
Layer: 0 {{\nLayerElement: {{\nType: "LayerElementMaterial"\nTypedIndex: 0\n}}\n}}\n}}
Model: 2, "Model::room", "Mesh" {{\nVersion: 232\n}}
Material: 3, "Material::Oak", "" {{\nShadingModel: "phong"\n}}\n}}
Connections: {{\nC: "OO",2,0\nC: "OO",1,2\nC: "OO",3,2\n}}
""".encode()


def studio_3ds():
    """In feet: the master scale is inches per unit."""
    def chunk(kind, *parts):
        return struct.pack("<HI", kind, 6 + sum(map(len, parts))) + b"".join(parts)
    faces = chunk(0x4120, struct.pack("<H", 12), np.c_[TRIANGLES, [0] * 12].astype("<u2").tobytes(),
                  chunk(0x4130, b"Oak\0", struct.pack("<13H", 12, *range(12))))
    points = chunk(0x4110, struct.pack("<H", 8), (CORNERS / 0.3048).astype("<f4").tobytes())
    return chunk(0x4d4d, chunk(0x3d3d, chunk(0x100, struct.pack("<f", 12)),
                               chunk(0xafff, chunk(0xa000, b"Oak\0")),
                               chunk(0x4000, b"room\0", chunk(0x4100, points, faces))))


def dxf():
    """In millimetres."""
    faces = "".join("0\n3DFACE\n8\nOak\n" + "".join(
        f"{10 * axis + 10 + k}\n{CORNERS[corner, axis] * 1000}\n"
        for k, corner in enumerate(quad) for axis in range(3)) for quad in QUADS)
    return ("0\nSECTION\n2\nHEADER\n9\n$INSUNITS\n70\n4\n0\nENDSEC\n"
            f"0\nSECTION\n2\nENTITIES\n{faces}0\nENDSEC\n0\nEOF\n").encode()


MODELS = {"a.gltf": gltf(False), "a.glb": gltf(True), "z.dae": collada(CORNERS, 0.01, "Z_UP"),
          "y.dae": collada(Y_UP, 1, "Y_UP"), "y.fbx": fbx(Y_UP, 1, 1),
          "z.fbx": fbx(CORNERS, 100, 2), "a.3ds": studio_3ds(), "a.dxf": dxf(),
          "it's `a` & \"b\" (1)|*.GLB": gltf(True)}


def opened(folder, name, data, before="up z", **options):
    (folder / name).write_bytes(data)
    return ask("scene -sync", [before, f"open {folder / name}, surfaces"], **options)


def warnings(result):
    return [as_text(m).replace("\\", "") for m in result.values("warning")]


@needs_assimp
@pytest.mark.parametrize("name", MODELS)
def test_each_format_gives_the_same_upright_room_in_metres(tmp_path, name):
    result = opened(tmp_path, name, MODELS[name], "up y" if name[0] in "yz" else "up z")
    assert result.values("opened")[0] == pytest.approx([6, 120, 0, 0, 0, 8, 5, 3], abs=1e-3)
    assert [row[0] for row in result.values("surface")] == ["Oak"] and not warnings(result)


@pytest.mark.parametrize("name, data, cause", [
    *[(name, MODELS[name][:-40], "cut off") for name in ("a.glb", "a.3ds", "a.dxf")],
    *[(name, MODELS[name][:400], "Assimp") for name in ("z.dae", "y.fbx", "a.gltf")],
    ("a.skp", b"\xff\xfe\xff\x0eS\0k\0", "in SketchUp, choose File, Export"),
    ("renamed.obj", b"BLENDER-v300\0\0", "a Blender file"),
    ("a.obj", b"v 0 0 0\ncstype bspline\nsurf 0 1 0 1 1\nend\n", "only NURBS")],
    ids=lambda value: value if isinstance(value, str) else "")
def test_a_file_that_cannot_be_read_is_named_and_the_room_stays(tmp_path, name, data, cause):
    result = opened(tmp_path, name, data, allow_errors=True)
    assert len(result.errors) == 1 and cause in result.errors[0]
    assert result.values("surface")[0][:2] == ["walls", 72]


def stand_in(folder, script):
    """The environment for a Pd that finds this script as Assimp, or none."""
    for name in ("bin", "scratch"):
        (folder / name).mkdir()
    if script:
        (folder / "bin/assimp").write_text(f"#!/bin/sh\nPATH=/usr/bin:/bin\n{script}\n")
        (folder / "bin/assimp").chmod(0o755)
    (folder / "bin/pd").symlink_to(shutil.which(os.environ.get("QSPACE_PD") or "pd"))
    return {"PATH": str(folder / "bin"), "TMPDIR": str(folder / "scratch")}


@pytest.mark.parametrize("script, cause", [(None, "needs Assimp"), ("kill -SEGV $$", "crashed"),
                                           ("exit 1", "could not read")])
def test_a_missing_or_failing_assimp_is_one_error(tmp_path, script, cause):
    result = opened(tmp_path, "a.glb", MODELS["a.glb"], allow_errors=True,
                    environment=stand_in(tmp_path, script))
    assert len(result.errors) == 1 and cause in result.errors[0] and "GLB" in result.errors[0]
    assert not list((tmp_path / "scratch").iterdir())


def test_cancel_ends_an_assimp_that_hangs(tmp_path):
    (tmp_path / "a.glb").write_bytes(MODELS["a.glb"])
    patch = Patch()
    box = patch.add("scene")
    patch.send(box, f"open {tmp_path}/a.glb")
    patch.send(box, "cancel, bang", at_ms=1000)
    patch.listen(box)
    patch.stop_on(box, "end")
    result = patch.run(realtime=True, timeout=20,
                       environment=stand_in(tmp_path, f"echo $$ >{tmp_path}/pid; exec sleep 25"))
    assert result.values("shape")[0][1] == pytest.approx(105)
    with pytest.raises(ProcessLookupError):
        os.kill(int((tmp_path / "pid").read_text()), 0)


@pytest.mark.parametrize("data, before, hint", [
    (obj(Y_UP).encode(), "up z", "after up y"), (obj(Y_UP).encode(), "up y", None),
    (obj().encode(), "up y", "after up z"), (obj().encode(), "up z", None),
    ((obj() + "cstype bspline\nsurf 0 1 0 1 1 2 3 4\nend\n").encode(), "up z", "NURBS"),
    (obj(material="Стена").encode("cp1251"), "up z", "Windows-1251")], ids=range(6))
def test_hints_about_a_model(tmp_path, data, before, hint):
    said = warnings(opened(tmp_path, "a.obj", data, before))
    assert len(said) == bool(hint) and all(hint in warning for warning in said)


def test_a_scan_of_the_hall_gives_the_paths_of_the_drawing():
    def paths(name, before="fit auto"):
        return ask("sphearly -sync 1 -order 2",
                   [before, f"open {name}, source 4.5 10 2.5, receiver 19 13.5 2.3, bang"],
                   files={"scan.obj": scanned(HALL, 12, 0.003)})
    drawn, scan = paths(HALL), paths("scan.obj")
    assert not drawn.messages("fitted") and not warnings(scan)
    tolerance_m, before, after, planes, share = scan.values("fitted")[0]
    assert 0.009 < tolerance_m < 0.018 and before == 48 * 144 and after < 100
    assert planes == scan.values("opened")[0][0] == 15 and share > 0.999
    assert scan.values("opened")[0][1] == pytest.approx(drawn.values("opened")[0][1], rel=1e-3)
    delays_ms = [sorted(path[0] for path in result.values("path")) for result in (drawn, scan)]
    assert delays_ms[1] == pytest.approx(delays_ms[0], abs=0.03)


def test_fit_sets_the_tolerance_and_a_dump_keeps_it():
    files = {"scan.obj": scanned(HALL, 4, 0.003)}
    result = ask("scene -sync", "fit off, open scan.obj, fit 0.05, open scan.obj, fit auto, dump",
                 files=files)
    raw, fitted = result.values("opened")
    assert raw[0] > 400 and fitted[0] == 15
    assert [row[0] for row in result.values("fitted")] == [pytest.approx(0.05)]
    assert result.values("fit") == [[pytest.approx(0.05)], ["auto"]]


def test_a_drawn_dome_or_vase_is_not_taken_for_a_scan():
    height, turn = np.mgrid[0:4:20j, 0:2 * np.pi:41j]
    index = 1 + np.arange(height.size).reshape(height.shape)
    quads = np.stack([index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:]], -1)
    for radius in (np.sqrt(17 - height ** 2), 3 + np.sin(2 * height)):
        twisted = turn + 0.2 * height
        points = np.stack([radius * np.cos(twisted), radius * np.sin(twisted), height], -1)
        text = ("".join(f"v {words(point)}\n" for point in points.reshape(-1, 3))
                + "".join(f"f {words(quad)}\n" for quad in quads.reshape(-1, 4)))
        result = ask("scene -sync", "open a.obj", files={"a.obj": text})
        assert result.values("opened")[0][0] > 700 and not result.messages("fitted")


def test_a_catalogue_serves_this_room_later_ones_and_any_material_by_name_or_number():
    rows = [f'{n},"Panel, type {n}",{"maker " * 80},{n / 10000},0.5' for n in range(1, 2501)]
    files = {"big.csv": "\n".join(["No.,description,maker,125,8000", *rows, "9000,floor,,0.3,0.3"]),
             "a.obj": obj(material="panel type 2400"), "b.obj": obj(material="77")}
    patch = Patch()
    patch.files = files
    box = patch.add("scene")
    patch.send(box, "materials big.csv, material walls _2000, material ceiling Panel_type_15, "
                    "surfaces")
    patch.listen(box, 1)
    patch.stop_on(box, "surface", outlet=1, count=3)
    assert len(files["big.csv"]) > 1e6
    assert [row[2] for row in patch.run().values("surface")] == pytest.approx([0.2, 0.3, 0.0015])
    result = ask("scene -sync", "materials big.csv, open a.obj, surfaces, material all 0.7, "
                 "open b.obj, surfaces, materials big.csv, surfaces", [1], files)
    assert [row[2] for row in result.values("surface")] == pytest.approx([0.24, 0.7, 0.0077])
