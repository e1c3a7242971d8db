/*
 * pglz.c
 *		The portable pglz decoder: whole words far from the buffers' ends, and single bytes near
 *		them.
 *
 * In elevations, literals and short matches alternate at random, so a loop over one group's matches
 * ends at a mispredicted branch every few cells.  The groups of a "batch" are therefore first
 * stripped of their control bytes, by a table and without branching.  All its matches are then
 * copied in one long loop.  Long matches are rare, and their groups are taken one at a time.
 */
#include "formats/pglz.h"
#include "formats/pglz_format.h"

#define BATCH_GROUPS 256

/* This many bytes are made between two polls. */
#define STRETCH ((ptrdiff_t) 1 << 20)

typedef uint8_t PglzWord __attribute__((vector_size(WORD)));
typedef uint16_t TagPlaces __attribute__((vector_size(ITEMS * sizeof(uint16_t))));

/* What a control byte says of a group that has no long match. */
typedef struct GroupShape
{
	TagPlaces tags;		/* the index at which each of its tags starts */
	PglzWord tag_marks; /* 0x10 at those indexes, and 0 elsewhere */
} GroupShape;

/* The items of some groups, without their control bytes, and the index of each tag among them. */
typedef struct ItemBatch
{
	size_t size;
	size_t match_count;
	uint8_t items[(BATCH_GROUPS + 1) * WORD];
	uint16_t tags[(BATCH_GROUPS + 1) * ITEMS];
} ItemBatch;

/* What the first byte of a short match's tag says. */
typedef struct TagMeanings
{
	size_t distances[256];	   /* to which the second byte is added */
	size_t least_plain[256];   /* the least distance at which one word copies the match */
	size_t extra_lengths[256]; /* the match's length, less the tag's own two bytes */
} TagMeanings;

static GroupShape shapes[256];
static size_t match_counts[256];
static TagMeanings meanings;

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

/* Reads the tag of any match, short or long, and returns where the tag ends. */
static inline const uint8_t *
read_match(const uint8_t *tag, size_t *length, size_t *distance)
{
	*length = match_length(tag);
	*distance = match_distance(tag);
	tag += 2;
	*length += *length == LONG_MATCH ? *tag++ : 0;
	return tag;
}

/* A match must begin in what has been made so far.  A distance of 0 wraps round, and so fails. */
static inline bool
is_valid_distance(const PglzCursor *cursor, const uint8_t *target, size_t distance)
{
	return distance - 1 < (size_t) (target - cursor->target_start);
}

static void
fill_tables(void)
{
	for (int byte = 0; byte < 256; byte++)
	{
		uint8_t tag[2] = {(uint8_t) byte, 0};

		meanings.distances[byte] = match_distance(tag);
		meanings.least_plain[byte] = match_length(tag) <= WORD ? match_length(tag) : SIZE_MAX;
		meanings.extra_lengths[byte] = match_length(tag) - 2;
		for (int item = 0; item < ITEMS; item++)
			if (byte >> item & 1)
			{
				size_t place = item + match_counts[byte];

				shapes[byte].tags[match_counts[byte]++] = (uint16_t) place;
				shapes[byte].tag_marks[place] = 0x10;
			}
	}
#ifdef HAVE_X86_KERNELS
	pglz_fill_tables_avx2();
#endif
}

/* Adding 1 to the four bits of length in a tag carries into the fifth just if the match is long. */
static inline bool
has_long_match(const uint8_t *items, const GroupShape *shape)
{
	PglzWord word;
	uint64_t halves[2];

	memcpy(&word, items, WORD);
	word = ((word & 15) + 1) & shape->tag_marks;
	memcpy(halves, &word, WORD);
	return (halves[0] | halves[1]) != 0;
}

/*
 * Fills a batch from up to so many groups, and stops before the first that has a long match.
 * Returns where the groups taken end in the source.
 */
static inline const uint8_t *
fill_batch(ItemBatch *batch, const uint8_t *source, size_t groups)
{
	size_t size = 0;
	size_t match_count = 0;

	for (; groups > 0 && !has_long_match(source + 1, &shapes[*source]); groups--)
	{
		size_t matches = match_counts[*source];
		TagPlaces tags = shapes[*source].tags + (uint16_t) size;

		memcpy(batch->tags + match_count, &tags, sizeof(tags));
		copy_word(batch->items + size, source + 1);
		match_count += matches;
		size += ITEMS + matches;
		source += 1 + ITEMS + matches;
	}
	batch->size = size;
	batch->match_count = match_count;
	return source;
}

/*
 * Expands a batch, and returns where its bytes end, or NULL if a match is invalid.  "start" is the
 * start of the whole target.  It may be NULL once WINDOW bytes are made, as no match can then reach
 * back too far.
 */
