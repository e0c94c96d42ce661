"""Meshes for the tests: keys for ExactCase, and Gmsh's files of a square or a cube."""

from itertools import permutations, product

import numpy as np

# The ids are 0 and 1 at the ends of x, 2 and 3 at those of y, and so on.
SQUARE = {"dimension": 2, "shape": "hyper_cube", "arguments": "0 : 1 : true", "refinements": 3, "degree": 4}
CUBE = {**SQUARE, "dimension": 3, "refinements": 1}
DISC = {"dimension": 2, "shape": "hyper_ball_balanced", "arguments": "0, 0 : 1", "refinements": 2, "degree": 4}
BALL = {"dimension": 3, "shape": "hyper_ball_balanced", "arguments": "0, 0, 0 : 1", "refinements": 0, "degree": 3}

GMSH_TYPES = {(1, 2): 1, (2, 3): 2, (2, 4): 3, (3, 4): 4, (3, 8): 5}


def cells_of_block(corner, simplices):
    """The vertices of a unit block in Gmsh's order, or of the simplices around its diagonal."""
    unit = np.eye(len(corner), dtype=int)
    if simplices:
        return [corner + np.cumsum([0 * corner, *steps], axis=0) for steps in permutations(unit)]
    ring = [(0, 0), (1, 0), (1, 1), (0, 1)][: 2 ** len(corner)]
    offsets = ring if len(corner) < 3 else [(*point, z) for z in (0, 1) for point in ring]
    return [corner + np.array(offsets)[:, : len(corner)]]


def gmsh_text(dimension, simplices, n=2):
    """The unit cube, with its inner vertices moved. Its material is 1 up to x = 1/2, and then 2.

    The boundary has the id 7 at x = 0, 8 at x = 1, and elsewhere none.
    """
    indices = list(product(range(n + 1), repeat=dimension))
    number = {index: k + 1 for k, index in enumerate(indices)}
    random = np.random.default_rng(1)
    nodes = []
    for index in indices:
        is_free = [0 < k < n and (axis > 0 or 2 * k != n) for axis, k in enumerate(index)]
        place = (np.array(index) + is_free * random.uniform(-0.15, 0.15, dimension)) / n
        nodes.append(" ".join(map(str, [number[index], *place, 0][:4])))
    elements = []
    for x, tag in (0, 7), (n, 8):
        for corner in product(range(n), repeat=dimension - 1):
            faces = cells_of_block(np.array(corner), simplices)
            elements += [(dimension - 1, tag, [(x, *vertex) for vertex in face]) for face in faces]
    for corner in product(range(n), repeat=dimension):
        cells = cells_of_block(np.array(corner), simplices)
        elements += [(dimension, 1 if 2 * corner[0] < n else 2, cell) for cell in cells]
    rows = [
        " ".join(map(str, [k + 1, GMSH_TYPES[rank, len(cell)], 2, tag, tag, *(number[tuple(v)] for v in cell)]))
        for k, (rank, tag, cell) in enumerate(elements)
    ]
    lines = ["$MeshFormat", "2.2 0 8", "$EndMeshFormat", "$Nodes", len(nodes), *nodes, "$EndNodes"]
    return "\n".join(map(str, [*lines, "$Elements", len(rows), *rows, "$EndElements", ""]))
