/*
 * horizon_page.h
 *		Sweeping what may show of one page.
 */
#ifndef VIEWSHED_HORIZON_PAGE_H
#define VIEWSHED_HORIZON_PAGE_H

#include "engine/horizon/horizon_sector.h"

/* The highest that a box of layers and offsets, with its rim, can be.  No page is read. */
extern float horizon_top(const Sector *sector, CellBox box);

/* Can every page of a band be passed over unread? */
extern bool horizon_hides_band(const Sector *sector, CellBox band);

/* Sweeps a box of layers and offsets that lies in one page.  Returns false if it is all void. */
extern bool horizon_sweep_page(Sector *sector, CellBox box);

#endif
