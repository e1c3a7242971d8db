/*
 * host.h
 *		The server as a SweepHost.
 */
#ifndef VIEWSHED_HOST_H
#define VIEWSHED_HOST_H

#include "server/progress.h"
#include "server/spill/spill.h"
#include "engine/common/sweep.h"

typedef struct ServerHost
{
	SweepHost host;
	MemoryContext context;
	Spill *spill;
	Progress *progress;
} ServerHost;

/* Allocates in the current context.  Its poll only answers interrupts. */
extern ServerHost host_create(Spill *spill, Progress *progress, size_t memory);

#endif
