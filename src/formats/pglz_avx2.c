/*
 * pglz_avx2.c
 *		Expanding a batch of pglz groups as a list of copies, which is worked out with AVX2.
 *
 * Decoding is bound by loads and stores.  So each match, and each run of literals, becomes one copy
 * of a word between two 16-bit places, and vectors work out 16 such copies at a time.  Both places
 * are counted from the target.  For that to reach the literals, the batch's source is first copied
 * into the target buffer, ahead of where the batch will end.
 */
#include "formats/pglz_format.h"

#ifdef HAVE_X86_KERNELS

#include "simd/avx2.h"

#define BATCH_GROUPS 96
#define VECTOR_COPIES 16
#define UNROLLED 4
#define COPY_ROOM (BATCH_GROUPS * ITEMS + 2 * VECTOR_COPIES)

/*
 * A copy's "kind" is negative for a match.  For literals it is 16 times their index in the source.
 * Its low four bits are added to the length in the tag: 3 for a match, and the count of literals.
 */
#define MATCH_KIND (INT16_MIN + SHORTEST_MATCH)
#define KIND_PLACE 16

_Static_assert(INT16_MAX > BATCH_GROUPS * SHORT_GROUP_SOURCE * KIND_PLACE, "a kind keeps its sign");

/* The copies that a control byte announces. */
typedef struct GroupCopies
{
	/* Where each tag's bytes are in the group; -1 for literals. */
	_Alignas(32) int8_t tag_bytes[WORD];

	int16_t kinds[ITEMS];
} GroupCopies;

typedef struct CopyBatch
{
	_Alignas(32) int16_t tags[COPY_ROOM];
	int16_t kinds[COPY_ROOM];
	int16_t to[COPY_ROOM];
	int16_t from[COPY_ROOM];

	/*
	 * The indexes of the matches that are longer than a word or overlap themselves, and then
	 * "count".
	 */
	uint16_t awkward[COPY_ROOM];

	size_t count;
} CopyBatch;

static GroupCopies group_copies[256];
static uint8_t copy_counts[256];

void
pglz_fill_tables_avx2(void)
{
	for (int control = 0; control < 256; control++)
	{
		GroupCopies *copies = &group_copies[control];
		size_t count = 0;
		int place = 0;

		memset(copies->tag_bytes, -1, WORD);
		for (int item = 0; item < ITEMS; item++, place++)
			if (control >> item & 1)
			{
				copies->tag_bytes[2 * count + 1] = (int8_t) place++;
				copies->tag_bytes[2 * count] = (int8_t) place;
				copies->kinds[count++] = MATCH_KIND;
			}
			else if (count > 0 && copies->kinds[count - 1] > 0)
				copies->kinds[count - 1]++;
			else
				copies->kinds[count++] = (int16_t) ((1 + place) * KIND_PLACE + 1);
		copy_counts[control] = (uint8_t) count;
	}
}

KERNEL inline __m256i
load(const void *from)
{
	return _mm256_loadu_si256(from);
}

/* The same value in all 16 lanes. */
KERNEL inline __m256i
all(ptrdiff_t value)
{
	return _mm256_set1_epi16((int16_t) value);
}

/*
 * Lists the copies of up to so many groups, and stops before the first that has a long match.
 * Returns the bytes that the groups taken have in the source.
 */
KERNEL inline size_t
list_copies(CopyBatch *batch, const uint8_t *source, size_t groups)
{
	const __m128i lengths = _mm_set1_epi16(0x0F00);
	size_t size = 0;
	size_t count = 0;

#pragma GCC unroll 2
	for (; groups > 0; groups--)
	{
		size_t control = source[size];
		const GroupCopies *copies = &group_copies[control];
		__m128i tags = _mm_shuffle_epi8(_mm_loadu_si128((const void *) (source + size + 1)),
										_mm_load_si128((const void *) copies->tag_bytes));

		if (__builtin_expect(_mm_movemask_epi8(_mm_cmpeq_epi16(tags & lengths, lengths)), 0))
			break;
		_mm_storeu_si128((void *) (batch->tags + count), tags);
		_mm_storeu_si128((void *) (batch->kinds + count),
						 _mm_add_epi16(_mm_load_si128((const void *) copies->kinds),
									   _mm_set1_epi16((int16_t) (size * KIND_PLACE))));
		count += copy_counts[control];
		size += 1 + ITEMS + _mm_popcnt_u64(control);
	}

	/* The later loops run over the end, into copies of no length. */
	memset(batch->tags + count, 0, 2 * sizeof(__m256i));
	memset(batch->kinds + count, 0, 2 * sizeof(__m256i));
	batch->count = count;
	return size;
}

