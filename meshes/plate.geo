// A quarter of a circular plate of radius 100, in curved cubic triangles that get smaller towards the rim.
Point(1) = {0, 0, 0, 30};
Point(2) = {100, 0, 0, 9};
Point(3) = {0, 100, 0, 9};
Line(1) = {1, 2};
Circle(2) = {2, 1, 3};
Line(3) = {3, 1};
Curve Loop(1) = {1, 2, 3};
Plane Surface(1) = {1};
Physical Surface("plate") = {1};
Physical Curve("rim") = {2};
Mesh.ElementOrder = 3;
