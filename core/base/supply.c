#include "base/supply.h"

#include <math.h>

static qs_supply_block *closest(qs_supply *supply, size_t least, size_t bytes, bool even_promised)
{
    qs_supply_block *best = NULL;
    for (int i = 0; supply && i < supply->count; i++) {
        qs_supply_block *block = &supply->blocks[i];
        if (block->memory && block->bytes >= least && (even_promised || !block->is_promised) &&
            (!best || fabs((double)block->bytes - (double)bytes) <
                          fabs((double)best->bytes - (double)bytes)))
            best = block;
    }
    return best;
}

void qs_supply_ask(qs_supply *supply, size_t least, size_t bytes)
{
    qs_supply_block *block = closest(supply, least, bytes, false);
    if (block) {
        block->is_promised = true;
    } else if (supply->count < QS_SUPPLY_BLOCKS) {
        supply->blocks[supply->count++] = (qs_supply_block){.bytes = bytes};
        supply->lacking += bytes;
    }
}

bool qs_supply_fill(qs_supply *supply, qs_error *error)
{
    for (qs_supply_block *block = supply->blocks; block < supply->blocks + supply->count; block++) {
        block->is_promised = false;
        if (!block->memory && !(block->memory = qs_alloc(1, block->bytes, error)))
            return false;
    }
    supply->lacking = 0;
    return true;
}

void *qs_supply_take(qs_supply *supply, size_t least, size_t *bytes, qs_error *error)
{
    qs_supply_block *block = closest(supply, least, *bytes, true);
    if (!block)
        return qs_alloc(1, *bytes, error);
    void *memory = block->memory;
    *bytes = block->bytes;
    *block = supply->blocks[--supply->count];
    return memory;
}

void qs_supply_retire(qs_supply *supply, void *memory)
{
    if (supply && memory && supply->count < QS_SUPPLY_BLOCKS)
        supply->blocks[supply->count++] = (qs_supply_block){.memory = memory};
    else
        qs_free(memory);
}

void qs_supply_free(qs_supply *supply)
{
    while (supply->count)
        qs_free(supply->blocks[--supply->count].memory);
    supply->lacking = 0;
}
