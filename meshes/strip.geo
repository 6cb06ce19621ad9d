// Turek and Hron's elastic strip, which is clamped along the arc of a cylinder.
root = 0.2 + Sqrt(0.05^2 - 0.01^2);
Point(1) = {0.2, 0.2, 0};
Point(2) = {root, 0.19, 0, 0.004};
Point(3) = {0.6, 0.19, 0, 0.03};
Point(4) = {0.6, 0.21, 0, 0.03};
Point(5) = {root, 0.21, 0, 0.004};
Line(1) = {2, 3};
Line(2) = {3, 4};
Line(3) = {4, 5};
Circle(4) = {5, 1, 2};
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};
Physical Surface("strip") = {1};
Physical Curve("root") = {4};
Mesh.ElementOrder = 3;
