#pragma once

#include "base/slab.h"

#include <cstdint>

// Random numbers that are looked up by their index, and so are the same on any ranks and threads.
namespace tgm
{
// This rank's values of noise(seed).
Array<double> noise_values(const Slab &slab, double seed);
// Its value at the point with this number.
TGM_EXPORT double noise_value(double seed, std::uint64_t index);

// The key of another stream of random numbers, for each part.
TGM_EXPORT std::uint64_t substream(std::uint64_t stream, std::uint64_t part);
// A stream's number with this index, from the standard normal distribution.
double normal_number(std::uint64_t stream, std::uint64_t index);

// Up to `length` sums of the values, each of which goes into one at random, with a random sign.
// Their norm is the root mean square of the values, within 1/sqrt(2 length) of it. So two sketches
// tell how far apart two fields are. It is collective.
std::vector<double> sketch(const PointShare &points, const Array<double> &values, unsigned width,
                           std::size_t length, const Communicator &ranks);
} // namespace tgm
