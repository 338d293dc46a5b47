#include "dsp/layout_mesh.h"

#include <math.h>
#include <string.h>

/* Nodes this close to a face's plane are corners of the face. */
static const double plane_tolerance = 1e-9;

/* A face whose corners are over 80 degrees from its middle is a gap, too wide to pan across. */
static const double gap_cosine = 0.17;

typedef struct {
    double normal[3]; /* outwards */
    double distance;  /* from the listener: the cosine of the angle from normal to corners */
    int corner_count;
    uint8_t corners[QS_LAYOUT_MAX_NODES];
} hull_face;

/* Called for each face of the hull; may append nodes and triangles. */
typedef void face_visitor(qs_speaker_mesh *mesh, hull_face *face, int speaker_count);

static double dot(const double a[3], const double b[3])
{
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static void cross(const double a[3], const double b[3], double result[3])
{
    result[0] = a[1] * b[2] - a[2] * b[1];
    result[1] = a[2] * b[0] - a[0] * b[2];
    result[2] = a[0] * b[1] - a[1] * b[0];
}

static double volume(const double a[3], const double b[3], const double c[3])
{
    double normal[3];
    cross(a, b, normal);
    return dot(normal, c);
}

static void scale(double vector[3], double factor)
{
    for (int axis = 0; axis < 3; axis++)
        vector[axis] *= factor;
}

static void add_node(qs_speaker_mesh *mesh, const double direction[3], double sign, uint64_t feeds)
{
    if (mesh->node_count == QS_LAYOUT_MAX_NODES)
        return;
    memcpy(mesh->nodes[mesh->node_count], direction, sizeof mesh->nodes[0]);
    scale(mesh->nodes[mesh->node_count], sign / sqrt(dot(direction, direction)));
    mesh->feeds[mesh->node_count++] = feeds;
}

/* True if the plane through nodes a, b and c, facing where they turn anticlockwise, has no node in
 * front of it. Only a face's three lowest corners give true, so each face is found once. */
static bool find_face(const qs_speaker_mesh *mesh, int count, int a, int b, int c, hull_face *face)
{
    double sides[2][3];
    for (int axis = 0; axis < 3; axis++) {
        sides[0][axis] = mesh->nodes[b][axis] - mesh->nodes[a][axis];
        sides[1][axis] = mesh->nodes[c][axis] - mesh->nodes[a][axis];
    }
    cross(sides[0], sides[1], face->normal);
    scale(face->normal, 1 / sqrt(dot(face->normal, face->normal)));
    face->distance = dot(face->normal, mesh->nodes[a]);
    face->corner_count = 0;
    for (int node = 0; node < count; node++) {
        double height = dot(face->normal, mesh->nodes[node]) - face->distance;
        bool given = node == a || node == b || node == c;
        if (!given && height < -plane_tolerance)
            continue;
        if (!given && (height > plane_tolerance || face->corner_count < 3))
            return false;
        face->corners[face->corner_count++] = (uint8_t)node;
    }
    return true;
}

static void visit_hull(qs_speaker_mesh *mesh, face_visitor *visit, int speaker_count)
{
    int count = mesh->node_count;
    hull_face face;
    for (int a = 0; a < count; a++)
        for (int b = a + 1; b < count; b++)
            for (int c = b + 1; c < count; c++) {
                if (find_face(mesh, count, a, b, c, &face))
                    visit(mesh, &face, speaker_count);
                if (find_face(mesh, count, a, c, b, &face))
                    visit(mesh, &face, speaker_count);
            }
}

/* One or two speakers have no hull: give them a pair of virtual ones at right angles. */
static void add_poles(qs_speaker_mesh *mesh)
{
    if (mesh->node_count == 1)
        add_node(mesh, mesh->nodes[0], -1, 0);
    double pole[3];
    cross(mesh->nodes[0], mesh->nodes[1], pole);
    if (dot(pole, pole) < plane_tolerance) {
        const double axis[3] = {fabs(mesh->nodes[0][0]) < 0.5, fabs(mesh->nodes[0][0]) >= 0.5, 0};
        cross(mesh->nodes[0], axis, pole);
    }
    add_node(mesh, pole, 1, 0);
    add_node(mesh, pole, -1, 0);
}

static void close_gap(qs_speaker_mesh *mesh, hull_face *face, int speaker_count)
{
    (void)speaker_count;
    for (int node = 0; node < mesh->node_count; node++)
        if (dot(mesh->nodes[node], face->normal) > gap_cosine)
            return;
    add_node(mesh, face->normal, 1, 0);
}

/* A node that closes a gap plays through the speakers it shares a face with. */
static void connect_gap(qs_speaker_mesh *mesh, hull_face *face, int speaker_count)
{
    uint64_t speakers = 0;
    for (int i = 0; i < face->corner_count; i++) {
        int node = face->corners[i];
        if (node < speaker_count)
            speakers |= mesh->feeds[node];
        else
            mesh->feeds[node] |= speakers;
    }
}

static void add_triangle(qs_speaker_mesh *mesh, int a, int b, int c)
{
    if (mesh->triangle_count == QS_LAYOUT_MAX_TRIANGLES)
        return;
    bool anticlockwise = volume(mesh->nodes[a], mesh->nodes[b], mesh->nodes[c]) > 0;
    uint8_t *triangle = mesh->triangles[mesh->triangle_count++];
    triangle[0] = (uint8_t)a;
    triangle[1] = (uint8_t)(anticlockwise ? b : c);
    triangle[2] = (uint8_t)(anticlockwise ? c : b);
}

/* The corner that follows `from`, going anticlockwise round the face. */
static int next_corner(const qs_speaker_mesh *mesh, const hull_face *face, int from)
{
    int next = from;
    for (int i = 0; i < face->corner_count; i++) {
        int node = face->corners[i];
        if (node != from &&
            (next == from || volume(mesh->nodes[from], mesh->nodes[next], mesh->nodes[node]) < 0))
            next = node;
    }
    return next;
}

static void triangulate(qs_speaker_mesh *mesh, hull_face *face, int speaker_count)
{
    (void)speaker_count;
    if (face->corner_count == 3) {
        add_triangle(mesh, face->corners[0], face->corners[1], face->corners[2]);
        return;
    }
    double middle[3] = {0, 0, 0};
    uint64_t feeds = 0;
    for (int i = 0; i < face->corner_count; i++) {
        feeds |= mesh->feeds[face->corners[i]];
        for (int axis = 0; axis < 3; axis++)
            middle[axis] += mesh->nodes[face->corners[i]][axis];
    }
    add_node(mesh, middle, 1, feeds);
    for (int i = 0; i < face->corner_count; i++)
        add_triangle(mesh, mesh->node_count - 1, face->corners[i],
                     next_corner(mesh, face, face->corners[i]));
}

bool qs_speaker_mesh_build(qs_speaker_mesh *mesh, int speaker_count)
{
    mesh->node_count = speaker_count;
    mesh->triangle_count = 0;
    for (int speaker = 0; speaker < speaker_count; speaker++)
        mesh->feeds[speaker] = UINT64_C(1) << speaker;
    if (speaker_count < 3)
        add_poles(mesh);
    for (int before = 0; before < mesh->node_count;) {
        before = mesh->node_count;
        visit_hull(mesh, close_gap, speaker_count);
    }
    visit_hull(mesh, connect_gap, speaker_count);
    for (int node = speaker_count; node < mesh->node_count; node++)
        if (mesh->feeds[node] == 0)
            mesh->feeds[node] = UINT64_MAX >> (QS_LAYOUT_MAX_CHANNELS - speaker_count);
    visit_hull(mesh, triangulate, speaker_count);
    return mesh->triangle_count == 2 * mesh->node_count - 4; /* Euler's formula */
}

/* The triangle that holds the direction, and the weights that sum its corners to a multiple of
 * the direction. */
static const uint8_t *locate(const qs_speaker_mesh *mesh, const double direction[3],
                             double weights[3])
{
    for (int i = 0; i < mesh->triangle_count; i++) {
        const uint8_t *triangle = mesh->triangles[i];
        int corner = 0;
        for (; corner < 3; corner++) {
            weights[corner] = volume(mesh->nodes[triangle[(corner + 1) % 3]],
                                     mesh->nodes[triangle[(corner + 2) % 3]], direction);
            if (weights[corner] < -1e-13)
                break;
        }
        if (corner == 3)
            return triangle;
    }
    weights[0] = weights[1] = weights[2] = 1;
    return mesh->triangles[0];
}

static void feed_speakers(uint64_t feeds, double weight, int speaker_count, double *sums)
{
    int fed = 0;
    for (int speaker = 0; speaker < speaker_count; speaker++)
        fed += (int)(feeds >> speaker & 1);
    double share = weight / sqrt(fed);
    for (int speaker = 0; speaker < speaker_count; speaker++)
        if (feeds >> speaker & 1)
            sums[speaker] += share;
}

void qs_speaker_mesh_gains(const qs_speaker_mesh *mesh, int speaker_count,
                           const double direction[3], float *gains)
{
    double weights[3];
    double sums[QS_LAYOUT_MAX_CHANNELS] = {0};
    const uint8_t *triangle = locate(mesh, direction, weights);
    for (int corner = 0; corner < 3; corner++)
        if (weights[corner] > 1e-13)
            feed_speakers(mesh->feeds[triangle[corner]], weights[corner], speaker_count, sums);
    double power = 0;
    for (int speaker = 0; speaker < speaker_count; speaker++)
        power += sums[speaker] * sums[speaker];
    double normaliser = 1 / sqrt(power);
    for (int speaker = 0; speaker < speaker_count; speaker++)
        gains[speaker] = (float)(sums[speaker] * normaliser);
}
