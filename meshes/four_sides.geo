// Included by other files: the points 1 to 4, anticlockwise, meshed with `across` by `up` pairs of triangles.
Line(1) = {1, 2};
Line(2) = {2, 3};
Line(3) = {3, 4};
Line(4) = {4, 1};
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};
Transfinite Curve{1, 3} = across + 1;
Transfinite Curve{2, 4} = up + 1;
Transfinite Surface{1} Alternate;
