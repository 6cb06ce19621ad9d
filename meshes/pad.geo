// A quarter of a rubber pad: a cube of side 10 in 128 prisms. The load acts on a quarter of the top.
side = 10;
cells = 2;  // along each half of a side
For j In {0:2}
  For i In {0:2}
    Point(1 + i + 3 * j) = {i * side / 2, j * side / 2, 0};
  EndFor
EndFor
For j In {0:2}
  For i In {0:1}
    Line(1 + i + 2 * j) = {1 + i + 3 * j, 2 + i + 3 * j};
    Line(7 + j + 3 * i) = {1 + j + 3 * i, 4 + j + 3 * i};
  EndFor
EndFor
Transfinite Curve{:} = cells + 1;
For j In {0:1}
  For i In {0:1}
    s = 1 + i + 2 * j;
    Curve Loop(s) = {s, 8 + i + 3 * j, -(s + 2), -(7 + i + 3 * j)};
    Plane Surface(s) = {s};
    Transfinite Surface{s} = {1 + i + 3 * j, 2 + i + 3 * j, 5 + i + 3 * j, 4 + i + 3 * j} Right;
  EndFor
EndFor
swept[] = Extrude {0, 0, side} { Surface{1:4}; Layers{2 * cells}; Recombine; };
Physical Volume("rubber") = Volume{:};
Physical Surface("patch") = {swept[0]};
