/*
 * pglz.c
 *		Whole words away from the buffers' ends, and byte by byte near them.
 */
#include <stdint.h>
#include <string.h>

#include "format/pglz.h"

#define ITEMS 8
#define SHORTEST_MATCH 3
#define LONG_MATCH 18 /* has a third byte, which adds to the length */
#define WORD 8

/* The most that one control byte's items touch, with what whole words add. */
#define GROUP_SOURCE (1 + ITEMS * 3 + WORD)
#define GROUP_TARGET (ITEMS * (LONG_MATCH + 255) + 2 * WORD)

#define STRETCH ((size_t) 1 << 20)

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
	uint64_t word;

	memcpy(&word, from, WORD);
	memcpy(to, &word, WORD);
}

static inline size_t
match_length(const uint8_t *tag)
{
	return (tag[0] & 0x0F) + SHORTEST_MATCH;
}

static inline size_t
match_distance(const uint8_t *tag)
{
	return (size_t) (tag[0] & 0xF0) << 4 | tag[1];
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

/* Expands groups that start before "stop" and far enough from both ends. */
static bool
expand_by_words(Cursor *cursor, const uint8_t *stop)
{
	const uint8_t *source = cursor->source;
	const uint8_t *source_end = cursor->source_end;
	const uint8_t *start = cursor->target_start;
	uint8_t *target = cursor->target;

	while (target < stop && source_end - source >= GROUP_SOURCE)
	{
		uint32_t control = *source++ | 1U << ITEMS;

		for (;;)
		{
			int literals = __builtin_ctz(control);
			size_t length;
			size_t distance;

			copy_word(target, source);
			source += literals;
			target += literals;
			control >>= literals + 1;
			if (control == 0)
				break;

			length = match_length(source);
			distance = match_distance(source);
			source += 2;
			if (distance - 1 >= (size_t) (target - start))
				return false;
			if (length <= WORD && length <= distance)
				copy_word(target, target - distance);
			else
			{
				length += length == LONG_MATCH ? *source++ : 0;
				copy_long_match(target, distance, length);
			}
			target += length;
		}
	}
	cursor->source = source;
	cursor->target = target;
	return true;
}

static bool
expand_match_by_bytes(Cursor *cursor)
{
	const uint8_t *tag = cursor->source;
	size_t length = match_length(tag);
	ptrdiff_t tag_size = length == LONG_MATCH ? 3 : 2;
	size_t distance;

	if (cursor->source_end - tag < tag_size)
		return false;
	cursor->source += tag_size;
	length += length == LONG_MATCH ? tag[2] : 0;
	distance = match_distance(tag);
	if (distance - 1 >= (size_t) (cursor->target - cursor->target_start))
		return false;
	for (; length > 0 && cursor->target < cursor->target_end; length--, cursor->target++)
		*cursor->target = *(cursor->target - distance);
	return true;
}

static bool
expand_by_bytes(Cursor *cursor)
{
	uint32_t control = 1;

	while (cursor->source < cursor->source_end && cursor->target < cursor->target_end)
	{
		if (control == 1)
		{
			control = *cursor->source++ | 1U << ITEMS;
			continue;
		}
		if (!(control & 1))
			*cursor->target++ = *cursor->source++;
		else if (!expand_match_by_bytes(cursor))
			return false;
		control >>= 1;
	}
	return cursor->source == cursor->source_end && cursor->target == cursor->target_end;
}

bool
pglz_expand(const void *source, size_t source_size, void *target, size_t size, void (*poll)(void))
{
	Cursor cursor = {source, (const uint8_t *) source + source_size, target, target,
					 (uint8_t *) target + size};

	while (cursor.target_end - cursor.target > GROUP_TARGET &&
		   cursor.source_end - cursor.source >= GROUP_SOURCE)
	{
		size_t room = cursor.target_end - cursor.target - GROUP_TARGET;

		poll();
		if (!expand_by_words(&cursor, cursor.target + (room < STRETCH ? room : STRETCH)))
			return false;
	}
	return expand_by_bytes(&cursor);
}
