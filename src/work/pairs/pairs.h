/*
 * pairs.h
 *		Judging every pair of an observer and a target of a scene.
 */
#ifndef VIEWSHED_PAIRS_H
#define VIEWSHED_PAIRS_H

#include "work/pairs/pair_tasks.h"

typedef struct VerdictSink VerdictSink;

struct VerdictSink
{
	void (*accept)(VerdictSink *self, const Verdict *verdict);
};

/*
 * Gives the sink one verdict for each pair in range.  Unless they are sorted, they come in the
 * given order if the scene keeps that and works alone, and otherwise in any.
 */
extern void pairs_run(Scene *scene, PairOptions options, VerdictSink *sink);

#endif
