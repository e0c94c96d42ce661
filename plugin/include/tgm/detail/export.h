#pragma once

// Not part of TGM's interface: marks what the shared library shows to programs and to the driver.
#define TGM_EXPORT __attribute__((visibility("default")))
