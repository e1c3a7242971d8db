/*
 * argument_notices.h
 *		Speaking up about arguments that are valid, but have no effect or are probably a slip.
 */
#ifndef VIEWSHED_ARGUMENT_NOTICES_H
#define VIEWSHED_ARGUMENT_NOTICES_H

#include "api/arguments.h"
#include "scene/request.h"

extern void doubts_raise(const Options *options, const Request *request);

#endif
