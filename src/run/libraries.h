/*
 * libraries.h
 *		Sparing workers the loading of PostGIS.
 *
 * A parallel worker first loads every library that its leader has.  With GDAL
 * behind PostGIS that takes as long as a large viewshed, cannot be cancelled, and
 * is of no use to a sweep.  Only out-of-database tiles need it.
 */
#ifndef VIEWSHED_LIBRARIES_H
#define VIEWSHED_LIBRARIES_H

#include "access/parallel.h"

/* Call between InitializeParallelDSM() and LaunchParallelWorkers(). */
extern void libraries_leave_out_postgis(ParallelContext *context);

#endif
