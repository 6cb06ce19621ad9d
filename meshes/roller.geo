// A quarter of a cylinder of radius 1 that stands on the origin, very fine where it touches.
Point(1) = {0, 1, 0};
Point(2) = {0, 0, 0};
Point(3) = {1, 1, 0};
Circle(1) = {2, 1, 3};
Line(2) = {3, 1};
Line(3) = {1, 2};
Curve Loop(1) = {1:3};
Plane Surface(1) = {1};
Field[1] = MathEval;
Field[1].F = "0.002 + 0.3 * Max(0, Sqrt(x^2 + 4 * y^2) - 0.04)";
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.ElementOrder = 3;
