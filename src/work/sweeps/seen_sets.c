/*
 * seen_sets.c
 *		Packing blocks, of which only the rows that are partly seen are stored.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "work/sweeps/seen_sets.h"

#define NO_OWNER (-1)

/* In a chunk, this is followed by the rows that are neither empty nor full. */
typedef struct PackedBlock
{
	int32 page;
	uint16 used_rows;
	uint16 full_rows;
	uint8 block;
} PackedBlock;

#define PACKED_SIZE (offsetof(PackedBlock, block) + 1)

SeenSets *
seen_sets_create(Spill *spill, int32 owners, size_t memory)
{
	SeenSets *sets = palloc0(sizeof(SeenSets));

	sets->stash = stash_create(spill, memory, NULL);
	sets->owner = NO_OWNER;
	while (stash_size(sets->stash) < owners * (int64) sizeof(int64))
		stash_append(sets->stash, sets->chunk.bytes, SET_CHUNK_SIZE);
	return sets;
}

void
seen_sets_destroy(SeenSets *sets)
{
	stash_destroy(sets->stash);
	pfree(sets);
}

static void
write_chunk(SeenSets *sets)
{
	int64 head = sets->owner * (int64) sizeof(int64);
	int64 start;

	if (sets->owner == NO_OWNER)
		return;
	stash_read(sets->stash, head, &sets->chunk.previous, sizeof(int64));
	start = stash_append(sets->stash, &sets->chunk, offsetof(SetChunk, bytes) + sets->chunk.size);
	stash_overwrite(sets->stash, head, &start, sizeof(start));
	sets->chunk.size = 0;
	sets->owner = NO_OWNER;
}

void
seen_sets_add(SeenSets *sets, int32 owner, const SetBlock *block)
{
	PackedBlock packed = {.page = block->page, .block = block->block};
	uint8 *start;
	uint8 *next;

	if (owner != sets->owner || sets->chunk.size + PACKED_SIZE + sizeof(BlockMask) > SET_CHUNK_SIZE)
		write_chunk(sets);
	sets->owner = owner;
	start = sets->chunk.bytes + sets->chunk.size;
	next = start + PACKED_SIZE;
	for (int row = 0; row < BLOCK_SIDE; row++)
	{
		uint16 cells = block->cells.rows[row];

		packed.used_rows |= (cells != 0) << row;
		packed.full_rows |= (cells == PG_UINT16_MAX) << row;
		memcpy(next, &cells, sizeof(cells));
		next += cells != 0 && cells != PG_UINT16_MAX ? sizeof(cells) : 0;
	}
	memcpy(start, &packed, PACKED_SIZE);
	sets->chunk.size += next - start;
}

void
seen_sets_open(SeenSets *sets, int32 owner)
{
	write_chunk(sets);
	stash_read(sets->stash, owner * (int64) sizeof(int64), &sets->chunk.previous, sizeof(int64));
	sets->read = sets->chunk.size = 0;
}

bool
seen_sets_next(SeenSets *sets, SetBlock *block)
{
	SetChunk *chunk = &sets->chunk;
	PackedBlock packed;

	if (sets->read == chunk->size)
	{
		int64 start = chunk->previous;

		CHECK_FOR_INTERRUPTS();
		if (start == 0)
			return false;
		stash_read(sets->stash, start, chunk, offsetof(SetChunk, bytes));
		stash_read(sets->stash, start + (int64) offsetof(SetChunk, bytes), chunk->bytes,
				   chunk->size);
		sets->read = 0;
	}
	memcpy(&packed, chunk->bytes + sets->read, PACKED_SIZE);
	sets->read += PACKED_SIZE;
	*block = (SetBlock){.page = packed.page, .block = packed.block};
	for (uint32 rows = packed.full_rows; rows;)
		block->cells.rows[take_lowest_bit(&rows)] = PG_UINT16_MAX;
	for (uint32 rows = packed.used_rows & ~packed.full_rows; rows; sets->read += sizeof(uint16))
		memcpy(&block->cells.rows[take_lowest_bit(&rows)], chunk->bytes + sets->read,
			   sizeof(uint16));
	return true;
}
