-- never() itself fails unless it has compared something and found nothing wrong.
BEGIN;
SELECT plan(15);

SELECT check_test(never(query, 'it'), passes, description, 'it', message)
FROM (VALUES
	('right cases', 'SELECT false AS wrong FROM generate_series(1, 2)', true, ''),
	('no rows', 'SELECT false AS wrong WHERE false', false,
		'The query has no rows, so nothing was tested.'),
	('no rows from a join', 'SELECT false AS wrong FROM hills, generate_series(1, 0)', false,
		'The query has no rows, so nothing was tested.'),
	('a wrong case', 'SELECT i, i = 2 AS wrong FROM generate_series(1, 3) i', false,
		E'1 of 3 cases are wrong or NULL, such as:\n(2,t)'),
	('a NULL', 'SELECT i, nullif(i, 2) < 0 AS wrong FROM generate_series(1, 3) i', false,
		E'1 of 3 cases are wrong or NULL, such as:\n(2,)')
) AS trial (description, query, passes, message);

SELECT * FROM finish();
ROLLBACK;
