// Williams's toggle: two members that each span 12.943 and rise 0.386, with the middle line through the origin.
span = 12.943;
rise = 0.386;
half = 0.243 / 2 * Hypot(span, rise) / span;
For k In {0:2}
  Point(10 + k) = {(k - 1) * span, rise * (k == 1) - half, 0};
  Point(20 + k) = {(k - 1) * span, rise * (k == 1) + half, 0};
  Line(30 + k) = {10 + k, 20 + k};
EndFor
For k In {0:1}
  Line(10 + k) = {10 + k, 11 + k};
  Line(20 + k) = {20 + k, 21 + k};
  Curve Loop(1 + k) = {10 + k, 31 + k, -(20 + k), -(30 + k)};
  Plane Surface(1 + k) = {1 + k};
EndFor
Transfinite Curve{10, 11, 20, 21} = 9;
Transfinite Curve{30:32} = 2;
Transfinite Surface{1} Right;
Transfinite Surface{2} Left;
Physical Surface("members") = {1, 2};
Physical Curve("ends") = {30, 32};
Physical Curve("apex") = {31};
