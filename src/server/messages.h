/*
 * messages.h
 *		Notices and warnings that come once in a statement, however many rows it calls us for.
 */
#ifndef VIEWSHED_MESSAGES_H
#define VIEWSHED_MESSAGES_H

/*
 * As ereport(), for a NOTICE or a WARNING.  The subject says what the message is about, such as
 * the name of a table, and each subject gets the message once.  It is NULL for a message about
 * arguments, which may differ in every row.
 */
#define report_once(subject, level, ...)                                                           \
	do                                                                                             \
	{                                                                                              \
		if (message_is_new(__FILE__, __LINE__, subject))                                           \
			ereport(level, __VA_ARGS__);                                                           \
	} while (0)

/* True the first time in a statement that a line of the code asks about a subject. */
extern bool message_is_new(const char *file, int line, const char *subject);

#endif
