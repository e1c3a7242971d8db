/*
 * doubts.h
 *		Speaking up about arguments that are valid, but have no effect or are probably a slip.
 */
#ifndef VIEWSHED_DOUBTS_H
#define VIEWSHED_DOUBTS_H

#include "api/options.h"
#include "scene/request.h"

extern void doubts_raise(const Options *options, const Request *request);

#endif
