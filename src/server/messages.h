/*
 * messages.h
 *		Messages that come once a statement, however many rows it calls us for.
 */
#ifndef VIEWSHED_MESSAGES_H
#define VIEWSHED_MESSAGES_H

#include "access/xact.h"

/* As ereport(), for a NOTICE or WARNING.  Each place in the code counts apart. */
#define advise(level, ...)                                                                         \
	do                                                                                             \
	{                                                                                              \
		static TimestampTz last_advised;                                                           \
                                                                                                   \
		if (last_advised != GetCurrentStatementStartTimestamp())                                   \
		{                                                                                          \
			last_advised = GetCurrentStatementStartTimestamp();                                    \
			ereport(level, __VA_ARGS__);                                                           \
		}                                                                                          \
	} while (0)

#endif
