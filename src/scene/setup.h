/*
 * setup.h
 *		From a request to a scene that is ready to be looked at.
 */
#ifndef VIEWSHED_SETUP_H
#define VIEWSHED_SETUP_H

#include "scene/scene.h"

/*
 * A scene with observers comes back loaded.  A map's is only surveyed, since its tasks have to be
 * planned before their memory is known.  It allocates in the current context.
 */
extern Scene *scene_set_up(const SceneRequest *request);

#endif
