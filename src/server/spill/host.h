/*
 * host.h
 *		The server as the engine's SweepHost.
 *
 * The engine is plain C, so it gets its memory, its temporary lists and its interrupt check
 * through a host.  This one has them from a memory context and the call's temporary files, so
 * that an error frees all of them.
 */
#ifndef VIEWSHED_HOST_H
#define VIEWSHED_HOST_H

#include "engine/common/sweep.h"
#include "server/progress.h"
#include "server/spill/spill.h"

typedef struct ServerHost
{
	SweepHost host;
	MemoryContext context;
	Spill *spill;
	Progress *progress;
} ServerHost;

/* The host allocates in the context that is current now.  Its poll only answers interrupts. */
extern ServerHost host_create(Spill *spill, Progress *progress, size_t memory);

#endif