static inline __attribute__((always_inline)) uint8_t *
expand_batch(const ItemBatch *batch, uint8_t *target, const uint8_t *start)
{
	size_t literals = 0;

	/*
	 * "target" moves on by what each match adds beyond its tag.  So an item's index in the batch is
	 * also its place from "target".
	 */
#pragma GCC unroll 4
	for (size_t i = 0, count = batch->match_count; i < count; i++)
	{
		size_t tag = batch->tags[i];
		size_t first = batch->items[tag];
		size_t distance = batch->items[tag + 1] + meanings.distances[first];

		do
		{
			copy_word(target + literals, batch->items + literals);
			literals += WORD;
		} while (__builtin_expect(literals < tag, false));
		literals = tag + 2;
		if (start && distance > (size_t) (target + tag - start))
			return NULL;
		if (__builtin_expect(distance >= meanings.least_plain[first], true))
			copy_word(target + tag, target + tag - distance);
		else if (distance > 0)
			copy_long_match(target + tag, distance, match_length(batch->items + tag));
		else
			return NULL;
		target += meanings.extra_lengths[first];
	}
	memcpy(target + literals, batch->items + literals, batch->size - literals);
	return target + batch->size;
}

/* Expands one group of any kind.  GROUP_SOURCE and GROUP_TARGET bytes must be left. */
static inline bool
expand_group(PglzCursor *cursor)
{
	const uint8_t *source = cursor->source;
	uint8_t *target = cursor->target;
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

		source = read_match(source, &length, &distance);
		if (!is_valid_distance(cursor, target, distance))
			return false;
		copy_long_match(target, distance, length);
		target += length;
	}
	cursor->source = source;
	cursor->target = target;
	return true;
}

/* The portable counterpart of pglz_expand_batch_avx2(). */
static bool
expand_batch_anywhere(PglzCursor *cursor, const uint8_t *stop)
{
	size_t groups = groups_that_fit(cursor, stop, (size_t) SHORT_GROUP_TARGET, BATCH_GROUPS);
	ItemBatch batch;

	cursor->source = fill_batch(&batch, cursor->source, groups);
	if (cursor->target - cursor->target_start < WINDOW)
		cursor->target = expand_batch(&batch, cursor->target, cursor->target_start);
	else
		cursor->target = expand_batch(&batch, cursor->target, NULL);
	return cursor->target != NULL;
}

/*
 * Expands up to about STRETCH bytes, but stops at groups that are too near the end of either
 * buffer.
 */
static bool
expand_by_words(PglzCursor *cursor)
{
	bool (*expand_some)(PglzCursor *, const uint8_t *) = expand_batch_anywhere;
	ptrdiff_t room = cursor->target_end - cursor->target - (ptrdiff_t) BATCH_OVERRUN;
	const uint8_t *stop = cursor->target + LESSER(GREATER(room, 0), STRETCH);

#ifdef HAVE_X86_KERNELS
	if (simd_level >= SIMD_AVX2)
		expand_some = pglz_expand_batch_avx2;
#endif
	while (cursor->target < stop && cursor->source_end - cursor->source >= GROUP_SOURCE)
	{
		const uint8_t *group = cursor->source;

		if (!has_long_match(group + 1, &shapes[*group]) && !expand_some(cursor, stop))
			return false;
		if (cursor->source > group)
			continue;
		if (cursor->target_end - cursor->target < GROUP_TARGET)
			break;
		if (!expand_group(cursor))
			return false;
	}
	return true;
}

static bool
expand_match_by_bytes(PglzCursor *cursor)
{
	ptrdiff_t tag_size = match_length(cursor->source) == LONG_MATCH ? 3 : 2;
	size_t length;
	size_t distance;

	if (cursor->source_end - cursor->source < tag_size)
		return false;
	cursor->source = read_match(cursor->source, &length, &distance);
	if (!is_valid_distance(cursor, cursor->target, distance))
		return false;
	for (; length > 0 && cursor->target < cursor->target_end; length--, cursor->target++)
		*cursor->target = *(cursor->target - distance);
	return true;
}

/* Expands all that is left, touching no byte outside the buffers.  Both must be used up exactly. */
static bool
expand_by_bytes(PglzCursor *cursor)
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
	PglzCursor cursor = {source, (const uint8_t *) source + source_size, target, target,
						 (uint8_t *) target + size};
	const uint8_t *stretch;

	if (match_counts[1] == 0)
		fill_tables();
	do
	{
		stretch = cursor.target;
		poll();
		if (!expand_by_words(&cursor))
			return false;
	} while (cursor.target - stretch >= STRETCH);
	return expand_by_bytes(&cursor);
}
