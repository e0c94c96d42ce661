#pragma once

namespace tgm::benchmark
{
// Cuts the points per axis and the repeats of a run that is only to show that a case works.
struct Shrink
{
  unsigned factor = 1;

  unsigned operator()(unsigned count) const { return (count + factor - 1) / factor; }
};

// semilinear.cc
void allen_cahn(Shrink shrink);
void kuramoto_sivashinsky(Shrink shrink);
void gray_scott(Shrink shrink);
void walls(Shrink shrink);
void flow(Shrink shrink);
void two_threads(Shrink shrink);
void ranks(Shrink shrink);

// linear.cc
void moving_source(Shrink shrink);
void exact_rule(Shrink shrink);
void maxwell_setup(Shrink shrink);
void lens(Shrink shrink);

// whole_process.cc
void driven_wave(Shrink shrink);
void general_operator(Shrink shrink);
void start_up(Shrink shrink);
} // namespace tgm::benchmark
