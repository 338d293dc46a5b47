#include "scene/files/formats.h"

#include "base/memory.h"

#include <string.h>

#define EXPORT "export it as OBJ, STL or PLY from the program that made it"
#define BY_BLENDER "import it in Blender, and export it as Wavefront OBJ"
#define AS_CSV "save the table as CSV, with a row per material and a column per frequency"

static const qs_format formats[] = {
    {"a GLB model", ".glb.", "glTF", BY_BLENDER, QS_FORMAT_GLB},
    {"a glTF model", ".gltf.", NULL, BY_BLENDER, QS_FORMAT_GLTF},
    {"a COLLADA model", ".dae.zae.", NULL, EXPORT, QS_FORMAT_COLLADA},
    {"an FBX model", ".fbx.", "Kaydara FBX Binary", BY_BLENDER, QS_FORMAT_FBX},
    {"a 3DS model", ".3ds.", NULL, EXPORT, QS_FORMAT_3DS},
    {"a DXF drawing", ".dxf.", "AutoCAD Binary DXF",
     "turn its solids and polylines into meshes, and export it as STL or as a DXF in text",
     QS_FORMAT_DXF},
    {"a SketchUp model", ".skp.skb.", "\377\376\377\016S",
     "in SketchUp, choose File, Export, 3D Model, and save it as OBJ, STL or COLLADA"},
    {"a Blender file", ".blend.blend1.", "BLENDER",
     "in Blender, choose File, Export, Wavefront (.obj), with Z as the up axis"},
    {"a Rhino model", ".3dm.", "3D Geometry File Format", EXPORT},
    {"an AutoCAD drawing", ".dwg.", "AC10", EXPORT},
    {"a Revit model", ".rvt.", NULL, "export a 3D view as OBJ or FBX from Revit"},
    {"a STEP, IGES or IFC model", ".step.stp.iges.igs.ifc.", "ISO-10303-21",
     "open it in FreeCAD, and export it as OBJ"},
    {"a USD scene", ".usd.usda.usdc.usdz.", "PXR-USDC", BY_BLENDER},
    {"a modelling program's own file", ".max.c4d.ma.mb.vwx.pln.sh3d.fcstd.3mf.x3d.wrl.lwo.", NULL,
     EXPORT},
    {"a point cloud, without faces", ".e57.las.laz.xyz.pts.pcd.splat.", "ASTM-E57",
     "export a mesh from the scanner's program, or make one in MeshLab"},
    {"a Git LFS pointer, not the file itself", "", "version https://git-lfs",
     "download the file that it stands for"},
    {"an archive", ".zip.rar.7z.gz.tgz.", NULL, "unpack it first"},
    {"a spreadsheet's own format (XLS, XLSX, ODS or Numbers)", ".xls.xlsx.xlsm.ods.numbers.", NULL,
     AS_CSV, QS_FORMAT_TABLE},
    {"JSON", ".json.", NULL, AS_CSV, QS_FORMAT_TABLE},
    {"XML or HTML", ".xml.html.htm.", NULL, AS_CSV, QS_FORMAT_TABLE},
    {"a PDF document", ".pdf.", "%PDF-", AS_CSV, QS_FORMAT_TABLE}};

qs_span qs_extension_of(const char *file_name)
{
    const char *dot = strrchr(file_name, '.'), *end = file_name + strlen(file_name);
    return (qs_span){dot ? dot + 1 : end, end};
}

static bool has_extension(const qs_format *format, qs_span extension)
{
    char word[16];
    for (const char *at = format->extensions; at[0] && at[1]; at = strchr(at + 1, '.')) {
        qs_span_copy((qs_span){at + 1, strchr(at + 1, '.')}, word, sizeof word);
        if (qs_span_is(extension, word))
            return true;
    }
    return false;
}

const qs_format *qs_format_of(const char *file_name, qs_bytes bytes)
{
    for (const qs_format *format = formats; format < formats + QS_COUNT(formats); format++)
        if (format->signature && qs_bytes_start_with(bytes, format->signature))
            return format;
    for (const qs_format *format = formats; format < formats + QS_COUNT(formats); format++)
        if (has_extension(format, qs_extension_of(file_name)))
            return format;
    return NULL;
}
