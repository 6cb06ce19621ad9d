// The section of a bellows about the y axis: a wall 1 mm thick that zigzags through two folds, with round bends.
leg = 5; bend = 1.2; angle = 30 * Pi / 180;
x = 12; n = 0;
// Each bend turns about a centre, and the wall lies on both sides of its middle line.
For k In {0:4}
  side = (k % 2 == 0) ? 1 : -1;  // +1 where the centre lies outside the middle line
  cx = (k % 2 == 0) ? x + bend : x + bend + leg * Cos(angle) - 2 * bend * Sin(angle);
  cy = k * (leg * Sin(angle) + 2 * bend * Cos(angle));
  c = newp; Point(c) = {cx, cy, 0};
  For end In {0:1}
    turn = (end == 0) ? ((k == 0) ? 0 : angle - Pi / 2) : ((k == 4) ? 0 : Pi / 2 - angle);
    inner[n] = newp; Point(inner[n]) = {cx - side * (bend + side * 0.5) * Cos(turn), cy + (bend + side * 0.5) * Sin(turn), 0};
    outer[n] = newp; Point(outer[n]) = {cx - side * (bend - side * 0.5) * Cos(turn), cy + (bend - side * 0.5) * Sin(turn), 0};
    across[n] = newl; Line(across[n]) = {inner[n], outer[n]};
    Transfinite Curve{across[n]} = 2;
    If (n > 0)
      a = newl; b = a + 1;
      If (end == 1)
        Circle(a) = {inner[n - 1], c, inner[n]}; Circle(b) = {outer[n - 1], c, outer[n]};
      Else
        Line(a) = {inner[n - 1], inner[n]}; Line(b) = {outer[n - 1], outer[n]};
      EndIf
      Transfinite Curve{a, b} = (end == 1 && (k == 0 || k == 4)) ? 3 : 5;
      loop = newll; Curve Loop(loop) = {across[n - 1], b, -across[n], -a};
      wall[n - 1] = news; Plane Surface(wall[n - 1]) = {loop};
    EndIf
    n += 1;
  EndFor
EndFor
Transfinite Surface{wall[]};
Recombine Surface{wall[]};
Mesh.ElementOrder = 2;
If (!Exists(revolved))
  Physical Surface("rubber") = {wall[]};
  Physical Curve("foot") = {across[0]};
  Physical Curve("head") = {across[9]};
EndIf
