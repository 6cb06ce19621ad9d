// A ring of diameters 20 and 18 about the origin, in curved cubic triangles.
Point(1) = {0, 0, 0};
For k In {0:3}
  Point(10 + k) = {10 * Cos(k * Pi / 2), 10 * Sin(k * Pi / 2), 0};
  Point(20 + k) = {9 * Cos(k * Pi / 2), 9 * Sin(k * Pi / 2), 0};
  Line(30 + k) = {20 + k, 10 + k};
EndFor
For k In {0:3}
  next = (k + 1) % 4;
  Circle(10 + k) = {10 + k, 1, 10 + next};
  Circle(20 + k) = {20 + k, 1, 20 + next};
  Curve Loop(1 + k) = {30 + k, 10 + k, -(30 + next), -(20 + k)};
  Plane Surface(1 + k) = {1 + k};
EndFor
Transfinite Curve{10:13, 20:23} = 11;
Transfinite Curve{30:33} = 2;
Transfinite Surface{:} Alternate;
Mesh.ElementOrder = 3;
