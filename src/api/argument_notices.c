/*
 * argument_notices.c
 *		Each says what happened and what to write instead, once a statement.
 */
#include "postgres.h"

#include <math.h>

#include "api/argument_notices.h"
#include "server/messages.h"

#define DEFAULT_REFRACTION (1.0 / 7)
#define DEFAULT_FRESNEL_SHARE 0.6

/* Air does this only in a duct; k-factors and gdal_viewshed's coefficient are all larger. */
#define DOUBTFUL_REFRACTION 0.6

/* In metres: 300 kHz.  Such waves follow the ground. */
#define DOUBTFUL_WAVELENGTH 1000

static void
doubt_heights(const Request *request)
{
	if (request->observers.z != OBSERVER_Z_IGNORE &&
		request->observer_height != DEFAULT_EYE_HEIGHT && request->observer_height != 0)
		report_once(
			NULL, NOTICE, errmsg("observer_height is ignored, because observer_z is set"),
			errhint("Add it to Z with ST_Translate(geom, 0, 0, %g), or leave one of the two out.",
					request->observer_height));
	if (request->target_height != 0 &&
		(request->output == OUTPUT_HEIGHT || request->output == OUTPUT_ELEVATION))
		report_once(
			NULL, NOTICE,
			errmsg(
				"target_height is ignored, because this output says how tall a target has to be"),
			errhint("Leave it out, or use output 'visible'."));
	if (request->target_height != 0 && request->targets.array)
		report_once(
			NULL, NOTICE,
			errmsg("target_height is ignored, because each of the targets has its own height"),
			errhint("Write ST_Target(geom, height => %g) instead.", request->target_height));
}

static void
doubt_refraction(const Options *options)
{
	double refraction = DatumGetFloat8(*option_value(options, "refraction"));

	if (!DatumGetBool(*option_value(options, "curvature")))
	{
		if (refraction != DEFAULT_REFRACTION && refraction != 0)
			report_once(NULL, NOTICE, errmsg("refraction is ignored, because curvature is false"),
						errhint("Leave one of the two out."));
	}
	else if (refraction > 1)
		report_once(
			NULL, NOTICE,
			errmsg(
				"refraction %g bends sight lines more than the planet curves; it looks like a radio k-factor",
				refraction),
			errhint("Refraction is 1 - 1/k, so for that k-factor write refraction => %.2g.",
					1 - 1 / refraction));
	else if (refraction >= DOUBTFUL_REFRACTION && refraction < 1)
		report_once(
			NULL, NOTICE,
			errmsg("refraction %g takes away most of the curvature, which air rarely does",
				   refraction),
			errhint(
				"If it is gdal_viewshed's curvature coefficient, write refraction => %.3g. If it is a radio k-factor, write refraction => %.2g.",
				1 - refraction, 1 - 1 / refraction));
}

static void
doubt_radio(const Options *options, const Request *request)
{
	if (request->wavelength > DOUBTFUL_WAVELENGTH)
		report_once(NULL, NOTICE,
					errmsg("frequency is in hertz, and this one has waves %.3g km long",
						   request->wavelength / 1000),
					errhint("For 5.8 GHz write frequency => 5.8e9, and for 868 MHz 868e6."));
	if (request->wavelength == 0 && option_exists(options, "fresnel_share") &&
		request->fresnel_share != DEFAULT_FRESNEL_SHARE)
		report_once(NULL, NOTICE, errmsg("fresnel_share is ignored, because there is no frequency"),
					errhint("Give the link's frequency, in hertz."));
}

void
doubts_raise(const Options *options, const Request *request)
{
	doubt_heights(request);
	doubt_refraction(options);
	doubt_radio(options, request);
}
