/*
 * pglz_format.h
 *		What the portable pglz decoder shares with its AVX2 part.
 */
#ifndef VIEWSHED_PGLZ_FORMAT_H
#define VIEWSHED_PGLZ_FORMAT_H

#include "engine/common/cells.h"
#include "simd/dispatch.h"

#define ITEMS 8
#define SHORTEST_MATCH 3
#define LONG_MATCH 18 /* has a third byte, which adds to the length */
#define WINDOW 4096
#define WORD 16

/* The most that a group without a long match takes from the source, and makes in the target. */
#define SHORT_GROUP_SOURCE (1 + 2 * ITEMS)
#define SHORT_GROUP_TARGET (ITEMS * (LONG_MATCH - 1))

/* The most that one control byte's items touch, with what whole words add. */
#define GROUP_SOURCE (1 + ITEMS * 3 + WORD)
#define GROUP_TARGET (ITEMS * (LONG_MATCH + 255) + 2 * WORD)
#define BATCH_OVERRUN (2 * WORD)

typedef struct PglzCursor
{
	const uint8_t *source;
	const uint8_t *source_end;
	uint8_t *target;
	uint8_t *target_start;
	uint8_t *target_end;
} PglzCursor;

/*
 * How many groups a batch can take, if it has room for "most" and each may write "group_room"
 * bytes of the target, all of them before "stop".
 */
static inline size_t
groups_that_fit(const PglzCursor *cursor, const uint8_t *stop, size_t group_room, size_t most)
{
	size_t in_source = (size_t) (cursor->source_end - cursor->source) / GROUP_SOURCE;
	size_t in_target = (size_t) (stop - cursor->target) / group_room;

	ASSERT(cursor->target <= stop && cursor->target_end - stop >= (ptrdiff_t) BATCH_OVERRUN);
	return LESSER(LESSER(in_source, in_target), most);
}

static inline void
copy_word(uint8_t *to, const uint8_t *from)
{
	uint8_t word[WORD];

	memcpy(word, from, WORD);
	memcpy(to, word, WORD);
}

/* May write up to a word past the match. */
static inline void
copy_long_match(uint8_t *target, size_t distance, size_t length)
{
	const uint8_t *from = target - distance;
	const uint8_t *end = target + length;

	/* A pattern shorter than a word doubles until it is one. */
	while (target - from < WORD && target < end)
	{
		copy_word(target, from);
		target += target - from;
	}
	for (; target < end; target += WORD, from += WORD)
		copy_word(target, from);
}

/*
 * Expands some of the groups before the next long match, if the target has room for them
 * before "stop".  It may write BATCH_OVERRUN bytes beyond.  False if a match is invalid.
 */
extern bool pglz_expand_batch_avx2(PglzCursor *cursor, const uint8_t *stop);

/* Must be called once before that. */
extern void pglz_fill_tables_avx2(void);

#endif
