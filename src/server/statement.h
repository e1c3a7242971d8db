/*
 * statement.h
 *		The client's statement, as the longest that a call's messages and results are kept.
 *
 * Here a statement is one message from the client, so it takes in planning and every function
 * that the query calls.  It also ends with its transaction, as at a COMMIT in a DO block.
 */
#ifndef VIEWSHED_STATEMENT_H
#define VIEWSHED_STATEMENT_H

/* Memory that is freed when the statement ends. */
extern MemoryContext statement_memory(void);

/* No other statement of the session has the same number, and none has 0. */
extern uint64 statement_number(void);

#endif
