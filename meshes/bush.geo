// The section of a bonded rubber bush.
SetFactory("OpenCASCADE");
Circle(1) = {0, 0, 0, 10};
Circle(2) = {0, 0, 0, 20};
Curve Loop(1) = {1};
Curve Loop(2) = {2};
Plane Surface(1) = {2, 1};
Physical Surface("rubber") = {1};
Physical Curve("bore") = {1};
Physical Curve("housing") = {2};
Transfinite Curve{1} = 21;
Transfinite Curve{2} = 25;
Mesh.ElementOrder = 2;
