// The section of an O-ring, 3.53 mm thick, with its centre at a radius of 14 mm.
SetFactory("OpenCASCADE");
Disk(1) = {14, 0, 0, 1.765};
Physical Surface("ring") = {1};
Mesh.MeshSizeMax = 0.16;
Mesh.ElementOrder = 2;
