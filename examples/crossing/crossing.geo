// A block of 20 m with three discs that cross at its centre. Mesh it with:
//   gmsh -3 crossing.geo
SetFactory("OpenCASCADE");
Box(1) = {-10, -10, -10, 20, 20, 20};
Disk(11) = {0, 0, 0, 6};
Disk(12) = {0, 0, 0, 5};
Disk(13) = {0, 0, 0, 7};
Rotate {{0, 1, 0}, {0, 0, 0}, 1.45} { Surface{12}; }
Rotate {{1, 0, 0}, {0, 0, 0}, 1.1} { Surface{13}; }

// Fragments make the faces of the rock conform to the discs.
BooleanFragments{ Volume{1}; Delete; }{ Surface{11:13}; Delete; }

inner() = Surface In BoundingBox{-9, -9, -9, 9, 9, 9};
outer() = Surface{:};
outer() -= inner();
Physical Volume("granite") = Volume{:};
Physical Surface("fractures") = inner();
Physical Surface("sides") = outer();

MeshSize{ PointsOf{ Surface{outer()}; } } = 5;
MeshSize{ PointsOf{ Surface{inner()}; } } = 1.3;
