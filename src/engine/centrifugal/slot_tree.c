/*
 * slot_tree.c
 *		Finding and splitting chunks of slots.
 */
#include <math.h>
#include <string.h>

#include "engine/centrifugal/slot_tree.h"

#define CHUNK_SLOTS 1024

size_t
slots_memory(int64_t resolution)
{
	return (size_t) (resolution / CHUNK_SLOTS) *
		   (CHUNK_SLOTS * sizeof(double) + 2 * sizeof(SlotNode));
}

SlotTree
slots_begin(SweepHost *host, size_t allowance)
{
	SlotTree slots = {.host = host, .allowance = allowance, .count = CHUNK_SLOTS};

	slots.root.chunk = host->alloc(host, CHUNK_SLOTS * sizeof(double));
	for (int i = 0; i < CHUNK_SLOTS; i++)
		slots.root.chunk[i] = -INFINITY;
	return slots;
}

/* The tree has a level for each doubling, so it is shallow. */
static void
free_node(SweepHost *host, SlotNode *node) /* NOLINT(misc-no-recursion) */
{
	if (node->chunk)
	{
		host->free(host, node->chunk);
		return;
	}
	free_node(host, &node->halves[0]);
	free_node(host, &node->halves[1]);
	host->free(host, node->halves);
}

void
slots_end(SlotTree *slots)
{
	free_node(slots->host, &slots->root);
}

/* Gives a leaf two children, in which each of its slots becomes two. */
static void
split_leaf(SlotTree *slots, SlotNode *node)
{
	double *lower = node->chunk;
	double *upper = slots->host->alloc(slots->host, CHUNK_SLOTS * sizeof(double));

	for (int i = 0; i < CHUNK_SLOTS; i++)
		upper[i] = lower[(CHUNK_SLOTS + i) / 2];
	for (int i = CHUNK_SLOTS - 1; i > 0; i--)
		lower[i] = lower[i / 2];
	node->chunk = NULL;
	node->halves = slots->host->alloc(slots->host, 2 * sizeof(SlotNode));
	node->halves[0] = (SlotNode){.chunk = lower};
	node->halves[1] = (SlotNode){.chunk = upper};
	slots->count += CHUNK_SLOTS;
}

/* Finds a slot, splitting leaves on the way down.  Returns NULL if memory for a split lacks. */
static double *
find_slot(SlotTree *slots, int32_t resolution, int32_t slot)
{
	SlotNode *node = &slots->root;

	for (int32_t half = resolution / 2; half >= CHUNK_SLOTS; half /= 2)
	{
		if (node->chunk && slots_memory(slots->count + CHUNK_SLOTS) > slots->allowance)
			return NULL;
		if (node->chunk)
			split_leaf(slots, node);
		node = &node->halves[(slot & half) != 0];
	}
	ASSERT(is_power_of_two(resolution) && slot < resolution && node->chunk != NULL);
	return &node->chunk[slot % CHUNK_SLOTS];
}

/* How many of the slots from one to before "end" lie in the same chunk. */
static int32_t
run_length(int32_t slot, int32_t end)
{
	return LESSER(end - slot, CHUNK_SLOTS - slot % CHUNK_SLOTS);
}

bool
slots_load(SlotTree *slots, int32_t resolution, int32_t first, int32_t end, double *values)
{
	for (int32_t slot = first; slot < end; slot += run_length(slot, end))
	{
		const double *run = find_slot(slots, resolution, slot);

		if (run == NULL)
			return false;
		memcpy(&values[slot - first], run, run_length(slot, end) * sizeof(double));
	}
	return true;
}

void
slots_store(SlotTree *slots, int32_t resolution, int32_t first, int32_t end, const double *values)
{
	for (int32_t slot = first; slot < end; slot += run_length(slot, end))
	{
		double *run = find_slot(slots, resolution, slot);

		if (run)
			memcpy(run, &values[slot - first], run_length(slot, end) * sizeof(double));
	}
}
