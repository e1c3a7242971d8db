/*
 * messages.c
 *		The list of the messages that a statement has been given.
 */
#include "postgres.h"

#include "nodes/pg_list.h"

#include "server/messages.h"
#include "server/statement.h"

typedef struct GivenMessage
{
	const char *file;
	int line;
	const char *subject;
} GivenMessage;

/* The list lives in the memory of the statement that has this number. */
static List *given;
static uint64 given_in_statement;

bool
message_is_new(const char *file, int line, const char *subject)
{
	GivenMessage *message;
	MemoryContext caller;
	ListCell *cell;

	if (given_in_statement != statement_number())
		given = NIL;
	given_in_statement = statement_number();
	subject = subject ? subject : "";
	foreach (cell, given)
	{
		message = lfirst(cell);
		if (message->line == line && strcmp(message->file, file) == 0 &&
			strcmp(message->subject, subject) == 0)
			return false;
	}

	caller = MemoryContextSwitchTo(statement_memory());
	message = palloc(sizeof(GivenMessage));
	*message = (GivenMessage){file, line, pstrdup(subject)};
	given = lappend(given, message);
	MemoryContextSwitchTo(caller);
	return true;
}
