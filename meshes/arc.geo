// Included by other files: a circular member about the origin, in one row of curved quartic quadrilaterals.
// It is cut at the angles `cuts[]`, clockwise from the top, and has `cells[]` cells between them.
Point(1) = {0, 0, 0};
For k In {0:#cuts[] - 1}
  Point(100 + k) = {(radius - depth / 2) * Sin(cuts[k]), (radius - depth / 2) * Cos(cuts[k]), 0};
  Point(200 + k) = {(radius + depth / 2) * Sin(cuts[k]), (radius + depth / 2) * Cos(cuts[k]), 0};
  Line(300 + k) = {100 + k, 200 + k};
  Transfinite Curve{300 + k} = 2;
EndFor
For k In {0:#cells[] - 1}
  Circle(100 + k) = {100 + k, 1, 101 + k};
  Circle(200 + k) = {200 + k, 1, 201 + k};
  Transfinite Curve{100 + k, 200 + k} = cells[k] + 1;
  Curve Loop(1 + k) = {100 + k, 301 + k, -(200 + k), -(300 + k)};
  Plane Surface(1 + k) = {1 + k};
EndFor
Transfinite Surface{:};
Recombine Surface{:};
Physical Surface("member") = Surface{:};
Physical Curve("right") = {300 + #cells[]};
Physical Curve("outside") = {200:199 + #cells[]};
Mesh.ElementOrder = 4;
