// The source of heat_sink.msh, in mm: gmsh -2 heat_sink.geo
SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, 44, 4};
For k In {0:4}
  Rectangle(2 + k) = {10*k, 4, 0, 4, 20};
EndFor
BooleanUnion(10) = {Surface{1}; Delete;}{Surface{2:6}; Delete;};
Rectangle(11) = {14, -3, 0, 16, 3};
BooleanFragments{Surface{10, 11}; Delete;}{}
Mesh.MeshSizeMax = 2;

Physical Surface("aluminium", 1) = {10};
Physical Surface("silicon", 2) = {11};
Physical Curve("air", 3) = Curve In BoundingBox{-1, 3.9, -1, 45, 25, 1};
