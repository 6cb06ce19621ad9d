// The section of a hose, with one cell through its wall.
SetFactory("OpenCASCADE");
Point(1) = {9, 0, 0};
Point(2) = {11, 0, 0};
Line(1) = {1, 2};
Transfinite Curve{1} = 2;
half[] = Extrude {{0, 0, 1}, {0, 0, 0}, Pi} { Curve{1}; Layers{8}; Recombine; };
rest[] = Extrude {{0, 0, 1}, {0, 0, 0}, Pi} { Curve{half[0]}; Layers{8}; Recombine; };
Coherence;
Physical Surface("wall") = Surface{:};
Physical Curve("bore") = Curve In BoundingBox {-9.1, -9.1, -1, 9.1, 9.1, 1};
Mesh.ElementOrder = 2;