/* A prefix sum: returns where each of 16 lengths starts, and moves *start past the last. */
KERNEL inline __m256i
lay_end_to_end(__m256i lengths, __m256i *start)
{
	__m256i sums = _mm256_add_epi16(lengths, _mm256_slli_si256(lengths, 2));
	__m256i halves;

	sums = _mm256_add_epi16(sums, _mm256_slli_si256(sums, 4));
	sums = _mm256_add_epi16(sums, _mm256_slli_si256(sums, 8));
	halves = _mm256_shuffle_epi8(sums, all(0x0F0E));
	sums = _mm256_add_epi16(_mm256_add_epi16(_mm256_sub_epi16(sums, lengths), *start),
							_mm256_permute2x128_si256(halves, halves, 0x08));
	*start = _mm256_add_epi16(
		*start, _mm256_add_epi16(halves, _mm256_permute2x128_si256(halves, halves, 0x01)));
	return sums;
}

/*
 * Sets where each copy goes to and comes from, given where the copy of the source lies.  Returns
 * false if a match reaches back further than the "made" bytes that the target has so far.
 */
KERNEL inline bool
place_copies(CopyBatch *batch, ptrdiff_t literals, ptrdiff_t made)
{
	__m256i start = all(0);
	__m256i least = all(0);
	size_t awkward = 0;

	for (size_t i = 0; i < batch->count + UNROLLED; i += VECTOR_COPIES)
	{
		__m256i tags = load(batch->tags + i);
		__m256i kinds = load(batch->kinds + i);
		__m256i matches = _mm256_srai_epi16(kinds, 15);
		__m256i lengths = _mm256_add_epi16(_mm256_srli_epi16(tags, 8) & all(15), kinds & all(15));
		__m256i distances = (tags & all(0xFF)) | (_mm256_srli_epi16(tags, 4) & all(0xF00));
		__m256i to = lay_end_to_end(lengths, &start);
		__m256i from =
			_mm256_blendv_epi8(_mm256_add_epi16(_mm256_srli_epi16(kinds, 4), all(literals)),
							   _mm256_sub_epi16(to, distances), matches);
		uint32_t bits =
			_mm256_movemask_epi8(
				matches & _mm256_cmpgt_epi16(lengths, _mm256_min_epi16(distances, all(WORD)))) &
			0x55555555;

		_mm256_store_si256((void *) (batch->to + i), to);
		_mm256_store_si256((void *) (batch->from + i), from);
		least = _mm256_min_epi16(least, from);

		/*
		 * An index is stored even if no match is awkward, since a branch would often be
		 * mispredicted.
		 */
		do
		{
			batch->awkward[awkward] = (uint16_t) (i + _tzcnt_u32(bits) / 2);
			awkward += bits != 0;
			bits &= bits - 1;
		} while (__builtin_expect(bits != 0, false));
	}
	batch->awkward[awkward] = (uint16_t) batch->count;
	return !_mm256_movemask_epi8(_mm256_cmpgt_epi16(all(-LESSER(made, WINDOW)), least));
}

/*
 * Makes the copies, or returns false if a match has a distance of 0.  The unrolled loop may run
 * past an awkward match, but what it then writes wrongly is written again afterwards.
 */
KERNEL inline bool
make_copies(const CopyBatch *batch, uint8_t *target)
{
	const int16_t *to = batch->to;
	const int16_t *from = batch->from;
	size_t i = 0;

	for (const uint16_t *awkward = batch->awkward;; awkward++)
	{
		size_t stop = *awkward;

		for (; i < stop; i += UNROLLED)
#pragma GCC unroll 4
			for (size_t k = 0; k < UNROLLED; k++)
				copy_word(target + to[i + k], target + from[i + k]);
		if (stop == batch->count)
			return true;
		if (from[stop] == to[stop])
			return false;
		copy_long_match(target + to[stop], to[stop] - from[stop], to[stop + 1] - to[stop]);
		i = stop + 1;
	}
}

SIMD_TARGET bool
pglz_expand_batch_avx2(PglzCursor *cursor, const uint8_t *stop)
{
	size_t groups =
		groups_that_fit(cursor, stop, SHORT_GROUP_TARGET + SHORT_GROUP_SOURCE, BATCH_GROUPS);
	ptrdiff_t literals = (ptrdiff_t) groups * (ptrdiff_t) SHORT_GROUP_TARGET + WORD;
	size_t size;
	CopyBatch batch;

	ASSERT(copy_counts[0] > 0);
	size = list_copies(&batch, cursor->source, groups);
	memcpy(cursor->target + literals, cursor->source, size);
	if (!place_copies(&batch, literals, cursor->target - cursor->target_start) ||
		!make_copies(&batch, cursor->target))
		return false;
	cursor->source += size;
	cursor->target += batch.to[batch.count];
	return true;
}

#endif
