/*
 * pairs.h
 *		Judging every pair of an observer and a target.
 */
#ifndef VIEWSHED_PAIRS_H
#define VIEWSHED_PAIRS_H

#include "work/pairs/verdicts.h"

typedef enum PairOrder
{
	PAIRS_ANY_ORDER,	/* as given, if the study is of lines */
	PAIRS_BY_OBSERVER,	/* and each one's by the target's position */
	PAIRS_UNTIL_VISIBLE /* in any order; those after the first visible one may be missing */
} PairOrder;

typedef struct VerdictSink VerdictSink;

struct VerdictSink
{
	void (*accept)(VerdictSink *self, const Verdict *verdict);
};

/* One verdict for each pair in range; in a study of lines for the others too. */
extern void pairs_run(Scene *scene, PairOrder order, VerdictSink *sink);

#endif
