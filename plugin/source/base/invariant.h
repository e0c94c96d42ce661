#pragma once

#include <cassert>

// What the library promises itself, checked in debug builds. Users' mistakes throw instead.
#define TGM_INVARIANT(condition, promise) assert((condition) && (promise))
