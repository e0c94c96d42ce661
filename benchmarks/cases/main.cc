#include "cases.h"

#include <cstdio>
#include <map>
#include <string>

namespace
{
using namespace tgm::benchmark;

struct Case
{
  void (*run)(Shrink);
  const char *description;
};

const std::map<std::string, Case> cases = {
  {"allen-cahn", {allen_cahn, "512^2: an etdrk4 step against its transforms, and peak memory"}},
  {"driven-wave", {driven_wave, "256^3: the driver's 4000 steps against a leapfrog loop"}},
  {"exact-rule", {exact_rule, "256^3: a whole solution against one transform"}},
  {"flow", {flow, "512^2, 64^3 and 128^3: a dealiased step of Navier-Stokes, and peak memory"}},
  {"general-operator", {general_operator, "256^2: the general operator against the presets"}},
  {"gray-scott", {gray_scott, "128^3: an etdrk4 step against its transforms"}},
  {"kuramoto-sivashinsky", {kuramoto_sivashinsky, "256: an etdrk4 step against its transforms"}},
  {"lens", {lens, "128^2: a wave in a varying medium against 1450 transforms, and peak memory"}},
  {"maxwell-setup", {maxwell_setup, "64^3: set-up against one Eigen exponential per mode"}},
  {"moving-source", {moving_source, "1024^2: a midpoint step against one transform"}},
  {"ranks", {ranks, "128^3, under mpirun: an etdrk4 step against FFTW-MPI, and peak memory"}},
  {"start-up",
   {start_up, "--version and the paper's run against an empty program linked to deal.II"}},
  {"two-threads", {two_threads, "512^2 and 128^3: the speed-up against FFTW's"}},
  {"walls", {walls, "257^2 and 65^3: an etdrk4 step and peak memory against periodic ones"}}};
} // namespace

int main(int argc, char **argv)
try
{
  const bool small = argc == 3 && std::string(argv[2]) == "--small";
  const auto chosen = argc == 2 || small ? cases.find(argv[1]) : cases.end();
  if (chosen == cases.end())
  {
    std::fputs("Usage: tgm_benchmarks CASE [--small]\n"
               "--small shrinks the grids, to show only that the case runs. The cases:\n",
               stderr);
    for (const auto &[name, entry] : cases)
      std::fprintf(stderr, "  %-22s%s\n", name.c_str(), entry.description);
    return 2;
  }
  chosen->second.run({small ? 8U : 1U});
}
catch (const std::exception &error)
{
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
