/*
 * skipped_pages.h
 *		Keeping the summary from hiding a fault in a DEM.
 *
 * With the summary a call does not read tiles that are hidden, and so it would miss a fault in
 * them of which the same call warns without the summary.  Reading them all would undo the gain.
 * So only those few skipped pages are read whose summaries suggest a fault.  A summary is too
 * coarse to prove one, and the cells that are then read decide.
 */
#ifndef VIEWSHED_SKIPPED_PAGES_H
#define VIEWSHED_SKIPPED_PAGES_H

#include "terrain/checks/value_evidence.h"
#include "terrain/pages/mosaic.h"

/*
 * In both functions the evidence is the one that the catalog's inspector adds to.
 *
 * This one reads pages that may change the diagnosis of the ends from "first_end" on.  It also
 * takes out of the evidence an extreme that only seemed suspect because pages were skipped.
 */
extern void skipped_pages_check_extremes(Mosaic *mosaic, const Catalog *catalog,
										 ValueEvidence *evidence, ValueEnd first_end);

/* Reads pages that may be padded, unless padding has been found already. */
extern void skipped_pages_check_padding(Mosaic *mosaic, const Catalog *catalog,
										const ValueEvidence *evidence);

#endif
