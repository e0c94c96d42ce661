#pragma once

#include "case/parameters.h"
#include "model/mesh.h"
#include "model/problem.h"

// The section Mesh. All of it throws InputError, which names the key.
namespace tgm
{
bool has_mesh(const Parameters &parameters);

// Refuses the keys of a box beside a mesh, and those of a mesh without one.
void refuse_keys_of_other_domain(const Parameters &parameters);

// It loads the module.
std::shared_ptr<const CoarseMesh> read_coarse_mesh(const Parameters &parameters, const Scope &scope,
                                                   Host &host);

// With room for the curves between its vertices.
Grid grid_around(const CoarseMesh &coarse);

// Gives the problem its conditions, and its mesh if that fits into the memory. It is collective.
void add_mesh(const CoarseMesh &coarse, const Parameters &parameters, const Scope &scope,
              unsigned threads, Host &host, Problem &problem);
} // namespace tgm
