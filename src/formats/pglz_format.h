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

/* The most that one control byte's items touch, with what whole words add. */
#define GROUP_SOURCE (1 + ITEMS * 3 + WORD)
#define GROUP_TARGET (ITEMS * (LONG_MATCH + 255) + 2 * WORD)
#define BATCH_OVERRUN (2 * WORD)

typedef struct Cursor
{
	const uint8_t *source;
	const uint8_t *source_end;
	uint8_t *target;
	uint8_t *target_start;
	uint8_t *target_end;
} Cursor;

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
extern bool pglz_expand_batch_avx2(Cursor *cursor, const uint8_t *stop);

#endif
