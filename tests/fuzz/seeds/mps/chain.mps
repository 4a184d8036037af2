ROWS
 N c
 L r
COLUMNS
 a c 1
 b c 1
 c c 1
 d c 1
 e c 1
 f c 1
 g c 1
 h c 1
 i c 1
 j c 1
 k c 1
 l c 1
 m c 1
 n c 1
 o c 1
 p c 1
 q c 1
 r c 1
 s c 1
 t c 1
 u c 1
 v c 1
 w c 1
 x c 1
 y c 1
 z c 1
RHS
 s r 1
QSECTION r
 a a 1 b -1
 b b 2 c -1
 c c 2 d -1
 d d 2 e -1
 e e 2 f -1
 f f 2 g -1
 g g 2 h -1
 h h 2 i -1
 i i 2 j -1
 j j 2 k -1
 k k 2 l -1
 l l 2 m -1
 m m 2 n -1
 n n 2 o -1
 o o 2 p -1
 p p 2 q -1
 q q 2 r -1
 r r 2 s -1
 s s 2 t -1
 t t 2 u -1
 u u 2 v -1
 v v 2 w -1
 w w 2 x -1
 x x 2 y -1
 y y 2 z -1
 z z 1
ENDATA
