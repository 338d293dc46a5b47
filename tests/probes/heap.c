/* [heap]: a bang sends the kilobytes that the process has allocated and not freed. */
#include "common/object.h"

#include <malloc.h>

static t_class *heap_class;

static void heap_bang(t_object *x)
{
    struct mallinfo2 heap = mallinfo2();
    outlet_float(x->ob_outlet, (t_float)((double)(heap.uordblks + heap.hblkhd) / 1024));
}

static void *heap_new(void)
{
    t_object *x = (t_object *)pd_new(heap_class);
    outlet_new(x, gensym("float"));
    return x;
}

QS_SETUP(heap_setup)
{
    heap_class = class_new(gensym("heap"), heap_new, NULL, sizeof(t_object), CLASS_DEFAULT, 0);
    class_addbang(heap_class, heap_bang);
}
