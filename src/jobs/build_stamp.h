/*
 * build_stamp.h
 *		Keeping a worker away from a leader that runs another build of this library.
 *
 * A session keeps the library that it loaded, but a new worker loads the file that is there now.
 * After an upgrade the two may disagree about every struct in their shared memory.  So the leader
 * stamps that memory with a checksum of its code, and a worker with another leaves at once.  The
 * leader then does all the tasks itself.
 *
 * Every later build has to read the stamp as this one writes it.  So SEGMENT_MAGIC, STAMP_KEY
 * and the names of the workers' two entry points must never change.
 */
#ifndef VIEWSHED_BUILD_STAMP_H
#define VIEWSHED_BUILD_STAMP_H

#include "storage/shm_toc.h"

/* This marks the shared memory of light workers.  The server marks that of its own. */
#define SEGMENT_MAGIC 0x56534844

/* The stamp is a string under this key in the table of contents. */
#define STAMP_KEY UINT64CONST(0xFFFF0000)

extern void build_stamp_estimate(shm_toc_estimator *room);
extern void build_stamp_write(shm_toc *toc);
extern bool build_stamp_matches(shm_toc *toc);

#endif
