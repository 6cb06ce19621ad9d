// A quarter of that bellows, in hexahedra.
revolved = 1;
Include "bellows_section.geo";
Extrude {{0, 1, 0}, {0, 0, 0}, -Pi / 2} { Surface{wall[]}; Layers{4}; Recombine; }
Physical Volume("rubber") = {Volume{:}};
Physical Surface("foot") = Surface In BoundingBox{-99, -0.01, -99, 99, 0.01, 99};
Physical Surface("head") = Surface In BoundingBox{-99, cy - 0.01, -99, 99, cy + 0.01, 99};
