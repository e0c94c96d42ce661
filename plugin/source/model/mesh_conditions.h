#pragma once

#include "model/mesh.h"
#include "model/problem.h"

namespace tgm
{
// "0, 1: u = sin(t); v = 0; 2: dn(u) = 1 - u". A condition without ids has those of the one before.
// Throws InputError.
TGM_EXPORT std::vector<MeshCondition> parse_mesh_conditions(const Text &text,
                                                            const CoarseMesh &mesh,
                                                            const Fields &fields,
                                                            const Scope &scope);

// "0, 1, 7"
TGM_EXPORT std::string ids_text(const std::set<unsigned> &ids);
} // namespace tgm
