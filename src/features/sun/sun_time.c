/*
 * sun_time.c
 *		Reading and checking times.  The server counts them from the start of 2000 too.
 */
#include "postgres.h"

#include "utils/date.h"
#include "utils/timestamp.h"

#include "engine/parallel_rays/sun.h"
#include "features/sun/sun_time.h"

static double
check_time(const char *name, double days)
{
	double year = 2000 + days / DAYS_IN_A_YEAR;

	if (year < SUN_FIRST_YEAR || year > SUN_LAST_YEAR)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("\"%s\" is out of range for the sun's position", name),
				errhint("It must lie between %d BC and AD %d.", -SUN_FIRST_YEAR, SUN_LAST_YEAR));
	return days;
}

double
read_moment(Arguments *arguments, const char *name)
{
	return check_time(name, (double) DatumGetTimestampTz(*argument_value(arguments, name)) /
								USECS_PER_DAY);
}

double
read_day(Arguments *arguments, const char *name)
{
	return check_time(name, DatumGetDateADT(*argument_value(arguments, name)));
}
