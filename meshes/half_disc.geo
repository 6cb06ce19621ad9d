// The right half of a disc of radius 10 about the origin, in curved cubic triangles that are finer at the bottom.
Point(1) = {0, 0, 0, 4};
Point(2) = {0, -10, 0, 1};
Point(3) = {10, 0, 0, 4};
Point(4) = {0, 10, 0, 5};
Circle(1) = {2, 1, 3};
Circle(2) = {3, 1, 4};
Line(3) = {4, 1};
Line(4) = {1, 2};
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};
Mesh.ElementOrder = 3;
