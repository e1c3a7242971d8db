/*
 * pglz_format.h
 *		The pglz format, and the steps that the portable decoder shares with its AVX2 part.
 *
 * The source is a series of "groups".  Each is a control byte followed by eight "items", one for
 * each of its bits, lowest first.  For a 0 the item is a literal byte.  For a 1 it is the "tag" of
 * a "match", which repeats 3 to 273 bytes from up to 4095 bytes back in the target.  A tag has two
 * bytes: the low four bits of the first are the length less 3, and the other twelve bits are the
 * distance.  If those four bits are all set, the match is "long", and a third byte adds to its
 * length.
 *
 * Both decoders copy whole "words" of 16 bytes, however short a match is, and let the next copy
 * overwrite the excess.
 */
#ifndef VIEWSHED_PGLZ_FORMAT_H
#define VIEWSHED_PGLZ_FORMAT_H

#include "engine/common/cells.h"
#include "simd/dispatch.h"

#define ITEMS 8
#define SHORTEST_MATCH 3
#define LONG_MATCH 18 /* a tag that gives this length has a third byte */
#define WINDOW 4096
#define WORD 16

/* The most that a group without a long match takes from the source, and makes in the target. */
#define SHORT_GROUP_SOURCE (1 + 2 * ITEMS)
#define SHORT_GROUP_TARGET (ITEMS * (LONG_MATCH - 1))

/* The most bytes that any group touches in the source and the target, whole words included. */
#define GROUP_SOURCE (1 + ITEMS * 3 + WORD)
#define GROUP_TARGET (ITEMS * (LONG_MATCH + 255) + 2 * WORD)
#define BATCH_OVERRUN (2 * WORD)

/* How far decoding has got in the source and in the target. */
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

/* The two places may overlap: the whole word is read before any is written. */
static inline void
copy_word(uint8_t *to, const uint8_t *from)
{
	uint8_t word[WORD];

	memcpy(word, from, WORD);
	memcpy(to, word, WORD);
}

/* Copies a match of any length and distance.  It may write up to a word past the match's end. */
static inline void
copy_long_match(uint8_t *target, size_t distance, size_t length)
{
	const uint8_t *from = target - distance;
	const uint8_t *end = target + length;

	/* A match that overlaps itself repeats a pattern.  That is doubled until it is a word long. */
	ASSERT(distance > 0);
	while (target - from < WORD && target < end)
	{
		copy_word(target, from);
		target += target - from;
	}
	for (; target < end; target += WORD, from += WORD)
		copy_word(target, from);
}

/*
 * Expands a batch of the groups before the next long match, as many as fit before "stop".  It may
 * write BATCH_OVERRUN bytes beyond "stop".  Returns false if a match is invalid.
 */
extern bool pglz_expand_batch_avx2(PglzCursor *cursor, const uint8_t *stop);

/* Must be called once before that. */
extern void pglz_fill_tables_avx2(void);

#endif
