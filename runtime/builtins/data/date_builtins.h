// A world's calendar.
#pragma once

#include "runtime/scene/actor.h"

// The date at time 0. Once it has been asked for, START_DATE can no longer change it.
Date world_start_date(World *world);
