/*
 * statement.c
 *		Noticing the end of a statement by the reset of the server's own memory contexts.
 */
#include "postgres.h"

#include "utils/memutils.h"

#include "server/statement.h"

/* A callback cannot be taken off a context, so each of these is registered only once at a time. */
typedef struct ContextWatch
{
	bool registered;
	MemoryContextCallback callback;
} ContextWatch;

static ContextWatch message_watch;
static ContextWatch transaction_watch;

static MemoryContext memory; /* NULL until the statement first asks for it */
static uint64 number;

static void
end_statement(void *watch)
{
	MemoryContext ended = memory;

	((ContextWatch *) watch)->registered = false;
	memory = NULL;
	if (ended)
		MemoryContextDelete(ended);
}

static void
watch_context(ContextWatch *watch, MemoryContext context)
{
	/* A background worker has no client, and so no MessageContext. */
	if (watch->registered || context == NULL)
		return;
	watch->callback = (MemoryContextCallback){.func = end_statement, .arg = watch};
	MemoryContextRegisterResetCallback(context, &watch->callback);
	watch->registered = true;
}

MemoryContext
statement_memory(void)
{
	if (memory == NULL)
	{
		watch_context(&message_watch, MessageContext);
		watch_context(&transaction_watch, TopTransactionContext);
		memory =
			AllocSetContextCreate(TopMemoryContext, "statement of viewshed", ALLOCSET_SMALL_SIZES);
		number++;
	}
	return memory;
}

uint64
statement_number(void)
{
	(void) statement_memory();
	return number;
}
