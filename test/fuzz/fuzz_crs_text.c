/*
 * fuzz_crs_text.c
 *		Any two texts as a row of spatial_ref_sys.  What is accepted describes a
 *		planet that distances can be measured on, and well-known text comes first.
 *
 * An input is the well-known text, a NUL, and the PROJ string.
 */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "formats/crs_text.h"
#include "harness.h"

static void
check_facts(const CrsFacts *facts)
{
	double semi_minor = facts->semi_major * (1 - facts->flattening);

	REQUIRE(facts->kind == CRS_PLANE || facts->kind == CRS_GEOGRAPHIC ||
			facts->kind == CRS_PROJECTED);
	REQUIRE(isnormal(facts->unit) && facts->unit > 0);
	REQUIRE(facts->vertical_unit == 0 ||
			(isnormal(facts->vertical_unit) && facts->vertical_unit > 0));
	REQUIRE(isfinite(facts->semi_major) && semi_minor > 0 && semi_minor <= facts->semi_major);
}

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	char *wkt = strndup((const char *) data, size);
	size_t taken = strlen(wkt) + (strlen(wkt) < size);
	char *proj = strndup((const char *) data + taken, size - taken);
	CrsFacts alone;
	CrsFacts both;
	bool accepted = crs_text_read(wkt, proj, &both);

	if (accepted)
		check_facts(&both);
	if (crs_text_read(wkt, "", &alone))
		REQUIRE(accepted && both.kind == alone.kind && both.unit == alone.unit &&
				both.semi_major == alone.semi_major && both.flattening == alone.flattening);
	free(proj);
	free(wkt);
	return 0;
}

#define DEGREES                                                                                    \
	"GEOGCS[\"a\",DATUM[\"b\",SPHEROID[\"c\",6378137,298.257223563]],"                             \
	"UNIT[\"degree\",0.0174532925199433]]"
#define MARS "DATUM[\"b\",ELLIPSOID[\"c\",3396.19,169.9,LENGTHUNIT[\"km\",1000]]]"

void
make_seeds(void)
{
	static const char *const rows[][2] = {
		{DEGREES, "+proj=longlat +datum=WGS84"},
		{"PROJCS[\"[d]\"," DEGREES ",PROJECTION[\"e\"],UNIT[\"foot\",0.3048]]", ""},
		{"COMPD_CS[\"f\"," DEGREES ",VERT_CS[\"g\",UNIT[\"metre\",1]]]", ""},
		{"GEOGCRS[\"h\"," MARS ",AXIS[\"x\",east,ANGLEUNIT[\"grad\",0.0157079632679]]]", ""},
		{"PROJCRS[\"i\",BASEGEOGCRS[\"j\"," MARS "],LENGTHUNIT[\"metre\",1]]", ""},
		{"LOCAL_CS[\"k\",UNIT[\"metre\",1]]", ""},
		{"ProjCRS (\"l\",CONVERSION[\"m\",METHOD[\"Transverse Mercator\"],"
		 "PARAMETER[\"False easting\",5,LENGTHUNIT[\"km\",1000]]],AXIS[\"z\",down])",
		 "+vto_meter=1/3"},
		{"", "+proj=utm +zone=11 +units=us-ft +vunits=m"},
		{"", "+proj=eqc +a=3396190 +b=3376200 +to_meter=2"},
		{"", "+proj=latlon +R=1737400 +rf=300 +f=0.1"},
	};

	for (size_t i = 0; i < LENGTH_OF(rows); i++)
	{
		char seed[512];
		CrsFacts facts;

		REQUIRE(crs_text_read(rows[i][0], rows[i][1], &facts));
		add_seed(seed, stpcpy(stpcpy(seed, rows[i][0]) + 1, rows[i][1]) - seed);
	}
}
