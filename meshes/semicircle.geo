// The lower half of a disc of radius 1 about the origin, in curved cubic triangles.
Point(1) = {0, 0, 0, 0.5};
Point(2) = {-1, 0, 0, 0.5};
Point(3) = {0, -1, 0, 0.5};
Point(4) = {1, 0, 0, 0.5};
Circle(1) = {2, 1, 3};
Circle(2) = {3, 1, 4};
Line(3) = {4, 1};
Line(4) = {1, 2};
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};
Mesh.ElementOrder = 3;
